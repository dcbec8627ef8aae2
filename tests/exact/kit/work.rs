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

/// Describes the growth if `work` makes over twenty times the checks at ten times the size.
pub fn cliff<T>(
    name: &str,
    size: usize,
    make: impl Fn(usize) -> T,
    work: impl Fn(&T),
) -> Option<String> {
    let [few, many] = [size, 10 * size].map(|size| {
        let input = make(size);
        checks_in(|| work(&input)).0
    });
    let growth = format!("{name}: {few} checks, and then {many}");
    println!("{growth}");
    (many > 20 * few.max(size as u64)).then_some(growth)
}

#[track_caller]
pub fn assert_no_cliff<T>(name: &str, size: usize, make: impl Fn(usize) -> T, work: impl Fn(&T)) {
    assert_eq!(cliff(name, size, make, work), None);
}
