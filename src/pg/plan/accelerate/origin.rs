//! Whether an argument comes, through views and subqueries, from something that an atoll index holds.
//!
//! A partitioned or inherited table is judged by its own indexes, so no child is opened or locked.

use std::collections::HashSet;
use std::ffi::CStr;

use pgrx::pg_sys::{self, FuncExpr, Node, NodeTag, Oid, Query, RTEKind, RangeTblEntry, Var};

use super::casts::is_cast_of;
use crate::pg::catalog::is_atoll;
use crate::pg::nodes::{allocate, list_of, members, tag};
use crate::pg::plan::tables::any_index;
use crate::pg::version;

/// `queries` are the one that `argument` is in, last, and those around that.
///
/// # Safety
/// All must be the live structures of a query that is yet to be planned.
pub unsafe fn is_indexed(argument: *mut Node, queries: &[*mut Query]) -> bool {
    // SAFETY: the caller vouches for them.
    unsafe { Search::default().expression(argument, queries, &[]) }
}

/// Its methods take the query's live structures, and `calls`: those that the argument wraps around
/// the expression at hand, outermost first. Each has constants for all its arguments but the first.
#[derive(Default)]
struct Search {
    /// Outputs of subqueries. A chain of unions reaches each by very many ways.
    seen: HashSet<(*mut Query, i16)>,
}

impl Search {
    unsafe fn expression(
        &mut self,
        node: *mut Node,
        queries: &[*mut Query],
        calls: &[FuncExpr],
    ) -> bool {
        // SAFETY: a node's tag says which struct it is.
        unsafe {
            pg_sys::check_stack_depth();
            match node.as_ref().map(|node| tag(node)) {
                Some(NodeTag::T_Var) => self.column(&*node.cast(), queries, calls) == Some(true),
                Some(NodeTag::T_RelabelType) => {
                    let inner = (*node.cast::<pg_sys::RelabelType>()).arg;
                    self.expression(inner.cast(), queries, calls)
                }
                Some(NodeTag::T_FuncExpr) => {
                    let call = *node.cast::<FuncExpr>();
                    let mut arguments = members::<Node>(call.args);
                    arguments.next().is_some_and(|first| {
                        arguments.all(|other| tag(other) == NodeTag::T_Const)
                            && self.expression(first, queries, &[calls, &[call]].concat())
                    })
                }
                _ => false,
            }
        }
    }

    unsafe fn column(
        &mut self,
        var: &Var,
        queries: &[*mut Query],
        calls: &[FuncExpr],
    ) -> Option<bool> {
        let queries = &queries[..queries.len().checked_sub(var.varlevelsup as usize)?];
        let place = usize::try_from(var.varattno - 1).ok()?;
        // SAFETY: a variable names an entry of its query, whose kind says which fields are set.
        unsafe {
            let mut entries = members::<RangeTblEntry>((**queries.last()?).rtable);
            let entry = &*entries.nth(var.varno as usize - 1)?;
            Some(match entry.rtekind {
                RTEKind::RTE_RELATION => has_index_on(entry.relid, var, calls),
                RTEKind::RTE_SUBQUERY => self.output(entry.subquery, var.varattno, queries, calls),
                RTEKind::RTE_JOIN => {
                    self.expression(members(entry.joinaliasvars).nth(place)?, queries, calls)
                }
                RTEKind::RTE_CTE if !entry.self_reference => {
                    let queries = &queries[..queries.len() - entry.ctelevelsup as usize];
                    let name = CStr::from_ptr(entry.ctename);
                    let named = members::<pg_sys::CommonTableExpr>((**queries.last()?).cteList)
                        .find(|&own| CStr::from_ptr((*own).ctename) == name)?;
                    self.output((*named).ctequery.cast(), var.varattno, queries, calls)
                }
                _ => {
                    let group = members(version::grouped_expressions(entry)).nth(place)?;
                    self.expression(group, queries, calls)
                }
            })
        }
    }

    unsafe fn output(
        &mut self,
        query: *mut Query,
        column: i16,
        outer: &[*mut Query],
        calls: &[FuncExpr],
    ) -> bool {
        if !self.seen.insert((query, column)) {
            return false;
        }
        let queries = [outer, &[query]].concat();
        // SAFETY: the entries of a set operation are its subqueries.
        unsafe {
            pg_sys::check_stack_depth();
            let query = &*query;
            if !query.setOperations.is_null() {
                return members::<RangeTblEntry>(query.rtable)
                    .filter(|&arm| (*arm).rtekind == RTEKind::RTE_SUBQUERY)
                    .any(|arm| self.output((*arm).subquery, column, &queries, calls));
            }
            let outputs = match query.commandType {
                pg_sys::CmdType::CMD_SELECT => query.targetList,
                _ => query.returningList,
            };
            let output = pg_sys::get_tle_by_resno(outputs, column).as_ref();
            output.is_some_and(|output| self.expression(output.expr.cast(), &queries, calls))
        }
    }
}

unsafe fn has_index_on(table: Oid, var: &Var, calls: &[FuncExpr]) -> bool {
    // SAFETY: the query has locked the table. In an index's expressions the table has number 1.
    unsafe {
        let column = pg_sys::makeVar(
            1,
            var.varattno,
            var.vartype,
            var.vartypmod,
            var.varcollid,
            0,
        );
        let argument = calls.iter().rfold(column.cast::<Node>(), |inner, call| {
            let args = list_of([inner].into_iter().chain(members(call.args).skip(1)));
            allocate(&[FuncExpr { args, ..*call }]).cast()
        });
        let table = pg_sys::relation_open(table, pg_sys::NoLock as _);
        let is_found = any_index(table, |index| {
            is_atoll((*(*index).rd_rel).relam)
                && members(pg_sys::RelationGetIndexExpressions(index))
                    .any(|key| is_cast_of(key, argument))
        });
        pg_sys::relation_close(table, pg_sys::NoLock as _);
        is_found
    }
}
