//! What the planner should expect a scan to cost.
//!
//! The operators' estimators say how many rows match. The operators' own high cost is not charged
//! for those rows, since nearly all are settled from their entries.

use pgrx::{pg_guard, pg_sys};

use crate::pg::nodes::{list_of, members};

/// Judging a page's few hundred entries with vector instructions, in operator calls. A B-tree
/// charges as much for each page of its descent.
const PAGE_COST: f64 = 50.0;

/// About the children of an inner page.
const FAN_OUT: f64 = 250.0;

/// For so few rows of so small a table, such as one of countries, the order of fetches is no matter.
/// Calling them correlated steers the planner from a bitmap, which takes longer to set up than to use.
const FEW_ROWS: f64 = 8.0;
const FEW_PAGES: u32 = 128;

/// With further keys, about how many rows share the ground of one leaf, and what share of a key's
/// values one leaf has. See `rtree::ranges::KEY_WEIGHT`.
const ROWS_ON_GROUND: f64 = 4000.0;
const SHARE_IN_LEAF: f64 = 1.0 / 32.0;

/// How many entries a scan of an index with further keys reads, or 0 for as many as match.
unsafe fn entries_read(root: *mut pg_sys::PlannerInfo, path: *mut pg_sys::IndexPath) -> f64 {
    // SAFETY: the planner passes a live path.
    unsafe {
        let index = &*(*path).indexinfo;
        if index.nkeycolumns == 1 {
            return 0.0;
        }
        let share = |column: i32| {
            let used = members::<pg_sys::IndexClause>((*path).indexclauses)
                .filter(|&used| i32::from((*used).indexcol) == column);
            let clauses = list_of(used.map(|used| (*used).rinfo));
            pg_sys::clauselist_selectivity(
                root,
                clauses,
                (*index.rel).relid as i32,
                pg_sys::JoinType::JOIN_INNER,
                std::ptr::null_mut(),
            )
        };
        let in_leaf = SHARE_IN_LEAF.powf(1.0 / f64::from(index.nkeycolumns - 1));
        let keys: f64 = (1..index.nkeycolumns)
            .map(|column| (share(column) + in_leaf).min(1.0))
            .product();
        ((index.tuples * share(0) + ROWS_ON_GROUND).min(index.tuples) * keys).max(1.0)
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
        costs.numIndexTuples = entries_read(root, path);
        pg_sys::genericcostestimate(root, path, loops, &mut costs);
        let height = 1.0
            + f64::from((*(*path).indexinfo).pages.max(1))
                .log(FAN_OUT)
                .floor();
        let descent = height * PAGE_COST * pg_sys::cpu_operator_cost;
        *startup = costs.indexStartupCost + descent;
        *total = costs.indexTotalCost + descent;
        *selectivity = costs.indexSelectivity;
        let table = &*(*(*path).indexinfo).rel;
        let is_lookup =
            table.pages <= FEW_PAGES && costs.indexSelectivity * table.tuples <= FEW_ROWS;
        *correlation = f64::from(u8::from(is_lookup));
        *pages = costs.numIndexPages;
    }
}
