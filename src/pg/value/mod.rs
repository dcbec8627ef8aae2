//! Datums of the type `geodetic`, and the text and bytes that go in and out of its functions.

pub mod datum;
mod expanded;
pub mod text;
mod toasted;

pub use datum::{Detoasted, detoast, header, stored_size, varlena_of};
pub use expanded::plain_form;
pub use text::{from_utf8, to_utf8};
pub use toasted::Toasted;
