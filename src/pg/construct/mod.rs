//! The SQL functions that make new shapes from old ones.

mod overlay;
