//! The type `geodetic` and the functions that make and read its values.
