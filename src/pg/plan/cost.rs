//! What the planner should expect a scan to cost.
//!
//! The operators' estimators say how many rows match. The operators' own high cost is not charged
//! for those rows, since nearly all are settled from their entries.

use pgrx::{pg_guard, pg_sys};

use super::key_costs;
use crate::pg::nodes::{list_of, members, tag};
use crate::pg::query::condition::is_planners_call;

/// Copying a page's few hundred entries and judging them, in operator calls. These costs are fitted
/// to CPU time, where a sequential scan sets the scale: about 12 ns for an operator.
const PAGE_COST: f64 = 100.0;

/// Each search of a join has a few rows that their entries leave undecided. Fetching one and
/// comparing it costs this much.
const UNDECIDED_ROW_COST: f64 = 160.0;
pub const UNDECIDED_ROWS: f64 = 8.0;

/// The metapage and the roots of the four trees.
const FIXED_PAGES: u32 = 5;

/// About the children of an inner page.
const FAN_OUT: f64 = 250.0;

/// For so few rows of so small a table, such as one of countries, the order of fetches is no matter.
/// Calling them correlated steers the planner from a bitmap, which takes longer to set up than to use.
const FEW_ROWS: f64 = 8.0;
const FEW_PAGES: u32 = 128;
/// The same holds in a correlated subquery, which finds its pages in memory from the last time.
/// The planner costs each time as the first, and would add a B-tree to save a few fetches.
const FEW_ROWS_AGAIN: f64 = 256.0;

/// The share of rows that meet a path's conditions, if one of those is made only when the query
/// runs. The call that it stands for can be estimated, where the condition itself cannot.
unsafe fn share_by_calls(root: *mut pg_sys::PlannerInfo, path: &pg_sys::IndexPath) -> Option<f64> {
    // SAFETY: the planner passes a live path, and each node is read as what its tag says.
    unsafe {
        let is_made_later = |used: *mut pg_sys::IndexClause| {
            let is_made = |qual: *mut pg_sys::RestrictInfo| {
                let call = (*qual).clause.cast::<pg_sys::OpExpr>();
                tag(call) == pg_sys::NodeTag::T_OpExpr
                    && members((*call).args).any(|side| is_planners_call(side))
            };
            !(*used).lossy && members((*used).indexquals).any(is_made)
        };
        let mut used = members::<pg_sys::IndexClause>(path.indexclauses);
        let clauses = used.clone().flat_map(|used| match is_made_later(used) {
            true => vec![(*used).rinfo],
            false => members((*used).indexquals).collect(),
        });
        used.any(is_made_later).then(|| {
            pg_sys::clauselist_selectivity(
                root,
                pg_sys::add_predicate_to_index_quals(path.indexinfo, list_of(clauses)),
                (*path.path.parent).relid as i32,
                pg_sys::JoinType::JOIN_INNER,
                std::ptr::null_mut(),
            )
        })
    }
}

/// Whether a path's conditions take a value from each row of an outer query.
unsafe fn is_correlated(root: *mut pg_sys::PlannerInfo, path: &pg_sys::IndexPath) -> bool {
    // SAFETY: the planner passes a live path. Each outer query lists the values that it hands down.
    unsafe {
        let outer = |query: &*mut pg_sys::PlannerInfo| {
            Some((**query).parent_root).filter(|own| !own.is_null())
        };
        let mut given = std::iter::successors(outer(&root), outer)
            .flat_map(|query| members::<pg_sys::PlannerParamItem>((*query).plan_params));
        given.any(|value| {
            members::<pg_sys::IndexClause>(path.indexclauses).any(|used| {
                let taken = pg_sys::pull_paramids((*(*used).rinfo).clause);
                pg_sys::bms_is_member((*value).paramId, taken)
            })
        })
    }
}

/// Whether an `amcostestimate` is this one, which tells our indexes from others without a lookup.
pub fn is_ours(estimator: *const ()) -> bool {
    estimator == estimate as *const ()
}

#[pg_guard]
#[inline(never)]
#[allow(clippy::too_many_arguments, reason = "the server's signature")]
pub unsafe extern "C-unwind" fn estimate(
    root: *mut pg_sys::PlannerInfo,
    path: *mut pg_sys::IndexPath,
    loops: f64,
    startup: *mut pg_sys::Cost,
    total: *mut pg_sys::Cost,
    selectivity: *mut pg_sys::Selectivity,
    correlation: *mut f64,
    pages: *mut f64,
) {
    let mut costs = pg_sys::GenericCosts::default();
    // SAFETY: the planner passes a path on one of our indexes, and places for the answers.
    unsafe {
        let (index, share) = (&*(*path).indexinfo, share_by_calls(root, &*path));
        let (table, reading) = (&*index.rel, key_costs::reading(root, path));
        costs.numIndexTuples = match share {
            Some(share) if reading.entries == 0.0 => (share * table.tuples).max(1.0),
            _ => reading.entries,
        };
        pg_sys::genericcostestimate(root, path, loops, &mut costs);
        if reading.entries > 0.0 && costs.num_sa_scans > 1.0 {
            // The server takes the entries to be those of each element of an array.
            costs.numIndexTuples = reading.entries / costs.num_sa_scans;
            pg_sys::genericcostestimate(root, path, loops, &mut costs);
        }
        let leaves = index.pages.saturating_sub(FIXED_PAGES).max(1);
        let height = 1.0 + f64::from(leaves).log(FAN_OUT).ceil();
        let descent = height * PAGE_COST * pg_sys::cpu_operator_cost;
        *startup = costs.indexStartupCost
            + descent
            + reading.at_start * (costs.indexTotalCost - costs.indexStartupCost);
        *selectivity = share.unwrap_or(costs.indexSelectivity);
        let rows = *selectivity * table.tuples;
        *total = costs.indexTotalCost + descent;
        if loops > 1.0 {
            *total += rows.min(UNDECIDED_ROWS) * UNDECIDED_ROW_COST * pg_sys::cpu_operator_cost;
        }
        let is_lookup = (table.pages <= FEW_PAGES && rows <= FEW_ROWS)
            || (rows <= FEW_ROWS_AGAIN && is_correlated(root, &*path));
        *correlation = f64::from(u8::from(is_lookup));
        *pages = costs.numIndexPages;
    }
}
