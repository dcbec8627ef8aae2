//! `geodetic_bounds` and the aggregate `geodetic_extent`.

use std::ptr::null_mut;

use pgrx::{IntoDatum, PgMemoryContexts, pg_sys};

use crate::construct::Extent;
use crate::pg::call::Call;
use crate::pg::rows::record;

fn sides(call: Call, extent: &mut Extent) -> Option<pg_sys::Datum> {
    extent
        .sides()
        .map(|sides| record(call, sides.map(IntoDatum::into_datum)))
}

sql_function! {
    fn atoll_bounds(call) {
        let mut extent = Extent::default();
        extent.add(call.geometry(0)?.view())?;
        Ok(sides(call, &mut extent))
    }

    fn atoll_extend(call) {
        if call.nullable(1).is_none() {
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
            let new = || PgMemoryContexts::For(context).leak_and_drop_on_delete(Extent::default());
            let state = call
                .nullable(0)
                .map_or_else(new, |earlier| earlier.cast_mut_ptr());
            (*state).add(call.geometry(1)?.view())?;
            Ok(Some(pg_sys::Datum::from(state)))
        }
    }

    fn atoll_finish_extent(call) {
        // SAFETY: the argument is what `atoll_extend` returned.
        Ok(sides(call, unsafe { &mut *call.datum(0).cast_mut_ptr() }))
    }
}
