//! Planner support for the twins: whatever the planner could do with PostGIS's call, it still can.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, List, Node, NodeTag, Oid, PlannerInfo};
use pgrx::{IntoDatum, is_a, pg_guard};

use super::casts::{is_cast_of, keys_for};
use super::origin::any_index;
use crate::pg::cache::postgis::Converter;
use crate::pg::catalog::{self, Extension};
use crate::pg::errors::OrRaise;
use crate::pg::nodes::{allocate, as_call, list_of, members, tag};
use crate::pg::plan::catalog::{constant, function_call, may_execute, operation, planners_call};
use crate::pg::plan::clause::{Clause, Question, known_value};
use crate::pg::plan::estimate::{Context, estimate_clause, has_statistics};
use crate::pg::query::strategy::STRATEGY_OF_ANY_CONDITION;
use crate::pg::query::twin::{Request, Twin};

sql_function! {
    fn atoll_geography_support(call) {
        let request = call.datum(0).cast_mut_ptr::<Node>();
        // SAFETY: the planner passes a request, whose tag says which kind.
        let answer = unsafe {
            match tag(request) {
                NodeTag::T_SupportRequestSimplify => give_back(&*request.cast()),
                NodeTag::T_SupportRequestSelectivity => selectivity(&mut *request.cast()).map(|()| request),
                NodeTag::T_SupportRequestIndexCondition => index_condition(&mut *request.cast()),
                _ => None,
            }
        };
        // A null pointer, not an SQL NULL, says that there is no answer.
        Ok(Datum::from(answer.unwrap_or(null_mut())))
    }
}

/// Passes a request on to the support function of PostGIS's function.
unsafe fn ask_postgis<T>(theirs: Oid, request: &mut T) -> Option<*mut Node> {
    // SAFETY: a support function takes a request, and gives a node or a null pointer.
    unsafe {
        let support =
            Some(pg_sys::get_func_support(theirs)).filter(|&own| own != pg_sys::InvalidOid)?;
        let request = std::ptr::from_mut(request).into();
        let answer = pg_sys::OidFunctionCall1Coll(support, pg_sys::InvalidOid, request);
        (!answer.is_null()).then(|| answer.cast_mut_ptr())
    }
}

/// PostGIS's own call again, where a plan depends on that: a foreign server can run it, and an
/// index or a partition key that is defined by it holds PostGIS's answers. This is decided here
/// because arguments have been folded by now, and because it is asked again for each partition.
unsafe fn give_back(request: &pg_sys::SupportRequestSimplify) -> Option<*mut Node> {
    // SAFETY: all of it comes from the planner, which has locked each table of its range table.
    unsafe {
        let (root, call) = (request.root.as_ref()?, &*request.fcall);
        let twin = Twin::of_ours(call.funcid)?;
        let arguments: Vec<_> = members::<Node>(call.args).collect();
        let theirs = match twin {
            Twin::Distance => operation(
                Extension::Postgis.operator(c"<->", [catalog::geography()?; 2])?,
                call.funcresulttype,
                arguments.try_into().ok()?,
            ),
            _ => function_call(twin.theirs()?, arguments),
        };
        let needs_theirs = |number: i32| {
            let mut entries = members::<pg_sys::RangeTblEntry>((*root.parse).rtable);
            let entry = entries.nth(number as usize - 1).map(|entry| &*entry);
            let table = entry.filter(|entry| entry.rtekind == pg_sys::RTEKind::RTE_RELATION);
            table.is_some_and(|table| {
                table.relkind as u8 == pg_sys::RELKIND_FOREIGN_TABLE
                    || is_part_of_table(theirs, number, table.relid)
            })
        };
        let mut tables = tables_in(theirs);
        tables.dedup();
        (tables.into_iter().any(needs_theirs) && may_execute(request.root, twin.theirs()?))
            .then_some(theirs)
    }
}

/// The numbers of the relations whose columns an expression reads.
unsafe fn tables_in(expression: *mut Node) -> Vec<i32> {
    // SAFETY: a node is read as a variable only if it is tagged as one.
    unsafe {
        members::<pg_sys::Var>(pg_sys::pull_vars_of_level(expression, 0))
            .filter(|&var| tag(var) == NodeTag::T_Var)
            .map(|var| (*var).varno)
            .collect()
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

unsafe fn selectivity(request: &mut pg_sys::SupportRequestSelectivity) -> Option<()> {
    let twin = Twin::of_ours(request.funcid)?;
    // SAFETY: all of it comes from the planner's request.
    unsafe {
        let arguments: Vec<_> = members(request.args).take(twin.arity()).collect();
        request.selectivity = match as_our_clause(request.root, twin, arguments.clone()) {
            Some(clause) => estimate_clause(&Context::of(request), &clause),
            None => {
                let (funcid, args) = (twin.theirs()?, list_of(arguments));
                let mut theirs = pg_sys::SupportRequestSelectivity {
                    funcid,
                    args,
                    ..*request
                };
                ask_postgis(funcid, &mut theirs)?;
                theirs.selectivity
            }
        };
        Some(())
    }
}

/// The same call on `geodetic`, for estimates only. `None` if PostGIS knows more about it.
unsafe fn as_our_clause(
    root: *mut PlannerInfo,
    twin: Twin,
    mut arguments: Vec<*mut Node>,
) -> Option<Clause> {
    let (geodetic, ours) = (catalog::geodetic()?, twin.ours()?);
    // SAFETY: the arguments are those of a twin's call that the planner `root` is working on.
    unsafe {
        let shapes = [arguments[0], arguments[1]];
        let keys = shapes.map(|shape| {
            let number = *tables_in(shape).first()?;
            let is_planned = number < root.as_ref()?.simple_rel_array_size;
            let rel = is_planned.then(|| *(*root).simple_rel_array.add(number as usize))?;
            let mut keys = keys_for(rel.as_mut()?, shape).map(|(_, key)| key);
            keys.find(|&key| has_statistics(root, key))
        });
        keys[0].or(keys[1])?;
        for side in 0..2 {
            let window = || {
                let shape = known_value(root, shapes[side])?;
                Converter::for_argument_of(ours).accept(shape).or_raise()
            };
            let known = keys[side].or_else(|| Some(constant(geodetic, Some(window()?))));
            // PostGIS's estimate takes no account of a distance.
            arguments[side] =
                known.or_else(|| (twin == Twin::DWithin).then(|| constant(geodetic, None)))?;
        }
    }
    let question = match twin {
        Twin::DWithin => Question::Metres,
        _ => Question::Fixed(Request::of(twin).condition()?),
    };
    Some(Clause {
        question,
        arguments,
    })
}

/// While [`super::paths`] offers our indexes, a call has their keys as further arguments, so that
/// the planner asks about them. At any other time it is PostGIS's indexes that match.
unsafe fn index_condition(request: &mut pg_sys::SupportRequestIndexCondition) -> Option<*mut Node> {
    let twin = Twin::of_ours(request.funcid)?;
    // SAFETY: all of it comes from the planner's request.
    unsafe {
        let arguments: Vec<_> = members(as_call(request.node)?.1).collect();
        if arguments.len() > twin.arity() {
            let (arguments, keys) = arguments.split_at(twin.arity());
            let key = *keys.get((request.indexarg as usize).checked_sub(twin.arity())?)?;
            return exact_condition(request, twin, arguments, key);
        }
        is_a(request.node, NodeTag::T_FuncExpr).then_some(())?;
        let funcid = twin.theirs()?;
        let node = allocate(&[pg_sys::FuncExpr {
            funcid,
            ..*request.node.cast()
        }])
        .cast();
        // Its conditions are on boxes, and leave the last word to the call.
        ask_postgis(
            funcid,
            &mut pg_sys::SupportRequestIndexCondition {
                funcid,
                node,
                ..*request
            },
        )
    }
}

/// The function that makes the right side of [`exact_condition`].
pub fn condition_maker() -> Option<Oid> {
    use pg_sys::{BOOLOID, FLOAT8OID, TEXTOID};
    let types = [catalog::geography()?, TEXTOID, BOOLOID, FLOAT8OID, BOOLOID];
    Extension::Companion.function(c"atoll_geography_condition", &types)
}

/// `key @? atoll_geography_condition(…)`, which holds exactly where the twin does.
unsafe fn exact_condition(
    request: &mut pg_sys::SupportRequestIndexCondition,
    twin: Twin,
    arguments: &[*mut Node],
    key: *mut Node,
) -> Option<*mut Node> {
    // SAFETY: all of it comes from the planner's request, and new nodes are made by its own means.
    unsafe {
        let is_fixed =
            |other| pg_sys::is_pseudo_constant_for_index(request.root, other, request.index);
        let side = (0..2).find(|&side| is_cast_of(key, arguments[side]))?;
        let (shape, further) = (arguments[1 - side], &arguments[2..]);
        if !(catalog::is_atoll((*request.index).relam)
            && is_fixed(shape)
            && further.iter().copied().all(is_fixed))
        {
            return None;
        }
        let flag = |value: bool| constant(pg_sys::BOOLOID, value.into_datum());
        let name = constant(pg_sys::TEXTOID, twin.names()[0].to_bytes().into_datum());
        let [metres, use_spheroid] = further.try_into().unwrap_or_else(|_| {
            [
                constant(pg_sys::FLOAT8OID, 0.0_f64.into_datum()),
                flag(false),
            ]
        });
        let operand = planners_call(
            condition_maker()?,
            [shape, name, flag(side == 1), metres, use_spheroid],
        );
        let (left, right) = (pg_sys::exprType(key), pg_sys::exprType(operand));
        let operator = pg_sys::get_opfamily_member(
            request.opfamily,
            left,
            right,
            STRATEGY_OF_ANY_CONDITION as i16,
        );
        request.lossy = false;
        (operator != pg_sys::InvalidOid)
            .then(|| list_of([operation(operator, pg_sys::BOOLOID, [key, operand])]).cast())
    }
}
