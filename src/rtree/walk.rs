//! Reading pages one lock at a time while writers split them.
//!
//! A reader notes each inner page's counter. A child whose stamp is newer has split since, so the
//! reader also owes a visit to the page on its right. Every row that was in the tree when the
//! reader started, and stays, is then met exactly once.

use super::entry::Tree;
use super::filter::{Filter, Match};
use super::node::Node;
use super::page::Header;
use super::ranges::KeyTest;
use super::store::{Block, Mode, Store, damaged};
use crate::error::Result;
use crate::interrupt;

/// Scans shorter than this never ask for the number of blocks, which is a system call.
const UNCOUNTED_VISITS: u64 = 256;

/// A page that a reader has yet to read. It is plain data, so processes can share it.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub(super) block: Block,
    pub(super) tree: Tree,
    /// A root's is not known beforehand.
    pub(super) level: Option<u8>,
    /// The answer for all rows below, as far as it is known.
    pub(super) answer: Match,
    /// The parent's counter when the link was read.
    pub(super) seen: u64,
}

impl Visit {
    pub(super) fn root(tree: Tree, answer: Match) -> Self {
        Self {
            block: tree.root(),
            tree,
            level: None,
            answer,
            seen: u64::MAX,
        }
    }

    pub(super) fn child(parent: &Header, block: Block, answer: Match) -> Self {
        Self {
            block,
            tree: parent.tree,
            level: Some(parent.level - 1),
            answer,
            seen: parent.counter,
        }
    }

    pub(super) fn needs_judging(&self) -> bool {
        self.tree.is_spatial() && self.answer == Match::Maybe
    }
}

/// Which entries a scan passes over before it judges any.
#[derive(Clone, Debug, Default)]
pub struct Sieve {
    pub tests: Vec<KeyTest>,
    pub skips_dead: bool,
}

#[derive(Default)]
pub(super) struct Reader {
    pub sieve: Sieve,
    /// The page last read.
    pub node: Node,
    /// One for each of its entries, after [`Reader::judge`].
    pub answers: Vec<Match>,
    visits: u64,
    blocks: u64,
}

impl Reader {
    pub fn restart(&mut self) {
        self.visits = 0;
    }

    /// Copies a page, with its boxes if they are wanted. Returns the visit that a split adds.
    pub fn read(
        &mut self,
        store: &impl Store,
        visit: &Visit,
        boxes: bool,
    ) -> Result<Option<Visit>> {
        interrupt::check();
        self.visits += 1;
        if self.visits > self.blocks.max(UNCOUNTED_VISITS) {
            self.blocks = store.blocks().into();
            if self.visits > self.blocks {
                return Err(damaged(
                    visit.block,
                    "The links that lead to it form a loop.",
                ));
            }
        }
        let page = store.lock(visit.block, Mode::Shared)?;
        let header = Header::expect(store, &page, visit.block, visit.tree, visit.level)?;
        match boxes {
            true => self.node.load(&page, header)?,
            false => self.node.load_targets(&page, header)?,
        }
        drop(page);
        self.node.sift(&self.sieve.tests, self.sieve.skips_dead);
        Ok((header.stamp > visit.seen).then_some(Visit {
            block: header.right,
            ..*visit
        }))
    }

    /// Fills `answers` for the page last read. No lock is held here.
    pub fn judge(&mut self, visit: &Visit, filter: &mut impl Filter) {
        let (node, answers) = (&self.node, &mut self.answers);
        answers.clear();
        answers.resize(node.header.count, visit.answer);
        if !visit.needs_judging() || answers.is_empty() {
            return;
        }
        if node.header.level > 0 {
            filter.judge_subtrees(node.boxes(), answers);
        } else if node.holds_positions() {
            filter.judge_positions(node.positions(), answers);
        } else {
            filter.judge_boxes(node.boxes(), answers);
        }
    }
}
