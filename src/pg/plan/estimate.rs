//! Restriction and join estimators, for the operators and the functions alike.

use std::ptr::null_mut;
use std::rc::Rc;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{self, Node};

use super::analyze;
use super::clause::{Clause, known_value, takes_any_condition};
use super::security::is_inside_barrier;
use crate::error::Result;
use crate::pg::cache::operand::Argument;
use crate::pg::call::Call;
use crate::pg::errors::OrRaise;
use crate::pg::nodes::members;
use crate::pg::query::condition::{is_planners_call, with_decoded};
use crate::pg::query::twin::Referral;
use crate::query::{Condition, Operand, Summary};

/// For a window that is not known until the query runs: small enough to choose the index.
const UNKNOWN_WINDOW: f64 = 0.001;
const UNKNOWN_JOIN: f64 = 0.0001;

pub struct Context {
    pub root: *mut pg_sys::PlannerInfo,
    /// Null for a restriction.
    pub join: *mut pg_sys::SpecialJoinInfo,
}

struct Column {
    summary: Option<Rc<Summary>>,
    relation: *mut pg_sys::RelOptInfo,
}

sql_function! {
    fn atoll_restriction_selectivity(call) {
        // SAFETY: the planner calls this as a restriction estimator.
        unsafe { estimate_operator(call, null_mut()) }
    }

    fn atoll_join_selectivity(call) {
        // SAFETY: a join estimator's fifth argument describes the join.
        unsafe { estimate_operator(call, call.datum(4).cast_mut_ptr()) }
    }
}

/// # Safety
/// The call's first three arguments must be the planner's state, an operator and its arguments.
unsafe fn estimate_operator(call: Call, join: *mut pg_sys::SpecialJoinInfo) -> Result<f64> {
    let (root, arguments) = (call.datum(0).cast_mut_ptr(), call.datum(2).cast_mut_ptr());
    let context = Context { root, join };
    // SAFETY: arguments are read as ours only once the operator's function is known to be ours.
    unsafe {
        let function = pg_sys::get_opcode(call.get(1));
        if let Some(clause) = Clause::new(function, arguments) {
            return Ok(estimate_clause(&context, &clause));
        }
        if let [row, operand] = members::<Node>(arguments).collect::<Vec<_>>()[..]
            && takes_any_condition(function)
            && let Some(summary) = column(root, row).summary
            && let Some(operand) = known_condition(root, operand)
        {
            if Referral::read(operand)?.is_some() {
                return Ok(context.fallback());
            }
            return with_decoded(operand, |condition, window| {
                share(&summary, condition.reversed(), window)
            });
        }
    }
    Ok(context.fallback())
}

/// Folding the planner's own call that makes a condition would copy its shape, once for each
/// partition. Called as it stands, it only points to the shape.
unsafe fn known_condition(
    root: *mut pg_sys::PlannerInfo,
    operand: *mut Node,
) -> Option<pg_sys::Datum> {
    // SAFETY: the node is read as what its tag says, and that call is strict.
    unsafe {
        let call = operand.cast::<pg_sys::FuncExpr>();
        if !is_planners_call(operand) {
            return known_value(root, operand);
        }
        let values: Option<Vec<_>> = members((*call).args)
            .map(|argument| known_value(root, argument))
            .collect();
        let (mut function, none) = (pg_sys::FmgrInfo::default(), pg_sys::InvalidOid);
        pg_sys::fmgr_info((*call).funcid, &mut function);
        function.fn_expr = operand;
        match values?[..] {
            [shape, test] => Some(pg_sys::FunctionCall2Coll(&mut function, none, shape, test)),
            [shape, test, more] => Some(pg_sys::FunctionCall3Coll(
                &mut function,
                none,
                shape,
                test,
                more,
            )),
            [shape, test, is_reversed, metres, use_spheroid] => Some(pg_sys::FunctionCall5Coll(
                &mut function,
                none,
                shape,
                test,
                is_reversed,
                metres,
                use_spheroid,
            )),
            _ => None,
        }
    }
}

fn share(summary: &Summary, condition: Condition, window: &dyn Operand) -> Result<f64> {
    Ok(summary
        .share_matching(&condition, &*window.window()?)
        .clamp(0.0, 1.0))
}

/// # Safety
/// The context and the clause must come from the planner.
pub unsafe fn estimate_clause(context: &Context, clause: &Clause) -> f64 {
    let (root, sides) = (context.root, [clause.arguments[0], clause.arguments[1]]);
    // SAFETY: the first two arguments of each of our clauses are `geodetic`.
    unsafe {
        let Some(condition) = clause.condition(root) else {
            return context.fallback();
        };
        let [a, b] = sides.map(|side| column(root, side));
        let from_window = |window: *mut Node, rows: &Column, condition| {
            let summary = rows.summary.as_ref()?;
            let window = Argument::new(known_value(root, window)?).or_raise();
            Some(share(summary, condition, &window).or_raise())
        };
        if let Some(share) = from_window(sides[0], &b, condition)
            .or_else(|| from_window(sides[1], &a, condition.reversed()))
        {
            return share;
        }
        let share = match (&a.summary, &b.summary) {
            // Two columns of one row are seldom independent.
            _ if a.relation == b.relation => None,
            (Some(a), Some(b)) => Some(a.share_of_pairs(b, &condition)),
            // A distance from an unknown place: suppose that it is like one of the rows.
            (Some(rows), None) | (None, Some(rows)) if condition.reach().is_some() => {
                Some(rows.share_of_pairs(rows, &condition))
            }
            _ => None,
        };
        let fallback = if condition.needs_nearness() {
            context.fallback()
        } else {
            1.0 - context.fallback()
        };
        context
            .for_join_type(share.unwrap_or(fallback), [a, b])
            .clamp(0.0, 1.0)
    }
}

/// The share of pairs whose boxes meet, if both sides have statistics.
///
/// # Safety
/// The sides must be `geodetic` expressions of the planner `root`.
pub unsafe fn share_of_near_pairs(
    root: *mut pg_sys::PlannerInfo,
    sides: [*mut Node; 2],
) -> Option<f64> {
    // SAFETY: the caller vouches for all three.
    let [a, b] = sides.map(|side| unsafe { column(root, side) }.summary);
    Some(a?.share_of_pairs(&*b?, &Condition::BoxesOverlap))
}

/// Whether ANALYZE has looked at a `geodetic` expression, and this role may know what it found.
///
/// # Safety
/// It must be an expression of the planner `root`.
pub unsafe fn has_statistics(root: *mut pg_sys::PlannerInfo, expression: *mut Node) -> bool {
    // SAFETY: the caller vouches for both.
    unsafe { column(root, expression) }.summary.is_some()
}

impl Context {
    pub fn of(request: &pg_sys::SupportRequestSelectivity) -> Self {
        let join = if request.is_join {
            request.sjinfo
        } else {
            null_mut()
        };
        Self {
            root: request.root,
            join,
        }
    }

    fn fallback(&self) -> f64 {
        if self.join.is_null() {
            UNKNOWN_WINDOW
        } else {
            UNKNOWN_JOIN
        }
    }

    /// A semi-join or anti-join wants the share of outer rows that have any match.
    unsafe fn for_join_type(&self, share_of_pairs: f64, columns: [Column; 2]) -> f64 {
        use pg_sys::JoinType::{JOIN_ANTI, JOIN_SEMI};
        // SAFETY: the pointers are null or the planner's.
        let inner_rows = unsafe {
            let join = self
                .join
                .as_ref()
                .filter(|join| matches!(join.jointype, JOIN_SEMI | JOIN_ANTI));
            join.and_then(|join| {
                let mut relations = columns.iter().filter_map(|column| column.relation.as_ref());
                Some(
                    relations
                        .find(|own| pg_sys::bms_is_subset(own.relids, join.syn_righthand))?
                        .rows,
                )
            })
        };
        inner_rows.map_or(share_of_pairs, |rows| -libm::expm1(-share_of_pairs * rows))
    }
}

unsafe fn column(root: *mut pg_sys::PlannerInfo, expression: *mut Node) -> Column {
    let mut variable = pg_sys::VariableStatData::default();
    // SAFETY: the statistics row is released as the server says, after its summary is copied out.
    unsafe {
        pg_sys::examine_variable(root, expression, 0, &mut variable);
        // An estimate would tell where rows lie that the user may not see.
        let summary = analyze::summary(variable.statsTuple)
            .filter(|_| variable.acl_ok && !is_inside_barrier(root));
        if let Some(release) = variable.freefunc.filter(|_| !variable.statsTuple.is_null()) {
            pg_guard_ffi_boundary(|| release(variable.statsTuple));
        }
        Column {
            summary,
            relation: variable.rel,
        }
    }
}
