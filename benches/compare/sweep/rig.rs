//! The sweep's server, its tables of one kind at a time, and its clock.

use std::collections::HashSet;
use std::fs;
use std::process::Command;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::table::{self, Kind};
use crate::options::Options;
use crate::support::{Database, Server, Sql, has_extension};
use crate::system::System;

/// About how many vertices the rows of one kind have in each column.
const VERTICES: i32 = 10_000;
const MOST_ROWS: i32 = 500;
const METRES_IN_A_DEGREE: f64 = 111_195.0;

const SETTINGS: [(&str, &str); 5] = [
    ("shared_buffers", "256MB"),
    ("work_mem", "64MB"),
    ("max_parallel_workers_per_gather", "0"),
    ("client_min_messages", "error"),
    // Each statement prepares its shapes anew, as for rows that it has not seen.
    ("atoll.cache_size", "0"),
];

/// The server's CPU time for one row.
#[derive(Clone, Copy)]
pub struct Time {
    pub seconds: f64,
    /// It was stopped, and would have taken longer.
    pub is_cut: bool,
}

pub struct Failure(pub String);

pub struct Query {
    call: String,
    table: String,
}

pub struct Rig {
    db: Database,
    server: Server,
    process: i32,
    tables: HashSet<String>,
    pub has_postgis: bool,
}

impl Rig {
    pub fn start(options: &Options) -> (Rig, Vec<Kind>) {
        let server = Server::start(&SETTINGS);
        let mut db = server.database();
        let has_postgis = options.includes(System::Geometry) && has_extension("postgis");
        if has_postgis {
            db.run("CREATE EXTENSION atoll_postgis CASCADE");
        }
        for (name, value) in &options.settings {
            server.configure(&[(name, value)]);
        }
        let kinds = table::install(&mut db);
        let mut rig = Rig {
            db,
            server,
            process: 0,
            tables: HashSet::new(),
            has_postgis,
        };
        rig.server.restart();
        rig.connect();
        (rig, kinds)
    }

    /// Loads the libraries, so that no measurement pays for that.
    fn connect(&mut self) {
        self.db.reconnect();
        self.process =
            (self.db).value("SELECT pg_backend_pid() FROM ST_Area('POINT(0 0)'::geodetic)");
        if self.has_postgis {
            self.db.run("SELECT ST_Buffer('POINT(0 0)'::geography, 1)");
        }
    }

    /// Replaces the shapes by this kind's, and gives how many rows have the usual size and ten times it.
    pub fn load(&mut self, kind: &Kind) -> [i32; 2] {
        for table in self.tables.drain() {
            self.db.run(&format!("DROP TABLE {table}"));
        }
        let usual = (VERTICES / kind.size).clamp(1, MOST_ROWS);
        let large = if kind.size > 1 {
            (usual / 10).max(1)
        } else {
            0
        };
        let (name, size) = (&kind.name, kind.size);
        self.db.run(&format!(
            "TRUNCATE inputs;
             SELECT add_kind('{name}', 10 * {size}, variant) FROM generate_series(1, {large}) AS variant;
             UPDATE inputs SET name = 'large';
             SELECT add_kind('{name}', {size}, variant) FROM generate_series(1, {usual}) AS variant"
        ));
        self.db.run("CHECKPOINT");
        [usual, large]
    }

    /// The call, on a table with only the columns that it uses: a wider row would be stored apart sooner.
    pub fn query(&mut self, call: &str, type_name: &str, is_large: bool) -> Query {
        let unit = if type_name == "geometry" {
            METRES_IN_A_DEGREE
        } else {
            1.0
        };
        let column = |name| match name {
            "a" | "b" | "far" | "p" => format!("{name}::{type_name}"),
            "parts" => format!("parts::{type_name}[]"),
            "metres" => format!("metres / {unit} AS metres"),
            _ => String::from(name),
        };
        let mut used = vec![
            "a", "b", "far", "p", "parts", "wkt", "wkb", "geojson", "metres",
        ];
        used.retain(|name| table::mentions(call, name));
        let table = format!("{type_name}_{is_large}_{}", used.join("_"));
        if self.tables.insert(table.clone()) {
            let columns = used.into_iter().map(column).collect::<Vec<_>>().join(", ");
            self.db.run(&format!(
                "CREATE TABLE {table} AS SELECT {columns} FROM inputs WHERE (name = 'large') = {is_large} ORDER BY id"
            ));
        }
        let call = call.into();
        Query { call, table }
    }

    /// Seconds that the connection's process has run. The kernel adds them up as it goes to sleep.
    fn clock(&self) -> Option<f64> {
        let read = |file| fs::read_to_string(format!("/proc/{}/{file}", self.process)).ok();
        while read("stat")?.contains(") R ") {
            std::thread::yield_now();
        }
        Some(read("schedstat")?.split(' ').next()?.parse::<f64>().ok()? * 1e-9)
    }

    /// Runs the query over so many rows, for at most `limit` seconds.
    pub fn time(&mut self, query: &Query, rows: i32, limit: f64) -> Result<Time, Failure> {
        let Query { call, table } = query;
        let sql = format!("SELECT count({call}) FROM (TABLE {table} LIMIT {rows}) AS inputs");
        let statement =
            (self.db.prepare(&sql)).unwrap_or_else(|error| panic!("{error:?} in {sql}"));
        let milliseconds = (limit * 1e3).ceil();
        self.db
            .run(&format!("SET statement_timeout = {milliseconds}"));
        let start = self.clock().expect("the kernel tells a process's time");
        let (process, (done, is_done)) = (self.process.to_string(), mpsc::channel::<()>());
        // Some of PostGIS's loops take no notice of a timeout.
        let watchdog = std::thread::spawn(move || {
            let patience = Duration::from_secs_f64(2.0 * limit + 1.0);
            is_done.recv_timeout(patience) == Err(RecvTimeoutError::Timeout)
                && Command::new("sh")
                    .args(["-c", "kill -KILL $0", &process])
                    .status()
                    .is_ok()
        });
        let outcome = self.db.execute(&statement, &[]);
        drop((done, statement));
        let was_killed = watchdog.join().unwrap();
        let seconds = self.clock().map_or(limit, |end| end - start) / f64::from(rows);
        if was_killed || self.db.batch_execute("SET statement_timeout = 0").is_err() {
            self.server.recover();
            self.connect();
        }
        let is_cut = outcome.is_err();
        match outcome {
            Err(error) if !was_killed && error.code().is_none_or(|code| code.code() != "57014") => {
                let raised = error.as_db_error().map(|raised| raised.message());
                Err(Failure(raised.unwrap_or("the server crashed").into()))
            }
            _ => Ok(Time { seconds, is_cut }),
        }
    }
}
