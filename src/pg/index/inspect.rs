//! `atoll_index_info` and `atoll_check`.
//!
//! Both tell something about every row, so both are for those who may read the whole table.

use std::ptr::null_mut;

use pgrx::pg_sys::{Datum, Oid, Relation};
use pgrx::{IntoDatum, pg_sys};

use super::buffers::{Buffers, name};
use super::spill::{self, TemporaryFile};
use super::{is_atoll, table, version};
use crate::error::{Error, Result, SqlState};
use crate::pg::rows::record;
use crate::rtree::{self, RowCheck, Store, Summary, Tree};

const LOCK: pg_sys::LOCKMODE = pg_sys::AccessShareLock as _;

const NOT_IN_PREREQUISITE_STATE: SqlState = SqlState("55000");

/// An atoll index and its table, open and fit to be read. An error's abort closes them.
struct Subject {
    table: Relation,
    index: Relation,
}

impl Subject {
    fn open(oid: Oid) -> Result<Self> {
        // SAFETY: each relation is read only once it is open.
        unsafe {
            // The table is locked first, as by everyone else, lest we deadlock.
            let table_oid = pg_sys::IndexGetRelation(oid, true);
            let table =
                (table_oid != pg_sys::InvalidOid).then(|| pg_sys::relation_open(table_oid, LOCK));
            let index = pg_sys::relation_open(oid, LOCK);
            let refuse =
                |state, fault: &str| Error::new(state, format!("\"{}\" {fault}", name(index)));
            let class = &*(*index).rd_rel;
            if class.relkind as u8 == pg_sys::RELKIND_PARTITIONED_INDEX {
                return Err(
                    refuse(SqlState::WRONG_OBJECT_TYPE, "is a partitioned index").with_hint(
                        "Name the index of each partition, as pg_partition_tree lists them.",
                    ),
                );
            }
            let Some(table) = table.filter(|_| is_atoll(index)) else {
                return Err(refuse(SqlState::WRONG_OBJECT_TYPE, "is not an atoll index")
                    .with_hint("Name an index that was created with USING atoll."));
            };
            check_privileges(table)?;

            let persistence = class.relpersistence as u8;
            let fault = if persistence == pg_sys::RELPERSISTENCE_TEMP && !(*index).rd_islocaltemp {
                "is a temporary index of another connection"
            } else if persistence == pg_sys::RELPERSISTENCE_UNLOGGED && pg_sys::RecoveryInProgress()
            {
                "is unlogged, and has no contents on a standby"
            } else if !(*(*index).rd_index).indisvalid {
                "is not valid: its build has failed or is still running"
            } else {
                return Ok(Self { table, index });
            };
            Err(refuse(NOT_IN_PREREQUISITE_STATE, fault))
        }
    }

    fn buffers(&self) -> Buffers {
        // SAFETY: the index is ours and open, and the strategy lasts for the call.
        let mut buffers = unsafe {
            let strategy =
                pg_sys::GetAccessStrategy(pg_sys::BufferAccessStrategyType::BAS_BULKREAD);
            Buffers::open(self.index).with_strategy(strategy)
        };
        // SAFETY: a function that SQL calls runs under a snapshot.
        buffers.snapshot = unsafe { pg_sys::GetActiveSnapshot() };
        // Opening reads the metapage only once in a connection.
        buffers.or_raise(rtree::check_format(&buffers));
        buffers
    }

    fn check(&self) {
        let mut buffers = self.buffers();
        // SAFETY: both relations are open, and the snapshot is registered while it is used.
        unsafe {
            // An older snapshot could see rows that were dead before the index was built.
            let snapshot = pg_sys::RegisterSnapshot(pg_sys::GetLatestSnapshot());
            buffers.snapshot = snapshot;
            let files: [TemporaryFile; 2] = Default::default();
            let mut check = buffers.or_raise(RowCheck::start(&buffers, files, spill::budget()));

            let info = pg_sys::BuildIndexInfo(self.index);
            // The rows to expect are those of the snapshot, as in a concurrent build.
            (*info).ii_Concurrent = true;
            (*info).ii_ExclusionOps = null_mut();
            let scan = table::begin_scan(self.table, snapshot);
            table::each_row(self.table, self.index, info, scan, false, |row, values| {
                check.expect(
                    table::key(values.get(buffers.further.shape())),
                    row,
                    &buffers.further.extras(values),
                )
            });
            buffers.or_raise(check.finish());
            pg_sys::UnregisterSnapshot(snapshot);
        }
    }

    /// Runs `work` with the rights of the table's owner and no more, since the owner wrote the
    /// index's expressions. An error's abort restores the caller's.
    fn as_owner(&self, work: impl FnOnce()) {
        let (mut user, mut context) = (pg_sys::InvalidOid, 0);
        // SAFETY: the table is open, and each change is undone.
        unsafe {
            pg_sys::GetUserIdAndSecContext(&mut user, &mut context);
            let restricted = context | pg_sys::SECURITY_RESTRICTED_OPERATION as i32;
            pg_sys::SetUserIdAndSecContext((*(*self.table).rd_rel).relowner, restricted);
            let level = pg_sys::NewGUCNestLevel();
            version::restrict_search_path();
            work();
            pg_sys::AtEOXact_GUC(false, level);
            pg_sys::SetUserIdAndSecContext(user, context);
        }
    }

    fn close(self) {
        // SAFETY: both are open, and we changed neither.
        unsafe {
            pg_sys::relation_close(self.index, LOCK);
            pg_sys::relation_close(self.table, LOCK);
        }
    }
}

/// # Safety
/// `table` must be open.
unsafe fn check_privileges(table: Relation) -> Result<()> {
    // SAFETY: the caller vouches for the table.
    unsafe {
        let oid = (*table).rd_id;
        let access = pg_sys::pg_class_aclcheck(oid, pg_sys::GetUserId(), pg_sys::ACL_SELECT as _);
        let reason = if access != pg_sys::AclResult::ACLCHECK_OK {
            "Inspecting an index takes the SELECT privilege on its table."
        } else if pg_sys::check_enable_rls(oid, pg_sys::InvalidOid, true)
            == pg_sys::CheckEnableRlsResult::RLS_ENABLED as i32
        {
            "Row security may hide some of its rows from you, and the index tells of all."
        } else {
            return Ok(());
        };
        let message = format!("permission denied for table {}", name(table));
        Err(Error::new(SqlState::INSUFFICIENT_PRIVILEGE, message).with_detail(reason))
    }
}

/// The columns of `atoll_index_info`, as the install script declares them.
fn info_columns(summaries: [Summary; 4], pages: rtree::Block, version: u32) -> [Option<Datum>; 12] {
    let sum = |field: fn(&Summary) -> u64| summaries.iter().map(field).sum::<u64>() as i64;
    let entries = |tree: Tree| summaries[tree as usize].entries as i64;
    // Among equals the last wins, so an index of no rows describes its tree of points.
    let largest = Tree::ALL
        .into_iter()
        .rev()
        .max_by_key(|&tree| entries(tree));
    let largest = largest.expect("there are trees");
    let Summary {
        height,
        leaves,
        room,
        ..
    } = summaries[largest as usize];
    [
        (version as i32).into_datum(),
        i64::from(largest.root()).into_datum(),
        i32::from(height).into_datum(),
        ((room / leaves) as i32).into_datum(),
        i64::from(pages).into_datum(),
        sum(|summary| summary.entries).into_datum(),
        (entries(largest) as f64 / room as f64).into_datum(),
        entries(Tree::Points).into_datum(),
        entries(Tree::Shapes).into_datum(),
        entries(Tree::Empties).into_datum(),
        entries(Tree::Nulls).into_datum(),
        // A root is no waste, however empty.
        sum(|summary| {
            if summary.height > 1 {
                summary.empty_leaves
            } else {
                0
            }
        })
        .into_datum(),
    ]
}

sql_function! {
    fn atoll_check(call) {
        let subject = Subject::open(call.get(0))?;
        subject.as_owner(|| subject.check());
        subject.close();
        Ok(())
    }

    fn atoll_index_info(call) {
        let subject = Subject::open(call.get(0))?;
        let buffers = subject.buffers();
        let version = buffers.or_raise(rtree::check_format(&buffers));
        let columns = info_columns(
            buffers.or_raise(rtree::summarize(&buffers)),
            buffers.blocks(),
            version,
        );
        subject.close();
        Ok(record(call, columns))
    }
}
