//! Indexing one new row.

use pgrx::{pg_guard, pg_sys};

use super::buffers::Buffers;
use super::further::Values;
use super::table;
use crate::rtree;

#[pg_guard]
#[allow(clippy::too_many_arguments, reason = "the server's signature")]
pub unsafe extern "C-unwind" fn insert(
    index: pg_sys::Relation,
    datums: *mut pg_sys::Datum,
    nulls: *mut bool,
    row: pg_sys::ItemPointer,
    _table: pg_sys::Relation,
    _uniqueness: pg_sys::IndexUniqueCheck::Type,
    _unchanged: bool,
    _info: *mut pg_sys::IndexInfo,
) -> bool {
    // SAFETY: the server passes an open index, its column and the row's address.
    unsafe {
        let values = Values { datums, nulls };
        let buffers = Buffers::open(index);
        let key = table::key(values.get(buffers.further.shape()));
        buffers.or_raise(rtree::insert(
            &buffers,
            key,
            table::row_id(*row),
            &buffers.further.extras(values),
        ));
    }
    // Only a unique index has anything to say.
    false
}
