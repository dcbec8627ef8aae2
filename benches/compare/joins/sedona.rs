//! SedonaDB, which runs in a Python process of its own.

use std::process::Command;

use serde::Deserialize;

use super::clock::{Outcome, Time};
use super::questions::{Dialect, Question};
use super::{PATIENCE, tables};
use crate::cluster::Cluster;
use crate::support::{output, repository};

/// Runs `spatialbench.py`, with its packages installed if need be.
pub fn python(arguments: &[&str]) -> String {
    let mut command = Command::new(repository("scripts/python.sh"));
    command.env(
        "ATOLL_REQUIREMENTS",
        "benches/compare/joins/requirements.txt",
    );
    output(
        command
            .arg("benches/compare/joins/spatialbench.py")
            .args(arguments),
    )
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Line {
    Done { wall: f64, cpu: f64, answer: i64 },
    Failed { error: String },
    Stopped { limit: f64 },
}

/// An outcome for each question.
pub fn time(cluster: &Cluster, questions: &[Question]) -> Vec<Outcome> {
    let options = &cluster.options;
    if options.rivals.iter().all(|rival| rival.is_atoll()) {
        return questions.iter().map(|_| Outcome::LeftOut).collect();
    }
    eprintln!("asking SedonaDB {} questions", questions.len());
    let folder = tables::folder(cluster).display().to_string();
    let limits = [3.0 * options.seconds, PATIENCE.min(4.0 * options.timeout)];
    let mut arguments = vec!["time".to_owned(), folder];
    arguments.extend(limits.map(|seconds| seconds.to_string()));
    arguments.extend(questions.iter().map(|own| own.sql(Dialect::Sedona)));
    let printed = python(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
    let outcome = |line| match serde_json::from_str(line).unwrap() {
        Line::Done { wall, cpu, answer } => Outcome::Done(Time { wall, cpu, answer }),
        Line::Failed { error } => Outcome::Failed(error),
        Line::Stopped { limit } => Outcome::Stopped(limit),
    };
    printed.lines().map(outcome).collect()
}
