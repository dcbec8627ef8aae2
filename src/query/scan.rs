//! The conditions of one index scan, as a filter over pages.

use std::cell::OnceCell;

use super::condition::{Condition, Row};
use super::evaluate::{Operand, Pair};
use super::later::Later;
use crate::error::Result;
use crate::interrupt;
use crate::prune::lanes::{Columns, Instructions, Test};
use crate::prune::steps::{Candidates, Pruner};
use crate::prune::{Grade, Method, Step, Tally, Verdict};
use crate::rtree::filter::{BoxColumns, Filter, Match, PositionColumns};
use crate::sphere::Box3;

/// A row must meet every key. Each candidate is counted once: here if its entry settles it, and
/// otherwise in [`Scan::holds`].
#[derive(Default)]
pub struct Scan {
    keys: Vec<Key>,
    method: Method,
    tally: Tally,
    grades: Vec<Grade>,
    /// For each entry, the grade that has decided its answer so far.
    deciding: Vec<Grade>,
}

struct Key {
    /// Has the window first.
    condition: Condition,
    window: Later,
    pruner: Pruner,
    /// The answer for each grade, for boxes and for positions.
    answers: [OnceCell<[Match; 8]>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Entries {
    Subtrees,
    Boxes,
    Positions,
}

fn to_match(answer: Option<bool>) -> Match {
    answer.map_or(Match::Maybe, |yes| if yes { Match::Yes } else { Match::No })
}

impl Key {
    fn answer(&self, verdict: Verdict, row: Row) -> Match {
        to_match(
            self.condition
                .answer(self.window.header().dimension(), verdict, row),
        )
    }

    /// Grades each entry, and returns the answer for each kind of grade.
    fn grade(&self, columns: &Columns, entries: Entries, grades: &mut [Grade]) -> [Match; 8] {
        let (kind, row) = match entries {
            Entries::Positions => (Candidates::Positions, Row::OfDimension(0)),
            Entries::Boxes | Entries::Subtrees => (Candidates::Boxes, Row::Unread),
        };
        if self.window.prepared().is_none() && !self.grade_by_box(columns, grades) {
            self.window
                .window()
                .unwrap_or_else(|error| interrupt::fail(error));
        }
        if let Some(window) = self.window.prepared() {
            self.pruner.grade(window, columns, kind, grades);
        }
        *self.answers[usize::from(entries == Entries::Positions)].get_or_init(|| {
            let inside = self.answer(Verdict::Inside, row);
            let outside = self.answer(Verdict::Outside, row);
            Grade::ALL.map(|grade| match grade.verdict() {
                Some(Verdict::Inside) => inside,
                Some(Verdict::Outside) => outside,
                None => Match::Maybe,
            })
        })
    }

    /// Grades each entry by the window's box. False if one of them could lie within that.
    fn grade_by_box(&self, columns: &Columns, grades: &mut [Grade]) -> bool {
        let bounds = self.window.header().bounds().unwrap_or(Box3::NOTHING);
        let (test, size) = (Test::Overlaps(bounds), bounds.diagonal_squared());
        grades.fill(Grade::Apart);
        Instructions::Best.grade(columns, test, [Grade::Apart, Grade::Undecided], grades) == 0
            || (0..grades.len()).all(|row| {
                grades[row] == Grade::Apart || columns.get(row).diagonal_squared() > size
            })
    }

    /// `&&` asks about the boxes themselves.
    fn judge_overlap(&self, columns: &Columns, entries: Entries, answers: &mut [Match]) {
        let bounds = self.window.header().bounds().unwrap_or(Box3::NOTHING);
        for (row, answer) in answers.iter_mut().enumerate() {
            let entry = columns.get(row);
            if !bounds.overlaps(&entry) {
                *answer = Match::No;
            } else if entries == Entries::Subtrees
                && *answer == Match::Yes
                && !bounds.contains(&entry)
            {
                *answer = Match::Maybe;
            }
        }
    }
}

impl Scan {
    pub fn clear(&mut self) {
        self.keys.clear();
    }

    /// Adds a condition that has the row first and `operand` second.
    pub fn push(
        &mut self,
        condition: Condition,
        operand: &dyn Operand,
        method: Method,
    ) -> Result<()> {
        self.method = method;
        let window = match condition {
            Condition::BoxesOverlap => Later::of_box(operand),
            Condition::Within(_) => Later::at_once(operand)?,
            Condition::Relation(_) => Later::if_small(operand)?,
        };
        self.keys.push(Key {
            condition: condition.reversed(),
            pruner: match window.prepared() {
                Some(window) => Pruner::new(window, condition.reach(), method),
                None => Pruner::without_reach(method),
            },
            window,
            answers: Default::default(),
        });
        Ok(())
    }

    /// What has been counted since the last call.
    pub fn take_tally(&mut self) -> Tally {
        std::mem::take(&mut self.tally)
    }

    /// The answer for a row whose entry left it open.
    pub fn holds(&mut self, row: &dyn Operand) -> Result<bool> {
        let mut deciding = None;
        let mut holds = true;
        for key in &self.keys {
            let mut pair = Pair::new(&key.window, row);
            // A lone key has been tried on this row's box, but not with the row as the window.
            let is_pruned = self.keys.len() == 1 && !pair.is_swapped && !row.header().is_empty();
            let step;
            (holds, step) = match is_pruned {
                true => (pair.exactly(&key.condition)?, Some(Step::Exact)),
                false => pair.evaluate(key.condition, self.method)?,
            };
            if deciding != Some(Step::Exact) {
                deciding = step.or(deciding);
            }
            if !holds {
                break;
            }
        }
        self.tally.count(deciding, 1);
        Ok(holds)
    }

    fn judge(&mut self, columns: &Columns, entries: Entries, answers: &mut [Match]) {
        let is_overlap = |key: &&Key| key.condition == Condition::BoxesOverlap;
        self.deciding.clear();
        self.deciding.resize(answers.len(), Grade::Apart);
        self.grades.resize(answers.len(), Grade::Apart);
        let mut pruned = self.keys.iter().filter(|key| !is_overlap(key));
        match pruned.next() {
            None => answers.fill(Match::Yes),
            Some(key) => {
                let table = key.grade(columns, entries, &mut self.deciding);
                answers
                    .iter_mut()
                    .zip(&self.deciding)
                    .for_each(|(answer, &grade)| *answer = table[grade as usize]);
            }
        }
        for key in pruned {
            let table = key.grade(columns, entries, &mut self.grades);
            for ((answer, deciding), &grade) in
                answers.iter_mut().zip(&mut self.deciding).zip(&self.grades)
            {
                let own = table[grade as usize];
                if *answer == Match::Yes || (*answer == Match::Maybe && own == Match::No) {
                    (*answer, *deciding) = (own, grade);
                }
            }
        }
        for key in self.keys.iter().filter(is_overlap) {
            key.judge_overlap(columns, entries, answers);
        }
        if entries != Entries::Subtrees {
            let mut settled = [0; 8];
            for (&answer, &grade) in answers.iter().zip(&self.deciding) {
                if grade != Grade::Apart {
                    settled[grade as usize] += u64::from(answer != Match::Maybe);
                }
            }
            Grade::ALL
                .iter()
                .zip(settled)
                .for_each(|(grade, rows)| self.tally.count(grade.step(), rows));
        }
    }
}

impl Filter for Scan {
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(&boxes.into(), Entries::Subtrees, answers);
    }

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]) {
        self.judge(&boxes.into(), Entries::Boxes, answers);
    }

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]) {
        self.judge(&positions.into(), Entries::Positions, answers);
    }

    fn judge_empty(&self) -> Match {
        let answers = || {
            self.keys
                .iter()
                .map(|key| key.answer(Verdict::Outside, Row::Empty))
        };
        let worst = [Match::No, Match::Maybe]
            .into_iter()
            .find(|&worst| answers().any(|own| own == worst));
        worst.unwrap_or(Match::Yes)
    }

    fn note_subtree_rows(&mut self, rows: usize) {
        let is_pruned = |key: &Key| key.condition != Condition::BoxesOverlap;
        if self.method != Method::Off && self.keys.iter().any(is_pruned) {
            self.tally.count(Some(Step::Subtree), rows as u64);
        }
    }
}
