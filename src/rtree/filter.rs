//! What a search asks about a page's entries.
//!
//! Entries come a page at a time and column by column, so that one vector instruction tests
//! several. Judging may do geometry and may unwind on a cancel: hold no lock meanwhile.

pub use crate::prune::page::{BoxColumns, Filter, Match, PositionColumns, Ruler};
