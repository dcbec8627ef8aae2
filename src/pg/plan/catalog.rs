//! Functions and operators that we put into a plan.
//!
//! They are found in the catalog directly, since the user may have no right to look into our schema.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum, InvalidOid, Node, Oid, SysCacheIdentifier};

use crate::pg::nodes::list_of;
use crate::pg::version;

pub fn function_named(schema: Oid, name: &CStr, types: &[Oid]) -> Option<Oid> {
    // SAFETY: the keys are a name, an `oidvector` and an OID, as that cache expects.
    let function = unsafe {
        let types = pg_sys::buildoidvector(types.as_ptr(), types.len() as i32);
        let (cache, column) = (
            SysCacheIdentifier::PROCNAMEARGSNSP as _,
            pg_sys::Anum_pg_proc_oid as i16,
        );
        pg_sys::GetSysCacheOid(
            cache,
            column,
            name.as_ptr().into(),
            types.into(),
            schema.into(),
            Datum::null(),
        )
    };
    (function != InvalidOid).then_some(function)
}

pub fn operator_named(schema: Oid, name: &CStr, [left, right]: [Oid; 2]) -> Option<Oid> {
    // SAFETY: the keys are a name and three OIDs, as that cache expects.
    let operator = unsafe {
        let (cache, column) = (
            SysCacheIdentifier::OPERNAMENSP as _,
            pg_sys::Anum_pg_operator_oid as i16,
        );
        pg_sys::GetSysCacheOid(
            cache,
            column,
            name.as_ptr().into(),
            left.into(),
            right.into(),
            schema.into(),
        )
    };
    (operator != InvalidOid).then_some(operator)
}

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
