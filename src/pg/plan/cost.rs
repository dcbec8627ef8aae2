//! What the planner should expect a scan to cost.
//!
//! The operators' estimators say how many rows match. The operators' own high cost is not charged
//! for those rows, since nearly all are settled from their entries.

use pgrx::{pg_guard, pg_sys};

/// Judging a page's few hundred entries with vector instructions, in operator calls. A B-tree
/// charges as much for each page of its descent.
const PAGE_COST: f64 = 50.0;

/// About the children of an inner page.
const FAN_OUT: f64 = 250.0;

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
        pg_sys::genericcostestimate(root, path, loops, &mut costs);
        let height = 1.0
            + f64::from((*(*path).indexinfo).pages.max(1))
                .log(FAN_OUT)
                .floor();
        let descent = height * PAGE_COST * pg_sys::cpu_operator_cost;
        *startup = costs.indexStartupCost + descent;
        *total = costs.indexTotalCost + descent;
        *selectivity = costs.indexSelectivity;
        *correlation = 0.0;
        *pages = costs.numIndexPages;
    }
}
