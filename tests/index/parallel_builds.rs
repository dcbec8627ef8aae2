//! A parallel build could lose a worker's rows or its error, hang, or ignore its limits.

use std::sync::{Arc, Mutex};

use postgres::{Client, NoTls};

use crate::compare::{self, ANYTHING};
use crate::load;
use crate::support::{self, Database, Server, Sql};

const ANY_SIZE: &str = "SET min_parallel_table_scan_size = 0; SET maintenance_work_mem = '1GB'";

/// Runs a statement in a new connection, and returns how many workers its build had.
fn workers(db: &Database, settings: &str, statement: &str) -> usize {
    let (notices, mut config) = (Arc::new(Mutex::new(Vec::new())), db.config());
    let noted = notices.clone();
    config.notice_callback(move |notice| noted.lock().unwrap().push(notice.message().to_owned()));
    let mut client = config.connect(NoTls).unwrap();
    client.run(&format!(
        "{ANY_SIZE}; SET client_min_messages = debug1; {settings}"
    ));
    client.run(statement);
    let notices = notices.lock().unwrap();
    let counts = notices.iter().filter_map(|notice| {
        notice
            .strip_prefix("atoll builds the index with ")?
            .split(' ')
            .next()
    });
    counts.map(|count| count.parse::<usize>().unwrap()).sum()
}

/// A server of its own, since other tests' queries would take its workers.
fn server() -> (Server, Database) {
    let server = Server::start(&[]);
    let mut db = server.database();
    db.run(&format!(
        "CREATE TABLE t (id serial, g geodetic, name text DEFAULT 'van ' || floor(30 * random())); SELECT setseed(0.5); {}",
        compare::insert("t", 30_000, ANYTHING)
    ));
    (server, db)
}

fn shape(db: &mut Client) -> String {
    db.text("SELECT pages, points, shapes, empties, nulls, reltuples FROM atoll_index_info('t_g'), pg_class WHERE oid = 't_g'::regclass")
}

#[test]
fn workers_build_what_one_process_does_and_keep_to_the_settings() {
    let (_server, mut db) = server();
    for keys in ["(g)", "(name, g, id) WHERE id % 10 > 0"] {
        let create = format!("CREATE INDEX t_g ON t USING atoll {keys}");
        assert_eq!(
            workers(&db, "SET max_parallel_maintenance_workers = 0", &create),
            0
        );
        let alone = shape(&mut db);
        for (settings, count) in [
            ("SET max_parallel_maintenance_workers = 3", 3),
            ("SET maintenance_work_mem = '64MB'", 1),
            ("SET maintenance_work_mem = '63MB'", 0),
            ("SET max_parallel_workers = 0", 0),
        ] {
            assert_eq!(
                workers(&db, settings, "REINDEX INDEX t_g"),
                count,
                "{settings}"
            );
            assert_eq!(shape(&mut db), alone);
            db.run("SELECT atoll_check('t_g')");
        }
        db.run("DROP INDEX t_g");
    }

    db.run("CREATE FUNCTION unsafe(g geodetic) RETURNS geodetic IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN g; END'");
    assert_eq!(
        workers(
            &db,
            "",
            "CREATE INDEX ON t USING atoll (unsafe(g)) WHERE id < 9"
        ),
        0
    );
    // Rows that this transaction alone sees, in a file that is new in it.
    let rewrite = format!(
        "BEGIN; TRUNCATE t; {}; CREATE INDEX t_g ON t USING atoll (g); COMMIT",
        compare::insert("t", 5000, ANYTHING)
    );
    assert_eq!(workers(&db, "", &rewrite), 2);
    compare::is_sound(&mut db);
}

#[test]
fn a_concurrent_build_with_workers_holds_the_rows_of_writers() {
    let (_server, mut db) = server();
    let write = |db: &mut Client, _: &mut fastrand::Rng| {
        db.run(&format!(
            "{}; UPDATE t SET g = {ANYTHING} WHERE id % 500 = 0",
            compare::insert("t", 50, ANYTHING)
        ));
    };
    load::beside(&db, &[&write], || {
        assert!(
            workers(
                &db,
                "",
                "CREATE INDEX CONCURRENTLY t_g ON t USING atoll (g)"
            ) > 0
        );
        assert!(workers(&db, "", "REINDEX INDEX CONCURRENTLY t_g") > 0);
    });
    compare::is_sound(&mut db);
}

#[test]
fn the_error_of_a_worker_or_of_the_leader_ends_the_build() {
    let (_server, mut db) = server();
    // Whoever is not to fail dawdles, and so leaves rows for the one that is.
    db.run(&format!(
        "{ANY_SIZE}; CREATE FUNCTION fragile(g geodetic, leader int, in_leader boolean) RETURNS geodetic IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql
         AS 'BEGIN IF (pg_backend_pid() = leader) = in_leader THEN RAISE division_by_zero; END IF; PERFORM pg_sleep(0.01); RETURN g; END'"
    ));
    let leader = db.text("SELECT pg_backend_pid()");
    for in_leader in [false, true] {
        db.fails(
            &format!("CREATE INDEX ON t USING atoll (fragile(g, {leader}, {in_leader}))"),
            "22012",
        );
    }
    db.run("CREATE INDEX t_g ON t USING atoll (g)");
    compare::is_sound(&mut db);
    support::wait_until("the workers have ended", || {
        db.text("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'parallel worker'")
            == "0"
    });
}
