//! Guarded rows: those under a policy or behind a security barrier, of which a role sees only some.
//!
//! The server lets a condition reach an index before the guard only if it is leakproof. Most of
//! ours are. This splits the others, and tells estimates and counters when to keep quiet.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::is_a;
use pgrx::pg_sys::{self, Node, NodeTag, PlannerInfo, RangeTblEntry};

use super::catalog::{function_call, may_execute};
use super::clause::{Clause, Question};
use super::tables::{entries_read, needs_call_as_written};
use crate::pg::catalog::{self, Extension};
use crate::pg::nodes::oids;

/// Whether it is a table under a policy, or a security-barrier view.
fn is_guarded(entry: &RangeTblEntry) -> bool {
    entry.security_barrier || !entry.securityQuals.is_null()
}

/// Where a call with a third argument reads guarded rows, the same call as a leakproof function of
/// a checked argument. The check has no shape below it, so the server does not hold it against the call.
///
/// # Safety
/// The request must be the planner's.
pub unsafe fn split_call(request: &pg_sys::SupportRequestSimplify) -> Option<*mut Node> {
    use pg_sys::{BOOLOID, FLOAT8OID, TEXTOID};
    // SAFETY: the call is the planner's, with its defaults filled in.
    unsafe {
        let (root, call) = (request.root.as_mut()?, request.fcall);
        let reads_guarded_rows =
            || entries_read(root, call.cast()).any(|(_, entry)| is_guarded(entry));
        let is_split = pg_sys::get_func_leakproof((*call).funcid);
        (is_split || reads_guarded_rows()).then_some(())?;
        let clause = Clause::new((*call).funcid, (*call).args)?;
        let ([whole, leakproof, check], further): ([&CStr; 3], &[_]) = match clause.question {
            Question::Fixed(_) => return None,
            Question::Metres => (
                [
                    c"st_dwithin",
                    c"atoll_leakproof_dwithin",
                    c"atoll_checked_distance",
                ],
                &[FLOAT8OID, BOOLOID],
            ),
            Question::Degrees => (
                [
                    c"geodetic_within_degrees",
                    c"atoll_leakproof_degrees",
                    c"atoll_checked_distance",
                ],
                &[FLOAT8OID],
            ),
            Question::Pattern => (
                [
                    c"st_relate",
                    c"atoll_leakproof_pattern",
                    c"atoll_checked_pattern",
                ],
                &[TEXTOID],
            ),
            Question::Mask => (
                [
                    c"geodetic_relate",
                    c"atoll_leakproof_mask",
                    c"atoll_checked_mask",
                ],
                &[TEXTOID],
            ),
        };
        let types = [&[catalog::geodetic()?; 2][..], further].concat();
        let allowed = |name, types: &[_]| {
            let function = Extension::Atoll.function(name, types);
            function.filter(|&function| may_execute(request.root, function))
        };
        let with = |function, arguments: Vec<_>| {
            let new = function_call(function, arguments);
            (*new.cast::<pg_sys::FuncExpr>()).inputcollid = (*call).inputcollid;
            new
        };
        let is_sound = clause.condition(null_mut()).is_some();
        let mut arguments = clause.arguments;
        let whole = with(allowed(whole, &types)?, arguments.clone());
        // With a sound constant the whole call raises nothing either, so it can come back inside a
        // barrier, or for one partition.
        if is_sound && needs_call_as_written(root, whole) {
            return is_split.then_some(whole);
        } else if is_split {
            return None;
        }
        if !is_sound {
            // A bad constant is left to raise its error when a visible row reaches it.
            (!is_a(arguments[2], NodeTag::T_Const)).then_some(())?;
            arguments[2] = function_call(allowed(check, &further[..1])?, [arguments[2]]);
        }
        Some(with(allowed(leakproof, &types)?, arguments))
    }
}

/// Whether the query that is being planned may be inside a security barrier. A reader's leakproof
/// conditions get there, where the server would estimate them with the rights of the view's owner.
///
/// # Safety
/// `root` must be null or the planner's state.
pub unsafe fn is_inside_barrier(root: *mut PlannerInfo) -> bool {
    // SAFETY: the arrays have as many places as the planner says, each null or live.
    unsafe {
        let has_barrier_to_plan = |outer: &PlannerInfo| {
            (1..outer.simple_rel_array_size as usize).any(|number| {
                let rel = (*outer.simple_rel_array.add(number)).as_ref();
                rel.is_some_and(|rel| {
                    rel.subroot.is_null() && (**outer.simple_rte_array.add(number)).security_barrier
                })
            })
        };
        let levels = std::iter::successors(root.as_ref(), |level| level.parent_root.as_ref());
        levels.skip(1).any(has_barrier_to_plan)
    }
}

/// A plan keeps no trace of a policy, so one that reads guarded rows is made to depend on `pg_policy`.
const MARK: pg_sys::Oid = pg_sys::Oid::from_u32(3256);

/// # Safety
/// `root` must be the planner's state, and `entry` one that it plans a scan of.
pub unsafe fn note_scan(root: *mut PlannerInfo, entry: &RangeTblEntry) {
    if is_guarded(entry) {
        // SAFETY: the list is the planner's own.
        unsafe {
            let relations = &mut (*(*root).glob).relationOids;
            *relations = pg_sys::list_append_unique_oid(*relations, MARK);
        }
    }
}

/// # Safety
/// The plan must be live.
pub unsafe fn reads_guarded_rows(plan: *const pg_sys::PlannedStmt) -> bool {
    // SAFETY: the caller vouches for the plan.
    unsafe { oids((*plan).relationOids) }.any(|relation| relation == MARK)
}
