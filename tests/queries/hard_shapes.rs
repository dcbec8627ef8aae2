//! Shapes on which simple methods take quadratic time. At these sizes that would be hours, so a
//! generous timeout tells the difference without timing anything.

use crate::support::{self, Database, Sql, soak};

fn database(shape: &str) -> Database {
    let mut db = support::database();
    let shape = shape.replace("$n", if soak() { "400000" } else { "40000" });
    db.run(&format!(
        "SET statement_timeout = '240s'; CREATE TABLE t AS SELECT {shape} AS g"
    ));
    db
}

/// Long thin teeth on a base, which run diagonally through space so that their boxes overlap.
pub const COMB: &str = "(SELECT ST_MakePolygon(ST_MakeLine(ARRAY(
    SELECT geodetic_point(40 + i / 2 * (2.0 / $n), CASE WHEN i % 4 IN (0, 3) THEN 31 ELSE 50 END)
    FROM generate_series(0, $n - 1) i) || '{POINT(42 30),POINT(40 30),POINT(40 31)}')))";

/// A square spiral, each of whose edges is as long as its turn is wide.
const SPIRAL: &str = "(SELECT ST_MakeLine(ARRAY(
    SELECT geodetic_point(40 + (1 + i) * (9.0 / $n) * (1 - (i + 1) / 2 % 2 * 2), 40 + (1 + i) * (9.0 / $n) * (1 - i / 2 % 2 * 2))
    FROM generate_series(0, $n - 1) i)))";

#[test]
fn a_comb() {
    let mut db = database(COMB);
    let answers = db.text("SELECT ST_Relate(g, g), ST_IsValid(g), geodetic_relation(g, 'LINESTRING(39 40,43 40)') FROM t");
    assert_eq!(answers, "2FFF1FFF2|t|overlap");
}

#[test]
fn a_spiral() {
    let mut db = database(SPIRAL);
    let answers = db.text("SELECT ST_Relate(g, g), ST_Relate(g, 'LINESTRING(40 40,40 60)'), g <-> 'POINT(40 40)' > 0 FROM t");
    assert_eq!(answers, "1FFF0FFF2|0F1FF0102|t");
}

#[test]
fn a_million_repeated_vertices() {
    let mut db = database("('POLYGON((0 0,' || repeat('5 0,', 1000000) || '5 5,0 0))')::geodetic");
    assert_eq!(
        db.text("SELECT ST_Relate(g, 'POLYGON((0 0,5 0,5 5,0 0))'), ST_IsValid(g) FROM t"),
        "2FFF1FFF2|t"
    );
}

#[test]
fn many_equal_points_and_lines() {
    let mut db = database("('MULTIPOINT(' || repeat('5 0,', $n) || '5 5)')::geodetic");
    assert_eq!(
        db.text("SELECT ST_Relate(g, g), ST_Relate(g, 'LINESTRING(0 0,9 0)') FROM t"),
        "0FFFFFFF2|0F0FFF102"
    );
}

#[test]
fn a_hundred_thousand_holes() {
    let mut db = database(
        "ST_MakePolygon('LINESTRING(0 0,9 0,9 9,0 9,0 0)', ARRAY(
           SELECT ST_ExteriorRing(geodetic_circle(geodetic_point(1 + i % 320 / 50.0, 1 + i / 320 / 50.0), 500, 3))
           FROM generate_series(0, 99999) i))",
    );
    assert_eq!(
        db.text("SELECT ST_Relate(g, g), ST_IsValid(g) FROM t"),
        "2FFF1FFF2|t"
    );
    let in_holes_and_between = db.text(
        "SELECT count(*) FILTER (WHERE g @> geodetic_point(x, y)), count(*) FILTER (WHERE g @> geodetic_point(x + 0.01, y))
         FROM t, generate_series(0, 99999) i, LATERAL (VALUES (1 + i % 320 / 50.0, 1 + i / 320 / 50.0)) at (x, y)",
    );
    assert_eq!(in_holes_and_between, "0|100000");
}
