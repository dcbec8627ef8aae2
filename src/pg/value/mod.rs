//! The type `geodetic` and the functions that make and read its values.

mod datum;

pub use datum::{Detoasted, detoast, header};
