//! The index in real servers: each module is a risk that a built-in index does not run.

#[path = "../support/mod.rs"]
mod support;

mod compare;
mod live_table;
mod load;

mod concurrency;
mod crashes;
mod damage;
mod further_keys;
mod heap_free;
mod key_types;
mod maintenance;
mod old_snapshots;
mod parallel_builds;
mod privileges;
mod resources;
mod scans;
mod standby;
mod tenants;
mod transactions;
mod writes;
