//! The numbers by which an operator class names our operators.

use crate::query::Condition;
use crate::relate::Relation;

/// That of `geodetic @? atoll_condition`.
pub const STRATEGY_OF_ANY_CONDITION: u16 = 9;

/// The operators between two values, by strategy from 1.
const OPERATORS: [Condition; 8] = [
    Condition::BoxesOverlap,
    Condition::Relation(Relation::Intersects),
    Condition::Relation(Relation::Covers),
    Condition::Relation(Relation::CoveredBy),
    Condition::Relation(Relation::ContainsProperly),
    Condition::Relation(Relation::WithinProperly),
    Condition::Relation(Relation::Touches),
    Condition::Relation(Relation::Equals),
];

pub fn condition_of_strategy(strategy: u16) -> Option<Condition> {
    OPERATORS
        .get(usize::from(strategy).checked_sub(1)?)
        .copied()
}

pub fn strategy_of(condition: Condition) -> Option<u16> {
    (1..)
        .zip(OPERATORS)
        .find(|&(_, own)| own == condition)
        .map(|(strategy, _)| strategy)
}
