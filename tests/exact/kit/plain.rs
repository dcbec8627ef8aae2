//! Short ways between places, text and values, and geodesics from GeographicLib.

use std::sync::LazyLock;

use atoll::formats::parse_text;
use atoll::geometry::{Options, Value, Vertex};
use atoll::shape::Shape;
use atoll::sphere::{LonLat, Vec3};
use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::figure::{listed, path_text};
use super::globe;

pub fn value(text: &str) -> Value {
    parse_text(text, Options::default()).unwrap()
}

pub fn shape(value: &Value) -> Shape {
    Shape::new(value.view()).unwrap()
}

pub fn line_text(places: impl IntoIterator<Item = LonLat>) -> String {
    format!("LINESTRING{}", path_text(places))
}

pub fn lines_text(lines: &[Vec<LonLat>]) -> String {
    let members = lines.iter().map(|line| path_text(line.clone()));
    format!("MULTILINESTRING{}", listed(members))
}

/// A line whose vertices have M.
pub fn track_text(vertices: impl IntoIterator<Item = (LonLat, f64)>) -> String {
    let texts = vertices
        .into_iter()
        .map(|(at, m)| format!("{} {} {m}", at.lon, at.lat));
    format!("LINESTRING M {}", listed(texts))
}

pub fn paths(value: &Value) -> Vec<Vec<Vertex>> {
    let mut paths = Vec::new();
    (value.view())
        .for_each_path(|path| paths.push(path.coordinates.vertices().collect()))
        .unwrap();
    paths
}

pub fn place(vertex: Vertex) -> LonLat {
    LonLat::new(vertex[0], vertex[1])
}

pub fn metres(a: LonLat, b: LonLat) -> f64 {
    static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);
    WGS84.inverse(a.lat, a.lon, b.lat, b.lon)
}

/// The place at a share of an arc's angle.
pub fn along([from, to]: [LonLat; 2], share: f64) -> LonLat {
    let [a, b]: [Vec3; 2] = [from, to].map(globe::unit);
    match globe::angle(a, b) {
        0.0 => from,
        angle => globe::degrees(a * (angle * (1.0 - share)).sin() + b * (angle * share).sin()),
    }
}

/// The least of a function from 0 to 1, by sampling ever more finely around the best so far.
pub fn least_of(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high, mut least) = (0.0, 1.0, f64::INFINITY);
    for round in 0..18 {
        let count = if round == 0 { 60 } else { 8 };
        let step = (high - low) / f64::from(count);
        let samples = (0..=count).map(|n| low + step * f64::from(n));
        let samples = samples.map(|share| (function(share), share));
        let (found, best) = samples.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        (low, high, least) = (
            (best - step).max(0.0),
            (best + step).min(1.0),
            least.min(found),
        );
    }
    least
}
