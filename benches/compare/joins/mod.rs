//! Workloads 28 to 30: joins with no index, SpatialBench, and the planner's choice of plan.
//!
//! They run on the server's default settings, and count the CPU time of its workers too.

mod clock;
mod questions;
mod sedona;
mod tables;

use std::ops::RangeInclusive;

use crate::cluster::Cluster;
use crate::report::{Report, duration, grouped, met, rounded};
use crate::system::System::{self, Atoll, Geography, Geometry};
use clock::{Job, Outcome, Time};
use questions::Question;

pub const WORKLOADS: RangeInclusive<u32> = 28..=30;

/// Seconds after which atoll or SedonaDB is stopped.
const PATIENCE: f64 = 300.0;

pub fn load(cluster: &Cluster) {
    let has_peers = cluster.options.workloads.contains(&29);
    for system in [Atoll, Geometry, Geography] {
        if system == Atoll || (has_peers && cluster.options.includes(system)) {
            tables::provide(cluster, system);
        }
    }
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    load(cluster);
    report.remark(
        "Here `work_mem`, `max_parallel_workers_per_gather` and `jit` have the server's defaults.",
    );
    let workloads = [without_indexes, spatialbench, choice_of_plan];
    for (number, workload) in WORKLOADS.zip(workloads) {
        if cluster.options.workloads.contains(&number) {
            workload(cluster, report);
        }
    }
}

fn cell(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Done(time) => format!("{} ({})", duration(time.wall), duration(time.cpu)),
        Outcome::Stopped(seconds) => format!("> {}", duration(*seconds)),
        Outcome::Failed(_) => "fails".into(),
        Outcome::LeftOut => String::new(),
    }
}

/// Our time as a multiple of theirs, against the most that it may be.
fn verdict(ours: f64, theirs: Option<f64>, what: &str, most: f64) -> Option<String> {
    let ratio = ours / theirs?;
    let is_met = met(ratio <= most);
    Some(format!(
        "{}× {what} (at most {most}×: {is_met})",
        rounded(ratio)
    ))
}

/// atoll's time. Its failure is a fault.
fn ours(cluster: &Cluster, report: &mut Report, title: &str, job: &Job) -> Option<Time> {
    match job.time(cluster, PATIENCE) {
        Outcome::Done(time) => return Some(time),
        Outcome::Failed(error) => report.fault(format!("{title}: {error}")),
        _ => report.fault(format!("{title}: atoll did not finish")),
    }
    None
}

/// Flat peers have other edges and distances, so their answers are only noted.
fn compare(report: &mut Report, title: &str, ours: Time, peer: &str, theirs: &Outcome) {
    match theirs {
        Outcome::Done(time) if time.answer != ours.answer => {
            let [ours, answer] = [ours.answer, time.answer].map(grouped);
            let difference = format!("{title}: {peer} gives {answer}, and atoll {ours}");
            match peer.starts_with("atoll") {
                true => report.fault(difference),
                false => report.note(format!("{difference}.")),
            }
        }
        Outcome::Failed(error) => report.note(format!("{title}: {peer} fails with \"{error}\".")),
        _ => {}
    }
}

fn row(title: &str, outcomes: &[&Outcome], verdicts: &[Option<String>]) -> Vec<String> {
    let mut row = vec![title.to_owned()];
    row.extend(outcomes.iter().map(|outcome| cell(outcome)));
    let verdicts: Vec<_> = verdicts.iter().flatten().cloned().collect();
    row.push(verdicts.join("; "));
    eprintln!("{}", row.join("  "));
    row
}

fn without_indexes(cluster: &Cluster, report: &mut Report) {
    let (questions, mut rows) = (questions::joins(), Vec::new());
    for (question, sedona) in questions.iter().zip(sedona::time(cluster, &questions)) {
        let title = format!("28. {}", question.title);
        let indexed = Job::new(Atoll, question);
        let bare = indexed.after(&tables::without(&tables::INDEXES));
        let Some(time) = ours(cluster, report, &title, &bare) else {
            continue;
        };
        let indexed = indexed.time(cluster, PATIENCE);
        compare(report, &title, time, "atoll with indexes", &indexed);
        compare(report, &title, time, "SedonaDB", &sedona);
        let verdicts = [
            verdict(time.wall, indexed.wall(), "the time with indexes", 2.0),
            verdict(time.cpu, sedona.cpu(), "SedonaDB's CPU", 3.0),
        ];
        rows.push(row(
            &title,
            &[&Outcome::Done(time), &indexed, &sedona],
            &verdicts,
        ));
    }
    let headings = [
        "workload",
        "atoll",
        "with indexes",
        "SedonaDB",
        "ratio (target)",
    ];
    report.table("Joins with no index: time (CPU time)", &headings, rows);
}

fn spatialbench(cluster: &Cluster, report: &mut Report) {
    let (questions, mut rows) = (questions::spatialbench(), Vec::new());
    let sedona = sedona::time(cluster, &questions);
    for (number, (question, sedona)) in (1..).zip(questions.iter().zip(sedona)) {
        let title = format!("29. {}", question.title);
        let Some(time) = ours(cluster, report, &title, &Job::new(Atoll, question)) else {
            continue;
        };
        let limit = cluster.options.timeout.max(1.05 * time.wall);
        let mut peer = |system: System| {
            let outcome = match cluster.options.includes(system) {
                true => Job::new(system, question).time(cluster, limit),
                false => Outcome::LeftOut,
            };
            compare(report, &title, time, system.name(), &outcome);
            outcome
        };
        let (flat, round) = (peer(Geometry), peer(Geography));
        compare(report, &title, time, "SedonaDB", &sedona);
        // Two questions measure, which a flat type does in degrees.
        let (rival, name) = match number {
            7 | 12 => (&round, "geography"),
            _ => (&flat, "geometry"),
        };
        let bound = matches!(rival, Outcome::Stopped(_)).then_some("under ");
        let sedona_cpu = sedona.cpu().filter(|_| matches!(number, 8 | 10 | 11));
        let verdicts = [
            verdict(time.wall, rival.wall(), name, 1.0)
                .map(|verdict| bound.unwrap_or_default().to_owned() + &verdict),
            verdict(time.cpu, sedona_cpu, "SedonaDB's CPU", 2.0),
        ];
        rows.push(row(
            &title,
            &[&Outcome::Done(time), &flat, &round, &sedona],
            &verdicts,
        ));
    }
    let headings = [
        "workload",
        "atoll",
        "geometry",
        "geography",
        "SedonaDB",
        "ratio (target)",
    ];
    report.table("SpatialBench: time (CPU time)", &headings, rows);
}

/// Ways to force another plan, each with what to run beforehand.
fn forcings() -> Vec<(String, String)> {
    let off = |names: &[&str]| {
        let settings = names.iter().map(|name| format!("SET LOCAL {name} = off;"));
        (
            format!("`{}` off", names.join("`, `")),
            settings.collect::<String>(),
        )
    };
    let no_spool = off(&["atoll.enable_spool"]);
    let mut forcings = vec![
        no_spool.clone(),
        off(&["enable_bitmapscan"]),
        off(&["enable_indexscan"]),
        off(&["enable_seqscan"]),
        ("no spatial index".into(), tables::without(&tables::INDEXES)),
    ];
    for index in tables::INDEXES {
        let dropping = tables::without(&[index]);
        forcings.push((format!("no `{index}`"), dropping.clone()));
        forcings.push((
            format!("no `{index}`, {}", no_spool.0),
            dropping + &no_spool.1,
        ));
    }
    forcings
}

fn choice_of_plan(cluster: &Cluster, report: &mut Report) {
    tables::provide_hard_cases(cluster);
    let all = [
        questions::spatialbench(),
        questions::joins(),
        questions::hard_cases(),
    ];
    let mut rows = Vec::new();
    for question in all.iter().flatten() {
        rows.extend(best_plan(cluster, report, question));
    }
    let headings = [
        "workload",
        "the planner's choice",
        "the best found",
        "ratio (target)",
        "forced by",
    ];
    report.table("The choice of plan: time (CPU time)", &headings, rows);
}

/// `None` if the question has only one plan.
fn best_plan(cluster: &Cluster, report: &mut Report, question: &Question) -> Option<Vec<String>> {
    let (title, job) = (format!("30. {}", question.title), Job::new(Atoll, question));
    let mut plans = vec![job.plan(cluster)];
    let mut others = forcings();
    others.retain(|(_, before)| {
        plans.push(job.after(before).plan(cluster));
        !plans[..plans.len() - 1].contains(&plans[plans.len() - 1])
    });
    if others.is_empty() {
        return None;
    }
    let chosen = ours(cluster, report, &title, &job)?;
    let mut best = (chosen, String::new());
    for (name, before) in others {
        // A plan that runs this long, even in one process, has taken more CPU time than the best.
        let outcome = job
            .after(&before)
            .time(cluster, 1.2 * best.0.cpu.max(best.0.wall) + 0.05);
        compare(
            report,
            &title,
            chosen,
            &format!("atoll with {name}"),
            &outcome,
        );
        if let Outcome::Done(time) = outcome
            && time.cpu < best.0.cpu
        {
            best = (time, name);
        }
    }
    let verdict = verdict(chosen.cpu, Some(best.0.cpu), "its CPU", 1.5);
    let mut row = row(
        &title,
        &[&Outcome::Done(chosen), &Outcome::Done(best.0)],
        &[verdict],
    );
    row.push(best.1);
    Some(row)
}
