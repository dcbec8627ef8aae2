//! CREATE INDEX and REINDEX.

use std::ffi::c_char;
use std::ptr::null_mut;

use pgrx::pg_sys::ForkNumber;
use pgrx::{PgBox, pg_guard, pg_sys};

use super::buffers::Buffers;
use super::further::{Further, check_keys};
use super::spill::{self, TemporaryFile};
use super::workers::{Tally, Worker, Workers};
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

/// A function's instance for these columns: the sort's records have one of a few widths.
macro_rules! for_width {
    ($function:ident, $columns:expr) => {
        match $columns.width(0).max($columns.width(1)) {
            0 => $function::<0>,
            1..=16 => $function::<16>,
            17..=48 => $function::<48>,
            _ => $function::<{ Columns::MOST_BYTES }>,
        }
    };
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
            let tally = for_width!(lead, buffers.further.columns)(table, index, info, &buffers);
            if buffers.needs_wal() {
                buffers.log_all();
            }

            (*info).ii_BrokenHotChain = tally.has_broken_chain;
            let mut result = PgBox::<pg_sys::IndexBuildResult>::alloc0();
            result.heap_tuples = tally.live_rows;
            result.index_tuples = tally.entries as f64;
            result.into_pg()
        })
    }
}

/// What the server runs in each worker of a parallel build.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn index_build_worker(
    segment: *mut pg_sys::dsm_segment,
    contents: *mut pg_sys::shm_toc,
) {
    // SAFETY: the server passes the memory that the leader prepared, whose index has been checked.
    unsafe {
        guard(|| {
            Worker::run(segment, contents, |worker| {
                let further = Further::of(worker.index).or_raise();
                for_width!(assist, further.columns)(worker, &further);
            })
        })
    }
}

/// Writes the index, from the rows that this process and any workers find.
unsafe fn lead<const W: usize>(
    table: pg_sys::Relation,
    index: pg_sys::Relation,
    info: *mut pg_sys::IndexInfo,
    buffers: &Buffers,
) -> Tally {
    report(pg_sys::PROGRESS_CREATEIDX_SUBPHASE, SCANNING);
    // SAFETY: the caller passes what the server passed it, and the loader reads each inbox to its end.
    unsafe {
        let mut workers = Workers::launch(table, index, info);
        let (scan, budget) = workers
            .as_ref()
            .map_or((null_mut(), spill::budget()), |workers| {
                (workers.scan(table), workers.budget)
            });
        let (mut loader, mut tally) =
            gather::<W>((table, index, info), &buffers.further, scan, budget);
        for inbox in workers.iter_mut().flat_map(|workers| &mut workers.inboxes) {
            let theirs = inbox.tally();
            tally.live_rows += theirs.live_rows;
            tally.entries += theirs.entries;
            tally.has_broken_chain |= theirs.has_broken_chain;
            loader.import(*inbox);
        }
        report(pg_sys::PROGRESS_CREATEIDX_TUPLES_TOTAL, tally.entries);
        report(pg_sys::PROGRESS_CREATEIDX_SUBPHASE, WRITING);
        let progress = |done| report(pg_sys::PROGRESS_CREATEIDX_TUPLES_DONE, done as i64);
        buffers.or_raise(loader.finish(buffers, options::fill_percent(index), progress));
        workers.into_iter().for_each(|workers| workers.finish());
        tally
    }
}

unsafe fn assist<const W: usize>(worker: &Worker, further: &Further) {
    let subject = (worker.table, worker.index, worker.info);
    // SAFETY: a worker has both relations open, and has begun its scan.
    let (loader, tally) = unsafe { gather::<W>(subject, further, worker.scan, worker.budget) };
    worker.send(&tally);
    loader.export(|chunk| worker.send(chunk));
}

/// Takes the rows of a parallel scan, or of the whole table if that is null.
unsafe fn gather<const W: usize>(
    (table, index, info): (pg_sys::Relation, pg_sys::Relation, *mut pg_sys::IndexInfo),
    further: &Further,
    scan: pg_sys::TableScanDesc,
    budget: usize,
) -> (Loader<TemporaryFile, W>, Tally) {
    let mut loader = Loader::new(further.columns, TemporaryFile::default(), budget);
    let mut entries = 0;
    // SAFETY: both relations are open, and the server hands over the values of that index.
    unsafe {
        let is_leader = pg_sys::ParallelWorkerNumber < 0;
        let live_rows = table::each_row(table, index, info, scan, is_leader, |row, values| {
            let key = table::key(values.get(further.shape()));
            match W {
                0 => loader.push(key, row, &[]),
                _ => loader.push(key, row, &further.extras(values)),
            }
            entries += 1;
        });
        let has_broken_chain = (*info).ii_BrokenHotChain;
        (
            loader,
            Tally {
                live_rows,
                entries,
                has_broken_chain,
            },
        )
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
