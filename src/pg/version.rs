//! What differs between server versions.

use std::ffi::c_void;

use pgrx::pg_sys;

/// Sleeps as the cost-based delay asks, and takes a cancel.
pub fn vacuum_delay_point() {
    // SAFETY: it has no precondition but that no page is locked, as callers see to.
    unsafe {
        #[cfg(not(feature = "pg18"))]
        pg_sys::vacuum_delay_point();
        #[cfg(feature = "pg18")]
        pg_sys::vacuum_delay_point(false);
    }
}

/// The OID that the server will hand out next, unless it is a standby.
pub fn next_oid() -> Option<u32> {
    // SAFETY: the counter is an aligned word of shared memory, so it is read whole without its lock.
    unsafe {
        #[cfg(any(feature = "pg15", feature = "pg16"))]
        let counters = pg_sys::ShmemVariableCache;
        #[cfg(any(feature = "pg17", feature = "pg18"))]
        let counters = pg_sys::TransamVariables;
        (!pg_sys::RecoveryInProgress())
            .then(|| (&raw const (*counters).nextOid).read_volatile().to_u32())
    }
}

/// Whether this transaction created a relation or gave it a new file.
pub fn has_new_storage(relation: &pg_sys::RelationData) -> bool {
    #[cfg(feature = "pg15")]
    let replaced_in = relation.rd_firstRelfilenodeSubid;
    #[cfg(not(feature = "pg15"))]
    let replaced_in = relation.rd_firstRelfilelocatorSubid;
    relation.rd_createSubid != 0 || replaced_in != 0
}

/// Adds one to `idx_scan`, and to the index searches that EXPLAIN shows.
///
/// # Safety
/// `scan` must be live.
pub unsafe fn count_scan(scan: pg_sys::IndexScanDesc) {
    // SAFETY: a live scan's index is open, and its statistics last as long.
    unsafe {
        let index = (*scan).indexRelation;
        if (*index).pgstat_info.is_null() && (*index).pgstat_enabled {
            pg_sys::pgstat_assoc_relation(index);
        }
        if let Some(status) = (*index).pgstat_info.as_mut() {
            #[cfg(feature = "pg15")]
            let scans = &mut status.t_counts.t_numscans;
            #[cfg(not(feature = "pg15"))]
            let scans = &mut status.counts.numscans;
            *scans += 1;
        }
        #[cfg(feature = "pg18")]
        if let Some(instrument) = (*scan).instrument.as_mut() {
            instrument.nsearches += 1;
        }
    }
}

/// Adds to `idx_tup_read` the rows that were counted without being returned.
///
/// # Safety
/// `index` must be open.
pub unsafe fn count_rows_read(index: pg_sys::Relation, rows: u64) {
    // SAFETY: the statistics last as long as the index is open.
    if let Some(status) = unsafe { (*index).pgstat_info.as_mut() } {
        #[cfg(feature = "pg15")]
        let read = &mut status.t_counts.t_tuples_returned;
        #[cfg(not(feature = "pg15"))]
        let read = &mut status.counts.tuples_returned;
        *read += rows as i64;
    }
}

#[cfg(not(any(feature = "pg17", feature = "pg18")))]
pub extern "C-unwind" fn parallel_scan_size<Shares>() -> usize {
    size_of::<Shares>()
}

#[cfg(feature = "pg17")]
pub extern "C-unwind" fn parallel_scan_size<Shares>(_keys: i32, _orders: i32) -> usize {
    size_of::<Shares>()
}

#[cfg(feature = "pg18")]
pub extern "C-unwind" fn parallel_scan_size<Shares>(
    _index: pg_sys::Relation,
    _keys: i32,
    _orders: i32,
) -> usize {
    size_of::<Shares>()
}

/// The method's part of a parallel scan's shared memory.
///
/// # Safety
/// `shared` must be live.
pub unsafe fn parallel_scan_area(shared: pg_sys::ParallelIndexScanDesc) -> *mut c_void {
    // SAFETY: the offset lies within the same allocation.
    unsafe {
        #[cfg(not(feature = "pg18"))]
        let offset = (*shared).ps_offset;
        #[cfg(feature = "pg18")]
        let offset = (*shared).ps_offset_am;
        shared.byte_add(offset).cast()
    }
}

/// Makes a path as unwelcome as its child, where settings such as `enable_indexscan` are not
/// already part of the cost.
pub fn inherit_disabling(_path: &mut pg_sys::Path, _child: &pg_sys::Path) {
    #[cfg(feature = "pg18")]
    {
        _path.disabled_nodes = _child.disabled_nodes;
    }
}

/// Narrows `search_path` as the server does when it runs an index's expressions for maintenance.
///
/// # Safety
/// A nesting level of settings must be open, to undo it.
pub unsafe fn restrict_search_path() {
    #[cfg(any(feature = "pg17", feature = "pg18"))]
    // SAFETY: the caller undoes it.
    unsafe {
        pg_sys::RestrictSearchPath();
    }
}

pub fn may_execute(function: pg_sys::Oid) -> bool {
    // SAFETY: it only reads the catalog.
    let access = unsafe {
        #[cfg(feature = "pg15")]
        let access =
            pg_sys::pg_proc_aclcheck(function, pg_sys::GetUserId(), pg_sys::ACL_EXECUTE as _);
        #[cfg(not(feature = "pg15"))]
        let access = pg_sys::object_aclcheck(
            pg_sys::ProcedureRelationId,
            function,
            pg_sys::GetUserId(),
            pg_sys::ACL_EXECUTE as _,
        );
        access
    };
    access == pg_sys::AclResult::ACLCHECK_OK
}

/// Whether an outer join can put NULLs in a clause's columns, or make other versions of it.
pub fn involves_outer_join(clause: &pg_sys::RestrictInfo) -> bool {
    #[cfg(feature = "pg15")]
    return clause.outerjoin_delayed || !clause.nullable_relids.is_null();
    #[cfg(not(feature = "pg15"))]
    return clause.has_clone || clause.is_clone || clause.num_base_rels != 2;
}

/// Raises "snapshot too old" if `old_snapshot_threshold` may have cost `page` entries that the
/// snapshot should see. It is `TestForOldSnapshot`, which is inline in the servers that have it.
///
/// # Safety
/// The snapshot must be null or live, the index open and the page locked.
#[inline]
pub unsafe fn check_snapshot_age(
    _snapshot: pg_sys::Snapshot,
    _index: pg_sys::Relation,
    _page: pg_sys::Page,
) {
    #[cfg(any(feature = "pg15", feature = "pg16"))]
    // SAFETY: the caller vouches for all three.
    unsafe {
        if pg_sys::old_snapshot_threshold >= 0
            && let Some(snapshot) = _snapshot.as_ref()
            && snapshot.snapshot_type == pg_sys::SnapshotType::SNAPSHOT_MVCC
            && let changed = (*_page.cast::<pg_sys::PageHeaderData>()).pd_lsn
            && (1..u64::from(changed.xlogid) << 32 | u64::from(changed.xrecoff))
                .contains(&snapshot.lsn)
        {
            pg_sys::TestForOldSnapshot_impl(_snapshot, _index);
        }
    }
}

/// What the query groups by, if the entry is the one that newer servers add for that.
pub fn grouped_expressions(_entry: &pg_sys::RangeTblEntry) -> *mut pg_sys::List {
    #[cfg(not(feature = "pg18"))]
    return std::ptr::null_mut();
    #[cfg(feature = "pg18")]
    return _entry.groupexprs;
}

/// The expressions of an equivalence class, with those for `rel` if that is a partition or a child.
///
/// # Safety
/// Both must be the planner's live structures.
pub unsafe fn class_members(
    class: *mut pg_sys::EquivalenceClass,
    _rel: *mut pg_sys::RelOptInfo,
) -> impl Iterator<Item = *mut pg_sys::EquivalenceMember> {
    use super::nodes::members;
    // SAFETY: the caller vouches for both, and the array is as long as the class says.
    unsafe {
        #[cfg(not(feature = "pg18"))]
        let of_child = std::ptr::null_mut();
        #[cfg(feature = "pg18")]
        let of_child = match (*_rel).relid as usize {
            own if own < (*class).ec_childmembers_size as usize => {
                *(*class).ec_childmembers.add(own)
            }
            _ => std::ptr::null_mut(),
        };
        members((*class).ec_members).chain(members(of_child))
    }
}

/// Has the server choose a build's number of workers, where it can do so for any method.
pub fn allow_parallel_builds(_method: &mut pg_sys::IndexAmRoutine) {
    #[cfg(not(any(feature = "pg15", feature = "pg16")))]
    {
        _method.amcanbuildparallel = true;
    }
}

/// How many workers a build should ask for. Older servers work that out only for a B-tree.
///
/// # Safety
/// All three must be what the server passed to the build.
pub unsafe fn build_workers(
    _table: pg_sys::Relation,
    _index: pg_sys::Relation,
    _info: *mut pg_sys::IndexInfo,
) -> i32 {
    // SAFETY: the caller vouches for them.
    unsafe {
        #[cfg(any(feature = "pg15", feature = "pg16"))]
        return pg_sys::plan_create_index_workers((*_table).rd_id, (*_index).rd_id);
        #[cfg(not(any(feature = "pg15", feature = "pg16")))]
        return (*_info).ii_ParallelWorkers;
    }
}
