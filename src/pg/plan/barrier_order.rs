//! Nearest-neighbour order behind a security barrier.
//!
//! The server plans a barrier view by itself, blind to the reader's `ORDER BY`. So where a query
//! takes the nearest rows of such a view and nothing else, its order is moved into the view. That
//! shows no hidden row: the distance is leakproof, and the view's own conditions still apply.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_sys::{
    self, Node, NodeTag, Query, RTEKind, RangeTblEntry, SortGroupClause, TargetEntry,
};
use pgrx::{is_a, pg_guard};

use super::tables::any_index;
use crate::pg::catalog::{is_atoll, symbol_of};
use crate::pg::nodes::{allocate, as_call, list_of, members};

/// Moves the order of a query that is yet to be planned, and of each query within it.
///
/// # Safety
/// The query must be live.
pub unsafe fn move_orders(query: *mut Query) {
    #[pg_guard]
    unsafe extern "C-unwind" fn visit(node: *mut Node, _context: *mut c_void) -> bool {
        // SAFETY: the node is null or one of the query's.
        unsafe {
            match is_a(node, NodeTag::T_Query) {
                true => move_orders(node.cast()),
                false => _ = pg_sys::expression_tree_walker(node, Some(visit), null_mut()),
            }
        }
        false
    }
    // SAFETY: the caller vouches for the query.
    unsafe {
        pg_sys::check_stack_depth();
        let own = &mut *query;
        if !own.limitCount.is_null() && own.limitOption == pg_sys::LimitOption::LIMIT_OPTION_COUNT {
            // Each step leaves the order in the next view down.
            std::iter::successors(Some(query), |&outer| move_order(&mut *outer)).for_each(drop);
        }
        if own.hasSubLinks || !own.cteList.is_null() {
            pg_sys::query_tree_walker(query, Some(visit), null_mut(), 0);
        } else {
            subqueries(own).for_each(|entry| move_orders(entry.subquery));
        }
    }
}

unsafe fn subqueries<'a>(query: &Query) -> impl Iterator<Item = &'a RangeTblEntry> {
    // SAFETY: the caller passes a live query.
    let entries = unsafe { members::<RangeTblEntry>(query.rtable).map(|entry| &*entry) };
    entries.filter(|entry| entry.rtekind == RTEKind::RTE_SUBQUERY)
}

/// Whether each of its rows comes from one row of its `FROM`, whatever their order.
fn is_plain(query: &Query) -> bool {
    let lists = [
        query.groupClause,
        query.groupingSets,
        query.distinctClause,
        query.rowMarks,
    ];
    query.commandType == pg_sys::CmdType::CMD_SELECT
        && !(query.hasAggs || query.hasWindowFuncs || query.hasTargetSRFs)
        && lists.iter().all(|list| list.is_null())
        && query.havingQual.is_null()
        && query.setOperations.is_null()
}

/// The subquery that is all of a query's `FROM`, and its number, if rows pass from one to the other
/// in the same order, and it could be given one. A subquery in `WHERE` may become a join.
unsafe fn only_source<'a>(query: &Query) -> Option<(i32, &'a RangeTblEntry)> {
    // SAFETY: the caller passes a live query, and a node is read as what its tag says.
    unsafe {
        let from = query.jointree.as_ref().filter(|_| is_plain(query))?;
        let [item] = members::<Node>(from.fromlist).collect::<Vec<_>>()[..] else {
            return None;
        };
        (is_a(item, NodeTag::T_RangeTblRef) && !pg_sys::checkExprHasSubLink(from.quals))
            .then_some(())?;
        let number = (*item.cast::<pg_sys::RangeTblRef>()).rtindex;
        let entry = &*members::<RangeTblEntry>(query.rtable).nth(number as usize - 1)?;
        let inner = entry
            .subquery
            .as_ref()
            .filter(|_| entry.rtekind == RTEKind::RTE_SUBQUERY)?;
        let is_whole = inner.limitCount.is_null() && inner.limitOffset.is_null();
        (is_plain(inner) && is_whole && inner.sortClause.is_null()).then_some((number, entry))
    }
}

/// Whether the entry is a barrier around a table that has our index, or leads only to such a barrier.
unsafe fn leads_to_barrier(entry: &RangeTblEntry) -> bool {
    // SAFETY: the entry is that of a subquery.
    unsafe {
        pg_sys::check_stack_depth();
        match entry.security_barrier {
            true => has_our_index(&*entry.subquery),
            false => only_source(&*entry.subquery).is_some_and(|(_, next)| leads_to_barrier(next)),
        }
    }
}

unsafe fn has_our_index(query: &Query) -> bool {
    // SAFETY: the query has locked its tables, each of which is open while it is read.
    unsafe {
        pg_sys::check_stack_depth();
        members::<RangeTblEntry>(query.rtable).any(|entry| match (*entry).rtekind {
            RTEKind::RTE_SUBQUERY => has_our_index(&*(*entry).subquery),
            RTEKind::RTE_RELATION => {
                let table = pg_sys::relation_open((*entry).relid, pg_sys::AccessShareLock as _);
                let is_found = any_index(table, |index| is_atoll((*(*index).rd_rel).relam));
                pg_sys::relation_close(table, pg_sys::NoLock as _);
                is_found
            }
            _ => false,
        })
    }
}

/// Of type `geodetic`, or of a domain over it.
unsafe fn is_column(node: *mut Node) -> bool {
    // SAFETY: the node is read as what its tag says.
    unsafe {
        match is_a(node, NodeTag::T_RelabelType) {
            true => is_column((*node.cast::<pg_sys::RelabelType>()).arg.cast()),
            false => is_a(node, NodeTag::T_Var),
        }
    }
}

/// Whether it is a leakproof distance of ours from one column, whose other arguments read none.
unsafe fn is_distance_from_column(key: *mut Node) -> Option<()> {
    // SAFETY: the key is an expression.
    unsafe {
        let (function, arguments) = as_call(key)?;
        let symbol = symbol_of(function)?;
        let reading: Vec<_> = members::<Node>(arguments)
            .filter(|&argument| pg_sys::contain_vars_of_level(argument, 0))
            .collect();
        (matches!(
            &*symbol,
            "distance" | "distance_on_sphere" | "distance_on_spheroid"
        ) && pg_sys::get_func_leakproof(function)
            && matches!(reading[..], [column] if is_column(column))
            && !pg_sys::contain_volatile_functions(key))
        .then_some(())
    }
}

/// Returns the subquery that now has the order.
unsafe fn move_order(outer: &mut Query) -> Option<*mut Query> {
    // SAFETY: the caller passes a live query, and new nodes are made by the server's own means.
    unsafe {
        let [order] = members::<SortGroupClause>(outer.sortClause).collect::<Vec<_>>()[..] else {
            return None;
        };
        let (number, entry) = only_source(outer)?;
        let key = pg_sys::get_sortgroupclause_expr(order, outer.targetList);
        is_distance_from_column(key)?;
        leads_to_barrier(entry).then_some(())?;
        let inner = &mut *entry.subquery;

        let key = pg_sys::copyObjectImpl(key.cast()).cast::<Node>();
        let [column] =
            members::<pg_sys::Var>(pg_sys::pull_vars_of_level(key, 0)).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let output = pg_sys::get_tle_by_resno(inner.targetList, (*column).varattno).as_ref()?;
        // Only a column of the view's own source is sure to be harmless on a hidden row.
        let source = output.expr.cast::<pg_sys::Var>();
        let is_own = is_a(source.cast(), NodeTag::T_Var) && (*source).varlevelsup == 0;
        (is_own && (*column).varno == number).then_some(())?;
        pg_sys::IncrementVarSublevelsUp(key, 1, 0);
        column.write(*pg_sys::copyObjectImpl(source.cast()).cast());

        let targets = members::<TargetEntry>(inner.targetList);
        let reference = targets.clone().map(|own| (*own).ressortgroupref).max()? + 1;
        let target =
            pg_sys::makeTargetEntry(key.cast(), targets.count() as i16 + 1, null_mut(), true);
        (*target).ressortgroupref = reference;
        inner.targetList = pg_sys::lappend(inner.targetList, target.cast());
        inner.hasSubLinks |= pg_sys::checkExprHasSubLink(key);
        inner.sortClause = list_of([allocate(&[SortGroupClause {
            tleSortGroupRef: reference,
            ..*order
        }])]);
        outer.sortClause = null_mut();
        Some(entry.subquery)
    }
}
