//! Tracks: points and lines with time.

use std::ptr::null_mut;

use pgrx::{PgMemoryContexts, pg_sys};

use crate::construct::{self, Track, by_measure};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Ordinates, Srid, Value};
use crate::measure::{self, Approach, Metric, Reach};
use crate::pg::call::Call;
use crate::query::Operand;

/// From 1970, when the epoch starts, to 2000, from which the server counts.
const MICROSECONDS_TO_2000: i128 = 946_684_800_000_000;

fn point(call: Call, ordinates: Ordinates) -> Result<Value> {
    let vertex = std::array::from_fn(|i| {
        if i < ordinates.count() {
            call.get(i)
        } else {
            0.0
        }
    });
    Value::point(vertex, ordinates, Srid::WGS84)
}

/// A `timestamptz`, as `extract(epoch FROM …)` gives it.
fn seconds(microseconds: i64) -> Result<f64> {
    match microseconds {
        i64::MIN | i64::MAX => Err(invalid("a track's time cannot be infinite")
            .with_hint("Leave such rows out with FILTER (WHERE isfinite(t)).")),
        _ => Ok((i128::from(microseconds) + MICROSECONDS_TO_2000) as f64 / 1e6),
    }
}

fn approach(call: Call) -> Result<Option<Approach>> {
    measure::closest_approach(call.geometry(0)?.view(), call.geometry(1)?.view())
}

sql_function! {
    fn atoll_point_z(call) {
        point(call, Ordinates::XYZ)
    }

    fn atoll_point_m(call) {
        point(call, Ordinates::XYM)
    }

    fn atoll_point_zm(call) {
        point(call, Ordinates::XYZM)
    }

    fn atoll_extend_track(call) {
        if call.nullable(1).and(call.nullable(2)).is_none() {
            return Ok(call.nullable(0));
        }
        // SAFETY: the first argument is NULL or an earlier result, which lives in the aggregate's
        // memory context and is dropped with it.
        unsafe {
            let mut context = null_mut();
            assert!(
                pg_sys::AggCheckCallContext(call.info(), &mut context) != 0,
                "only an aggregate can pass an internal state"
            );
            let new = || PgMemoryContexts::For(context).leak_and_drop_on_delete(Track::default());
            let state = call.nullable(0).map_or_else(new, |earlier| earlier.cast_mut_ptr());
            (*state).add(call.geometry(1)?.view(), seconds(call.get(2))?)?;
            Ok(Some(pg_sys::Datum::from(state)))
        }
    }

    fn atoll_finish_track(call) {
        // SAFETY: the argument is what `atoll_extend_track` returned.
        unsafe { &mut *call.datum(0).cast_mut_ptr::<Track>() }.line()
    }

    fn atoll_clip(call) {
        construct::clip(call.geometry(0)?.view(), call.operand(1)?.window()?.shape(), call.get(2))
    }

    fn atoll_locate_along(call) {
        by_measure::locate_along(call.geometry(0)?.view(), call.get(1), call.get(2))
    }

    fn atoll_locate_between(call) {
        by_measure::locate_between(call.geometry(0)?.view(), [call.get(1), call.get(2)], call.get(3))
    }

    fn atoll_interpolate_point(call) {
        by_measure::measure_at(call.geometry(0)?.view(), &call.header(1)?)
    }

    fn atoll_add_measure(call) {
        by_measure::add_measure(call.geometry(0)?.view(), [call.get(1), call.get(2)])
    }

    fn atoll_is_valid_trajectory(call) {
        measure::is_trajectory(call.geometry(0)?.view())
    }

    fn atoll_time_of_approach(call) {
        Ok(approach(call)?.map(|approach| approach.time))
    }

    fn atoll_distance_of_approach(call) {
        Ok(approach(call)?.map(|approach| approach.metres))
    }

    fn atoll_approaches_within(call) {
        let reach = Reach::new(call.get(2), Metric::Spheroid)?;
        Ok(approach(call)?.is_some_and(|approach| approach.metres <= reach.limit))
    }
}
