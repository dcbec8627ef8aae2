//! New shapes from old ones.

pub mod buffer;
pub mod cluster;
pub mod flat;
pub mod grid;
pub mod lines;
pub mod outline;
pub mod overlay;
