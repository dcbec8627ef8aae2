//! Describing and verifying an index, beside writers.

use super::entry::{Entry, Key, RowId, Tree, cover};
use super::filter::Match;
use super::page::{FIXED_BLOCKS, Header, Node, capacity, is_unused};
use super::sort::{Record, Sorter, Spill};
use super::store::{Block, Mode, Store, damaged};
use super::walk::{Reader, Visit};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;
use crate::sphere::Box3;

/// The size and shape of one tree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// 1 if the root is a leaf.
    pub height: u8,
    pub inner_pages: u64,
    pub leaves: u64,
    pub empty_leaves: u64,
    pub entries: u64,
    /// The entries that the leaves could hold.
    pub room: u64,
}

/// Calls `meet` once for each page of each tree, with the link that led to it, if any.
fn walk(
    store: &impl Store,
    mut meet: impl FnMut(&Node, Option<&Link>) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::default();
    let mut pending = Vec::from(Tree::ALL.map(|tree| (Visit::root(tree, Match::Yes), None)));
    while let Some((visit, link)) = pending.pop() {
        let right = reader.read(store, &visit, true)?;
        pending.extend(right.map(|right| (right, link)));
        let Node { header, .. } = reader.node;
        meet(&reader.node, link.as_ref())?;
        if header.level > 0 {
            pending.extend(reader.node.entries().map(|entry| {
                let link = Link {
                    parent: header.block,
                    extent: entry.extent,
                    counter: header.counter,
                };
                (
                    Visit::child(&header, entry.target.block, Match::Yes),
                    Some(link),
                )
            }));
        }
    }
    Ok(())
}

/// One summary for each of [`Tree::ALL`].
pub fn summarize<S: Store>(store: &S) -> Result<[Summary; 4]> {
    let mut summaries = [Summary::default(); 4];
    walk(store, |Node { header, .. }, _| {
        let summary = &mut summaries[header.tree as usize];
        summary.height = summary.height.max(header.level + 1);
        if header.level > 0 {
            summary.inner_pages += 1;
        } else {
            summary.leaves += 1;
            summary.empty_leaves += u64::from(header.count == 0);
            summary.entries += header.count as u64;
            summary.room += capacity::<S>(header.tree, 0) as u64;
        }
        Ok(())
    })?;
    Ok(summaries)
}

/// What a parent said of a child when it was read.
#[derive(Clone, Copy)]
struct Link {
    parent: Block,
    extent: Box3,
    counter: u64,
}

impl Link {
    fn fault(&self, child: &Node) -> Option<String> {
        let Header {
            tree,
            level,
            count,
            stamp,
            ..
        } = child.header;
        let parent = self.parent;
        if stamp > self.counter {
            Some(format!(
                "Its stamp is newer than the counter of its parent, block {parent}."
            ))
        } else if count > 0 && !self.extent.contains(&cover(tree, level, child.entries())) {
            Some(format!(
                "Its entries are not all within its box in its parent, block {parent}."
            ))
        } else {
            None
        }
    }

    /// A writer may have come between the two reads, so a fault counts only if it is still there
    /// with both pages locked.
    fn verify(&self, store: &impl Store, child: &Node) -> Result<()> {
        if self.fault(child).is_none() {
            return Ok(());
        }
        let Header {
            block, tree, level, ..
        } = child.header;
        let mut node = Node::default();
        let parent = store.lock(self.parent, Mode::Shared)?;
        node.load(&parent, Header::read(&parent, self.parent)?)?;
        // If the parent has split too, the downlink may be elsewhere, and waits for another check.
        let Some(downlink) = node.entries().find(|entry| entry.target.block == block) else {
            return Ok(());
        };
        let link = Self {
            extent: downlink.extent,
            counter: node.header.counter,
            ..*self
        };
        let page = store.lock(block, Mode::Shared)?;
        node.load(&page, Header::expect(&page, block, tree, Some(level))?)?;
        link.fault(&node)
            .map_or(Ok(()), |fault| Err(damaged(block, fault)))
    }
}

#[derive(Default)]
struct BlockSet(Vec<u64>);

impl BlockSet {
    fn contains(&self, block: Block) -> bool {
        let word = self.0.get(block as usize / 64);
        word.is_some_and(|word| word >> (block % 64) & 1 == 1)
    }

    fn insert(&mut self, block: Block) {
        let word = block as usize / 64;
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] |= 1 << (block % 64);
    }
}

/// Verifies every page and link, and hands each leaf to `meet_leaf`.
fn verify(store: &impl Store, mut meet_leaf: impl FnMut(&Node)) -> Result<()> {
    // A page is linked by the record that first writes it, so those found now must be met below.
    let mut used = BlockSet::default();
    let blocks = store.blocks();
    for block in FIXED_BLOCKS..blocks {
        interrupt::check();
        if !is_unused(&*store.lock(block, Mode::Shared)?) {
            used.insert(block);
        }
    }

    let (mut met, mut right_links) = (BlockSet::default(), Vec::new());
    walk(store, |node, link| {
        let Header {
            block,
            tree,
            level,
            right,
            stamp,
            ..
        } = node.header;
        if met.contains(block) {
            return Err(damaged(block, "More than one link leads to it."));
        }
        met.insert(block);
        link.map_or(Ok(()), |link| link.verify(store, node))?;
        if stamp > 0 {
            right_links.push((block, right, tree, level));
        }
        if level == 0 {
            meet_leaf(node);
        }
        Ok(())
    })?;

    // Only now, or a damaged page would be blamed on the one that links to it.
    for (block, right, tree, level) in right_links {
        interrupt::check();
        let page = store.lock_existing(right, Mode::Shared);
        if page.is_none_or(|page| Header::expect(&page, right, tree, Some(level)).is_err()) {
            let fault = format!("Its right link leads to block {right}, no page of its level.");
            return Err(damaged(block, fault));
        }
    }

    match (FIXED_BLOCKS..blocks).find(|&block| used.contains(block) && !met.contains(block)) {
        Some(block) => Err(damaged(block, "No link leads to it.")),
        None => Ok(()),
    }
}

pub fn check_structure(store: &impl Store) -> Result<()> {
    verify(store, |_| {})
}

/// Holds an index against its table's rows, by sorting both by address.
///
/// The rows must be those of a snapshot taken before [`RowCheck::start`]. Other entries are no
/// fault: they belong to rows that the snapshot does not see.
pub struct RowCheck<S> {
    entries: Sorter<S>,
    rows: Sorter<S>,
}

/// Sorts by the row's address. In place of that, the entry carries its tree and its leaf.
fn by_address(entry: Entry, tree: Tree, leaf: Block) -> Record {
    let origin = RowId {
        block: leaf,
        offset: tree as u16,
    };
    Record {
        order: u64::from(entry.target.block) << 16 | u64::from(entry.target.offset),
        entry: Entry {
            target: origin,
            ..entry
        },
    }
}

impl<S: Spill> RowCheck<S> {
    /// Verifies the structure, and notes every entry.
    pub fn start(store: &impl Store, [first, second]: [S; 2], budget: usize) -> Result<Self> {
        let mut entries = Sorter::new(first, budget / 2);
        verify(store, |leaf| {
            for entry in leaf.entries() {
                entries.push(by_address(entry, leaf.header.tree, leaf.header.block));
            }
        })?;
        let rows = Sorter::new(second, budget / 2);
        Ok(Self { entries, rows })
    }

    pub fn expect(&mut self, key: Key, row: RowId) {
        self.rows
            .push(by_address(Entry::row(key, row), key.tree(), 0));
    }

    /// Verifies that each expected row has one entry, with its key.
    pub fn finish(self) -> Result<()> {
        let mut entries = self.entries.sorted().peekable();
        for row in self.rows.sorted() {
            let address = || format!("({},{})", row.order >> 16, row.order & 0xFFFF);
            while entries.next_if(|entry| entry.order < row.order).is_some() {}
            let mut own = std::iter::from_fn(|| entries.next_if(|entry| entry.order == row.order));
            let Some(Record { entry, .. }) = own.next() else {
                return Err(
                    Error::new(SqlState::INDEX_CORRUPTED, "lacks a row of its table")
                        .with_detail(format!("No entry leads to the row at {}.", address()))
                        .with_hint("Rebuild the index with REINDEX."),
                );
            };
            let fault = if entry.extent != row.entry.extent
                || entry.target.offset != row.entry.target.offset
            {
                "does not match the row"
            } else if own.next().is_some() {
                "is not the only one"
            } else {
                continue;
            };
            let fault = format!("Its entry for the row at {} {fault}.", address());
            return Err(damaged(entry.target.block, fault));
        }
        Ok(())
    }
}
