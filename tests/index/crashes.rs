//! A crash could lose a committed row's entry, or leave half a split.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use fastrand::Rng;

use crate::compare::{self, ANYTHING, BRIMFUL, POINT, WINDOW, insert};
use crate::support::{Database, Server, Sql, soak, wait_until};

/// Repeats each list of statements on its own connection, and crashes the server a seeded moment
/// after each has been through once. Returns how often each was completed.
pub fn crash_during(
    server: &Server,
    db: &mut Database,
    lists: &[&[&str]],
    random: &mut Rng,
) -> Vec<usize> {
    let rounds: Vec<_> = lists.iter().map(|_| AtomicUsize::new(0)).collect();
    std::thread::scope(|scope| {
        for (statements, rounds) in lists.iter().zip(&rounds) {
            let mut client = db.connect();
            scope.spawn(move || {
                let failure = loop {
                    match statements
                        .iter()
                        .try_for_each(|sql| client.batch_execute(sql))
                    {
                        Ok(()) => rounds.fetch_add(1, Ordering::Relaxed),
                        Err(failure) => break failure,
                    };
                };
                let is_the_crash = failure
                    .code()
                    .is_none_or(|code| code.code().starts_with("57P"));
                assert!(is_the_crash, "{failure:?}");
            });
        }
        wait_until("all are at work", || {
            rounds
                .iter()
                .all(|rounds| rounds.load(Ordering::Relaxed) > 0)
        });
        std::thread::sleep(Duration::from_millis(random.u64(..200)));
        server.crash();
    });
    server.start_again();
    db.reconnect();
    rounds.into_iter().map(AtomicUsize::into_inner).collect()
}

#[test]
fn committed_rows_are_found_after_crashes_during_inserts_builds_and_vacuum() {
    // So few buffers that the disk holds pages of every age.
    let server = Server::start(&[
        ("wal_consistency_checking", "generic"),
        ("shared_buffers", "2MB"),
    ]);
    let mut db = server.database();
    compare::table(&mut db, BRIMFUL, POINT);
    db.run("CREATE TABLE built AS SELECT * FROM t LIMIT 20000; CREATE INDEX built_g ON built USING atoll (g)");
    let random = &mut Rng::with_seed(6);
    let adding = format!("INSERT INTO t SELECT -1, {ANYTHING} FROM generate_series(1, 20)");
    let removing =
        "DELETE FROM t WHERE ctid = ANY (ARRAY(SELECT ctid FROM t WHERE id > 0 LIMIT 50))";
    let lists: [&[&str]; 4] = [
        &[&adding],
        &[&adding],
        &[removing, "VACUUM (INDEX_CLEANUP ON) t"],
        &["REINDEX INDEX built_g", &insert("built", 20, ANYTHING)],
    ];

    let (crashes, mut committed) = (if soak() { 60 } else { 3 }, 0);
    for crash in 0..crashes {
        if crash % 2 == 1 {
            db.run("CHECKPOINT");
        }
        let rounds = crash_during(&server, &mut db, &lists, random);
        committed += 20 * (rounds[0] + rounds[1]) as i64;
        assert!(db.value::<i64>("SELECT count(*) FROM t WHERE id = -1") >= committed);
        db.run("SELECT atoll_check('t_g'), atoll_check('built_g')");
        compare::probe(&mut db, "t", random);
        compare::probe(&mut db, "built", random);
    }
    assert!(!server.log().contains("inconsistent page"));
    println!("{crashes} crashes, {committed} rows committed between them");
}

#[test]
fn a_crash_empties_an_unlogged_index_and_spares_one_built_without_wal() {
    let server = Server::start(&[
        ("wal_level", "minimal"),
        ("max_wal_senders", "0"),
        ("wal_skip_threshold", "0"),
    ]);
    let mut db = server.database();
    compare::table(&mut db, 5000, ANYTHING);
    db.run("CREATE UNLOGGED TABLE lost AS SELECT * FROM t; CREATE INDEX lost_g ON lost USING atoll (g)");
    db.run(&insert("t", 2000, ANYTHING));
    server.crash();
    server.start_again();
    db.reconnect();

    compare::is_sound(&mut db);
    let lost = format!("lost WHERE g @@ {WINDOW}");
    assert_eq!(compare::scans_agree(&mut db, &lost), 0);
    db.run("INSERT INTO lost SELECT * FROM t; SELECT atoll_check('lost_g')");
    let count = compare::scans_agree(&mut db, &lost);

    server.restart();
    db.reconnect();
    assert!(count > 0 && compare::scans_agree(&mut db, &lost) == count);
}
