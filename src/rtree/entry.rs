//! What the index holds: a key and a row's address.

use super::extent;
use super::store::Block;
use crate::sphere::{Box3, Position};

/// One index is four trees, so that each leaf has one layout and no verdict on a box can reach a
/// row that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tree {
    Points = 0,
    Shapes = 1,
    Empties = 2,
    Nulls = 3,
}

impl Tree {
    pub const ALL: [Self; 4] = [Self::Points, Self::Shapes, Self::Empties, Self::Nulls];

    /// Roots never move.
    pub const fn root(self) -> Block {
        self as Block + 1
    }

    /// Whether the tree's boxes are places on the globe.
    pub fn is_spatial(self) -> bool {
        matches!(self, Self::Points | Self::Shapes)
    }
}

/// What is indexed of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Point(Position),
    Shape(Box3),
    Empty,
    Null,
}

impl Key {
    pub fn tree(self) -> Tree {
        match self {
            Self::Point(_) => Tree::Points,
            Self::Shape(_) => Tree::Shapes,
            Self::Empty => Tree::Empties,
            Self::Null => Tree::Nulls,
        }
    }
}

/// A row's address in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowId {
    pub block: Block,
    /// From 1.
    pub offset: u16,
}

/// An entry of any page. That of an inner page names its child in `target.block`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    /// Both corners are the same for a point.
    pub extent: Box3,
    pub target: RowId,
}

/// An entry with its [extras](super::ranges).
pub(super) type Row<'a> = (Entry, &'a [u8]);

impl Entry {
    pub fn row(key: Key, row: RowId) -> Self {
        let extent = match key {
            Key::Point(position) => extent::at(position.0),
            Key::Shape(bounds) => bounds,
            Key::Empty | Key::Null => placeless(row),
        };
        Self {
            extent,
            target: row,
        }
    }

    pub fn downlink(extent: Box3, block: Block) -> Self {
        Self {
            extent,
            target: RowId { block, offset: 0 },
        }
    }
}

/// A row without a place is filed by its table block, so that it goes through the same code, and
/// leaves refill as the table's blocks do.
pub(super) fn placeless(row: RowId) -> Box3 {
    extent::at([row.block as f32 / Block::MAX as f32, 0.0, 0.0])
}
