//! Adding one row.
//!
//! A writer goes down from the root, and locks each child before it lets go of the parent. On the
//! way it grows boxes and splits full pages, so nothing is ever left to do higher up. It first
//! tries with shared locks on inner pages, which is enough for most rows. On meeting a page that
//! must change, it starts again and locks exclusively from that level down.

use super::cover::Cover;
use super::entry::{Entry, Key, Row, RowId, Tree};
use super::node::Node;
use super::page::{FIXED_BLOCKS, Header};
use super::store::{Block, Mode, Page, Store, damaged};
use super::{choose, split};
use crate::error::Result;

pub fn insert<S: Store>(store: &S, key: Key, row: RowId, extras: &[u8]) -> Result<()> {
    let entry = Entry::row(key, row);
    let mut descent = Descent {
        store,
        tree: key.tree(),
        entry,
        wanted: Cover::of(
            key.tree(),
            0,
            store.columns(),
            std::iter::once((entry, extras)),
        ),
        extras,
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
    extras: &'a [u8],
    /// What every downlink above the entry must cover.
    wanted: Cover,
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
            let columns = page.header.columns;
            let mut slot = choose::child(&self.node, &self.wanted, self.entry.target);
            let mut cover = Cover::stated(self.node.row(slot));
            if !may_change && !cover.covers(columns, &self.wanted) {
                return Ok(Some(page.header.level));
            }
            let mode = if below <= self.exclusive_from {
                Mode::Exclusive
            } else {
                Mode::Shared
            };
            let mut child = self.lock(self.node.target(slot).block, Some(below), mode)?;
            if child.header.is_full::<S>() {
                if !may_change {
                    return Ok(Some(page.header.level));
                }
                (slot, child) = self.split_child(&mut page, slot, child)?;
                cover = Cover::stated(self.node.row(slot));
            }
            if !cover.covers(columns, &self.wanted) {
                // The child is held, so no split can shrink this box again before the entry is in.
                let grown = cover.grown(columns, &self.wanted);
                let patch = page
                    .header
                    .replacing(slot, grown.downlink(child.header.block));
                self.store.patch(&mut page.lock, &patch);
            }
            page = child;
        }
        self.store.patch(
            &mut page.lock,
            &page.header.appending((self.entry, self.extras)),
        );
        Ok(None)
    }

    fn lock(&self, block: Block, level: Option<u8>, mode: Mode) -> Result<Held<'a, S>> {
        let lock = self.store.lock(block, mode)?;
        let header = Header::expect(self.store, &lock, block, self.tree, level)?;
        if header.is_free {
            return Err(damaged(block, "It is free, but a link leads to it."));
        }
        Ok(Held { lock, header })
    }

    /// Divides a full page. The node at hand must be its parent, or itself if it has none.
    fn halves<'n>(&self, full: &'n Node) -> [Half<'n>; 2] {
        let mut low: Vec<Row> = full.rows().collect();
        let cut = split::divide(&mut low, full.header.level, &self.node, &self.wanted.keys);
        let high = low.split_off(cut);
        [low, high].map(|entries| Half {
            header: Header {
                count: entries.len(),
                ..full.header
            },
            entries,
        })
    }

    /// Gives `half` a block of its own: a free one that no reader can be on its way to, or a new one.
    fn place(&self, half: &mut Half) -> S::Lock<'a> {
        let offered = std::iter::from_fn(|| self.store.take_offered()).find_map(|(block, lock)| {
            let old = Header::read(&lock, block).ok()?;
            let is_usable =
                block >= FIXED_BLOCKS && old.is_free && self.store.has_passed(old.epoch());
            is_usable.then_some((old.counter + 1, (block, lock)))
        });
        let (counter, (block, lock)) = offered.unwrap_or_else(|| (0, self.store.extend()));
        (half.header.block, half.header.counter) = (block, half.header.counter.max(counter));
        // Nobody still needs a link to what this block was.
        if half.header.right == block {
            (half.header.right, half.header.stamp) = (0, 0);
        }
        lock
    }

    /// Moves the root's entries down into two new pages. Both inherit its counter, since its
    /// children's stamps are compared with theirs from now on.
    fn split_root(&mut self, root: &mut Held<'a, S>) -> Result<()> {
        self.node.load(&root.lock, root.header)?;
        let [mut left, mut right] = self.halves(&self.node);
        let (mut left_lock, mut right_lock) = (self.place(&mut left), self.place(&mut right));
        root.header.level += 1;
        root.header.counter += 1;
        root.header.count = 2;
        let (header, covers) = (root.header, [left.cover(), right.cover()]);
        let downlinks = [
            covers[0].downlink(left.header.block),
            covers[1].downlink(right.header.block),
        ];
        self.store
            .write([&mut root.lock, &mut left_lock, &mut right_lock], |pages| {
                header.fill(pages[0], downlinks);
                left.write(pages[1]);
                right.write(pages[2]);
            });
        Ok(())
    }

    /// Splits the child at `slot`. Returns the slot and page of the half that should take the
    /// entry, with the changed parent as the node at hand.
    fn split_child(
        &mut self,
        parent: &mut Held<'a, S>,
        slot: usize,
        mut child: Held<'a, S>,
    ) -> Result<(usize, Held<'a, S>)> {
        let mut full = Node::default();
        full.load(&child.lock, child.header)?;
        // The right half keeps the old stamp, link and counter: a scan that has yet to learn of
        // an earlier split goes on through it.
        let [mut left, mut right] = self.halves(&full);
        let mut right_lock = self.place(&mut right);
        parent.header.counter += 1;
        left.header.stamp = parent.header.counter;
        left.header.right = right.header.block;
        left.header.counter += 1;
        let header = parent.header;
        let covers = [left.cover(), right.cover()];
        self.store.write(
            [&mut parent.lock, &mut child.lock, &mut right_lock],
            |pages| {
                header.write(pages[0]);
                header
                    .replacing(slot, covers[0].downlink(left.header.block))
                    .apply(pages[0]);
                header
                    .appending(covers[1].downlink(right.header.block))
                    .apply(pages[0]);
                left.write(pages[1]);
                right.write(pages[2]);
            },
        );
        parent.header.count += 1;
        self.node.load(&parent.lock, parent.header)?;
        let slots = [slot, header.count];
        let (slot, lock, header) = match choose::between(&self.node, slots, &self.wanted) == slot {
            true => (slot, child.lock, left.header),
            false => (header.count, right_lock, right.header),
        };
        Ok((slot, Held { lock, header }))
    }
}

/// One of the two pages that a split writes.
struct Half<'a> {
    header: Header,
    entries: Vec<Row<'a>>,
}

impl Half<'_> {
    fn cover(&self) -> Cover {
        let Header {
            tree,
            level,
            columns,
            ..
        } = self.header;
        Cover::of(tree, level, columns, self.entries.iter().copied())
    }

    fn write(&self, page: &mut Page) {
        self.header.fill(page, self.entries.iter().copied());
    }
}
