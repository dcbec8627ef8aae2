//! Datums of the type `geodetic`, and the text and bytes that go in and out of its functions.
//!
//! An argument is read in one of three ways: its [`header`] alone, slices of it through
//! [`Toasted`], or all of it by [`detoast`], which unpacks it. A result is packed only if stored.

pub mod datum;
mod expanded;
pub mod text;
mod toasted;

pub use datum::{Detoasted, detoast, header, stored_size, varlena_of};
pub use expanded::plain_form;
pub use text::{from_utf8, to_utf8};
pub use toasted::Toasted;
