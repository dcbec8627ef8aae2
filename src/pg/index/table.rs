//! The indexed table: its rows' addresses and keys, read one by one or all in turn.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{BlockIdData, Datum, ItemPointerData};
use pgrx::{pg_guard, pg_sys};

use super::further::Values;
use super::memory::Context;
use super::scan_keys::column;
use crate::pg::errors::{OrRaise, foreign, unwrapped, without_warnings};
use crate::pg::nodes::{list_of, members};
use crate::pg::value;
use crate::rtree::{Key, RowId};
use crate::sphere::Position;

const HAS_CALLBACK: &str = "every table method has this callback";

#[inline]
pub fn row_id(pointer: ItemPointerData) -> RowId {
    RowId {
        block: u32::from(pointer.ip_blkid.bi_hi) << 16 | u32::from(pointer.ip_blkid.bi_lo),
        offset: pointer.ip_posid,
    }
}

#[inline]
pub fn item_pointer(row: RowId) -> ItemPointerData {
    ItemPointerData {
        ip_blkid: BlockIdData {
            bi_hi: (row.block >> 16) as u16,
            bi_lo: row.block as u16,
        },
        ip_posid: row.offset,
    }
}

/// # Safety
/// `shape` must be a `geodetic`, or `None` for NULL.
#[inline]
pub unsafe fn key(shape: Option<Datum>) -> Key {
    let Some(shape) = shape else {
        return Key::Null;
    };
    // SAFETY: the caller vouches for it.
    let header = unsafe { value::header(shape) }.or_raise();
    match header.as_point() {
        Some(point) => Key::Point(Position::of(point)),
        None => header.bounds().map_or(Key::Empty, Key::Shape),
    }
}

/// Calls `meet` for each row that the index should hold, and returns how many live rows the table
/// has. `scan`, which this ends, says which rows are seen. If it is null, this is a build, and
/// sees what a build must.
///
/// # Safety
/// Both relations must be open, and `info` describe the index.
pub unsafe fn each_row<F: FnMut(RowId, Values)>(
    table: pg_sys::Relation,
    index: pg_sys::Relation,
    info: *mut pg_sys::IndexInfo,
    scan: pg_sys::TableScanDesc,
    reports_progress: bool,
    mut meet: F,
) -> f64 {
    #[pg_guard]
    unsafe extern "C-unwind" fn callback<F: FnMut(RowId, Values)>(
        _index: pg_sys::Relation,
        row: pg_sys::ItemPointer,
        datums: *mut Datum,
        nulls: *mut bool,
        _is_alive: bool,
        state: *mut c_void,
    ) {
        // SAFETY: `state` is what was passed below.
        unsafe { (*state.cast::<F>())(row_id(*row), Values { datums, nulls }) }
    }

    let (argument, all) = ((&raw mut meet).cast(), pg_sys::InvalidBlockNumber);
    // SAFETY: the caller vouches for the arguments, and the closure has nothing to drop.
    unsafe {
        let run = (*(*table).rd_tableam)
            .index_build_range_scan
            .expect(HAS_CALLBACK);
        foreign(|| {
            run(
                table,
                index,
                info,
                true,
                false,
                reports_progress,
                0,
                all,
                Some(callback::<F>),
                argument,
                scan,
            )
        })
    }
}

/// Begins a scan for [`each_row`] of the rows that `snapshot` sees.
///
/// # Safety
/// The table must be open and the snapshot registered until the scan ends.
pub unsafe fn begin_scan(
    table: pg_sys::Relation,
    snapshot: pg_sys::Snapshot,
) -> pg_sys::TableScanDesc {
    use pg_sys::ScanOptions::{SO_ALLOW_PAGEMODE, SO_ALLOW_STRAT, SO_ALLOW_SYNC, SO_TYPE_SEQSCAN};
    let flags = SO_TYPE_SEQSCAN | SO_ALLOW_PAGEMODE | SO_ALLOW_STRAT | SO_ALLOW_SYNC;
    // SAFETY: the caller vouches for both.
    unsafe {
        let begin = (*(*table).rd_tableam).scan_begin.expect(HAS_CALLBACK);
        pg_guard_ffi_boundary(|| begin(table, snapshot, 0, null_mut(), null_mut(), flags))
    }
}

/// The index's expressions, with NULL in place of each that the scan neither tests nor orders by.
/// A fetched row may be hidden from this role, and an expression can raise a notice or an error.
///
/// # Safety
/// The scan must have its keys, and `info` describe its index.
unsafe fn needed_expressions(
    scan: pg_sys::IndexScanDesc,
    info: &pg_sys::IndexInfo,
) -> *mut pg_sys::List {
    // SAFETY: the scan has as many keys as it says, and the index an expression for each column 0.
    unsafe {
        let scan = &*scan;
        // An ordered index-only scan takes the columns that it returns from the row.
        if scan.xs_want_itup && scan.numberOfOrderBys > 0 {
            return info.ii_Expressions;
        }
        let conditions = (0..scan.numberOfKeys as usize).map(|key| scan.keyData.add(key));
        let orders = (0..scan.numberOfOrderBys as usize).map(|key| scan.orderByData.add(key));
        let keys = conditions.chain(orders);
        let places = (0..).filter(|&place| info.ii_IndexAttrNumbers[place] == 0);
        let expressions = members::<pg_sys::Node>(info.ii_Expressions).zip(places);
        list_of(expressions.map(|(expression, place)| {
            match keys.clone().any(|key| column(&*key) == place) {
                true => expression,
                false => pg_sys::makeBoolConst(false, true),
            }
        }))
    }
}

/// Fetches the rows that an index scan cannot settle from their entries.
///
/// It has no `Drop`: after an error the server releases its pins and memory.
pub struct Rows {
    scan: pg_sys::IndexScanDesc,
    table: pg_sys::Relation,
    fetch: *mut pg_sys::IndexFetchTableData,
    slot: *mut pg_sys::TupleTableSlot,
    info: *mut pg_sys::IndexInfo,
    /// Null unless the index is on an expression.
    executor: *mut pg_sys::EState,
    scratch: Context,
    /// Whether no snapshot can see the row last fetched.
    pub was_dead: bool,
}

impl Rows {
    /// # Safety
    /// `scan`, and the current memory context, must last until [`Rows::close`].
    pub unsafe fn open(scan: pg_sys::IndexScanDesc) -> Self {
        // SAFETY: whoever scans an index has locked its table.
        unsafe {
            let index = (*scan).indexRelation;
            let table = pg_sys::table_open((*(*index).rd_index).indrelid, pg_sys::NoLock as _);
            // Sharing the executor's own leaves the block pinned for its fetch of the same row.
            let mut fetch = (*scan).xs_heapfetch;
            if fetch.is_null() {
                let begin = (*(*table).rd_tableam)
                    .index_fetch_begin
                    .expect(HAS_CALLBACK);
                fetch = pg_guard_ffi_boundary(|| begin(table));
            }
            let slot = pg_sys::table_slot_create(table, null_mut());
            let info = pg_sys::BuildIndexInfo(index);
            let mut executor = null_mut();
            if !(*info).ii_Expressions.is_null() {
                (*info).ii_Expressions = needed_expressions(scan, &*info);
                executor = pg_sys::CreateExecutorState();
                (*pg_sys::MakePerTupleExprContext(executor)).ecxt_scantuple = slot;
            }
            let scratch = Context::new(c"atoll row");
            Self {
                scan,
                table,
                fetch,
                slot,
                info,
                executor,
                scratch,
                was_dead: false,
            }
        }
    }

    /// Whether the scan's snapshot sees some version of the row.
    pub fn is_visible(&mut self, row: RowId) -> bool {
        self.was_dead = false;
        let (mut pointer, mut again) = (item_pointer(row), false);
        // SAFETY: all are live until `close`.
        unsafe {
            let fetch = (*(*self.table).rd_tableam)
                .index_fetch_tuple
                .expect(HAS_CALLBACK);
            let snapshot = (*self.scan).xs_snapshot;
            pg_guard_ffi_boundary(|| {
                fetch(
                    self.fetch,
                    &mut pointer,
                    snapshot,
                    self.slot,
                    &mut again,
                    &mut self.was_dead,
                )
            })
        }
    }

    /// Applies `judge` to the row's indexed values, which last only for the call.
    /// Returns `None` if the row is not visible.
    pub fn with_values<T>(&mut self, row: RowId, judge: impl FnOnce(Values) -> T) -> Option<T> {
        if !self.is_visible(row) {
            return None;
        }
        const MOST: usize = pg_sys::INDEX_MAX_KEYS as usize;
        let (mut values, mut nulls) = ([Datum::null(); MOST], [true; MOST]);
        // SAFETY: the slot holds the row, and no index has more columns.
        unsafe {
            let result = self.scratch.within(|| {
                let (info, slot, executor) = (self.info, self.slot, self.executor);
                without_warnings(|| {
                    foreign(|| {
                        unwrapped::FormIndexDatum(
                            info,
                            slot,
                            executor,
                            values.as_mut_ptr(),
                            nulls.as_mut_ptr(),
                        )
                    })
                });
                judge(Values {
                    datums: values.as_ptr(),
                    nulls: nulls.as_ptr(),
                })
            });
            self.scratch.reset();
            if let Some(executor) = self.executor.as_ref() {
                Context((*executor.es_per_tuple_exprcontext).ecxt_per_tuple_memory).reset();
            }
            Some(result)
        }
    }

    /// Unpins the block last fetched from, which would keep VACUUM waiting.
    pub fn let_go(&mut self) {
        // SAFETY: all are live until `close`.
        unsafe {
            let clear = (*(*self.slot).tts_ops)
                .clear
                .expect("a slot can be cleared");
            let reset = (*(*self.table).rd_tableam)
                .index_fetch_reset
                .expect(HAS_CALLBACK);
            pg_guard_ffi_boundary(|| {
                clear(self.slot);
                reset(self.fetch);
            });
        }
    }

    pub fn close(self) {
        // SAFETY: each was opened by `open`, and `self` is gone afterwards.
        unsafe {
            pg_sys::ExecDropSingleTupleTableSlot(self.slot);
            if (*self.scan).heapRelation.is_null() {
                let end = (*(*self.table).rd_tableam)
                    .index_fetch_end
                    .expect(HAS_CALLBACK);
                pg_guard_ffi_boundary(|| end(self.fetch));
            }
            if !self.executor.is_null() {
                pg_sys::FreeExecutorState(self.executor);
            }
            pg_sys::table_close(self.table, pg_sys::NoLock as _);
        }
    }
}
