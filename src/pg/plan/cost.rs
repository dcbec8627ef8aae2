//! What the planner should expect a scan to cost.
//!
//! The operators' estimators say how many rows match. The operators' own high cost is not charged
//! for those rows, since nearly all are settled from their entries.

use pgrx::{pg_guard, pg_sys};

use super::key_costs;

/// Judging a page's few hundred entries with vector instructions, in operator calls. A B-tree
/// charges as much for each page of its descent.
const PAGE_COST: f64 = 50.0;

/// About the children of an inner page.
const FAN_OUT: f64 = 250.0;

/// For so few rows of so small a table, such as one of countries, the order of fetches is no matter.
/// Calling them correlated steers the planner from a bitmap, which takes longer to set up than to use.
const FEW_ROWS: f64 = 8.0;
const FEW_PAGES: u32 = 128;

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
        let reading = key_costs::reading(root, path);
        costs.numIndexTuples = reading.entries;
        pg_sys::genericcostestimate(root, path, loops, &mut costs);
        if reading.entries > 0.0 && costs.num_sa_scans > 1.0 {
            // The server takes the entries to be those of each element of an array.
            costs.numIndexTuples = reading.entries / costs.num_sa_scans;
            pg_sys::genericcostestimate(root, path, loops, &mut costs);
        }
        let height = 1.0
            + f64::from((*(*path).indexinfo).pages.max(1))
                .log(FAN_OUT)
                .floor();
        let descent = height * PAGE_COST * pg_sys::cpu_operator_cost;
        *startup = costs.indexStartupCost
            + descent
            + reading.at_start * (costs.indexTotalCost - costs.indexStartupCost);
        *total = costs.indexTotalCost + descent;
        *selectivity = costs.indexSelectivity;
        let table = &*(*(*path).indexinfo).rel;
        let is_lookup =
            table.pages <= FEW_PAGES && costs.indexSelectivity * table.tuples <= FEW_ROWS;
        *correlation = f64::from(u8::from(is_lookup));
        *pages = costs.numIndexPages;
    }
}
