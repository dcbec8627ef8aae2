//! Workloads 12 to 14: building an index, inserting and `COPY`.

use crate::case::Target;
use crate::cluster::Cluster;
use crate::data::Table;
use crate::race::{Heat, Stop, Timing, ask};
use crate::report::{self, Report, grouped};
use crate::support::{Database, Sql};
use crate::system::System;

const SYSTEMS: [System; 3] = [System::Atoll, System::Geography, System::Geometry];
const LARGEST_SHARE_OF_SIZE: f64 = 0.45;

/// One statement to time, in a transaction that is then rolled back.
pub struct Write {
    pub setup: String,
    pub timed: String,
    /// The table or index that it fills.
    pub filled: &'static str,
}

pub struct Written {
    pub rows: i64,
    pub seconds: f64,
    pub bytes: i64,
    pub wal_bytes: i64,
}

impl Write {
    pub fn build(system: System, table: &str) -> Write {
        Write {
            setup: String::new(),
            timed: format!(
                "CREATE INDEX built ON {table} USING {} (g)",
                system.index_method()
            ),
            filled: "built",
        }
    }

    /// Into a table that starts empty.
    fn insert(system: System, rows: usize) -> Write {
        let index = Write::build(system, "scratch");
        Write {
            setup: format!("CREATE TABLE scratch (LIKE fixes); {}", index.timed),
            timed: format!("INSERT INTO scratch SELECT * FROM fixes LIMIT {rows}"),
            ..index
        }
    }

    pub fn copy(system: System, table: Table, fixes: usize) -> Write {
        Write {
            setup: format!("CREATE TABLE scratch (id int, g {})", system.type_name()),
            timed: format!("COPY scratch FROM '{}'", table.file(fixes).display()),
            filled: "scratch",
        }
    }

    /// With `verify`, an index that it fills must pass `atoll_check`.
    pub fn run(&self, db: &mut Database, verify: bool) -> Result<Written, Stop> {
        db.run("CHECKPOINT");
        db.run(&format!("BEGIN; {}", self.setup));
        let start: String = db.value("SELECT pg_current_wal_insert_lsn()::text");
        let (rows, seconds) = ask(db, &self.timed)?;
        let written = Written {
            rows,
            seconds,
            bytes: db.value(&format!("SELECT pg_table_size('{}')", self.filled)),
            wal_bytes: db.value(&format!(
                "SELECT (pg_current_wal_insert_lsn() - '{start}')::int8"
            )),
        };
        if verify && self.filled == "built" {
            ask(db, "SELECT count(*) FROM atoll_check('built')")?;
        }
        db.run("ROLLBACK");
        Ok(written)
    }
}

/// Takes turns as queries do: up to three for each system, and one for a slow one.
fn race(cluster: &Cluster, write: &dyn Fn(System) -> Write) -> (Heat, Vec<(System, Written)>) {
    let systems = SYSTEMS
        .into_iter()
        .filter(|&system| cluster.options.includes(system));
    let mut heat = Heat(
        systems
            .map(|system| (system, Ok(Timing::default())))
            .collect(),
    );
    let mut firsts = Vec::new();
    for turn in 0..3 {
        for (system, outcome) in &mut heat.0 {
            let Ok(timing) = outcome else { continue };
            if timing.first.0.iter().sum::<f64>() > 10.0 * cluster.options.seconds {
                continue;
            }
            let verify = turn == 0 && system.is_atoll();
            match write(*system).run(&mut cluster.connect_loaded(*system), verify) {
                Ok(written) => {
                    timing.first.0.push(written.seconds);
                    if turn == 0 {
                        firsts.push((*system, written));
                    }
                }
                Err(stop) => *outcome = Err(stop),
            }
        }
    }
    (heat, firsts)
}

pub fn run(cluster: &Cluster, report: &mut Report) -> Vec<(String, Heat)> {
    let fixes = cluster.options.fixes;
    let inserts = format!(
        "insert {} fixes into an indexed table",
        grouped(fixes as i64 / 10)
    );
    type Making<'a> = &'a dyn Fn(System) -> Write;
    let workloads: [(u32, &str, f64, Making); 4] = [
        (12, "index build on fixes", 10.0, &|system| {
            Write::build(system, "fixes")
        }),
        (13, &inserts, 1.2, &|system| {
            Write::insert(system, fixes / 10)
        }),
        (14, "COPY of fixes", 1.0, &|system| {
            Write::copy(system, Table::Fixes, fixes)
        }),
        (14, "COPY of shores", 1.5, &|system| {
            Write::copy(system, Table::Shores, fixes)
        }),
    ];
    let (mut heats, mut rows) = (Vec::new(), Vec::new());
    for (number, title, ratio, write) in workloads {
        if !cluster.options.workloads.contains(&number) {
            continue;
        }
        for system in SYSTEMS {
            if number != 14 && cluster.options.includes(system) {
                cluster.provide(system, Table::Fixes);
            }
        }
        let title = format!("{number}. {title}");
        eprintln!("{title}");
        let (heat, written) = race(cluster, write);
        report::progress(&heat);
        if let Some(Err(Stop::Failed(message))) = heat.of(System::Atoll) {
            report.fault(format!("{title}: {message}"));
        }
        if written
            .iter()
            .any(|(_, other)| other.rows != written[0].1.rows)
        {
            report.fault(format!(
                "{title}: the systems wrote different numbers of rows"
            ));
        }
        let of = |system| {
            written
                .iter()
                .find(|entry| entry.0 == system)
                .map(|entry| &entry.1)
        };
        let mut row = vec![title.clone()];
        for system in SYSTEMS {
            let sizes = of(system).map_or(String::new(), |written| {
                let [size, wal] = [written.bytes, written.wal_bytes].map(report::megabytes);
                format!(", {size}, WAL {wal}")
            });
            row.push(report::cell(heat.of(system)) + &sizes);
        }
        let mut verdict = report::verdicts(&heat, &[Target::AtLeast(ratio, System::Geography)]);
        if let (12, Some(ours), Some(theirs)) = (number, of(System::Atoll), of(System::Geography)) {
            let share = ours.bytes as f64 / theirs.bytes as f64;
            let met = report::met(share <= LARGEST_SHARE_OF_SIZE);
            verdict +=
                &format!("; {share:.2} of its size (at most {LARGEST_SHARE_OF_SIZE}: {met})");
        }
        row.push(verdict);
        rows.push(row);
        heats.push((title, heat));
    }
    report.table(
        "Writes",
        &[
            "workload",
            "atoll",
            "geography",
            "geometry",
            "ratio (target)",
        ],
        rows,
    );
    heats
}
