//! Exact comparison of shapes on the sphere.
//!
//! Relations use no tolerance and never compute where two edges cross.

mod border;
mod compare;
mod locate;
mod matrix;
mod relation;
mod simple;
mod station;
mod trace;
mod twins;
mod validity;
mod walk;

pub use compare::{holds, holds_for_point, matrix, relationship};
pub use matrix::{Cells, Knowledge, Location, Pattern};
pub use relation::{CONTACT, Relation, Relationship};
pub use simple::is_simple;
pub(crate) use simple::meet_only_at_an_end;
pub use station::Place;
pub(crate) use twins::edges_without_twin;
pub use validity::{Flaw, first_flaw};
pub use walk::{Label, Passage, Walk};
