//! The constants of extended WKB, and of the mark that we put before it.

// Bits of the type word.
pub const HAS_Z: u32 = 1 << 31;
pub const HAS_M: u32 = 1 << 30;
pub const HAS_SRID: u32 = 1 << 29;

/// Starts a value that has flipped rings, where WKB has its byte order. [`NO_TYPE`], a count and
/// that many ring numbers follow, each a little-endian `u32`, and then the EWKB.
pub const MARK: u8 = b'F';

/// Some readers ignore a bad byte order. This is no type to any of them, in either order, so they
/// refuse the value and cannot take the wrong side. The mark of 0.1.0 lacks it.
pub const NO_TYPE: [u8; 4] = [0x78, 0, 0, 0x78];

/// The mark in EWKT, as in `FLIPPED=1,3;SRID=4326;MULTIPOLYGON(…)`.
pub const MARK_WORD: &str = "FLIPPED";
