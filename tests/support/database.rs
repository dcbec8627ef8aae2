//! One database: a connection to it, more of them, and client programs aimed at it.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::process::Command;

use postgres::{Client, Config, NoTls};

use super::server::show_log_after_failure;
use super::stage::{isolated, stage};
use super::{output, repository};

pub struct Database {
    host: PathBuf,
    name: String,
    client: Client,
}

fn config(host: &Path, name: &str) -> Config {
    let mut config = Config::new();
    config.host_path(host).user("postgres").dbname(name);
    config
}

impl Database {
    pub(super) fn open(host: &Path, name: &str) -> Database {
        Database {
            host: host.to_owned(),
            name: name.to_owned(),
            client: config(host, name).connect(NoTls).expect("the server is up"),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// How to connect, for a test that wants another user or the notices.
    pub fn config(&self) -> Config {
        config(&self.host, &self.name)
    }

    /// Another connection.
    pub fn connect(&self) -> Client {
        self.config().connect(NoTls).expect("the server is up")
    }

    /// Replaces the connection, as is needed after a restart.
    pub fn reconnect(&mut self) {
        self.client = self.connect();
    }

    /// A path for a file of the test's own, which goes when the server does.
    pub fn scratch(&self, file: &str) -> PathBuf {
        self.host.join(format!("{}-{file}", self.name))
    }

    /// Any program, with the `PG*` variables leading to this database and the server's own
    /// programs first on its path.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let path = std::env::var("PATH").unwrap_or_default();
        let mut command = isolated(program.as_ref());
        command
            .env("PATH", format!("{}/bin:{path}", stage().display()))
            .env("PGHOST", &self.host)
            .env("PGPORT", "5432")
            .env("PGUSER", "postgres")
            .env("PGDATABASE", &self.name)
            .env("PGCLIENTENCODING", "UTF8");
        command
    }

    /// One of the server's client programs, such as `pg_dump`, aimed at this database.
    pub fn tool(&self, name: &str) -> Command {
        self.program(stage().join("bin").join(name))
    }

    /// Runs a psql script from the top of the repository. It must succeed; its rows come back
    /// bare, with `|` between columns.
    #[track_caller]
    pub fn psql(&self, script: &str) -> String {
        let file = self.scratch(&format!("{}.sql", fastrand::u64(..)));
        std::fs::write(&file, script).unwrap();
        output(
            self.tool("psql")
                .current_dir(repository(""))
                .args(["-XqAt", "--set=ON_ERROR_STOP=1", "--file"])
                .arg(file),
        )
    }

    /// Loads `countries (id text, g)`, `places (id int, name, g)` and `shores (id int, g)` from
    /// `pg_test_data/`, with no spatial index.
    #[track_caller]
    pub fn load_test_data(&self) {
        self.psql("\\i pg_test_data/load.sql");
    }
}

impl Deref for Database {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Database {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // A lost connection is explained only by the log.
        if std::thread::panicking() && self.client.is_closed() {
            show_log_after_failure(&self.host);
        }
    }
}
