//! Finding the rows that meet a filter, a leaf at a time, so that a semi-join can stop early.

use std::ops::Range;

use super::Index;
use super::rows::Place;
use super::tree::FAN_OUT;
use crate::interrupt;
use crate::rtree::filter::{Filter, Match};

const EMPTIES: usize = 2;

/// A row that was not ruled out.
#[derive(Clone, Copy)]
pub struct Hit {
    pub place: Place,
    /// If not, only the row's own shape can tell.
    pub is_certain: bool,
}

/// A node yet to be read.
struct Visit {
    tree: usize,
    level: usize,
    number: usize,
    /// The answer for all rows below, as far as it is known.
    answer: Match,
}

/// It can be restarted without allocating.
#[derive(Default)]
pub struct Search {
    pending: Vec<Visit>,
    /// Rows that all have one answer: their tree, their numbers and whether they are certain.
    run: (usize, Range<usize>, bool),
    certain: Vec<Place>,
    undecided: Vec<Place>,
}

impl Search {
    pub fn restart(&mut self, Index(trees): &Index, filter: &impl Filter) {
        self.pending.clear();
        self.certain.clear();
        self.undecided.clear();
        let empties = trees[EMPTIES].places.len();
        self.run = match (empties > 0).then(|| filter.judge_empty()) {
            None | Some(Match::No) => (EMPTIES, 0..0, false),
            Some(answer) => (EMPTIES, 0..empties, answer == Match::Yes),
        };
        let filled = (0..EMPTIES).filter(|&tree| !trees[tree].places.is_empty());
        self.pending.extend(filled.map(|tree| Visit {
            tree,
            level: trees[tree].top(),
            number: 0,
            answer: Match::Maybe,
        }));
    }

    /// The index and the filter must be those of the last restart.
    #[inline]
    pub fn next(&mut self, index: &Index, filter: &mut impl Filter) -> Option<Hit> {
        loop {
            let (tree, rows, is_certain) = &mut self.run;
            let found = rows
                .next()
                .map(|row| (index.0[*tree].places[row], *is_certain))
                .or_else(|| self.certain.pop().zip(Some(true)))
                .or_else(|| self.undecided.pop().zip(Some(false)));
            if let Some((place, is_certain)) = found {
                return Some(Hit { place, is_certain });
            }
            let visit = self.pending.pop()?;
            self.read(index, &visit, filter);
        }
    }

    fn read(&mut self, Index(trees): &Index, visit: &Visit, filter: &mut impl Filter) {
        interrupt::check();
        let tree = &trees[visit.tree];
        if visit.answer == Match::Yes {
            let rows = tree.rows_of(visit.level, visit.number);
            filter.note_subtree_rows(rows.len());
            self.run = (visit.tree, rows, true);
            return;
        }
        let mut answers = [Match::Maybe; FAN_OUT];
        let answers = tree.judge(visit.level, visit.number, filter, &mut answers);
        for (number, &answer) in (visit.number * FAN_OUT..).zip(answers) {
            match (answer, visit.level) {
                (Match::No, _) => {}
                (Match::Yes, 0) => self.certain.push(tree.places[number]),
                (Match::Maybe, 0) => self.undecided.push(tree.places[number]),
                (_, level) => self.pending.push(Visit {
                    tree: visit.tree,
                    level: level - 1,
                    number,
                    answer,
                }),
            }
        }
    }
}
