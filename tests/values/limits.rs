//! Nesting and size are bounded for every way of making a value, and below the bounds awkward
//! shapes load.

use atoll::formats::parse_text;
use atoll::geometry::Options;

use crate::shapes::parse;
use crate::support::{self, Sql};

fn nested(depth: usize) -> [String; 3] {
    let wrap =
        |before: &str, core: &str, after: &str| before.repeat(depth) + core + &after.repeat(depth);
    [
        wrap("GEOMETRYCOLLECTION(", "POINT(1 2)", ")"),
        wrap(
            "010700000001000000",
            "0101000000000000000000F03F0000000000000040",
            "",
        ),
        wrap(
            r#"{"type":"GeometryCollection","geometries":["#,
            r#"{"type":"Point","coordinates":[1,2]}"#,
            "]}",
        ),
    ]
}

#[test]
fn nesting() {
    let [wkt, hex, json] = nested(32).map(|text| parse(&text));
    assert!(wkt == hex && hex == json && wkt.view().whole().is_ok());
    for text in [33, 50_000].into_iter().flat_map(nested) {
        assert_eq!(
            parse_text(&text, Options::default()).unwrap_err().state.0,
            "54000"
        );
    }
    let brackets = format!(
        r#"{{"type":"Point","coordinates":{}}}"#,
        "[".repeat(1_000_000)
    );
    assert_eq!(
        parse_text(&brackets, Options::default())
            .unwrap_err()
            .state
            .0,
        "22P02"
    );
    let deepest = &nested(32)[0];
    support::database().fails(
        &format!("SELECT ST_Collect(ARRAY['{deepest}'::geodetic])"),
        "54000",
    );
}

#[test]
fn size() {
    let mut db = support::database();
    db.run("CREATE TABLE t AS SELECT ('LINESTRING(' || repeat('0 0,', 999999) || '0 0)')::geodetic AS g");
    let too_large = [
        "geodetic_circle('POINT(0 0)', 1, 20000000)",
        "geodetic_circle('POINT(0 0)', 1, 2147483647)",
        "geodetic_from_text('LINESTRING(' || repeat('-360 45,360 45,', 20000) || '0 0)', planar => true)",
    ];
    for value in too_large {
        db.fails(&format!("SELECT {value}"), "54000");
    }
    let many = "FROM t, generate_series(1, 21)";
    db.fails(&format!("SELECT ST_Collect(g) {many}"), "54000");
    if support::soak() {
        db.fails(&format!("SELECT ST_MakeLine(array_agg(g)) {many}"), "54000");
        db.fails(
            "SELECT ('LINESTRING(' || repeat('0 0,', 20000000) || '0 0)')::geodetic",
            "54000",
        );
        let wide = |count| {
            format!("('LINESTRING(' || repeat('0 0 0 0,', {count}) || '0 0 0 0)')::geodetic")
        };
        db.fails(&format!("SELECT {}", wide(16_383_999)), "54000");
        let largest: i32 = db.value(&format!("SELECT length({}::text)", wide(16_383_998)));
        assert_eq!(largest, 2 * (13 + 32 * 16_383_999));
    }
}

#[test]
fn awkward_shapes_below_the_limits() {
    let repeated = format!(
        "POLYGON(({}180 80,60 80,-60 80,180 80))",
        "180 80,".repeat(1_000_000)
    );
    assert_eq!(parse(&repeated).view().vertex_count(), 1_000_004);
    let turns =
        (0..200_000).map(|step| format!("{} {},", step % 360, f64::from(step) / 1250.0 - 80.0));
    let spiral = format!("POLYGON(({}0 -80))", turns.collect::<String>());
    assert_eq!(parse(&spiral).view().vertex_count(), 200_001);
    let holes = ",(-1 -1,1 -1,0 1,-1 -1)".repeat(100_000);
    let sieve = format!("POLYGON((-9 -9,9 -9,0 9,-9 -9){holes})");
    assert_eq!(parse(&sieve).view().whole().unwrap().count(), 100_001);
}
