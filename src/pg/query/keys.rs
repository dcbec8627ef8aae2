//! An index scan's keys, as the filter and the ruler that the tree asks.

use std::rc::Rc;

use pgrx::pg_sys::Datum;

use super::condition::with_decoded;
use super::strategy::{STRATEGY_OF_ANY_CONDITION, condition_of_strategy};
use super::tally::add_tally;
use crate::error::{Error, Result, SqlState};
use crate::geometry::Header;
use crate::measure::Metric;
use crate::pg::cache::operand::Argument;
use crate::pg::errors::OrRaise;
use crate::pg::settings::method;
use crate::prune::Window;
use crate::query::{self, Operand, Scan, WindowRuler};
use crate::rtree::filter::{BoxColumns, Filter, Match, PositionColumns, Ruler};

#[derive(Default)]
pub struct Conditions(Scan);

impl Conditions {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// # Safety
    /// `operand` must be of the type that the operator of that strategy has on its right.
    pub unsafe fn push(&mut self, strategy: u16, operand: Datum) {
        let mut push = |condition, operand: &dyn Operand| self.0.push(condition, operand, method());
        // SAFETY: the caller vouches for the type, and nothing keeps the datum.
        let pushed: Result<()> = unsafe {
            match condition_of_strategy(strategy) {
                Some(condition) => push(condition, &Argument::new(operand).or_raise()),
                None if strategy == STRATEGY_OF_ANY_CONDITION => with_decoded(operand, push),
                None => {
                    let message = format!("atoll has no strategy {strategy}");
                    Err(Error::new(SqlState::FEATURE_NOT_SUPPORTED, message))
                }
            }
        };
        pushed.or_raise();
    }

    /// The answer for a row whose entry left it open.
    ///
    /// # Safety
    /// `row` must be a `geodetic`.
    pub unsafe fn holds(&mut self, row: Datum) -> bool {
        // SAFETY: the caller vouches for the datum.
        let row = unsafe { Argument::new(row) }.or_raise();
        self.counting(|scan| scan.holds(&row)).or_raise()
    }

    fn counting<T>(&mut self, work: impl FnOnce(&mut Scan) -> T) -> T {
        let result = work(&mut self.0);
        add_tally(self.0.take_tally());
        result
    }
}

impl Filter for Conditions {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.0.judge_subtrees(boxes, answers);
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.counting(|scan| scan.judge_boxes(boxes, answers));
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        self.counting(|scan| scan.judge_positions(positions, answers));
    }

    fn judge_empty(&self) -> Match {
        self.0.judge_empty()
    }

    fn note_subtree_rows(&mut self, rows: usize) {
        self.counting(|scan| scan.note_subtree_rows(rows));
    }
}

/// What a nearest-neighbour scan measures from.
pub struct Origin {
    operand: (Header, Rc<Window>),
    ruler: WindowRuler,
    metric: Metric,
}

impl Origin {
    /// `None` for EMPTY, from which every distance is NULL.
    ///
    /// # Safety
    /// `operand` must be a `geodetic`.
    pub unsafe fn new(operand: Datum, metric: Metric) -> Option<Self> {
        // SAFETY: the caller vouches for the datum, and it is not kept.
        let operand = unsafe { Argument::new(operand) }.or_raise();
        let window = operand.window().or_raise();
        Some(Self {
            metric,
            ruler: WindowRuler::new(&window)?,
            operand: (*operand.header(), window),
        })
    }

    /// Exactly what the operator gives.
    ///
    /// # Safety
    /// `row` must be a `geodetic`.
    pub unsafe fn distance(&mut self, row: Datum) -> Option<f64> {
        // SAFETY: the caller vouches for the datum.
        let row = unsafe { Argument::new(row) }.or_raise();
        query::distance(&row, &self.operand, self.metric).or_raise()
    }
}

impl Ruler for Origin {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]) {
        self.ruler.rank_boxes(boxes, ranks);
    }

    fn rank_positions(&mut self, positions: PositionColumns, ranks: &mut [f64]) {
        self.ruler.rank_positions(positions, ranks);
    }

    fn metres(&self, rank: f64) -> f64 {
        self.ruler.metres(rank) * (self.metric.least_radius() / Metric::Sphere.least_radius())
    }
}
