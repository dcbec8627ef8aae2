//! The planner's lists and nodes.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, List, NodeTag};

/// The members of a list of pointers to `T`.
///
/// # Safety
/// `list` must be null or such a list, and not change while the result is used.
pub unsafe fn members<'a, T>(list: *const List) -> impl Iterator<Item = *mut T> + Clone + 'a {
    // SAFETY: a list has `length` cells, each of which holds a pointer.
    unsafe {
        let cells: &[pg_sys::ListCell] = match list.as_ref() {
            Some(list) => std::slice::from_raw_parts(list.elements, list.length as usize),
            None => &[],
        };
        cells.iter().map(|cell| cell.ptr_value.cast())
    }
}

/// The members of a list of OIDs.
///
/// # Safety
/// `list` must be null or such a list, and not change while the result is used.
pub unsafe fn oids(list: *const List) -> impl Iterator<Item = pg_sys::Oid> {
    // SAFETY: a list has `length` cells, each of which holds an OID.
    unsafe {
        (0..list.as_ref().map_or(0, |list| list.length as usize))
            .map(move |at| (*(*list).elements.add(at)).oid_value)
    }
}

/// A new list in the current memory context.
pub fn list_of<T>(members: impl IntoIterator<Item = *mut T>) -> *mut List {
    // SAFETY: the list is our own, and its members are not read.
    members.into_iter().fold(null_mut(), |list, member| unsafe {
        pg_sys::lappend(list, member.cast())
    })
}

/// # Safety
/// `node` must point to a node.
pub unsafe fn tag<T>(node: *const T) -> NodeTag {
    // SAFETY: every node starts with its tag.
    unsafe { (*node.cast::<pg_sys::Node>()).type_ }
}

/// A copy of some values in the current memory context.
pub fn allocate<T: Copy>(values: &[T]) -> *mut T {
    // SAFETY: palloc gives the bytes, aligned for any of the server's types, or raises an error.
    unsafe {
        let start = pg_sys::palloc(size_of_val(values)).cast::<T>();
        start.copy_from_nonoverlapping(values.as_ptr(), values.len());
        start
    }
}

/// The function and the arguments of a call, whether or not it is written as an operator.
///
/// # Safety
/// `node` must be null or a node.
pub unsafe fn as_call(node: *mut pg_sys::Node) -> Option<(pg_sys::Oid, *mut List)> {
    // SAFETY: the node is read as what its tag says.
    unsafe {
        match tag(node.as_ref()?) {
            NodeTag::T_FuncExpr => {
                let call = &*node.cast::<pg_sys::FuncExpr>();
                Some((call.funcid, call.args))
            }
            NodeTag::T_OpExpr => {
                let call = node.cast::<pg_sys::OpExpr>();
                pg_sys::set_opfuncid(call);
                Some(((*call).opfuncid, (*call).args))
            }
            _ => None,
        }
    }
}
