//! Output, byte for byte as PostGIS writes the same `geography`.
//!
//! Only the extended forms can carry the mark. The others refuse a value that has it.

mod geojson;
mod number;
mod wkb;
mod wkt;

pub use geojson::{Crs, GeoJsonStyle, to_geojson};
pub use number::ALL_DIGITS;
pub use wkb::{ByteOrder, to_wkb};
pub use wkt::to_wkt;

use crate::error::{Error, Result, SqlState};
use crate::geometry::Geometry;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The OGC's and ISO's form, which has no SRID.
    Standard,
    /// PostGIS's EWKB and EWKT.
    Extended,
}

/// The numbers of the flipped rings, counted from 1 through the whole value.
fn mark(geometry: &Geometry, dialect: Dialect) -> Result<Vec<u32>> {
    let mut flipped = Vec::new();
    if !geometry.is_marked() {
        return Ok(flipped);
    }
    let mut rings = 0;
    geometry.for_each_path(|path| {
        rings += u32::from(path.role.is_ring());
        if path.is_flipped {
            flipped.push(rings);
        }
    })?;
    match (dialect, flipped.first()) {
        (Dialect::Standard, Some(ring)) => Err(Error::new(
            SqlState::INVALID_PARAMETER,
            "this format cannot say which side of the globe the polygon encloses",
        )
        .with_detail(format!(
            "Ring {ring} encloses the larger side, and would be read back as the smaller."
        ))
        .with_hint("Use ST_AsEWKT, ST_AsEWKB or the type's own output, which keep the side.")),
        _ => Ok(flipped),
    }
}
