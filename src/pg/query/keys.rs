//! An index scan's keys, as the filter and the ruler that the tree asks.

use std::rc::Rc;

use pgrx::pg_sys::Datum;

use super::condition::with_decoded;
use super::strategy::{STRATEGY_OF_ANY_CONDITION, condition_of_strategy};
use super::tally::add_tally;
use super::twin::Referral;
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
pub struct Conditions {
    scan: Scan,
    referrals: Vec<Referral>,
}

impl Conditions {
    pub fn clear(&mut self) {
        self.scan.clear();
        self.referrals.clear();
    }

    /// # Safety
    /// `operand` must be of the type that the operator of that strategy has on its right, and the
    /// current memory context last until [`Self::clear`].
    pub unsafe fn push(&mut self, strategy: u16, operand: Datum) {
        let mut push =
            |condition, operand: &dyn Operand| self.scan.push(condition, operand, method());
        // SAFETY: the caller vouches for the type, and nothing keeps the datum.
        let pushed: Result<()> = unsafe {
            match condition_of_strategy(strategy) {
                Some(condition) => push(condition, &Argument::new(operand).or_raise()),
                None if strategy == STRATEGY_OF_ANY_CONDITION => {
                    match Referral::read(operand).or_raise() {
                        Some(referral) => return self.referrals.push(referral),
                        None => with_decoded(operand, push),
                    }
                }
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
        unsafe {
            let own = Argument::new(row).or_raise();
            self.counting(|scan| scan.holds(&own)).or_raise()
                && self.referrals.iter().all(|referral| referral.holds(row))
        }
    }

    /// Only PostGIS can accept a row for a referral.
    #[inline]
    fn doubt(&self, answers: &mut [Match]) {
        if !self.referrals.is_empty() {
            let accepted = answers.iter_mut().filter(|answer| **answer == Match::Yes);
            accepted.for_each(|answer| *answer = Match::Maybe);
        }
    }

    fn counting<T>(&mut self, work: impl FnOnce(&mut Scan) -> T) -> T {
        let result = work(&mut self.scan);
        add_tally(self.scan.take_tally());
        result
    }
}

impl Filter for Conditions {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.scan.judge_subtrees(boxes, answers);
        self.doubt(answers);
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.counting(|scan| scan.judge_boxes(boxes, answers));
        self.doubt(answers);
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        self.counting(|scan| scan.judge_positions(positions, answers));
        self.doubt(answers);
    }

    fn judge_empty(&self) -> Match {
        let mut answer = [self.scan.judge_empty()];
        self.doubt(&mut answer);
        answer[0]
    }

    fn note_subtree_rows(&mut self, rows: usize) {
        self.counting(|scan| scan.note_subtree_rows(rows));
    }
}

/// What a nearest-neighbour scan measures from.
pub enum Origin {
    Shape {
        operand: (Header, Rc<Window>),
        ruler: WindowRuler,
        metric: Metric,
    },
    /// Any row may be the nearest, until PostGIS has measured it.
    Referral(Referral),
}

impl Origin {
    /// `None` for EMPTY, from which every distance is NULL.
    ///
    /// # Safety
    /// `operand` must be a `geodetic`, and the current memory context outlast the result.
    pub unsafe fn new(operand: Datum, metric: Metric) -> Option<Self> {
        // SAFETY: the caller vouches for the datum, and it is not kept.
        let operand = unsafe {
            if let Some(referral) = Referral::read(operand).or_raise() {
                return Some(Self::Referral(referral));
            }
            Argument::new(operand).or_raise()
        };
        let window = operand.window().or_raise();
        Some(Self::Shape {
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
        unsafe {
            let own = Argument::new(row).or_raise();
            match self {
                Self::Shape {
                    operand, metric, ..
                } => query::distance(&own, &*operand, *metric).or_raise(),
                // A scan takes NULL to mean that no row with a distance is left.
                Self::Referral(referral) => referral
                    .distance(row)
                    .or((!own.header().is_empty()).then_some(f64::INFINITY)),
            }
        }
    }
}

impl Ruler for Origin {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]) {
        match self {
            Self::Shape { ruler, .. } => ruler.rank_boxes(boxes, ranks),
            Self::Referral(_) => ranks.fill(0.0),
        }
    }

    fn rank_positions(&mut self, positions: PositionColumns, ranks: &mut [f64]) {
        match self {
            Self::Shape { ruler, .. } => ruler.rank_positions(positions, ranks),
            Self::Referral(_) => ranks.fill(0.0),
        }
    }

    fn metres(&self, rank: f64) -> f64 {
        match self {
            Self::Shape { ruler, metric, .. } => {
                ruler.metres(rank) * (metric.least_radius() / Metric::Sphere.least_radius())
            }
            Self::Referral(_) => 0.0,
        }
    }
}
