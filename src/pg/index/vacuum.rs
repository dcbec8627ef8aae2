//! VACUUM, and the listing of entries by which CREATE INDEX CONCURRENTLY finds what it missed.

use std::ffi::c_void;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{IndexBulkDeleteResult, IndexVacuumInfo};
use pgrx::{PgBox, pg_guard, pg_sys};

use super::buffers::Buffers;
use super::{table, version};
use crate::rtree;

#[pg_guard]
pub unsafe extern "C-unwind" fn bulk_delete(
    info: *mut IndexVacuumInfo,
    earlier: *mut IndexBulkDeleteResult,
    callback: pg_sys::IndexBulkDeleteCallback,
    state: *mut c_void,
) -> *mut IndexBulkDeleteResult {
    // SAFETY: these are the server's arguments.
    unsafe { sweep(info, earlier, callback, state) }
}

unsafe fn sweep(
    info: *mut IndexVacuumInfo,
    earlier: *mut IndexBulkDeleteResult,
    callback: pg_sys::IndexBulkDeleteCallback,
    state: *mut c_void,
) -> *mut IndexBulkDeleteResult {
    // SAFETY: the server passes an open index, the callback's state, and null or the result of an
    // earlier pass.
    unsafe {
        let buffers = Buffers::open((*info).index).with_strategy((*info).strategy);
        let is_dead = |row| {
            callback.is_some_and(|callback| {
                pg_guard_ffi_boundary(|| callback(&mut table::item_pointer(row), state))
            })
        };
        let swept = buffers.or_raise(rtree::vacuum(
            &buffers,
            is_dead,
            version::vacuum_delay_point,
        ));

        let result = match earlier.is_null() {
            true => PgBox::<IndexBulkDeleteResult>::alloc0().into_pg(),
            false => earlier,
        };
        pg_sys::IndexFreeSpaceMapVacuum((*info).index);
        ((*result).pages_deleted, (*result).pages_free) = (swept.free, swept.usable);
        (*result).pages_newly_deleted += swept.newly_free;
        (*result).num_pages = swept.blocks;
        (*result).num_index_tuples = swept.kept as f64;
        (*result).tuples_removed += swept.removed as f64;
        result
    }
}

#[pg_guard]
pub unsafe extern "C-unwind" fn clean_up(
    info: *mut IndexVacuumInfo,
    earlier: *mut IndexBulkDeleteResult,
) -> *mut IndexBulkDeleteResult {
    let mut result = earlier;
    // SAFETY: the server passes an open index.
    unsafe {
        // With no row to remove, pages that were freed earlier may still have become usable.
        if result.is_null() && !(*info).analyze_only {
            result = sweep(info, result, None, std::ptr::null_mut());
        }
    }
    // SAFETY: the server passes null or what `bulk_delete` returned.
    if let (info, Some(result)) = unsafe { (&*info, result.as_mut()) }
        && !info.estimated_count
    {
        // The sweep counts the entries that have come since the table was counted.
        result.num_index_tuples = result.num_index_tuples.min(info.num_heap_tuples);
    }
    result
}
