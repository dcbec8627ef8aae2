//! What our plan nodes have in common: tables of callbacks, and one child to run.

use pgrx::pg_sys::{self, CustomScanState, PlanState, TupleTableSlot};

use crate::pg::errors::{foreign, unwrapped};
use crate::pg::nodes::{list_of, members};

/// A table of callbacks, which the server only reads.
pub struct Methods<T>(pub T);

// SAFETY: the only pointers in these tables lead to constants.
unsafe impl<T> Sync for Methods<T> {}

/// # Safety
/// `node` must be beginning, under a `guard`, and its plan have a child.
pub unsafe fn begin_child(
    node: *mut CustomScanState,
    executor: *mut pg_sys::EState,
    flags: i32,
) -> *mut PlanState {
    // SAFETY: the caller vouches for the node.
    unsafe {
        let plan = (*node).ss.ps.plan.cast::<pg_sys::CustomScan>();
        let child = members((*plan).custom_plans)
            .next()
            .expect("the node has a child");
        let child = foreign(|| unwrapped::ExecInitNode(child, executor, flags));
        (*node).custom_ps = list_of([child]);
        child
    }
}

/// `ExecProcNode`, which is inline in the server.
///
/// # Safety
/// `node` must have begun, and a `guard` be the nearest to catch a panic.
#[inline]
pub unsafe fn next_row(node: *mut PlanState) -> Option<*mut TupleTableSlot> {
    // SAFETY: the caller vouches for the node.
    unsafe {
        if !(*node).chgParam.is_null() {
            foreign(|| unwrapped::ExecReScan(node));
        }
        let next = (*node).ExecProcNode.expect("a node can be run");
        let slot = foreign(|| next(node));
        (!slot.is_null() && u32::from((*slot).tts_flags) & pg_sys::TTS_FLAG_EMPTY == 0)
            .then_some(slot)
    }
}
