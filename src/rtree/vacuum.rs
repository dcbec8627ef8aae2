//! Removing the entries of dead rows, and freeing the pages that this empties.
//!
//! A split may move entries to any block, so the sweep goes down the tree as a scan does, and
//! follows splits as a scan does. That also tells it each leaf's parent. Boxes are left as they are.

use super::check::BlockSet;
use super::entry::{Row, RowId, Tree};
use super::filter::Match;
use super::meta::raise_format;
use super::node::Node;
use super::page::{FIXED_BLOCKS, Header, is_unused};
use super::store::{Block, Mode, Store, damaged};
use super::walk::Visit;
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Swept {
    pub blocks: Block,
    pub kept: u64,
    pub removed: u64,
    /// Pages that are in no tree: all, those of them that this sweep freed, and those ready for use.
    pub free: Block,
    pub newly_free: Block,
    pub usable: Block,
}

/// A page's parent and grandparent, as far as it has them.
type Ancestors = [Option<Block>; 2];

/// `is_dead` is called under a page's lock, and `between_pages` under none.
pub fn vacuum(
    store: &impl Store,
    mut is_dead: impl FnMut(RowId) -> bool,
    mut between_pages: impl FnMut(),
) -> Result<Swept> {
    let mut swept = Swept::default();
    let (mut node, mut met) = (Node::default(), BlockSet::default());
    let mut pending: Vec<(Visit, Ancestors)> = Tree::ALL
        .map(|tree| (Visit::root(tree, Match::Yes), [None; 2]))
        .into();
    while let Some((visit, ancestors)) = pending.pop() {
        between_pages();
        let mut lock = store.lock(visit.block, Mode::Exclusive)?;
        let mut header = Header::expect(store, &lock, visit.block, visit.tree, visit.level)?;
        if met.contains(visit.block) {
            return Err(damaged(visit.block, "More than one link leads to it."));
        }
        // Only a sweep frees pages, and only those that it has met.
        if header.is_free {
            return Err(damaged(visit.block, "It is free, but a link leads to it."));
        }
        met.insert(visit.block);
        if header.stamp > visit.seen {
            pending.push((
                Visit {
                    block: header.right,
                    ..visit
                },
                ancestors,
            ));
        }
        node.load(&lock, header)?;
        if header.level > 0 {
            let first = pending.len();
            pending.extend(node.targets().map(|child| {
                (
                    Visit::child(&header, child.block, Match::Yes),
                    [Some(header.block), ancestors[0]],
                )
            }));
            // In block order, as far as that goes.
            pending[first..].sort_unstable_by_key(|(child, _)| std::cmp::Reverse(child.block));
            continue;
        }
        let kept = node
            .rows()
            .zip(node.targets())
            .filter(|&(_, row)| !is_dead(row));
        let kept: Vec<Row> = kept.map(|(row, _)| row).collect();
        swept.kept += kept.len() as u64;
        if kept.len() < header.count {
            swept.removed += (header.count - kept.len()) as u64;
            // Tells a scan that copied this leaf that some of its rows may now be freed.
            header.counter += 1;
            store.write([&mut lock], |[page]| {
                header.fill(page, kept.iter().copied())
            });
        }
        drop(lock);
        if let (true, [Some(parent), grandparent]) = (kept.is_empty(), ancestors) {
            raise_format(store)?;
            let (leaf, path) = (header.block, [parent, header.block]);
            let freed = match grandparent {
                _ if unlink(store, parent, leaf, None)? => &path[1..],
                Some(grandparent) if unlink(store, grandparent, parent, Some(leaf))? => &path[..],
                _ => &[],
            };
            for &block in freed {
                // A split may use it again, in a part of the tree that is yet to be swept.
                met.remove(block);
                store.offer(block);
                swept.newly_free += 1;
            }
        }
    }
    swept.blocks = store.blocks();
    for block in (FIXED_BLOCKS..swept.blocks).filter(|&block| !met.contains(block)) {
        between_pages();
        let lock = store.lock(block, Mode::Shared)?;
        let header = (!is_unused(&lock))
            .then(|| Header::read(&lock, block))
            .transpose()?;
        drop(lock);
        if let Some(header) = header.filter(|header| header.is_free) {
            swept.free += 1;
            swept.usable += Block::from(store.has_passed(header.epoch()));
            store.offer(block);
        }
    }
    Ok(swept)
}

/// Frees a child of a page that has others: an empty leaf, or else a page whose only child is the
/// empty leaf `grandchild`. If a split has moved a downlink, that waits for the next sweep.
fn unlink(
    store: &impl Store,
    parent: Block,
    child: Block,
    grandchild: Option<Block>,
) -> Result<bool> {
    let (mut node, level) = (Node::default(), 1 + u8::from(grandchild.is_some()));
    let mut parent_lock = store.lock(parent, Mode::Exclusive)?;
    let header = Header::read(&parent_lock, parent)?;
    node.load(&parent_lock, header)?;
    if header.level != level || header.count < 2 || !node.targets().any(|own| own.block == child) {
        return Ok(false);
    }
    let others = || node.rows().filter(|(entry, _)| entry.target.block != child);
    let mut child_lock = store.lock(child, Mode::Exclusive)?;
    let own = Header::expect(store, &child_lock, child, header.tree, Some(level - 1))?;
    // Whoever has read the downlink began no later than this.
    let epoch = store.epoch();
    let Some(grandchild) = grandchild else {
        if own.count == 0 {
            store.write([&mut parent_lock, &mut child_lock], |pages| {
                header.fill(pages[0], others());
                own.free(pages[1], epoch);
            });
        }
        return Ok(own.count == 0);
    };
    let mut below = Node::default();
    below.load(&child_lock, own)?;
    if own.count != 1 || below.target(0).block != grandchild || grandchild == parent {
        return Ok(false);
    }
    let mut leaf_lock = store.lock(grandchild, Mode::Exclusive)?;
    let leaf = Header::expect(store, &leaf_lock, grandchild, header.tree, Some(0))?;
    if leaf.count == 0 {
        store.write(
            [&mut parent_lock, &mut child_lock, &mut leaf_lock],
            |pages| {
                header.fill(pages[0], others());
                own.free(pages[1], epoch);
                leaf.free(pages[2], epoch);
            },
        );
    }
    Ok(leaf.count == 0)
}
