//! Adding one row.
//!
//! A writer goes down from the root, and locks each child before it lets go of the parent. On the
//! way it grows boxes and splits full pages, so nothing is ever left to do higher up. It first
//! tries with shared locks on inner pages, which is enough for most rows. On meeting a page that
//! must change, it starts again and locks exclusively from that level down.

use super::entry::{Entry, Key, RowId, Tree, cover};
use super::page::{Header, Node};
use super::store::{Block, Mode, Page, Store};
use super::{choose, extent, split};
use crate::error::Result;
use crate::sphere::Box3;

pub fn insert<S: Store>(store: &S, key: Key, row: RowId) -> Result<()> {
    let entry = Entry::row(key, row);
    let mut descent = Descent {
        store,
        tree: key.tree(),
        entry,
        wanted: cover(key.tree(), 0, [entry]),
        exclusive_from: 0,
        node: Node::default(),
    };
    // Each attempt that fails raises the level, so there are no more than the tree is high.
    while let Some(level) = descent.attempt()? {
        descent.exclusive_from = level;
    }
    Ok(())
}

struct Held<'a, S: Store + 'a> {
    lock: S::Lock<'a>,
    header: Header,
}

struct Descent<'a, S> {
    store: &'a S,
    tree: Tree,
    entry: Entry,
    /// What every box above the entry must cover.
    wanted: Box3,
    /// Pages at this level and below are locked exclusively.
    exclusive_from: u8,
    node: Node,
}

impl<'a, S: Store> Descent<'a, S> {
    /// Adds the entry, or returns the level of a page that it should have locked exclusively.
    fn attempt(&mut self) -> Result<Option<u8>> {
        let mut page = self.lock(self.tree.root(), None, Mode::Shared)?;
        if page.header.level <= self.exclusive_from || page.header.is_full::<S>() {
            drop(page);
            page = self.lock(self.tree.root(), None, Mode::Exclusive)?;
            if page.header.is_full::<S>() {
                self.split_root(&mut page)?;
            }
            self.exclusive_from = page.header.level;
        }

        while let Some(below) = page.header.level.checked_sub(1) {
            let may_change = page.header.level <= self.exclusive_from;
            self.node.load(&page.lock, page.header)?;
            let mut slot = choose::child(&self.node, &self.wanted, self.entry.target);
            let mut downlink = self.node.entry(slot);
            if !may_change && !downlink.extent.contains(&self.wanted) {
                return Ok(Some(page.header.level));
            }

            let mode = if below <= self.exclusive_from {
                Mode::Exclusive
            } else {
                Mode::Shared
            };
            let mut child = self.lock(downlink.target.block, Some(below), mode)?;
            if child.header.is_full::<S>() {
                if !may_change {
                    return Ok(Some(page.header.level));
                }
                (slot, downlink, child) = self.split_child(&mut page, slot, child)?;
            }
            if !downlink.extent.contains(&self.wanted) {
                // The child is held, so no split can shrink this box again before the entry is in.
                downlink.extent = downlink.extent.union(&self.wanted);
                self.store
                    .patch(&mut page.lock, &page.header.replacing(slot, &downlink));
            }
            page = child;
        }

        self.store
            .patch(&mut page.lock, &page.header.appending(&self.entry));
        Ok(None)
    }

    fn lock(&self, block: Block, level: Option<u8>, mode: Mode) -> Result<Held<'a, S>> {
        let lock = self.store.lock(block, mode)?;
        let header = Header::expect(&lock, block, self.tree, level)?;
        Ok(Held { lock, header })
    }

    fn halves(&mut self, full: &Held<'a, S>) -> Result<[Half; 2]> {
        self.node.load(&full.lock, full.header)?;
        let mut low: Vec<Entry> = self.node.entries().collect();
        let cut = split::divide(&mut low);
        let high = low.split_off(cut);
        Ok([low, high].map(|entries| Half {
            header: Header {
                count: entries.len(),
                ..full.header
            },
            entries,
        }))
    }

    /// Moves the root's entries down into two new pages. Both inherit its counter, since its
    /// children's stamps are compared with theirs from now on.
    fn split_root(&mut self, root: &mut Held<'a, S>) -> Result<()> {
        let [mut left, mut right] = self.halves(root)?;
        let (mut left_lock, mut right_lock);
        (left.header.block, left_lock) = self.store.extend();
        (right.header.block, right_lock) = self.store.extend();
        root.header.level += 1;
        root.header.counter += 1;
        root.header.count = 2;
        let header = root.header;
        self.store
            .write([&mut root.lock, &mut left_lock, &mut right_lock], |pages| {
                header.fill(pages[0], [left.downlink(), right.downlink()]);
                left.write(pages[1]);
                right.write(pages[2]);
            });
        Ok(())
    }

    /// Splits the child at `slot`. Returns the slot, downlink and page of the half that should
    /// take the entry.
    fn split_child(
        &mut self,
        parent: &mut Held<'a, S>,
        slot: usize,
        mut child: Held<'a, S>,
    ) -> Result<(usize, Entry, Held<'a, S>)> {
        // The right half keeps the old stamp, link and counter: a scan that has yet to learn of
        // an earlier split goes on through it.
        let [mut left, mut right] = self.halves(&child)?;
        let mut right_lock;
        (right.header.block, right_lock) = self.store.extend();
        parent.header.counter += 1;
        left.header.stamp = parent.header.counter;
        left.header.right = right.header.block;
        left.header.counter += 1;

        let header = parent.header;
        let links = [left.downlink(), right.downlink()];
        self.store.write(
            [&mut parent.lock, &mut child.lock, &mut right_lock],
            |pages| {
                header.write(pages[0]);
                header.replacing(slot, &links[0]).apply(pages[0]);
                header.appending(&links[1]).apply(pages[0]);
                left.write(pages[1]);
                right.write(pages[2]);
            },
        );
        parent.header.count += 1;

        let growth = |link: &Entry| {
            extent::margin(&link.extent.union(&self.wanted)) - extent::margin(&link.extent)
        };
        let (slot, link, lock, header) = if growth(&links[0]) < growth(&links[1]) {
            (slot, links[0], child.lock, left.header)
        } else {
            (header.count, links[1], right_lock, right.header)
        };
        Ok((slot, link, Held { lock, header }))
    }
}

/// One of the two pages that a split writes.
struct Half {
    header: Header,
    entries: Vec<Entry>,
}

impl Half {
    fn downlink(&self) -> Entry {
        let extent = cover(
            self.header.tree,
            self.header.level,
            self.entries.iter().copied(),
        );
        Entry::downlink(extent, self.header.block)
    }

    fn write(&self, page: &mut Page) {
        self.header.fill(page, self.entries.iter().copied());
    }
}
