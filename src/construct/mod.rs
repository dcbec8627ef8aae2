//! New shapes from old ones.

mod buffer;
mod overlay;
mod sketch;

pub use buffer::{Cap, Style, buffer};
pub use overlay::{Input, Operation, combine, make_valid, union_of};
