//! Writers, readers and VACUUM at once could miss a row, repeat one or deadlock.

use fastrand::Rng;

use crate::compare::{self, BRIMFUL, POINT, Plan, WINDOW, info, insert};
use crate::load::{self, Chore, beside};
use crate::support::{self, Sql, soak};

#[test]
fn scans_agree_beside_writers_vacuum_and_checks() {
    for (rows, probes) in [(0, 12), (BRIMFUL, 3)] {
        let mut db = support::database();
        compare::table(&mut db, rows, POINT);
        let (height, pages) = (info(&mut db, "height"), info(&mut db, "pages"));
        let probe: Chore = &|db, random| compare::probe(db, "t", random);
        let chores: [Chore; _] = [
            &load::write,
            &load::write,
            &load::write,
            &load::vacuum,
            &load::check,
            probe,
        ];
        let (mut reader, mut probed) = (db.connect(), 0);
        let rounds = beside(&db, &chores, || {
            let random = &mut Rng::with_seed(9);
            while probed < probes * if soak() { 40 } else { 1 }
                || info(&mut reader, "height") == height
            {
                probe(&mut reader, random);
                probed += 1;
            }
        });
        compare::is_sound(&mut db);
        let [writes, vacuums, checks] = [rounds[..3].iter().sum(), rounds[3], rounds[4]];
        let (splits, probed) = (info(&mut db, "pages") - pages, probed + rounds[5]);
        println!(
            "from {rows} rows: {writes} writes, {splits} new pages, {vacuums} vacuums, {checks} checks, {probed} probes"
        );
    }
}

#[test]
fn cursors_held_open_across_splits_give_each_row_once() {
    for rows in [400, 3000, BRIMFUL] {
        let mut db = support::database();
        compare::table(&mut db, rows, POINT);
        let height = info(&mut db, "height");
        let queries = [
            (Plan::Index, format!("SELECT id FROM t WHERE g <@ {WINDOW}")),
            (
                Plan::HeapFree,
                format!("SELECT 1 FROM t WHERE g <@ {WINDOW}"),
            ),
            (
                Plan::Index,
                format!(
                    "SELECT id FROM t WHERE g <@ {WINDOW} ORDER BY g <-> geodetic_point(178, 59)"
                ),
            ),
        ];
        let mut reader = db.connect();
        reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ");
        let mut fetched: Vec<Vec<i32>> = Vec::new();
        for (number, (plan, query)) in queries.iter().enumerate() {
            plan.force(&mut reader);
            reader.run(&format!("DECLARE c{number} CURSOR FOR {query}"));
            fetched.push(reader.column(&format!("FETCH 1 FROM c{number}")));
        }

        // Enough that pages which have split, split again.
        for amount in ["10", "10", "ALL"] {
            db.run(&insert("t", 5000, POINT));
            db.run("VACUUM t");
            for (number, ids) in fetched.iter_mut().enumerate() {
                ids.extend(reader.column::<i32>(&format!("FETCH {amount} FROM c{number}")));
            }
        }
        assert!(
            rows == 3000 || info(&mut db, "height") > height,
            "the root has split"
        );

        Plan::Sequential.force(&mut reader);
        fetched[0].sort();
        for (ids, (_, query)) in fetched.iter().zip(&queries) {
            let expected = reader.column::<i32>(query);
            assert!(
                *ids == expected,
                "{} rows, not {}: {query}",
                ids.len(),
                expected.len()
            );
        }
    }
}

#[test]
fn an_open_transaction_or_cursor_holds_up_no_writer_and_no_vacuum() {
    let mut db = support::database();
    compare::table(&mut db, 3000, POINT);
    let mut idle = db.connect();
    idle.run(&format!("BEGIN; {}", insert("t", 1000, POINT)));
    Plan::Index.force(&mut idle);
    idle.run(&format!(
        "DECLARE c CURSOR FOR SELECT id FROM t WHERE g <@ {WINDOW}; FETCH 1 FROM c"
    ));
    db.run("SET statement_timeout = '2min'");
    db.run(&format!(
        "{}; DELETE FROM t WHERE id % 2 = 0",
        insert("t", 1000, POINT)
    ));
    db.run("VACUUM t");
    idle.run("COMMIT");
    compare::is_sound(&mut db);
}
