//! Lets a join's other filters run before the exact step, as `a.id < b.id` should in a self-join.
//!
//! An exact index condition is tested before any filter. That is best when pruning settles rows.
//! But it never accepts one as touching, overlapping or crossing, and among a few neighbours it has
//! little to reject. There the index is asked only for `&&`, and the relation becomes a filter.

use pgrx::pg_sys::{self, IndexClause, IndexPath, NodeTag, Path, PlannerInfo, RestrictInfo};

use super::clause::{Clause, Question};
use super::support::box_condition;
use crate::pg::index::shape_key;
use crate::pg::nodes::{allocate, list_of, members};
use crate::query::Condition;
use crate::relate::Relation;

/// How many rows' boxes may meet each outer row's, on average.
pub const FEW_NEIGHBOURS: f64 = 32.0;

/// Whether pruning can rule rows out for this clause, but accept none.
pub fn is_only_refuted(clause: &Clause) -> bool {
    use Relation::{Crosses, Overlaps, Touches};
    matches!(
        clause.question,
        Question::Fixed(Condition::Relation(Touches | Overlaps | Crosses))
    )
}

/// A changed copy of `path`, if it is such a scan. A bitmap path may share the original.
///
/// # Safety
/// `path` must be a live path of the planner `root`.
pub unsafe fn rewritten(root: *mut PlannerInfo, path: *mut Path) -> Option<*mut Path> {
    // SAFETY: an index scan's path is an `IndexPath`, whose lists hold the types named here.
    unsafe {
        let join = (*path).param_info.as_ref()?;
        if (*path).pathtype != NodeTag::T_IndexScan {
            return None;
        }
        let path = &*path.cast::<IndexPath>();
        let index = &*path.indexinfo;
        let [used] = members::<IndexClause>(path.indexclauses).collect::<Vec<_>>()[..] else {
            return None;
        };
        let lists = [index.indrestrictinfo, join.ppi_clauses];
        let mut clauses = lists.into_iter().flat_map(|list| members(list));
        if !super::paths::is_ours(index)
            || (*used).indexcol as usize != shape_key(index)
            || clauses.all(|clause| clause == (*used).rinfo)
        {
            return None;
        }
        let exact = members::<RestrictInfo>((*used).indexquals).next()?;
        let (clause, share) = box_condition(
            root,
            (*(*used).rinfo).clause.cast(),
            (*exact).clause.cast::<pg_sys::OpExpr>(),
            *index.opfamily.add(shape_key(index)),
        )?;
        (share * index.tuples <= FEW_NEIGHBOURS).then(|| {
            let loose = IndexClause {
                indexquals: list_of([allocate(&[RestrictInfo { clause, ..*exact }])]),
                lossy: true,
                ..*used
            };
            let indexclauses = list_of([allocate(&[loose])]);
            allocate(&[IndexPath {
                indexclauses,
                ..*path
            }])
            .cast()
        })
    }
}
