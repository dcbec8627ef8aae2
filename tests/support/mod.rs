//! Private PostgreSQL servers for the tests, and short ways to ask them things.
//!
//! `make test QUICK=1 ARGS='--test index crash'` builds the library, installs it in a private copy
//! of the server (the stage) and runs the tests of `tests/index` whose name holds `crash`. A bare
//! `cargo test --no-default-features` uses whatever was staged last.
//!
//! ```text
//! #[path = "../support/mod.rs"]
//! mod support;
//! use support::{Server, Sql};
//!
//! let mut db = support::database();       // fresh, with atoll, on this binary's shared server
//! db.run("CREATE TABLE t (id int, g geodetic); INSERT INTO t VALUES (1, 'POINT(1 2)')");
//! let rows: i64 = db.value("SELECT count(*) FROM t");
//! let ids: Vec<i32> = db.column("SELECT id FROM t");
//! let error = db.fails("SELECT 'POINT(1)'::geodetic", "22");     // a SQLSTATE or its class
//! assert!(db.explain("SELECT * FROM t").contains("Seq Scan"));
//! db.query("SELECT $1::int", &[&1]);      // a `Database` is also a `postgres::Client`
//! let second = db.connect();              // another connection, say for another thread
//! db.load_test_data();                    // countries, places and shores of pg_test_data/
//! db.psql("\\d t");                       // a psql script's output
//! support::output(db.tool("pg_dump").arg("--format=custom").arg("-f").arg(db.scratch("dump")));
//! let Some(mut both) = support::database_with_postgis() else { return };
//!
//! let server = Server::start(&[("wal_consistency_checking", "all")]);      // one's own
//! let mut db = server.database();
//! server.crash();                         // also `stop`, `restart`, `log`, `data_folder`
//! server.start_again();
//! db.reconnect();
//! let standby = server.standby(&[]);      // by pg_basebackup, streaming
//! standby.catch_up_with(&server);
//! let mut copy = standby.open(db.name());
//! standby.promote();
//! ```
//!
//! Servers listen on a private socket only and have data checksums on, and autovacuum, JIT and
//! fsync off. Each stops when it is dropped or when the test binary dies, however it dies.
#![allow(dead_code, unused_imports, reason = "each binary uses a part")]

mod database;
mod server;
mod sql;
mod stage;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub use database::Database;
pub use server::Server;
pub use sql::Sql;
pub use stage::{as_server_user, has_extension, server_program, skip, stage};

/// Whether to run the long form of a test, as `make soak` asks.
pub fn soak() -> bool {
    std::env::var_os("ATOLL_SOAK").is_some_and(|value| !value.is_empty() && value != "0")
}

/// The server that this binary's tests share. Never stop it or change its settings.
pub fn shared_server() -> &'static Server {
    static SHARED: LazyLock<Server> = LazyLock::new(|| Server::start(&[]));
    &SHARED
}

/// A fresh database with atoll, on the shared server.
pub fn database() -> Database {
    shared_server().database()
}

/// A fresh database with atoll and PostGIS, or `None` where this server has no PostGIS.
pub fn database_with_postgis() -> Option<Database> {
    has_extension("postgis").then(|| {
        let mut database = database();
        database.run("CREATE EXTENSION postgis");
        database
    })
}

/// A path given from the top of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs a command that must succeed, and returns what it printed.
#[track_caller]
pub fn output(command: &mut Command) -> String {
    let program = command.get_program().to_owned();
    let result = match command.output() {
        Ok(result) => result,
        Err(error) => panic!("{program:?} did not start: {error}"),
    };
    let printed = String::from_utf8_lossy(&result.stdout).into_owned();
    let complaints = String::from_utf8_lossy(&result.stderr);
    assert!(
        result.status.success(),
        "{program:?} {:?} failed:\n{printed}{complaints}",
        command.get_args().collect::<Vec<_>>()
    );
    printed
}

/// Polls until `condition` holds. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(300);
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
