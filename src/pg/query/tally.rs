//! How many rows each step of pruning has settled in this connection.

use std::cell::Cell;

use crate::pg::cache::note_rows_judged;
use crate::prune::{Step, Tally};

thread_local! {
    static TALLY: Cell<Tally> = const { Cell::new(Tally([0; 5])) };
}

#[inline]
pub fn count(step: Option<Step>) {
    if step.is_some() {
        let mut tally = TALLY.get();
        tally.count(step, 1);
        TALLY.set(tally);
    }
}

#[inline]
pub fn add_tally(mut tally: Tally) {
    note_rows_judged(tally.candidates());
    tally.add(TALLY.get());
    TALLY.set(tally);
}

pub fn so_far() -> Tally {
    TALLY.get()
}

pub fn reset() {
    TALLY.take();
}
