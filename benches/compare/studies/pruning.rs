//! What each value of `atoll.pruning` earns: its time, and the share of candidates each step settles.

use crate::case::{Case, Query, Window};
use crate::chart;
use crate::check::measure_count;
use crate::cluster::Cluster;
use crate::data::Table::{Fixes, Shores};
use crate::data::windows::HOLES;
use crate::report::{Report, cell, grouped, rounded};
use crate::support::Sql;
use crate::system::System::{self, Pruning};
use crate::workloads::RINGED;

const METHODS: [System; 4] = [
    Pruning("shrunk_circle"),
    Pruning("void_boxes"),
    Pruning("own_circle"),
    System::OFF,
];
const STEPS: [&str; 5] = [
    "shrunk_circle",
    "void_boxes",
    "own_circle",
    "subtree",
    "exact",
];

fn cases() -> Vec<Case> {
    let mut windows = Vec::new();
    for (table, centre) in RINGED {
        for miles in [0.25, 1.0, 5.0, 25.0, 100.0] {
            windows.push((
                table,
                format!("{miles} mi, 5 holes"),
                Window::Ringed(centre, miles),
            ));
        }
        for holes in HOLES {
            let name = format!("100 mi, {} holes", grouped(holes as i64));
            windows.push((table, name, Window::Perforated(centre, holes)));
        }
    }
    windows.push((Fixes, "Germany".into(), Window::Country("DEU")));
    windows.push((Shores, "Finland".into(), Window::Country("FIN")));
    let case = |(table, name, window): &(crate::data::Table, _, _)| {
        Case::window(
            format!("{}, {name}", table.name()),
            *table,
            window,
            &METHODS,
        )
    };
    windows.iter().map(case).collect()
}

/// The number of candidates, and the share that each step settled.
pub fn settled(cluster: &Cluster, query: &Query) -> (i64, [f64; 5]) {
    let mut db = cluster.connect(query.system);
    db.run("SELECT atoll_stats_reset()");
    db.run(&format!("SELECT count(*) {}", query.rows));
    let mut read =
        |column: &str| db.value::<i64>(&format!("SELECT {column}::int8 FROM atoll_stats()"));
    let candidates = read("candidates");
    (
        candidates,
        STEPS.map(|step| read(step) as f64 / candidates.max(1) as f64),
    )
}

fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    let (mut times, mut steps, mut bars) = (Vec::new(), Vec::new(), Vec::new());
    for case in cases() {
        let measured = measure_count(cluster, report, case);
        let (title, heat) = (&measured.case.title, &measured.count);
        let Some(auto) = heat.seconds(System::Atoll) else {
            continue;
        };
        let mut row = vec![title.clone()];
        for query in &measured.case.queries {
            let (candidates, shares) = settled(cluster, query);
            let spared = if candidates == 0 {
                0.0
            } else {
                1.0 - shares[4]
            };
            row.push(format!(
                "{} ({})",
                cell(heat.of(query.system)),
                percent(spared)
            ));
            if query.system == System::Atoll && candidates > 0 {
                steps.push(
                    [
                        &[title.clone(), grouped(candidates)],
                        &shares.map(percent)[..],
                    ]
                    .concat(),
                );
                bars.push((title.clone(), shares));
            }
        }
        let best = METHODS
            .iter()
            .filter_map(|&method| heat.seconds(method))
            .fold(f64::INFINITY, f64::min);
        row.push(rounded(auto / best));
        times.push(row);
    }
    let headings = [
        &["window", "auto"],
        &METHODS.map(System::name)[..],
        &["auto ÷ best other"],
    ]
    .concat();
    report.table(
        "Time, and the share of candidates spared the exact step",
        &headings,
        times,
    );
    let title = "The step that settles a candidate under auto";
    report.table(
        title,
        &[&["window", "candidates"], &STEPS[..]].concat(),
        steps,
    );
    report.chart("steps", title, chart::shares(title, STEPS, &bars));
}
