//! `geodetic_features` reads whole files, and its errors name the feature.

use crate::support::{self, Sql};

const FEATURES: [&str; 3] = [
    r#"{"type": "Feature", "id": "a\"b", "properties": {"name": "Pyhäjärvi − 1 000"}, "geometry": {"type": "Point", "coordinates": [1, 2]}}"#,
    r#"{"geometry": null, "id": 7, "properties": null, "type": "Feature"}"#,
    r#"{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}"#,
];
const ROWS: &str =
    "a\"b|Pyhäjärvi − 1 000|SRID=4326;POINT(1 2)\n7||\n||SRID=4326;LINESTRING(1 2,3 4)\n";

fn collection(features: &[&str]) -> String {
    format!(
        "{{\"features\": [\n{}\n], \"name\": \"x\", \"type\": \"FeatureCollection\"}}",
        features.join(",\n")
    )
}

#[test]
fn every_layout_of_a_file_loads_from_psql() {
    let db = support::database();
    let layouts = [
        collection(&FEATURES),
        format!(
            "\u{feff}{}\r\n",
            collection(&FEATURES).replace('\n', "\r\n")
        ),
        FEATURES.join("\n"),
        FEATURES
            .map(|feature| format!("\u{1e}{feature}\n\n"))
            .concat(),
        format!("{}\n{}", collection(&FEATURES[..2]), FEATURES[2]),
        format!("[{}]", FEATURES.join(",")),
    ];
    let file = db.scratch("features.json");
    for layout in layouts {
        std::fs::write(&file, &layout).unwrap();
        let script = format!(
            "\\set file `cat {}`\nSELECT id, properties ->> 'name', ST_AsEWKT(g) FROM geodetic_features(:'file')",
            file.display()
        );
        assert_eq!(db.psql(&script), ROWS, "{layout}");
    }
}

#[test]
fn options_and_the_crs_reach_every_feature() {
    let mut db = support::database();
    let polygon = r#"{"type": "Polygon", "coordinates": [[[0, 50], [0, 60], [40, 50], [0, 50]]]}"#;
    let file = collection(&[polygon]).replace(
        "\"name\": \"x\"",
        r#""crs": {"properties": {"name": "EPSG:4258"}}"#,
    );
    let query = format!(
        "SELECT ST_SRID(g), ST_NPoints(g) > 100, ST_Area(g) > 4e14 FROM geodetic_features('{file}', oriented => true, planar => true)"
    );
    assert_eq!(db.text(&query), "4258|t|t");
    assert_eq!(
        db.text(&format!(
            "SELECT count(*) FROM geodetic_features('{}')",
            collection(&[])
        )),
        "0"
    );
}

#[test]
fn an_error_names_the_feature() {
    let mut db = support::database();
    let faults = [
        (
            r#"{"type": "Feature", "id": "x9", "geometry": {"type": "Point", "coordinates": [1, 99]}}"#,
            "feature 3, with id \"x9\". At line",
        ),
        (
            r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1 2]}}"#,
            "feature 3. At line",
        ),
        (
            r#"{"type": "Feature", "id": 4, "properties": {"a": "\u0000"}}"#,
            "feature 3, with id 4.",
        ),
        (r#"{"type": "Feature", "id": "\u0000"}"#, "feature 3"),
        (r#"{"type": "Feature", "coordinates": [1, 2]}"#, "feature 3"),
        ("17", "feature 3"),
    ];
    for (fault, place) in faults {
        let features = [FEATURES[0], FEATURES[1], fault, FEATURES[2]];
        for file in [collection(&features), features.join("\n")] {
            let error = db.fails(&format!("SELECT geodetic_features('{file}')"), "22");
            assert!(error.detail().unwrap().contains(place), "{error}");
        }
    }
    db.fails(
        r#"SELECT geodetic_features('{"type": "FeatureCollection", "Feature": [{}]}')"#,
        "22",
    );
}

#[test]
fn what_failed_exports_leave_is_refused() {
    let mut db = support::database();
    let blank = db.fails("SELECT geodetic_features(' ')", "22P02");
    assert!(blank.message().contains("blank"));
    let feature = r#"{"type": "Feature", "properties": {"height": NaN}}"#;
    let nan = db.fails(&format!("SELECT geodetic_features('{feature}')"), "22P02");
    assert!(nan.hint().unwrap().contains("NaN"));
}
