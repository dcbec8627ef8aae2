//! How many rows each step of pruning has settled in this connection.
//!
//! A query under row security also judges rows that its role may not see. So from its start until
//! its transaction ends, whatever is counted is thrown away.

use std::cell::Cell;
use std::ffi::c_void;

use pgrx::pg_sys;

use crate::pg::cache::note_rows_judged;
use crate::prune::{Step, Tally};

thread_local! {
    static TALLY: Cell<Tally> = const { Cell::new(Tally([0; 5])) };
    /// The counts from before this transaction's first such query.
    static SHOWN: Cell<Option<Tally>> = const { Cell::new(None) };
    static HAS_CONCEALED: Cell<bool> = const { Cell::new(false) };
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
    SHOWN.get().unwrap_or(TALLY.get())
}

pub fn reset() {
    TALLY.take();
    SHOWN.set(SHOWN.get().and(Some(Tally::default())));
}

/// Tells that a query is about to read guarded rows.
pub fn conceal() {
    extern "C-unwind" fn on_transaction(event: pg_sys::XactEvent::Type, _argument: *mut c_void) {
        use pg_sys::XactEvent::{XACT_EVENT_ABORT, XACT_EVENT_COMMIT, XACT_EVENT_PREPARE};
        if matches!(
            event,
            XACT_EVENT_ABORT | XACT_EVENT_COMMIT | XACT_EVENT_PREPARE
        ) {
            TALLY.set(SHOWN.take().unwrap_or(TALLY.get()));
        }
    }
    if !HAS_CONCEALED.get() {
        // SAFETY: the callback is static and cannot fail, and the library is never unloaded.
        unsafe { pg_sys::RegisterXactCallback(Some(on_transaction), std::ptr::null_mut()) };
        HAS_CONCEALED.set(true);
    }
    SHOWN.set(Some(so_far()));
}

/// Whether the cache may hold shapes of hidden rows.
pub fn has_concealed() -> bool {
    HAS_CONCEALED.get()
}
