//! The two parts into which the planner splits `ST_DWithin` and its like under row security.

use super::relations::test;
use crate::error::Result;
use crate::measure::{Metric, Reach};
use crate::pg::call::Call;
use crate::pg::query::condition::metres;
use crate::query::Condition;
use crate::relate::{Pattern, Relation};

/// NULL for a bad condition, whose error would show the argument.
fn test_if_sound(call: Call, condition: Result<Condition>) -> Result<Option<bool>> {
    condition
        .ok()
        .map(|condition| test(call, condition))
        .transpose()
}

sql_function! {
    fn atoll_checked_distance(call) {
        Reach::new(call.get(0), Metric::Sphere).map(|_| call.datum(0))
    }

    fn atoll_checked_pattern(call) {
        Pattern::parse(&call.word(0)).map(|_| call.datum(0))
    }

    fn atoll_checked_mask(call) {
        Relation::parse_mask(&call.word(0)).map(|_| call.datum(0))
    }

    fn atoll_leakproof_dwithin(call) {
        test_if_sound(call, Reach::new(call.get(2), metres(call.get(3))).map(Condition::Within))
    }

    fn atoll_leakproof_degrees(call) {
        test_if_sound(call, Reach::new(call.get(2), Metric::Degrees).map(Condition::Within))
    }

    fn atoll_leakproof_pattern(call) {
        let relation = Pattern::parse(&call.word(2)).map(Relation::Matches);
        test_if_sound(call, relation.map(Condition::Relation))
    }

    fn atoll_leakproof_mask(call) {
        test_if_sound(call, Relation::parse_mask(&call.word(2)).map(Condition::Relation))
    }
}
