//! The SQL functions that make new shapes from old ones.

mod buffer;
mod cluster;
mod flat;
mod grid;
mod lines;
mod outline;
mod overlay;
