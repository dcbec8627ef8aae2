//! Exact comparison of shapes on the sphere.
//!
//! A [`Shape`] is a value prepared for comparing. What belongs to it:
//!
//! - Its *area* is what lies inside some shell and in none of that shell's holes, each ring read
//!   by the even-odd rule. Rings may cross, touch, overlap and have no extent.
//! - A place on a ring is interior if area is all around it, and boundary otherwise.
//! - Away from area and rings, a place where an odd number of lines end is boundary, and any
//!   other place on a line or at a point is interior.
//!
//! Relations use no tolerance and never compute where two edges cross. Distances are rounded.

mod border;
mod compare;
mod contacts;
mod distance;
mod groups;
mod hierarchy;
mod locate;
mod lone;
mod matrix;
mod nearest;
mod partition;
mod relation;
mod shape;
mod station;
mod trace;
mod validity;

pub use compare::{holds, holds_for_point, matrix, relationship};
pub use distance::{Metric, Reach, closest_point, distance, within};
pub use matrix::{Cells, Knowledge, Location, Pattern};
pub use relation::{CONTACT, Relation, Relationship};
pub use shape::{Element, Path, Shape};
pub use validity::{Flaw, first_flaw};
