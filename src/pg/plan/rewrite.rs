//! The hook before planning, for the two changes that must be made to a query as a whole.

use std::ffi::c_char;
use std::sync::OnceLock;

use pgrx::pg_sys;

use super::{accelerate, barrier_order};
use crate::pg::errors::{foreign, guard, unwrapped};
use crate::pg::settings::is_accelerating;

static EARLIER_HOOK: OnceLock<pg_sys::planner_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK.get_or_init(|| unsafe { (&raw mut pg_sys::planner_hook).replace(Some(plan)) });
}

unsafe extern "C-unwind" fn plan(
    query: *mut pg_sys::Query,
    text: *const c_char,
    options: i32,
    parameters: pg_sys::ParamListInfo,
) -> *mut pg_sys::PlannedStmt {
    // SAFETY: the server passes a query that the planner may change.
    unsafe {
        guard(|| {
            let depends_on_role = is_accelerating() && accelerate::swap_calls(query);
            barrier_order::move_orders(query);
            let earlier = EARLIER_HOOK.get().copied().flatten();
            let earlier = earlier.unwrap_or(unwrapped::standard_planner);
            let plan = foreign(|| earlier(query, text, options, parameters));
            (*plan).dependsOnRole |= depends_on_role;
            plan
        })
    }
}
