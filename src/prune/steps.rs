//! The steps of pruning, in order, over a page of boxes or a single one.

use super::lanes::{Ball, Columns, Instructions, Test};
use super::verdict::Grade::{self, Apart, ClearOfVoidBoxes, InShrunkCircle, Undecided};
use super::verdict::{Method, Verdict};
use super::window::{UsefulCircles, Window};
use crate::interrupt;
use crate::measure::Reach;
use crate::relate::Location;
use crate::sphere::{Box3, Circle, POSITION_ERROR, ROUNDING_MARGIN, Ray, Vec3};

/// Holds every point that has a given position: each coordinate is off by less than the error.
const POSITION_CHORD: f64 = 1.74 * POSITION_ERROR as f64;

/// What the boxes stand for, which decides how much work each is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Candidates {
    Boxes,
    /// Points known only by position. Locating that is far cheaper than fetching the row.
    Positions,
    /// Points whose exact coordinates are at hand, for the exact step.
    Points,
}

/// How to judge boxes against one window, grown by a reach if there is one.
#[derive(Clone, Copy)]
pub struct Pruner {
    method: Method,
    instructions: Instructions,
    /// Nearer than the first chord is within reach, and farther than the second is beyond it.
    chords: Option<[f64; 2]>,
}

impl Pruner {
    #[inline]
    pub fn new(window: &Window, reach: Option<&Reach>, method: Method) -> Self {
        let narrowed = |reach: &Reach| match window.as_point() {
            Some(point) => reach.narrowed_to_latitude(point.unit().z),
            None => *reach,
        };
        Self {
            chords: reach.map(|reach| narrowed(reach).chords()),
            ..Self::without_reach(method)
        }
    }

    #[inline]
    pub(crate) fn without_reach(method: Method) -> Self {
        Self {
            method,
            instructions: Instructions::Best,
            chords: None,
        }
    }

    pub fn using(self, instructions: Instructions) -> Self {
        Self {
            instructions,
            ..self
        }
    }

    /// Sets a grade for each box.
    #[inline]
    pub fn grade(
        &self,
        window: &Window,
        columns: &Columns,
        kind: Candidates,
        grades: &mut [Grade],
    ) {
        grades.fill(Apart);
        let mut pass = Pass {
            pruner: self,
            window,
            columns,
            grades,
            undecided: 0,
        };
        pass.primary_filter();
        if pass.undecided == 0 || self.method == Method::Off {
            return;
        }
        if let Some(point) = window.as_point() {
            return pass.grown_point(point);
        }
        match self.method {
            Method::Auto => {
                let useful = window.useful_circles(pass.undecided);
                useful.inspect(|useful| pass.useful_circles(useful));
                if kind != Candidates::Points || !window.is_barely_used() {
                    pass.own_circles(kind);
                }
            }
            Method::ShrunkCircle => window
                .circles()
                .iter()
                .for_each(|c| pass.shrunk_circle(c.shrunk)),
            Method::VoidBoxes => pass.all_void_boxes(),
            Method::OwnCircle => pass.own_circles(kind),
            Method::Off => {}
        }
    }

    /// The grade for one box.
    #[inline]
    pub fn grade_one(&self, window: &Window, bounds: &Box3, kind: Candidates) -> Grade {
        let mut grades = [Apart];
        self.grade(window, &bounds.into(), kind, &mut grades);
        grades[0]
    }

    /// The verdict on all within `circle`, if no edge of the window makes a difference within it.
    #[inline]
    fn judge(&self, window: &Window, circle: Circle) -> Option<Verdict> {
        let shape = window.shape();
        let Some([within, beyond]) = self.chords else {
            let is_inside = shape.side_of(circle)?;
            return Some(if is_inside {
                Verdict::Inside
            } else {
                Verdict::Outside
            });
        };
        let Circle { center, chord } = circle;
        let (near, far) = (within - chord, beyond + chord + ROUNDING_MARGIN);
        let gap = shape.chord_to_edges(center, [near, far], &|_| true);
        if gap < near {
            Some(Verdict::Inside)
        } else if shape.has_rings() && shape.locate(Ray(center)) != Location::Exterior {
            (near > 0.0 || gap > chord + ROUNDING_MARGIN).then_some(Verdict::Inside)
        } else {
            (gap >= far).then_some(Verdict::Outside)
        }
    }
}

/// The grade that a point's grown circle gives. It is that point's only interior circle and every
/// method comes down to it, so it counts under the method that is on.
pub(crate) fn grade_of_grown_point(method: Method) -> Grade {
    match method {
        Method::Auto | Method::ShrunkCircle => InShrunkCircle,
        Method::VoidBoxes => ClearOfVoidBoxes,
        Method::OwnCircle => Grade::OwnCircleInside,
        Method::Off => Undecided,
    }
}

struct Pass<'a> {
    pruner: &'a Pruner,
    window: &'a Window,
    columns: &'a Columns<'a>,
    grades: &'a mut [Grade],
    undecided: usize,
}

impl Pass<'_> {
    #[inline(always)]
    fn change(&mut self, test: Test, change: [Grade; 2]) -> usize {
        self.pruner
            .instructions
            .grade(self.columns, test, change, self.grades)
    }

    #[inline(always)]
    fn settle(&mut self, test: Test, grade: Grade) {
        if self.undecided > 0 {
            self.undecided -= self.change(test, [Undecided, grade]);
        }
    }

    #[inline]
    fn primary_filter(&mut self) {
        let Some(whole) = self.window.shape().bounds() else {
            return;
        };
        for part in self.window.shape().parts() {
            let part = &part.intersection(whole);
            let test = match (self.pruner.chords, self.window.as_point()) {
                (None, _) => Test::Overlaps(*part),
                (Some([_, beyond]), None) => Test::Overlaps(part.grown(beyond)),
                (Some([_, chord]), Some(point)) => {
                    let center = point.unit();
                    Test::Meets(Ball::around(Circle { center, chord }))
                }
            };
            self.undecided += self.change(test, [Apart, Undecided]);
        }
    }

    fn grown_point(&mut self, point: Ray) {
        if let Some([chord, _]) = self.pruner.chords {
            let center = point.unit();
            let ball = Ball::within(Circle { center, chord });
            self.settle(Test::LiesIn(ball), grade_of_grown_point(self.pruner.method));
        }
    }

    #[inline]
    fn shrunk_circle(&mut self, circle: Circle) {
        if circle.chord > 0.0 {
            let grown = self
                .pruner
                .chords
                .map_or(circle, |[within, _]| circle.grown(within));
            self.settle(Test::LiesIn(Ball::within(grown)), InShrunkCircle);
        }
    }

    #[inline]
    fn useful_circles(&mut self, useful: &UsefulCircles) {
        for &circle in &useful.shrunk {
            self.shrunk_circle(circle);
        }
        for (circle, voids) in &useful.whole {
            let before = self.undecided;
            self.settle(Test::LiesIn(Ball::within(*circle)), Grade::LocatedInside);
            if self.undecided == before {
                continue;
            }
            // `LocatedInside` stands in here for "in this circle", as nothing is located yet.
            for &void in voids {
                self.undecided +=
                    self.change(Test::Overlaps(void), [Grade::LocatedInside, Undecided]);
            }
            self.change(
                Test::Overlaps(Box3::WHOLE),
                [Grade::LocatedInside, ClearOfVoidBoxes],
            );
        }
    }

    /// The tree of all voids stands in for each circle's list of voids, which may be long.
    fn all_void_boxes(&mut self) {
        for circle in self.window.circles() {
            let ball = Ball::within(circle.whole);
            for (bounds, grade) in undecided(self.columns, self.grades) {
                if ball.holds(&bounds) && circle.misses_void_boxes(self.window.voids(), &bounds) {
                    *grade = ClearOfVoidBoxes;
                }
            }
        }
    }

    #[inline]
    fn own_circles(&mut self, kind: Candidates) {
        if self.undecided == 0 {
            return;
        }
        interrupt::check();
        let mut tiles = self.window.tiles(self.pruner.chords);
        let judge = |circle| self.pruner.judge(self.window, circle);
        let own = |verdict| match verdict {
            Verdict::Inside => Grade::OwnCircleInside,
            Verdict::Outside => Grade::OwnCircleOutside,
        };
        let located = |verdict| match verdict {
            Verdict::Inside => Grade::LocatedInside,
            Verdict::Outside => Grade::LocatedOutside,
        };
        for (bounds, grade) in undecided(self.columns, self.grades) {
            let settled = if kind == Candidates::Boxes {
                Circle::around(&bounds).and_then(|circle| {
                    let shared = tiles.verdict(circle.center, circle.chord, judge).map(own);
                    shared.or_else(|| judge(circle).map(own))
                })
            } else {
                let toward: Vec3 = bounds.middle();
                let shared = tiles.verdict(toward, POSITION_CHORD, judge).map(own);
                shared.or_else(|| {
                    let center = (kind == Candidates::Positions).then(|| toward.normalized())?;
                    let chord = POSITION_CHORD;
                    judge(Circle { center, chord }).map(located)
                })
            };
            *grade = settled.unwrap_or(Undecided);
        }
    }
}

#[inline]
fn undecided<'a>(
    columns: &'a Columns,
    grades: &'a mut [Grade],
) -> impl Iterator<Item = (Box3, &'a mut Grade)> {
    let rows = grades.iter_mut().enumerate();
    rows.filter(|(_, grade)| **grade == Undecided)
        .map(|(row, grade)| (columns.get(row), grade))
}
