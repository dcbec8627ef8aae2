//! Lets `WHERE active` use a key of type `boolean`.
//!
//! The planner reduces `active = true` to `active`, and PostgreSQL 15 turns that back into an index
//! condition only for its own operator families. So the planner is told that the key is of the hash
//! family, which has the same one operator. The executor looks that up in the true family.

use std::sync::OnceLock;

use pgrx::pg_sys::{self, IndexOptInfo, PlannerInfo, RelOptInfo};

use super::paths::is_ours;
use crate::pg::errors::{foreign, guard};
use crate::pg::nodes::members;

const BOOLEAN_HASH_FAMILY: u32 = 2222;

static EARLIER_HOOK: OnceLock<pg_sys::get_relation_info_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK.get_or_init(|| unsafe {
        (&raw mut pg_sys::get_relation_info_hook).replace(Some(describe))
    });
}

unsafe extern "C-unwind" fn describe(
    root: *mut PlannerInfo,
    table: pg_sys::Oid,
    is_parent: bool,
    rel: *mut RelOptInfo,
) {
    // SAFETY: the planner passes its own live structures, with a type and a family for each key.
    unsafe {
        guard(|| {
            if let Some(&Some(earlier)) = EARLIER_HOOK.get() {
                foreign(|| earlier(root, table, is_parent, rel));
            }
            for index in members::<IndexOptInfo>((*rel).indexlist).filter(|&index| is_ours(index)) {
                for key in 0..(*index).nkeycolumns as usize {
                    if *(*index).opcintype.add(key) == pg_sys::BOOLOID {
                        *(*index).opfamily.add(key) = BOOLEAN_HASH_FAMILY.into();
                    }
                }
            }
        })
    }
}
