//! Plans that only our index gets could give other answers than any other plan.

#[path = "../support/mod.rs"]
mod support;

mod accelerate;
mod accelerate_plans;
mod catalog;
mod known_faults;
mod random_queries;
mod row_security;
mod schemas;
mod statements;
