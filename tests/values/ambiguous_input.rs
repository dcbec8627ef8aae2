//! What is malformed or could mean two things is an error that gives the place and the remedy.

use atoll::formats::write::{ByteOrder, Dialect, to_wkb};
use atoll::formats::{parse_text, parse_wkb};
use atoll::geometry::Options;

use crate::shapes::{any_ewkt, parse};
use crate::support::{self, Sql};

/// The input, and words of the error's message, of its detail and of its hint.
const REFUSED: &[[&str; 4]] = &[
    ["", "blank", "character 1", "NULL"],
    [
        "60.17, 24.94",
        "bare numbers",
        "character 1",
        "POINT(longitude latitude)",
    ],
    ["46.5 7.2", "bare numbers", "character 1", "geodetic_point"],
    ["(60.17,24.94)", "bare numbers", "character 1", "POINT("],
    [
        "POINT(24,94 60,17)",
        "one number",
        "character 9",
        "decimal comma",
    ],
    [
        "POINT(24 60,17)",
        "one vertex",
        "character 12",
        "decimal comma",
    ],
    [
        "POINT(24.94, 60.17)",
        "one number",
        "character 12",
        "a space between",
    ],
    [
        "LINESTRING(24,5 60,5, 25,5 61,5)",
        "one number",
        "character 14",
        "decimal comma",
    ],
    [
        "POINT(24.94° 60.17°)",
        "not a number",
        "character 7",
        "decimal degrees",
    ],
    [
        "POINT(1-2 3)",
        "not a number",
        "character 7",
        "decimal degrees",
    ],
    ["POINT(1 2) x", "after its end", "character 12", "one value"],
    [
        "POINT(1 2",
        "expected \")\"",
        "end of the input",
        "cut short",
    ],
    [
        "\"POINT(1 2)\"",
        "expected the name",
        "character 1",
        "quotation",
    ],
    [
        "LINESTRING(1 2\n3 4 5 6)",
        "four numbers",
        "line 2",
        "comma",
    ],
    [
        "LINESTRING(1 2,3 4 5)",
        "XY and XYZ",
        "character 16",
        "same ordinates",
    ],
    [
        "POINT Z (1 2)",
        "XYZ and XY",
        "character 10",
        "same ordinates",
    ],
    [
        "CIRCULARSTRING(0 0,1 1,2 0)",
        "not a kind",
        "character 1",
        "ST_CurveToLine",
    ],
    [
        "LINESTRING(1 2)",
        "one vertex",
        "character 11",
        "two vertices",
    ],
    [
        "POLYGON((0 0,1 0,1 1,0 1))",
        "not closed",
        "ring 1",
        "Repeat the first",
    ],
    [
        "POLYGON((0 0,9 0,0 9,0 0),(1 1,2 2,1 1))",
        "fewer than 4",
        "ring 2",
        "three corners",
    ],
    [
        "LINESTRING(5 5,10 20,-170 -20)",
        "antipodes",
        "Edge 2",
        "Add a vertex",
    ],
    [
        "LINESTRING(0.1 0.3,-179.9 -0.3)",
        "antipodes",
        "Edge 1",
        "Add a vertex",
    ],
    [
        "LINESTRING(0 90,5 -90)",
        "antipodes",
        "Edge 1",
        "geodetic_box",
    ],
    ["POINT(NaN 2)", "NaN", "character 7", "missing"],
    ["POINT(1 2 1e999)", "infinite", "character 7", "missing"],
    [
        "POINT(35.68 139.69)",
        "latitude 139.69",
        "character 7",
        "swapped",
    ],
    ["POINT(0 90.0011)", "latitude", "character 7", "swapped"],
    ["POINT(1080.01 0)", "longitude", "character 7", "projected"],
    [
        "POINT(385000 6672000)",
        "out of range",
        "character 7",
        "projected",
    ],
    [
        "SRID=3857;POINT(1 2)",
        "SRID 3857",
        "character 6",
        "Transform",
    ],
    [
        "SRID=4267;POINT(1 2)",
        "SRID 4267",
        "character 6",
        "Transform",
    ],
    [
        "0101000020110F0000000000000000F03F0000000000000040",
        "SRID 3857",
        "offset 5",
        "Transform",
    ],
    [
        "0101000000000000000000F87F0000000000000040",
        "NaN",
        "offset 5",
        "missing",
    ],
    [
        "0101000000000000000000F03F00000000000000",
        "too early",
        "offset",
        "cut short",
    ],
    [
        "0101000000000000000000F03F000000000000004000",
        "after its end",
        "offset 21",
        "one value",
    ],
    [
        "0101000000000000000000F03F000000000000004",
        "odd number",
        "character 42",
        "two hex digits",
    ],
    [
        "0101000000000000000000F03G0000000000000040",
        "not a hex digit",
        "character 26",
        "two hex digits",
    ],
    ["0102000000FFFFFFFF", "too early", "4294967295", "cut short"],
    [
        "0103000000FFFFFF7F00000000",
        "too early",
        "2147483647",
        "cut short",
    ],
    [
        "010300000001000000FFFFFFFF",
        "too early",
        "offset",
        "cut short",
    ],
    ["0107000000FFFFFFFF", "too early", "4294967295", "cut short"],
    ["010900000000000000", "type 9", "offset 1", "ST_CurveToLine"],
    [
        "010400000001000000010200000000000000",
        "cannot hold",
        "offset 9",
        "GeometryCollection",
    ],
    ["47500001E6100000", "byte order", "offset 0", "GeoPackage"],
    [
        r#"{"type":"FeatureCollection","features":[]}"#,
        "FeatureCollection",
        "character 1",
        "geodetic_features",
    ],
    [
        r#"{"type":"Point","coordinates":[1,2]} {}"#,
        "after its end",
        "character 38",
        "geodetic_features",
    ],
    [
        r#"{"type":"Feature","geometry":null}"#,
        "no geometry",
        "character 1",
        "NULL",
    ],
    [
        r#"{"type":"Point"}"#,
        "no \"coordinates\"",
        "character 1",
        "looks like",
    ],
    [
        r#"{"type":"Point","coordinates":[1]}"#,
        "a latitude",
        "character 33",
        "looks like",
    ],
    [
        r#"{"type":"Point","coordinates":["1","2"]}"#,
        "string",
        "character 34",
        "looks like",
    ],
    [
        r#"{"type":"Point","coordinates":[24,5, 60,17]}"#,
        "decimal commas",
        "character 31",
        "decimal point",
    ],
    [
        r#"{"type":"Point","coordinates":[1,2],"coordinates":[3,4]}"#,
        "duplicate",
        "character",
        "looks like",
    ],
    [
        r#"{"type":"Polygon","coordinates":[[0,0],[1,0],[0,1],[0,0]]}"#,
        "a position",
        "character 35",
        "looks like",
    ],
    [
        r#"{"type":"Polygon","coordinates":[[],[[0,0],[1,0],[0,1],[0,0]]]}"#,
        "invalid GeoJSON",
        "character",
        "looks like",
    ],
    [
        r#"{"type":"Point","coordinates":[1,2],"crs":{"properties":{"name":"EPSG:3067"}}}"#,
        "EPSG:3067",
        "character 43",
        "Transform",
    ],
    [
        "FLIPPED=2;POLYGON((0 0,1 0,0 1,0 0))",
        "ring 2",
        "1 ring",
        "rising order",
    ],
    ["ÿþP", "UTF-16", "", "UTF-8"],
    ["P", "first character", "", "UTF-16"],
];

#[test]
fn each_error_names_cause_place_and_remedy() {
    let mut db = support::database();
    for [input, message, detail, hint] in REFUSED {
        let error = db.fails(&format!("SELECT $x${input}$x$::geodetic"), "22");
        let parts = [Some(error.message()), error.detail(), error.hint()];
        for (part, words) in parts.into_iter().zip([message, detail, hint]) {
            assert!(
                part.unwrap_or_default().contains(words),
                "{input}: no {words:?} in {error}"
            );
        }
    }
}

#[test]
fn text_given_as_bytes() {
    let mut db = support::database();
    let utf16 = db.fails("SELECT geodetic_from_wkb('\\xfffe50004f00')", "22P03");
    assert!(utf16.message().contains("UTF-16"));
    let hex = db.fails("SELECT geodetic_from_wkb('0101000000')", "22P03");
    assert!(hex.hint().unwrap().contains("as text"));
    db.fails("SELECT geodetic_from_geojson('POINT(1 2)')", "22P02");
}

#[test]
fn no_prefix_of_a_value_is_a_value() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let text = any_ewkt(&mut random);
        let bytes = to_wkb(&parse(&text).view(), Dialect::Extended, ByteOrder::Big).unwrap();
        let of_text = (0..text.len()).map(|len| parse_text(&text[..len], Options::default()));
        let of_bytes = (0..bytes.len()).map(|len| parse_wkb(&bytes[..len], Options::default()));
        for outcome in of_text.chain(of_bytes) {
            assert!(
                outcome.is_err_and(|error| error.state.0.starts_with("22")),
                "{text}"
            );
        }
    }
}

#[test]
fn newer_servers_can_skip_bad_rows() {
    let mut db = support::database();
    if db.value::<i32>("SELECT current_setting('server_version_num')::int") < 160_000 {
        // Version 15 has only our own function for this.
        assert_eq!(
            db.text(
                "SELECT geodetic_input_error('POINT(1 99)'), geodetic_input_error('POINT(1 2)')"
            ),
            "latitude 99.0 is out of range|NULL"
        );
    } else {
        let query = "SELECT sql_error_code, hint LIKE '%swapped%' FROM pg_input_error_info('POINT(1 99)', 'geodetic')";
        assert_eq!(db.text(query), "22003|t");
        assert!(db.value::<bool>("SELECT pg_input_is_valid('POINT(1 2)', 'geodetic(Point)')"));
    }
    db.fails("SELECT 'POINT(1 99)'::geodetic", "22003");
}
