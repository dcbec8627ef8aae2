//! Tiles as two other programs read them.

use serde::Deserialize;

use crate::support::{Database, output, repository};

pub type Point = [f64; 2];

#[derive(Debug, Deserialize)]
pub struct Feature {
    pub layer: String,
    pub version: u32,
    pub extent: u32,
    /// Zero if it has none.
    pub id: u64,
    pub properties: serde_json::Value,
    pub dimension: u8,
    pub validity: String,
    /// Each point, line or polygon, as its paths.
    pub parts: Vec<Vec<Vec<Point>>>,
}

impl Feature {
    pub fn paths(&self) -> impl Iterator<Item = &Vec<Point>> {
        self.parts.iter().flatten()
    }

    pub fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.paths().flat_map(|path| path.array_windows().copied())
    }
}

/// Runs the Python of the client tests, and gives what it prints.
pub fn python(db: &Database, arguments: &[&str]) -> String {
    output(db.program(repository("scripts/python.sh")).args(arguments))
}

/// The features of all its layers, whose names must differ, on which GDAL and
/// `mapbox-vector-tile` agree.
pub fn decode(db: &Database, tile: &[u8]) -> Vec<Feature> {
    let file = db.scratch("tile.mvt");
    std::fs::write(&file, tile).unwrap();
    let printed = python(db, &["tests/maps/decode.py", file.to_str().unwrap()]);
    let feature = |line| serde_json::from_str(line).unwrap();
    printed.lines().map(feature).collect()
}
