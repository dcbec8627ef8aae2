//! Counting work that no shape's steps show.

use std::cell::Cell;

thread_local! {
    static CHECKS: Cell<u64> = const { Cell::new(0) };
}

/// How often `work` checks for a cancel, and its result.
pub fn checks_in<T>(work: impl FnOnce() -> T) -> (u64, T) {
    atoll::interrupt::install(|| CHECKS.set(CHECKS.get() + 1));
    let before = CHECKS.get();
    let result = work();
    (CHECKS.get() - before, result)
}
