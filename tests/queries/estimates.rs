//! Row estimates follow the window's real area and the distance.

use crate::scans;
use crate::support::{Database, Sql};

#[track_caller]
fn assert_within_factor(db: &mut Database, factor: f64, query: &str) {
    let plan = db.text(&format!("EXPLAIN SELECT * FROM {query}"));
    let estimate: f64 = plan
        .split("rows=")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    let actual = db
        .value::<i64>(&format!("SELECT count(*) FROM {query}"))
        .max(1) as f64;
    assert!(
        estimate < actual * factor && actual < estimate * factor,
        "{estimate} for {actual} rows: {query}"
    );
}

/// Rows scattered around real places. The sample takes them all, so the estimates are repeatable.
fn fixes() -> Database {
    let mut db = scans::indexed_test_data();
    db.run(
        "SET max_parallel_workers_per_gather = 0; SELECT setseed(0.5);
         CREATE TABLE fixes AS
         SELECT geodetic_point(ST_X(g) + (random() - random()) / 8, greatest(-90, ST_Y(g) + (random() - random()) / 8)) AS g
         FROM places, generate_series(1, 20);
         INSERT INTO fixes SELECT NULL FROM generate_series(1, 4000);
         CREATE INDEX ON fixes USING atoll (g); ANALYZE",
    );
    db
}

#[test]
fn windows_and_distances_are_estimated_within_a_factor_of_two() {
    let mut db = fixes();
    for center in ["'POINT(24.94 60.17)'", "'POINT(28.05 -26.2)'"] {
        for miles in [25, 100, 400, 1000] {
            let window = format!("ringed({center}, {miles} * 1609.344)");
            assert_within_factor(&mut db, 2.0, &format!("fixes WHERE g <@ {window}"));
            assert_within_factor(
                &mut db,
                2.0,
                &format!("fixes WHERE ST_Contains({window}, g)"),
            );
            assert_within_factor(&mut db, 2.0, &format!("fixes WHERE g && {window}"));
            assert_within_factor(
                &mut db,
                2.0,
                &format!("fixes WHERE ST_Disjoint(g, {window})"),
            );
        }
        for kilometres in [20, 100, 2000, 15_000] {
            assert_within_factor(
                &mut db,
                2.0,
                &format!("fixes WHERE ST_DWithin(g, {center}, {kilometres}000)"),
            );
        }
    }
    assert_within_factor(
        &mut db,
        2.0,
        "shores WHERE g @@ ringed('POINT(21.6 60.3)', 40000)",
    );
}

#[test]
fn a_large_hole_lowers_the_estimate() {
    let mut db = fixes();
    let ring = |metres| format!("ST_ExteriorRing(geodetic_circle('POINT(25 62)', {metres}))");
    let band = format!(
        "ST_MakePolygon({}, ARRAY[{}])",
        ring(500_000),
        ring(350_000)
    );
    assert_within_factor(&mut db, 2.0, &format!("fixes WHERE g <@ {band}"));
}

#[test]
fn joins_are_estimated_from_both_columns() {
    let mut db = fixes();
    for metres in [5_000, 50_000] {
        assert_within_factor(
            &mut db,
            3.0,
            &format!("places p JOIN fixes f ON ST_DWithin(p.g, f.g, {metres})"),
        );
    }
    assert_within_factor(&mut db, 3.0, "countries c JOIN fixes f ON c.g @> f.g");
}

#[test]
fn a_new_analysis_replaces_the_old_one() {
    let mut db = scans::database();
    db.run("CREATE TABLE t (g geodetic); BEGIN");
    for lon in [10, 50, 90] {
        db.run(&format!(
            "DELETE FROM t; INSERT INTO t SELECT geodetic_point({lon} + i % 30 / 30.0, i / 900.0) FROM generate_series(1, 900) i;
             ANALYZE t"
        ));
        assert_within_factor(
            &mut db,
            1.5,
            &format!("t WHERE ST_DWithin(g, 'POINT({lon} 0)', 300000)"),
        );
    }
}

#[test]
fn columns_with_nothing_to_learn_can_be_analysed() {
    let mut db = scans::database();
    db.run(
        "CREATE TABLE t AS SELECT NULL::geodetic AS a, 'POINT EMPTY'::geodetic AS b, 'POINT(1 1)'::geodetic AS c,
           geodetic_box(-180, -90, 180, 90) AS d FROM generate_series(1, 5000); ANALYZE t",
    );
    assert_within_factor(
        &mut db,
        2.0,
        "t WHERE c @@ geodetic_circle('POINT(1 1)', 100)",
    );
    assert_within_factor(&mut db, 2.0, "t WHERE d @> 'POINT(1 1)'");
    assert_within_factor(&mut db, 6.0, "t WHERE b @@ 'POINT(1 1)'");
}
