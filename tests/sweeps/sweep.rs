//! What the sweeps share: a server that may crash, the choice of cases, and the list of faults.

use std::hash::BuildHasher;

use postgres::SimpleQueryMessage;

use crate::support::{self, Database, Server, Sql};
use crate::table::{self, Function, Kind};

/// Only keeps a call that never ends from hanging the test.
const PATIENCE: (&str, &str) = ("statement_timeout", "5min");

pub struct Sweep {
    pub db: Database,
    pub server: Server,
    faults: Vec<String>,
}

pub fn has_postgis() -> bool {
    support::stage().join("extension/postgis.control").exists()
}

fn chosen_names() -> Vec<String> {
    let names = std::env::var("ATOLL_SWEEP").unwrap_or_default();
    names.split_terminator(',').map(String::from).collect()
}

pub fn calls() -> Vec<Function> {
    let calls = table::calls(has_postgis(), &chosen_names());
    assert!(!calls.is_empty(), "ATOLL_SWEEP names no function");
    calls
}

/// Whether to run every case, and not a sample.
pub fn is_whole() -> bool {
    support::soak() || !chosen_names().is_empty()
}

/// All of `items`, or so many of them. The choice depends only on `key`, so that a new line in
/// the table changes no other line's sample.
pub fn sample<T>(mut items: Vec<T>, count: usize, key: &str) -> Vec<T> {
    if !is_whole() {
        fastrand::Rng::with_seed(rustc_hash::FxBuildHasher.hash_one(key)).shuffle(&mut items);
        items.truncate(count);
    }
    items
}

/// An error's SQLSTATE, or nothing if the connection was lost.
pub fn state(error: &postgres::Error) -> &str {
    error.code().map_or("", |code| code.code())
}

/// The last value that the statements give, as text.
pub fn last_value(db: &mut Database, statements: &str) -> Result<String, postgres::Error> {
    let mut value = String::new();
    for message in db.simple_query(statements)? {
        if let SimpleQueryMessage::Row(row) = message {
            value = row.get(0).unwrap_or("NULL").into();
        }
    }
    Ok(value)
}

impl Sweep {
    /// A server of its own, in which the C library overwrites memory that is new or freed.
    pub fn start(environment: &[(&str, &str)]) -> (Sweep, Vec<Kind>) {
        // A backtrace takes memory of its own, so it is the harder case.
        let environment = [
            environment,
            &[("MALLOC_PERTURB_", "165"), ("RUST_BACKTRACE", "1")],
        ]
        .concat();
        let server = Server::start_in(
            &environment,
            &[
                PATIENCE,
                ("log_min_messages", "log"),
                ("log_line_prefix", "> "),
            ],
        );
        let mut db = server.database();
        if has_postgis() {
            db.run("CREATE EXTENSION atoll_postgis CASCADE");
        }
        let kinds = table::install(&mut db);
        let faults = Vec::new();
        (Sweep { db, server, faults }, kinds)
    }

    pub fn fault(&mut self, fault: String) {
        eprintln!("{fault}");
        self.faults.push(fault);
    }

    pub fn fault_count(&self) -> usize {
        self.faults.len()
    }

    /// Records the error as a fault. If it was a crash, restarts the server and connects again.
    pub fn failed(&mut self, case: &str, error: &postgres::Error) {
        if let Some(raised) = error.as_db_error() {
            self.fault(format!("{case}: {} {}", state(error), raised.message()));
            return;
        }
        self.server.recover();
        self.db.reconnect();
        let log = self.server.log();
        // What a dying process printed has no prefix.
        let printed = log
            .lines()
            .rev()
            .take(30)
            .filter(|line| !line.starts_with(['>', '\t']));
        let last_words: String = printed.map(|line| format!("\n  {line:.200}")).collect();
        self.fault(format!("{case}: the server crashed{last_words}"));
    }

    #[track_caller]
    pub fn finish(self) {
        let count = self.faults.len();
        assert!(count == 0, "{count} faults, which are listed above");
    }
}
