//! Each answer against that of the same query with the node turned off.

use fastrand::Rng;

use crate::generator::{query, settings};
use crate::support::{self, Sql};
use crate::{NODE, database, figure, without_spool};

fn agree(seed: u64, indexes: &str) {
    let (mut db, random) = (database(), &mut Rng::with_seed(seed));
    db.run(indexes);
    let mut plans = Vec::new();
    for _ in 0..if support::soak() { 6000 } else { 130 } {
        let (settings, query) = (settings(random), query(random));
        db.run(&settings);
        let plan = db.text(&format!("EXPLAIN (ANALYZE, VERBOSE, TIMING OFF) {query}"));
        if plan.contains(NODE) {
            let rows = db.text(&query);
            assert_eq!(
                rows,
                without_spool(&mut db, &query),
                "{settings};\n{query}\n{plan}"
            );
            plans.push(plan);
        }
    }
    for node in ["Left Join", "Semi Join", "Anti Join", "Gather", "SubPlan"] {
        let has_node = |plan: &String| plan.contains(node);
        assert!(plans.iter().any(has_node), "no plan has {node}");
    }
    for (label, least) in [("Disk Usage", 1), ("Builds", 2)] {
        let reaches = |plan: &String| figure(plan, label) >= least;
        assert!(plans.iter().any(reaches), "no plan has {label} of {least}");
    }
}

#[test]
fn with_no_index() {
    agree(1, "");
}

#[test]
fn beside_indexes() {
    agree(
        2,
        "CREATE INDEX ON many (id); CREATE INDEX ON few (kind); CREATE INDEX ON parts_0 USING atoll (g);
         CREATE INDEX ON few USING atoll (g)",
    );
}
