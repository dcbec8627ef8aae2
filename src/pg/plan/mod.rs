//! All that the planner sees: support functions, statistics, estimates, costs and paths.

mod accelerate;
mod analyze;
mod catalog;
pub mod clause;
pub mod cost;
mod count;
mod estimate;
mod filters_first;
mod heap_free;
mod origin;
mod paths;
mod support;
mod windows;

/// Installs the planner's hooks when the library loads.
pub fn init() {
    accelerate::init();
    paths::init();
    count::init();
    windows::init();
}
