//! Under a policy or behind a barrier the index could go unused, or tell of the rows that are hidden.

use std::sync::{Arc, Mutex};

use postgres::{Client, NoTls};

use crate::support::{self, Database, Sql};

/// Tenant 1 may see a third of `pings`. So may the views, whose owner no policy binds.
fn guarded(mut db: Database, kind: &str, key: &str) -> (Database, String) {
    let role = format!("{}_reader", db.name());
    db.run(&format!(
        "SELECT setseed(0.5); CREATE ROLE {role};
         CREATE TABLE pings AS SELECT i AS id, i % 3 AS tenant, 100.0::float8 AS radius, 'T********' AS pattern,
           geodetic_point(random(), 50 + random())::{kind} AS g FROM generate_series(1, 3000) AS i;
         CREATE INDEX ours ON pings USING atoll ({key}); ANALYZE pings;
         ALTER TABLE pings ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON pings USING (tenant = 1);
         CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM pings WHERE tenant = 1;
         CREATE VIEW twice_barred WITH (security_barrier) AS SELECT * FROM barred WHERE id > 0;
         CREATE VIEW renamed AS SELECT g, pattern, radius, id FROM barred;
         GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}"
    ));
    (db, role)
}

const SOURCES: [&str; 4] = ["pings", "barred", "twice_barred", "renamed"];
const SPOT: &str = "geodetic_point(0.5, 50.5)";
const AREA: &str = "geodetic_circle(geodetic_point(0.5, 50.5), 9000, 8)";

fn conditions() -> Vec<String> {
    let relations = [
        "Intersects",
        "Covers",
        "CoveredBy",
        "Contains",
        "Within",
        "ContainsProperly",
        "Touches",
        "Equals",
        "Overlaps",
        "Crosses",
    ];
    let mut all = relations
        .map(|name| format!("ST_{name}({AREA}, g)"))
        .to_vec();
    all.extend([
        format!("g && {AREA}"),
        format!("g <<@ {AREA}"),
        format!("ST_DWithin(g, {SPOT}, 5000)"),
        format!("ST_DWithin(g, (SELECT {SPOT}), length(current_user) * 0 + 5000, false)"),
        format!("geodetic_within_degrees(g, {SPOT}, 0.05)"),
        format!("ST_Relate({AREA}, g, 'T********')"),
        format!("ST_Relate({AREA}, g, 'T********' || left(current_user, 0))"),
        format!("geodetic_relate(g, {AREA}, 'inside+touch' || left(current_user, 0))"),
    ]);
    all
}

fn orders() -> [String; 4] {
    [
        format!("g <-> {SPOT}"),
        format!("{SPOT} <~> g"),
        format!("ST_Distance(g, {SPOT})"),
        format!("g <-> (SELECT {SPOT})"),
    ]
}

/// Asserts that the role gets the owner's answer, by a plan that has `part`.
#[track_caller]
fn assert_served(db: &mut Database, role: &str, source: &str, query: &str, part: &str) {
    let expected = db.text(&query.replace(
        "ROWS",
        "(SELECT * FROM pings WHERE tenant = 1 OFFSET 0) AS p",
    ));
    let query = query.replace("ROWS", &format!("{source} AS p"));
    let plan = db.text(&format!(
        "SET LOCAL ROLE {role}; EXPLAIN (COSTS OFF) {query}"
    ));
    assert!(plan.contains(part), "{query}\n{plan}");
    assert_eq!(
        db.text(&format!("SET LOCAL ROLE {role}; {query}")),
        expected,
        "{query}"
    );
}

#[test]
fn the_index_serves_conditions_and_orders() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    for source in SOURCES {
        for condition in conditions() {
            let query = format!("SELECT sum(id) FROM ROWS WHERE {condition}");
            assert_served(&mut db, &role, source, &query, "Index Cond: (g");
        }
        for order in orders() {
            let query = format!(
                "SELECT id FROM ROWS WHERE id::text NOT LIKE '%7' ORDER BY {order} LIMIT 5 OFFSET 1"
            );
            assert_served(&mut db, &role, source, &query, "Order By");
        }
        let each = "SELECT i, n.* FROM generate_series(1, 3) AS i, geodetic_point(i * 0.2, 50.5) AS spot, LATERAL";
        let nearest = format!("{each} (SELECT id FROM ROWS ORDER BY g <-> spot LIMIT 2) AS n");
        assert_served(&mut db, &role, source, &nearest, "Order By");
        let near =
            format!("{each} (SELECT count(*) FROM ROWS WHERE ST_DWithin(g, spot, 4000)) AS n");
        assert_served(&mut db, &role, source, &near, "Index Cond: (g");
    }
}

#[test]
fn an_order_stays_outside_a_barrier_where_moving_it_could_lose_it() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    for rest in [
        "WHERE id IN (SELECT generate_series(1, 900)) ORDER BY g <-> SPOT LIMIT 5",
        "ORDER BY g <-> SPOT, id LIMIT 5",
        "ORDER BY g <-> SPOT FETCH FIRST 5 ROW WITH TIES",
        "GROUP BY id, g ORDER BY g <-> SPOT LIMIT 5",
    ] {
        let query = format!("SELECT id FROM ROWS {}", rest.replace("SPOT", SPOT));
        assert_served(&mut db, &role, "barred", &query, "Sort");
    }
}

#[test]
fn a_bad_distance_or_pattern_is_still_an_error_and_a_partial_index_still_matches() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    let near = format!("ST_DWithin(g, {SPOT}, 5000)");
    db.run(&format!(
        "DROP INDEX ours; CREATE INDEX only_near ON pings (id) WHERE {near}; SET ROLE {role}"
    ));
    for source in SOURCES {
        for condition in [
            format!("ST_DWithin(g, {SPOT}, -1)"),
            format!("ST_DWithin(g, {SPOT}, (SELECT -1))"),
            format!("ST_DWithin(g, {SPOT}, -radius)"),
            format!("ST_Relate(g, {SPOT}, (SELECT 'X'))"),
            format!("geodetic_relate(g, {SPOT}, pattern)"),
        ] {
            db.fails(
                &format!("SELECT id FROM {source} WHERE {condition}"),
                "22023",
            );
        }
        assert!(
            db.explain(&format!("SELECT id FROM {source} WHERE {near}"))
                .contains("only_near"),
            "{source}"
        );
    }
}

/// Whatever a function might stumble on, much of it where the queries look.
const ODD_SHAPES: &str = "
    SELECT shape::geodetic FROM unnest(ARRAY[
      NULL, 'POINT EMPTY', 'POLYGON EMPTY', 'GEOMETRYCOLLECTION EMPTY', 'GEOMETRYCOLLECTION(POINT EMPTY, POINT(0.5 50.5))',
      'POINT(0.5 50.5)', 'POINT(-179.5 -50.5)', 'POINT(0 90)', 'POINT(180 0)', 'POINT(5e-324 -0)', 'SRID=4269;POINT ZM (0.5 50.5 1e308 -1e308)',
      'LINESTRING(0.5 50.5, 0.5 50.5)', 'LINESTRING(0 50, 1 51, 0 50, 1 51)', 'LINESTRING(0.5 50.5, -179.5 -50.4999999)', 'LINESTRING(0.5 -90, 0.5 0, 0.5 90)',
      'POLYGON((0 50, 1 51, 1 50, 0 51, 0 50))', 'POLYGON((0.5 50.5, 0.5 50.5, 0.5 50.5, 0.5 50.5))', 'POLYGON((0 50, 1 51, 0 50, 0 50))',
      'POLYGON((0 50, 1 50, 1 51, 0 51, 0 50), (0 50, 1 50, 1 51, 0 51, 0 50))', 'POLYGON((0 50, 1 50, 1 51, 0 50), (5 5, 6 5, 6 6, 5 5))',
      'POLYGON((0 0, 120 0, -120 0, 0 0))', 'POLYGON((0 40, 120 40, -120 40, 0 40))', 'POLYGON((-180 40, 0 40, 180 40, 180 60, 0 60, -180 60, -180 40))',
      'MULTIPOLYGON(((0 50, 1 50, 1 51, 0 50)), ((0 50, 1 50, 1 51, 0 50)))',
      'GEOMETRYCOLLECTION(POINT(0.5 50.5), GEOMETRYCOLLECTION(LINESTRING(0 50, 1 51), POLYGON((0 50, 1 50, 1 51, 0 50))))'
    ]) AS shape
    UNION ALL SELECT geodetic_circle(geodetic_point(0.5, 50.5), radius, 3000) FROM unnest(ARRAY[1e-3, 9000, 15e6]) AS radius
    UNION ALL SELECT geodetic_box(-180, -90, 180, 90)";

/// A new connection as the role, and the warnings and notices that it gets.
fn listening(db: &Database, role: &str) -> (Client, Arc<Mutex<Vec<String>>>) {
    let heard = Arc::<Mutex<Vec<String>>>::default();
    let (mut config, own) = (db.config(), heard.clone());
    config.notice_callback(move |notice| own.lock().unwrap().push(notice.to_string()));
    let mut reader = config.connect(NoTls).unwrap();
    reader.run(&format!("LOAD 'atoll'; SET ROLE {role}"));
    (reader, heard)
}

/// All that the role can observe of these queries, line by line.
fn observed(db: &Database, role: &str, queries: &[String]) -> Vec<String> {
    let (mut reader, heard) = listening(db, role);
    let mut lines = Vec::new();
    for off in [
        "seqscan",
        "indexscan",
        "indexscan = off; SET enable_bitmapscan",
    ] {
        reader.run(&format!("RESET enable_seqscan; SET enable_{off} = off"));
        for query in queries {
            let plan = reader.text(&format!("EXPLAIN {query}"));
            let estimates: Vec<_> = plan
                .split(' ')
                .filter(|word| word.starts_with("rows="))
                .collect();
            let counters = "SELECT * FROM atoll_stats(), atoll_cache_info()";
            let answer = reader.text(&format!("{query}; {counters}"));
            lines.push(format!(
                "{query}: {answer} {estimates:?} {} {:?}",
                reader.text(counters),
                heard.lock().unwrap()
            ));
        }
    }
    lines
}

/// Runs the queries with the hidden rows far away, and again with `shapes` in their place.
fn assert_hidden_rows_do_not_show(
    db: &mut Database,
    role: &str,
    kind: &str,
    shapes: &str,
    queries: &[String],
) {
    db.run(&format!("CREATE TABLE odd AS SELECT row_number() OVER () - 1 AS n, shape::{kind} FROM ({shapes}) AS s (shape)"));
    let far = format!("geodetic_point(100 + id * 0.001, 0)::{kind}");
    let odd = "(SELECT shape FROM odd WHERE n = id / 3 % 100)";
    let [before, after] = [(&*far, "100", "'T********'"), (odd, "CASE id % 2 WHEN 0 THEN -1 ELSE 'NaN'::float8 END", "'bad'")].map(|(shape, radius, pattern)| {
        db.run(&format!("UPDATE pings SET g = {shape}, radius = {radius}, pattern = {pattern} WHERE tenant <> 1 AND id < 150"));
        db.run("VACUUM FULL ANALYZE pings");
        observed(db, role, queries)
    });
    before
        .iter()
        .zip(&after)
        .for_each(|(before, after)| assert_eq!(before, after));
}

#[test]
fn no_error_warning_counter_or_estimate_depends_on_a_hidden_row() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    let mut conditions = conditions();
    conditions.extend([
        format!("ST_Disjoint(g, {AREA})"),
        format!("g <-> {AREA} < 10 AND g <~> {SPOT} < 9000"),
        format!("ST_DWithin(g, {SPOT}, radius)"),
        format!("ST_Relate(g, {AREA}, pattern)"),
        format!("atoll_leakproof_dwithin(g, {SPOT}, radius, true) OR atoll_leakproof_pattern(g, {AREA}, pattern)"),
        "g <@ geodetic_box(100, -1, 101, 1)".to_owned(),
    ]);
    let mut queries = Vec::new();
    for source in ["pings", "barred"] {
        queries.extend(
            conditions
                .iter()
                .map(|condition| format!("SELECT sum(id) FROM {source} WHERE {condition}")),
        );
        queries.extend(
            orders().map(|order| format!("SELECT id FROM {source} ORDER BY {order} LIMIT 3")),
        );
    }
    assert_hidden_rows_do_not_show(&mut db, &role, "geodetic", ODD_SHAPES, &queries);
}

#[test]
fn every_leakproof_function_answers_for_every_pair_of_odd_values() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    db.run(&format!(
        "CREATE TABLE odd (g) AS {ODD_SHAPES}; GRANT SELECT ON odd TO {role}"
    ));
    let calls: Vec<String> = db.column(
        "SELECT format('%s(a.g, b.g%s)', proname, (
           SELECT string_agg(CASE kind::regtype::text WHEN 'boolean' THEN ', true' WHEN 'text' THEN ', words' ELSE ', number' END, '')
           FROM unnest((proargtypes::oid[])[2:]) AS kind))
         FROM pg_proc WHERE proleakproof AND probin = '$libdir/atoll'",
    );
    assert!(calls.len() >= 20);
    let (mut reader, heard) = listening(&db, &role);
    for call in calls {
        let further = match call.contains("number") || call.contains("words") {
            true => {
                ", (VALUES (-1, 'T*F**F***'), ('NaN', ''), ('Infinity', 'inside+touch'), (1::float8, 'é')) AS v (number, words)"
            }
            false => "",
        };
        let pairs = "odd a JOIN odd b ON ST_NPoints(a.g) < 99 OR ST_NPoints(b.g) < 99";
        assert!(
            reader.value::<i64>(&format!("SELECT count({call}) FROM {pairs}{further}")) > 0,
            "{call}"
        );
    }
    assert_eq!(*heard.lock().unwrap(), [""; 0]);
}

#[test]
fn counting_resumes_with_the_next_transaction() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    let count = |rows: &str| format!("SELECT count(*) FROM {rows} WHERE g <@ {AREA}");
    let candidates = "SELECT candidates FROM atoll_stats()";
    db.run(&format!(
        "PREPARE guarded AS {}; SET ROLE {role}; EXECUTE guarded",
        count("pings")
    ));
    db.run("SELECT atoll_stats_reset(); EXECUTE guarded");
    assert_eq!(db.text(candidates), "0");
    db.run(&format!("RESET ROLE; {}", count("pings")));
    assert_ne!(db.text(candidates), "0");
}

#[test]
fn the_setting_uses_an_index_of_tenants_under_a_policy_and_shows_no_hidden_row() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    let name = db.name().to_owned();
    db.run(&format!("CREATE EXTENSION atoll_postgis; ALTER DATABASE {name} SET atoll.accelerate = on; SET atoll.accelerate = on"));
    let (mut db, role) = guarded(db, "geography", "tenant, (g::geodetic)");
    let spot = "'POINT(0.5 50.5)'::geography";
    let near = format!("SELECT sum(id) FROM ROWS WHERE ST_DWithin(g, {spot}, 5000)");
    let nearest = format!("SELECT id FROM ROWS ORDER BY g <-> {spot} LIMIT 3");
    for (query, part) in [
        (&near, "@? atoll_geography_condition"),
        (&nearest, "Order By"),
    ] {
        assert_served(&mut db, &role, "pings", query, part);
        assert_served(&mut db, &role, "pings", query, "(tenant = 1)");
    }
    // PostGIS answers for this line, and raises an error for a row of another SRID.
    let refused = "ST_MakeLine(ARRAY[ST_Point(0.5, 50.5)])::geography";
    let mut queries = vec![near, nearest];
    for other in [refused, &format!("(SELECT {refused})")] {
        queries.extend([0, 1].map(|own| queries[own].replace(spot, other)));
    }
    queries
        .iter_mut()
        .for_each(|query| *query = query.replace("ROWS", "pings"));
    db.run("DROP INDEX ours; CREATE INDEX ON pings USING atoll ((g::geodetic))");
    let shapes = "VALUES ('SRID=4269;POINT(0.5 50.5)'), ('POINT EMPTY'), ('POLYGON((-180 40, 0 40, 180 40, 180 60, 0 60, -180 60, -180 40))')";
    assert_hidden_rows_do_not_show(&mut db, &role, "geography", shapes, &queries);
}

#[test]
fn a_parallel_workers_counters_tell_nothing() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    db.run(&format!(
        "CREATE FUNCTION counters() RETURNS text LANGUAGE plpgsql PARALLEL SAFE
           AS 'BEGIN RETURN atoll_stats()::text || atoll_cache_info()::text; END';
         SELECT set_config(name, 'on', false) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
         SET enable_seqscan = off; SET ROLE {role}"
    ));
    let query = format!(
        "SELECT counters() FROM (SELECT count(*) FROM pings WHERE ST_Intersects(g, {AREA})) AS met WHERE count > 0"
    );
    assert_eq!(db.text(&query), "(0,0,0,0,0,0)(0,0)");
}

#[test]
fn a_key_that_the_query_does_not_name_is_not_computed_for_a_hidden_row() {
    let (mut db, role) = guarded(support::database(), "geodetic", "g");
    db.run(&format!(
        "CREATE FUNCTION secret(int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN $1; END';
         REVOKE EXECUTE ON FUNCTION secret FROM PUBLIC;
         INSERT INTO pings (tenant, g) VALUES (2, 'LINESTRING(10 10,12 12)');
         DROP INDEX ours; CREATE INDEX ON pings USING atoll (g, secret(tenant));
         SET enable_seqscan = off; SET enable_bitmapscan = off; SET ROLE {role}"
    ));
    let query =
        "SELECT count(*) FROM pings WHERE ST_Intersects(g, 'LINESTRING(10 11,12 11)'::geodetic)";
    assert!(db.explain(query).contains("Index Cond"));
    assert_eq!(db.value::<i64>(query), 0);
}
