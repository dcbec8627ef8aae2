//! Relations, distances, plans and estimates, through SQL on a real server.

#[path = "../support/mod.rs"]
mod support;

mod bad_arguments;
mod cache;
mod cancel;
mod distances;
mod empties;
mod estimates;
mod memory;
mod nearest;
mod plan_agreement;
mod planner_support;
mod pruning;
mod relation_cases;
mod scans;
mod validity;
