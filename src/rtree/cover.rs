//! The one thing that a downlink promises: its box and key ranges cover every row below it.
//!
//! Writers keep the promise, scans rely on it and the check verifies it, all through [`Cover`].
//! Nothing is promised of the downlinks in between, which may have more room to spare.

use super::entry::{Entry, Row, Tree};
use super::extent;
use super::ranges::{Columns, Extras};
use super::store::Block;
use crate::sphere::{Box3, Position};

/// A box and a range of each key.
#[derive(Clone, Debug)]
pub(super) struct Cover {
    pub extent: Box3,
    pub keys: Extras,
}

impl Cover {
    /// The least that covers some entries of a page at `level`.
    #[inline]
    pub fn of<'a>(
        tree: Tree,
        level: u8,
        columns: Columns,
        entries: impl Iterator<Item = Row<'a>> + Clone,
    ) -> Self {
        let mut extent = extent::around(entries.clone().map(|(entry, _)| entry.extent));
        if tree == Tree::Points && level == 0 {
            // A position is rounded, and its point may lie a little outside.
            extent = Box3 {
                min: Position(extent.min).bounds().min,
                max: Position(extent.max).bounds().max,
            };
        }
        let keys = columns.cover(level, entries.map(|(_, extras)| extras));
        Self { extent, keys }
    }

    /// What a downlink says.
    #[inline]
    pub fn stated((entry, keys): Row) -> Self {
        Self {
            extent: entry.extent,
            keys: Extras::from_slice(keys),
        }
    }

    pub fn downlink(&self, child: Block) -> Row<'_> {
        (Entry::downlink(self.extent, child), &self.keys)
    }

    #[inline]
    pub fn covers(&self, columns: Columns, rows: &Self) -> bool {
        self.extent.contains(&rows.extent) && columns.covers(&self.keys, &rows.keys)
    }

    pub fn grown(&self, columns: Columns, rows: &Self) -> Self {
        Self {
            extent: self.extent.union(&rows.extent),
            keys: columns.grown(&self.keys, &rows.keys),
        }
    }
}
