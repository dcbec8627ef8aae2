//! Planner support: a call of one of our functions becomes an exact index condition.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, Node, NodeTag};
use pgrx::{IntoDatum, is_a};

use super::clause::{Clause, Question, STRATEGY_OF_ANY_CONDITION, is_atoll, strategy_of};
use super::estimate::{Context, estimate_clause, share_of_near_pairs};
use crate::pg::nodes::{list_of, members, tag};
use crate::pg::query::condition::name_of_relation;
use crate::prune::Condition;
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
            } else {
                None
            }
        };
        // A null pointer, not an SQL NULL, says that there is no answer.
        Ok(pg_sys::Datum::from(answer.unwrap_or(null_mut())))
    }
}

unsafe fn selectivity(request: &mut pg_sys::SupportRequestSelectivity) -> Option<()> {
    let context = Context {
        root: request.root,
        join: if request.is_join {
            request.sjinfo
        } else {
            null_mut()
        },
    };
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
        let arguments = match is_a(request.node, NodeTag::T_FuncExpr) {
            true => (*request.node.cast::<pg_sys::FuncExpr>()).args,
            false => (*request.node.cast::<pg_sys::OpExpr>()).args,
        };
        let clause = Clause::new(request.funcid, arguments)?;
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
        let operand = pg_sys::eval_const_expressions(request.root, operand);
        let condition = operator_call(request.opfamily, strategy, [column, operand])?;
        request.lossy = false;
        Some(list_of([condition]))
    }
}

unsafe fn operator_call(
    family: pg_sys::Oid,
    strategy: u16,
    sides: [*mut Node; 2],
) -> Option<*mut pg_sys::Expr> {
    let none = pg_sys::InvalidOid;
    // SAFETY: the sides are expressions, and the new node is made by the planner's own means.
    unsafe {
        let [left, right] = sides.map(|side| pg_sys::getBaseType(pg_sys::exprType(side)));
        let operator = pg_sys::get_opfamily_member(family, left, right, strategy as i16);
        (operator != none).then(|| {
            let [left, right] = sides.map(<*mut Node>::cast);
            let call =
                pg_sys::make_opclause(operator, pg_sys::BOOLOID, false, left, right, none, none);
            pg_sys::set_opfuncid(call.cast());
            call
        })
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
        let clause = match tag(clause) {
            NodeTag::T_FuncExpr => {
                let call = &*clause.cast::<pg_sys::FuncExpr>();
                Clause::new(call.funcid, call.args)?
            }
            NodeTag::T_OpExpr => {
                let call = &*clause.cast::<pg_sys::OpExpr>();
                Clause::new(pg_sys::get_opcode(call.opno), call.args)?
            }
            _ => return None,
        };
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
        Some((operator_call(family, strategy, sides)?, share))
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
    let none = pg_sys::InvalidOid;
    // SAFETY: `others` are expressions, and new nodes are made by the server's own means.
    unsafe {
        if let Some(test) = test {
            let text = pg_sys::makeConst(
                pg_sys::TEXTOID,
                -1,
                none,
                -1,
                test.into_datum()?,
                false,
                false,
            );
            others.insert(1, text.cast());
        }
        let mut types: Vec<_> = others
            .iter()
            .map(|&node| pg_sys::getBaseType(pg_sys::exprType(node)))
            .collect();
        types[0] = geodetic;
        let constructor = constructor(pg_sys::get_func_namespace(clause.function), &types)?;
        let explicit = pg_sys::CoercionForm::COERCE_EXPLICIT_CALL;
        let result = pg_sys::get_func_rettype(constructor);
        let call = pg_sys::makeFuncExpr(constructor, result, list_of(others), none, none, explicit);
        Some((STRATEGY_OF_ANY_CONDITION, call.cast()))
    }
}

/// Found in the catalog directly, since the user may have no right to look into our schema.
fn constructor(schema: pg_sys::Oid, types: &[pg_sys::Oid]) -> Option<pg_sys::Oid> {
    // SAFETY: the keys are a name, an `oidvector` and an OID, as that cache expects.
    let function = unsafe {
        pg_sys::GetSysCacheOid(
            pg_sys::SysCacheIdentifier::PROCNAMEARGSNSP as _,
            pg_sys::Anum_pg_proc_oid as i16,
            c"atoll_make_condition".as_ptr().into(),
            pg_sys::buildoidvector(types.as_ptr(), types.len() as i32).into(),
            schema.into(),
            0_usize.into(),
        )
    };
    (function != pg_sys::InvalidOid).then_some(function)
}
