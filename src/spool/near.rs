//! The filter for a search that can only rule rows out, and by their boxes alone.

use super::tree::FAN_OUT;
use crate::prune::lanes::Test;
use crate::prune::{Columns, Grade, Instructions};
use crate::rtree::filter::{BoxColumns, Filter, Match, PositionColumns};
use crate::sphere::Box3;

/// Leaves undecided the rows whose boxes meet this one.
pub struct Near(pub Box3);

impl Near {
    #[inline]
    fn judge(&self, columns: Columns, answers: &mut [Match]) {
        let grades = &mut [Grade::Apart; FAN_OUT][..answers.len()];
        let change = [Grade::Apart, Grade::Undecided];
        Instructions::Best.grade(&columns, Test::Overlaps(self.0), change, grades);
        for (answer, &mut grade) in answers.iter_mut().zip(grades) {
            *answer = match grade {
                Grade::Apart => Match::No,
                _ => Match::Maybe,
            };
        }
    }
}

impl Filter for Near {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(boxes.into(), answers);
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(boxes.into(), answers);
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        self.judge(positions.into(), answers);
    }

    fn judge_empty(&self) -> Match {
        Match::No
    }

    fn note_subtree_rows(&mut self, _: usize) {}
}
