//! A value prepared for two questions: where is this point, and which edges are near this arc?
//!
//! What belongs to a [`Shape`]:
//!
//! - Its *area* is what lies inside some shell and in none of that shell's holes, each ring read
//!   by the even-odd rule. Rings may cross, touch, overlap and have no extent.
//! - A place on a ring is interior if area is all around it, and boundary otherwise.
//! - Away from area and rings, a place where an odd number of lines end is boundary, and any
//!   other place on a line or at a point is interior.

mod contacts;
mod groups;
mod hierarchy;
mod locate;
mod lone;
mod nearest;
mod partition;
mod prepared;
mod rings;

pub(crate) use hierarchy::Node;
pub(crate) use prepared::Edge;
pub use prepared::{Element, Shape, Strand};
pub(crate) use rings::Rings;
