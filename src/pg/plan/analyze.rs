//! ANALYZE: the server's usual statistics, and beside them a [`Summary`] of where the rows lie.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::c_void;
use std::rc::Rc;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::{pg_guard, pg_sys};

use crate::interrupt;
use crate::pg::errors::OrRaise;
use crate::pg::value::header;
use crate::query::Summary;

/// From the range that the server leaves for private use. A new layout takes a new number.
const STATISTIC_KIND: i16 = 17_311;
/// A window of 20 km holds a few rows in ten thousand, so the usual sample is too thin.
const SAMPLE_FACTOR: i32 = 2;
const MAX_KEPT_SUMMARIES: usize = 32;

/// What the server's own analysis had set up.
struct Standard {
    compute: pg_sys::AnalyzeAttrComputeStatsFunc,
    extra_data: *mut c_void,
}

sql_function! {
    fn atoll_analyze(call) {
        let stats = call.datum(0).cast_mut_ptr::<pg_sys::VacAttrStats>();
        // SAFETY: ANALYZE passes the column's state, and the current context lasts as long.
        unsafe {
            if !pg_sys::std_typanalyze(stats) {
                return Ok(false);
            }
            let standard = pg_sys::palloc(size_of::<Standard>()).cast::<Standard>();
            standard.write(Standard {
                compute: (*stats).compute_stats,
                extra_data: (*stats).extra_data,
            });
            (*stats).extra_data = standard.cast();
            (*stats).compute_stats = Some(compute);
            (*stats).minrows *= SAMPLE_FACTOR;
        }
        Ok(true)
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn compute(
    stats: *mut pg_sys::VacAttrStats,
    fetch: pg_sys::AnalyzeAttrFetchFunc,
    sampled: i32,
    total_rows: f64,
) {
    // SAFETY: `atoll_analyze` put the `Standard` there, `fetch` gives `geodetic` datums for rows
    // below `sampled`, and what is stored is allocated in the context that ANALYZE names.
    unsafe {
        let standard = (*stats).extra_data.cast::<Standard>();
        let (Some(compute_standard), Some(fetch_row)) = ((*standard).compute, fetch) else {
            return;
        };
        (*stats).extra_data = (*standard).extra_data;
        pg_guard_ffi_boundary(|| compute_standard(stats, fetch, sampled, total_rows));
        (*stats).extra_data = standard.cast();

        let mut boxes = Vec::new();
        for row in 0..sampled {
            interrupt::check();
            let mut is_null = false;
            let datum = pg_guard_ffi_boundary(|| fetch_row(stats, row, &mut is_null));
            if !is_null {
                boxes.extend(header(datum).or_raise().bounds());
            }
        }
        let numbers = Summary::of_sample(&boxes, sampled as usize).to_numbers();
        let stats = &mut *stats;
        let Some(slot) = stats
            .stakind
            .iter()
            .position(|&kind| kind == 0)
            .filter(|_| !numbers.is_empty())
        else {
            return;
        };
        let stored =
            pg_sys::MemoryContextAlloc(stats.anl_context, size_of_val(&numbers[..])).cast::<f32>();
        stored.copy_from_nonoverlapping(numbers.as_ptr(), numbers.len());
        stats.stakind[slot] = STATISTIC_KIND;
        stats.stanumbers[slot] = stored;
        stats.numnumbers[slot] = numbers.len() as i32;
    }
}

/// Where a version of a catalog row lies, and which transaction and command wrote it.
type RowVersion = [u32; 5];

thread_local! {
    /// Reading a summary takes longer than all the rest of planning a small query.
    static SUMMARIES: RefCell<HashMap<RowVersion, Rc<Summary>>> = RefCell::default();
}

/// # Safety
/// `tuple` must be null or a row of `pg_statistic`.
pub unsafe fn summary(tuple: pg_sys::HeapTuple) -> Option<Rc<Summary>> {
    // SAFETY: the caller vouches for the tuple. The slot's numbers live until it is freed.
    unsafe {
        let row = tuple.as_ref()?;
        let (place, written) = (row.t_self, (*row.t_data).t_choice.t_heap);
        let [high, low, offset] =
            [place.ip_blkid.bi_hi, place.ip_blkid.bi_lo, place.ip_posid].map(u32::from);
        let version = [
            high,
            low,
            offset,
            written.t_xmin.into(),
            written.t_field3.t_cid,
        ];
        // Extended statistics build their rows in memory, with no place.
        let is_stored = row.t_tableOid == pg_sys::StatisticRelationId;
        if let Some(kept) =
            SUMMARIES.with_borrow(|kept| kept.get(&version).filter(|_| is_stored).cloned())
        {
            return Some(kept);
        }
        let mut slot = pg_sys::AttStatsSlot::default();
        let flags = pg_sys::ATTSTATSSLOT_NUMBERS as i32;
        if !pg_sys::get_attstatsslot(
            &mut slot,
            tuple,
            STATISTIC_KIND.into(),
            pg_sys::InvalidOid,
            flags,
        ) {
            return None;
        }
        let summary = Rc::new(Summary::from_numbers(std::slice::from_raw_parts(
            slot.numbers,
            slot.nnumbers as usize,
        )));
        pg_sys::free_attstatsslot(&mut slot);
        SUMMARIES.with_borrow_mut(|kept| {
            if kept.len() >= MAX_KEPT_SUMMARIES {
                kept.clear();
            }
            kept.insert(version, summary.clone());
        });
        Some(summary)
    }
}
