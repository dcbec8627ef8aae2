//! EMPTY arguments answer as in PostGIS `geometry`, by index too.

use crate::scans::Scan;
use crate::support::{self, Sql};

const SHAPES: &str =
    "(VALUES ('POINT EMPTY'), ('POLYGON EMPTY'), ('GEOMETRYCOLLECTION EMPTY'), ('POINT(1 1)'),
    ('LINESTRING(0 0,1 1)'), ('POLYGON((0 0,2 0,2 2,0 0))'))";

#[test]
fn relations_with_empty_agree_with_postgis() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    let relations = [
        "Intersects",
        "Disjoint",
        "Covers",
        "CoveredBy",
        "Contains",
        "Within",
        "ContainsProperly",
        "Touches",
        "Equals",
        "Overlaps",
        "Crosses",
        "Relate",
    ];
    for relation in relations {
        let wrong = db.text(&format!(
            "SELECT a, b FROM {SHAPES} a (a), {SHAPES} b (b)
             WHERE a || b LIKE '%EMPTY%' AND ('{relation}' <> 'Relate' OR a || b NOT LIKE '%COLLECTION%')
               AND ST_{relation}(a::geodetic, b::geodetic) <> ST_{relation}(a::geometry, b::geometry)"
        ));
        assert_eq!(wrong, "", "{relation}");
    }
}

#[test]
fn distances_from_empty_are_null_and_nothing_is_within_them() {
    let mut db = support::database();
    let answers = db.text(
        "SELECT ST_Distance(a, b), a <-> b, geodetic_separation(b, a), ST_ClosestPoint(a, b), ST_DWithin(a, b, 'Infinity'),
                a && b, geodetic_relation(a, b), geodetic_relation(b, b)
         FROM (VALUES ('POINT(1 1)'::geodetic, 'LINESTRING EMPTY'::geodetic)) pair (a, b)",
    );
    assert_eq!(answers, "NULL|NULL|NULL|NULL|f|f|disjoint|equal");
}

#[test]
fn the_index_finds_empty_rows_equal_to_empty() {
    let mut db = support::database();
    db.run(&format!(
        "CREATE TABLE t AS SELECT wkt::geodetic AS g FROM {SHAPES} s (wkt) UNION ALL SELECT NULL;
         CREATE INDEX ON t USING atoll (g)"
    ));
    for scan in Scan::ALL {
        scan.force(&mut db, "auto");
        for (condition, rows) in [
            ("g ~= 'MULTIPOINT EMPTY'", 3),
            ("geodetic_relate('POINT EMPTY', g, 'equal')", 3),
            ("g @@ 'POINT EMPTY'", 0),
            ("g @> 'POINT EMPTY'", 0),
            ("g <@ geodetic_box(-180, -90, 180, 90)", 3),
            ("ST_DWithin(g, 'POINT(50 50)', 'Infinity')", 3),
        ] {
            let query = format!("SELECT count(*) FROM t WHERE {condition}");
            assert_eq!(db.value::<i64>(&query), rows, "{scan:?}: {condition}");
            scan.assert_used(&mut db, &query);
        }
    }
}
