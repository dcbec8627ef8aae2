//! A scan could keep VACUUM waiting, or miss what VACUUM took from under its snapshot.

use crate::support::{self, Server, Sql};

const TABLE: &str = "CREATE TABLE t AS SELECT i AS id, geodetic_point(i * 0.01, 0) AS g FROM generate_series(1, 1000) AS i;
    CREATE INDEX ON t USING atoll (g); SET enable_seqscan = off; SET enable_bitmapscan = off";

#[test]
fn a_finished_cursor_pins_no_block() {
    let mut db = support::database();
    db.run(TABLE);
    for rows in [
        "ORDER BY g <-> 'POINT(0 0)'",
        "WHERE g @@ 'LINESTRING(0 0,20 0)'",
    ] {
        db.run("INSERT INTO t SELECT * FROM t LIMIT 1000");
        db.run(&format!(
            "BEGIN; DECLARE c CURSOR FOR SELECT id FROM t {rows}; MOVE ALL IN c"
        ));
        let mut other = db.connect();
        other.run("SET statement_timeout = '60s'");
        other.run("VACUUM FREEZE t");
        db.run("COMMIT");
    }
}

#[test]
fn a_count_says_when_its_snapshot_is_too_old() {
    // Version 17 removed the setting.
    if support::database().value("SELECT current_setting('old_snapshot_threshold', true) IS NULL") {
        return;
    }
    let server = Server::start(&[("old_snapshot_threshold", "0")]);
    let (mut db, count) = (
        server.database(),
        "SELECT count(*) FROM t WHERE g <@ geodetic_box(-1, -1, 20, 1)",
    );
    let mut other = db.connect();
    db.run(TABLE);
    db.run("BEGIN ISOLATION LEVEL REPEATABLE READ");
    assert_eq!(db.text(count), "1000");
    // A threshold of 0 lets snapshots age within seconds, but only rolled-back rows are removed early.
    other.run("DELETE FROM t");
    other.run("BEGIN; INSERT INTO t VALUES (0, 'POINT(1 0)'); ROLLBACK");
    support::wait_until("the snapshot is too old", || {
        other.run("SELECT txid_current(), pg_sleep(0.5)");
        other.run("VACUUM t");
        match db.query_one(count, &[]) {
            Ok(row) => {
                assert_eq!(row.get::<_, i64>(0), 1000);
                false
            }
            Err(error) => {
                assert_eq!(error.code().unwrap().code(), "72000");
                true
            }
        }
    });
}
