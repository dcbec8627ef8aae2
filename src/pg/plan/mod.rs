//! All that the planner sees: support functions, statistics, estimates, costs and paths.

mod accelerate;
mod analyze;
mod barrier_order;
mod boolean_keys;
mod catalog;
mod clause;
mod cost;
mod count;
mod custom;
mod estimate;
mod filters_first;
mod heap_free;
mod key_costs;
mod paths;
mod rewrite;
mod security;
mod spool;
mod support;
mod tables;
mod windows;

/// Installs the planner's hooks when the library loads.
pub fn init() {
    boolean_keys::init();
    rewrite::init();
    paths::init();
    count::init();
    spool::init();
    windows::init();
}

sql_function! {
    fn atoll_handler(_) {
        let mut method = super::index::routine();
        method.amcostestimate = Some(cost::estimate);
        Ok(pgrx::pg_sys::Datum::from(method.into_pg()))
    }
}
