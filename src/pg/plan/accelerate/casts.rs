//! Whether the key of an atoll index is the cast of a given `geography` expression.

use pgrx::pg_sys::{self, FuncExpr, Node, NodeTag};

use crate::pg::catalog::{self, Extension, symbol_of};
use crate::pg::nodes::{members, tag};

unsafe fn as_function<'a>(node: *mut Node) -> Option<&'a FuncExpr> {
    // SAFETY: it is read as a call only if it is tagged as one.
    unsafe { (tag(node) == NodeTag::T_FuncExpr).then(|| &*node.cast()) }
}

/// Without the casts that change no value: from a domain, and to a type modifier.
unsafe fn bare(mut node: *mut Node) -> *mut Node {
    // SAFETY: a node's tag says which struct it is, and a cast has an argument.
    unsafe {
        loop {
            node = match as_function(node) {
                Some(call) if is_modifier(call) => members(call.args).next().unwrap_or(node),
                None if tag(node) == NodeTag::T_RelabelType => {
                    (*node.cast::<pg_sys::RelabelType>()).arg.cast()
                }
                _ => return node,
            }
        }
    }
}

fn is_modifier(call: &FuncExpr) -> bool {
    let types = [call.funcresulttype, pg_sys::INT4OID, pg_sys::BOOLOID];
    Extension::Postgis.function(c"geography", &types) == Some(call.funcid)
}

unsafe fn is_same(a: *mut Node, b: *mut Node) -> bool {
    // SAFETY: both are expressions.
    unsafe {
        let (a, b) = (bare(a), bare(b));
        let (Some(a), Some(b)) = (as_function(a), as_function(b)) else {
            return pg_sys::equal(a.cast(), b.cast());
        };
        let (own, others) = (members(a.args), members(b.args));
        a.funcid == b.funcid
            && own.clone().count() == others.clone().count()
            && own.zip(others).all(|(a, b)| is_same(a, b))
    }
}

/// What PostGIS's cast from `geometry` to `geography` takes, if `node` is that cast.
unsafe fn geometry_within(node: *mut Node) -> Option<*mut Node> {
    // SAFETY: the node is an expression.
    unsafe {
        let call = as_function(bare(node))?;
        let cast = Extension::Postgis.function(c"geography", &[catalog::geometry()?])?;
        members(call.args).next().filter(|_| call.funcid == cast)
    }
}

/// Whether `key` is the companion's cast of `geography`, or of the `geometry` that it was cast from.
///
/// # Safety
/// Both must be expressions.
pub unsafe fn is_cast_of(key: *mut Node, geography: *mut Node) -> bool {
    // SAFETY: the caller vouches for both.
    unsafe {
        let cast = as_function(key)
            .filter(|call| symbol_of(call.funcid).is_some_and(|symbol| symbol == "from_postgis"));
        cast.and_then(|cast| members(cast.args).next())
            .is_some_and(|source| {
                is_same(source, geography)
                    || geometry_within(geography).is_some_and(|inner| is_same(source, inner))
            })
    }
}

/// The keys of a table's atoll indexes that are casts of `geography`, each with its index.
///
/// # Safety
/// Both must be the planner's live structures.
pub unsafe fn keys_for(
    rel: *mut pg_sys::RelOptInfo,
    geography: *mut Node,
) -> impl Iterator<Item = (*mut pg_sys::IndexOptInfo, *mut Node)> {
    // SAFETY: the caller vouches for both.
    unsafe {
        members::<pg_sys::IndexOptInfo>((*rel).indexlist)
            .filter(|&index| catalog::is_atoll((*index).relam))
            .flat_map(|index| members((*index).indexprs).map(move |key| (index, key)))
            .filter(move |&(_, key)| is_cast_of(key, geography))
    }
}
