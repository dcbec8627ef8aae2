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
pub use wkb::read_wkb;

use crate::error::Result;
use crate::geometry::{Options, Parsed, Value};

/// Reads WKT, EWKT, hex WKB, hex EWKB, escaped WKB or GeoJSON, whichever `input` is.
pub fn read_text(input: &str, options: Options) -> Result<Parsed> {
    if escaped::is_escaped(input) {
        return read_wkb(&escaped::decode(input)?, options);
    }
    let text = text::tidy(input)?;
    if text.trim_ascii_start().starts_with('{') {
        geojson::parse(&text, options)
    } else if let Some(digits) = hex::digits(&text) {
        read_wkb(&hex::decode(&text, digits)?, options)
    } else {
        wkt::parse(&text, options)
    }
}

/// Reads a GeoJSON geometry, bare or in a Feature.
pub fn read_geojson(input: &str, options: Options) -> Result<Parsed> {
    geojson::parse(&text::tidy(input)?, options)
}

/// [`read_text`], where there is nobody to warn.
pub fn parse_text(input: &str, options: Options) -> Result<Value> {
    read_text(input, options).map(|parsed| parsed.value)
}

/// [`read_wkb`], where there is nobody to warn.
pub fn parse_wkb(input: &[u8], options: Options) -> Result<Value> {
    read_wkb(input, options).map(|parsed| parsed.value)
}

/// [`read_geojson`], where there is nobody to warn.
pub fn parse_geojson(input: &str, options: Options) -> Result<Value> {
    read_geojson(input, options).map(|parsed| parsed.value)
}
