//! The other tests prove nothing unless these servers really crash, replicate and go away.

use std::path::Path;

use crate::support::{Server, Sql, wait_until};

#[test]
fn a_crash_is_followed_by_recovery() {
    let server = Server::start(&[("work_mem", "7MB")]);
    let mut db = server.database();
    assert_eq!(db.text("SHOW work_mem; SHOW data_checksums"), "7MB\non");
    db.run("CREATE TABLE t AS SELECT 7 AS n");
    server.crash();
    server.start_again();
    db.reconnect();
    assert!(server.log().contains("automatic recovery in progress"));
    assert_eq!(db.psql("TABLE t"), "7\n");
}

#[test]
fn a_standby_follows_and_takes_over() {
    let primary = Server::start(&[]);
    let standby = primary.standby(&[]);
    let mut db = primary.database();
    db.run("CREATE TABLE t AS SELECT 7 AS n");
    standby.catch_up_with(&primary);
    let mut copy = standby.open(db.name());
    copy.fails("DELETE FROM t", "25006");
    standby.promote();
    assert_eq!(copy.value::<i32>("DELETE FROM t RETURNING n"), 7);
}

#[test]
fn a_dropped_server_leaves_nothing() {
    let server = Server::start(&[]);
    let folder = server.host().to_owned();
    let lock = std::fs::read_to_string(server.data_folder().join("postmaster.pid")).unwrap();
    let program = Path::new("/proc")
        .join(lock.lines().next().unwrap())
        .join("cwd");
    assert!(program.exists());
    drop(server);
    assert!(!folder.exists());
    wait_until("the server is gone", || !program.exists());
}
