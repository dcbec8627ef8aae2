//! How much of an index with further keys a scan reads.
//!
//! Leading keys group the index, and a scan reads a leaf in each group that it cannot rule out,
//! however small its window. So one that leaves out a leading key pays for each value of that key.

use std::ptr::null_mut;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{self, IndexClause, IndexPath, NodeTag, PlannerInfo};

use crate::pg::index::shape_key;
use crate::pg::nodes::{list_of, members, tag};

/// With keys after the shape, about how many rows share the ground of one leaf, and what share of
/// a key's values one leaf has. See `rtree::ranges::KEY_WEIGHT`.
const ROWS_ON_GROUND: f64 = 4000.0;
const SHARE_IN_LEAF: f64 = 1.0 / 32.0;

const ROWS_IN_LEAF: f64 = 240.0;

#[derive(Default)]
pub struct Reading {
    /// The entries in all, or 0 for as many as match.
    pub entries: f64,
    /// The share of them that is read before the first row can be given.
    pub at_start: f64,
}

/// # Safety
/// `path` must be a live path of the planner `root`, on one of our indexes.
pub unsafe fn reading(root: *mut PlannerInfo, path: *mut IndexPath) -> Reading {
    // SAFETY: the caller vouches for both.
    unsafe {
        let index = &*(*path).indexinfo;
        if index.nkeycolumns == 1 {
            return Reading::default();
        }
        let clauses = |key: usize| {
            members::<IndexClause>((*path).indexclauses)
                .filter(move |&used| (*used).indexcol as usize == key)
        };
        let share = |key: usize| {
            let (clauses, table) = (
                list_of(clauses(key).map(|used| (*used).rinfo)),
                (*index.rel).relid,
            );
            pg_sys::clauselist_selectivity(
                root,
                clauses,
                table as i32,
                pg_sys::JoinType::JOIN_INNER,
                null_mut(),
            )
        };

        // The rows of the groups that are asked for, and those between the first and last of these.
        let (shape, mut groups) = (shape_key(index), 1.0);
        let (mut rows, mut spanned) = (index.tuples, index.tuples);
        for (key, column) in members::<pg_sys::TargetEntry>(index.indextlist)
            .enumerate()
            .take(shape)
        {
            let share = share(key);
            rows *= share;
            if groups == 1.0 {
                spanned = rows;
            }
            if !clauses(key).any(|used| names_its_values(used)) {
                groups *= (share * distinct_values(root, (*column).expr.cast())).max(1.0);
            }
        }

        let weighed = shape + 1..index.nkeycolumns as usize;
        let on_ground = if weighed.is_empty() {
            0.0
        } else {
            groups * ROWS_ON_GROUND
        };
        let in_leaf = SHARE_IN_LEAF.powf(1.0 / weighed.len().max(1) as f64);
        let keys: f64 = weighed.map(|key| (share(key) + in_leaf).min(1.0)).product();
        let in_other_groups = ((groups - 1.0) * ROWS_IN_LEAF).min(spanned);
        let entries = ((rows * share(shape) + on_ground).min(rows) * keys + in_other_groups)
            .min(spanned)
            .max(1.0);
        Reading {
            entries,
            at_start: if (*path).indexorderbys.is_null() {
                0.0
            } else {
                in_other_groups / entries
            },
        }
    }
}

/// Whether a condition is `=`, `= ANY` or `IS NULL`.
unsafe fn names_its_values(used: *mut IndexClause) -> bool {
    // SAFETY: a live index clause has a list of conditions, each of which is what its tag says.
    unsafe {
        members::<pg_sys::RestrictInfo>((*used).indexquals).any(|own| {
            let clause = (*own).clause;
            let operator = match tag(clause) {
                NodeTag::T_OpExpr => (*clause.cast::<pg_sys::OpExpr>()).opno,
                NodeTag::T_ScalarArrayOpExpr => (*clause.cast::<pg_sys::ScalarArrayOpExpr>()).opno,
                NodeTag::T_NullTest => {
                    return (*clause.cast::<pg_sys::NullTest>()).nulltesttype
                        == pg_sys::NullTestType::IS_NULL;
                }
                _ => return false,
            };
            pg_sys::get_oprrest(operator).to_u32() == pg_sys::F_EQSEL
        })
    }
}

unsafe fn distinct_values(root: *mut PlannerInfo, expression: *mut pg_sys::Node) -> f64 {
    let (mut variable, mut is_guess) = (pg_sys::VariableStatData::default(), false);
    // SAFETY: the expression is the planner's, and the statistics row is released as the server says.
    unsafe {
        pg_sys::examine_variable(root, expression, 0, &mut variable);
        let count = pg_sys::get_variable_numdistinct(&mut variable, &mut is_guess);
        if let Some(release) = variable.freefunc.filter(|_| !variable.statsTuple.is_null()) {
            pg_guard_ffi_boundary(|| release(variable.statsTuple));
        }
        count
    }
}
