//! Answering for two values: by their boxes, then by pruning, and only then exactly.

use std::rc::Rc;

use super::condition::{Condition, Row};
use super::later::Copied;
use crate::error::Result;
use crate::geometry::{Geometry, Header};
use crate::measure::{self, Metric};
use crate::prune::Window;
use crate::prune::steps::{Candidates, Pruner, grade_of_grown_point};
use crate::prune::{Grade, Method, Step, Verdict};
use crate::relate::Location::{Exterior, Interior};
use crate::relate::{self, Cells, Knowledge, Relation, Relationship};
use crate::sphere::{Box3, Ray};

/// A value whose header is at hand, and whose vertices cost something to get.
pub trait Operand {
    fn header(&self) -> &Header;

    fn window(&self) -> Result<Rc<Window>>;

    /// `None` if it had better be prepared at once.
    fn copied(&self) -> Result<Option<Copied>> {
        Ok(None)
    }
}

impl Operand for Geometry<'_> {
    fn header(&self) -> &Header {
        self
    }

    fn window(&self) -> Result<Rc<Window>> {
        Window::new(*self).map(Rc::new)
    }

    fn copied(&self) -> Result<Option<Copied>> {
        Ok(Copied::of(*self, |value| value.window()))
    }
}

impl Operand for (Header, Rc<Window>) {
    fn header(&self) -> &Header {
        &self.0
    }

    fn window(&self) -> Result<Rc<Window>> {
        Ok(self.1.clone())
    }
}

/// Two values in their roles: the one with the larger box is the window.
pub(super) struct Pair<'a> {
    window: &'a dyn Operand,
    row: &'a dyn Operand,
    /// `None` if either is EMPTY.
    boxes: Option<[Box3; 2]>,
    pub is_swapped: bool,
    prepared: Option<Rc<Window>>,
}

impl<'a> Pair<'a> {
    #[inline]
    pub fn new(a: &'a dyn Operand, b: &'a dyn Operand) -> Self {
        let boxes = a.header().bounds().zip(b.header().bounds());
        let size = |operand: &dyn Operand, bounds: Box3| match operand.header().as_point() {
            Some(_) => 0.0,
            None => bounds.diagonal_squared(),
        };
        let is_swapped = boxes.is_some_and(|(first, second)| size(a, first) < size(b, second));
        let (window, row) = if is_swapped { (b, a) } else { (a, b) };
        Self {
            window,
            row,
            boxes: boxes.map(|(a, b)| if is_swapped { [b, a] } else { [a, b] }),
            is_swapped,
            prepared: None,
        }
    }

    #[inline]
    fn prepared(&mut self) -> Result<&Window> {
        let window = match self.prepared.take() {
            Some(window) => window,
            None => self.window.window()?,
        };
        Ok(self.prepared.insert(window))
    }

    #[inline]
    fn points(&self) -> Option<[Ray; 2]> {
        Some([
            self.window.header().as_point()?.ray(),
            self.row.header().as_point()?.ray(),
        ])
    }

    #[inline]
    fn grade(&mut self, condition: &Condition, method: Method) -> Result<Grade> {
        let reach = condition.reach();
        let Some([window_box, row_box]) = self.boxes else {
            return Ok(Grade::Apart);
        };
        match reach.map_or_else(
            || (!window_box.overlaps(&row_box)).then_some(false),
            |reach| reach.surely_spans(&window_box, &row_box),
        ) {
            Some(false) => return Ok(Grade::Apart),
            Some(true) => return Ok(grade_of_grown_point(method)),

            None if self.window.header().as_point().is_some() => return Ok(Grade::Undecided),
            None => {}
        }
        let is_point = self.row.header().as_point().is_some();
        let kind = if is_point {
            Candidates::Points
        } else {
            Candidates::Boxes
        };
        let window = self.prepared()?;
        Ok(Pruner::new(window, reach, method).grade_one(window, &row_box, kind))
    }

    /// The answer and the step to count it under. `condition` is in the order given to `new`.
    #[inline]
    pub fn evaluate(
        &mut self,
        condition: Condition,
        method: Method,
    ) -> Result<(bool, Option<Step>)> {
        if condition == Condition::BoxesOverlap {
            return Ok((self.boxes.is_some_and(|[a, b]| a.overlaps(&b)), None));
        }
        let condition = if self.is_swapped {
            condition.reversed()
        } else {
            condition
        };
        let grade = self.grade(&condition, method)?;
        let (window, row) = (
            self.window.header().dimension(),
            Row::of(self.row.header().dimension()),
        );
        match grade
            .verdict()
            .and_then(|verdict| condition.answer(window, verdict, row))
        {
            Some(answer) => Ok((answer, grade.step())),
            None => Ok((self.exactly(&condition)?, Some(Step::Exact))),
        }
    }

    /// `condition` has the window first.
    pub fn exactly(&mut self, condition: &Condition) -> Result<bool> {
        let row = self.row;
        if let Some(answer) = answer_for_itself(condition, [self.window.header(), row.header()]) {
            return Ok(answer);
        }
        match (condition, self.points()) {
            (Condition::BoxesOverlap, _) => Ok(self.boxes.is_some_and(|[a, b]| a.overlaps(&b))),
            (Condition::Within(reach), Some([a, b])) => {
                Ok(reach.metric.between(a, b) <= reach.limit)
            }
            (Condition::Within(reach), None) => Ok(measure::within(
                self.prepared()?.shape(),
                row.window()?.shape(),
                reach,
            )),
            (Condition::Relation(relation), Some([a, b])) => {
                let known = Knowledge::complete(matrix_of_points(a, b));
                Ok(relation.answer([0, 0], known) == Some(true))
            }
            (Condition::Relation(relation), None) => holds(*relation, self.prepared()?, row),
        }
    }
}

#[inline]
fn holds(relation: Relation, window: &Window, row: &dyn Operand) -> Result<bool> {
    let point = row.header().as_point();
    match point.and_then(|point| relate::holds_for_point(relation, window.shape(), point.ray())) {
        Some(answer) => Ok(answer),
        None => Ok(relate::holds(
            relation,
            window.shape(),
            row.window()?.shape(),
        )),
    }
}

/// The answer if the two are one value, and that is enough to tell.
#[inline]
fn answer_for_itself(condition: &Condition, [a, b]: [&Header; 2]) -> Option<bool> {
    use Relation::{CoveredBy, Covers, Equals};
    let is_reflexive = matches!(condition, Condition::Relation(Equals | Covers | CoveredBy));
    (is_reflexive && !a.is_empty() && a.same_value(b)?).then_some(true)
}

fn matrix_of_points(a: Ray, b: Ray) -> Cells {
    let apart = Cells::of(Interior, Exterior, 0) | Cells::of(Exterior, Interior, 0);
    Cells::of(Exterior, Exterior, 2)
        | if a == b {
            Cells::of(Interior, Interior, 0)
        } else {
            apart
        }
}

/// The answer, and the step to count it under if the values were near enough to be a candidate.
#[inline]
pub fn evaluate(
    condition: Condition,
    a: &dyn Operand,
    b: &dyn Operand,
    method: Method,
) -> Result<(bool, Option<Step>)> {
    Pair::new(a, b).evaluate(condition, method)
}

pub fn relationship(
    a: &dyn Operand,
    b: &dyn Operand,
    method: Method,
) -> Result<(Relationship, Option<Step>)> {
    let mut pair = Pair::new(a, b);
    let grade = pair.grade(&Condition::Relation(Relation::Intersects), method)?;
    let name = match grade.verdict() {
        _ if a.header().is_empty() && b.header().is_empty() => Relationship::Equal,
        Some(Verdict::Outside) => Relationship::Disjoint,
        Some(Verdict::Inside) => Relationship::Contains,
        None => {
            let row = pair.row.window()?;
            relate::relationship(pair.prepared()?.shape(), row.shape())
        }
    };
    Ok((
        if pair.is_swapped {
            name.reversed()
        } else {
            name
        },
        grade.step(),
    ))
}

pub fn matrix(a: &dyn Operand, b: &dyn Operand) -> Result<Cells> {
    Ok(relate::matrix(a.window()?.shape(), b.window()?.shape()))
}

/// `None` if either is EMPTY.
#[inline]
pub fn distance(a: &dyn Operand, b: &dyn Operand, metric: Metric) -> Result<Option<f64>> {
    if let Some((a, b)) = a.header().as_point().zip(b.header().as_point()) {
        return Ok(Some(metric.between(a.ray(), b.ray())));
    }
    if a.header().is_empty() || b.header().is_empty() {
        return Ok(None);
    }
    Ok(measure::distance(
        a.window()?.shape(),
        b.window()?.shape(),
        metric,
    ))
}
