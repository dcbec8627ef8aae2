//! Planner support for the twins: whatever the planner could do with PostGIS's call, it still can.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, Node, NodeTag, Oid, PlannerInfo};
use pgrx::{IntoDatum, is_a};

use super::casts::{is_cast_of, keys_for};
use crate::pg::cache::postgis::Converter;
use crate::pg::catalog::{self, Extension};
use crate::pg::errors::OrRaise;
use crate::pg::nodes::{allocate, as_call, list_of, members, tag};
use crate::pg::plan::catalog::{constant, function_call, may_execute, operation, planners_call};
use crate::pg::plan::clause::{Clause, Question, known_value};
use crate::pg::plan::estimate::{Context, estimate_clause, has_statistics};
use crate::pg::plan::tables::{entries_read, needs_call_as_written};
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

/// PostGIS's own call again, where a plan depends on that. This is decided here because arguments have
/// been folded by now, and because it is asked again for each partition.
unsafe fn give_back(request: &pg_sys::SupportRequestSimplify) -> Option<*mut Node> {
    // SAFETY: all of it comes from the planner's request.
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
        (needs_call_as_written(root, theirs) && may_execute(request.root, twin.theirs()?))
            .then_some(theirs)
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
            let (number, _) = entries_read(root.as_ref()?, shape).next()?;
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
