//! A page's entries, copied out and checked.

use std::array::from_fn;

use super::entry::{Entry, Row, RowId, Tree, placeless};
use super::extent;
use super::filter::{BoxColumns, PositionColumns};
use super::page::{FIXED_BLOCKS, Header, IS_DEAD, coordinates};
use super::ranges::{Columns, KeyTest};
use super::store::{Block, Page, damaged};
use crate::error::Result;
use crate::sphere::Box3;

/// Boxes stay within the unit cube but for their margins.
const COORDINATE_LIMIT: f32 = 2.0;

/// Rounding moves a position's squared length from 1 by under 4e-7. Most damage moves it further.
const SPHERE_TOLERANCE: f32 = 1e-6;

/// No table block has more line pointers.
const OFFSET_LIMIT: u16 = 2048;

fn column<const N: usize>(page: &Page, at: usize, count: usize) -> &[[u8; N]] {
    page[at..at + N * count].as_chunks().0
}

/// A page's entries, copied out so that its lock can go. Its buffers serve page after page.
#[derive(Clone)]
pub(super) struct Node {
    pub header: Header,
    /// Column after column, each as long as there are entries.
    coordinates: Vec<f32>,
    blocks: Vec<Block>,
    offsets: Vec<u16>,
    /// Entry after entry.
    extras: Vec<u8>,
    /// The slots that [`Node::sift`] keeps.
    kept: Vec<u16>,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            header: Header::new(Tree::Points, 0, 0, Columns::default()),
            extras: Vec::new(),
            kept: Vec::new(),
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
        self.extras.clear();
        self.extras
            .extend_from_slice(&page[layout.extras..][..layout.width * header.count]);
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
                    (offset & !IS_DEAD).wrapping_sub(1) < OFFSET_LIMIT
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

    /// Drops the entries that fail a test, and perhaps those that are marked dead.
    pub fn sift(&mut self, tests: &[KeyTest], skips_dead: bool) {
        let has_dead = skips_dead && !every(&self.offsets, |offset| offset & IS_DEAD == 0);
        if tests.is_empty() && !has_dead {
            return;
        }
        let Header {
            columns,
            level,
            count,
            ..
        } = self.header;
        let (width, mut kept) = (columns.width(level), std::mem::take(&mut self.kept));
        kept.clear();
        kept.extend(
            (0..count as u16)
                .filter(|&slot| !has_dead || self.offsets[usize::from(slot)] & IS_DEAD == 0),
        );
        for test in tests {
            kept.retain(|&slot| {
                test.may_pass(
                    columns,
                    level,
                    &self.extras[width * usize::from(slot)..][..width],
                )
            });
        }
        if kept.len() < count {
            self.keep(&kept);
        }
        self.kept = kept;
    }

    /// A copy with only some slots, which must rise.
    pub fn only(&self, slots: &[u16]) -> Self {
        let mut copy = self.clone();
        copy.keep(slots);
        copy
    }

    #[inline]
    fn keep(&mut self, slots: &[u16]) {
        let (count, width) = (
            self.header.count,
            self.header.columns.width(self.header.level),
        );
        gather(&mut self.coordinates, count, slots);
        gather(&mut self.blocks, count, slots);
        gather(&mut self.offsets, count, slots);
        for (place, &slot) in slots.iter().enumerate() {
            let from = width * usize::from(slot);
            self.extras.copy_within(from..from + width, width * place);
        }
        self.header.count = slots.len();
    }

    #[inline]
    pub fn extras(&self, slot: usize) -> &[u8] {
        let width = self.header.columns.width(self.header.level);
        &self.extras[width * slot..][..width]
    }

    pub fn all_extras(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.header.count).map(|slot| self.extras(slot))
    }

    /// An entry as it is stored, with any mark.
    #[inline]
    pub fn row(&self, slot: usize) -> Row<'_> {
        let target = RowId {
            block: self.blocks[slot],
            offset: self.offsets[slot],
        };
        (
            Entry {
                target,
                ..self.entry(slot)
            },
            self.extras(slot),
        )
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.header.count).map(|slot| self.row(slot))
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
            offset: self.offsets[slot] & !IS_DEAD,
        }
    }

    pub fn targets(&self) -> impl DoubleEndedIterator<Item = RowId> + ExactSizeIterator {
        let pairs = self.blocks.iter().zip(&self.offsets);
        pairs.map(|(&block, &offset)| RowId {
            block,
            offset: offset & !IS_DEAD,
        })
    }

    #[inline]
    pub fn entry(&self, slot: usize) -> Entry {
        let target = self.target(slot);
        let corner =
            |first| from_fn(|axis| self.coordinates[(first + axis) * self.header.count + slot]);
        let extent = match coordinates(self.header.tree, self.header.level) {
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

/// Keeps some slots of each column of `count` values.
fn gather<T: Copy>(values: &mut Vec<T>, count: usize, kept: &[u16]) {
    let mut len = 0;
    for start in (0..values.len()).step_by(count) {
        for &slot in kept {
            values[len] = values[start + usize::from(slot)];
            len += 1;
        }
    }
    values.truncate(len);
}
