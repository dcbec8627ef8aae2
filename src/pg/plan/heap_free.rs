//! Index-only scans for queries that test the indexed column but never read it, as
//! `SELECT count(*) … WHERE g <@ …` does.
//!
//! The index cannot give a value back, and the planner wants every column of a WHERE clause given
//! back. So we plan again with a copy of the index that claims it can, and keep only the paths on
//! which nothing but exact index conditions mentions the column. For it the scan gives a stand-in.
//!
//! Nothing may read the stand-in. So the copy claims a key only if that is computed from a *hidden*
//! column, one that the index does not give back: whatever reads the key then mentions that column.

use std::mem::replace;
use std::ptr::null_mut;

use pgrx::pg_sys::{self, IndexOptInfo, IndexPath, NodeTag, PlannerInfo, RelOptInfo, RestrictInfo};

use super::catalog::may_execute;
use crate::pg::errors::{foreign, unwrapped};
use crate::pg::index::shape_key;
use crate::pg::nodes::{allocate, list_of, members, tag};
use crate::pg::version;

/// # Safety
/// The planner must be making paths for the plain table `rel`, and `index` be one of ours on it.
pub unsafe fn add_paths(root: *mut PlannerInfo, rel: *mut RelOptInfo, index: *const IndexOptInfo) {
    let table = Table { root, rel };
    // SAFETY: the caller vouches for all three.
    unsafe {
        if pg_sys::enable_indexonlyscan {
            let hidden = table.hidden_columns(index);
            // With none hidden the planner finds the paths by itself.
            if !hidden.is_empty() && table.may_skip_heap(index, &hidden) {
                table.add_heap_free_paths(index, &hidden);
            }
        }
    }
}

/// A table that is being planned. Both pointers, and those given to its methods, must be live.
#[derive(Clone, Copy)]
struct Table {
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
}

impl Table {
    /// The numbers of this table's columns that an expression, or a list of them, mentions.
    unsafe fn columns_in<T>(self, expression: *mut T) -> Vec<i32> {
        let (mut set, mut member) = (null_mut(), -1);
        // SAFETY: see the type.
        unsafe {
            pg_sys::pull_varattnos(expression.cast(), (*self.rel).relid, &mut set);
            std::iter::from_fn(|| {
                member = pg_sys::bms_next_member(set, member);
                (member >= 0).then_some(member + pg_sys::FirstLowInvalidHeapAttributeNumber)
            })
            .collect()
        }
    }

    /// For each column of the index, the table's columns that it is computed from.
    unsafe fn sources(self, index: *const IndexOptInfo) -> Vec<Vec<i32>> {
        // SAFETY: see the type. An index has a key for each column, and an expression for each 0.
        unsafe {
            let keys = std::slice::from_raw_parts((*index).indexkeys, (*index).ncolumns as usize);
            let mut expressions = members::<pg_sys::Node>((*index).indexprs);
            let sources = |&key: &i32| match key {
                0 => expressions
                    .next()
                    .map_or(Vec::new(), |own| self.columns_in(own)),
                column => vec![column],
            };
            keys.iter().map(sources).collect()
        }
    }

    /// The table's columns that the index needs for a key, and gives back in no form.
    unsafe fn hidden_columns(self, index: *const IndexOptInfo) -> Vec<i32> {
        // SAFETY: see the type. The index's arrays have a place for each column.
        unsafe {
            let count = (*index).ncolumns as usize;
            let keys = std::slice::from_raw_parts((*index).indexkeys, count);
            let is_returned = std::slice::from_raw_parts((*index).canreturn, count);
            let withheld = self
                .sources(index)
                .into_iter()
                .zip(is_returned)
                .filter(|(_, is_returned)| !**is_returned);
            let mut columns: Vec<i32> = withheld.flat_map(|(sources, _)| sources).collect();
            // Column 0 is the whole row, and key 0 an expression.
            columns.retain(|&column| {
                column == 0 || !(0..count).any(|own| is_returned[own] && keys[own] == column)
            });
            columns
        }
    }

    /// Whether the table's output has none of the hidden columns, or only the indexed column for
    /// the sake of join clauses, which a path may turn into index conditions.
    unsafe fn may_skip_heap(self, index: *const IndexOptInfo, hidden: &[i32]) -> bool {
        // SAFETY: see the type.
        unsafe {
            // Clauses match an index on a cast that does nothing, but then cannot find its column.
            let is_relabelled = members::<pg_sys::Node>((*index).indexprs)
                .any(|key| tag(key) == NodeTag::T_RelabelType);
            if is_relabelled || pg_sys::is_dummy_rel(self.rel) {
                return false;
            }
            let column = *(*index).indexkeys.add(shape_key(index));
            let output = (*(*self.rel).reltarget).exprs;
            let mut needed = self.columns_in(output);
            needed.retain(|own| hidden.contains(own));
            if needed.is_empty() {
                // With no clause at all the planner finds the path by itself.
                return !(*index).indrestrictinfo.is_null();
            }
            column > 0
                && needed == [column]
                && members::<pg_sys::Node>(output).all(|var| tag(var) == NodeTag::T_Var)
                && self.only_join_clauses_need(column as i16)
        }
    }

    unsafe fn only_join_clauses_need(self, mut column: i16) -> bool {
        // SAFETY: see the type. The planner's arrays have a place for each relation and column.
        unsafe {
            let (root, mut rel) = (&*self.root, &*self.rel);
            // Only the topmost parent of a partition knows what needs its columns.
            while rel.reloptkind == pg_sys::RelOptKind::RELOPT_OTHER_MEMBER_REL {
                let link = &**root.append_rel_array.add(rel.relid as usize);
                if link.parent_reloid == pg_sys::InvalidOid
                    || i32::from(column) > link.num_child_cols
                {
                    return false;
                }
                column = *link.parent_colnos.add(column as usize - 1);
                rel = &**root.simple_rel_array.add(link.parent_relid as usize);
                if column <= 0 {
                    return false;
                }
            }
            let needed_by = *rel.attr_needed.add((column - rel.min_attr) as usize);
            // Relation 0 stands for the query's own output.
            !pg_sys::bms_is_member(0, needed_by)
                && !rel.has_eclass_joins
                && pg_sys::bms_num_members(rel.lateral_referencers) == 0
                && root.placeholder_list.is_null()
        }
    }

    /// A copy of the index that claims to give back the hidden columns, and the keys made of them.
    unsafe fn returning_copy(
        self,
        index: *const IndexOptInfo,
        hidden: &[i32],
    ) -> *mut IndexOptInfo {
        // SAFETY: see the type.
        unsafe {
            let mut columns =
                std::slice::from_raw_parts((*index).indexkeys, (*index).ncolumns as usize).to_vec();
            columns.extend(hidden);
            let claims = |(own, sources): (usize, Vec<i32>)| {
                *(*index).canreturn.add(own) || sources.iter().any(|column| hidden.contains(column))
            };
            let mut is_claimed: Vec<bool> = self
                .sources(index)
                .into_iter()
                .enumerate()
                .map(claims)
                .collect();
            is_claimed.resize(columns.len(), true);
            allocate(&[IndexOptInfo {
                ncolumns: columns.len() as i32,
                indexkeys: allocate(&columns),
                canreturn: allocate(&is_claimed),
                amhasgetbitmap: false,
                ..*index
            }])
        }
    }

    /// Whether a clause mentions a key of text, for which the scan itself fetches every row.
    unsafe fn tests_text(self, index: *const IndexOptInfo) -> bool {
        // SAFETY: see the type. The index's arrays have a place for each key.
        unsafe {
            let keys = self
                .sources(index)
                .into_iter()
                .take((*index).nkeycolumns as usize)
                .enumerate();
            let mut texts = keys
                .filter(|&(key, _)| *(*index).opcintype.add(key) == pg_sys::TEXTOID)
                .flat_map(|(_, sources)| sources);
            let clauses = members::<RestrictInfo>((*index).indrestrictinfo);
            texts.any(|text| {
                clauses
                    .clone()
                    .any(|clause| self.columns_in((*clause).clause).contains(&text))
            })
        }
    }

    unsafe fn add_heap_free_paths(self, index: *const IndexOptInfo, hidden: &[i32]) {
        let rel = self.rel;
        // SAFETY: see the type. An error between the swaps ends the planning.
        unsafe {
            let copy = self.returning_copy(index, hidden);
            let indexes = replace(&mut (*rel).indexlist, list_of([copy]));
            let whole = replace(&mut (*rel).pathlist, null_mut());
            let partial = replace(&mut (*rel).partial_pathlist, null_mut());
            let all_visible = (*rel).allvisfrac;
            if self.tests_text(index) {
                (*rel).allvisfrac = 0.0;
            }
            foreign(|| unwrapped::create_index_paths(self.root, rel));
            (*rel).allvisfrac = all_visible;
            (*copy).ncolumns = (*index).ncolumns;
            (*rel).indexlist = indexes;
            let whole = replace(&mut (*rel).pathlist, whole);
            let partial = replace(&mut (*rel).partial_pathlist, partial);

            for path in members(whole).filter(|&path| self.reads_no_column(path, hidden)) {
                // Wins a tie with the plain scan, since more of the table may be all-visible by
                // now than the statistics say.
                (*path).total_cost -=
                    pg_sys::cpu_operator_cost.min((*path).total_cost - (*path).startup_cost);
                pg_sys::add_path(rel, path);
            }
            for path in members(partial).filter(|&path| self.reads_no_column(path, hidden)) {
                pg_sys::add_partial_path(rel, path);
            }
        }
    }

    /// Whether each clause that mentions a hidden column is an exact index condition of the path,
    /// and is tested nowhere else.
    unsafe fn reads_no_column(self, path: *mut pg_sys::Path, hidden: &[i32]) -> bool {
        // SAFETY: see the type. An index-only path is an `IndexPath`.
        unsafe {
            if (*path).pathtype != NodeTag::T_IndexOnlyScan {
                return false;
            }
            let path = &*path.cast::<IndexPath>();
            let conditions = members::<pg_sys::IndexClause>(path.indexclauses);
            let is_exact = |clause| {
                conditions
                    .clone()
                    .any(|used| (*used).rinfo == clause && !(*used).lossy)
            };
            let moved_in = path
                .path
                .param_info
                .as_ref()
                .map_or(null_mut(), |info| info.ppi_clauses);
            let is_blind = |clause: *mut RestrictInfo| {
                !self
                    .columns_in((*clause).clause)
                    .iter()
                    .any(|own| hidden.contains(own))
            };
            // A join spares a clause only if it can see that its whole inner side tests it. It
            // always can when the clause is between two tables, and no outer join lies below.
            let is_spared = |clause: *mut RestrictInfo| {
                let clause = &*clause;
                pg_sys::bms_num_members(clause.clause_relids) == 2
                    && pg_sys::bms_equal(clause.clause_relids, clause.required_relids)
                    && !version::involves_outer_join(clause)
            };
            let mut joins = members::<RestrictInfo>((*self.rel).joininfo).chain(members(moved_in));
            // The executor checks the privileges of an index-only scan's operators, and of no other's.
            let mut operators = conditions
                .clone()
                .flat_map(|used| members::<RestrictInfo>((*used).indexquals));
            let may_run = |own: *mut RestrictInfo| {
                let call = (*own).clause.cast::<pg_sys::OpExpr>();
                tag(call) != NodeTag::T_OpExpr
                    || may_execute(self.root, pg_sys::get_opcode((*call).opno))
            };
            path.indexorderbys.is_null()
                && members((*path.indexinfo).indrestrictinfo)
                    .all(|clause| is_exact(clause) || is_blind(clause))
                && joins.all(|clause| is_blind(clause) || (is_exact(clause) && is_spared(clause)))
                && operators.all(may_run)
        }
    }
}
