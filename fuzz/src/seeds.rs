//! Sound inputs for the fuzzer to start from.

use atoll::formats;
use atoll::formats::write::{self, ByteOrder, Crs, Dialect, GeoJsonStyle};
use atoll::geometry::{Options, Value};
use atoll::rtree::{self, Key, MemoryStore, RowId};
use atoll::sphere::{LonLat, Position};

const SAMPLES: &str = include_str!("../../tests/values/stored_values.tsv");
const RELATIONS: &str = include_str!("../../pg_test_data/relations.tsv");

fn column(table: &str, number: usize) -> impl Iterator<Item = &str> {
    table
        .lines()
        .skip(1)
        .filter_map(move |line| line.split('\t').nth(number))
}

fn texts() -> impl Iterator<Item = &'static str> {
    column(SAMPLES, 0).chain(column(RELATIONS, 1))
}

pub fn values() -> impl Iterator<Item = Value> {
    texts().map(|text| formats::parse_text(text, Options::default()).unwrap())
}

fn after_options(input: impl AsRef<[u8]>) -> Vec<u8> {
    [&[0], input.as_ref()].concat()
}

pub fn wkt() -> Vec<Vec<u8>> {
    let others = [
        "0101000020E6100000000000000000F03F0000000000000040",
        "MultiPointZ,4269",
    ];
    texts().chain(others).map(after_options).collect()
}

pub fn wkb() -> Vec<Vec<u8>> {
    let forms = [
        (Dialect::Extended, ByteOrder::Little),
        (Dialect::Standard, ByteOrder::Big),
    ];
    let written = values().flat_map(|value| {
        forms.map(|(dialect, order)| write::to_wkb(&value.view(), dialect, order))
    });
    written.flatten().map(after_options).collect()
}

pub fn geojson() -> Vec<Vec<u8>> {
    let style = GeoJsonStyle {
        places: 9,
        has_bbox: false,
        crs: Crs::ShortUnlessWgs84,
    };
    let geometries = values().flat_map(|value| write::to_geojson(&value.view(), style));
    let wrapped = geometries.flat_map(|geometry| {
        let feature =
            format!(r#"{{"type":"Feature","id":"a","properties":{{}},"geometry":{geometry}}}"#);
        let collection = format!(r#"{{"features":[{feature}],"type":"FeatureCollection"}}"#);
        [geometry, feature, collection]
    });
    wrapped.map(after_options).collect()
}

pub fn stored() -> Vec<Vec<u8>> {
    values().map(|value| value.bytes().to_vec()).collect()
}

pub fn pairs() -> Vec<Vec<u8>> {
    let pairs = column(RELATIONS, 1).zip(column(RELATIONS, 2));
    let written = pairs.map(|(a, b)| after_options(format!("{a}\n{b}")));
    written
        .chain([vec![2, 0, 2, 0, 0x00, 0x04, 0x40, 0, 1, 0, 0x11, 0x44]])
        .collect()
}

pub fn numbers() -> Vec<Vec<u8>> {
    let calls: [&[f64]; 4] = [
        &[1.0, 2.0, 3.0, 4.0],
        &[-180.0, -90.0, 180.0, 90.0],
        &[0.0, 90.0, 1e7],
        &[1.0, 2.0, 2e7],
    ];
    calls
        .map(|call| {
            call.iter()
                .flat_map(|number| number.to_le_bytes())
                .collect()
        })
        .into()
}

/// An index of a few rows, and one whose points have split their root.
pub fn pages() -> Vec<Vec<u8>> {
    let index = |rows: u16| {
        let store: &MemoryStore = &MemoryStore::new(16);
        rtree::create(store);
        for offset in 1..=rows {
            let position =
                Position::of(LonLat::new(f64::from(offset) / 4.0, f64::from(offset % 80)));
            let key = match offset % 16 {
                1 => Key::Shape(position.bounds()),
                2 => Key::Empty,
                3 => Key::Null,
                _ => Key::Point(position),
            };
            rtree::insert(store, key, RowId { block: 0, offset }, &[]).unwrap();
        }
        store.to_bytes()
    };
    vec![index(8), index(600)]
}
