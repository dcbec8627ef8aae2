//! Readers of the files that `scripts/bench.sh` fetches. `pg_test_data/README.md` credits them.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::cache;
use super::shape::Shape;

fn read(name: &str) -> Vec<u8> {
    let path = cache().join("sources").join(name);
    std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn features<P: DeserializeOwned>(name: &str) -> impl Iterator<Item = (P, Shape)> + use<P> {
    #[derive(Deserialize)]
    struct Collection<P> {
        features: Vec<Feature<P>>,
    }
    #[derive(Deserialize)]
    struct Feature<P> {
        properties: P,
        geometry: Shape,
    }
    let collection: Collection<P> = serde_json::from_slice(&read(name)).unwrap();
    let features = collection.features.into_iter();
    features.map(|feature| (feature.properties, feature.geometry))
}

/// Each country's land, by its three-letter code.
pub fn countries() -> impl Iterator<Item = (String, Shape)> {
    features::<HashMap<String, String>>("map.geo.json")
        .map(|(properties, shape)| (properties["A3"].clone(), shape))
}

pub fn counties() -> impl Iterator<Item = Shape> {
    features::<IgnoredAny>("counties.json").map(|(_, shape)| shape)
}

#[derive(Deserialize)]
pub struct Place {
    pub geonameid: u32,
    pub name: String,
    countrycode: String,
    longitude: f64,
    latitude: f64,
}

impl Place {
    pub fn position(&self) -> [f64; 2] {
        [self.longitude, self.latitude]
    }
}

/// Country by country, as GeoNames lists them.
pub fn places() -> Vec<Place> {
    let by_id: HashMap<String, Place> = serde_json::from_slice(&read("cities500.json")).unwrap();
    let mut places: Vec<Place> = by_id.into_values().collect();
    places.sort_by(|a, b| (&a.countrycode, a.geonameid).cmp(&(&b.countrycode, b.geonameid)));
    places
}

/// The islands and lakes of under a million square kilometres.
pub fn shores() -> Vec<Shape> {
    let coordinates = read("gshhs_f.dat");
    let directory = String::from_utf8(read("gshhsmeta_f.dat")).unwrap();
    let shore = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let area: f64 = fields[1].parse().unwrap();
        let [offset, length] = [5, 6].map(|field| fields[field].parse::<usize>().unwrap());
        let (numbers, _) = coordinates[offset..offset + length].as_chunks::<4>();
        let (positions, _) = numbers.as_chunks::<2>();
        let ring = positions
            .iter()
            .map(|pair| pair.map(|x| f32::from_le_bytes(x).into()));
        (area < 1e6).then(|| Shape::Polygon(vec![ring.collect()]))
    };
    directory.lines().filter_map(shore).collect()
}
