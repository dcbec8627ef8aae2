//! `ORDER BY g <-> x` walks the index in the order that sorting gives.

use crate::scans::{self, Scan};
use crate::support::{Database, Sql};

#[track_caller]
fn assert_index_matches_sorting(db: &mut Database, query: &str) {
    let [sorted, walked] = [Scan::Sequential, Scan::Index].map(|scan| {
        scan.force(db, "auto");
        assert_eq!(
            db.explain(query).contains("Order By"),
            scan == Scan::Index,
            "{query}"
        );
        db.text(query)
    });
    assert!(sorted.lines().count() >= 20, "{query}");
    assert_eq!(walked, sorted, "{query}");
}

#[test]
fn the_fifty_nearest_match_brute_force_for_any_kinds() {
    let mut db = scans::indexed_test_data();
    db.run(
        "INSERT INTO places SELECT -i, 'polar', geodetic_point(i * 37 % 360, (90 - i / 50.0) * (i % 2 * 2 - 1))
         FROM generate_series(1, 300) i",
    );
    for origin in [
        "'POINT(24.94 60.17)'",
        "'POINT(0 90)'",
        "'POINT(77 -89.9)'",
        "'POINT(180 -17)'",
        "'POINT(-155.06 -60.17)'",
        "'LINESTRING(15 58,19 66)'",
        "'MULTIPOINT(0 -90,28 -29.5)'",
        "ringed('POINT(21.6 60.3)', 9000)",
        "(SELECT g FROM countries WHERE id = 'LSO')",
    ] {
        for table in ["places", "shores"] {
            for filter in ["true", "id % 3 = 0", "g @@ ringed('POINT(23 61)', 200000)"] {
                let query = format!(
                    "SELECT g <-> {origin} FROM {table} WHERE {filter} ORDER BY 1 LIMIT 50"
                );
                assert_index_matches_sorting(&mut db, &query);
            }
        }
    }
}

#[test]
fn a_lateral_join_finds_each_rows_neighbours() {
    let mut db = scans::indexed_test_data();
    assert_index_matches_sorting(
        &mut db,
        "SELECT p.id, n.metres FROM places p,
           LATERAL (SELECT p.g <-> s.g AS metres FROM shores s ORDER BY 1 LIMIT 3) n
         WHERE p.id % 100 = 0 ORDER BY 1, 2",
    );
}
