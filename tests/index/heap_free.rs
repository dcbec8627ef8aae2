//! A count that skips the table could count dead rows, or its plan could hand NULL to a query that
//! does read the column.

use postgres::Client;

use crate::compare::{self, ANYTHING, POINT, Plan, WINDOW, in_snapshot, insert};
use crate::load::{self, Chore, beside};
use crate::support::{self, Database, Sql, soak};

/// `t`, a partitioned copy `parted` whose columns are in another order, and some `windows`.
fn tables() -> Database {
    let mut db = support::database();
    compare::table(&mut db, 4000, ANYTHING);
    db.run(&format!(
        "CREATE TABLE windows AS SELECT id, geodetic_circle({POINT}, 100000) AS g FROM generate_series(1, 5) id;
         INSERT INTO windows VALUES (6, NULL), (7, 'POINT EMPTY'), (8, 'POINT(0 0)');
         CREATE TABLE parted (g geodetic, id int) PARTITION BY RANGE (id);
         CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (2000);
         CREATE TABLE high (id int, g geodetic);
         ALTER TABLE parted ATTACH PARTITION high DEFAULT;
         INSERT INTO parted SELECT g, id FROM t;
         CREATE INDEX ON parted USING atoll (g)"
    ));
    db.run("VACUUM ANALYZE");
    db
}

/// Runs a query where heap-free scans are the cheapest, holds it against a sequential scan, and
/// returns its plan.
#[track_caller]
fn plan_that_agrees(db: &mut Client, query: &str) -> String {
    in_snapshot(db, |db| {
        let expected = Plan::Sequential.run(db, "Seq Scan", query);
        assert_eq!(Plan::HeapFree.run(db, "", query), expected, "{query}");
        db.explain(query)
    })
}

#[test]
fn counts_skip_the_table_in_every_form() {
    let mut db = tables();
    db.run("SET enable_partitionwise_aggregate = on");
    for table in ["t", "parted"] {
        for query in [
            format!("SELECT count(*) FROM {table} WHERE g <@ (SELECT g FROM windows WHERE id = 1)"),
            format!("SELECT count(*) FROM {table} WHERE ST_Contains({WINDOW}, g)"),
            format!(
                "SELECT DISTINCT generate_series(count(*), count(*) + 1) FROM {table} WHERE g IS NULL ORDER BY 1"
            ),
            format!("SELECT 1 FROM {table} WHERE g IS NULL ORDER BY count(*)"),
            format!(
                "SELECT count(*) FROM {table} WHERE ST_DWithin(g, geodetic_point(180, 60), 1e5) AND g && {WINDOW}"
            ),
            format!(
                "SELECT count(*), count(*) + 1, count(*) > 0 FROM {table} WHERE g IS NULL ORDER BY 2"
            ),
            format!("SELECT count(*) FROM {table} WHERE g @@ {WINDOW} AND (SELECT false)"),
            format!(
                "SELECT (SELECT count(*) FROM {table} t WHERE t.g @@ w.g) FROM windows w ORDER BY id"
            ),
            format!(
                "SELECT n FROM windows w, LATERAL (SELECT count(*) n FROM {table} t WHERE t.g @@ w.g) c ORDER BY id"
            ),
        ] {
            let plan = plan_that_agrees(&mut db, &query);
            assert!(
                plan.contains("AtollCount") && plan.contains("Index Only Scan"),
                "{plan}"
            );
        }
        for query in [
            format!("SELECT count(*) FROM windows w JOIN {table} t ON ST_Intersects(w.g, t.g)"),
            format!(
                "SELECT w.id, count(*) FROM windows w LEFT JOIN {table} t ON w.g @> t.g GROUP BY 1 ORDER BY 1"
            ),
            format!(
                "SELECT id FROM windows w WHERE NOT EXISTS (SELECT FROM {table} t WHERE t.g @@ w.g) ORDER BY 1"
            ),
            format!("SELECT count(*) FILTER (WHERE false) FROM {table} WHERE g @@ {WINDOW}"),
            format!("SELECT count(*) FROM {table} WHERE g @@ {WINDOW} HAVING count(*) < 0"),
            format!("SELECT count(*) OVER () FROM {table} WHERE g @@ {WINDOW} LIMIT 2"),
        ] {
            let plan = plan_that_agrees(&mut db, &query);
            assert!(
                !plan.contains("AtollCount") && plan.contains("Index Only Scan"),
                "{plan}"
            );
        }
    }
}

#[test]
fn an_index_on_a_cast_that_does_nothing_still_counts() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t AS SELECT geodetic_point(i % 50, 1)::geodetic(Point) AS g
         FROM generate_series(1, 5000) i;
         CREATE INDEX ON t USING atoll ((g::geodetic))",
    );
    db.run("VACUUM ANALYZE t");
    assert_eq!(
        db.text("SELECT count(*) FROM t WHERE g @@ 'POINT(3 1)'"),
        "100"
    );
}

#[test]
fn a_query_that_reads_the_column_gets_its_values() {
    let mut db = tables();
    for table in [
        "t",
        "parted",
        "(SELECT id, g FROM t UNION ALL SELECT id, g FROM parted)",
    ] {
        let join = format!("windows w JOIN {table} t ON t.g @@ w.g");
        for query in [
            format!("SELECT count(g) FROM {table} t WHERE g @@ {WINDOW}"),
            format!("SELECT count(t) FROM {table} t WHERE g @@ {WINDOW} AND t IS NOT NULL"),
            format!("SELECT count(*) FROM {table} t WHERE g @@ {WINDOW} AND ST_NPoints(g) = 1"),
            format!("SELECT count(*) FROM {table} t WHERE g @@ {WINDOW} OR g IS NULL"),
            format!("SELECT count(*) FROM {table} t WHERE g @@ {WINDOW} AND id % 2 = 0"),
            format!("SELECT count(*) FROM {table} t WHERE g @@ ANY (ARRAY(SELECT g FROM windows))"),
            format!(
                "SELECT count(*) FROM (SELECT DISTINCT g FROM {table} t WHERE g @@ {WINDOW}) d"
            ),
            format!("SELECT count(t.g) FROM {join}"),
            format!("SELECT count(*) FROM {join} AND ST_NPoints(t.g) < w.id"),
            format!("SELECT count(*) FROM {join} JOIN windows v ON ST_Distance(v.g, t.g) < 2e5"),
            format!("SELECT count(*) FROM {join} JOIN high ON high.g = t.g"),
            format!("SELECT count(*) FROM {join}, LATERAL generate_series(1, ST_NPoints(t.g))"),
            format!(
                "SELECT count(*) FROM windows w LEFT JOIN {table} t ON t.g @@ w.g WHERE t.g IS NULL"
            ),
            format!(
                "SELECT count(*) FROM {table} t LEFT JOIN windows w ON t.g @@ w.g WHERE t.g @@ {WINDOW}"
            ),
            format!(
                "SELECT sum(n) FROM windows w
                 LEFT JOIN (SELECT g, coalesce(ST_NPoints(g), 0) n FROM {table} t) t ON t.g @@ w.g"
            ),
        ] {
            plan_that_agrees(&mut db, &query);
        }
    }
}

#[test]
fn a_count_of_settled_rows_reads_no_table_block() {
    let mut db = support::database();
    compare::table(&mut db, 20_000, POINT);
    let blocks_read = "SELECT pg_stat_get_xact_tuples_fetched('t_g'::regclass), pg_stat_get_xact_numscans('t_g'::regclass),
        pg_stat_get_xact_tuples_returned('t_g'::regclass)";
    let query = "SELECT count(*) FROM t WHERE g <@ geodetic_circle(geodetic_point(180, 60), 3e6)";
    db.reconnect();
    db.run("BEGIN");
    assert_eq!(db.text(query), "20000");
    assert_eq!(db.text(blocks_read), "0|1|20000");
    let plan = db.text(&format!(
        "EXPLAIN (ANALYZE, BUFFERS, COSTS OFF, TIMING OFF, VERBOSE) {query}"
    ));
    let hits = plan
        .split_once("shared hit=")
        .unwrap()
        .1
        .split_whitespace()
        .next()
        .unwrap();
    // Each of 45 leaves is read twice.
    assert!(
        hits.parse::<u32>().unwrap() < 100 && plan.contains("rows=20000"),
        "{plan}"
    );
}

#[test]
fn a_paused_scan_does_not_count_rows_that_vacuum_has_freed_since() {
    // Other tests' transactions would hold back this one's VACUUM.
    let server = support::Server::start(&[]);
    let mut db = server.database();
    compare::table(&mut db, 20_000, POINT);
    db.run("DELETE FROM t WHERE id % 4 > 0");
    let mut reader = db.connect();
    reader.run("BEGIN");
    Plan::HeapFree.force(&mut reader);
    reader.run("DECLARE c CURSOR FOR SELECT 1 FROM t WHERE g IS NOT NULL; FETCH 1 FROM c");
    db.run("VACUUM t");
    assert!(
        db.value::<bool>("SELECT relallvisible >= relpages - 2 FROM pg_class WHERE relname = 't'")
    );
    assert_eq!(reader.column::<i32>("FETCH ALL FROM c").len(), 4999);
}

#[test]
fn counts_stay_right_in_a_race_with_delete_and_vacuum() {
    let mut db = support::database();
    compare::table(&mut db, 1000, POINT);
    // Each transaction leaves as many rows as it found.
    let replace: Chore = &|db, random| {
        let some = format!("id % 10 = {}", random.u8(..10));
        db.run(&format!("WITH gone AS (DELETE FROM t WHERE {some} RETURNING id) INSERT INTO t SELECT id, {POINT} FROM gone"));
        db.run(&format!("BEGIN; {}; ROLLBACK", insert("t", 200, POINT)));
        load::vacuum(db, random);
    };
    let mut reader = db.connect();
    reader.run("SET enable_seqscan = off; SET enable_bitmapscan = off");
    let rows = "t WHERE g <@ geodetic_circle(geodetic_point(180, 60), 3e6)";
    let counts = if soak() { 200_000 } else { 3000 };
    let rounds = beside(&db, &[replace, &load::vacuum], || {
        for query in ["count(*)", "count(1)"].map(|count| format!("SELECT {count} FROM {rows}")) {
            assert!(reader.explain(&query).contains("Index Only Scan"));
            (0..counts / 2).for_each(|_| assert_eq!(reader.text(&query), "1000"));
        }
    });
    println!(
        "{counts} counts beside {} deletes and {} vacuums",
        rounds[0],
        rounds[0] + rounds[1]
    );
}
