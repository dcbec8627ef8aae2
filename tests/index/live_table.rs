//! Where rows keep arriving and expiring, pages are marked, freed and reused all the time. A scan
//! with a further key could go wrong beside that, after a crash in it, or on a standby.

use fastrand::Rng;
use postgres::Client;

use crate::compare::{self, ANYTHING, WINDOW, info};
use crate::crashes::crash_during;
use crate::load::{self, Chore, beside};
use crate::support::{Database, Server, Sql, soak, wait_until};

const EXPIRE: &str = "DELETE FROM t WHERE id < (SELECT last_value - 3000 FROM t_id_seq)";

fn arrive() -> String {
    compare::insert("t", 300, ANYTHING)
}

/// The payload is wide, so that pages are many.
fn table(server: &Server) -> Database {
    let mut db = server.database();
    db.run(
        "CREATE TABLE t (id serial, g geodetic, label name DEFAULT 'ping');
         CREATE INDEX t_g ON t USING atoll (g, id) INCLUDE (label)",
    );
    db
}

fn probe(db: &mut Client, random: &mut Rng) {
    compare::in_snapshot(db, |db| {
        let newest: i32 = db.value("SELECT coalesce(max(id), 0) FROM t");
        let rows = format!(
            "t WHERE g @@ {WINDOW} AND id > {}",
            newest - random.i32(0..4000)
        );
        let query = format!("SELECT count(*), sum(hashtext(label || id)) FROM {rows}");
        let expected = compare::Plan::Sequential.run(db, "Seq Scan", &query);
        for (plan, node) in [
            (compare::Plan::HeapFree, "Index Only Scan"),
            (compare::Plan::Index, "Index Scan"),
            (compare::Plan::Bitmap, "Bitmap"),
        ] {
            assert_eq!(plan.run(db, node, &query), expected, "{query}");
        }
        compare::nearest_agree_here(db, &rows, "geodetic_point(179, 60)", 50);
    });
}

fn arrived(db: &mut Client) -> i64 {
    db.value("SELECT last_value FROM t_id_seq")
}

#[test]
fn scans_and_checks_agree_on_the_primary_and_on_a_standby() {
    let primary = Server::start(&[]);
    let mut db = table(&primary);
    let standby = primary.standby(&[
        ("hot_standby_feedback", "on"),
        ("wal_receiver_status_interval", "1"),
        ("max_standby_streaming_delay", "-1"),
    ]);
    standby.catch_up_with(&primary);
    let (mut copy, mut watcher) = (standby.open(db.name()), db.connect());
    let write: Chore = &|db, _| db.run(&format!("{}; {EXPIRE}; SELECT pg_sleep(0.03)", arrive()));
    let (rows, random) = (
        if soak() { 600_000 } else { 60_000 },
        &mut Rng::with_seed(4),
    );
    beside(&db, &[write, &load::vacuum, &load::check, &probe], || {
        wait_until("the rows have arrived", || {
            // Feedback comes once a second, so a query may still conflict with replay.
            let plans = "SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off";
            let both = format!(
                "{plans}; SELECT (SELECT sum(id) FROM t WHERE g @@ {WINDOW} AND id > {0}) IS NOT DISTINCT FROM
                                 (SELECT sum(id) FILTER (WHERE g @@ {WINDOW} AND id > {0}) FROM t)",
                arrived(&mut watcher) - random.i64(0..6000)
            );
            match copy.simple_query(&both) {
                Ok(answer) => assert!(answer.iter().any(|part| matches!(part, postgres::SimpleQueryMessage::Row(row) if row.get(0) == Some("t"))), "{both}"),
                Err(error) => assert_eq!(error.code().map(|code| code.code()), Some("40001"), "{error:?}"),
            }
            arrived(&mut watcher) > rows
        });
    });
    standby.catch_up_with(&primary);
    probe(&mut copy, random);
    load::check(&mut copy, random);
    // With no reuse the file would hold every row that ever came.
    let room = info(&mut db, "pages") * 8192 / (18 + 8 + 64);
    assert!(room < rows, "room for {room} rows");
}

#[test]
fn scans_and_checks_agree_after_crashes() {
    let server = Server::start(&[
        ("wal_consistency_checking", "generic"),
        ("shared_buffers", "2MB"),
    ]);
    let (mut db, random, arrive) = (table(&server), &mut Rng::with_seed(5), arrive());
    let marking = format!(
        "SET enable_seqscan = off; SET enable_bitmapscan = off; SELECT count(g) FROM t WHERE g @@ {WINDOW}"
    );
    let mut writing = vec![arrive.as_str(); 12];
    writing.push(EXPIRE);
    let lists: [&[&str]; 3] = [
        &writing,
        &["VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) t"],
        &[&marking],
    ];
    for _ in 0..if soak() { 40 } else { 4 } {
        crash_during(&server, &mut db, &lists, random);
        load::check(&mut db, random);
        probe(&mut db, random);
    }
    assert!(!server.log().contains("inconsistent page"));
}
