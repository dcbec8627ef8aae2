//! The cache of prepared shapes is never stale, and keeps to its size.

use crate::scans::{self, Scan};
use crate::support::{self, Database, Server, Sql, output, soak};

/// Points a degree apart on the equator, and a window large enough to be stored out of line.
fn equator() -> Database {
    let mut db = scans::database();
    db.run(
        "CREATE TABLE t AS SELECT i AS id, geodetic_point(i, 0) AS g FROM generate_series(1, 100) i;
         CREATE INDEX ON t USING atoll (g);
         CREATE FUNCTION around(lon int) RETURNS geodetic RETURN geodetic_circle(geodetic_point(lon, 0), 50000, 2000);
         CREATE TABLE w AS SELECT around(1) AS g",
    );
    db
}

const FIND: &str = "SELECT id FROM t WHERE g <@ (SELECT g FROM w)";

#[test]
fn a_window_changed_in_the_same_transaction_is_seen() {
    let mut db = equator();
    for scan in Scan::ALL {
        scan.force(&mut db, "auto");
        db.run("BEGIN");
        for (change, expected) in [
            ("UPDATE w SET g = around(2)", 2),
            ("SAVEPOINT s; UPDATE w SET g = around(3)", 3),
            ("ROLLBACK TO s", 2),
            ("TRUNCATE w; INSERT INTO w VALUES (around(4))", 4),
            ("ALTER TABLE w ALTER g TYPE geodetic USING around(5)", 5),
        ] {
            db.run(change);
            assert_eq!(
                db.column::<i32>(FIND),
                [expected],
                "{scan:?} after {change}"
            );
        }
        db.run("ROLLBACK");
        assert_eq!(db.column::<i32>(FIND), [1]);
    }
}

#[test]
fn a_later_transaction_passes_over_a_known_row_without_a_fetch_and_sees_a_new_one() {
    let mut db = equator();
    let fetches = |db: &mut Database, lon: i32| -> [i64; 2] {
        const SO_FAR: &str = "SELECT pg_stat_get_xact_blocks_fetched(reltoastrelid) FROM pg_class WHERE relname = 'w'";
        db.run("BEGIN");
        let before: i64 = db.value(SO_FAR);
        let found = db.value(&format!(
            "SELECT count(*) FROM w WHERE g && geodetic_point({lon}, 0)"
        ));
        let after: i64 = db.value(SO_FAR);
        db.run("COMMIT");
        [found, (after - before).min(1)]
    };
    for (change, lon) in [
        ("UPDATE w SET g = around(2)", 2),
        ("TRUNCATE w; INSERT INTO w VALUES (around(3))", 3),
    ] {
        db.run(change);
        assert_eq!(fetches(&mut db, lon), [1, 1]);
        assert_eq!(fetches(&mut db, lon - 1), [0, 0]);
    }
}

/// Stores a value, and then sets the counter of OIDs back so that the next value gets the same
/// TOAST pointer, as it may once the counter has come round.
fn about_to_reuse_a_pointer(setup: &str, insert: &str) -> (Server, Database) {
    let server = Server::start(&[]);
    let mut db = server.database();
    db.run(&format!(
        "{setup}; ALTER TABLE t ALTER g SET STORAGE EXTERNAL; {insert}"
    ));
    let oid = toast_oid(&mut db);
    server.stop();
    output(
        support::server_program(support::stage(), "pg_resetwal")
            .args(["-o", &oid])
            .arg(server.data_folder()),
    );
    server.start_again();
    db.reconnect();
    (server, db)
}

fn toast_oid(db: &mut Database) -> String {
    let toast = db.text("SELECT reltoastrelid::regclass FROM pg_class WHERE oid = 't'::regclass");
    db.text(&format!("SELECT DISTINCT chunk_id FROM {toast}"))
}

#[test]
fn a_new_value_under_an_old_pointer_is_seen_in_the_same_transaction() {
    let own = ("CREATE TABLE t (g geodetic)", "g");
    let cast = (
        "CREATE EXTENSION atoll_postgis CASCADE; CREATE TABLE t (g geometry)",
        "g::geodetic",
    );
    let tables = [Some(own), support::has_extension("postgis").then_some(cast)];
    for (setup, shape) in tables.into_iter().flatten() {
        let insert = |lon| {
            format!("INSERT INTO t SELECT geodetic_circle(geodetic_point({lon}, 0), 10000, 300)")
        };
        let count = |lon| {
            format!("SELECT count(*) FROM t WHERE ST_Intersects({shape}, geodetic_point({lon}, 0))")
        };
        let (_server, mut writer) = about_to_reuse_a_pointer(setup, &insert(40));
        let (oid, mut reader) = (toast_oid(&mut writer), writer.connect());
        reader.run("BEGIN");
        assert_eq!(reader.value::<i64>(&count(40)), 1);
        let size = writer.text("SELECT pg_column_size(g) FROM t");
        // The unnamed portal would hold its snapshot until the next statement.
        reader.run("SELECT");
        for change in ["DELETE FROM t", "VACUUM (TRUNCATE off) t", &insert(50)] {
            writer.run(change);
        }
        assert_eq!(toast_oid(&mut writer), oid);
        assert_eq!(writer.text("SELECT pg_column_size(g) FROM t"), size);
        assert_eq!(reader.value::<i64>(&count(50)), 1, "{shape}");
    }
}

#[test]
fn a_cast_outlives_the_commit_of_the_procedure_that_takes_it_and_keeps_to_the_size() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run(
        "CREATE EXTENSION IF NOT EXISTS atoll_postgis;
         CREATE TABLE zones (geom geometry);
         ALTER TABLE zones ALTER geom SET STORAGE EXTERNAL;
         INSERT INTO zones SELECT ST_Buffer(ST_SetSRID(ST_Point(0, 0), 4326), 1, 50000);
         CREATE FUNCTION zone() RETURNS geometry LANGUAGE sql AS 'SELECT geom FROM zones';
         CREATE TABLE seen (digest text);
         CREATE PROCEDURE work(a geodetic, b geodetic) LANGUAGE plpgsql AS $$
         BEGIN
           COMMIT;
           INSERT INTO seen VALUES (md5(ST_AsBinary(a))), (md5(ST_AsBinary(b)));
         END $$",
    );
    for (size, bytes) in [("8MB", 8 << 20), ("1MB", 1 << 20)] {
        db.reconnect();
        db.run(&format!("TRUNCATE seen; SET atoll.cache_size = '{size}'"));
        db.run("CALL work(zone()::geodetic, zone()::geodetic)");
        let whole = "SELECT count(*) FROM seen WHERE digest = md5(ST_AsBinary(zone()))";
        assert_eq!(db.value::<i64>(whole), 2);
        assert!(db.value::<i64>("SELECT bytes FROM atoll_cache_info()") <= bytes);
    }
}

#[test]
fn a_window_rewritten_in_a_loop_is_seen() {
    let mut db = equator();
    db.run(
        "CREATE FUNCTION found_in_turn(segments int) RETURNS SETOF int LANGUAGE plpgsql AS $$
         DECLARE zone geodetic;
         BEGIN
           FOR lon IN 1..100 LOOP
             zone := geodetic_circle(geodetic_point(lon, 0), 50000, segments);
             RETURN QUERY SELECT id FROM t WHERE g <@ zone AND ST_Covers(zone, geodetic_point(lon, 0));
           END LOOP;
         END $$",
    );
    for scan in Scan::ALL {
        scan.force(&mut db, "auto");
        for segments in [3, 500] {
            assert_eq!(
                db.column::<i32>(&format!("SELECT found_in_turn({segments})")),
                Vec::from_iter(1..=100)
            );
        }
    }
}

#[test]
fn a_join_prepares_no_small_window_that_its_rows_have_no_use_for() {
    let mut db = scans::database();
    db.run(
        "CREATE TABLE zones AS SELECT geodetic_circle(geodetic_point(0, 0), 1000000) AS g;
         CREATE INDEX ON zones USING atoll (g);
         CREATE TABLE ponds AS SELECT geodetic_circle(geodetic_point(i, 0), 1000) AS g
           FROM unnest(ARRAY[1, 2, 3, 40, 50, 60]) AS i;
         SET enable_seqscan = off",
    );
    let met: i64 = db.value(
        "SELECT count(*) FROM ponds p, LATERAL (SELECT FROM zones z WHERE ST_Intersects(z.g, p.g) OFFSET 0) z",
    );
    assert_eq!(met, 3);
    assert_eq!(db.value::<i64>("SELECT shapes FROM atoll_cache_info()"), 1);
}

#[test]
fn values_that_differ_only_in_kind_are_told_apart() {
    let mut db = scans::database();
    let vertices: Vec<_> = (0..40).map(|lon| format!("{lon} 0")).collect();
    let vertices = vertices.join(",");
    let answers = db.text(&format!(
        "SELECT g @> 'POINT(0.5 0)' FROM (VALUES ('LINESTRING({vertices})'::geodetic), ('MULTIPOINT({vertices})')) v (g)"
    ));
    assert_eq!(answers, "t\nf");
}

#[test]
fn large_shapes_alternate_within_the_size_and_leave_it_when_it_is_lowered() {
    let mut db = scans::indexed_test_data();
    let join = "SELECT count(*) FROM places p, LATERAL (SELECT FROM countries c WHERE c.g @> p.g OFFSET 0) c";
    let matches: i64 = db.value(join);
    assert!(db.value::<i64>("SELECT shapes FROM atoll_cache_info()") >= 4);
    let bytes_a_vertex =
        "SELECT bytes / (SELECT sum(ST_NPoints(g)) FROM countries) FROM atoll_cache_info()";
    assert!((1..=64).contains(&db.value::<i64>(bytes_a_vertex)));
    for (size, bytes) in [("2MB", 2 << 20), ("0", 0)] {
        db.run(&format!("SET atoll.cache_size = '{size}'"));
        assert_eq!(db.value::<i64>(join), matches);
        assert!(db.value::<i64>("SELECT bytes FROM atoll_cache_info()") <= bytes);
    }
}

/// Anonymous memory only: shared buffers count as resident once they are touched.
fn resident_kilobytes(db: &mut Database) -> i64 {
    db.value("SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\\s*(\\d+)')::int8")
}

#[test]
fn memory_stays_flat_over_ever_new_windows() {
    let mut db = equator();
    db.run(
        "SET enable_seqscan = off;
         CREATE PROCEDURE ask(queries int) LANGUAGE plpgsql AS $$
         DECLARE zone geodetic;
         BEGIN
           FOR turn IN 1..queries LOOP
             zone := geodetic_circle(geodetic_point(100 * random(), 0), 100000, 3 + turn % 60);
             PERFORM count(*) FROM t WHERE g <@ zone;
             PERFORM id FROM t WHERE ST_DWithin(g, zone, 10) ORDER BY g <-> zone LIMIT 1;
           END LOOP;
         END $$",
    );
    db.run("CALL ask(10000)");
    let before = resident_kilobytes(&mut db);
    db.run(&format!(
        "CALL ask({})",
        if soak() { 1_000_000 } else { 30_000 }
    ));
    let growth = resident_kilobytes(&mut db) - before;
    assert!(growth < 4096, "grew by {growth} kB");
}
