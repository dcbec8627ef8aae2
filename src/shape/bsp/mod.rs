//! The BSP tree of a large shape.

pub mod build;
pub mod directory;
pub mod piece;
pub mod sieve;
pub mod slices;
pub mod tree;
