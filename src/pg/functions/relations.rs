//! How two values relate, and whether one is valid.

use crate::error::Result;
use crate::pg::call::Call;
use crate::pg::query::condition::holds;
use crate::pg::query::tally::count;
use crate::pg::settings::method;
use crate::query::{self, Condition};
use crate::relate::{self, Pattern, Relation};

pub fn test(call: Call, condition: Condition) -> Result<bool> {
    holds(condition, &call.operand(0)?, &call.operand(1)?)
}

fn relate(call: Call, relation: Relation) -> Result<bool> {
    test(call, Condition::Relation(relation))
}

sql_function! {
    fn atoll_boxes_overlap(call) {
        test(call, Condition::BoxesOverlap)
    }
    fn atoll_intersects(call) {
        relate(call, Relation::Intersects)
    }
    fn atoll_disjoint(call) {
        relate(call, Relation::Disjoint)
    }
    fn atoll_covers(call) {
        relate(call, Relation::Covers)
    }
    fn atoll_covered_by(call) {
        relate(call, Relation::CoveredBy)
    }
    fn atoll_contains(call) {
        relate(call, Relation::Contains)
    }
    fn atoll_within(call) {
        relate(call, Relation::Within)
    }
    fn atoll_contains_properly(call) {
        relate(call, Relation::ContainsProperly)
    }
    fn atoll_within_properly(call) {
        relate(call, Relation::WithinProperly)
    }
    fn atoll_touches(call) {
        relate(call, Relation::Touches)
    }
    fn atoll_equals(call) {
        relate(call, Relation::Equals)
    }
    fn atoll_overlaps(call) {
        relate(call, Relation::Overlaps)
    }
    fn atoll_crosses(call) {
        relate(call, Relation::Crosses)
    }

    fn atoll_relate_pattern(call) {
        relate(call, Relation::Matches(Pattern::parse(&call.word(2))?))
    }

    fn atoll_relate_mask(call) {
        relate(call, Relation::parse_mask(&call.word(2))?)
    }

    fn atoll_relate_matrix(call) {
        Ok(query::matrix(&call.operand(0)?, &call.operand(1)?)?.to_string())
    }

    fn atoll_relation(call) {
        let (name, step) = query::relationship(&call.operand(0)?, &call.operand(1)?, method())?;
        count(step);
        Ok(name.name())
    }

    fn atoll_is_valid(call) {
        Ok(relate::first_flaw(call.geometry(0)?.view())?.is_none())
    }

    fn atoll_is_valid_reason(call) {
        let flaw = relate::first_flaw(call.geometry(0)?.view())?;
        Ok(flaw.map_or_else(|| "Valid Geometry".to_owned(), |flaw| flaw.to_string()))
    }
}
