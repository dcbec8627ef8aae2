//! The BSP tree of a large shape: great circles cut the globe into convex cells, until each leaf
//! lists few edges. `../README.md` draws it, and `docs/format.md` gives its bytes.
//!
//! Reading trusts nothing. Whatever it returns is safe to compute with, and leads to no more work
//! than the tree has bytes.

pub mod boxes;
pub mod build;
pub mod leaf;
mod page;
pub mod piece;
pub mod slices;
pub mod tree;
mod write;
