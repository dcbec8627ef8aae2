//! What a search asks about a page's entries.
//!
//! Entries come a page at a time and column by column, so that one vector instruction tests
//! several. Judging may do geometry and may unwind on a cancel: hold no lock meanwhile.

/// Whether a row, or every row of a subtree, meets a scan's conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Match {
    No = 0,
    Yes = 1,
    /// Only the row itself, or a look at the subtree's children, can tell.
    Maybe = 2,
}

/// Boxes, one slice of equal length for each coordinate.
#[derive(Clone, Copy, Debug)]
pub struct BoxColumns<'a> {
    pub min: [&'a [f32]; 3],
    pub max: [&'a [f32]; 3],
}

/// Positions of single points, one slice of equal length for each coordinate.
#[derive(Clone, Copy, Debug)]
pub struct PositionColumns<'a>(pub [&'a [f32]; 3]);

/// A scan's conditions. Each method fills one answer for each entry. NULL never matches.
pub trait Filter {
    /// Each answer holds for every row whose box lies within that box, EMPTY and NULL aside.
    fn judge_subtrees(&mut self, boxes: BoxColumns, answers: &mut [Match]);

    fn judge_boxes(&mut self, boxes: BoxColumns, answers: &mut [Match]);

    fn judge_positions(&mut self, positions: PositionColumns, answers: &mut [Match]);

    /// The answer for every EMPTY row.
    fn judge_empty(&self) -> Match;

    /// Tells of rows that were accepted with their subtree, for the statistics.
    fn note_subtree_rows(&mut self, rows: usize);
}

/// Distances from the origin of a nearest-neighbour search.
///
/// A *rank* is a lower bound on the squared chord to the entry, cheaper than metres and in the
/// same order.
pub trait Ruler {
    fn rank_boxes(&mut self, boxes: BoxColumns, ranks: &mut [f64]);

    fn rank_positions(&mut self, positions: PositionColumns, ranks: &mut [f64]);

    /// Never above what `<->` gives for a row of that rank, and never falling as the rank rises.
    fn metres(&self, rank: f64) -> f64;
}
