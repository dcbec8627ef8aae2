//! Cuts `pg_test_data/` from the benchmark's sources.

use std::fmt::Write;

use super::shape::Shape;
use super::sources;
use crate::support::repository;

const COUNTRIES: [&str; 5] = ["ATA", "FIN", "FJI", "LSO", "ZAF"];

/// West, south, east and north, with longitudes from 0 to 360; and one in how many shores to keep.
const REGIONS: [([f64; 4], usize); 4] = [
    ([18.5, 59.0, 32.5, 70.5], 16),    // Finland
    ([15.0, -48.0, 39.0, -21.0], 1),   // South Africa and its islands
    ([174.0, -22.0, 184.0, -12.0], 2), // Fiji
    ([0.0, -90.0, 360.0, -60.0], 2),   // Antarctica
];

/// Larger shores would take the folder past 5 MB.
const MOST_SHORE_VERTICES: usize = 60;

/// The thinning of shores at this position, if it is in a region.
fn region([longitude, latitude]: [f64; 2]) -> Option<usize> {
    let holds = |[west, south, east, north]: [f64; 4]| {
        (west..=east).contains(&longitude.rem_euclid(360.0)) && (south..=north).contains(&latitude)
    };
    let mut regions = REGIONS.into_iter();
    regions.find_map(|(bounds, thinning)| holds(bounds).then_some(thinning))
}

pub fn cut() {
    let [mut countries, mut places, mut shores] = [const { String::new() }; 3];
    for (id, shape) in sources::countries() {
        if COUNTRIES.contains(&id.as_str()) {
            writeln!(countries, "{id}\t{}", shape.wkt(|x| x.to_string())).unwrap();
        }
    }
    for place in sources::places() {
        if region(place.position()).is_some() {
            let point = Shape::Point(place.position()).wkt(|x| x.to_string());
            let name = place.name.replace('\\', "\\\\");
            writeln!(places, "{}\t{name}\t{point}", place.geonameid).unwrap();
        }
    }
    for (id, shape) in (1usize..).zip(sources::shores()) {
        let ring = &shape.polygons()[0][0];
        let chosen = region(ring[0]).is_some_and(|thinning| id.is_multiple_of(thinning));
        if chosen && ring.len() <= MOST_SHORE_VERTICES {
            // The source has single precision, and more digits would only be noise.
            writeln!(shores, "{id}\t{}", shape.wkt(|x| (x as f32).to_string())).unwrap();
        }
    }
    for (table, rows) in [
        ("countries", countries),
        ("places", places),
        ("shores", shores),
    ] {
        println!(
            "{table}: {} rows, {} bytes",
            rows.lines().count(),
            rows.len()
        );
        std::fs::write(repository(&format!("pg_test_data/{table}.tsv")), rows).unwrap();
    }
}
