//! Planner support: a call of one of our functions becomes an exact index condition.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, Node, NodeTag};
use pgrx::{IntoDatum, is_a};

use super::catalog::{constant, function_call, may_execute, operation};
use super::clause::{Clause, Question, known_value};
use super::estimate::{Context, estimate_clause, share_of_near_pairs};
use super::security::split_call;
use crate::pg::catalog::{Extension, is_atoll, symbol_of};
use crate::pg::nodes::{as_call, list_of, members};
use crate::pg::query::condition::{PLANNERS_CALL, name_of_relation};
use crate::pg::query::strategy::{STRATEGY_OF_ANY_CONDITION, strategy_of};
use crate::pg::value::stored_size;
use crate::query::Condition;
use crate::relate::Relation;

sql_function! {
    fn atoll_planner_support(call) {
        let request = call.datum(0).cast_mut_ptr::<Node>();
        // SAFETY: the planner passes a request, whose tag says which kind.
        let answer = unsafe {
            if is_a(request, NodeTag::T_SupportRequestIndexCondition) {
                index_condition(&mut *request.cast()).map(|list| list.cast())
            } else if is_a(request, NodeTag::T_SupportRequestSelectivity) {
                selectivity(&mut *request.cast()).map(|()| request)
            } else if is_a(request, NodeTag::T_SupportRequestSimplify) {
                distance_as_operator(&*request.cast()).or_else(|| split_call(&*request.cast()))
            } else {
                None
            }
        };
        // A null pointer, not an SQL NULL, says that there is no answer.
        Ok(pg_sys::Datum::from(answer.unwrap_or(null_mut())))
    }
}

unsafe fn selectivity(request: &mut pg_sys::SupportRequestSelectivity) -> Option<()> {
    let context = Context::of(request);
    // SAFETY: all of it comes from the planner's request.
    request.selectivity =
        unsafe { estimate_clause(&context, &Clause::new(request.funcid, request.args)?) };
    Some(())
}

unsafe fn index_condition(
    request: &mut pg_sys::SupportRequestIndexCondition,
) -> Option<*mut pg_sys::List> {
    // SAFETY: all of it comes from the planner's request, and new nodes are made by its own means.
    unsafe {
        let clause = Clause::new(request.funcid, as_call(request.node)?.1)?;
        let position = usize::try_from(request.indexarg)
            .ok()
            .filter(|&position| position < 2)?;
        let mut others = clause.arguments.clone();
        let column = others.remove(position);
        let is_fixed = |&other: &*mut Node| {
            pg_sys::is_pseudo_constant_for_index(request.root, other, request.index)
        };
        // The index would answer a condition like `disjoint` too, but by reading all of itself.
        let is_selective = clause
            .condition(null_mut())
            .is_none_or(|known| known.needs_nearness());
        if !(is_atoll((*request.index).relam) && is_selective && others.iter().all(is_fixed)) {
            return None;
        }
        let geodetic = pg_sys::getBaseType(pg_sys::exprType(column));
        let (strategy, operand) = operand(&clause, position == 1, others, geodetic)?;
        let operand = match strategy {
            STRATEGY_OF_ANY_CONDITION => runnable(request.root, operand.cast())?,
            _ => operand,
        };
        let condition = operator_call(request.root, request.opfamily, strategy, [column, operand])?;
        request.lossy = false;
        Some(list_of([condition]))
    }
}

/// A call of `atoll_make_condition` in a form that this role may run.
///
/// It is left for the scan to make, unless it is a small constant: a copy of a large shape in the
/// plan would be one copy for each partition.
unsafe fn runnable(
    root: *mut pg_sys::PlannerInfo,
    call: *mut pg_sys::FuncExpr,
) -> Option<*mut Node> {
    const SMALL_BYTES: usize = 2048;
    // SAFETY: the call is new, has two or three arguments, and is strict.
    unsafe {
        let values: Option<Vec<_>> = members((*call).args)
            .map(|argument| known_value(null_mut(), argument))
            .collect();
        let is_allowed = may_execute(root, (*call).funcid);
        let Some(values) =
            values.filter(|values| !is_allowed || stored_size(values[0]) <= SMALL_BYTES)
        else {
            (*call).funcformat = PLANNERS_CALL;
            return is_allowed.then_some(call.cast());
        };
        let (function, none) = ((*call).funcid, pg_sys::InvalidOid);
        let condition = match values[..] {
            [shape, test] => pg_sys::OidFunctionCall2Coll(function, none, shape, test),
            _ => pg_sys::OidFunctionCall3Coll(function, none, values[0], values[1], values[2]),
        };
        Some(constant((*call).funcresulttype, Some(condition)))
    }
}

/// `ST_Distance` as the operator that gives the same, by which an index can order its rows.
unsafe fn distance_as_operator(request: &pg_sys::SupportRequestSimplify) -> Option<*mut Node> {
    // SAFETY: the call is the planner's, with its defaults filled in.
    unsafe {
        let call = &*request.fcall;
        symbol_of(call.funcid).filter(|symbol| symbol == "distance")?;
        let [a, b, use_spheroid] = members::<Node>(call.args).collect::<Vec<_>>()[..] else {
            return None;
        };
        let name = if known_value(null_mut(), use_spheroid)?.value() != 0 {
            c"<~>"
        } else {
            c"<->"
        };
        let geodetic = pg_sys::getBaseType(pg_sys::exprType(a));
        let operator = Extension::Atoll.operator(name, [geodetic; 2])?;
        let is_allowed = [call.funcid, pg_sys::get_opcode(operator)]
            .into_iter()
            .all(|function| may_execute(request.root, function));
        is_allowed.then(|| operation(operator, call.funcresulttype, [a, b]))
    }
}

/// `None` if the role may not execute the operator, as the executor demands even of an index scan.
unsafe fn operator_call(
    root: *mut pg_sys::PlannerInfo,
    family: pg_sys::Oid,
    strategy: u16,
    sides: [*mut Node; 2],
) -> Option<*mut pg_sys::Expr> {
    let none = pg_sys::InvalidOid;
    // SAFETY: the sides are expressions, and the new node is made by the planner's own means.
    unsafe {
        let [left, right] = sides.map(|side| pg_sys::getBaseType(pg_sys::exprType(side)));
        let operator = pg_sys::get_opfamily_member(family, left, right, strategy as i16);
        (operator != none && may_execute(root, pg_sys::get_opcode(operator)))
            .then(|| operation(operator, pg_sys::BOOLOID, sides).cast())
    }
}

/// If `clause` is a relation that pruning can only refute, between two analysed columns: the `&&`
/// that it implies, and the share of pairs that may meet that.
///
/// # Safety
/// `exact` must be the index condition that the planner `root` has made of `clause`.
pub unsafe fn box_condition(
    root: *mut pg_sys::PlannerInfo,
    clause: *mut Node,
    exact: *mut pg_sys::OpExpr,
    family: pg_sys::Oid,
) -> Option<(*mut pg_sys::Expr, f64)> {
    use Relation::{Crosses, Overlaps, Touches};
    // SAFETY: each node is read as what its tag says, and an index condition has the column first.
    unsafe {
        let (function, arguments) = as_call(clause)?;
        let clause = Clause::new(function, arguments)?;
        let Question::Fixed(Condition::Relation(Touches | Overlaps | Crosses)) = clause.question
        else {
            return None;
        };
        let column = members::<Node>((*exact).args).next()?;
        let mut sides = clause.arguments.into_iter();
        let sides = [
            column,
            sides.find(|&side| !pg_sys::equal(side.cast(), column.cast()))?,
        ];
        let share = share_of_near_pairs(root, sides)?;
        let strategy = strategy_of(Condition::BoxesOverlap)?;
        Some((operator_call(root, family, strategy, sides)?, share))
    }
}

/// The strategy and right operand that ask the same with the column on the left. `others` are the
/// clause's arguments but for the column.
unsafe fn operand(
    clause: &Clause,
    is_reversed: bool,
    mut others: Vec<*mut Node>,
    geodetic: pg_sys::Oid,
) -> Option<(u16, *mut Node)> {
    let test = match (clause.question, is_reversed) {
        (Question::Fixed(condition), _) => {
            let condition = if is_reversed {
                condition.reversed()
            } else {
                condition
            };
            match (strategy_of(condition), condition) {
                (Some(strategy), _) => return Some((strategy, others[0])),
                (None, Condition::Relation(relation)) => Some(name_of_relation(relation)?),
                (None, _) => return None,
            }
        }
        (Question::Pattern, false) => Some("pattern"),
        (Question::Pattern, true) => Some("reversed_pattern"),
        (Question::Mask, false) => Some("mask"),
        (Question::Mask, true) => Some("reversed_mask"),
        (Question::Metres | Question::Degrees, _) => None,
    };
    // SAFETY: `others` are expressions, and new nodes are made by the server's own means.
    unsafe {
        if let Some(test) = test {
            others.insert(1, constant(pg_sys::TEXTOID, test.into_datum()));
        }
        let mut types: Vec<_> = others
            .iter()
            .map(|&node| pg_sys::getBaseType(pg_sys::exprType(node)))
            .collect();
        types[0] = geodetic;
        let constructor = Extension::Atoll.function(c"atoll_make_condition", &types)?;
        Some((
            STRATEGY_OF_ANY_CONDITION,
            function_call(constructor, others),
        ))
    }
}
