//! The questions that a shape answers. Each is written once, over the runs of a leaf: a small
//! shape acts as a single leaf.

mod edges;
mod locate;
pub mod lone;
pub mod nearest;
mod runs;
