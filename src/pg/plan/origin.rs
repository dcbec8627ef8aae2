//! Which table's column an argument comes from, through views and subqueries, and what indexes it.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, Node, NodeTag, Oid, Query, RTEKind};

use crate::pg::catalog::{is_atoll, symbol_of};
use crate::pg::errors::foreign;
use crate::pg::nodes::{allocate, list_of, members, oids, tag};

unsafe extern "C-unwind" {
    fn has_subclass(table: Oid) -> bool;
    fn find_all_inheritors(
        table: Oid,
        lock: pg_sys::LOCKMODE,
        parents: *mut *mut pg_sys::List,
    ) -> *mut pg_sys::List;
}

const LOCK: pg_sys::LOCKMODE = pg_sys::AccessShareLock as _;

/// A column of a table, perhaps within calls whose other arguments are constants.
pub struct Origin {
    table: Oid,
    has_children: bool,
    /// As an index would have it.
    pub expression: *mut Node,
}

/// The cast that an atoll index is on.
#[derive(Clone, Copy)]
pub struct IndexedCast {
    pub function: Oid,
    /// Whether it is from the `geometry` that the argument was cast from.
    pub skips_geography: bool,
}

/// Where `node` may come from. `queries` are the one that it is in, last, and those around that.
///
/// # Safety
/// All must be the planner's live structures, as the rewriter left them.
pub unsafe fn origins(node: *mut Node, queries: &[*mut Query]) -> Vec<Origin> {
    // SAFETY: a node's tag says which struct it is, and a variable names an entry of its query.
    unsafe {
        pg_sys::check_stack_depth();
        match node.as_ref().map(|node| tag(node)) {
            Some(NodeTag::T_Var) => {
                let var = &*node.cast::<pg_sys::Var>();
                let queries = &queries[..queries.len() - var.varlevelsup as usize];
                let entry = members::<pg_sys::RangeTblEntry>((*queries[queries.len() - 1]).rtable)
                    .nth(var.varno as usize - 1);
                entry
                    .filter(|_| var.varattno > 0)
                    .map_or_else(Vec::new, |entry| of_column(var, &*entry, queries))
            }
            Some(NodeTag::T_RelabelType) => {
                origins((*node.cast::<pg_sys::RelabelType>()).arg.cast(), queries)
            }
            Some(NodeTag::T_FuncExpr) => {
                let call = &*node.cast::<pg_sys::FuncExpr>();
                let mut arguments = members::<Node>(call.args);
                let first = arguments.next().filter(|_| {
                    arguments
                        .clone()
                        .all(|other| tag(other) == NodeTag::T_Const)
                });
                let within = |origin: Origin| {
                    let args = list_of([origin.expression].into_iter().chain(arguments.clone()));
                    Origin {
                        expression: allocate(&[pg_sys::FuncExpr { args, ..*call }]).cast(),
                        ..origin
                    }
                };
                origins(first.unwrap_or(null_mut()), queries)
                    .into_iter()
                    .map(within)
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}

unsafe fn of_column(
    var: &pg_sys::Var,
    entry: &pg_sys::RangeTblEntry,
    queries: &[*mut Query],
) -> Vec<Origin> {
    // SAFETY: an entry's kind says which of its fields are set.
    unsafe {
        match entry.rtekind {
            RTEKind::RTE_RELATION => {
                let expression = pg_sys::makeVar(
                    1,
                    var.varattno,
                    var.vartype,
                    var.vartypmod,
                    var.varcollid,
                    0,
                )
                .cast();
                vec![Origin {
                    table: entry.relid,
                    has_children: entry.inh && foreign(|| has_subclass(entry.relid)),
                    expression,
                }]
            }
            RTEKind::RTE_JOIN => origins(
                members(entry.joinaliasvars)
                    .nth(var.varattno as usize - 1)
                    .unwrap_or(null_mut()),
                queries,
            ),
            RTEKind::RTE_SUBQUERY => of_output(entry.subquery, var.varattno, queries),
            RTEKind::RTE_CTE if !entry.self_reference => {
                let queries = &queries[..queries.len() - entry.ctelevelsup as usize];
                let mut all =
                    members::<pg_sys::CommonTableExpr>((*queries[queries.len() - 1]).cteList);
                let own = all.find(|&own| {
                    std::ffi::CStr::from_ptr((*own).ctename)
                        == std::ffi::CStr::from_ptr(entry.ctename)
                });
                own.map_or_else(Vec::new, |own| {
                    of_output((*own).ctequery.cast(), var.varattno, queries)
                })
            }
            _ => Vec::new(),
        }
    }
}

unsafe fn of_output(query: *mut Query, column: i16, outer: &[*mut Query]) -> Vec<Origin> {
    let queries = [outer, &[query]].concat();
    // SAFETY: the entries of a set operation are its subqueries.
    unsafe {
        if !(*query).setOperations.is_null() {
            let arms = members::<pg_sys::RangeTblEntry>((*query).rtable)
                .filter(|&arm| (*arm).rtekind == RTEKind::RTE_SUBQUERY);
            return arms
                .flat_map(|arm| of_output((*arm).subquery, column, &queries))
                .collect();
        }
        let output = pg_sys::get_tle_by_resno((*query).targetList, column)
            .as_ref()
            .filter(|_| (*query).commandType == pg_sys::CmdType::CMD_SELECT);
        output.map_or_else(Vec::new, |output| origins(output.expr.cast(), &queries))
    }
}

impl Origin {
    /// The first answer that `ask` gives for a valid index of the table or of a child, which it is
    /// given with the expression as that table numbers its columns.
    unsafe fn find<T>(&self, ask: impl Fn(pg_sys::Relation, *mut Node) -> Option<T>) -> Option<T> {
        // SAFETY: the table is locked, and so is each child and index before it is opened.
        unsafe {
            let of_table = |table: Oid, expression: *mut Node| {
                let relation = pg_sys::relation_open(table, LOCK);
                let answer = oids(pg_sys::RelationGetIndexList(relation)).find_map(|index| {
                    let index = pg_sys::index_open(index, LOCK);
                    let answer = (*(*index).rd_index)
                        .indisvalid
                        .then(|| ask(index, expression))
                        .flatten();
                    pg_sys::index_close(index, pg_sys::NoLock as _);
                    answer
                });
                pg_sys::relation_close(relation, pg_sys::NoLock as _);
                answer
            };
            of_table(self.table, self.expression).or_else(|| {
                let children = self
                    .has_children
                    .then(|| foreign(|| find_all_inheritors(self.table, LOCK, null_mut())))?;
                oids(children).skip(1).find_map(|child| {
                    let expression = pg_sys::copyObjectImpl(self.expression.cast()).cast::<Node>();
                    let var =
                        members::<pg_sys::Var>(pg_sys::pull_var_clause(expression, 0)).next()?;
                    (*var).varattno = pg_sys::get_attnum(
                        child,
                        pg_sys::get_attname(self.table, (*var).varattno, false),
                    );
                    of_table(child, expression)
                })
            })
        }
    }

    /// # Safety
    /// It must come from [`origins`], in the same planning.
    pub unsafe fn atoll_index(&self) -> Option<IndexedCast> {
        // SAFETY: an index on an expression has 0 for its key, and the expression first in its list.
        unsafe {
            self.find(|index, expression| {
                let is_on_expression = is_atoll((*(*index).rd_rel).relam)
                    && *(*(*index).rd_index).indkey.values.as_ptr() == 0;
                let key = members::<pg_sys::FuncExpr>(
                    is_on_expression.then(|| pg_sys::RelationGetIndexExpressions(index))?,
                )
                .next()?;
                (tag(key) == NodeTag::T_FuncExpr && symbol_of((*key).funcid)? == "from_postgis")
                    .then_some(())?;
                let is_cast = |node: *mut Node| {
                    pg_sys::equal(
                        node.cast(),
                        members::<Node>((*key).args)
                            .next()
                            .unwrap_or(null_mut())
                            .cast(),
                    )
                };
                let skips_geography = !is_cast(expression);
                (!skips_geography || geometry_within(expression).is_some_and(is_cast)).then(|| {
                    IndexedCast {
                        function: (*key).funcid,
                        skips_geography,
                    }
                })
            })
        }
    }

    /// Whether a GiST index has it as a key.
    ///
    /// # Safety
    /// As for [`Self::atoll_index`].
    pub unsafe fn has_gist_index(&self) -> bool {
        // SAFETY: an index has a key for each column.
        unsafe {
            let has_key = |index: pg_sys::Relation, expression: *mut Node| match tag(expression) {
                NodeTag::T_Var => (*(*index).rd_index)
                    .indkey
                    .values
                    .as_slice((*(*index).rd_index).indnkeyatts as usize)
                    .contains(&(*expression.cast::<pg_sys::Var>()).varattno),
                _ => pg_sys::list_member(
                    pg_sys::RelationGetIndexExpressions(index),
                    expression.cast(),
                ),
            };
            self.find(|index, expression| {
                ((*(*index).rd_rel).relam == pg_sys::GIST_AM_OID && has_key(index, expression))
                    .then_some(())
            })
            .is_some()
        }
    }

    /// Whether a partial index has as one of its conditions the call that `make` puts it in.
    ///
    /// # Safety
    /// As for [`Self::atoll_index`].
    pub unsafe fn is_in_predicate(&self, make: impl Fn(*mut Node) -> *mut Node) -> bool {
        // SAFETY: a predicate is a list of expressions.
        unsafe {
            let is_in = |index, expression| {
                let predicate = pg_sys::RelationGetIndexPredicate(index);
                (!predicate.is_null() && pg_sys::list_member(predicate, make(expression).cast()))
                    .then_some(())
            };
            self.find(is_in).is_some()
        }
    }
}

/// What PostGIS's cast from `geometry` to `geography` takes, if `node` is that cast.
///
/// # Safety
/// `node` must be an expression.
pub unsafe fn geometry_within(node: *mut Node) -> Option<*mut Node> {
    // SAFETY: it is read as a call only if it is tagged as one.
    unsafe {
        let call = (tag(node) == NodeTag::T_FuncExpr).then(|| &*node.cast::<pg_sys::FuncExpr>())?;
        let (source, mut cast) = (members::<Node>(call.args).next()?, pg_sys::InvalidOid);
        // A call with a modifier, as in geom::geography(Point), changes nothing that it lets pass.
        if pg_sys::exprType(source) == call.funcresulttype
            && pg_sys::exprIsLengthCoercion(node, null_mut())
        {
            return geometry_within(source);
        }
        pg_sys::find_coercion_pathway(
            call.funcresulttype,
            pg_sys::exprType(source),
            pg_sys::CoercionContext::COERCION_IMPLICIT,
            &mut cast,
        );
        (cast == call.funcid && pg_sys::exprType(source) != pg_sys::BYTEAOID).then_some(source)
    }
}
