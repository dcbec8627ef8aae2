//! The type `geodetic` and the functions that make and read its values.

mod access;
mod aggregate;
mod compare;
mod datum;
mod formats;
mod io;
mod make;
mod measure;
mod postgis;
mod text;
mod toasted;

pub use aggregate::finish_aggregate;
pub use datum::{Detoasted, detoast, header, stored_size, varlena_of};
pub use make::of_array;
pub use postgis::{is_acceptable, settle_conversions};
pub use text::{from_utf8, to_utf8};
pub use toasted::Toasted;
