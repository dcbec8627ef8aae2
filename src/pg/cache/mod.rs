//! What a connection remembers about the values that it has read.

mod headers;
pub mod operand;
pub mod postgis;

/// Registers the cache's clean-up when the library loads.
pub fn init() {
    operand::settle_after_each_transaction();
}
