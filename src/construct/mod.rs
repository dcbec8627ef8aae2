//! New shapes from old ones.

mod bounds;
mod buffer;
pub mod by_measure;
mod clip;
mod cluster;
mod extract;
mod flat;
pub mod grid;
mod hull;
mod label;
pub mod lines;
mod merge;
mod outline;
mod overlay;
mod rebuild;
mod repair;
mod simplify;
mod sketch;
mod track;
mod wide_hull;

pub use bounds::Extent;
pub use buffer::{Cap, Join, Side, Style, buffer};
pub use clip::clip;
pub use cluster::Rows;
pub use extract::extract;
pub use flat::flatten;
pub use hull::convex_hull;
pub use label::point_on_surface;
pub use merge::merge;
pub use outline::{boundary, is_closed, is_ring, reverse};
pub use overlay::{Input, Operation, combine, make_valid, union_of};
pub use repair::Repair;
pub use simplify::simplify;
pub use track::Track;
