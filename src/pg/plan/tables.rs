//! The tables that an expression reads, and what their definitions demand of it.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_guard;
use pgrx::pg_sys::{self, List, Node, NodeTag, Oid, PlannerInfo, RangeTblEntry};

use crate::pg::nodes::{members, oids, tag};

/// The entries of the range table whose columns an expression reads, each with its number.
///
/// # Safety
/// It must be an expression of the planner `root`.
pub unsafe fn entries_read(
    root: &PlannerInfo,
    expression: *mut Node,
) -> impl Iterator<Item = (i32, &RangeTblEntry)> {
    // SAFETY: a node is read as a variable only if it is tagged as one.
    unsafe {
        members::<pg_sys::Var>(pg_sys::pull_vars_of_level(expression, 0))
            .filter(|&var| tag(var) == NodeTag::T_Var)
            .filter_map(|var| {
                let (number, mut entries) =
                    ((*var).varno, members::<RangeTblEntry>((*root.parse).rtable));
                Some((number, &*entries.nth(usize::try_from(number - 1).ok()?)?))
            })
    }
}

/// Whether another function in this call could cost a plan: a foreign server may be able to run the
/// call, or an index or a partition key is defined by it. Its arguments must have been folded.
///
/// # Safety
/// As for [`entries_read`].
pub unsafe fn needs_call_as_written(root: &PlannerInfo, call: *mut Node) -> bool {
    // SAFETY: the planner has locked each table of its range table.
    unsafe {
        entries_read(root, call).any(|(number, entry)| {
            entry.rtekind == pg_sys::RTEKind::RTE_RELATION
                && (entry.relkind as u8 == pg_sys::RELKIND_FOREIGN_TABLE
                    || is_part_of_table(call, number, entry.relid))
        })
    }
}

/// Whether an index's key or predicate, or the partition key, has the call in it.
unsafe fn is_part_of_table(call: *mut Node, number: i32, table: Oid) -> bool {
    #[pg_guard]
    unsafe extern "C-unwind" fn has(node: *mut Node, wanted: *mut c_void) -> bool {
        // SAFETY: both are expressions, or the first is a list of them or null.
        unsafe {
            !node.is_null()
                && (pg_sys::equal(node.cast(), wanted)
                    || pg_sys::expression_tree_walker(node, Some(has), wanted))
        }
    }
    // SAFETY: the table is locked, and open while it is read. In its definitions it has number 1.
    unsafe {
        let is_in = |definition: *mut List| {
            if definition.is_null() {
                return false;
            }
            let definition = pg_sys::copyObjectImpl(definition.cast()).cast();
            pg_sys::ChangeVarNodes(definition, 1, number, 0);
            has(definition, call.cast())
        };
        let table = pg_sys::relation_open(table, pg_sys::NoLock as _);
        let is_found = is_in(partition_expressions((*table).rd_id))
            || any_index(table, |index| {
                is_in(pg_sys::RelationGetIndexPredicate(index))
                    || is_in(pg_sys::RelationGetIndexExpressions(index))
            });
        pg_sys::relation_close(table, pg_sys::NoLock as _);
        is_found
    }
}

/// Simplified, as a query's expressions are. Null unless the table is partitioned by expressions.
fn partition_expressions(table: Oid) -> *mut List {
    /// The column of `pg_partitioned_table`.
    const PARTEXPRS: i16 = 8;
    let (cache, mut is_null) = (pg_sys::SysCacheIdentifier::PARTRELID as _, true);
    // SAFETY: the row is held while it is read, and the column holds a list of expressions as text.
    unsafe {
        let row = pg_sys::SearchSysCache1(cache, table.into());
        if row.is_null() {
            return null_mut();
        }
        let text = pg_sys::SysCacheGetAttr(cache, row, PARTEXPRS, &mut is_null);
        let text = (!is_null).then(|| pg_sys::text_to_cstring(text.cast_mut_ptr()));
        pg_sys::ReleaseSysCache(row);
        text.map_or(null_mut(), |text| {
            pg_sys::eval_const_expressions(null_mut(), pg_sys::stringToNode(text).cast()).cast()
        })
    }
}

/// Whether `ask` holds for a valid index of a table that the query has locked.
///
/// # Safety
/// The table must be open.
pub unsafe fn any_index(table: pg_sys::Relation, ask: impl Fn(pg_sys::Relation) -> bool) -> bool {
    // SAFETY: each index is locked as the planner will lock it, and open while it is read.
    unsafe {
        oids(pg_sys::RelationGetIndexList(table)).any(|index| {
            let index = pg_sys::index_open(index, pg_sys::AccessShareLock as _);
            let answer = (*(*index).rd_index).indisvalid && ask(index);
            pg_sys::index_close(index, pg_sys::NoLock as _);
            answer
        })
    }
}
