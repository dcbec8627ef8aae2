//! A join over the spool could give other rows than one that compares every pair.

#[path = "../support/mod.rs"]
mod support;

mod choice;
mod generator;
mod lifetime;
mod manual;
mod privileges;
mod random_joins;
mod resources;

use support::{Database, Sql};

const NODE: &str = "Custom Scan (AtollSpool)";

/// A database with the generator's tables.
fn database() -> Database {
    let mut db = support::database();
    db.run(generator::TABLES);
    db
}

/// The rows of a query when every pair is compared by the function itself.
#[track_caller]
fn without_spool(db: &mut Database, query: &str) -> String {
    db.run("SET atoll.enable_spool = off");
    assert!(!db.explain(query).contains(NODE));
    let rows = db.text(query);
    db.run("RESET atoll.enable_spool");
    rows
}

/// Holds a query that must use the spool against all pairs, and returns its EXPLAIN ANALYZE.
#[track_caller]
fn agree(db: &mut Database, query: &str) -> String {
    let plan = db.text(&format!("EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) {query}"));
    assert!(plan.contains(NODE), "{query}\n{plan}");
    let rows = db.text(query);
    assert!(!rows.is_empty(), "{query}");
    assert_eq!(rows, without_spool(db, query), "{query}\n{plan}");
    plan
}

/// The number after a label of the node in EXPLAIN ANALYZE.
#[track_caller]
fn figure(plan: &str, label: &str) -> u64 {
    let (_, node) = plan.split_once(NODE).expect(plan);
    let (_, rest) = node.split_once(&format!("{label}: ")).expect(plan);
    rest.split_whitespace().next().unwrap().parse().unwrap()
}
