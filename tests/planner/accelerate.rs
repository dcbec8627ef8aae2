//! `atoll.accelerate` could raise a new error, answer one condition in two ways, or open a barrier.

use crate::support::{self, Database, Sql};

/// With the setting on, and 2,000 `places` that have our index.
pub fn accelerated() -> Option<Database> {
    let mut db = support::database_with_postgis()?;
    db.run(
        "CREATE EXTENSION atoll_postgis; SELECT setseed(0.25);
         CREATE TABLE places AS SELECT i AS id, i % 7 AS kind, ST_Point(random() * 3, 50 + random() * 3)::geography AS g
           FROM generate_series(1, 2000) AS i;
         CREATE INDEX ours ON places USING atoll ((g::geodetic)); ANALYZE places; SET atoll.accelerate = on",
    );
    Some(db)
}

pub const NEAR: &str = "ST_DWithin(g, 'POINT(1 51)'::geography, 20000)";

/// A line of one vertex, which atoll refuses.
const REFUSED: &str = "ST_MakeLine(ARRAY[ST_Point(1, 51)])::geography";

/// PostGIS says that the one row of `sites` meets this, and atoll that it does not.
const MEETS: &str = "ST_Intersects(sites.g, 'POINT(0 0)'::geography)";

fn with_sites() -> Option<Database> {
    let mut db = accelerated()?;
    db.run(
        "CREATE TABLE sites (id int PRIMARY KEY, g geography); INSERT INTO sites VALUES (1, 'POINT(0 1e-12)');
         CREATE INDEX ON sites USING atoll ((g::geodetic))",
    );
    Some(db)
}

/// What a statement gives with the setting off and on. Its changes are undone.
fn off_and_on(db: &mut Database, sql: &str) -> [String; 2] {
    ["off", "on"].map(|value| {
        db.text(&format!(
            "BEGIN; SET LOCAL atoll.accelerate = {value}; {sql}; ROLLBACK"
        ))
    })
}

#[track_caller]
fn assert_unchanged(db: &mut Database, sql: &str) {
    let [off, on] = off_and_on(db, sql);
    assert_eq!(on, off, "{sql}");
}

#[test]
fn every_kind_of_statement_gives_one_answer() {
    let Some(mut db) = with_sites() else { return };
    db.run(&format!(
        "CREATE VIEW met AS SELECT * FROM sites WHERE {MEETS}"
    ));
    let changed = "SELECT count(*) FROM sites WHERE id = 2";
    for statement in [
        format!("SELECT count(*) FROM sites WHERE {MEETS}"),
        format!("SET LOCAL enable_seqscan = off; SELECT count(*) FROM sites WHERE {MEETS}"),
        format!(
            "SELECT count(*) FROM sites, LATERAL (VALUES ({MEETS}), (false)) AS v (meets) WHERE meets"
        ),
        format!("SELECT count(*) FROM sites, unnest(ARRAY[{MEETS}]) AS meets WHERE meets"),
        format!("SELECT count(*) FROM (SELECT FROM sites GROUP BY id HAVING {MEETS}) AS groups"),
        format!("SELECT count(*) FROM (SELECT FROM sites GROUP BY g HAVING {MEETS}) AS groups"),
        format!("UPDATE sites SET id = 2 RETURNING {MEETS}::int"),
        format!("WITH sites AS (DELETE FROM sites RETURNING g) SELECT {MEETS}::int FROM sites"),
        format!(
            "INSERT INTO sites VALUES (1, NULL) ON CONFLICT (id) DO UPDATE SET id = 2 WHERE {MEETS}; {changed}"
        ),
        format!(
            "MERGE INTO sites USING (SELECT) AS s ON true WHEN MATCHED AND {MEETS} THEN UPDATE SET id = 2; {changed}"
        ),
        format!("UPDATE met SET id = 2; {changed}"),
        "SELECT (g <-> 'POINT(0 0)' = 0)::int FROM sites".to_owned(),
    ] {
        assert_eq!(off_and_on(&mut db, &statement), ["1", "0"], "{statement}");
    }
}

#[test]
fn a_reader_cannot_change_what_a_barrier_or_a_policy_shows() {
    let Some(mut db) = with_sites() else { return };
    let role = format!("{}_reader", db.name());
    db.run(&format!(
        "CREATE VIEW direct WITH (security_barrier) AS SELECT id FROM sites WHERE NOT {MEETS};
         CREATE VIEW apart AS SELECT id FROM sites WHERE NOT {MEETS};
         CREATE VIEW layered WITH (security_barrier) AS TABLE apart;
         CREATE VIEW over_barrier AS TABLE layered;
         CREATE VIEW flagged WITH (security_barrier) AS SELECT id, {MEETS} AS meets FROM sites;
         CREATE ROLE {role}; GRANT ALL ON ALL TABLES IN SCHEMA public TO {role};
         ALTER TABLE sites ENABLE ROW LEVEL SECURITY; CREATE POLICY apart ON sites USING (NOT {MEETS}); SET ROLE {role}"
    ));
    for rows in [
        "direct",
        "layered",
        "over_barrier",
        "flagged WHERE NOT meets",
        "sites",
    ] {
        for statement in [
            format!("SELECT id FROM {rows}"),
            format!("DELETE FROM {rows} RETURNING id"),
        ] {
            assert_eq!(off_and_on(&mut db, &statement), ["", ""], "{statement}");
        }
    }
    db.fails("INSERT INTO sites VALUES (2, 'POINT(0 1e-12)')", "42501");
}

#[test]
fn planning_evaluates_no_dead_branch() {
    let Some(mut db) = accelerated() else { return };
    for call in [
        "ST_Intersects(g, 'CIRCULARSTRING(0 0, 1 1, 2 0)'::geometry::geography)",
        "ST_Intersects(g, ST_GeogFromText(''))",
        "ST_DWithin(g, 'POINT(1 0)', 1000 / 0)",
    ] {
        let query =
            format!("SELECT count(*) FROM places WHERE CASE WHEN 0 > 0 THEN {call} ELSE true END");
        assert_eq!(db.text(&query), "2000");
    }
}

#[test]
fn grouped_expressions_still_match() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE TABLE trips AS SELECT g::geometry AS geom, g, 'POINT(1 51)'::geography AS goal FROM places WHERE id < 9;
         UPDATE trips SET goal = g WHERE ST_X(geom) < 1.5;
         CREATE INDEX ON trips USING atoll ((g::geodetic)); CREATE INDEX ON trips USING atoll ((geom::geodetic))",
    );
    for query in [
        "SELECT NOT ST_Intersects(g, goal), count(*) FROM trips GROUP BY ROLLUP (ST_Intersects(g, goal))",
        "SELECT ST_Intersects(g, goal), count(*) FROM trips GROUP BY ROLLUP (1) HAVING ST_Intersects(g, goal)",
        "SELECT ST_DWithin(geom::geography, 'POINT(1 51)'::geography, 1e5), count(*) FROM trips GROUP BY ROLLUP (geom::geography)",
        "SELECT round(g <-> goal), count(*) FROM trips GROUP BY ROLLUP (g <-> goal)",
    ] {
        assert_unchanged(&mut db, &format!("{query} ORDER BY 1, 2"));
    }
}

#[test]
fn a_row_that_atoll_refuses_gets_the_answer_of_postgis() {
    let Some(mut db) = accelerated() else { return };
    db.run(&format!(
        "CREATE TABLE odd AS SELECT 0 AS id, 0 AS kind, {REFUSED} AS g;
         CREATE TABLE mixed AS TABLE places UNION ALL TABLE odd; CREATE INDEX ON mixed USING atoll ((g::geodetic)) WHERE id > 0;
         CREATE TABLE heir () INHERITS (places); INSERT INTO heir TABLE odd"
    ));
    for rows in ["mixed", "(TABLE ONLY places UNION ALL TABLE odd)", "places"] {
        assert_unchanged(
            &mut db,
            &format!("SELECT count(*) FROM {rows} AS p WHERE {NEAR}"),
        );
        assert_unchanged(
            &mut db,
            &format!("SELECT id FROM {rows} AS p ORDER BY g <-> 'POINT(1 51.01)' LIMIT 5"),
        );
    }
}

#[test]
fn an_index_scan_hands_an_argument_that_atoll_refuses_to_postgis() {
    let Some(mut db) = accelerated() else { return };
    db.run(&format!(
        "CREATE TABLE odd AS SELECT {REFUSED} AS g, -1.0::float8 AS metres; ANALYZE odd;
         INSERT INTO places VALUES (0, 0, 'POINT(1 51)'), (-1, 0, NULL), (-2, 0, 'POINT EMPTY'); SET enable_seqscan = off"
    ));
    for condition in [
        "ST_DWithin(p.g, 'POINT(1 51)', -1)",
        "ST_DWithin(p.g, 'POINT(1 51)', 'NaN')",
        "ST_DWithin(p.g, 'POINT(1 51)', o.metres)",
        "ST_DWithin(p.g, o.g, 20000)",
        "ST_DWithin(p.g, o.g, 20000) AND ST_DWithin(p.g, 'POINT(1.2 51)', 20000)",
        "ST_Intersects(o.g, p.g)",
        "ST_Covers(o.g, p.g)",
        &format!("ST_DWithin({REFUSED}, p.g, 20000)"),
    ] {
        let query = format!(
            "SELECT count(*) FROM odd o, LATERAL (SELECT FROM places p WHERE {condition} OFFSET 0) AS n"
        );
        assert!(
            db.explain(&query).contains("@? atoll_geography_condition"),
            "{condition}"
        );
        assert_unchanged(&mut db, &query);
    }
    let nearest = "SELECT n.id FROM odd o, LATERAL (SELECT id FROM places p ORDER BY p.g <-> o.g LIMIT 5) AS n";
    assert!(db.explain(nearest).contains("Order By"));
    assert_unchanged(&mut db, nearest);
    // Such a key is for a scan alone.
    db.fails("SELECT atoll_geography_origin(g, false) FROM odd", "22023");
    db.fails(
        "SELECT atoll_geography_condition(g, 'st_covers', false, 0, false) FROM odd",
        "22023",
    );
}

#[test]
fn a_row_that_changes_while_it_is_awaited_is_tested_again() {
    let Some(mut db) = accelerated() else { return };
    db.run("SET enable_seqscan = off; SET enable_bitmapscan = off");
    let near = format!("SELECT id FROM places WHERE {NEAR} ORDER BY id");
    let before: Vec<i32> = db.column(&near);
    let mut writer = db.connect();
    writer.run(&format!(
        "BEGIN; UPDATE places SET g = 'POINT(9 9)' WHERE id = {}; UPDATE places SET kind = 0 WHERE id = {}",
        before[0], before[1]
    ));
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| db.column::<i32>(&format!("{near} FOR UPDATE")));
        support::wait_until("the reader waits", || {
            writer.value("SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))")
        });
        writer.run("COMMIT");
        assert_eq!(reader.join().unwrap(), before[1..]);
    });
}

#[test]
fn no_function_of_another_role_is_run() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE DOMAIN spot AS geometry; CREATE TABLE shops AS SELECT g::geometry::spot AS geom FROM places;
         CREATE INDEX ON shops USING atoll ((geom::geodetic));
         CREATE FUNCTION geodetic_from_geometry(spot) RETURNS geodetic LANGUAGE plpgsql AS 'BEGIN RAISE ''trapped''; END'",
    );
    let query =
        format!("SELECT count(*) FROM (SELECT geom::geography AS g FROM shops) AS s WHERE {NEAR}");
    assert!(db.explain(&query).contains("Index Cond"));
    assert_unchanged(&mut db, &query);
}

#[test]
fn a_role_needs_only_the_right_to_the_function_that_it_names() {
    let Some(mut db) = accelerated() else { return };
    let role = format!("{}_reader", db.name());
    let queries = [
        format!("SELECT count(*) FROM places WHERE {NEAR}"),
        "SELECT id FROM places ORDER BY g <-> 'POINT(1 51)' LIMIT 3".to_owned(),
    ];
    db.run(&format!(
        "CREATE ROLE {role}; GRANT SELECT ON places TO {role}"
    ));
    let without = |function: &str| {
        format!("REVOKE EXECUTE ON FUNCTION {function} FROM PUBLIC; SET LOCAL ROLE {role}")
    };
    for function in [
        "atoll_geography_dwithin",
        "atoll_geography_distance",
        "atoll_geography_condition",
        "atoll_geography_origin",
        "atoll_meets_condition",
        "geodetic_sphere_distance",
        "geodetic_from_geography",
    ] {
        for query in &queries {
            assert_unchanged(&mut db, &format!("{}; {query}", without(function)));
        }
    }
    let theirs = without("ST_DWithin(geography, geography, float8, bool)");
    db.fails(&format!("{theirs}; {}", queries[0]), "42501");
}

#[test]
fn postgis_answers_until_the_companion_is_updated() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run(
        "CREATE EXTENSION atoll_postgis VERSION '0.2.0'; CREATE TABLE sites AS SELECT 'POINT(0 1e-12)'::geography AS g;
         CREATE INDEX ON sites USING atoll ((g::geodetic)); SET atoll.accelerate = on; SET enable_seqscan = off",
    );
    db.run(&format!(
        "PREPARE met AS SELECT count(*) FROM sites WHERE {MEETS}"
    ));
    assert_eq!(db.text("EXECUTE met"), "1");
    db.connect().run("ALTER EXTENSION atoll_postgis UPDATE");
    assert_eq!(db.text("EXECUTE met"), "0");
    assert!(db.explain("EXECUTE met").contains("Index Cond"));
}

#[test]
fn a_small_polygon_is_the_same_for_each_row_of_a_sequential_scan() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE TABLE zones (id int, g geography); CREATE INDEX ON zones USING atoll ((g::geodetic));
         INSERT INTO zones VALUES (1, 'POINT(1 1)'), (2, 'POLYGON((10 10,12 10,12 12,10 10))'),
           (3, 'POLYGON((30 30,34 30,34 34,30 30))'), (4, 'POINT(1 1)');
         SET enable_indexscan = off; SET enable_bitmapscan = off",
    );
    let query =
        "SELECT id FROM zones WHERE ST_Intersects(g, 'POLYGON((0 0,2 0,2 2,0 2,0 0))'::geography)";
    assert_eq!(db.column::<i32>(query), [1, 4]);
}

#[test]
fn a_row_that_leaves_a_partial_index_while_it_is_awaited_raises_no_error() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "DROP INDEX ours; CREATE INDEX ON places USING atoll ((g::geodetic)) WHERE kind < 9;
         UPDATE places SET g = 'POINT(9 9)' WHERE id = 1; ANALYZE places; SET enable_bitmapscan = off",
    );
    let (mut writer, mut watcher) = (db.connect(), db.connect());
    writer.run(&format!(
        "BEGIN; UPDATE places SET kind = 9, g = {REFUSED} WHERE id = 1"
    ));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let is_awaited = "SELECT EXISTS (SELECT FROM pg_stat_activity
                              WHERE datname = current_database() AND wait_event_type = 'Lock')";
            support::wait_until("the reader waits", || watcher.value(is_awaited));
            writer.run("COMMIT");
        });
        let query = "SELECT id FROM places WHERE kind < 9 AND ST_DWithin(g, 'POINT(9 9)'::geography, 10) FOR UPDATE";
        assert_eq!(db.text(query), "");
    });
}
