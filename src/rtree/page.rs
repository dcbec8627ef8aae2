//! The bytes of a tree page, as `docs/format-index.md` describes them.
//!
//! A page is a header and then one column for each field of its entries. Decoding trusts nothing:
//! whatever it returns is safe to compute with, and anything else is reported as damage.

use std::array::from_fn;

use super::entry::{Row, Tree};
use super::ranges::Columns;
use super::store::{Block, PAGE_BYTES, Page, Patch, Store, damaged, reused, set_field};
use crate::error::Result;

const MARK: u16 = 0xA701;
/// A page that has left its tree, and waits to be used again.
const FREE_MARK: u16 = 0xA7FE;
const COUNT_AT: usize = 4;
/// In an entry's offset: no snapshot can see its row.
pub(super) const IS_DEAD: u16 = 1 << 15;
/// A counter's bits above these say when its block was last freed.
const EPOCH_SHIFT: u32 = 16;
const HEADER_BYTES: usize = 32;
/// Where a free page keeps the epoch that it had while it was in use.
const BIRTH_AT: usize = HEADER_BYTES;

/// The metapage and the roots come first, and no link leads to them.
pub const FIXED_BLOCKS: Block = 5;

/// More than any tree of 2³² pages reaches.
const LEVELS: u8 = 40;

pub const MOST_CHILDREN: usize = Layout::new(6, 4, 0).capacity;

const _: () = assert!(
    MOST_CHILDREN == 290
        && Layout::new(3, 6, 0).capacity == 452
        && Layout::new(6, 6, 0).capacity == 271
        && Layout::new(0, 6, 0).capacity == 1356
);

/// The columns of a page: coordinates, then blocks, then offsets if it is a leaf, then extras.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub coordinates: usize,
    capacity: usize,
    /// Where the extras start, and how many bytes each entry has there.
    pub extras: usize,
    pub width: usize,
}

impl Layout {
    const fn new(coordinates: usize, target_bytes: usize, width: usize) -> Self {
        let capacity = (PAGE_BYTES - HEADER_BYTES) / (4 * coordinates + target_bytes + width);
        Self {
            coordinates,
            capacity,
            extras: HEADER_BYTES + capacity * (4 * coordinates + target_bytes),
            width,
        }
    }

    #[inline]
    fn of(tree: Tree, level: u8, columns: Columns) -> Self {
        // The usual pages' layouts are worked out beforehand, since each takes a division.
        match (coordinates(tree, level), level, columns.width(level)) {
            (_, 1.., 0) => const { Self::new(6, 4, 0) },
            (3, 0, 0) => const { Self::new(3, 6, 0) },
            (coordinates, 0, width) => Self::new(coordinates, 6, width),
            (coordinates, _, width) => Self::new(coordinates, 4, width),
        }
    }

    pub(super) fn column(self, number: usize) -> usize {
        HEADER_BYTES + 4 * self.capacity * number
    }

    pub(super) fn blocks(self) -> usize {
        self.column(self.coordinates)
    }

    pub(super) fn offsets(self) -> usize {
        self.column(self.coordinates + 1)
    }
}

#[inline]
pub(super) fn coordinates(tree: Tree, level: u8) -> usize {
    match tree {
        Tree::Points if level == 0 => 3,
        Tree::Empties | Tree::Nulls if level == 0 => 0,
        _ => 6,
    }
}

pub(super) fn field<const N: usize>(page: &Page, at: usize) -> [u8; N] {
    from_fn(|byte| page[at + byte])
}

/// Whether a block was added but never written, as a crash or an error in a split can leave it.
pub(super) fn is_unused(page: &Page) -> bool {
    page.iter().all(|&byte| byte == 0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub tree: Tree,
    /// 0 for a leaf.
    pub level: u8,
    pub count: usize,
    pub block: Block,
    /// Where the latest split moved entries. Meaningless while `stamp` is 0.
    pub right: Block,
    /// The parent's `counter` just after that split.
    pub stamp: u64,
    /// Rises when a child of an inner page splits, and when entries leave a page.
    pub counter: u64,
    pub columns: Columns,
    /// It has no entries and no downlink. Its right link still serves scans that are on their way.
    pub is_free: bool,
}

impl Header {
    pub(super) fn new(tree: Tree, level: u8, block: Block, columns: Columns) -> Self {
        Self {
            columns,
            is_free: false,
            tree,
            level,
            count: 0,
            block,
            right: 0,
            stamp: 0,
            counter: 0,
        }
    }

    pub fn read(page: &Page, block: Block) -> Result<Self> {
        let tree = Tree::ALL.get(usize::from(page[2]));
        let (mark @ (MARK | FREE_MARK), Some(&tree)) = (u16::from_le_bytes(field(page, 0)), tree)
        else {
            return Err(damaged(block, "It is not a tree page."));
        };
        let header = Self {
            tree,
            level: page[3],
            count: u16::from_le_bytes(field(page, COUNT_AT)).into(),
            columns: Columns {
                keys: page[6] & 15,
                leading: page[6] >> 4,
                payload: page[7],
            },
            is_free: mark == FREE_MARK,
            block: u32::from_le_bytes(field(page, 8)),
            right: u32::from_le_bytes(field(page, 12)),
            stamp: u64::from_le_bytes(field(page, 16)),
            counter: u64::from_le_bytes(field(page, 24)),
        };
        match header.fault(block) {
            None => Ok(header),
            Some(fault) => Err(damaged(block, fault)),
        }
    }

    /// Reads a page that a link says is of `tree`, and at `level` unless it is the root.
    pub(super) fn expect(
        store: &impl Store,
        page: &Page,
        block: Block,
        tree: Tree,
        level: Option<u8>,
    ) -> Result<Self> {
        let header = Self::read(page, block)?;
        if level.is_some() {
            header.refuse_later_life(store, page)?;
        }
        if header.tree != tree || level.is_some_and(|level| level != header.level) {
            return Err(damaged(
                block,
                "It is not of the tree and level that its link implies.",
            ));
        }
        if header.columns != store.columns() {
            return Err(damaged(block, "It has other columns than its index."));
        }
        Ok(header)
    }

    /// No earlier than the [`Store::epoch`] at which this block was last freed.
    pub(super) fn epoch(&self) -> u64 {
        self.counter >> EPOCH_SHIFT
    }

    /// Fails if the reader may have read its link before the block's latest life began. Whether
    /// that life has ended too makes no difference: the right link is that of the latest.
    pub(super) fn refuse_later_life(&self, store: &impl Store, page: &Page) -> Result<()> {
        let birth = match self.is_free {
            true => u64::from_le_bytes(field(page, BIRTH_AT)),
            false => self.epoch(),
        };
        match birth > 0 && store.may_hold_links_from(birth) {
            true => Err(reused(self.block)),
            false => Ok(()),
        }
    }

    /// Writes the page as it leaves its tree.
    pub(super) fn free(self, page: &mut Page, epoch: u64) {
        let freed = Self {
            is_free: true,
            counter: (self.counter + 1).max(epoch << EPOCH_SHIFT),
            ..self
        };
        freed.fill(page, []);
        set_field(page, BIRTH_AT, &self.epoch().to_le_bytes());
    }

    fn fault(&self, block: Block) -> Option<&'static str> {
        if self.block != block {
            Some("It holds the contents of another block.")
        } else if self.level >= LEVELS {
            Some("Its level is impossible.")
        } else if !self.columns.is_sound() {
            Some("Its columns are impossible.")
        } else if self.count > self.layout().capacity
            || (self.is_free && self.count > 0)
            || (self.level > 0 && self.count == 0 && !self.is_free)
        {
            Some("Its number of entries is impossible.")
        } else if self.stamp > 0 && (self.right < FIXED_BLOCKS || self.right == block) {
            Some("Its right link is impossible.")
        } else if self.counter > u64::MAX / 2 {
            Some("Its counter is impossible.")
        } else {
            None
        }
    }

    pub(super) fn layout(&self) -> Layout {
        Layout::of(self.tree, self.level, self.columns)
    }

    /// The entries that fit the page.
    pub(super) fn capacity<S: Store>(&self) -> usize {
        self.layout().capacity.min(S::MOST_ENTRIES)
    }

    pub(super) fn is_full<S: Store>(&self) -> bool {
        self.count >= self.capacity::<S>()
    }

    pub fn write(&self, page: &mut Page) {
        set_field(
            page,
            0,
            &if self.is_free { FREE_MARK } else { MARK }.to_le_bytes(),
        );
        set_field(page, 2, &[self.tree as u8, self.level]);
        set_field(page, COUNT_AT, &(self.count as u16).to_le_bytes());
        let Columns {
            keys,
            leading,
            payload,
        } = self.columns;
        set_field(page, 6, &[leading << 4 | keys, payload]);
        set_field(page, 8, &self.block.to_le_bytes());
        set_field(page, 12, &self.right.to_le_bytes());
        set_field(page, 16, &self.stamp.to_le_bytes());
        set_field(page, 24, &self.counter.to_le_bytes());
    }

    /// Calls `set` with the offset and the bytes of each field of an entry.
    #[inline]
    fn encode(
        &self,
        layout: &Layout,
        slot: usize,
        (entry, extras): Row,
        mut set: impl FnMut(usize, &[u8]),
    ) {
        if layout.width > 0 {
            set(layout.extras + layout.width * slot, &extras[..layout.width]);
        }
        let corners = [entry.extent.min, entry.extent.max];
        for (number, value) in corners.as_flattened()[..layout.coordinates]
            .iter()
            .enumerate()
        {
            set(layout.column(number) + 4 * slot, &value.to_le_bytes());
        }
        set(
            layout.blocks() + 4 * slot,
            &entry.target.block.to_le_bytes(),
        );
        if self.level == 0 {
            set(
                layout.offsets() + 2 * slot,
                &entry.target.offset.to_le_bytes(),
            );
        }
    }

    /// The change that overwrites one entry of the page that has this header.
    pub(super) fn replacing(&self, slot: usize, entry: Row) -> Patch {
        let mut patch = Patch::default();
        self.encode(&self.layout(), slot, entry, |at, bytes| {
            patch.set(at, bytes)
        });
        patch
    }

    /// The change that adds an entry to a page that has room.
    pub(super) fn appending(&self, entry: Row) -> Patch {
        let mut patch = self.replacing(self.count, entry);
        patch.set(COUNT_AT, &(self.count as u16 + 1).to_le_bytes());
        patch
    }

    /// Writes a whole page. Unused slots are zeros, so that no deleted row lingers.
    pub(super) fn fill<'a>(mut self, page: &mut Page, entries: impl IntoIterator<Item = Row<'a>>) {
        let layout = self.layout();
        page.fill(0);
        self.count = 0;
        for entry in entries {
            self.encode(&layout, self.count, entry, |at, bytes| {
                set_field(page, at, bytes)
            });
            self.count += 1;
        }
        self.write(page);
    }
}
