//! Describing and verifying an index, beside writers.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::cover::Cover;
use super::entry::{Entry, Key, RowId, Tree};
use super::filter::Match;
use super::node::Node;
use super::page::{FIXED_BLOCKS, Header, is_unused};
use super::sort::{Record, Sorter, Spill};
use super::store::{Block, Mode, Store, damaged};
use super::walk::{Reader, Visit};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;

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
        pending.extend(right.map(|right| (right, link.clone())));
        let Node { header, .. } = reader.node;
        meet(&reader.node, link.as_deref())?;
        if header.level > 0 {
            pending.extend(reader.node.rows().map(|downlink| {
                let own = Link {
                    parent: header.block,
                    counter: header.counter,
                    child: downlink.0.target.block,
                    cover: Cover::stated(downlink),
                    above: link.clone(),
                };
                (
                    Visit::child(&header, own.child, Match::Yes),
                    Some(Rc::new(own)),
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
            summary.room += header.capacity::<S>() as u64;
        }
        Ok(())
    })?;
    Ok(summaries)
}

/// What a parent said of a child when it was read.
struct Link {
    parent: Block,
    counter: u64,
    child: Block,
    cover: Cover,
    /// The link that led to the parent.
    above: Option<Rc<Link>>,
}

impl Link {
    /// Verifies a page that this link led to.
    ///
    /// A writer may have come between the reads of the two. So a fault counts only if it holds
    /// against the link [as it is now](Self::current), and otherwise waits for another check.
    fn verify(&self, store: &impl Store, node: &Node) -> Result<()> {
        let Header {
            block,
            tree,
            level,
            count,
            stamp,
            columns,
            is_free,
            ..
        } = node.header;
        let fail = |fault: &str, link: &Self| {
            Err(damaged(block, format!("{fault} block {}.", link.parent)))
        };
        if (is_free || stamp > self.counter) && self.current(store)?.is_some() {
            return match is_free {
                true => fail("It is free, but has a downlink in", self),
                false => fail("Its stamp is newer than the counter of its parent,", self),
            };
        }
        if level > 0 || count == 0 {
            return Ok(());
        }
        let rows = Cover::of(tree, level, columns, node.rows());
        let misses = |cover: &Cover| !cover.covers(columns, &rows);
        for link in std::iter::successors(Some(self), |link| link.above.as_deref()) {
            if misses(&link.cover) && link.current(store)?.as_ref().is_some_and(misses) {
                return fail(
                    "Its entries are not all within its box and key ranges in",
                    link,
                );
            }
        }
        Ok(())
    }

    /// What the downlink covers now, if it still leads to all that was found by it: that is, if
    /// neither the parent nor any child has split, and the child has not been freed.
    fn current(&self, store: &impl Store) -> Result<Option<Cover>> {
        let page = store.lock(self.parent, Mode::Shared)?;
        let (header, mut node) = (Header::read(&page, self.parent)?, Node::default());
        if header.counter != self.counter {
            return Ok(None);
        }
        node.load(&page, header)?;
        let downlink = node
            .rows()
            .find(|(entry, _)| entry.target.block == self.child);
        Ok(downlink.map(Cover::stated))
    }
}

#[derive(Default)]
pub(super) struct BlockSet(Vec<u64>);

impl BlockSet {
    pub fn contains(&self, block: Block) -> bool {
        let word = self.0.get(block as usize / 64);
        word.is_some_and(|word| word >> (block % 64) & 1 == 1)
    }

    pub fn insert(&mut self, block: Block) {
        let word = block as usize / 64;
        self.0.resize(self.0.len().max(word + 1), 0);
        self.0[word] |= 1 << (block % 64);
    }

    /// The block must be in the set.
    pub fn remove(&mut self, block: Block) {
        self.0[block as usize / 64] &= !(1 << (block % 64));
    }
}

/// Verifies every page and link, and hands each leaf to `meet_leaf`.
fn verify(store: &impl Store, mut meet_leaf: impl FnMut(&Node)) -> Result<()> {
    // A page is linked by the record that first writes it, so those found now must be met below.
    let is_in_use = |block| -> Result<bool> {
        let page = store.lock(block, Mode::Shared)?;
        Ok(!is_unused(&page) && !Header::read(&page, block).is_ok_and(|header| header.is_free))
    };
    let mut used = BlockSet::default();
    let blocks = store.blocks();
    for block in FIXED_BLOCKS..blocks {
        interrupt::check();
        if is_in_use(block)? {
            used.insert(block);
        }
    }

    let (mut met, mut right_links) = (BlockSet::default(), Vec::new());
    walk(store, |node, link| {
        let Header {
            block,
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
            right_links.push((block, right));
        }
        if level == 0 {
            meet_leaf(node);
        }
        Ok(())
    })?;

    // A right link outlives the page that it led to, which may be anything by now.
    let end = store.blocks();
    if let Some((block, right)) = right_links.into_iter().find(|&(_, right)| right >= end) {
        return Err(damaged(
            block,
            format!("Its right link leads to block {right}, past the end."),
        ));
    }
    for block in
        (FIXED_BLOCKS..blocks).filter(|&block| used.contains(block) && !met.contains(block))
    {
        // VACUUM may have freed it meanwhile, and under a standby it may be in use again.
        let page = store.lock(block, Mode::Shared)?;
        let header = Header::read(&page, block)?;
        if !header.is_free {
            header.refuse_later_life(store, &page)?;
            return Err(damaged(block, "No link leads to it."));
        }
    }
    Ok(())
}

pub fn check_structure(store: &impl Store) -> Result<()> {
    verify(store, |_| {})
}

/// Holds an index against its table's rows, by sorting both by address.
///
/// The rows must be those of a snapshot taken before [`RowCheck::start`]. Other entries are no
/// fault: they belong to rows that the snapshot does not see.
pub struct RowCheck<S> {
    entries: Sorter<S, 8>,
    rows: Sorter<S, 8>,
}

/// Sorts by the row's address. In place of that, the entry carries its tree and its leaf.
/// A hash stands in for its extras.
fn by_address(entry: Entry, extras: &[u8], tree: Tree, leaf: Block) -> Record<8> {
    let origin = RowId {
        block: leaf,
        offset: tree as u16,
    };
    Record {
        extras: FxBuildHasher.hash_one(extras).to_le_bytes(),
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
        let mut entries = Sorter::new(first, budget / 2, 0);
        verify(store, |leaf| {
            for (entry, extras) in leaf.entries().zip(leaf.all_extras()) {
                entries.push(by_address(
                    entry,
                    extras,
                    leaf.header.tree,
                    leaf.header.block,
                ));
            }
        })?;
        let rows = Sorter::new(second, budget / 2, 0);
        Ok(Self { entries, rows })
    }

    pub fn expect(&mut self, key: Key, row: RowId, extras: &[u8]) {
        self.rows
            .push(by_address(Entry::row(key, row), extras, key.tree(), 0));
    }

    /// Verifies that each expected row has one entry, with its key.
    pub fn finish(self) -> Result<()> {
        let mut entries = self.entries.sorted().peekable();
        for row in self.rows.sorted() {
            let address = || format!("({},{})", row.order >> 16, row.order & 0xFFFF);
            while entries.next_if(|entry| entry.order < row.order).is_some() {}
            let mut own = std::iter::from_fn(|| entries.next_if(|entry| entry.order == row.order));
            let Some(Record { entry, extras, .. }) = own.next() else {
                return Err(
                    Error::new(SqlState::INDEX_CORRUPTED, "lacks a row of its table")
                        .with_detail(format!("No entry leads to the row at {}.", address()))
                        .with_hint("Rebuild the index with REINDEX."),
                );
            };
            let fault = if entry.extent != row.entry.extent
                || extras != row.extras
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
