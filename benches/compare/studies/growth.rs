//! Time and memory at ten times the rows, and at ten times the vertices and holes.
//!
//! Memory is the growth of the backend's anonymous resident set, which leaves out shared buffers.

use std::time::Duration;

use super::pruning::settled;
use crate::case::{Case, Query, Window};
use crate::check::measure_count;
use crate::cluster::Cluster;
use crate::data::Table::{self, Fixes};
use crate::data::windows::{self, FRANKFURT};
use crate::race::{Samples, Stop, ask};
use crate::report::{Report, duration, grouped, megabytes, rounded, samples};
use crate::support::{Database, Sql};
use crate::system::System::{self, Atoll};
use crate::writes::Write;

struct Memory {
    status: String,
    at_start: i64,
}

impl Memory {
    fn of(db: &mut Database) -> Memory {
        let status = format!(
            "/proc/{}/status",
            db.value::<i32>("SELECT pg_backend_pid()")
        );
        let mut memory = Memory {
            status,
            at_start: 0,
        };
        memory.at_start = memory.gained();
        memory
    }

    fn gained(&self) -> i64 {
        let status = std::fs::read_to_string(&self.status).unwrap();
        let size = status
            .lines()
            .find_map(|line| line.strip_prefix("RssAnon:"))
            .unwrap();
        1024 * size.trim_end_matches("kB").trim().parse::<i64>().unwrap() - self.at_start
    }

    /// Returns the result of `work`, and the most that was gained while it ran.
    fn peak<T: Send>(&self, work: impl FnOnce() -> T + Send) -> (T, i64) {
        std::thread::scope(|scope| {
            let (worker, mut peak) = (scope.spawn(work), 0);
            while !worker.is_finished() {
                peak = peak.max(self.gained());
                std::thread::sleep(Duration::from_millis(2));
            }
            (worker.join().unwrap(), peak.max(self.gained()))
        })
    }
}

/// Candidates, first use, repeated use, and the repeated use's time for each candidate.
fn query_cells(cluster: &Cluster, report: &mut Report, case: Case) -> Option<Vec<String>> {
    let measured = measure_count(cluster, report, case);
    let timing = measured.count.timing(Atoll)?;
    let (candidates, _) = settled(cluster, &measured.case.queries[0]);
    let each = duration(timing.repeated.median() / candidates.max(1) as f64);
    Some(vec![
        grouped(candidates),
        samples(&timing.first),
        samples(&timing.repeated),
        each,
    ])
}

const QUERY_HEADINGS: [&str; 4] = [
    "candidates",
    "first use",
    "repeated",
    "repeated, a candidate",
];

fn more_rows(
    cluster: &Cluster,
    report: &mut Report,
    table: &str,
    rows: usize,
) -> Option<Vec<String>> {
    let mut row = vec![grouped(rows as i64)];
    for write in [Write::copy(Atoll, Fixes, rows), Write::build(Atoll, table)] {
        let mut db = cluster.connect_loaded(Atoll);
        db.run("SET maintenance_work_mem = '64MB'");
        let (written, peak) = Memory::of(&mut db).peak(|| write.run(&mut db, false));
        if let Err(Stop::Failed(message)) = &written {
            report.fault(format!("{}: {message}", write.timed));
        }
        row.push(format!(
            "{}, {}",
            duration(written.ok()?.seconds),
            megabytes(peak)
        ));
    }
    let title = format!("{} fixes in Germany", row[0]);
    let mut case = Case::window(title, Fixes, &Window::Country("DEU"), &[System::OFF]);
    for Query {
        rows, rehearsal, ..
    } in &mut case.queries
    {
        for sql in std::iter::once(rows).chain(rehearsal) {
            *sql = sql.replace("FROM fixes", &format!("FROM {table}"));
        }
    }
    Some([row, query_cells(cluster, report, case)?].concat())
}

fn more_vertices(cluster: &Cluster, report: &mut Report, holes: usize) -> Option<Vec<String>> {
    let shape = windows::perforated(FRANKFURT, holes);
    let vertices = shape.polygons()[0].iter().map(Vec::len).sum::<usize>() as i64;
    let title = format!("fixes in a window with {} holes", grouped(holes as i64));
    let case = Case::window(
        title,
        Fixes,
        &Window::Perforated(FRANKFURT, holes),
        &[System::OFF],
    );
    let count = format!("SELECT count(*) {}", case.queries[0].rows);
    let cells = query_cells(cluster, report, case)?;

    let mut db = cluster.connect_loaded(Atoll);
    let input = format!("SELECT ST_NPoints('{}'::geodetic)", shape.hex_ewkb());
    let inputs = (0..5).map(|_| ask(&mut db, &input).ok().map(|(_, seconds)| seconds));
    let input = samples(&Samples(inputs.collect::<Option<_>>()?));

    // A small window first, so that what any scan needs is not put down to this one.
    let mut db = cluster.connect_loaded(Atoll);
    let small = Case::window("", Fixes, &Window::Perforated(FRANKFURT, 0), &[]);
    db.run(&format!("SELECT count(*) {}", small.queries[0].rows));
    let ((), peak) = Memory::of(&mut db).peak(|| db.run(&count));
    let memory = format!(
        "{}, {} B a vertex",
        megabytes(peak),
        rounded(peak as f64 / vertices as f64)
    );
    Some(
        [
            vec![grouped(holes as i64), grouped(vertices), input],
            cells,
            vec![memory],
        ]
        .concat(),
    )
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    let fixes = cluster.options.fixes;
    cluster.provide(Atoll, Table::Fixes);
    cluster.provide_relation(Atoll, "atoll.tenth", || {
        format!(
            "CREATE TABLE tenth AS SELECT * FROM fixes WHERE id <= {};
             CREATE INDEX ON tenth USING atoll (g)",
            fixes / 10
        )
    });
    let sizes = [("tenth", fixes / 10), ("fixes", fixes)].into_iter();
    let rows = sizes
        .filter_map(|(table, rows)| more_rows(cluster, report, table, rows))
        .collect();
    let headings = [
        &["fixes", "COPY, peak memory", "build, peak memory"],
        &QUERY_HEADINGS[..],
    ]
    .concat();
    let title =
        "Ten times the rows, with Germany as the window and `maintenance_work_mem` at 64 MB";
    report.table(title, &headings, rows);

    let sizes = [100, 1_000, 10_000].into_iter();
    let rows = sizes
        .filter_map(|holes| more_vertices(cluster, report, holes))
        .collect();
    let headings = [
        &["holes", "vertices", "input"],
        &QUERY_HEADINGS[..],
        &["peak memory"],
    ]
    .concat();
    report.table(
        "Ten times the vertices and holes, over fixes",
        &headings,
        rows,
    );
}
