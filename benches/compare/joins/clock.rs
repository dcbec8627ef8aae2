//! Timing one query by the clock and by the CPU, on the server's default settings.

use std::fs;
use std::path::Path;
use std::time::Instant;

use super::questions::{Dialect, Question};
use crate::cluster::Cluster;
use crate::race::Samples;
use crate::support::{Database, Sql, wait_until};
use crate::system::System;

/// Undoes those of the benchmark's settings that a query can feel.
const DEFAULTS: &str = "SELECT set_config(name, boot_val, false) FROM pg_settings
    WHERE name IN ('work_mem', 'max_parallel_workers_per_gather', 'jit') AND source <> 'session'";

#[derive(Clone, Copy)]
pub struct Time {
    pub wall: f64,
    pub cpu: f64,
    /// The sum of the result's first column.
    pub answer: i64,
}

pub enum Outcome {
    Done(Time),
    /// After so many seconds.
    Stopped(f64),
    Failed(String),
    LeftOut,
}

impl Outcome {
    /// For a query that was stopped, the least that it could have taken.
    pub fn wall(&self) -> Option<f64> {
        match *self {
            Self::Done(Time { wall, .. }) | Self::Stopped(wall) => Some(wall),
            _ => None,
        }
    }

    pub fn cpu(&self) -> Option<f64> {
        match self {
            Self::Done(time) => Some(time.cpu),
            _ => None,
        }
    }
}

pub struct Job {
    system: System,
    /// Runs first, in a transaction that is rolled back.
    before: String,
    sql: String,
}

impl Job {
    pub fn new(system: System, question: &Question) -> Self {
        Self {
            system,
            before: String::new(),
            sql: question.sql(Dialect::Server(system)),
        }
    }

    pub fn after(&self, before: &str) -> Self {
        Self {
            system: self.system,
            before: before.to_owned(),
            sql: self.sql.clone(),
        }
    }

    /// Gives `work` a new connection, and waits for that to end, so that its CPU time is not
    /// taken for the next one's workers'.
    fn connected<T>(&self, cluster: &Cluster, work: impl FnOnce(&mut Database, i32) -> T) -> T {
        let mut db = cluster.connect_loaded(self.system);
        let process = db.value("SELECT pg_backend_pid()");
        db.run(DEFAULTS);
        db.run(&format!("BEGIN; {}", self.before));
        let result = work(&mut db, process);
        drop(db);
        wait_until("the backend has gone", || {
            !Path::new(&format!("/proc/{process}")).exists()
        });
        result
    }

    pub fn plan(&self, cluster: &Cluster) -> String {
        self.connected(cluster, |db, _| db.explain(&self.sql))
    }

    fn take_turn(&self, cluster: &Cluster, limit: f64) -> Outcome {
        self.connected(cluster, |db, process| {
            db.run(&format!(
                "SET statement_timeout = {}",
                (1000.0 * limit) as u64
            ));
            let (began, used) = (Instant::now(), cpu_seconds(process));
            match db.query(&self.sql, &[]) {
                Ok(rows) => Outcome::Done(Time {
                    wall: began.elapsed().as_secs_f64(),
                    cpu: cpu_seconds(process) - used,
                    answer: rows.iter().map(|row| row.get::<_, i64>(0)).sum(),
                }),
                Err(error) => match error.as_db_error() {
                    Some(error) if error.code().code() == "57014" => Outcome::Stopped(limit),
                    Some(error) => Outcome::Failed(error.message().to_owned()),
                    None => panic!("{error:?} in {}", self.sql),
                },
            }
        })
    }

    /// The medians of three turns, or of fewer if they are long.
    pub fn time(&self, cluster: &Cluster, limit: f64) -> Outcome {
        if cluster.options.explain {
            eprintln!("{} {}\n{}", self.before, self.sql, self.plan(cluster));
        }
        let (began, mut turns) = (Instant::now(), Vec::new());
        let has_time = || began.elapsed().as_secs_f64() < 3.0 * cluster.options.seconds;
        while turns.is_empty() || (turns.len() < 3 && has_time()) {
            match self.take_turn(cluster, limit) {
                Outcome::Done(time) => turns.push(time),
                other => return other,
            }
        }
        let median = |part: fn(&Time) -> f64| Samples(turns.iter().map(part).collect()).median();
        Outcome::Done(Time {
            wall: median(|time| time.wall),
            cpu: median(|time| time.cpu),
            answer: turns[0].answer,
        })
    }
}

/// That of a backend, and of the server's processes that have ended, as a query's workers have.
fn cpu_seconds(process: i32) -> f64 {
    const TICKS_IN_SECOND: f64 = 100.0;
    let numbers = |process: i32, file: &str| -> Vec<f64> {
        let text = fs::read_to_string(format!("/proc/{process}/{file}")).expect("this is Linux");
        // In `stat`, these are the fields from the third on.
        let fields = text.rsplit(')').next().unwrap().split_whitespace();
        fields.map(|field| field.parse().unwrap_or(0.0)).collect()
    };
    let server = numbers(numbers(process, "stat")[1] as i32, "stat");
    numbers(process, "schedstat")[0] / 1e9 + (server[13] + server[14]) / TICKS_IN_SECOND
}
