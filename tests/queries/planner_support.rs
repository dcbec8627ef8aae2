//! Functions reach the index as operators do, however the window is given.

use crate::scans::{self, Scan, conditions};
use crate::support::{self, Sql};

#[track_caller]
fn assert_exact_index_condition(plan: &str) {
    assert!(
        plan.contains("places_g_idx") && plan.contains("Index Cond"),
        "{plan:.2000}"
    );
    assert!(
        !plan.contains("Filter: st_") && !plan.contains("Filter: geodetic_"),
        "{plan:.2000}"
    );
}

#[test]
fn any_form_of_window_gets_the_index_with_no_hints() {
    let mut db = scans::indexed_test_data();
    db.run("CREATE TABLE zones AS SELECT 1 AS id, geodetic_circle('POINT(24.9 60.2)', 9000) AS zone; ANALYZE zones");
    for window in [
        "geodetic_circle('POINT(24.9 60.2)', 9000)",
        "(SELECT zone FROM zones)",
    ] {
        for condition in conditions("g", window) {
            assert_exact_index_condition(
                &db.explain(&format!("SELECT name FROM places WHERE {condition}")),
            );
        }
    }
    for condition in conditions("g", "zone") {
        assert_exact_index_condition(&db.explain(&format!(
            "SELECT name FROM zones JOIN places ON {condition}"
        )));
    }
    db.run("SET plan_cache_mode = force_generic_plan");
    for condition in conditions("g", "$1") {
        db.run(&format!(
            "PREPARE q (geodetic) AS SELECT name FROM places WHERE {condition}"
        ));
        assert_exact_index_condition(&db.explain("EXECUTE q ('POINT(24.9 60.2)')"));
        db.run("DEALLOCATE q");
    }
}

#[test]
fn a_bitmap_scan_tests_each_row_once_and_still_rechecks_lossy_pages() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t (id int, g geodetic) WITH (fillfactor = 10);
         INSERT INTO t SELECT i, geodetic_point(i % 100, 0) FROM generate_series(1, 60000) i;
         CREATE INDEX ON t USING atoll (g); ANALYZE t",
    );
    Scan::Bitmap.force(&mut db, "off");
    let query = "SELECT count(id) FROM t WHERE ST_Within(g, geodetic_box(9.5, -1, 69.5, 1))";
    db.run("SELECT atoll_stats_reset()");
    assert_eq!(db.value::<i64>(query), 36_000);
    let candidates: i64 = db.value("SELECT candidates FROM atoll_stats()");
    assert!((36_000..=60_000).contains(&candidates), "{candidates}");

    db.run("SET work_mem = '64kB'");
    let plan = db.text(&format!("EXPLAIN ANALYZE {query}"));
    assert!(
        plan.contains("lossy=") && !plan.contains("Filter"),
        "{plan:.2000}"
    );
    assert_eq!(db.value::<i64>(query), 36_000);
}

#[test]
fn a_distance_or_pattern_may_be_a_parameter() {
    let mut db = scans::indexed_test_data();
    db.run("SET plan_cache_mode = force_generic_plan");
    let window = "geodetic_circle('POINT(24.9 60.2)', 50000)";
    for (kind, condition, arguments) in [
        (
            "float8",
            format!("ST_DWithin(g, {window}, $1)"),
            ["0", "25000", "NULL"],
        ),
        (
            "text",
            format!("ST_Relate({window}, g, $1)"),
            ["'0********'", "'FF*FF****'", "NULL"],
        ),
        (
            "text",
            format!("geodetic_relate({window}, g, $1)"),
            ["'contains'", "'disjoint+touch'", "NULL"],
        ),
    ] {
        let answers = [Scan::Sequential, Scan::Index].map(|scan| {
            scan.force(&mut db, "auto");
            db.run(&format!(
                "DEALLOCATE ALL; PREPARE q ({kind}) AS SELECT sum(id) FROM places WHERE {condition}"
            ));
            scan.assert_used(&mut db, &format!("EXECUTE q ({})", arguments[0]));
            arguments.map(|argument| db.text(&format!("EXECUTE q ({argument})")))
        });
        assert_eq!(answers[0], answers[1], "{condition}");
        assert_ne!(answers[0][0], answers[0][1], "{condition}");
    }
}

#[test]
fn what_an_index_cannot_narrow_stays_a_filter() {
    let mut db = scans::indexed_test_data();
    for condition in [
        "ST_Disjoint(g, 'POINT(1 1)')",
        "ST_Relate(g, 'POINT(1 1)', 'FF*FF****')",
        "ST_DWithin(g, 'POINT(1 1)', id)",
        "ST_DWithin(g, 'POINT(1 1)', random())",
        "ST_Intersects(g, geodetic_circle(g, 5))",
    ] {
        Scan::Sequential.assert_used(
            &mut db,
            &format!("SELECT name FROM places WHERE {condition}"),
        );
    }
}

#[test]
fn a_b_tree_on_the_column_is_not_mistaken_for_ours() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t AS SELECT geodetic_point(i, i) AS g FROM generate_series(1, 80) i;
         CREATE INDEX ON t (g); SET enable_seqscan = off",
    );
    assert_eq!(
        db.value::<i64>(
            "SELECT count(*) FROM t WHERE ST_CoveredBy(g, geodetic_box(0, 0, 10.5, 80))"
        ),
        10
    );
}

#[test]
fn it_works_for_domains_from_a_schema_off_the_search_path() {
    let mut db = support::shared_server().empty_database();
    db.run(
        "CREATE SCHEMA globe; CREATE EXTENSION atoll SCHEMA globe;
         CREATE DOMAIN spot AS globe.geodetic; CREATE DOMAIN metres AS float8;
         CREATE TABLE places AS SELECT i AS id, globe.geodetic_point(i, 0)::spot AS g FROM generate_series(1, 80) i;
         CREATE INDEX ON places USING atoll (g); SET enable_seqscan = off",
    );
    let query =
        "SELECT sum(id) FROM places WHERE globe.ST_DWithin('POINT(9 0)'::spot, g, 120000::metres)";
    assert_exact_index_condition(&db.explain(query));
    assert_eq!(db.value::<i64>(query), 8 + 9 + 10);
}

#[test]
fn a_condition_reads_back_from_its_text() {
    let mut db = support::database();
    let answers = db.text(
        "SELECT 'POINT(0 1)'::geodetic @? condition::text::atoll_condition
         FROM (VALUES (atoll_make_condition('POINT(0 0)', 110600, true)), (atoll_make_condition('POINT(0 0)', 110600, false)),
                      ('within;LINESTRING(0 0,0 2)')) made (condition)",
    );
    // A degree of latitude here is 110,574 m on the spheroid and 111,195 m on the sphere.
    assert_eq!(answers, "t\nf\nt");
}

#[test]
fn our_estimators_are_harmless_on_other_operators() {
    let mut db = support::database();
    db.run(
        "CREATE OPERATOR === (LEFTARG = int, RIGHTARG = int, FUNCTION = int4eq,
           RESTRICT = atoll_restriction_selectivity, JOIN = atoll_join_selectivity);
         CREATE TABLE t AS SELECT generate_series(1, 9) AS i; ANALYZE t",
    );
    assert_eq!(
        db.value::<i64>("SELECT count(*) FROM t a, t b WHERE a.i === 3 AND a.i === b.i"),
        1
    );
}
