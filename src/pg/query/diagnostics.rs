//! What pruning has done in this connection, and what it works with.

use std::cell::Cell;
use std::ptr::null_mut;

use pgrx::{IntoDatum, pg_sys};

use super::operand::cache_usage;
use super::rows::Rows;
use crate::geometry;
use crate::pg::call::Call;
use crate::prune::{Operand, Step, Tally};
use crate::sphere::{Circle, EARTH_RADIUS, LonLat, angle_of_chord};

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
    tally.add(TALLY.get());
    TALLY.set(tally);
}

/// The result of a function whose OUT parameters are these `bigint`s.
fn record<const N: usize>(call: Call, counts: [u64; N]) -> pg_sys::Datum {
    let mut values = counts.map(|count| pg_sys::Datum::from(count as i64));
    let mut description = null_mut();
    // SAFETY: the row is formed only if the declared one has as many columns.
    unsafe {
        pg_sys::get_call_result_type(call.info(), null_mut(), &mut description);
        assert_eq!(description.as_ref().map(|row| row.natts as usize), Some(N));
        let description = pg_sys::BlessTupleDesc(description);
        let row =
            pg_sys::heap_form_tuple(description, values.as_mut_ptr(), [false; N].as_mut_ptr());
        pg_sys::HeapTupleHeaderGetDatum((*row).t_data)
    }
}

sql_function! {
    fn atoll_stats(call) {
        let tally = TALLY.get();
        let [shrunk_circle, void_boxes, own_circle, subtree, exact] = tally.0;
        Ok(record(call, [tally.candidates(), shrunk_circle, void_boxes, own_circle, subtree, exact]))
    }

    fn atoll_stats_reset(_) {
        TALLY.take();
        Ok(())
    }

    fn atoll_cache_info(call) {
        let (shapes, bytes) = cache_usage();
        Ok(record(call, [shapes as u64, bytes as u64]))
    }

    fn atoll_circles(call) {
        let window = call.operand(0)?.window()?;
        let metres = |circle: Circle| (angle_of_chord(circle.chord) * EARTH_RADIUS).into_datum();
        let mut rows = Rows::of(call);
        for circle in window.circles() {
            let center = geometry::point(LonLat::of(circle.whole.center))?;
            let voids = circle.void_count(window.shape()) as i32;
            rows.add(|| Ok([center.into_datum(), metres(circle.whole), metres(circle.shrunk), voids.into_datum()]))?;
        }
        Ok(())
    }
}
