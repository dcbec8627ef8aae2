//! CREATE INDEX and REINDEX.

use std::ffi::c_char;
use std::ptr::null_mut;

use pgrx::pg_sys::ForkNumber;
use pgrx::{PgBox, pg_guard, pg_sys};

use super::buffers::Buffers;
use super::further::check_keys;
use super::spill::{self, TemporaryFile};
use super::{options, table};
use crate::pg::errors::{OrRaise, guard};
use crate::rtree::ranges::Columns;
use crate::rtree::{self, Loader};

// The server's own first phase is 1.
const SCANNING: i64 = 2;
const WRITING: i64 = 3;

#[pg_guard]
pub extern "C-unwind" fn phase_name(phase: i64) -> *mut c_char {
    let name = match phase {
        1 => c"initializing",
        SCANNING => c"scanning table",
        WRITING => c"writing tree",
        _ => return null_mut(),
    };
    name.as_ptr().cast_mut()
}

/// Sets a column of `pg_stat_progress_create_index`.
fn report(column: u32, value: i64) {
    // SAFETY: it does nothing unless a command is reporting.
    unsafe { pg_sys::pgstat_progress_update_param(column as _, value) }
}

pub unsafe extern "C-unwind" fn build(
    table: pg_sys::Relation,
    index: pg_sys::Relation,
    info: *mut pg_sys::IndexInfo,
) -> *mut pg_sys::IndexBuildResult {
    // SAFETY: the server passes open relations, of which the index is new and ours alone.
    unsafe {
        guard(|| {
            check_keys(index).or_raise();
            let buffers = Buffers::for_build(index, ForkNumber::MAIN_FORKNUM);
            let columns = buffers.further.columns;
            // The sort's records have one of a few widths.
            let load = match columns.width(0).max(columns.width(1)) {
                0 => load::<0>,
                1..=16 => load::<16>,
                17..=48 => load::<48>,
                _ => load::<{ Columns::MOST_BYTES }>,
            };
            let (rows, entries) = load(table, index, info, &buffers);
            if buffers.needs_wal() {
                buffers.log_all();
            }

            let mut result = PgBox::<pg_sys::IndexBuildResult>::alloc0();
            result.heap_tuples = rows;
            result.index_tuples = entries as f64;
            result.into_pg()
        })
    }
}

/// Returns how many live rows the table has, and how many entries the index.
unsafe fn load<const W: usize>(
    table: pg_sys::Relation,
    index: pg_sys::Relation,
    info: *mut pg_sys::IndexInfo,
    buffers: &Buffers,
) -> (f64, i64) {
    let mut loader = Loader::<_, W>::new(
        buffers.further.columns,
        TemporaryFile::default(),
        spill::budget(),
    );
    let mut entries = 0;
    report(pg_sys::PROGRESS_CREATEIDX_SUBPHASE, SCANNING);
    // SAFETY: the caller passes what the server passed it.
    unsafe {
        let rows = table::each_row(table, index, info, null_mut(), |row, values| {
            let key = table::key(values.get(buffers.further.shape()));
            match W {
                0 => loader.push(key, row, &[]),
                _ => loader.push(key, row, &buffers.further.extras(values)),
            }
            entries += 1;
        });
        report(pg_sys::PROGRESS_CREATEIDX_TUPLES_TOTAL, entries);
        report(pg_sys::PROGRESS_CREATEIDX_SUBPHASE, WRITING);
        let progress = |done| report(pg_sys::PROGRESS_CREATEIDX_TUPLES_DONE, done as i64);
        buffers.or_raise(loader.finish(buffers, options::fill_percent(index), progress));
        (rows, entries)
    }
}

/// Writes what an unlogged index becomes after a crash.
#[pg_guard]
pub unsafe extern "C-unwind" fn build_empty(index: pg_sys::Relation) {
    // SAFETY: the server has just made the fork.
    let buffers = unsafe { Buffers::for_build(index, ForkNumber::INIT_FORKNUM) };
    rtree::create(&buffers);
    buffers.log_all();
}
