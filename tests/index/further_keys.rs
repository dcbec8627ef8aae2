//! A further key could lose a row, and an included column could come back changed.

use fastrand::Rng;

use crate::compare::{ANYTHING, WINDOW};
use crate::support::{self, Database, Server, Sql};

const VALUES: [(&str, &str); 8] = [
    ("int2", "-32768,-1,0,7,32767"),
    ("int4", "-2147483648,-1,0,7,70000"),
    (
        "int8",
        "-9223372036854775808,0,7,5000000000,9223372036854775807",
    ),
    ("float4", "-Infinity,-1.5,-0,0,0.1,NaN"),
    ("float8", "-1e300,-0,0,0.1,Infinity,NaN"),
    (
        "date",
        "-infinity,1999-12-31,2026-03-29,2026-03-30,5000000-01-01,infinity",
    ),
    (
        "timestamp",
        "-infinity,1999-12-31 23:59,2026-03-29 00:00,2026-03-29 12:00,infinity",
    ),
    (
        "timestamptz",
        "-infinity,2026-03-28 22:00Z,2026-03-29 00:00Z,2026-03-29 21:00Z,infinity",
    ),
];

/// The same text by a sequential scan, and by each kind of scan of the index.
pub fn scans_agree(db: &mut Database, query: &str) -> String {
    let expected = db.text(&format!(
        "SET LOCAL enable_indexscan = off; SET LOCAL enable_bitmapscan = off; {query}"
    ));
    for off in ["bitmapscan", "indexscan"] {
        let settings = format!("SET LOCAL enable_seqscan = off; SET LOCAL enable_{off} = off");
        assert_eq!(
            db.text(&format!("{settings}; {query}")),
            expected,
            "{query} without {off}"
        );
    }
    expected
}

#[test]
fn each_type_of_key_is_compared_with_each_of_its_family() {
    let mut db = support::database();
    db.run("SET timezone = 'Europe/Helsinki'");
    for (number, (kind, values)) in VALUES.into_iter().enumerate() {
        let keys = ["g, k", "k, g"][number % 2];
        db.run(&format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT {ANYTHING} AS g, k, gen_random_uuid() AS u, nullif(i % 3, 0) = 1 AS b
               FROM unnest('{{{values},NULL}}'::{kind}[]) AS k, generate_series(1, 150) AS i;
             CREATE INDEX t_g ON t USING atoll ({keys}) INCLUDE (b, u); INSERT INTO t SELECT * FROM t"
        ));
        db.run("VACUUM ANALYZE t");
        let family = &VALUES[[0..3, 3..5, 5..8]
            .into_iter()
            .find(|family| family.contains(&number))
            .unwrap()];
        let operands = family.iter().flat_map(|(kind, values)| {
            values
                .split(',')
                .map(move |value| format!("'{value}'::{kind}"))
        });
        let tests = operands.flat_map(|operand| {
            ["<", "<=", "=", ">=", ">"].map(|operator| format!("k {operator} {operand}"))
        });
        let arrays = family.iter().flat_map(|(kind, values)| {
            let some = values
                .split(',')
                .skip(1)
                .step_by(2)
                .collect::<Vec<_>>()
                .join(",");
            ["<", "=", ">="]
                .map(|operator| format!("k {operator} ANY ('{{{some},NULL}}'::{kind}[])"))
        });
        for (turn, test) in tests
            .chain(arrays)
            .chain(["k IS NULL", "k IS NOT NULL"].map(String::from))
            .enumerate()
        {
            let place = if turn % 2 == 0 {
                format!("AND g @@ {WINDOW}")
            } else {
                String::new()
            };
            let query = format!(
                "SELECT count(*), sum(hashtext((k, b, u)::text)) FROM t WHERE {test} {place}"
            );
            scans_agree(&mut db, &query);
        }
        let plan = db.text(&format!("SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; EXPLAIN SELECT k, u FROM t WHERE k IS NULL AND g @@ {WINDOW}"));
        assert!(
            plan.contains("Index Only Scan") && !plan.contains("Filter"),
            "{plan}"
        );
        db.run("SELECT atoll_check('t_g')");
    }
    assert_eq!(db.text("SELECT bool_and(amvalidate(c.oid)) FROM pg_opclass c, pg_am a WHERE a.oid = opcmethod AND amname = 'atoll'"), "t");
}

#[test]
fn other_columns_are_refused_with_a_hint() {
    let mut db = support::database();
    db.run("CREATE TABLE t (g geodetic, h geodetic, id int, name text, price numeric, code char(3), tags int[])");
    for (columns, state, hint) in [
        ("(id)", "0A000", "shape once"),
        ("(name, id)", "0A000", "shape once"),
        ("(g, h)", "0A000", "shape once"),
        ("(g) INCLUDE (name)", "0A000", "fixed width"),
        ("(price, g)", "42704", "uuid, text"),
        ("(g, code)", "42704", "uuid, text"),
        ("(g, tags)", "42704", "uuid, text"),
        ("(price)", "42704", "of type geodetic"),
    ] {
        let error = db.fails(&format!("CREATE INDEX ON t USING atoll {columns}"), state);
        assert!(error.hint().unwrap().contains(hint), "{columns}: {error}");
    }
}

pub fn buffers(db: &mut Database, query: &str) -> f64 {
    let plan: serde_json::Value =
        serde_json::from_str(&db.text(&format!("EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) {query}")))
            .unwrap();
    ["Shared Hit Blocks", "Shared Read Blocks"]
        .iter()
        .map(|kind| plan[0]["Plan"][kind].as_f64().unwrap())
        .sum()
}

#[test]
fn rows_that_arrive_in_time_order_give_a_tree_nearly_as_good_as_a_build() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t (id int, t timestamptz, g geodetic); CREATE INDEX t_g ON t USING atoll (g, t) INCLUDE (id); SELECT setseed(0.3);
         INSERT INTO t SELECT i, timestamptz '2026-01-01' + i * interval '3 min', geodetic_point(10 * random(), 50 + 6 * random())
           FROM generate_series(1, 150000) AS i; SET enable_seqscan = off; SET enable_bitmapscan = off",
    );
    db.run("VACUUM ANALYZE t");
    let costs = |db: &mut Database| {
        [(20_000, 300), (100_000, 20), (300_000, 1)].map(|(metres, days)| {
            let query = format!(
                "SELECT sum(id) FROM generate_series(0, 9) AS n, t WHERE ST_DWithin(g, geodetic_point(2 + n * 0.6, 53), {metres})
                   AND t >= timestamptz '2026-01-03' + n * interval '1 day' AND t < timestamptz '2026-01-03' + (n + {days}) * interval '1 day'"
            );
            buffers(db, &query)
        })
    };
    let grown = costs(&mut db);
    db.run("SELECT atoll_check('t_g'); REINDEX TABLE t");
    let built = costs(&mut db);
    assert!(
        grown
            .iter()
            .zip(built)
            .all(|(grown, built)| *grown < 2.0 * built),
        "{grown:?} buffers against {built:?}"
    );
}

#[test]
fn scans_mark_dead_entries_for_those_that_follow() {
    let server = Server::start(&[]);
    let mut db = server.database();
    db.run("CREATE TABLE t AS SELECT i AS id, geodetic_point(i, 0) AS g FROM generate_series(1, 10) AS i; CREATE INDEX t_g ON t USING atoll (g)");
    db.run("SET enable_seqscan = off; SET enable_bitmapscan = off");
    for query in [
        "SELECT count(*) FROM t WHERE g <@ geodetic_box(0, -1, 20, 1)",
        "SELECT sum(id) FROM t WHERE g <@ geodetic_box(0, -1, 20, 1)",
        "SELECT id FROM t ORDER BY g <-> 'POINT(0 0)' LIMIT 10",
    ] {
        db.run("DO $$ BEGIN FOR n IN 1..300 LOOP UPDATE t SET g = geodetic_point(id + random() / 2, random() / 2); END LOOP; END $$");
        let (first, second) = (buffers(&mut db, query), buffers(&mut db, query));
        assert!(
            second < 80.0 && second < first / 5.0,
            "{first} buffers, and then {second}: {query}"
        );
        assert_eq!(
            scans_agree(
                &mut db,
                "SELECT sum(id) FROM t WHERE g <@ geodetic_box(0, -1, 20, 1)"
            ),
            "55"
        );
    }
    db.run("SELECT atoll_check('t_g')");
}

fn drifting(db: &mut Database) {
    db.run(
        "CREATE TABLE t AS SELECT i AS id, i AS k, geodetic_point(random(), random()) AS g FROM generate_series(1, 20000) AS i;
         CREATE INDEX t_g ON t USING atoll (g, k) INCLUDE (id)",
    );
}

fn drift(db: &mut Database) {
    db.run("UPDATE t SET g = geodetic_point(ST_X(g) + 2, ST_Y(g))");
    db.run("VACUUM (TRUNCATE false) t");
}

#[test]
fn drifting_rows_reuse_pages_through_a_crash() {
    let server = Server::start(&[("wal_consistency_checking", "generic")]);
    let (mut db, random) = (server.database(), &mut Rng::with_seed(1));
    drifting(&mut db);
    db.run("DELETE FROM t WHERE id > 4000");
    db.run("VACUUM FULL t");
    let size = |db: &mut Database| db.value::<i64>("SELECT pg_relation_size('t_g')");
    let fresh = size(&mut db);
    for round in 1..=16 {
        drift(&mut db);
        if round == 9 {
            db.run("CREATE TABLE flushed ()");
            server.crash();
            server.start_again();
            db.reconnect();
        }
        let window = format!(
            "geodetic_box({0}, 0, {0} + 0.7, {1})",
            2 * round,
            random.f64()
        );
        scans_agree(
            &mut db,
            &format!("SELECT sum(id) FROM t WHERE g <@ {window} AND k > 100"),
        );
        db.run("SELECT atoll_check('t_g')");
    }
    assert!(
        size(&mut db) < 5 * fresh,
        "{} bytes after {fresh}",
        size(&mut db)
    );
}

/// A standby, and the table on the primary and on it.
fn replicated(primary: &Server) -> (Server, Database, Database) {
    let mut db = primary.database();
    drifting(&mut db);
    // Nothing may cancel the cursor but the index itself.
    let standby = primary.standby(&[("max_standby_streaming_delay", "-1")]);
    standby.catch_up_with(primary);
    let copy = standby.open(db.name());
    (standby, db, copy)
}

const CURSOR: &str = "BEGIN; SET enable_seqscan = off; SET enable_bitmapscan = off;
    DECLARE c CURSOR FOR SELECT id FROM t WHERE g && geodetic_box(-1, -1, 60, 2); MOVE 1 IN c";

#[test]
fn a_standby_scan_follows_splits() {
    let primary = Server::start(&[]);
    let (standby, mut db, mut copy) = replicated(&primary);
    copy.run(CURSOR);
    db.run("INSERT INTO t SELECT -id, k, g FROM t");
    standby.catch_up_with(&primary);
    assert_eq!(copy.column::<i32>("FETCH ALL FROM c").len(), 19_999);
}

#[test]
fn a_standby_scan_that_may_meet_a_reused_page_is_cancelled() {
    let primary = Server::start(&[]);
    let (standby, mut db, mut copy) = replicated(&primary);
    // Rows that no snapshot sees leave without a conflict, and so do their pages.
    db.run("BEGIN; INSERT INTO t SELECT -id, k, geodetic_point(ST_X(g) + 30, ST_Y(g)) FROM t; ROLLBACK");

    standby.catch_up_with(&primary);
    copy.run(CURSOR);
    for _ in 0..2 {
        db.run("VACUUM (TRUNCATE false) t");
        db.run("SELECT txid_current()");
    }
    db.run("INSERT INTO t SELECT -id, k, g FROM t");
    standby.catch_up_with(&primary);
    let error = copy.fails("FETCH ALL FROM c", "40001");
    assert!(error.message().contains("t_g"), "{error}");
    copy.run("ROLLBACK");
    assert_eq!(
        scans_agree(
            &mut copy,
            "SELECT count(*) FROM t WHERE g && geodetic_box(-1, -1, 60, 2)"
        ),
        "40000"
    );
}

#[test]
fn times_of_different_types_are_compared_as_the_server_does_where_clocks_change() {
    let mut db = support::database();
    // Summer time begins and ends, a whole day is skipped, and the range of timestamps ends.
    let changes = [
        ("America/New_York", "2026-03-08 02:00", "20 min"),
        ("America/New_York", "2026-11-01 01:00", "20 min"),
        ("America/Sao_Paulo", "2017-10-15 00:00", "20 min"),
        ("Pacific/Apia", "2011-12-30 00:00", "8 hours"),
        ("Asia/Tokyo", "294276-12-30 23:00", "4 hours"),
    ];
    db.run("SET enable_seqscan = off");
    for (zone, change, step) in changes {
        db.run(&format!(
            "SET timezone = '{zone}'; DROP TABLE IF EXISTS t, plain;
             CREATE TABLE t AS SELECT geodetic_point(n, 0) AS g, n, local::date AS day, local, local::timestamptz AS zoned
               FROM generate_series(-6, 6) AS n, LATERAL (SELECT timestamp '{change}' + n * interval '{step}') AS l (local);
             CREATE TABLE plain AS TABLE t; CREATE INDEX t_g ON t USING atoll (g, day, local, zoned) INCLUDE (n)"
        ));
        db.run("VACUUM t");
        let kinds = ["day", "local", "zoned"];
        for (key, operand) in kinds
            .into_iter()
            .flat_map(|key| kinds.map(|operand| (key, operand)))
        {
            let plain =
                ["<", "<=", "=", ">=", ">"].map(|operator| format!("{operator} o.{operand}"));
            let arrays = ["<", "=", ">"].map(|operator| {
                format!(
                    "{operator} ANY (ARRAY(SELECT {operand} FROM plain WHERE n IN (o.n, o.n + 2)))"
                )
            });
            for test in plain.iter().chain(&arrays) {
                let rows = |table, order| {
                    format!("ARRAY(SELECT n FROM {table} WHERE {key} {test} ORDER BY {order})")
                };
                let query = format!(
                    "SELECT count(*) FROM plain AS o WHERE {0} <> {1} OR {0} <> {2}",
                    rows("plain", "n"),
                    rows("t", "n"),
                    rows("t", "g <-> 'POINT(-9 0)'"),
                );
                assert_eq!(db.text(&query), "0", "{key} {test} at {change} in {zone}");
            }
        }
    }
}

#[test]
fn an_index_on_an_expression_gives_back_only_what_it_stores() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE t AS SELECT i AS id, CASE WHEN i % 2 = 0 THEN i * 0.01 END::float8 AS lon, 0::float8 AS lat
           FROM generate_series(1, 2000) AS i",
    );
    let shape = "geodetic_point(lon, lat)";
    for included in ["lon, lat", "lon", "id"] {
        db.run(&format!(
            "CREATE INDEX t_g ON t USING atoll ({shape}, id) INCLUDE ({included})"
        ));
        db.run("VACUUM ANALYZE t");
        let nearest = format!("SELECT id FROM t ORDER BY {shape} <-> 'POINT(0 0)' LIMIT 3");
        assert_eq!(scans_agree(&mut db, &nearest), "2\n4\n6");
        let plan = db.text(&format!(
            "SET LOCAL enable_seqscan = off; EXPLAIN {nearest}"
        ));
        assert_eq!(
            plan.contains("Index Only Scan"),
            included == "lon, lat",
            "{plan}"
        );
        for query in [
            format!("SELECT count({shape}) FROM t WHERE id <= 100"),
            format!("SELECT ST_AsText({shape}) FROM t WHERE id = 2"),
            format!("SELECT count(*) FROM t WHERE id <= 100 AND ST_X({shape}) > 0.5"),
            format!("SELECT sum(id), max(lon) FROM t WHERE {shape} <@ geodetic_box(1, -1, 2, 1)"),
        ] {
            scans_agree(&mut db, &query);
        }
        db.run("SELECT atoll_check('t_g'); DROP INDEX t_g");
    }
}
