//! A value prepared for two questions: where is this point, and which edges are near this arc?
//!
//! What belongs to a [`Shape`]:
//!
//! - Its *area* is what lies inside some shell and in none of that shell's holes, each ring read
//!   by the even-odd rule. Rings may cross, touch, overlap and have no extent.
//! - A place on a ring is interior if area is all around it, and boundary otherwise.
//! - Away from area and rings, a place where an odd number of lines end is boundary, and any
//!   other place on a line or at a point is interior.
//!
//! `README.md` beside this file draws the BSP tree through which a large shape answers.

mod bsp;
mod chain;
mod outline;
mod prepared;
mod rings;
mod search;
mod stored;
mod way;

pub use bsp::build::Grain;
pub use bsp::slices::Source;
pub use chain::{ChainId, Edge, Element, Run};
pub use outline::{Chain, Outline};
pub use prepared::Shape;
pub(crate) use rings::Rings;
pub(crate) use search::nearest::Node;
pub use stored::{Unpacked, is_worth_packing, pack};
