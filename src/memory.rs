//! Room for whatever grows with the input. A plain allocation that fails would abort the process.

use crate::error::{Error, SqlState};
use crate::interrupt;

#[cold]
pub fn exhausted() -> Error {
    Error::new(SqlState::OUT_OF_MEMORY, "out of memory")
}

/// Makes room for `more` items, or [fails](interrupt::fail).
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) {
    if items.try_reserve(more).is_err() {
        interrupt::fail(exhausted());
    }
}

#[inline]
pub fn with_capacity<T>(count: usize) -> Vec<T> {
    let mut items = Vec::new();
    if items.try_reserve_exact(count).is_err() {
        interrupt::fail(exhausted());
    }
    items
}

#[inline]
pub fn push<T>(items: &mut Vec<T>, item: T) {
    reserve(items, 1);
    items.push(item);
}

pub fn filled<T: Clone>(item: T, count: usize) -> Vec<T> {
    let mut items = with_capacity(count);
    items.resize(count, item);
    items
}

pub fn collect<T>(source: impl IntoIterator<Item = T>) -> Vec<T> {
    let source = source.into_iter();
    let mut items = with_capacity(source.size_hint().0);
    source.for_each(|item| push(&mut items, item));
    items
}
