//! Running out of memory could end the server, and lookups could fill a connection.

use std::process::Command;

use crate::support::{self, Database, Server, Sql, output};

/// Lets a connection's address space grow by only so much.
fn limit(db: &mut Database, megabytes: u64) {
    let process: i32 = db.value("SELECT pg_backend_pid() FROM ST_Area('POINT(0 0)'::geodetic)");
    let pages = std::fs::read_to_string(format!("/proc/{process}/statm")).unwrap();
    let bytes = pages.split(' ').next().unwrap().parse::<u64>().unwrap() * 4096 + (megabytes << 20);
    output(
        support::as_server_user(&mut Command::new("prlimit"))
            .args([format!("--pid={process}"), format!("--as={bytes}")]),
    );
}

#[test]
fn the_cache_is_given_up_and_then_the_error_is_53200() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE zones AS SELECT i, geodetic_circle(geodetic_point(i * 0.01, 0), 5000, 20000) AS g FROM generate_series(1, 100) AS i;
         CREATE TABLE large AS SELECT geodetic_circle('POINT(0 0)', 500000, 400000) AS g",
    );
    let calls = [
        "ST_Relate(g, ST_Reverse(g))",
        "ST_NPoints(ST_Buffer(g, 10))",
        "ST_IsValid(g)",
        "ST_NPoints(ST_Union(g, ST_Boundary(g)))",
        "length(ST_AsGeoJSON(g))",
    ];
    let mut refused = 0;
    for megabytes in [12, 30] {
        db.reconnect();
        limit(&mut db, megabytes);
        for call in calls {
            if let Err(error) = db.batch_execute(&format!("SELECT {call} FROM large")) {
                assert_eq!(
                    error.code().map(|code| code.code()),
                    Some("53200"),
                    "{call}: {error:?}"
                );
                refused += 1;
            }
        }
        assert_eq!(
            db.text(
                "SELECT count(*) FROM zones WHERE ST_Intersects(g, geodetic_point(i * 0.01, 0.01))"
            ),
            "100"
        );
    }
    assert!(refused >= 5, "only {refused} calls ran out of memory");
}

#[test]
fn running_out_again_and_again_in_one_transaction_never_ends_the_connection() {
    let server = Server::start(&[
        ("work_mem", "64kB"),
        ("max_parallel_workers_per_gather", "0"),
    ]);
    let mut db = server.database();
    db.run(
        "CREATE TABLE large AS SELECT geodetic_circle('POINT(0 0)', 500000, 400000) AS g;
         CREATE TABLE small AS SELECT geodetic_circle(geodetic_point(i % 300 * 0.1, i / 300 * 0.1), 1000, 4) AS g
           FROM generate_series(1, 60000) AS i;
         CREATE TABLE many AS SELECT ST_Collect(g) AS g FROM (TABLE small LIMIT 40000) AS some_of",
    );
    // Some fail on one large request, and some on the last of many small ones.
    let queries = [
        "SELECT length(geodetic_flat_wkb(g)) FROM many",
        "SELECT ST_NPoints(ST_Buffer(g, 10)) FROM large",
        "SELECT max(c) FROM (SELECT ST_ClusterDBSCAN(g, 1, 1) OVER () AS c FROM small) AS s",
    ];
    let mut refused = 0;
    for megabytes in [10, 12, 14, 16, 18, 20, 24] {
        db.reconnect();
        limit(&mut db, megabytes);
        db.run("BEGIN; SAVEPOINT s");
        for query in queries {
            if let Err(error) = db.batch_execute(query) {
                let code = error.code().map(|code| code.code());
                assert_eq!(code, Some("53200"), "{megabytes} MB, {query}: {error:?}");
                refused += 1;
                db.run("ROLLBACK TO s");
            }
        }
        db.run("COMMIT");
    }
    assert!(refused >= 7, "only {refused} queries ran out of memory");
}

#[test]
fn the_library_leaves_no_destructor_for_glibc_to_note() {
    // It aborts the process if that happens to be the allocation that fails.
    let symbols = output(
        Command::new("nm")
            .arg("-D")
            .arg(support::stage().join("lib/atoll.so")),
    );
    assert!(symbols.contains("malloc") && !symbols.contains("__cxa_thread_atexit"));
}

#[test]
fn a_lookup_reads_little_of_a_large_shape_and_keeps_less() {
    let mut db = support::database();
    db.run("CREATE TABLE zones AS SELECT i, geodetic_circle(geodetic_point(i, 0), 50000, 100000) AS g FROM generate_series(1, 12) AS i");
    db.run("CREATE INDEX ON zones USING atoll (g); SET enable_seqscan = off");
    for (condition, expected) in [
        ("g @> 'POINT(3.449 0)'", "3"),
        ("g @@ geodetic_circle('POINT(4.449 0)', 50)", "4"),
        ("ST_DWithin(g, 'POINT(5.45 0)', 100)", "5"),
        ("true ORDER BY g <-> 'POINT(6.452 0)' LIMIT 1", "6"),
    ] {
        db.reconnect();
        assert_eq!(
            db.text(&format!("SELECT i FROM zones WHERE {condition}")),
            expected
        );
        let kept: i64 = db.value("SELECT bytes FROM atoll_cache_info()");
        assert!(kept < 400_000, "{kept} bytes of 1,600,000 for {condition}");
    }
    for step in 0..3000 {
        let (sin, cos) = f64::from(step).sin_cos();
        db.run(&format!(
            "SELECT i FROM zones WHERE g @> geodetic_point({}, {})",
            f64::from(step % 12 + 1) + 0.449 * cos,
            0.452 * sin
        ));
    }
    assert!(db.value::<i64>("SELECT bytes FROM atoll_cache_info()") < 7 << 20);
}
