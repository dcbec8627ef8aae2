//! Input: WKT, WKB and GeoJSON, as people and programs really write them.
//!
//! A form that could mean two things is an error that names the cause. No parser recurses or
//! allocates by a count before the count has been held against the input's length and the limits.

mod escaped;
mod features;
mod geojson;
mod hex;
mod json;
mod text;
mod wkb;
mod wkt;

pub use features::{Feature, for_each_feature};
pub use hex::parse_hex_point;
pub use wkb::parse_wkb;

use crate::error::Result;
use crate::geometry::{Options, Value};

/// Reads WKT, EWKT, hex WKB, hex EWKB, escaped WKB or GeoJSON, whichever `input` is.
pub fn parse_text(input: &str, options: Options) -> Result<Value> {
    if escaped::is_escaped(input) {
        return parse_wkb(&escaped::decode(input)?, options);
    }
    let text = text::tidy(input)?;
    if text.trim_ascii_start().starts_with('{') {
        geojson::parse(&text, options)
    } else if let Some(digits) = hex::digits(&text) {
        parse_wkb(&hex::decode(&text, digits)?, options)
    } else {
        wkt::parse(&text, options)
    }
}

/// Reads a GeoJSON geometry, bare or in a Feature.
pub fn parse_geojson(input: &str, options: Options) -> Result<Value> {
    geojson::parse(&text::tidy(input)?, options)
}
