//! The sweep: each function against its PostGIS peer, and against itself at ten times the size, on
//! each kind of shape. It has a throwaway server, and none of the other workloads' data.

#[path = "../../../tests/sweeps/table.rs"]
mod table;

mod results;
mod rig;

use crate::options::Options;
use crate::report::Report;
use results::{Growth, Pair, Speed};
use rig::{Failure, Query, Rig, Time};
use table::{Function, Kind};

/// The share of `--seconds` for which each measurement is repeated.
const SHARE: f64 = 0.03;
const MOST_TURNS: usize = 5;

/// Prints and saves the report, and returns its faults.
pub fn run(options: &Options) -> Vec<String> {
    let (mut rig, kinds) = Rig::start(options);
    let mut functions = table::calls(false, &options.functions);
    // Those that make a table time the server, and other workloads cover the index.
    functions.retain(|function| {
        function.takes_shapes() && !function.uses("indexed") && !function.uses("received")
    });
    if functions.is_empty() {
        return vec![format!("the sweep has no call of {:?}", options.functions)];
    }
    let mut report = Report::starting(options, "sweep", results::LEGEND.into());
    let mut pairs = Vec::new();
    for kind in &kinds {
        let is_wanted = options.kinds.is_empty() || options.kinds.contains(&kind.name);
        let fitting: Vec<_> = functions.iter().filter(|it| it.is_for(kind)).collect();
        if !is_wanted || fitting.is_empty() {
            continue;
        }
        eprintln!("sweeping {} ...", kind.name);
        let rows = rig.load(kind);
        for function in fitting {
            match measure(&mut rig, options, function, kind, rows) {
                Ok(pair) => pairs.push(pair),
                Err(Failure(why)) => {
                    report.fault(format!("`{}` of {}: {why}", function.call(), kind.name));
                }
            }
        }
    }
    results::write(&mut report, &pairs);
    report.finish()
}

/// The least time of each query for one row. They take turns, since the machine's speed drifts.
fn take_turns(
    rig: &mut Rig,
    options: &Options,
    queries: &[(&Query, Time)],
    most_rows: i32,
) -> Result<Vec<Time>, Failure> {
    let mut least: Vec<Time> = queries.iter().map(|&(_, first)| first).collect();
    let budget = SHARE * options.seconds;
    // One that is slow is not run again.
    let is_quick = |time: Time| !time.is_cut && time.seconds < budget;
    let mut spent = 0.0;
    for _ in 0..MOST_TURNS {
        // The first runs were cold, so each turn may fit more rows than the last.
        let slowest = least.iter().map(|time| time.seconds).fold(0.0, f64::max);
        let rows = ((budget / 5.0 / slowest) as i32).clamp(1, most_rows);
        for (&(query, first), least) in queries.iter().zip(&mut least) {
            if is_quick(first) {
                let time = rig.time(query, rows, options.sweep_timeout)?;
                spent += time.seconds * f64::from(rows);
                if !time.is_cut {
                    least.seconds = least.seconds.min(time.seconds);
                }
            }
        }
        if spent > budget {
            break;
        }
    }
    Ok(least)
}

fn measure(
    rig: &mut Rig,
    options: &Options,
    function: &Function,
    kind: &Kind,
    [usual_rows, large_rows]: [i32; 2],
) -> Result<Pair, Failure> {
    let (call, timeout) = (function.call(), options.sweep_timeout);
    let ours = rig.query(&call, "geodetic", false);
    let mut queries = vec![(&ours, rig.time(&ours, 1, timeout)?)];
    let peer = function.peer.as_ref().filter(|_| rig.has_postgis);
    let theirs = peer.map(|peer| rig.query(&peer.call, &peer.type_name, false));
    if let Some(theirs) = &theirs {
        queries.extend(rig.time(theirs, 1, timeout).ok().map(|time| (theirs, time)));
    }
    // A peer may fail on a later row. If the failure is ours, it comes again.
    let times = take_turns(rig, options, &queries, usual_rows)
        .or_else(|_| take_turns(rig, options, &queries[..1], usual_rows))?;
    let usual = times[0];
    let speed = peer.map(|peer| Speed {
        peer: peer.type_name.clone(),
        theirs: times.get(1).copied(),
    });
    let mut large = None;
    if large_rows > 0 && !usual.is_cut && usual.seconds < timeout / 4.0 {
        let query = rig.query(&call, "geodetic", true);
        // Long enough to show that the floor is missed.
        let first = rig.time(&query, 1, timeout.max(25.0 * usual.seconds))?;
        large = Some(take_turns(rig, options, &[(&query, first)], large_rows)?[0]);
    }
    let is_tangled = kind.is_tangled;
    let growth = (large_rows > 0).then_some(Growth { large, is_tangled });
    Ok(Pair {
        call,
        kind: kind.name.clone(),
        usual,
        speed,
        growth,
    })
}
