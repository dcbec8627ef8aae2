//! A function that the table lacks, or whose call never gets past an error, would go unswept.

use std::collections::BTreeSet;

use crate::support::Sql;
use crate::sweep::{self, Sweep};
use crate::table;

#[test]
fn the_table_and_the_catalog_have_the_same_functions() {
    let (Sweep { db, .. }, _) = &mut Sweep::start(&[]);
    let installed: Vec<String> = db.column(
        "SELECT objid::regprocedure::text FROM pg_depend JOIN pg_extension ON oid = refobjid
         WHERE classid = 'pg_proc'::regclass AND deptype = 'e' AND extname IN ('atoll', 'atoll_postgis')",
    );
    let installed = BTreeSet::from_iter(installed);
    let spelled = |function: &table::Function| {
        let query = "SELECT coalesce(to_regprocedure($1)::text, $1)";
        db.value_with::<String>(query, &[&function.signature])
    };
    let functions = table::functions(sweep::has_postgis());
    let listed: BTreeSet<_> = functions.iter().map(spelled).collect();
    assert!(
        installed == listed,
        "see tests/sweeps/functions/README.md\nthese need a line: {:#?}\nthese are in neither extension: {:#?}",
        installed.difference(&listed).collect::<Vec<_>>(),
        listed.difference(&installed).collect::<Vec<_>>(),
    );
}

#[test]
fn each_call_answers_for_the_kinds_that_it_is_meant_for() {
    let (mut sweep, kinds) = Sweep::start(&[]);
    let calls = sweep::calls();
    for kind in &kinds {
        let id = kind.add(&mut sweep.db, kind.size.min(50));
        for function in calls.iter().filter(|function| function.is_for(kind)) {
            let call = function.call();
            let query = format!("SELECT num_nulls({call}) FROM inputs WHERE id = {id}");
            if let Err(error) = sweep.db.batch_execute(&query) {
                sweep.failed(&format!("{call} of {}", kind.name), &error);
            }
        }
    }
    sweep.finish();
}
