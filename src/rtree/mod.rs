//! An R-tree in pages.

pub mod filter;
