//! `atoll.accelerate` could miss our index, take another plan away, or make planning dear.

use crate::accelerate::{NEAR, accelerated};
use crate::support::{self, Database, Sql};

#[track_caller]
fn assert_plan_has(db: &mut Database, query: &str, parts: &[&str]) {
    let plan = db.explain(query);
    assert!(
        parts.iter().all(|part| plan.contains(part)),
        "{query}\n{plan}"
    );
}

#[test]
fn changing_the_setting_or_the_indexes_replans() {
    let Some(mut db) = accelerated() else { return };
    db.run("SET plan_cache_mode = force_generic_plan; PREPARE near AS SELECT count(*) FROM places WHERE ST_DWithin(g, $1::geography, $2)");
    let call = "EXECUTE near('POINT(1 51)', 20000)";
    let expected = db.text(call);
    for (change, is_ours) in [
        ("SELECT", true),
        ("SET atoll.accelerate = off", false),
        ("SET atoll.accelerate = on", true),
        ("DROP INDEX ours", false),
    ] {
        db.run(change);
        assert_eq!(
            db.explain(call).contains("atoll"),
            is_ours,
            "after {change}"
        );
        assert_eq!(db.text(call), expected);
    }
}

#[test]
fn writes_views_domains_and_a_geometry_column_are_served() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE TABLE flat AS SELECT id, g::geometry AS geom FROM places; CREATE INDEX ON flat USING atoll ((geom::geodetic));
         CREATE VIEW round AS SELECT id, geom::geography(Point) AS g FROM flat;
         CREATE DOMAIN spot AS geography; CREATE TABLE spots AS SELECT g::spot FROM places;
         CREATE INDEX ON spots USING atoll ((g::geodetic)); ANALYZE flat, spots",
    );
    for statement in [
        "SELECT * FROM round",
        "DELETE FROM round",
        "SELECT * FROM spots",
        "UPDATE places SET kind = 0",
        "WITH p AS (TABLE places) SELECT * FROM p",
    ] {
        assert_plan_has(
            &mut db,
            &format!("{statement} WHERE {NEAR}"),
            &["::geodetic @?"],
        );
    }
    let flat = "SELECT * FROM flat WHERE ST_Intersects(geom, ST_Point(1, 51, 4326))";
    assert!(!db.explain(flat).contains("atoll"));
}

#[test]
fn our_index_goes_before_a_gist_index_on_the_same_shape() {
    let Some(mut db) = accelerated() else { return };
    db.run("CREATE INDEX theirs ON places USING gist (g); CREATE TABLE zones AS SELECT ST_Buffer(g, 9000) AS zone FROM places LIMIT 1");
    db.run("VACUUM ANALYZE places, zones");
    let count = "SELECT count(*) FROM places WHERE";
    for condition in [NEAR, "ST_Intersects(g, (TABLE zones))"] {
        assert_plan_has(
            &mut db,
            &format!("{count} {condition}"),
            &["AtollCount", "Index Only Scan using ours"],
        );
    }
    let nearest = "SELECT id FROM places WHERE true ORDER BY g <-> 'POINT(1 51)' LIMIT 3";
    assert_plan_has(&mut db, nearest, &["using ours", "Order By"]);
    let boxed = nearest.replace("true", "g && 'LINESTRING(0 50, 0.1 50.1)'::geography");
    assert_plan_has(&mut db, &boxed, &["theirs", "Index Cond: (g &&"]);
}

#[test]
fn gist_indexes_that_do_more_than_ours_stay_in_use() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE EXTENSION btree_gist; CREATE INDEX ON places (id);
         CREATE TABLE stops AS SELECT id, g FROM places; CREATE INDEX stops_gist ON stops USING gist (g);
         CREATE TABLE pings AS SELECT id, id % 100 AS tenant, g FROM places, generate_series(1, 10);
         CREATE INDEX by_tenant ON pings USING gist (tenant, g); CREATE INDEX ON pings USING atoll ((g::geodetic));
         ANALYZE places, stops, pings",
    );
    for (query, parts) in [
        (
            "SELECT FROM places p JOIN stops s ON ST_DWithin(s.g, p.g, 10) WHERE p.id = 5",
            ["stops_gist", "atoll_geography_dwithin"],
        ),
        (
            "SELECT (SELECT id FROM stops s ORDER BY s.g <-> p.g LIMIT 1) FROM places p",
            ["stops_gist", "Order By"],
        ),
        (
            "SELECT id FROM pings WHERE tenant = 9 ORDER BY g <-> 'POINT(0 50)' LIMIT 10",
            ["by_tenant", "Order By"],
        ),
        (
            "SELECT id FROM pings WHERE tenant = 9 AND ST_DWithin(g, 'POINT(1 51)', 90000)",
            ["by_tenant", "&&"],
        ),
    ] {
        assert_plan_has(&mut db, query, &parts);
    }
    // To GiST the two spellings of the pole are a little apart, and to atoll they are one.
    db.run("INSERT INTO stops VALUES (0, 'POINT(0 90)'); INSERT INTO places VALUES (0, 0, 'POINT(100 90)')");
    let across =
        "SELECT (SELECT id FROM stops s ORDER BY s.g <-> p.g LIMIT 1) FROM places p WHERE id = 0";
    assert_eq!(db.text(across), "0");
}

#[test]
fn a_gist_bitmap_keeps_its_filter_though_ours_needs_none() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE TABLE stops AS TABLE places; CREATE INDEX stops_gist ON stops USING gist (g);
         CREATE INDEX ON places (id); ANALYZE stops; SET enable_indexscan = off; SET enable_seqscan = off",
    );
    for tables in ["places p, stops s", "stops s, places p"] {
        let query =
            format!("SELECT count(*) FROM {tables} WHERE ST_DWithin(s.g, p.g, 30000) AND p.id < 4");
        assert_plan_has(
            &mut db,
            &query,
            &[
                "Bitmap Index Scan on stops_gist",
                "Filter: atoll_geography_dwithin",
            ],
        );
        assert_eq!(
            db.text(&query),
            db.text(&format!("SET LOCAL atoll.accelerate = off; {query}"))
        );
    }
}

#[test]
fn an_index_with_a_tenant_before_the_shape_is_used() {
    let Some(mut db) = accelerated() else { return };
    db.run(
        "CREATE TABLE pings AS SELECT id, md5((id % 20)::text)::uuid AS tenant, g::geometry AS geom FROM places, generate_series(1, 10);
         CREATE INDEX by_tenant ON pings USING atoll (tenant, (geom::geodetic));
         CREATE INDEX ON pings USING gist ((geom::geography)); ANALYZE pings",
    );
    let own = "SELECT id FROM pings WHERE tenant = md5('3')::uuid";
    let spot = "'POINT(1 51)'::geography";
    for (rest, part) in [
        (
            format!("AND ST_DWithin(geom::geography, {spot}, 50000) ORDER BY id"),
            "@? atoll_geography_condition",
        ),
        (
            format!("ORDER BY geom::geography <-> {spot} LIMIT 25"),
            "Order By",
        ),
    ] {
        let query = format!("{own} {rest}");
        assert_plan_has(
            &mut db,
            &query,
            &["by_tenant", "Index Cond: (", "(tenant = ", part],
        );
        assert_eq!(
            db.text(&query),
            db.text(&format!("SET LOCAL atoll.accelerate = off; {query}"))
        );
    }
}

#[test]
fn indexes_and_partitions_that_are_defined_by_a_call_stay_in_use() {
    let Some(mut db) = accelerated() else { return };
    db.run(&format!(
        "CREATE UNIQUE INDEX only_near ON places (id) WHERE {NEAR}; CREATE INDEX from_depot ON places ((g <-> 'POINT(2 52)'));
         CREATE TABLE split (LIKE places) PARTITION BY LIST (({NEAR})); CREATE INDEX ON split USING atoll ((g::geodetic));
         CREATE TABLE near PARTITION OF split FOR VALUES IN (true); CREATE TABLE far PARTITION OF split FOR VALUES IN (false)"
    ));
    let respelled = "ST_DWithin(g, 'POINT(1 51)', 10000 * 2.0, true)";
    assert_plan_has(
        &mut db,
        &format!("SELECT id FROM places WHERE {respelled}"),
        &["only_near"],
    );
    assert_plan_has(
        &mut db,
        "SELECT id FROM places WHERE g <-> 'POINT(2 52)' < 5000",
        &["from_depot"],
    );
    assert!(
        !db.explain(&format!("SELECT * FROM split WHERE {NEAR}"))
            .contains("far")
    );
    db.run(&format!(
        "INSERT INTO places VALUES (0, 0, NULL) ON CONFLICT (id) WHERE {NEAR} DO NOTHING"
    ));
    let other = "SELECT id FROM places WHERE ST_DWithin(g, 'POINT(2 51)', 20000)";
    assert_plan_has(&mut db, other, &["::geodetic @?"]);
}

#[test]
fn a_foreign_partition_is_sent_the_call_of_postgis() {
    let Some(mut db) = accelerated().filter(|_| support::has_extension("postgres_fdw")) else {
        return;
    };
    // A plan is made without connecting.
    db.run(
        "CREATE EXTENSION postgres_fdw;
         CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (extensions 'postgis, atoll, atoll_postgis');
         CREATE USER MAPPING FOR PUBLIC SERVER shard;
         CREATE TABLE pings (LIKE places) PARTITION BY RANGE (id); CREATE INDEX ON pings USING atoll ((g::geodetic));
         ALTER TABLE pings ATTACH PARTITION places FOR VALUES FROM (0) TO (9999);
         CREATE FOREIGN TABLE remote PARTITION OF pings FOR VALUES FROM (9999) TO (MAXVALUE) SERVER shard",
    );
    for (query, sent) in [
        (format!("WHERE {NEAR}"), "public.st_dwithin(g"),
        (
            "ORDER BY g <-> 'POINT(1 51)' LIMIT 1".to_owned(),
            "ORDER BY (g OPERATOR(public.<->)",
        ),
    ] {
        let plan = db.text(&format!("EXPLAIN VERBOSE SELECT id FROM pings {query}"));
        let remote = plan
            .lines()
            .find(|line| line.contains("Remote SQL"))
            .unwrap();
        assert!(remote.contains(sent) && plan.contains("ours"), "{plan}");
    }
}

fn with_partitions() -> Option<Database> {
    let mut db = accelerated()?;
    db.run(
        "CREATE TABLE pings (day int, g geography) PARTITION BY LIST (day);
         DO $$ BEGIN FOR d IN 1..30 LOOP EXECUTE format('CREATE TABLE pings_%s PARTITION OF pings FOR VALUES IN (%1$s)', d); END LOOP; END $$;
         INSERT INTO pings SELECT id % 30 + 1, g FROM places; CREATE INDEX ON pings USING atoll ((g::geodetic)); ANALYZE pings;
         SET enable_seqscan = off",
    );
    Some(db)
}

#[test]
fn partitions_that_are_pruned_are_not_locked() {
    let Some(mut db) = with_partitions() else {
        return;
    };
    let plan = db.text(&format!(
        "BEGIN; EXPLAIN SELECT * FROM pings WHERE day = 7 AND {NEAR}"
    ));
    assert!(plan.contains("::geodetic @?"), "{plan}");
    let locks = "SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND relation::regclass::text LIKE 'pings%'";
    // The parent, the partition, and an index of each.
    assert_eq!(db.text(locks), "4");
}

#[test]
fn a_large_constant_is_converted_once_for_all_partitions() {
    let Some(mut db) = with_partitions() else {
        return;
    };
    let query = "SELECT count(*), (SELECT sum(total_bytes) / 1e6 FROM pg_backend_memory_contexts)::int
                 FROM pings WHERE ST_Intersects(g, geodetic_circle(geodetic_point(1, 51), 50000, VERTICES)::geography)";
    let [small, large] = ["10", "25000"].map(|vertices| {
        let row = db.text(&query.replace("VERTICES", vertices));
        row.split_once('|').unwrap().1.parse::<i32>().unwrap()
    });
    // Thirty copies would have 12 MB.
    assert!(large < small + 6, "{large} MB against {small}");
}

#[test]
fn a_long_chain_of_unions_is_searched_once() {
    let Some(mut db) = accelerated() else { return };
    let links: String = (1..=40)
        .map(|n| format!(", t{n} AS (TABLE t{0} UNION TABLE t{0})", n - 1))
        .collect();
    db.run("CREATE TABLE bare (g geography)");
    assert_eq!(
        db.text(&format!(
            "WITH t0 AS (TABLE bare){links} SELECT count(*) FROM t40 WHERE {NEAR}"
        )),
        "0"
    );
}
