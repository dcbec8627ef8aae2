//! Comparing answers. atoll must agree with itself under every setting, and with `geography`
//! where that is right. A time is reported only if it does.

use crate::case::{Case, Query};
use crate::cluster::Cluster;
use crate::race::{COUNT, Heat, Measured, SUM, Stop, ask, race};
use crate::report::{Report, grouped, progress};
use crate::support::Sql;
use crate::system::System;

/// Times `count(*)` and `sum(id)`.
pub fn measure(cluster: &Cluster, report: &mut Report, case: Case) -> Measured {
    let mut measured = measure_count(cluster, report, case);
    let Measured { case, count, sum } = &mut measured;
    if cluster.options.sum && count.timing(System::Atoll).is_some() {
        // A peer reads the heap for a count as well, so a slow one has nothing more to show.
        let mut queries = case.prepare(cluster);
        queries.retain(|query| query.system.is_atoll() || !count.is_slow(query.system));
        *sum = race(cluster, case, &queries, SUM);
        if let Err(fault) = compare(cluster, case, &queries, sum, SUM) {
            disqualify(report, case, [count, sum], fault);
        }
    }
    measured
}

/// Times `count(*)` alone.
pub fn measure_count(cluster: &Cluster, report: &mut Report, case: Case) -> Measured {
    let queries = case.prepare(cluster);
    eprintln!("{}", case.title);
    let mut count = race(cluster, &case, &queries, COUNT);
    let remarks =
        cross_check(cluster, &case).and_then(|()| compare(cluster, &case, &queries, &count, COUNT));
    match remarks {
        Ok(remarks) if remarks.is_empty() => {}
        Ok(remarks) => report.note(format!("{}: {}.", case.title, remarks.join("; "))),
        Err(fault) => disqualify(report, &case, [&mut count], fault),
    }
    progress(&count);
    Measured {
        case,
        count,
        sum: Heat::default(),
    }
}

fn disqualify<const N: usize>(
    report: &mut Report,
    case: &Case,
    heats: [&mut Heat; N],
    fault: String,
) {
    for heat in heats {
        heat.0[0].1 = Err(Stop::Failed(fault.clone()));
    }
    report.fault(format!("{}: {fault}", case.title));
}

fn describe(stop: &Stop) -> String {
    match stop {
        Stop::TimedOut(seconds) => format!("was stopped after {seconds:.0} s"),
        Stop::Failed(message) => format!("fails with \"{message:.70}\""),
    }
}

/// Returns remarks on the peers, or atoll's fault.
fn compare(
    cluster: &Cluster,
    case: &Case,
    queries: &[&Query],
    heat: &Heat,
    aggregate: &str,
) -> Result<Vec<String>, String> {
    let mut remarks = Vec::new();
    let mut ours = 0;
    for (query, (system, outcome)) in queries.iter().zip(&heat.0) {
        let name = system.heading();
        let theirs = match outcome {
            Ok(timing) => timing.answer,
            Err(stop) if system.is_atoll() => return Err(format!("{name} {}", describe(stop))),
            Err(Stop::TimedOut(_)) => continue,
            Err(stop) => {
                remarks.push(format!("{name} {}", describe(stop)));
                continue;
            }
        };
        if *system == System::Atoll {
            ours = theirs;
        }
        let expected = match query.sampling {
            None => ours,
            Some(_) => {
                let sql = format!("SELECT {aggregate} {}", query.rows);
                let answer = ask(&mut cluster.connect(System::Atoll), &sql);
                answer
                    .map_err(|stop| format!("atoll {}", describe(&stop)))?
                    .0
            }
        };
        if theirs != expected {
            let difference = format!(
                "{name} gives {}, not {}",
                grouped(theirs),
                grouped(expected)
            );
            let reason = match system {
                System::Geography => case.doubt,
                System::Geometry => Some("it is flat"),
                System::Subdivided => Some("it is flat, and counts a point on a cut twice"),
                _ => None,
            };
            let reason = reason.ok_or(format!("for {aggregate}, {difference}"))?;
            remarks.push(format!("{difference} ({reason})"));
        }
    }
    Ok(remarks)
}

fn cross_check(cluster: &Cluster, case: &Case) -> Result<(), String> {
    let has_geography = case
        .queries
        .iter()
        .any(|query| query.system == System::Geography);
    let Some(rows) = &case.cross_check else {
        return Ok(());
    };
    if !has_geography || !cluster.options.includes(System::Geography) {
        return Ok(());
    }
    let [ours, theirs] = [System::Atoll, System::Geography].map(|system| {
        let rows = rows.replace("TYPE", system.type_name());
        cluster
            .connect(system)
            .text(&format!("SELECT {COUNT}, {SUM} {rows}"))
    });
    if ours == theirs {
        Ok(())
    } else {
        Err(format!(
            "the cross-check gives {ours}, but {theirs} in geography"
        ))
    }
}
