//! The SQL functions that make new shapes from old ones.

mod cluster;
mod everyday;
mod extent;
mod feature;
mod overlay;
