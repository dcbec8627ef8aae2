//! A rollback or an error in mid-scan could leave a lock, a pin or memory behind, and SERIALIZABLE
//! could miss a conflict.

use crate::compare::{self, ANYTHING, POINT, Plan, WINDOW, insert, scans_agree_here};
use crate::resources::private_memory;
use crate::support::{self, Server, Sql};

#[test]
fn rolled_back_rows_are_never_found() {
    let mut db = support::database();
    compare::table(&mut db, 1000, ANYTHING);
    let (rows, adding) = (
        format!("t WHERE g @@ {WINDOW}"),
        insert("t", 2000, ANYTHING),
    );
    db.run("BEGIN");
    let before = scans_agree_here(&mut db, &rows);
    db.run(&adding);
    let after = scans_agree_here(&mut db, &rows);
    db.run(&format!(
        "SAVEPOINT s; {adding}; DELETE FROM t WHERE id % 2 = 0; ROLLBACK TO s"
    ));
    assert!(after > before && scans_agree_here(&mut db, &rows) == after);
    db.run("ROLLBACK; BEGIN");
    assert_eq!(scans_agree_here(&mut db, &rows), before);
    db.run("COMMIT");
    compare::is_sound(&mut db);
}

#[test]
fn errors_in_mid_scan_leave_nothing_behind() {
    let server = Server::start(&[]);
    let mut db = server.database();
    compare::table(&mut db, 5000, ANYTHING);
    let rows = format!("t WHERE g @@ {WINDOW}");
    db.run(&format!(
        "CREATE FUNCTION fail(times int) RETURNS int LANGUAGE plpgsql AS $$
         DECLARE query text; caught int := 0;
         BEGIN
           FOR round IN 1..times LOOP
             FOREACH query IN ARRAY ARRAY[
               'SELECT 1 / (row_number() OVER () - 200) FROM {rows}',
               'SELECT id / (row_number() OVER () - 200) FROM {rows}',
               'SELECT 1 / (row_number() OVER () - 20) FROM (SELECT id FROM t ORDER BY g <-> {WINDOW}) n']
             LOOP
               BEGIN EXECUTE 'SELECT sum(x) FROM (' || query || ') s (x)';
               EXCEPTION WHEN division_by_zero THEN caught := caught + 1; END;
             END LOOP;
           END LOOP;
           RETURN caught;
         END $$"
    ));
    let process: i32 = db.value("SELECT pg_backend_pid()");
    db.run("BEGIN");
    Plan::HeapFree.force(&mut *db);
    assert_eq!(db.text("SELECT fail(50)"), "150");
    let before = private_memory(process);
    assert_eq!(db.text("SELECT fail(400)"), "1200");
    // A scan's buffers alone take 20 kB.
    assert!(private_memory(process) < before + 4_000_000);
    let contexts = "SELECT count(*) FROM pg_backend_memory_contexts WHERE name LIKE 'atoll%'";
    let locks = "SELECT count(*) FROM pg_locks WHERE relation = 't_g'::regclass";
    assert_eq!([db.text(contexts), db.text(locks)], ["0", "0"]);

    // Freezing waits for every pin on the table, and sweeping for every lock on the index.
    let mut other = db.connect();
    other.run("SET statement_timeout = '2min'; DELETE FROM t WHERE id % 2 = 0");
    other.run("VACUUM (FREEZE, INDEX_CLEANUP ON, TRUNCATE OFF) t");
    db.run("COMMIT");
    compare::is_sound(&mut db);
    assert!(!server.log().contains("WARNING"), "{}", server.log());
}

#[test]
fn a_users_own_error_passes_through_whole() {
    let mut db = support::database();
    compare::table(&mut db, 500, POINT);
    db.run(
        "CREATE FUNCTION picky(g geodetic) RETURNS geodetic IMMUTABLE LANGUAGE plpgsql AS $$
         BEGIN
           IF current_setting('picky.refuses', true) = 'on' THEN
             RAISE 'refused' USING ERRCODE = 'U0001', COLUMN = 'g';
           END IF;
           RETURN g;
         END $$;
         CREATE FUNCTION picky_window() RETURNS geodetic STABLE LANGUAGE plpgsql AS
         $$ BEGIN RETURN picky('POINT(1 1)'); END $$;
         CREATE INDEX t_picky ON t USING atoll (picky(g));
         SET picky.refuses = on; SET enable_seqscan = off",
    );
    for statement in [
        "SELECT count(*) FROM t WHERE g <@ (SELECT picky_window())",
        "SELECT id FROM t WHERE g <@ picky_window()",
        "SELECT id FROM t ORDER BY picky(g) <-> 'POINT(1 1)' LIMIT 1",
        "SELECT atoll_check('t_picky')",
        "REINDEX INDEX t_picky",
    ] {
        // More often than the server's error stack is deep.
        for _ in 0..6 {
            let error = db.fails(statement, "U0001");
            assert_eq!(error.column(), Some("g"), "{statement}");
            assert!(error.where_().unwrap().contains("picky"), "{statement}");
        }
    }
    compare::is_sound(&mut db);
}

#[test]
fn serializable_transactions_that_skew_are_not_both_committed() {
    let mut db = support::database();
    compare::table(&mut db, 3000, POINT);
    let sides = [175, 185].map(|lon| format!("geodetic_circle(geodetic_point({lon}, 60), 50000)"));
    for (plan, what) in [
        (Plan::HeapFree, "count(*)"),
        (Plan::Index, "sum(id)"),
        (Plan::Bitmap, "sum(id)"),
    ] {
        for is_deleting in [false, true] {
            let mut pair = [db.connect(), db.connect()];
            for (client, side) in pair.iter_mut().zip(&sides) {
                client.run("BEGIN ISOLATION LEVEL SERIALIZABLE");
                plan.run(
                    client,
                    "t_g",
                    &format!("SELECT {what} FROM t WHERE g <@ {side}"),
                );
            }
            // Each now changes what the other has read.
            let outcomes = pair
                .iter_mut()
                .zip(sides.iter().rev())
                .map(|(client, side)| {
                    let victim: String =
                        db.value(&format!("SELECT max(ctid)::text FROM t WHERE g <@ {side}"));
                    client.batch_execute(&match is_deleting {
                        true => format!("DELETE FROM t WHERE ctid = '{victim}'; COMMIT"),
                        false => format!("INSERT INTO t (g) VALUES (ST_Centroid({side})); COMMIT"),
                    })
                });
            let failures: Vec<_> = outcomes.filter_map(Result::err).collect();
            assert!(
                matches!(&failures[..], [one] if one.code().unwrap().code() == "40001"),
                "{plan:?} {failures:?}"
            );
            drop(pair);
            db.run("VACUUM t");
        }
    }
}
