//! What a spool costs, in calls of a simple operator. They are fitted as the index's are.

use pgrx::pg_sys::{self, Cost, JoinType, NodeTag, Path, PlannerInfo, RestrictInfo};

use super::super::clause::Clause;
use super::super::cost::UNDECIDED_ROWS;

/// Copying a row, and packing its box.
const BUILD_ROW: f64 = 20.0;
/// Starting a search, and going down to a leaf.
const PROBE: f64 = 90.0;
/// Comparing a row that its box leaves undecided.
const UNDECIDED_ROW: f64 = 50.0;
/// Sorting a row for the file.
const SPILL_ROW: f64 = 10.0;
/// Finding a row that matches.
const MATCH: f64 = 4.0;
/// What a record takes beside its values.
const RECORD_BYTES: f64 = 32.0;

pub struct SpoolCosts {
    /// Those that meet one outer row.
    pub rows: f64,
    /// Paid once, with the cost of the child.
    pub build: Cost,
    pub probe_startup: Cost,
    pub probe_total: Cost,
    /// Then the first outer row is compared with each row of the child, and only a second one
    /// has the index built.
    pub expects_one_row: bool,
}

impl SpoolCosts {
    /// # Safety
    /// All must be the planner's, and `clause` that of `info`, with the child's shape at `inner`.
    pub unsafe fn new(
        root: *mut PlannerInfo,
        info: *mut RestrictInfo,
        clause: &Clause,
        inner: usize,
        outer: *mut Path,
        child: *mut Path,
    ) -> Self {
        // SAFETY: the caller vouches for all.
        unsafe {
            let (outer, child, operator) = (&*outer, &*child, pg_sys::cpu_operator_cost);
            let cost_of = |expression: *mut pg_sys::Node| {
                let mut cost = pg_sys::QualCost::default();
                pg_sys::cost_qual_eval_node(&mut cost, expression, root);
                cost
            };
            let rows = child.rows * share_of_pairs(root, info, [outer.parent, child.parent]);
            let operand = cost_of(clause.arguments[1 - inner]);
            if outer.rows <= 1.0 {
                let arguments = clause.arguments.iter().map(|&own| cost_of(own).per_tuple);
                let call = cost_of(info.cast()).per_tuple - arguments.sum::<f64>();
                return Self {
                    rows: pg_sys::clamp_row_est(rows),
                    build: operand.startup,
                    probe_startup: operand.per_tuple + child.startup_cost,
                    probe_total: operand.per_tuple + child.total_cost + child.rows * call,
                    expects_one_row: true,
                };
            }
            let bytes = child.rows * (f64::from((*child.pathtarget).width) + RECORD_BYTES);
            let page = pg_sys::seq_page_cost + pg_sys::random_page_cost;
            let spilling = match bytes > f64::from(pg_sys::work_mem) * 1024.0 {
                true => {
                    child.rows * SPILL_ROW * operator + bytes / f64::from(pg_sys::BLCKSZ) * page
                }
                false => 0.0,
            };
            let comparing = rows * MATCH + rows.min(UNDECIDED_ROWS) * UNDECIDED_ROW;
            let probe_startup = operand.per_tuple + PROBE * operator;
            Self {
                rows: pg_sys::clamp_row_est(rows),
                build: operand.startup
                    + child.total_cost
                    + child.rows * BUILD_ROW * operator
                    + spilling,
                probe_startup,
                probe_total: probe_startup + comparing * operator,
                expects_one_row: false,
            }
        }
    }
}

/// The clause's selectivity as that of an inner join, whatever the join is.
///
/// # Safety
/// All must be the planner's.
pub unsafe fn share_of_pairs(
    root: *mut PlannerInfo,
    info: *mut RestrictInfo,
    sides: [*mut pg_sys::RelOptInfo; 2],
) -> f64 {
    // SAFETY: the caller passes the planner's live structures.
    unsafe {
        let [left, right] = sides.map(|side| (*side).relids);
        let mut join = pg_sys::SpecialJoinInfo {
            type_: NodeTag::T_SpecialJoinInfo,
            min_lefthand: left,
            min_righthand: right,
            syn_lefthand: left,
            syn_righthand: right,
            jointype: JoinType::JOIN_INNER,
            ..Default::default()
        };
        pg_sys::clause_selectivity(root, info.cast(), 0, JoinType::JOIN_INNER, &mut join)
    }
}
