//! All that the planner sees: support functions, statistics, estimates, costs and paths.

mod analyze;
mod catalog;
pub mod clause;
pub mod cost;
mod count;
mod estimate;
mod filters_first;
mod heap_free;
mod paths;
mod support;
mod windows;

/// Installs the planner's hooks when the library loads.
pub fn init() {
    paths::init();
    count::init();
    windows::init();
}
