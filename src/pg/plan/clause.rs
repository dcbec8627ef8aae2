//! Recognising our conditions in the planner's expressions.

use pgrx::{FromDatum, pg_sys};

use crate::measure::Metric;
use crate::pg::catalog::symbol_of;
use crate::pg::errors::{foreign, unwrapped};
use crate::pg::nodes::{as_call, members};
use crate::pg::query::condition::{Test, metres, named_relation, word};
use crate::query::Condition;

/// What a function asks of its first two arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Fixed(Condition),
    Pattern,
    Mask,
    Metres,
    Degrees,
}

/// A call of one of our functions, or of the function behind one of our operators.
pub struct Clause {
    pub question: Question,
    /// The two values, and then any further arguments.
    pub arguments: Vec<*mut pg_sys::Node>,
}

/// The value of an expression, if the planner can tell it and it is not NULL. With no `root`,
/// only a constant will do.
///
/// # Safety
/// `node` must be an expression, and `root` null or the planner's state.
pub unsafe fn known_value(
    root: *mut pg_sys::PlannerInfo,
    node: *mut pg_sys::Node,
) -> Option<pg_sys::Datum> {
    // SAFETY: the node is read as a constant only if it is tagged as one.
    unsafe {
        let node = if root.is_null() {
            node
        } else {
            foreign(|| unwrapped::estimate_expression_value(root, node))
        };
        let constant =
            pgrx::is_a(node, pg_sys::NodeTag::T_Const).then(|| &*node.cast::<pg_sys::Const>())?;
        (!constant.constisnull).then_some(constant.constvalue)
    }
}

/// Whether `function` is the one behind `@?`.
pub fn takes_any_condition(function: pg_sys::Oid) -> bool {
    symbol_of(function).is_some_and(|symbol| symbol == "meets_condition")
}

/// What `atoll_checked_distance` or its like takes, if `node` is a call of that.
unsafe fn checked_argument(node: *mut pg_sys::Node) -> Option<*mut pg_sys::Node> {
    // SAFETY: the caller passes an expression.
    unsafe {
        let (function, arguments) = as_call(node)?;
        members(arguments)
            .next()
            .filter(|_| symbol_of(function).is_some_and(|own| own.starts_with("checked_")))
    }
}

impl Clause {
    /// `None` for any other function: anyone may name our estimators for an operator of their own.
    ///
    /// # Safety
    /// `arguments` must be those of a call of `function`.
    pub unsafe fn new(function: pg_sys::Oid, arguments: *mut pg_sys::List) -> Option<Self> {
        let symbol = symbol_of(function)?;
        let (question, count) = match symbol.as_str() {
            "boxes_overlap" => (Question::Fixed(Condition::BoxesOverlap), 2),
            "relate_pattern" | "leakproof_pattern" => (Question::Pattern, 3),
            "relate_mask" | "leakproof_mask" => (Question::Mask, 3),
            "within_metres" | "leakproof_dwithin" => (Question::Metres, 4),
            "within_degrees" | "leakproof_degrees" => (Question::Degrees, 3),
            name => (
                Question::Fixed(Condition::Relation(named_relation(name)?)),
                2,
            ),
        };
        // SAFETY: the caller vouches for the list.
        let arguments: Vec<_> = unsafe { members(arguments) }.collect();
        let mut clause = (arguments.len() == count).then_some(Self {
            question,
            arguments,
        })?;
        if symbol.starts_with("leakproof_") {
            // Whoever uses a clause raises an error for a bad third argument, and shows it. So
            // that must be a sound constant, or one that the query was going to check.
            // SAFETY: the arguments are expressions.
            unsafe {
                match checked_argument(clause.arguments[2]) {
                    Some(argument) => clause.arguments[2] = argument,
                    None => _ = clause.condition(std::ptr::null_mut())?,
                }
            }
        }
        Some(clause)
    }

    /// The condition, if its further arguments are known and sound.
    ///
    /// # Safety
    /// As for [`known_value`].
    pub unsafe fn condition(&self, root: *mut pg_sys::PlannerInfo) -> Option<Condition> {
        // SAFETY: each argument has the type that the install script declares for the function.
        let test = unsafe {
            let value = |position: usize| known_value(root, self.arguments[position]);
            let text = || Some(word(value(2)?));
            let number = || f64::from_datum(value(2)?, false);
            match self.question {
                Question::Fixed(condition) => return Some(condition),
                Question::Pattern => Test::with_text("pattern", &text()?),
                Question::Mask => Test::with_text("mask", &text()?),
                Question::Metres => {
                    let use_spheroid = value(3).and_then(|datum| bool::from_datum(datum, false));
                    Test::within(number()?, metres(use_spheroid.unwrap_or(true)))
                }
                Question::Degrees => Test::within(number()?, Metric::Degrees),
            }
        };
        test.condition().ok()
    }
}
