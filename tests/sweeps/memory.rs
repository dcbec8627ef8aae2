//! Any allocation can fail, and again in the same transaction. That must give the answer or error
//! 53200, and leave nothing behind that changes a later answer.

use crate::probe;
use crate::support::{Database, Sql};
use crate::sweep::{self, Sweep};

/// Shapes this small make few enough allocations to fail each one.
const SMALL: i32 = 20;

const UNDO: &str = "ROLLBACK TO before; SELECT restore_memory()";

fn prepare(db: &mut Database) {
    // Loads the library. With no cache, each transaction has to prepare its shapes anew.
    db.run("SELECT 'POINT(0 0)'::geodetic; SET atoll.cache_size = 0");
}

/// Up to `count` of the numbers from 1 to `total`: the first, the last, and others evenly between.
fn spread(total: i64, count: i64) -> impl Iterator<Item = i64> {
    let count = count.min(total);
    (0..count).map(move |place| 1 + place * (total - 1) / (count - 1).max(1))
}

/// Makes memory run out at so many places in the call, and gives how many ended in an error.
fn starve(sweep: &mut Sweep, call: &str, id: i32, kind: &str, places: i64) -> usize {
    let query = format!("SELECT md5(({call})::text) FROM inputs WHERE id = {id}");
    let expected = sweep
        .db
        .text(&format!("SELECT run_out_at({}); {query}", i64::MAX));
    let expected = expected.lines().last().unwrap_or_default();
    let total = sweep.db.value("SELECT restore_memory()");
    let mut refusals = 0;
    sweep.db.run("BEGIN; SAVEPOINT before");
    // The last turn has all the memory that it wants.
    for nth in spread(total, places).chain([i64::MAX]) {
        let case = format!("{call} of {kind}, out of memory at allocation {nth} of {total}");
        let statements = format!("{UNDO}; SELECT run_out_at({nth}); {query}");
        match sweep::last_value(&mut sweep.db, &statements) {
            Ok(found) if found == expected => {}
            Ok(_) => sweep.fault(format!("{case}: another answer")),
            Err(error) if sweep::state(&error) == "53200" && nth <= total => refusals += 1,
            Err(error) => {
                sweep.failed(&case, &error);
                sweep.db.reconnect();
                prepare(&mut sweep.db);
                return refusals;
            }
        }
    }
    sweep.db.run(&format!("{UNDO}; COMMIT"));
    refusals
}

#[test]
fn running_out_of_memory_gives_53200_or_the_answer() {
    let (mut sweep, kinds) = probe::start();
    prepare(&mut sweep.db);
    let mut add = |kind: &'_ crate::table::Kind| {
        [kind.size.min(SMALL), kind.size].map(|size| kind.add(&mut sweep.db, size))
    };
    let inputs: Vec<_> = kinds.iter().map(|kind| (kind, add(kind))).collect();
    let (of_small, of_usual) = if sweep::is_whole() {
        (i64::MAX, 20)
    } else {
        (12, 5)
    };
    let (mut calls, mut refusals) = (0, 0);
    for function in sweep::calls() {
        let call = function.call();
        let fitting: Vec<_> = (inputs.iter().filter(|(kind, _)| function.is_for(kind))).collect();
        for (kind, [small, _]) in sweep::sample(fitting.clone(), 3, &call) {
            let name = format!("small {}", kind.name);
            refusals += starve(&mut sweep, &call, *small, &name, of_small);
        }
        for (kind, [_, usual]) in sweep::sample(fitting, 1, &function.signature) {
            refusals += starve(&mut sweep, &call, *usual, &kind.name, of_usual);
        }
        calls += 1;
    }
    assert!(
        calls < 10 || refusals > calls,
        "the probe refused only {refusals} calls"
    );
    sweep.finish();
}
