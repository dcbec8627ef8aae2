//! Web maps: vector tiles cut straight from whole shapes, and H3's cells.
//!
//! `README.md` beside this file follows a shape on its way into a tile.

mod clip;
mod crossings;
mod draw;
mod frame;
pub mod h3;
mod layer;
mod patches;
mod plane;
mod polygons;
mod stitch;
mod tile;
mod trace;

pub use draw::{Drawing, draw};
pub use frame::Frame;
pub use layer::{Layer, Property};
pub use tile::Tile;
