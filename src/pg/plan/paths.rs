//! The planner's hook for a table's paths, and the one change that bitmap paths need.

use std::ptr::null_mut;
use std::sync::OnceLock;

use pgrx::pg_sys::{EquivalenceClass, IndexOptInfo, NodeTag, Path, PlannerInfo, RelOptInfo};
use pgrx::{PgBox, pg_sys};

use super::{accelerate, cost, filters_first, heap_free, security};
use crate::pg::errors::{foreign, guard};
use crate::pg::nodes::{list_of, members, tag};

static EARLIER_HOOK: OnceLock<pg_sys::set_rel_pathlist_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK.get_or_init(|| unsafe {
        (&raw mut pg_sys::set_rel_pathlist_hook).replace(Some(improve_paths))
    });
}

/// # Safety
/// `index` must be live.
pub unsafe fn is_ours(index: *const IndexOptInfo) -> bool {
    // SAFETY: the caller vouches for it.
    unsafe { (*index).amcostestimate }
        .is_some_and(|estimator| cost::is_ours(estimator as *const ()))
}

unsafe extern "C-unwind" fn improve_paths(
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    number: pg_sys::Index,
    entry: *mut pg_sys::RangeTblEntry,
) {
    // SAFETY: the planner passes its own live structures, and a path's tag says which it is.
    unsafe {
        guard(|| {
            security::note_scan(root, &*entry);
            accelerate::add_paths(root, rel, &*entry);
            for index in members::<IndexOptInfo>((*rel).indexlist).filter(|&index| is_ours(index)) {
                if !(*entry).inh && (*entry).tablesample.is_null() {
                    heap_free::add_paths(root, rel, index);
                }
            }
            if members::<IndexOptInfo>((*rel).indexlist).any(|index| is_ours(index)) {
                keep_ordered_scans_serial(root, rel);
                let paths = members((*rel).pathlist);
                (*rel).pathlist =
                    list_of(paths.map(|path| filters_first::rewritten(root, path).unwrap_or(path)));
            }
            for path in members::<Path>((*rel).pathlist).chain(members((*rel).partial_pathlist)) {
                if tag(path) == NodeTag::T_BitmapHeapPath {
                    drop_needless_filters((*path.cast::<pg_sys::BitmapHeapPath>()).bitmapqual);
                }
            }
            // Last, so that an extension which prunes or wraps paths sees ours too.
            if let Some(&Some(earlier)) = EARLIER_HOOK.get() {
                foreign(|| earlier(root, rel, number, entry));
            }
        })
    }
}

/// No method of the server's own is both parallel and ordered by an operator, so the planner never
/// asks whether workers can compute what a scan is ordered by. Nor could they share its walk.
unsafe fn keep_ordered_scans_serial(root: *mut PlannerInfo, rel: *mut RelOptInfo) {
    // SAFETY: the caller passes the planner's live structures, and a path's tag says which it is.
    unsafe {
        let ordered = |path: *mut Path| {
            let scan = (tag(path) == NodeTag::T_IndexPath)
                .then(|| &mut *path.cast::<pg_sys::IndexPath>())?;
            (is_ours(scan.indexinfo) && !scan.indexorderbys.is_null()).then_some(scan)
        };
        for scan in members((*rel).pathlist).filter_map(ordered) {
            scan.path.parallel_safe &= pg_sys::is_parallel_safe(root, scan.indexorderbys.cast());
        }
        // An ordered path has displaced the same scan without the order.
        let partial = members((*rel).partial_pathlist).filter(|&path| {
            ordered(path).is_none_or(|scan| {
                (
                    scan.indexorderbys,
                    scan.indexorderbycols,
                    scan.path.pathkeys,
                ) = (null_mut(), null_mut(), null_mut());
                !scan.indexclauses.is_null()
            })
        });
        (*rel).partial_pathlist = list_of(partial);
    }
}

/// A bitmap scan calls a function again on each row, even if its index condition was exact. It
/// spares only a clause whose parent class is also that of an index clause, and compares those
/// classes by address. So each such clause gets an empty class of its own.
unsafe fn drop_needless_filters(bitmap: *mut Path) {
    // SAFETY: the caller passes a live path, whose tag says which struct it is.
    unsafe {
        if tag(bitmap) == NodeTag::T_BitmapAndPath {
            members((*bitmap.cast::<pg_sys::BitmapAndPath>()).bitmapquals)
                .for_each(|part| drop_needless_filters(part));
        }
        let path = bitmap.cast::<pg_sys::IndexPath>();
        if tag(bitmap) != NodeTag::T_IndexPath || !is_ours((*path).indexinfo) {
            return;
        }
        for used in members::<pg_sys::IndexClause>((*path).indexclauses) {
            let clause = (*used).rinfo;
            if !(*used).lossy
                && (*clause).parent_ec.is_null()
                && tag((*clause).clause) == NodeTag::T_FuncExpr
            {
                let class = PgBox::<EquivalenceClass>::alloc_node(NodeTag::T_EquivalenceClass);
                (*clause).parent_ec = class.into_pg();
            }
        }
    }
}
