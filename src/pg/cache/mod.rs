//! What a connection remembers of the values that it has read: prepared shapes, headers, and
//! conversions from PostGIS. All share `atoll.cache_size` and the policy of [`crate::query::Cache`].

pub mod operand;
pub mod postgis;
mod sighting;
mod store;

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_sys::XactEvent::{XACT_EVENT_ABORT, XACT_EVENT_COMMIT, XACT_EVENT_PREPARE};
use pgrx::{pg_guard, pg_sys};

pub use store::{cache_usage, give_up_cache, note_rows_judged};

use super::allocator;

/// Registers the clean-ups when the library loads.
pub fn init() {
    // SAFETY: the callbacks are static, and the library is never unloaded.
    unsafe {
        pg_sys::RegisterXactCallback(Some(on_transaction), null_mut());
        pg_sys::RegisterSubXactCallback(Some(on_subtransaction), null_mut());
    }
}

#[pg_guard]
extern "C-unwind" fn on_transaction(event: pg_sys::XactEvent::Type, _argument: *mut c_void) {
    if matches!(
        event,
        XACT_EVENT_ABORT | XACT_EVENT_COMMIT | XACT_EVENT_PREPARE
    ) {
        sighting::note_ending();
        store::end_transaction();
        allocator::recover(event == XACT_EVENT_ABORT);
    }
}

#[pg_guard]
extern "C-unwind" fn on_subtransaction(
    event: pg_sys::SubXactEvent::Type,
    _own: pg_sys::SubTransactionId,
    _parent: pg_sys::SubTransactionId,
    _argument: *mut c_void,
) {
    if event == pg_sys::SubXactEvent::SUBXACT_EVENT_ABORT_SUB {
        sighting::note_ending();
        allocator::recover(true);
    }
}
