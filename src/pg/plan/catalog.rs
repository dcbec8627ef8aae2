//! Calls that we put into a plan, and whether the role may run them.

use pgrx::pg_sys::{self, InvalidOid, Node, Oid};

use crate::pg::nodes::list_of;
use crate::pg::query::condition::PLANNERS_CALL;
use crate::pg::version;

/// Whether the current role may call `function`. The plan is then made again for any other role.
///
/// # Safety
/// `root` must be null or the planner's state.
pub unsafe fn may_execute(root: *mut pg_sys::PlannerInfo, function: Oid) -> bool {
    // SAFETY: the caller vouches for it.
    if let Some(global) = unsafe { root.as_ref().and_then(|root| root.glob.as_mut()) } {
        global.dependsOnRole = true;
    }
    version::may_execute(function)
}

/// # Safety
/// The arguments must be expressions of the types that `function` takes.
pub unsafe fn function_call(
    function: Oid,
    arguments: impl IntoIterator<Item = *mut Node>,
) -> *mut Node {
    let explicit = pg_sys::CoercionForm::COERCE_EXPLICIT_CALL;
    // SAFETY: the node is made by the server's own means.
    unsafe {
        pg_sys::makeFuncExpr(
            function,
            pg_sys::get_func_rettype(function),
            list_of(arguments),
            InvalidOid,
            InvalidOid,
            explicit,
        )
        .cast()
    }
}

/// # Safety
/// The sides must be expressions of the types that `operator` takes.
pub unsafe fn operation(operator: Oid, result: Oid, [left, right]: [*mut Node; 2]) -> *mut Node {
    // SAFETY: the node is made by the server's own means.
    unsafe {
        let call = pg_sys::make_opclause(
            operator,
            result,
            false,
            left.cast(),
            right.cast(),
            InvalidOid,
            InvalidOid,
        );
        pg_sys::set_opfuncid(call.cast());
        call.cast()
    }
}

/// A call that makes the key of an index scan, and knows that it does.
///
/// # Safety
/// As for [`function_call`].
pub unsafe fn planners_call(
    function: Oid,
    arguments: impl IntoIterator<Item = *mut Node>,
) -> *mut Node {
    // SAFETY: the caller vouches for the arguments, and the node is new.
    unsafe {
        let call = function_call(function, arguments);
        (*call.cast::<pg_sys::FuncExpr>()).funcformat = PLANNERS_CALL;
        call
    }
}

/// # Safety
/// `value` must be of that type, or `None` for NULL.
pub unsafe fn constant(kind: Oid, value: Option<pg_sys::Datum>) -> *mut Node {
    // SAFETY: the node is made by the server's own means.
    unsafe {
        let node = pg_sys::makeNullConst(kind, -1, InvalidOid);
        if let Some(value) = value {
            ((*node).constvalue, (*node).constisnull) = (value, false);
        }
        node.cast()
    }
}
