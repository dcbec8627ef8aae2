//! The bytes of a tree page, as `docs/format-index.md` describes them.
//!
//! A page is a header and then one column for each field of its entries. Decoding trusts nothing:
//! whatever it returns is safe to compute with, and anything else is reported as damage.

use std::array::from_fn;

use super::entry::{Entry, RowId, Tree, placeless};
use super::extent;
use super::filter::{BoxColumns, PositionColumns};
use super::store::{Block, PAGE_BYTES, Page, Patch, Store, damaged, set_field};
use crate::error::Result;
use crate::sphere::Box3;

const MARK: u16 = 0xA701;
const COUNT_AT: usize = 4;
const HEADER_BYTES: usize = 32;

/// The metapage and the roots come first, and no link leads to them.
pub const FIXED_BLOCKS: Block = 5;

/// More than any tree of 2³² pages reaches.
const LEVELS: u8 = 40;

/// Boxes stay within the unit cube but for their margins.
const COORDINATE_LIMIT: f32 = 2.0;

/// Rounding moves a position's squared length from 1 by under 4e-7. Most damage moves it further.
const SPHERE_TOLERANCE: f32 = 1e-6;

/// No table block has more line pointers.
const OFFSET_LIMIT: u16 = 2048;

pub const MOST_CHILDREN: usize = Layout::INNER.capacity;

const _: () = assert!(
    Layout::INNER.capacity == 290
        && Layout::POINTS.capacity == 452
        && Layout::BOXES.capacity == 271
        && Layout::ROWS.capacity == 1356
);

/// The columns of a page: coordinates, then blocks, then offsets if it is a leaf.
#[derive(Clone, Copy)]
struct Layout {
    coordinates: usize,
    capacity: usize,
}

impl Layout {
    const INNER: Self = Self::new(6, 4);
    const POINTS: Self = Self::new(3, 6);
    const BOXES: Self = Self::new(6, 6);
    const ROWS: Self = Self::new(0, 6);

    const fn new(coordinates: usize, target_bytes: usize) -> Self {
        Self {
            coordinates,
            capacity: (PAGE_BYTES - HEADER_BYTES) / (4 * coordinates + target_bytes),
        }
    }

    fn of(tree: Tree, level: u8) -> Self {
        match tree {
            _ if level > 0 => Self::INNER,
            Tree::Points => Self::POINTS,
            Tree::Shapes => Self::BOXES,
            Tree::Empties | Tree::Nulls => Self::ROWS,
        }
    }

    fn column(self, number: usize) -> usize {
        HEADER_BYTES + 4 * self.capacity * number
    }

    fn blocks(self) -> usize {
        self.column(self.coordinates)
    }

    fn offsets(self) -> usize {
        self.column(self.coordinates + 1)
    }
}

/// The entries that fit a page.
pub(super) fn capacity<S: Store>(tree: Tree, level: u8) -> usize {
    Layout::of(tree, level).capacity.min(S::MOST_ENTRIES)
}

pub(super) fn field<const N: usize>(page: &Page, at: usize) -> [u8; N] {
    from_fn(|byte| page[at + byte])
}

fn column<const N: usize>(page: &Page, at: usize, count: usize) -> &[[u8; N]] {
    page[at..at + N * count].as_chunks().0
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
}

impl Header {
    pub(super) fn new(tree: Tree, level: u8, block: Block) -> Self {
        Self {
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
        let (MARK, Some(&tree)) = (u16::from_le_bytes(field(page, 0)), tree) else {
            return Err(damaged(block, "It is not a tree page."));
        };
        let header = Self {
            tree,
            level: page[3],
            count: u32::from_le_bytes(field(page, COUNT_AT)) as usize,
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
    pub(super) fn expect(page: &Page, block: Block, tree: Tree, level: Option<u8>) -> Result<Self> {
        let header = Self::read(page, block)?;
        if header.tree != tree || level.is_some_and(|level| level != header.level) {
            return Err(damaged(
                block,
                "It is not of the tree and level that its link implies.",
            ));
        }
        Ok(header)
    }

    fn fault(&self, block: Block) -> Option<&'static str> {
        if self.block != block {
            Some("It holds the contents of another block.")
        } else if self.level >= LEVELS {
            Some("Its level is impossible.")
        } else if self.count > self.layout().capacity || (self.level > 0 && self.count == 0) {
            Some("Its number of entries is impossible.")
        } else if self.stamp > 0 && (self.right < FIXED_BLOCKS || self.right == block) {
            Some("Its right link is impossible.")
        } else if self.counter > u64::MAX / 2 {
            Some("Its counter is impossible.")
        } else {
            None
        }
    }

    fn layout(&self) -> Layout {
        Layout::of(self.tree, self.level)
    }

    pub(super) fn is_full<S: Store>(&self) -> bool {
        self.count >= capacity::<S>(self.tree, self.level)
    }

    pub fn write(&self, page: &mut Page) {
        set_field(page, 0, &MARK.to_le_bytes());
        set_field(page, 2, &[self.tree as u8, self.level]);
        set_field(page, COUNT_AT, &(self.count as u32).to_le_bytes());
        set_field(page, 8, &self.block.to_le_bytes());
        set_field(page, 12, &self.right.to_le_bytes());
        set_field(page, 16, &self.stamp.to_le_bytes());
        set_field(page, 24, &self.counter.to_le_bytes());
    }

    /// Calls `set` with the offset and the bytes of each field of an entry.
    #[inline]
    fn encode(&self, slot: usize, entry: &Entry, mut set: impl FnMut(usize, &[u8])) {
        let layout = self.layout();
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
    pub(super) fn replacing(&self, slot: usize, entry: &Entry) -> Patch {
        let mut patch = Patch::default();
        self.encode(slot, entry, |at, bytes| patch.set(at, bytes));
        patch
    }

    /// The change that adds an entry to a page that has room.
    pub(super) fn appending(&self, entry: &Entry) -> Patch {
        let mut patch = self.replacing(self.count, entry);
        patch.set(COUNT_AT, &(self.count as u32 + 1).to_le_bytes());
        patch
    }

    /// Writes a whole page. Unused slots are zeros, so that no deleted row lingers.
    pub(super) fn fill(mut self, page: &mut Page, entries: impl IntoIterator<Item = Entry>) {
        page.fill(0);
        self.count = 0;
        for entry in entries {
            self.encode(self.count, &entry, |at, bytes| set_field(page, at, bytes));
            self.count += 1;
        }
        self.write(page);
    }
}

/// A page's entries, copied out so that its lock can go. Its buffers serve page after page.
pub(super) struct Node {
    pub header: Header,
    /// Column after column, each as long as there are entries.
    coordinates: Vec<f32>,
    blocks: Vec<Block>,
    offsets: Vec<u16>,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            header: Header::new(Tree::Points, 0, 0),
            coordinates: Vec::new(),
            blocks: Vec::new(),
            offsets: Vec::new(),
        }
    }
}

impl Node {
    pub fn load(&mut self, page: &Page, header: Header) -> Result<()> {
        self.load_targets(page, header)?;
        let layout = header.layout();
        self.coordinates.reserve(layout.coordinates * header.count);
        for number in 0..layout.coordinates {
            let values = column(page, layout.column(number), header.count);
            self.coordinates
                .extend(values.iter().map(|&bytes| f32::from_le_bytes(bytes)));
        }
        let sound = if self.holds_positions() {
            let [xs, ys, zs] = self.positions().0;
            let squares = xs
                .iter()
                .zip(ys)
                .zip(zs)
                .map(|((x, y), z)| x * x + y * y + z * z);
            every(squares, |square| (square - 1.0).abs() <= SPHERE_TOLERANCE)
        } else {
            let (min, max) = self.coordinates.split_at(self.coordinates.len() / 2);
            every(min.iter().zip(max), |(&min, &max)| {
                (-COORDINATE_LIMIT <= min) & (min <= max) & (max <= COORDINATE_LIMIT)
            })
        };
        if !sound {
            return Err(damaged(
                header.block,
                "An entry has impossible coordinates.",
            ));
        }
        Ok(())
    }

    /// Loads where the entries lead, and not their boxes.
    pub fn load_targets(&mut self, page: &Page, header: Header) -> Result<()> {
        let layout = header.layout();
        self.header = header;
        self.coordinates.clear();
        self.blocks.clear();
        self.offsets.clear();
        let blocks = column(page, layout.blocks(), header.count);
        self.blocks
            .extend(blocks.iter().map(|&bytes| u32::from_le_bytes(bytes)));
        let sound = if header.level == 0 {
            let offsets = column(page, layout.offsets(), header.count);
            self.offsets
                .extend(offsets.iter().map(|&bytes| u16::from_le_bytes(bytes)));
            // The server takes the last block number as an order to extend the table.
            every(&self.blocks, |&block| block != Block::MAX)
                && every(&self.offsets, |offset| {
                    offset.wrapping_sub(1) < OFFSET_LIMIT
                })
        } else {
            self.offsets.resize(header.count, 0);
            every(&self.blocks, |&block| {
                (block >= FIXED_BLOCKS) & (block != header.block)
            })
        };
        if !sound {
            return Err(damaged(header.block, "An entry has an impossible address."));
        }
        Ok(())
    }

    #[inline]
    fn column(&self, number: usize) -> &[f32] {
        &self.coordinates[number * self.header.count..][..self.header.count]
    }

    pub fn holds_positions(&self) -> bool {
        self.header.tree == Tree::Points && self.header.level == 0
    }

    pub fn positions(&self) -> PositionColumns<'_> {
        PositionColumns(from_fn(|axis| self.column(axis)))
    }

    #[inline]
    pub fn boxes(&self) -> BoxColumns<'_> {
        BoxColumns {
            min: from_fn(|axis| self.column(axis)),
            max: from_fn(|axis| self.column(3 + axis)),
        }
    }

    #[inline]
    pub fn target(&self, slot: usize) -> RowId {
        RowId {
            block: self.blocks[slot],
            offset: self.offsets[slot],
        }
    }

    pub fn targets(&self) -> impl DoubleEndedIterator<Item = RowId> + ExactSizeIterator {
        let pairs = self.blocks.iter().zip(&self.offsets);
        pairs.map(|(&block, &offset)| RowId { block, offset })
    }

    #[inline]
    pub fn entry(&self, slot: usize) -> Entry {
        let target = self.target(slot);
        let corner =
            |first| from_fn(|axis| self.coordinates[(first + axis) * self.header.count + slot]);
        let extent = match self.header.layout().coordinates {
            0 => placeless(target),
            3 => extent::at(corner(0)),
            _ => Box3 {
                min: corner(0),
                max: corner(3),
            },
        };
        Entry { extent, target }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        (0..self.header.count).map(|slot| self.entry(slot))
    }
}

/// Like `all`, but without the early exit that would keep it from vector instructions.
#[inline]
fn every<T>(values: impl IntoIterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    values
        .into_iter()
        .fold(true, |all, value| all & test(value))
}
