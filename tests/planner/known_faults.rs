//! Queries that once crashed the server, lost rows or were refused because of our index.

use crate::support::{self, Sql};

#[test]
fn workers_are_not_given_an_order_that_they_cannot_compute() {
    let mut db = support::database();
    db.run(
        "SELECT setseed(0.1);
         CREATE TABLE places AS SELECT i AS id, i % 1000 AS kind, geodetic_point(random() * 10, 50 + random() * 10) AS g
           FROM generate_series(1, 300000) AS i;
         CREATE TABLE stores AS SELECT i AS id, i::float8 AS lon, geodetic_point(i, 55) AS g FROM generate_series(1, 4) AS i",
    );
    let queries = ["s.g", "geodetic_point(s.lon, 55)"].map(|origin| {
        format!(
            "SELECT s.id, n.id FROM stores s, LATERAL (SELECT id FROM places p
               WHERE kind = 7 AND ST_Disjoint(p.g, geodetic_box(0, 50, 1, 51)) ORDER BY p.g <-> {origin} LIMIT 10) n ORDER BY 1, 2"
        )
    });
    let expected = db.text(&queries[0]);
    db.run("CREATE INDEX ON places USING atoll (g)");
    db.run("VACUUM ANALYZE");
    for query in &queries {
        assert!(!db.explain(query).contains("Parallel Index Scan"));
        assert_eq!(db.text(query), expected);
    }
}

#[test]
fn a_join_does_not_test_the_shape_that_a_scan_left_unread() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE places AS SELECT i AS id, geodetic_point(i % 300 * 0.01, i / 300 * 0.01) AS g FROM generate_series(0, 89999) AS i;
         CREATE INDEX ON places USING atoll (g);
         CREATE TABLE stores AS SELECT i AS id, geodetic_point(i * 0.5, i * 0.5) AS g FROM generate_series(1, 3) AS i;
         CREATE TABLE kinds AS SELECT 1 AS kind; CREATE TABLE overrides (kind int PRIMARY KEY, metres float8)",
    );
    db.run("VACUUM ANALYZE");
    let near = "ST_DWithin(p.g, s.g, coalesce(o.metres, 2000))";
    let exists = format!(
        "SELECT s.id FROM stores s WHERE EXISTS (SELECT FROM places p, kinds k LEFT JOIN overrides o USING (kind) WHERE {near})"
    );
    assert_eq!(db.text(&exists), "1\n2\n3");
    let counts = format!(
        "SELECT s.id, count(k.kind) FROM stores s LEFT JOIN (kinds k LEFT JOIN overrides o USING (kind) CROSS JOIN places p) ON {near} GROUP BY 1 ORDER BY 1"
    );
    assert_eq!(db.text(&counts), "1|9\n2|9\n3|9");
}

#[test]
fn a_window_is_not_copied_for_each_partition() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE pings (day int, g geodetic) PARTITION BY LIST (day);
         DO $$ BEGIN FOR d IN 1..60 LOOP EXECUTE format('CREATE TABLE pings_%s PARTITION OF pings FOR VALUES IN (%1$s)', d); END LOOP; END $$;
         INSERT INTO pings SELECT i % 60 + 1, geodetic_point(i % 200 * 0.2, i / 200 * 0.2) FROM generate_series(1, 40000) AS i;
         CREATE INDEX ON pings USING atoll (g); ANALYZE pings; SET enable_seqscan = off",
    );
    let mut bytes_while_counting = |relation: &str| -> (i64, i64) {
        let query = format!(
            "SELECT count(*), (SELECT sum(total_bytes)::int8 FROM pg_backend_memory_contexts)
             FROM pings WHERE {relation}(g, geodetic_circle(geodetic_point(20, 20), 200000, 100000))"
        );
        let row = db.text(&query);
        row.split_once('|')
            .map(|(rows, bytes)| (rows.parse().unwrap(), bytes.parse().unwrap()))
            .unwrap()
    };
    let (by_operator, by_condition) = (
        bytes_while_counting("ST_CoveredBy"),
        bytes_while_counting("ST_Within"),
    );
    assert_eq!(by_operator.0, by_condition.0);
    // The window has 1.6 MB.
    assert!(
        by_condition.1 < by_operator.1 + 10_000_000,
        "{by_condition:?} against {by_operator:?}"
    );
}

#[test]
fn a_role_needs_no_function_that_it_does_not_call() {
    let mut db = support::database();
    let role = format!("{}_reader", db.name());
    db.run(&format!(
        "CREATE TABLE t AS SELECT i AS id, geodetic_point(i * 0.01, 0) AS g FROM generate_series(1, 2000) AS i;
         CREATE INDEX ON t USING atoll (g); ANALYZE t; CREATE ROLE {role}; GRANT SELECT ON t TO {role};
         REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
         GRANT EXECUTE ON FUNCTION ST_DWithin, ST_Distance TO {role}; SET enable_seqscan = off;
         PREPARE joined AS SELECT count(*) FROM t a, t b WHERE a.id = 100 AND ST_DWithin(a.g, b.g, 2000); EXECUTE joined; SET ROLE {role}"
    ));
    let constant = "SELECT count(*) FROM t WHERE ST_DWithin(g, 'POINT(1 0)', 2000)";
    assert_eq!([db.text(constant), db.text("EXECUTE joined")], ["3", "3"]);
    db.run(&format!(
        "RESET ROLE; GRANT EXECUTE ON FUNCTION atoll_meets_condition TO {role}; SET ROLE {role}"
    ));
    assert!(db.explain(constant).contains("Index Cond"));
    assert_eq!([db.text(constant), db.text("EXECUTE joined")], ["3", "3"]);
    assert_eq!(
        db.text("SELECT id FROM t ORDER BY ST_Distance(g, 'POINT(1 0)') LIMIT 1"),
        "100"
    );
    db.fails(
        "SELECT id FROM t ORDER BY g <~> 'POINT(1 0)' LIMIT 1",
        "42501",
    );
}
