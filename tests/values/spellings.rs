//! Input as people save and type it gives the same value as the clean form.

use atoll::formats::write::{Dialect, to_wkt};

use crate::shapes::parse;
use crate::support::{self, Sql};

#[track_caller]
fn all_read_as(ewkt: &str, spellings: &[&str]) {
    for spelling in spellings {
        let written = to_wkt(&parse(spelling).view(), Dialect::Extended, 15).unwrap();
        assert_eq!(written, ewkt, "{spelling:?}");
    }
}

#[test]
fn wkt() {
    all_read_as(
        "SRID=4326;POINT(12.5 -7)",
        &[
            "point(12.5 -7)",
            "\u{feff}Point\t(\r\n12.5\u{a0}\u{2212}7\u{202f})\r\n",
            "POINT(+1.25e1 -7.)",
            "POINT (.125E+2   -07.000)",
            " srid = 4326 ; POINT(12.5 -7) ",
            "SRID=0;POINT(12.5 -7)",
            "POINT(-347.5 -7)",
        ],
    );
    all_read_as(
        "SRID=4326;MULTIPOINT(1 2,3 4)",
        &[
            "MULTIPOINT(1 2,3 4)",
            "multipoint ((1 2), (3 4))",
            "MULTIPOINT(1 2,(3 4))",
        ],
    );
    all_read_as(
        "SRID=4326;POINT(1 2 3)",
        &[
            "POINT Z (1 2 3)",
            "POINTZ(1 2 3)",
            "pointz (1 2 3)",
            "POINT(1 2 3)",
        ],
    );
    all_read_as(
        "SRID=4326;POINTM(1 2 3)",
        &["POINT M (1 2 3)", "POINTM(1 2 3)"],
    );
    all_read_as(
        "SRID=4326;POINT(1 2 3 4)",
        &["POINT ZM(1 2 3 4)", "PointZm(1 2 3 4)", "POINT(1 2 3 4)"],
    );
    all_read_as(
        "SRID=4326;POLYGON EMPTY",
        &[
            "polygon  empty",
            "010300000000000000",
            "01030000000100000000000000",
        ],
    );
}

#[test]
fn longitudes_wrap_and_rounding_errors_are_clamped() {
    all_read_as(
        "SRID=4326;LINESTRING(-170 90,0 0,180 -45,-180 -90,0 1)",
        &["LINESTRING(190 90.00000000005,360 0,180.00000000005 -45,-180 -90,-360.00000000005 1)"],
    );
    all_read_as(
        "SRID=4326;POLYGON((-180 80,-60 80,60 80,180 80))",
        &["POLYGON((-180 80,300 80,60 80,180 80))"],
    );
}

#[test]
fn hex() {
    all_read_as(
        "SRID=4326;POINT(1 2)",
        &[
            "0101000020E6100000000000000000F03F0000000000000040",
            "\\x0101000020e6100000000000000000f03f0000000000000040",
            "0x0101000000000000000000F03F0000000000000040",
            "\u{feff} 00000000013FF00000000000004000000000000000\r\n",
            "0020000001000010E63FF0000000000000\n4000000000000000",
        ],
    );
    all_read_as(
        "SRID=4326;POINT(1 2 3)",
        &[
            "01E9030000000000000000F03F00000000000000400000000000000840",
            "00000003E93FF000000000000040000000000000004008000000000000",
            "0101000080000000000000F03F00000000000000400000000000000840",
        ],
    );
    // Members may have another byte order than their collection, and may repeat its SRID.
    all_read_as(
        "SRID=4326;MULTIPOINT(1 2,EMPTY)",
        &[
            "0104000000020000000020000001000010E63FF000000000000040000000000000000101000000000000000000F8FF000000000000F87F",
        ],
    );
}

#[test]
fn geojson() {
    all_read_as(
        "SRID=4326;POINT(12.5 -7)",
        &[
            r#"{"coordinates": [12.5, -7], "type": "Point"}"#,
            r#"{"TYPE": "POINT", "Coordinates": [1.25e1, -7.0]}"#,
            "\u{feff}{\r\n\t\"type\":\u{a0}\"Point\", \"coordinates\": [12.5, \u{2212}7]}\r\n",
            r#"{"type": "Point", "bbox": [0, 0, 1, 1], "Type": "town", "x": {"coordinates": 1}, "coordinates": [12.5, -7]}"#,
            r#"{"type": "Point", "coordinates": [12.5, -7], "crs": null}"#,
            r#"{"type": "Point", "coordinates": [12.5, -7], "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}}"#,
            r#"{"type": "Point", "coordinates": [12.5, -7], "crs": {"type": "EPSG", "properties": {"code": 4326}}}"#,
            r#"{"geometry": {"type": "Point", "coordinates": [12.5, -7]}, "properties": {"type": "Polygon"}, "type": "Feature"}"#,
        ],
    );
    all_read_as(
        "SRID=4269;LINESTRING(1 2 0,3 4 5,6 7 8)",
        &[
            r#"{"type":"LineString","coordinates":[[1,2],[3,4,5],[6,7,8,9]],"crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::4269"}}}"#,
        ],
    );
    all_read_as(
        "SRID=4326;POLYGON EMPTY",
        &[
            r#"{"type":"Polygon","coordinates":[]}"#,
            r#"{"type":"Polygon","coordinates":[[]]}"#,
        ],
    );
}

#[test]
fn every_way_in_takes_them() {
    let mut db = support::database();
    let json = r#"'{"type": "Point", "coordinates": [12.5, -7]}'"#;
    let ways = [
        "'\u{feff}point(12.5\u{a0}\u{2212}7)'::geodetic".to_owned(),
        "geodetic_from_text('POINT(12.5 -7)')".into(),
        "geodetic_from_wkb('\\x00000000014029000000000000c01c000000000000')".into(),
        "'\\x00000000014029000000000000c01c000000000000'::bytea::geodetic".into(),
        "point(12.5, -7)::geodetic".into(),
        format!("geodetic_from_geojson({json})"),
        format!("geodetic_from_geojson({json}::json)"),
        format!("geodetic_from_geojson({json}::jsonb)"),
        format!("{json}::json::geodetic"),
        format!("{json}::jsonb::geodetic"),
    ];
    for way in ways {
        assert_eq!(
            db.text(&format!("SELECT ST_AsText({way})")),
            "POINT(12.5 -7)"
        );
    }
}

#[test]
fn a_database_that_is_not_utf8() {
    let mut db = support::database();
    let name = format!("{}_latin", db.name());
    db.run(&format!(
        "CREATE DATABASE {name} ENCODING 'LATIN1' TEMPLATE template0"
    ));
    let mut latin = support::shared_server().open(&name);
    latin.run("CREATE EXTENSION atoll");
    assert_eq!(
        latin.text("SELECT ST_AsText('POINT(1\u{a0}2)'::geodetic)"),
        "POINT(1 2)"
    );
    let feature = r#"{"type": "Feature", "id": "Åland", "properties": {"n": "Jyväskylä"}}"#;
    let query = format!("SELECT id, properties ->> 'n' FROM geodetic_features('{feature}')");
    assert_eq!(latin.text(&query), "Åland|Jyväskylä");
    let error = latin.fails("SELECT 'PÖINT(1 1)'::geodetic", "22P02");
    assert!(error.detail().unwrap().contains("P\\u{d6}INT"), "{error}");
}
