//! Keeps the executor from reading a large window whole before it hands it to one of our scans.
//!
//! It detoasts every key that it computes, for fear that the index would do so for each entry.
//! The same hook stops the counters for a plan that reads guarded rows.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::OnceLock;

use pgrx::pg_guard;
use pgrx::pg_sys::{self, NodeTag, PlanState, QueryDesc};

use super::security::reads_guarded_rows;
use crate::pg::errors::{foreign, guard, unwrapped};
use crate::pg::index::is_atoll;
use crate::pg::nodes::tag;
use crate::pg::query::tally;

static EARLIER_HOOK: OnceLock<pg_sys::ExecutorStart_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK
        .get_or_init(|| unsafe { (&raw mut pg_sys::ExecutorStart_hook).replace(Some(start)) });
}

unsafe extern "C-unwind" fn start(query: *mut QueryDesc, flags: i32) {
    // SAFETY: the server passes a query that is about to run, which has a plan once it has started.
    unsafe {
        guard(|| {
            // A parallel worker's copy of the plan has lost the mark, and nobody needs its counts.
            if pg_sys::ParallelWorkerNumber >= 0 || reads_guarded_rows((*query).plannedstmt) {
                tally::conceal();
            }
            let earlier = EARLIER_HOOK
                .get()
                .copied()
                .flatten()
                .unwrap_or(unwrapped::standard_ExecutorStart);
            foreign(|| earlier(query, flags));
            leave_toasted((*query).planstate, null_mut());
        })
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn leave_toasted(node: *mut PlanState, _context: *mut c_void) -> bool {
    // SAFETY: a node's tag says which struct it is, and it has as many keys as it says.
    unsafe {
        let (index, keys, count) = match node.as_ref().map(|node| tag(node)) {
            None => return false,
            Some(NodeTag::T_IndexScanState) => {
                let scan = &*node.cast::<pg_sys::IndexScanState>();
                (
                    scan.iss_RelationDesc,
                    scan.iss_RuntimeKeys,
                    scan.iss_NumRuntimeKeys,
                )
            }
            Some(NodeTag::T_IndexOnlyScanState) => {
                let scan = &*node.cast::<pg_sys::IndexOnlyScanState>();
                (
                    scan.ioss_RelationDesc,
                    scan.ioss_RuntimeKeys,
                    scan.ioss_NumRuntimeKeys,
                )
            }
            Some(NodeTag::T_BitmapIndexScanState) => {
                let scan = &*node.cast::<pg_sys::BitmapIndexScanState>();
                (
                    scan.biss_RelationDesc,
                    scan.biss_RuntimeKeys,
                    scan.biss_NumRuntimeKeys,
                )
            }
            Some(_) => (null_mut(), null_mut(), 0),
        };
        if !index.is_null() && is_atoll(index) {
            (0..count as usize).for_each(|key| (*keys.add(key)).key_toastable = false);
        }
        pg_sys::planstate_tree_walker(node, Some(leave_toasted), null_mut())
    }
}
