//! A long loop with no check for interrupts makes a cancel or a timeout come late.
//!
//! Work is counted in steps: the branches taken in a build of the library that reports each one to
//! the probe. What the server, the C library or another crate's compiled code does is not counted.

use std::collections::HashMap;
use std::process::Command;

use crate::probe;
use crate::support::{self, Database, Sql, output, repository, stage};
use crate::sweep::{self, Sweep};

const VERTICES: i32 = 30_000;
/// The most steps between two checks: a few milliseconds. At this size it lets a copy or a sort of
/// the vertices go unchecked, which takes a second or two on the largest value allowed.
const BOUND: i64 = 4_000_000;

/// Has the database's functions run from a counting build, and gives its path.
fn use_counting_build(db: &mut Database) -> String {
    let library = format!("{}/counting/atoll.so", stage().display());
    output(Command::new(repository("scripts/build-counting.sh")).arg(&library));
    db.run(&format!(
        "UPDATE pg_proc SET probin = '{library}' WHERE probin = '$libdir/atoll'"
    ));
    db.reconnect();
    library
}

/// The functions that were running when the latest stretch reached the bound, innermost first.
fn callers(db: &mut Database, library: &str) -> String {
    let addresses: Vec<String> = db.column(
        "SELECT to_hex(address) FROM generate_series(0, 23) AS depth, caller(depth) AS address WHERE address > 0",
    );
    let names = output(
        Command::new("addr2line")
            .args(["-fCe", library])
            .args(addresses),
    );
    let ours = names
        .lines()
        .step_by(2)
        .filter(|name| name.contains("atoll::"));
    ours.take(4).map(|name| format!("\n  in {name}")).collect()
}

/// The longest stretch of the query, which is cancelled after `patience` steps.
fn longest_stretch(sweep: &mut Sweep, case: &str, query: &str, patience: i64) -> i64 {
    let statements =
        format!("SELECT 'POINT(0 0)'::geodetic; SELECT count_steps({BOUND}, {patience}); {query}");
    match sweep.db.batch_execute(&statements) {
        Err(error) if !matches!(sweep::state(&error), "57014" | "54000") => {
            sweep.failed(case, &error)
        }
        _ => {}
    }
    sweep.db.value("SELECT longest_stretch()")
}

#[test]
fn the_work_between_two_checks_is_bounded() {
    // The loops are the same on every version, so only the server that has everything pays for the build.
    if !support::has_extension("postgis") {
        return;
    }
    let (mut sweep, kinds) = probe::start();
    let calls = sweep::calls();
    let (mut cases, mut ids) = (Vec::new(), HashMap::new());
    for function in &calls {
        // A single point is always quick.
        let fitting = kinds
            .iter()
            .filter(|kind| function.is_for(kind) && kind.size > 1);
        for kind in sweep::sample(fitting.collect(), 2, &function.call()) {
            let id = ids
                .entry(&kind.name)
                .or_insert_with(|| kind.add(&mut sweep.db, VERTICES));
            cases.push((function.call(), &kind.name, *id));
        }
    }
    let library = use_counting_build(&mut sweep.db);
    sweep.db.run("SET atoll.cache_size = 0");
    let patience = BOUND * if sweep::is_whole() { 250 } else { 25 };
    let mut most = 0;
    for (call, kind, id) in cases {
        let case = format!("{call} of {kind}");
        let query = format!("SELECT num_nulls({call}) FROM inputs WHERE id = {id}");
        let steps = longest_stretch(&mut sweep, &case, &query, patience);
        if steps > BOUND {
            let callers = callers(&mut sweep.db, &library);
            sweep.fault(format!("{case}: {steps} steps without a check{callers}"));
        }
        most = most.max(steps);
    }
    assert!(most > 0 || calls.len() < 10, "the probe counted nothing");
    sweep.finish();
}
