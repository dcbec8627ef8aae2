//! What EXPLAIN says of the node.

use std::ptr::null;

use pgrx::pg_sys::{self, ExplainState};

use super::join::Usage;
use crate::pg::nodes::members;

/// # Safety
/// `plan` must be a spool's, and `ancestors` and `output` come from EXPLAIN.
pub unsafe fn describe(
    plan: *mut pg_sys::Plan,
    usage: Usage,
    ancestors: *mut pg_sys::List,
    output: *mut ExplainState,
) {
    // SAFETY: the caller vouches for all three, and the labels are static.
    unsafe {
        let context = pg_sys::set_deparse_context_plan((*output).deparse_cxt, plan, ancestors);
        for clause in members((*plan.cast::<pg_sys::CustomScan>()).custom_exprs) {
            let text = pg_sys::deparse_expression(clause, context, true, false);
            pg_sys::ExplainPropertyText(c"Spool Cond".as_ptr(), text, output);
        }
        if (*output).analyze {
            let kilobytes = |bytes: usize| (c"kB".as_ptr(), bytes.div_ceil(1024));
            for (label, (unit, value)) in [
                (c"Builds", (null(), usage.builds)),
                (c"Rows Indexed", (null(), usage.rows)),
                (c"Memory Usage", kilobytes(usage.memory)),
                (c"Disk Usage", kilobytes(usage.disk)),
            ] {
                pg_sys::ExplainPropertyInteger(label.as_ptr(), unit, value as i64, output);
            }
        }
    }
}
