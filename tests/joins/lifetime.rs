//! The spool could outlive the rows that it was built from, or be built more often than it need be.

use crate::support::{self, Sql};
use crate::{NODE, agree, database, figure, without_spool};

#[test]
fn it_is_built_again_only_when_its_own_side_changes() {
    let mut db = database();
    for (on, builds) in [
        ("ST_DWithin(a.g, b.g, x.kind * 5000)", 1),
        ("a.g @@ b.g AND b.kind <> x.kind", 3),
        ("a.g @@ CASE WHEN b.kind <> x.kind THEN b.g END", 3),
        ("a.g @@ (SELECT b.g WHERE b.kind <> x.kind)", 3),
        ("ST_DWithin(a.g, b.g, b.metres * x.kind)", 3),
    ] {
        let query =
            format!("SELECT (SELECT sum(b.id) FROM few a LEFT JOIN many b ON {on}) FROM kinds x");
        assert_eq!(figure(&agree(&mut db, &query), "Builds"), builds, "{on}");
    }
}

#[test]
fn a_recursive_query_keeps_the_spool_of_its_table() {
    let query = "WITH RECURSIVE reached AS (
          SELECT id, g::geodetic FROM few UNION SELECT m.id, m.g FROM reached r JOIN many m ON ST_Touches(r.g, m.g))
        SELECT count(*), sum(id) FROM reached";
    agree(&mut database(), query);
}

#[test]
fn one_expected_row_builds_nothing_and_a_second_does() {
    let mut db = database();
    for (filter, builds) in [("a.id + 0 = 41", 0), ("a.id % 2 = 1", 1)] {
        let query =
            format!("SELECT sum(b.id) FROM few a LEFT JOIN many b ON a.g @@ b.g WHERE {filter}");
        assert_eq!(figure(&agree(&mut db, &query), "Builds"), builds);
    }
}

#[test]
fn each_expression_is_computed_once_a_row() {
    let mut db = database();
    db.run(
        "CREATE SEQUENCE calls;
         CREATE FUNCTION counted(g geodetic) RETURNS geodetic STABLE LANGUAGE plpgsql
           AS $$BEGIN PERFORM nextval('calls'); RETURN g; END$$;
         SELECT count(*) FROM few a JOIN many b ON counted(a.g) @@ counted(b.g)",
    );
    let rows = "(SELECT count(*) FROM few) + (SELECT count(*) FROM many)";
    assert_eq!(
        db.text("SELECT currval('calls')"),
        db.text(&format!("SELECT {rows}"))
    );
    db.run("ALTER FUNCTION counted VOLATILE");
    let plan = db.explain("SELECT count(*) FROM few a JOIN many b ON counted(a.g) @@ b.g");
    assert!(!plan.contains(NODE), "{plan}");
}

#[test]
fn cursors_scroll_and_are_held() {
    let mut db = database();
    let query = "SELECT a.id, b.id, b.note FROM few a LEFT JOIN many b ON a.g @@ b.g";
    db.run("SET work_mem = '64kB'");
    assert!(
        db.explain(&format!("DECLARE c SCROLL CURSOR FOR {query}"))
            .contains(NODE)
    );
    let sorted = |text: &str| {
        let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
        lines.sort();
        lines
    };
    let expected = sorted(&without_spool(&mut db, query));
    db.run(&format!(
        "BEGIN; DECLARE c SCROLL CURSOR WITH HOLD FOR {query}"
    ));
    // The spool and its file are made in a subtransaction that they outlive.
    db.run("SAVEPOINT s; MOVE 5 IN c; ROLLBACK TO s; MOVE 50 IN c; MOVE ABSOLUTE 0 IN c");
    let forward = db.text("FETCH ALL FROM c");
    assert_eq!(sorted(&forward), expected);
    assert!(
        db.text("FETCH BACKWARD ALL FROM c")
            .lines()
            .eq(forward.lines().rev())
    );
    db.run("COMMIT");
    assert_eq!(sorted(&db.text("FETCH ALL FROM c")), expected);
}

#[test]
fn a_generic_plan_sees_new_rows_and_parameters() {
    let mut db = database();
    let query = "SELECT count(*) FROM few a JOIN many b ON ST_DWithin(a.g, b.g, $1)";
    db.run(&format!(
        "SET plan_cache_mode = force_generic_plan; PREPARE near AS {query}"
    ));
    assert!(db.explain("EXECUTE near(1)").contains(NODE));
    for metres in ["0", "20000", "NULL", "'Infinity'"] {
        db.run("DELETE FROM many WHERE id IN (SELECT id FROM many LIMIT 20)");
        let expected = without_spool(&mut db, &query.replace("$1", metres));
        assert_eq!(db.text(&format!("EXECUTE near({metres})")), expected);
    }
    db.fails("EXECUTE near(-1)", "22023");
}

#[test]
fn statements_that_write_change_the_same_rows() {
    let mut db = database();
    for table in ["many", "parts"] {
        for statement in [
            "UPDATE TABLE t SET kind = -1 FROM few f WHERE f.g @> t.g",
            "DELETE FROM TABLE t WHERE NOT EXISTS (SELECT FROM few f WHERE f.g @> t.g)",
            "MERGE INTO TABLE t USING (SELECT * FROM few WHERE id IN (41, 66)) f ON f.g ~= t.g
               WHEN MATCHED THEN UPDATE SET kind = -1",
        ] {
            let statement = statement.replace("TABLE", table);
            let [on, off] = ["on", "off"].map(|setting| {
                db.run(&format!("BEGIN; SET LOCAL atoll.enable_spool = {setting}"));
                let plan = db.explain(&statement);
                let rows = db.text(&format!(
                    "EXPLAIN VERBOSE {statement}; {statement}; SELECT count(*), sum(id * kind) FROM {table}"
                ));
                db.run("ROLLBACK");
                (plan.contains(NODE), rows.lines().last().unwrap().to_owned())
            });
            assert_eq!(on.1, off.1, "{statement}");
            assert!(on.0 || table == "parts", "{statement}");
        }
    }
}

/// The server then tests the join again with the row's new version, which the spool must not miss.
#[test]
fn a_row_that_moves_while_it_is_awaited_is_tested_again() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE zones AS SELECT id, geodetic_box(id, 0, id + 1, 1) AS g FROM generate_series(1, 40) id;
         CREATE TABLE cars (id int, g geodetic)",
    );
    let (mut mover, mut watcher) = (db.connect(), db.connect());
    let process: i32 = db.value("SELECT pg_backend_pid()");
    for query in [
        "SELECT c.id FROM cars c JOIN zones z ON z.g @> c.g FOR UPDATE OF c",
        "SELECT c.id FROM cars c WHERE EXISTS (SELECT FROM zones z WHERE z.g @> c.g) FOR UPDATE",
        "SELECT c.id FROM zones z JOIN cars c ON ST_DWithin(z.g, c.g, c.id) FOR SHARE",
        "UPDATE cars c SET id = c.id FROM zones z WHERE z.g @> c.g RETURNING c.id",
    ] {
        db.run("TRUNCATE cars; INSERT INTO cars SELECT id, geodetic_point(id + 0.5, 0.5) FROM generate_series(1, 30) id; ANALYZE");
        assert!(db.explain(query).contains(NODE), "{query}");
        // Odd cars leave every zone, and even ones move within theirs.
        mover.run("BEGIN; UPDATE cars SET g = geodetic_point(id + 0.25, 0.5 + id % 2)");
        let mut ids: Vec<i32> = std::thread::scope(|scope| {
            let reader = scope.spawn(|| db.column(query));
            let waits = format!("SELECT cardinality(pg_blocking_pids({process})) > 0");
            support::wait_until("the join waits", || watcher.value(&waits));
            mover.run("COMMIT");
            reader.join().unwrap()
        });
        ids.sort_unstable();
        assert_eq!(ids, (2..=30).step_by(2).collect::<Vec<_>>(), "{query}");
    }
}

#[test]
fn values_that_live_in_memory_are_copied() {
    let mut db = database();
    db.run(
        "CREATE FUNCTION listed(id int) RETURNS int[] LANGUAGE plpgsql IMMUTABLE
           AS $$DECLARE list int[] := '{}'; BEGIN list[1] := id; list[2] := -id; RETURN list; END$$",
    );
    let query = "SELECT sum(hashtext(concat(b.list, textin(b.word)))) FROM few a LEFT JOIN
        (SELECT g, array_append(listed(id), 1) AS list, textout(note) AS word FROM many OFFSET 0) b ON a.g @@ b.g";
    agree(&mut db, query);
}
