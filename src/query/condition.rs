//! What a query asks, and the one table from verdict to answer.
//!
//! A verdict fixes part of the DE-9IM matrix, and each relation's own patterns say whether that
//! part is enough. So no relation has a rule of its own that could disagree with the exact step.

use crate::measure::Reach;
use crate::prune::Verdict;
use crate::relate::Location::{Exterior, Interior};
use crate::relate::{CONTACT, Cells, Knowledge, Relation};

/// A question about two values, in that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    BoxesOverlap,
    Relation(Relation),
    Within(Reach),
}

/// What is known of a row without reading its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Empty,
    OfDimension(u8),
    /// An index entry with a box: anything but EMPTY.
    Unread,
}

impl Row {
    pub fn of(dimension: Option<u8>) -> Self {
        dimension.map_or(Self::Empty, Self::OfDimension)
    }
}

impl Condition {
    #[inline]
    pub fn reversed(self) -> Self {
        match self {
            Self::Relation(relation) => Self::Relation(relation.reversed()),
            symmetric => symmetric,
        }
    }

    #[inline]
    pub fn reach(&self) -> Option<&Reach> {
        match self {
            Self::Within(reach) => Some(reach),
            _ => None,
        }
    }

    /// Whether shapes that are far apart, and not EMPTY, always fail it.
    pub fn needs_nearness(&self) -> bool {
        (0..=2)
            .all(|window| self.answer(Some(window), Verdict::Outside, Row::Unread) == Some(false))
    }

    /// The answer for a window of that dimension, first, and a row with that verdict, second.
    #[inline]
    pub fn answer(&self, window: Option<u8>, verdict: Verdict, row: Row) -> Option<bool> {
        let Self::Relation(relation) = *self else {
            return Some(verdict == Verdict::Inside);
        };
        let answer = |row: Option<u8>| {
            // Only to a bare pattern can a polygon lack an interior.
            let has_interior =
                |dimension| dimension != 2 || !matches!(relation, Relation::Matches(_));
            let interiors = [window, row].map(|dimension| dimension.map(has_interior));
            let known = knowledge(verdict, interiors, row == Some(0));
            relation.answer([window, row].map(Option::unwrap_or_default), known)
        };
        match row {
            Row::Empty => answer(None),
            Row::OfDimension(dimension) => answer(Some(dimension)),
            Row::Unread => {
                answer(Some(2)).filter(|&same| (0..2).all(|d| answer(Some(d)) == Some(same)))
            }
        }
    }
}

/// For the window and the row: whether it surely has an interior, or `None` if it is EMPTY.
#[inline]
fn knowledge(verdict: Verdict, [window, row]: [Option<bool>; 2], row_is_points: bool) -> Knowledge {
    let when = |holds: bool, cells: Cells| if holds { cells } else { Cells::NONE };
    let (found, ruled_out) = match verdict {
        // The circle that holds the row has window to spare all round it.
        Verdict::Inside => (
            Cells::of(Interior, Exterior, 2)
                | when(row == Some(true), Cells::of(Interior, Interior, 0)),
            Cells::spelled(b"...TT.TT."),
        ),
        Verdict::Outside => (
            when(window == Some(true), Cells::of(Interior, Exterior, 0))
                | when(row == Some(true), Cells::of(Exterior, Interior, 0)),
            CONTACT
                | when(window.is_none(), Cells::spelled(b"..T..T..."))
                | when(row.is_none(), Cells::spelled(b"......TT.")),
        ),
    };
    let mut possible = !ruled_out.in_any_dimension();
    if row_is_points {
        possible = possible
            & (Cells::spelled(b"T..T..T..") | Cells::spelled(b"..T..T..T").in_any_dimension());
    }
    Knowledge { found, possible }
}
