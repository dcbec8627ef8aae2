//! Relations and distances in SQL, and what makes them fast: the cache, planner support and
//! estimates.

mod analyze;
mod clause;
mod condition;
mod diagnostics;
mod estimate;
mod functions;
pub mod keys;
mod operand;
mod settings;
mod support;

pub use settings::method;
pub use support::box_condition;

/// Registers the settings and the cache's clean-up when the library loads.
pub fn init() {
    settings::define();
    operand::settle_after_each_transaction();
}
