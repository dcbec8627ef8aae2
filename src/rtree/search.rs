//! Finding the rows that meet a filter, a leaf at a time and depth first.

use super::entry::{RowId, Tree};
use super::filter::{Filter, Match};
use super::marks::Leaf;
use super::page::{Header, MOST_CHILDREN};
use super::store::{Block, Mode, Store};
use super::walk::{Reader, Sieve, Visit};
use crate::error::Result;

/// The answer for each kind of row before any is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    /// For points and shapes. `Maybe` leaves them to the filter.
    pub spatial: Match,
    pub empties: Match,
    pub nulls: Match,
}

impl Scope {
    pub const EVERYTHING: Self = Self {
        spatial: Match::Yes,
        empties: Match::Yes,
        nulls: Match::Yes,
    };

    pub const NOTHING: Self = Self {
        spatial: Match::No,
        empties: Match::No,
        nulls: Match::No,
    };

    pub fn of(filter: &impl Filter) -> Self {
        Self {
            spatial: Match::Maybe,
            empties: filter.judge_empty(),
            nulls: Match::No,
        }
    }

    pub(super) fn roots(self) -> impl DoubleEndedIterator<Item = Visit> {
        let answers = [self.spatial, self.spatial, self.empties, self.nulls];
        let roots = Tree::ALL.into_iter().zip(answers);
        roots
            .filter(|&(_, answer)| answer != Match::No)
            .map(|(tree, answer)| Visit::root(tree, answer))
    }

    /// Counts the rows of a leaf that a verdict higher up accepted.
    pub(super) fn note_accepted(self, visit: &Visit, leaf: &Header, filter: &mut impl Filter) {
        if self.spatial == Match::Maybe && visit.tree.is_spatial() && visit.answer == Match::Yes {
            filter.note_subtree_rows(leaf.count);
        }
    }
}

/// A row, and which of the entries that were kept of its leaf leads to it.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub block: Block,
    pub offset: u16,
    slot: u16,
}

impl Hit {
    #[inline]
    fn new(slot: usize, RowId { block, offset }: RowId) -> Self {
        Self {
            block,
            offset,
            slot: slot as u16,
        }
    }

    #[inline]
    pub fn row(self) -> RowId {
        RowId {
            block: self.block,
            offset: self.offset,
        }
    }
}

/// The rows of one leaf that were not ruled out.
#[derive(Default)]
pub struct Found {
    pub certain: Vec<Hit>,
    pub undecided: Vec<Hit>,
}

/// A search holds no lock between calls, and can be restarted without allocating.
pub struct Search {
    scope: Scope,
    pending: Vec<Visit>,
    reader: Reader,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            scope: Scope::NOTHING,
            pending: Vec::new(),
            reader: Reader::default(),
        }
    }
}

impl Search {
    pub fn restart(&mut self, scope: Scope) {
        self.scope = scope;
        self.reader.restart();
        self.pending.clear();
        self.pending.extend(scope.roots().rev());
    }

    pub fn sieve(&mut self) -> &mut Sieve {
        &mut self.reader.sieve
    }

    /// The leaf that [`Search::next_leaf`] last gave.
    pub fn leaf(&self) -> Leaf {
        Leaf::of(&self.reader.node.header)
    }

    /// The extras of one of that leaf's rows.
    #[inline]
    pub fn extras(&self, hit: Hit) -> &[u8] {
        self.reader.node.extras(hit.slot.into())
    }

    /// Replaces `found` with the rows of the next leaf that has any. False when none is left.
    pub fn next_leaf(
        &mut self,
        store: &impl Store,
        filter: &mut impl Filter,
        found: &mut Found,
    ) -> Result<bool> {
        found.certain.clear();
        found.undecided.clear();
        while found.certain.is_empty() && found.undecided.is_empty() {
            let Some(visit) = self.pending.pop() else {
                return Ok(false);
            };
            let right = self.reader.read(store, &visit, visit.needs_judging())?;
            self.pending.extend(right);
            if self.reader.node.header.level > 0 {
                self.descend(&visit, filter);
            } else {
                self.collect(&visit, filter, found);
            }
        }
        Ok(true)
    }

    fn descend(&mut self, visit: &Visit, filter: &mut impl Filter) {
        self.reader.judge(visit, filter);
        let node = &self.reader.node;
        for (slot, &answer) in self.reader.answers.iter().enumerate().rev() {
            if answer != Match::No {
                self.pending
                    .push(Visit::child(&node.header, node.target(slot).block, answer));
            }
        }
    }

    fn collect(&mut self, visit: &Visit, filter: &mut impl Filter, found: &mut Found) {
        if visit.answer == Match::Yes {
            self.scope
                .note_accepted(visit, &self.reader.node.header, filter);
            return found.certain.extend(
                self.reader
                    .node
                    .targets()
                    .enumerate()
                    .map(|(slot, row)| Hit::new(slot, row)),
            );
        }
        self.reader.judge(visit, filter);
        for (slot, answer) in self.reader.answers.iter().enumerate() {
            match answer {
                Match::No => {}
                Match::Yes => found
                    .certain
                    .push(Hit::new(slot, self.reader.node.target(slot))),
                Match::Maybe => found
                    .undecided
                    .push(Hit::new(slot, self.reader.node.target(slot))),
            }
        }
    }

    /// Whether the leaf that [`Search::next_leaf`] last gave has lost no entry since. If so,
    /// VACUUM had freed none of those rows when this was called.
    pub fn leaf_is_intact(&self, store: &impl Store) -> Result<bool> {
        let then = &self.reader.node.header;
        let page = store.lock(then.block, Mode::Shared)?;
        Ok(Header::read(&page, then.block)?.counter == then.counter)
    }

    /// Gives up a search that has just been restarted as at most `most` shares, which any
    /// searches with the same scope and filter can [`resume`](Search::resume) in any order.
    pub fn divide(
        &mut self,
        store: &impl Store,
        filter: &mut impl Filter,
        most: usize,
    ) -> Result<Vec<Visit>> {
        let mut leaves = Vec::new();
        while leaves.len() + self.pending.len() + MOST_CHILDREN <= most {
            let height = |visit: &Visit| visit.level.unwrap_or(u8::MAX);
            let highest = (0..self.pending.len()).max_by_key(|&at| height(&self.pending[at]));
            let Some(at) = highest.filter(|&at| height(&self.pending[at]) > 0) else {
                break;
            };
            let visit = self.pending.remove(at);
            let right = self.reader.read(store, &visit, visit.needs_judging())?;
            if self.reader.node.header.level == 0 {
                // A root that is a leaf: whoever takes the share reads it again.
                leaves.push(visit);
            } else {
                self.pending.extend(right);
                self.descend(&visit, filter);
            }
        }
        self.reader.restart();
        leaves.extend(self.pending.drain(..).rev());
        Ok(leaves)
    }

    /// Drops what is left to do, and keeps the scope.
    pub fn abandon(&mut self) {
        self.pending.clear();
    }

    pub fn resume(&mut self, share: Visit) {
        self.pending.push(share);
    }
}
