//! Gives PostGIS's calls the functions of their twins, before planning.
//!
//! It evaluates nothing and moves nothing, and its choice depends only on where a call's arguments
//! come from. So calls that were equal stay equal.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Node, NodeTag, Oid, Query, RTEKind, RangeTblEntry};
use pgrx::{is_a, pg_guard};

use super::origin::is_indexed;
use crate::pg::nodes::{members, tag};
use crate::pg::query::twin::Twin;
use crate::pg::version::may_execute;

/// Returns whether the outcome depends on the role.
///
/// # Safety
/// The query must be live, and yet to be planned.
pub unsafe fn swap_calls(query: *mut Query) -> bool {
    let mut walk = Walk::default();
    // SAFETY: the caller vouches for the query.
    unsafe { walk.query(query) };
    walk.has_asked_role
}

/// Its methods take the query's live structures.
#[derive(Default)]
struct Walk {
    /// The query at hand, last, and those around it.
    queries: Vec<*mut Query>,
    /// The parts of those queries that are to stay as they are.
    sealed: Vec<*mut Node>,
    /// Whether one of them writes through a security-barrier view. The server has then spread the
    /// view's expressions over the query.
    has_merged_barrier: bool,
    has_asked_role: bool,
}

#[pg_guard]
unsafe extern "C-unwind" fn visit(node: *mut Node, walk: *mut c_void) -> bool {
    // SAFETY: the context is the walk that passed it.
    unsafe { (*walk.cast::<Walk>()).node(node) };
    false
}

impl Walk {
    unsafe fn query(&mut self, query: *mut Query) {
        let before = (self.sealed.len(), self.has_merged_barrier);
        self.queries.push(query);
        // SAFETY: see the type.
        unsafe {
            pg_sys::check_stack_depth();
            self.seal(&*query);
            let flags = pg_sys::QTW_IGNORE_JOINALIASES as i32;
            pg_sys::query_tree_walker(query, Some(visit), std::ptr::from_mut(self).cast(), flags);
        }
        self.queries.pop();
        self.sealed.truncate(before.0);
        self.has_merged_barrier = before.1;
    }

    /// A reader's setting must not change what a policy or a barrier lets through, and the target
    /// of `ON CONFLICT` must go on naming its index.
    unsafe fn seal(&mut self, query: &Query) {
        // SAFETY: see the type.
        unsafe {
            for entry in members::<RangeTblEntry>(query.rtable).map(|entry| &*entry) {
                if !entry.securityQuals.is_null() {
                    self.sealed.push(entry.securityQuals.cast());
                }
                match entry.rtekind {
                    RTEKind::RTE_SUBQUERY if entry.security_barrier => {
                        self.sealed.push(entry.subquery.cast());
                    }
                    RTEKind::RTE_RELATION if entry.relkind as u8 == pg_sys::RELKIND_VIEW => {
                        self.has_merged_barrier |= is_barrier(entry.relid);
                    }
                    _ => {}
                }
            }
            let policies = members::<pg_sys::WithCheckOption>(query.withCheckOptions)
                .filter(|&check| (*check).kind != pg_sys::WCOKind::WCO_VIEW_CHECK);
            self.sealed
                .extend(policies.map(|check| check.cast::<Node>()));
            if let Some(conflict) = query.onConflict.as_ref() {
                self.sealed
                    .extend([conflict.arbiterElems.cast(), conflict.arbiterWhere]);
            }
        }
    }

    unsafe fn node(&mut self, node: *mut Node) {
        if node.is_null() || self.sealed.contains(&node) {
            return;
        }
        // SAFETY: see the type. A node's tag says which struct it is.
        unsafe {
            match tag(node) {
                NodeTag::T_Query => return self.query(node.cast()),
                NodeTag::T_FuncExpr => {
                    let call = &mut *node.cast::<pg_sys::FuncExpr>();
                    let twin = Twin::of_theirs(call.funcid).filter(|&twin| twin != Twin::Distance);
                    let ours = twin.and_then(|twin| self.choose(twin, call.args, call.location));
                    call.funcid = ours.unwrap_or(call.funcid);
                }
                // The operator stays, since GiST and foreign tables know it. The executor calls
                // the function that the node names.
                NodeTag::T_OpExpr => {
                    let call = &mut *node.cast::<pg_sys::OpExpr>();
                    let twin =
                        Twin::of_theirs(call.opfuncid).filter(|&twin| twin == Twin::Distance);
                    let ours = twin.and_then(|twin| self.choose(twin, call.args, call.location));
                    call.opfuncid = ours.unwrap_or(call.opfuncid);
                }
                _ => {}
            }
            pg_sys::expression_tree_walker(node, Some(visit), std::ptr::from_mut(self).cast());
        }
    }

    /// The twin's function, if it is to answer this call.
    unsafe fn choose(
        &mut self,
        twin: Twin,
        arguments: *mut pg_sys::List,
        location: i32,
    ) -> Option<Oid> {
        // What comes from a view's definition has no place in the statement's text.
        if self.has_merged_barrier && location < 0 {
            return None;
        }
        let functions = [twin.ours()?, twin.theirs()?];
        // SAFETY: see the type.
        let is_served = unsafe {
            let mut shapes = (0..)
                .zip(members(arguments))
                .map(|(at, argument)| shape(at, argument));
            shapes.any(|shape| is_indexed(shape, &self.queries))
        };
        self.has_asked_role |= is_served;
        (is_served && functions.into_iter().all(may_execute)).then_some(functions[0])
    }
}

/// The argument written at that position, if it is for one of the first two parameters, or else null.
unsafe fn shape(position: i32, argument: *mut Node) -> *mut Node {
    // SAFETY: the node is read as what its tag says.
    let named = unsafe {
        is_a(argument, NodeTag::T_NamedArgExpr).then(|| &*argument.cast::<pg_sys::NamedArgExpr>())
    };
    match named.map_or((position, argument), |named| {
        (named.argnumber, named.arg.cast())
    }) {
        (0 | 1, shape) => shape,
        _ => null_mut(),
    }
}

unsafe fn is_barrier(view: Oid) -> bool {
    // SAFETY: the view is open while its options are read.
    unsafe {
        let view = pg_sys::relation_open(view, pg_sys::AccessShareLock as _);
        let options = (*view).rd_options.cast::<pg_sys::ViewOptions>().as_ref();
        let is_barrier = options.is_some_and(|options| options.security_barrier);
        pg_sys::relation_close(view, pg_sys::NoLock as _);
        is_barrier
    }
}
