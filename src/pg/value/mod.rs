//! The type `geodetic` and the functions that make and read its values.

mod access;
mod aggregate;
mod compare;
mod datum;
mod formats;
mod io;
mod make;
mod measure;
mod text;

pub use datum::{detoast, header};
pub use text::to_utf8;
