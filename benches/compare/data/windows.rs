//! The made windows: regular polygons on the sphere, with holes.

use std::f64::consts::{PI, TAU};

use super::shape::{Ring, Shape, wrap};
use super::sources;

const EARTH_RADIUS_IN_MILES: f64 = 6_371_008.771_415_059 / 1_609.344;

pub const FRANKFURT: [f64; 2] = [8.68, 50.11];
pub const ARCHIPELAGO_SEA: [f64; 2] = [21.6, 60.3];

/// The countries that serve as windows, and so need a twin.
const COUNTRIES: [&str; 7] = ["CAN", "DEU", "FIN", "FRA", "IDN", "NOR", "ZAF"];

/// The numbers of holes that `perforated` windows are stored with.
pub const HOLES: [usize; 4] = [0, 100, 1_000, 10_000];

fn travel([longitude, latitude]: [f64; 2], bearing: f64, miles: f64) -> [f64; 2] {
    let (sin_way, cos_way) = (miles / EARTH_RADIUS_IN_MILES).sin_cos();
    let (sin_start, cos_start) = latitude.to_radians().sin_cos();
    let sin_end = sin_start * cos_way + cos_start * sin_way * bearing.cos();
    let turn = (bearing.sin() * sin_way * cos_start).atan2(cos_way - sin_start * sin_end);
    [
        wrap(longitude + turn.to_degrees()),
        sin_end.asin().to_degrees(),
    ]
}

fn regular(centre: [f64; 2], miles: f64, sides: usize) -> Ring {
    let vertex = |side| travel(centre, TAU * (side % sides) as f64 / sides as f64, miles);
    (0..=sides).map(vertex).collect()
}

/// A 64-gon with five 32-gon holes of 0.15 times its radius, spread evenly at half of it.
pub fn ringed(centre: [f64; 2], miles: f64) -> Shape {
    let mut rings = vec![regular(centre, miles, 64)];
    for hole in 0..5 {
        let middle = travel(centre, TAU * f64::from(hole) / 5.0, miles / 2.0);
        rings.push(regular(middle, 0.15 * miles, 32));
    }
    Shape::Polygon(rings)
}

/// A window of 100 miles whose 32-gon holes, set like a sunflower's seeds, take as much area as a
/// ringed window's. Its shell gains vertices in step with them.
pub fn perforated(centre: [f64; 2], holes: usize) -> Shape {
    let golden_angle = PI * (3.0 - 5f64.sqrt());
    let radius = 15.0 * (5.0 / holes as f64).sqrt();
    let mut rings = vec![regular(centre, 100.0, (8 * holes).max(64))];
    for hole in 0..holes {
        let miles = 88.0 * ((hole as f64 + 0.5) / holes as f64).sqrt();
        let middle = travel(centre, golden_angle * hole as f64, miles);
        rings.push(regular(middle, radius, 32));
    }
    Shape::Polygon(rings)
}

pub fn perforated_id([longitude, latitude]: [f64; 2], holes: usize) -> String {
    format!("{holes} holes at {longitude} {latitude}")
}

pub fn twin_id(id: &str) -> String {
    format!("twin of {id}")
}

/// The rows of the table `windows`.
pub fn stored() -> Vec<(String, Shape)> {
    let mut rows = Vec::new();
    for (id, shape) in sources::countries() {
        if COUNTRIES.contains(&id.as_str()) {
            rows.push((twin_id(&id), shape.twin()));
        }
    }
    for centre in [FRANKFURT, ARCHIPELAGO_SEA] {
        for holes in HOLES {
            let (id, shape) = (perforated_id(centre, holes), perforated(centre, holes));
            rows.push((twin_id(&id), shape.twin()));
            rows.push((id, shape));
        }
    }
    rows
}
