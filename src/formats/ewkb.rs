//! The constants of extended WKB, and of the mark that we put before it.

// Bits of the type word.
pub const HAS_Z: u32 = 1 << 31;
pub const HAS_M: u32 = 1 << 30;
pub const HAS_SRID: u32 = 1 << 29;

/// Starts a value that has flipped rings. A count and that many ring numbers follow, each a
/// little-endian `u32`, and then the EWKB. It stands where WKB has its byte order, so that a
/// reader that knows nothing of it refuses the value and cannot take the wrong side.
pub const MARK: u8 = b'F';

/// The mark in EWKT, as in `FLIPPED=1,3;SRID=4326;MULTIPOLYGON(…)`.
pub const MARK_WORD: &str = "FLIPPED";
