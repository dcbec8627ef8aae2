//! The planner could choose a plan that does several times the work of the best.

use crate::support::{self, Database, Sql};
use crate::{NODE, agree};

/// Thirty trips for each building, both indexed.
fn trips_and_buildings() -> Database {
    let mut db = support::database();
    db.run(
        "SELECT setseed(0.5);
         CREATE TABLE trips AS SELECT id, geodetic_point(360 * random() - 180, 120 * random() - 50) AS g
           FROM generate_series(1, 60000) id;
         CREATE TABLE buildings AS SELECT id, geodetic_circle(g, 300, 5) AS g FROM trips WHERE id <= 2000;
         CREATE INDEX of_trips ON trips USING atoll (g);
         CREATE INDEX of_buildings ON buildings USING atoll (g)",
    );
    db.run("VACUUM ANALYZE");
    db
}

#[test]
fn a_join_searches_once_for_each_row_of_its_small_side() {
    let mut db = trips_and_buildings();
    // A tenth of the usual rows must still tempt the planner to a parallel scan of the large side.
    db.run("SET min_parallel_table_scan_size = '800kB'; SET parallel_setup_cost = 100");
    for on in [
        "ST_DWithin(t.g, b.g, 500)",
        "ST_Within(t.g, b.g)",
        "t.g @@ b.g",
    ] {
        let plan = db.explain(&format!(
            "SELECT b.id, count(*) FROM buildings b JOIN trips t ON {on} GROUP BY 1"
        ));
        assert!(plan.contains("of_trips") && !plan.contains(NODE), "{plan}");
    }
    let plan = db.explain(
        "SELECT count(b.id) FROM trips t LEFT JOIN buildings b ON b.g @> t.g WHERE t.id <= 20",
    );
    assert!(plan.contains("of_buildings"), "{plan}");
}

#[test]
fn a_lookup_for_each_row_adds_no_b_tree() {
    let mut db = support::database();
    db.run(
        "SELECT setseed(0.5);
         CREATE TABLE pings AS SELECT id, id % 200 AS tenant, geodetic_point(100 * random(), 50 + random()) AS g
           FROM generate_series(1, 20000) id;
         CREATE TABLE fences AS SELECT id, tenant, geodetic_circle(g, 500, 5) AS g FROM pings;
         CREATE INDEX by_place ON fences USING atoll (g);
         CREATE INDEX by_tenant ON fences (tenant);
         ANALYZE",
    );
    for page_cost in [1.1, 4.0] {
        db.run(&format!("SET random_page_cost = {page_cost}"));
        let plan = db.explain("SELECT ARRAY(SELECT id FROM fences f WHERE f.tenant = p.tenant AND f.g @@ p.g) FROM pings p");
        assert!(
            plan.contains("by_place") && !plan.contains("by_tenant"),
            "{plan}"
        );
    }
}

#[test]
fn a_cheap_filter_runs_before_a_test_for_touching() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE cells AS SELECT 20 * x + y AS id, geodetic_box(x, y, x + 1, y + 1) AS g
           FROM generate_series(0, 19) x, generate_series(0, 19) y;
         ANALYZE",
    );
    let query = "SELECT count(*) FROM cells a JOIN cells b ON a.id < b.id AND ST_Touches(a.g, b.g)";
    db.run("SELECT atoll_stats_reset()");
    let pairs = 2 * 20 * 19 + 2 * 19 * 19;
    assert_eq!(db.value::<i64>(query), pairs);
    assert!(db.value::<i64>("SELECT exact FROM atoll_stats()") < 2 * pairs);
    agree(&mut db, query);
}
