//! WKT, WKB, GeoJSON and encoded polylines, in and out.

mod ewkb;
pub mod polyline;
mod read;
pub mod write;

pub use read::{
    Feature, for_each_feature, parse_geojson, parse_hex_point, parse_text, parse_wkb, read_geojson,
    read_text, read_wkb,
};
