//! Something that administrators do to every index could fail on this one, or bloat it.

use postgres::Client;

use crate::compare::{self, ANYTHING, POINT, WINDOW, info, insert, is_sound, scans_agree};
use crate::load::{self, beside};
use crate::support::{self, Sql, soak, wait_until};

#[test]
fn every_maintenance_command_leaves_a_sound_index() {
    let mut db = support::database();
    compare::table(&mut db, 3000, ANYTHING);
    for command in [
        "VACUUM t",
        "VACUUM FULL t",
        "REINDEX INDEX t_g",
        "CLUSTER t USING t_g",
        "ALTER TABLE t SET UNLOGGED",
        "ALTER TABLE t SET LOGGED",
        "ALTER TABLE t ALTER g TYPE geodetic(Geometry, 4326)",
        "BEGIN; TRUNCATE t; INSERT INTO t (g) VALUES (NULL); TRUNCATE t; ROLLBACK",
        "TRUNCATE t",
        "ANALYZE t",
    ] {
        db.run(&format!(
            "{}; DELETE FROM t WHERE id % 3 = 0",
            insert("t", 1000, ANYTHING)
        ));
        let before: i64 = db.value("SELECT count(id) FROM t");
        db.run(command);
        is_sound(&mut db);
        if command.starts_with(['V', 'R', 'C']) {
            assert_eq!(
                db.value::<i64>("SELECT count(id) FROM t"),
                before,
                "{command}"
            );
        }
    }
}

#[test]
fn vacuum_removes_dead_entries_alone_and_in_parallel() {
    let mut db = support::database();
    compare::table(&mut db, 5000, ANYTHING);
    db.run("CREATE INDEX ON t USING atoll (g); SET min_parallel_index_scan_size = 0");
    for (workers, left) in [(0, 4000), (2, 3000)] {
        db.run(&format!("DELETE FROM t WHERE id > {left}"));
        db.run(&format!("VACUUM (PARALLEL {workers}) t"));
        assert_eq!(info(&mut db, "entries"), left);
        assert_eq!(
            db.value::<i64>("SELECT reltuples::bigint FROM pg_class WHERE relname = 't_g'"),
            left
        );
        is_sound(&mut db);
    }
}

#[test]
fn concurrent_builds_miss_no_row_of_the_writers_beside_them() {
    let mut db = support::database();
    compare::table(&mut db, 20_000, ANYTHING);
    let mut builder = db.connect();
    beside(&db, &[&load::write, &load::write], || {
        builder.run("CREATE INDEX CONCURRENTLY second ON t USING atoll (g)");
        builder.run("REINDEX INDEX CONCURRENTLY t_g");
    });
    db.run("SELECT atoll_check('second')");
    is_sound(&mut db);
}

#[test]
fn hot_updates_add_no_entry_and_lose_no_row() {
    let mut db = support::database();
    db.run("CREATE TABLE t (id serial, g geodetic) WITH (fillfactor = 20); CREATE INDEX t_g ON t USING atoll (g)");
    // The server stores a function's expanded result with a long header, and shortens that of a
    // small one when the row is next copied. To an update, that would be a change of the key.
    db.run("CREATE TABLE made (g geodetic)");
    db.run(&insert("made", 2000, ANYTHING));
    db.run("INSERT INTO t (g) TABLE made");
    for command in ["SELECT", "VACUUM t", "REINDEX INDEX t_g"] {
        db.run("UPDATE t SET id = id + 1");
        db.run(command);
        assert_eq!(info(&mut db, "entries"), 2000);
        is_sound(&mut db);
    }
}

#[test]
fn temporary_partitioned_partial_and_expression_indexes_answer() {
    let mut db = support::database();
    db.run(
        "CREATE TEMP TABLE passing (id serial, g geodetic) ON COMMIT DELETE ROWS;
         CREATE TEMP TABLE temporary (id serial, g geodetic);
         CREATE TABLE parted (id serial, g geodetic) PARTITION BY HASH (id);
         CREATE TABLE even PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
         CREATE TABLE odd PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
         CREATE TABLE partial (id serial, g geodetic);
         CREATE DOMAIN place AS geodetic;
         CREATE TABLE typed (id serial, g place);
         CREATE TABLE computed (id serial, g bytea);
         CREATE INDEX ON passing USING atoll (g);
         CREATE INDEX ON temporary USING atoll (g);
         CREATE INDEX ON parted USING atoll (g);
         CREATE INDEX ON partial USING atoll (g) WHERE id % 2 = 0;
         CREATE INDEX ON typed USING atoll (g);
         CREATE INDEX ON computed USING atoll ((g::geodetic))",
    );
    for table in [
        "passing",
        "passing",
        "temporary",
        "parted",
        "partial",
        "typed",
    ] {
        db.run(&insert(table, 2000, ANYTHING));
    }
    db.run(&insert("computed", 2000, &format!("({ANYTHING})::bytea")));
    assert_eq!(
        scans_agree(&mut db, &format!("passing WHERE g @@ {WINDOW}")),
        0
    );
    for rows in [
        "temporary WHERE g",
        "parted WHERE g",
        "partial WHERE id % 2 = 0 AND g",
        "typed WHERE g",
        "computed WHERE g::geodetic",
    ] {
        assert!(scans_agree(&mut db, &format!("{rows} @@ {WINDOW}")) > 100);
    }
    let checked =
        "SELECT count(atoll_check(c.oid)::text) FROM pg_class c JOIN pg_am a ON a.oid = relam
        WHERE amname = 'atoll' AND relkind = 'i'";
    assert_eq!(db.value::<i64>(checked), 7);
    assert!(
        db.fails("SELECT atoll_check('parted_g_idx')", "42809")
            .hint()
            .unwrap()
            .contains("partition")
    );
    let temporary: String = db.value("SELECT 'temporary_g_idx'::regclass::oid::text");
    db.connect()
        .fails(&format!("SELECT atoll_check({temporary})"), "55000");
}

#[test]
fn fillfactor_sets_how_full_a_build_packs_the_leaves() {
    let mut db = support::database();
    compare::table(&mut db, 45_200, POINT);
    let shape = "SELECT format_version, root, height, fan_out, pages, entries, fill FROM atoll_index_info('t_g')";
    assert_eq!(db.text(shape), "2|1|2|452|105|45200|1");
    db.run("ALTER INDEX t_g SET (fillfactor = 50); REINDEX INDEX t_g");
    assert_eq!(db.text(shape), "2|1|2|452|205|45200|0.5");
    db.run("ALTER INDEX t_g RESET (fillfactor); REINDEX INDEX t_g");
    assert_eq!(info(&mut db, "round(100 * fill)"), 89);
    db.fails("ALTER INDEX t_g SET (fillfactor = 5)", "22023");
    db.fails("ALTER INDEX t_g SET (buffering = on)", "22023");
}

#[test]
fn what_the_method_cannot_do_is_refused() {
    let mut db = support::database();
    compare::table(&mut db, 10, POINT);
    for definition in [
        "UNIQUE INDEX ON t USING atoll (g)",
        "INDEX ON t USING atoll (g, g)",
        "INDEX ON t USING atoll (g DESC)",
    ] {
        assert!(
            db.fails(&format!("CREATE {definition}"), "0A000")
                .message()
                .contains("atoll")
        );
    }
    db.fails("CREATE INDEX ON t USING atoll (id)", "0A000");
    db.run("CREATE INDEX t_id ON t (id)");
    for other in ["t", "t_id"] {
        db.fails(&format!("SELECT atoll_check('{other}')"), "42809");
        db.fails(&format!("SELECT atoll_index_info('{other}')"), "42809");
    }
    assert!(
        db.value::<bool>("SELECT pg_index_column_has_property('t_g', 1, 'distance_orderable')")
    );
}

#[test]
fn amvalidate_accepts_our_operator_class_and_no_misfit() {
    let mut db = support::database();
    db.run(
        "CREATE OPERATOR CLASS other_type FOR TYPE box USING atoll AS OPERATOR 1 &&;
         CREATE OPERATOR CLASS unknown_strategy FOR TYPE geodetic USING atoll AS OPERATOR 12 &&",
    );
    let verdicts =
        "SELECT opcname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
        WHERE amname = 'atoll' AND opcintype IN ('box'::regtype, 'geodetic'::regtype) ORDER BY 1";
    assert_eq!(
        db.text(verdicts),
        "geodetic_ops|t\nother_type|f\nunknown_strategy|f"
    );
}

#[test]
fn a_build_reports_its_progress() {
    let mut db = support::database();
    compare::table(&mut db, 5000, POINT);
    // A lock stops the build at a known row.
    db.run(
        "CREATE FUNCTION gate(id int, g geodetic) RETURNS geodetic IMMUTABLE LANGUAGE plpgsql AS
         $$ BEGIN IF id = 4000 THEN PERFORM pg_advisory_xact_lock(1); END IF; RETURN g; END $$;
         SELECT pg_advisory_lock(1)",
    );
    let mut builder = db.connect();
    let progress = "SELECT phase, blocks_done > 0 AND blocks_done < blocks_total FROM pg_stat_progress_create_index
        JOIN pg_stat_activity USING (pid, datname) WHERE datname = current_database() AND wait_event = 'advisory'";
    let build =
        std::thread::spawn(move || builder.run("CREATE INDEX ON t USING atoll (gate(id, g))"));
    wait_until("the build waits", || !db.text(progress).is_empty());
    assert_eq!(db.text(progress), "building index: scanning table|t");
    db.run("SELECT pg_advisory_unlock(1)");
    build.join().unwrap();
    let phase = "SELECT pg_indexam_progress_phasename(oid, 3) FROM pg_am WHERE amname = 'atoll'";
    assert_eq!(db.text(phase), "writing tree");
}

/// The index's pages when built, and after each of twenty moves of all rows.
fn pages_as_rows_move(db: &mut Client, place: impl Fn(usize) -> String) -> Vec<i64> {
    compare::table(db, if soak() { 200_000 } else { 6000 }, &place(0));
    let mut pages = vec![info(db, "pages")];
    for round in 1..=20 {
        db.run(&format!("UPDATE t SET g = {}", place(round)));
        db.run("VACUUM t");
        pages.push(info(db, "pages"));
    }
    db.run("SELECT atoll_check('t_g')");
    pages
}

#[test]
fn the_size_levels_off_when_all_rows_move_again_and_again() {
    let pages = pages_as_rows_move(&mut support::database(), |_| POINT.to_owned());
    println!("pages as rows move about: {pages:?}");
    assert!(
        pages[20] <= pages[10] * 115 / 100 && pages[20] < 4 * pages[0],
        "{pages:?}"
    );
}

#[test]
fn rows_that_drift_to_new_ground_level_off() {
    // Other tests' transactions would keep free pages from being used.
    let server = support::Server::start(&[]);
    let mut db = server.database();
    let pages = pages_as_rows_move(&mut db, |round| {
        format!("geodetic_point({round} + random(), random())")
    });
    println!("pages as rows drift: {pages:?}");
    assert!(pages[20] < 5 * pages[0], "{pages:?}");
    db.run("REINDEX INDEX CONCURRENTLY t_g");
    assert_eq!(
        [info(&mut db, "pages"), info(&mut db, "empty_leaves")],
        [pages[0], 0]
    );
}
