//! Relations and distances in SQL, and the cache that makes them fast.

pub mod condition;
mod diagnostics;
pub mod functions;
mod headers;
pub mod keys;
pub mod operand;
mod settings;

pub use settings::{cache_bytes, is_accelerating, method};

/// Registers the settings and the cache's clean-up when the library loads.
pub fn init() {
    settings::define();
    operand::settle_after_each_transaction();
}
