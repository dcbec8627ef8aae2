//! Every function and operator follows from the matrices in `pg_test_data/relations.tsv`.

use crate::scans::METHODS;
use crate::support::{self, Sql};

const CASES: &str = "
CREATE TABLE given (name text, a geodetic, b geodetic, m text);
\\copy given FROM 'pg_test_data/relations.tsv' (HEADER)
CREATE VIEW cases AS
  SELECT * FROM given UNION ALL
  SELECT name || ', swapped', b, a, regexp_replace(m, '(.)(.)(.)(.)(.)(.)(.)(.)(.)', '\\1\\4\\7\\2\\5\\8\\3\\6\\9')
  FROM given;";

/// Each call, and the OGC's definition of it as a test of the matrix `m`.
const DEFINITIONS: [(&str, &str); 19] = [
    ("ST_Relate(a, b)", "m"),
    ("ST_Relate(a, b, m)", "true"),
    ("ST_Relate(a, b, 't*f**f***')", "m ~ '^[^F].F..F'"),
    ("ST_Intersects(a, b)", "m !~ '^FF.FF'"),
    ("a @@ b", "m !~ '^FF.FF'"),
    ("ST_Disjoint(a, b)", "m ~ '^FF.FF'"),
    ("ST_Covers(a, b)", "m ~ 'FF.$'"),
    ("a @> b", "m ~ 'FF.$'"),
    ("ST_CoveredBy(a, b)", "m ~ '^..F..F'"),
    ("a <@ b", "m ~ '^..F..F'"),
    ("ST_Contains(a, b)", "m ~ '^[^F].....FF'"),
    ("ST_Within(a, b)", "m ~ '^[^F].F..F'"),
    ("ST_ContainsProperly(a, b) AND a @>> b", "m ~ '^[^F]..FF.FF'"),
    ("b <<@ a", "m ~ '^[^F]..FF.FF'"),
    ("ST_Touches(a, b) AND a -|- b", "m ~ '^F' AND m !~ '^FF.FF'"),
    ("ST_Equals(a, b) AND a ~= b", "m ~ '^..F..FFF'"),
    ("a && b OR NOT a @@ b", "true"),
    ("geodetic_relate(a, b, 'AnyInteract')", "m !~ '^FF.FF'"),
    (
        "geodetic_relation(a, b)",
        "CASE WHEN m ~ '^..F..FFF' THEN 'equal' WHEN m ~ '^FF.FF' THEN 'disjoint' WHEN m ~ '^F' THEN 'touch'
              WHEN m ~ '^.FF.FF' THEN 'inside' WHEN m ~ '^...FF.FF' THEN 'contains'
              WHEN m ~ '^..F..F' THEN 'coveredby' WHEN m ~ 'FF.$' THEN 'covers' ELSE 'overlap' END",
    ),
];

#[test]
fn each_case_gives_its_matrix_and_all_that_follows() {
    let mut db = support::database();
    db.psql(CASES);
    assert!(db.value::<i64>("SELECT count(*) FROM cases") >= 66);
    for method in METHODS {
        db.run(&format!("SET atoll.pruning = {method}"));
        for (call, definition) in DEFINITIONS {
            let wrong = db.text(&format!(
                "SELECT name FROM cases WHERE ({call}) IS DISTINCT FROM ({definition})"
            ));
            assert_eq!(wrong, "", "{call} under {method}");
        }
    }
}

#[test]
fn overlaps_and_crosses_mind_dimensions() {
    let mut db = support::database();
    let square = "POLYGON((0 0,4 0,4 4,0 4,0 0))";
    for (a, b, overlaps_and_crosses) in [
        (square, "POLYGON((2 2,6 2,6 6,2 6,2 2))", "t|f"),
        (square, "LINESTRING(2 2,6 2)", "f|t"),
        (square, "LINESTRING(1 1,2 2)", "f|f"),
        (square, "MULTIPOINT(1 1,9 9)", "f|t"),
        ("LINESTRING(0 0,4 0)", "LINESTRING(2 0,6 0)", "t|f"),
        ("LINESTRING(0 0,4 0)", "LINESTRING(2 -1,2 1)", "f|t"),
        ("MULTIPOINT(1 1,2 2)", "MULTIPOINT(2 2,3 3)", "t|f"),
    ] {
        for (a, b) in [(a, b), (b, a)] {
            let query = format!(
                "SELECT ST_Overlaps('{a}'::geodetic, '{b}'), ST_Crosses('{a}'::geodetic, '{b}')"
            );
            assert_eq!(db.text(&query), overlaps_and_crosses, "{query}");
        }
    }
}
