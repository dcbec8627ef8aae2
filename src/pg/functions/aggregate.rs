//! Aggregates that gather their values and then make one.

use std::ptr::null_mut;

use pgrx::pg_sys;

use super::making::{Size, with_values};
use crate::error::Result;
use crate::geometry::{Geometry, Value, compose};
use crate::pg::call::Call;
use crate::pg::value::plain_form;

/// Lives in the aggregate's memory context, and owns nothing outside it.
struct State {
    values: *mut pg_sys::ArrayBuildState,
    size: Size,
}

pub fn finish_aggregate(
    call: Call,
    compose: fn(&[Geometry]) -> Result<Option<Value>>,
) -> Result<Option<Value>> {
    // SAFETY: the argument is what `atoll_gather` returned, which holds `geodetic`s and no NULL.
    unsafe {
        let values = &*(*call.datum(0).cast_mut_ptr::<State>()).values;
        let datums = std::slice::from_raw_parts(values.dvalues, values.nelems as usize);
        with_values(datums.iter().copied(), compose)
    }
}

sql_function! {
    fn atoll_gather(call) {
        let Some(value) = call.nullable(1) else {
            return Ok(call.nullable(0));
        };
        // SAFETY: the first argument is NULL or an earlier result, and the second a `geodetic`.
        unsafe {
            let mut context = null_mut();
            let is_aggregate = pg_sys::AggCheckCallContext(call.info(), &mut context) != 0;
            assert!(is_aggregate, "only an aggregate can pass an internal state");
            let state: *mut State = call.nullable(0).map_or_else(
                || {
                    let new =
                        pg_sys::MemoryContextAlloc(context, size_of::<State>()).cast::<State>();
                    new.write(State {
                        values: null_mut(),
                        size: Size::default(),
                    });
                    new
                },
                |earlier| earlier.cast_mut_ptr(),
            );
            (*state).size.add(value)?;
            let kind = pg_sys::get_fn_expr_argtype((*call.info()).flinfo, 1);
            if (*state).values.is_null() {
                (*state).values = pg_sys::initArrayResult(kind, context, false);
            }
            pg_sys::accumArrayResult((*state).values, plain_form(value), false, kind, context);
            Ok(Some(pg_sys::Datum::from(state)))
        }
    }

    fn atoll_finish_collect(call) {
        finish_aggregate(call, compose::collect)
    }

    fn atoll_finish_line(call) {
        finish_aggregate(call, compose::line)
    }
}
