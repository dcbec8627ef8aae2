//! atoll beside PostGIS in one server: `make bench ARGS=--help`.
//!
//! `data` reads the sources and `cluster` loads them. A `case` asks each system the same question,
//! `race` times it, `check` compares the answers, and `report` and `chart` show the result.
//! `sweep` stands apart: it crosses the table of functions with the kinds of shape.

#[path = "../../tests/support/mod.rs"]
mod support;

mod case;
mod chart;
mod check;
mod cluster;
mod data;
mod joins;
mod options;
mod production;
mod race;
mod report;
mod studies;
mod sweep;
mod system;
mod workloads;
mod writes;

use std::process::ExitCode;

use cluster::Cluster;
use options::{Action, Options};
use report::Report;

fn main() -> ExitCode {
    let options = match Options::parse(std::env::args().skip(1)) {
        Ok(options) => options,
        Err(complaint) => {
            eprintln!("{complaint}\n\n{}", options::USAGE);
            return ExitCode::from(2);
        }
    };
    match options.action {
        Action::Help => println!("{}", options::USAGE),
        Action::CutTestData => data::test_data::cut(),
        Action::Load => load(&Cluster::start(options)),
        Action::Psql => return Cluster::start(options).psql(),
        Action::Run => return run(options),
    }
    ExitCode::SUCCESS
}

/// These have tables and a report of their own.
fn is_join(number: &u32) -> bool {
    joins::WORKLOADS.contains(number)
}

fn load(cluster: &Cluster) {
    workloads::load(cluster);
    if cluster.options.workloads.iter().any(is_join) {
        joins::load(cluster);
    }
    if cluster.options.studies.contains(&"others") {
        studies::others::cases()
            .iter()
            .for_each(|case| drop(case.prepare(cluster)));
    }
}

fn run(options: Options) -> ExitCode {
    let mut faults = Vec::new();
    if options.sweep {
        faults = sweep::run(&options);
    }
    if !options.workloads.is_empty() || !options.studies.is_empty() {
        faults.extend(run_on(&Cluster::start(options)));
    }
    for fault in &faults {
        eprintln!("WRONG: {fault}");
    }
    ExitCode::from(u8::from(!faults.is_empty()))
}

fn run_on(cluster: &Cluster) -> Vec<String> {
    let mut faults = Vec::new();
    let mut publish = |name, study: &dyn Fn(&Cluster, &mut Report)| {
        let mut report = Report::new(cluster, name);
        study(cluster, &mut report);
        faults.extend(report.finish());
    };
    if !cluster.options.workloads.iter().all(is_join) {
        publish("workloads", &workloads::run);
    }
    if cluster.options.workloads.iter().any(is_join) {
        publish("joins", &joins::run);
    }
    for &name in &cluster.options.studies {
        publish(name, &|cluster, report| studies::run(name, cluster, report));
    }
    faults
}
