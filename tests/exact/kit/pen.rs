//! Draws random figures on a small grid, often retracing what it has drawn before.

use fastrand::Rng;

use super::figure::{Dot, Figure, Kind, Path, closed, rectangle};
use super::rules::{is_simple, is_valid};
use super::{pick, plane};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    /// Valid by the OGC's rules, and the members of a collection are disjoint.
    Valid,
    /// Each ring is simple, but rings and members lie anywhere.
    SimpleRings,
    /// Rings may also cross themselves or collapse, and members may be EMPTY.
    None,
}

pub struct Pen {
    random: Rng,
    care: Care,
    /// The corners of the part of the grid that it draws in.
    corners: [Dot; 2],
    drawn: Vec<Dot>,
}

impl Pen {
    /// No coordinate is larger.
    pub const REACH: i64 = 5;

    pub fn new(random: &mut Rng, care: Care) -> Self {
        let reach = random.i64(2..=Self::REACH);
        Self::between(random, care, [[-reach; 2], [reach; 2]])
    }

    pub fn between(random: &mut Rng, care: Care, corners: [Dot; 2]) -> Self {
        Self {
            random: random.fork(),
            care,
            corners,
            drawn: Vec::new(),
        }
    }

    fn one_in(&mut self, times: u8) -> bool {
        self.random.u8(..times) == 0
    }

    fn dot(&mut self) -> Dot {
        if !self.drawn.is_empty() && self.one_in(3) {
            return pick(&mut self.random, &self.drawn);
        }
        [0, 1].map(|axis| {
            self.random
                .i64(self.corners[0][axis]..=self.corners[1][axis])
        })
    }

    fn dots(&mut self, count: usize) -> Path {
        let mut path = Vec::new();
        if !self.drawn.is_empty() && self.one_in(3) {
            let start = self.random.usize(..self.drawn.len());
            path.extend(
                self.drawn[start..]
                    .iter()
                    .take(self.random.usize(2..=count.max(2))),
            );
        }
        while path.len() < count {
            let mut next = self.dot();
            if let Some(last) = path.last().filter(|_| self.one_in(4)) {
                let (last, axis): (&Dot, _) = (last, self.random.usize(..2));
                next[axis] = last[axis];
            }
            path.push(next);
        }
        if self.one_in(2) {
            path.reverse();
        }
        path
    }

    fn any_ring(&mut self, most: usize) -> Path {
        if self.one_in(4) {
            let mut ring = rectangle(self.dot(), self.dot());
            ring.pop();
            ring.rotate_left(self.random.usize(..4));
            return closed(ring);
        }
        if self.care == Care::None && self.one_in(10) {
            let [a, b] = [self.dot(), self.dot()];
            return closed(vec![a, pick(&mut self.random, &[a, b]), a]);
        }
        let count = self.random.usize(3..=most);
        closed(self.dots(count))
    }

    fn ring(&mut self, most: usize) -> Path {
        loop {
            let ring = self.any_ring(most);
            if self.care == Care::None || is_simple(&ring) {
                return ring;
            }
        }
    }

    fn polygon(&mut self) -> Figure {
        let holes = pick(&mut self.random, &[0, 0, 1, 2, 3]);
        let is_roomy = holes > 0 && self.one_in(2);
        let shell = if is_roomy {
            rectangle(self.corners[0], self.corners[1])
        } else {
            self.ring(7)
        };
        let mut polygon = Figure::polygon(vec![shell]);
        for _ in 0..3 * holes {
            if polygon.paths.len() <= holes {
                polygon.paths.push(self.ring(4));
                if self.care == Care::Valid && !is_valid(&polygon) {
                    polygon.paths.pop();
                }
            }
        }
        polygon
    }

    fn line(&mut self) -> Figure {
        loop {
            let count = self.random.usize(2..=5);
            let path = self.dots(count);
            let path = if self.one_in(5) { closed(path) } else { path };
            let line = Figure::simple(Kind::Line, vec![path]);
            if self.care == Care::None || is_valid(&line) {
                return line;
            }
        }
    }

    fn multi(&mut self, kind: Kind, kinds: &[Kind]) -> Figure {
        let count = self.random.usize(1..=3);
        let mut figure = Figure::multi(kind, Vec::new());
        for _ in 0..3 * count {
            if figure.members.len() == count {
                break;
            }
            let (member_kind, drawn_before) = (pick(&mut self.random, kinds), self.drawn.len());
            let member = match self.care == Care::None && self.one_in(12) {
                true => Figure::empty(member_kind),
                false => self.figure(member_kind),
            };
            let must_be_apart = self.care == Care::Valid && kind == Kind::Collection;
            let intrudes = must_be_apart && plane::matrix([&figure, &member], false).intersects();
            figure.members.push(member);
            if intrudes || (self.care == Care::Valid && !is_valid(&figure)) {
                figure.members.pop();
                self.drawn.truncate(drawn_before);
            }
        }
        figure
    }

    pub fn figure(&mut self, kind: Kind) -> Figure {
        let figure = match kind {
            Kind::Point => Figure::simple(kind, vec![vec![self.dot()]]),
            Kind::Line => self.line(),
            Kind::Polygon => self.polygon(),
            Kind::MultiPoint => self.multi(kind, &[Kind::Point]),
            Kind::MultiLine => self.multi(kind, &[Kind::Line]),
            Kind::MultiPolygon => self.multi(kind, &[Kind::Polygon]),
            Kind::Collection => {
                let kinds = if self.one_in(6) { 7 } else { 3 };
                self.multi(kind, &Kind::ALL[..kinds])
            }
        };
        self.drawn.extend(figure.paths.iter().flatten());
        figure
    }

    pub fn any_figure(&mut self) -> Figure {
        let kind = pick(&mut self.random, &Kind::ALL);
        self.figure(kind)
    }
}
