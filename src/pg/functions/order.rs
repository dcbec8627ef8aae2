//! The B-tree and hash operator classes. Large values are told apart and hashed by their headers.

use std::cmp::Ordering;
use std::ffi::c_int;

use pgrx::pg_guard;
use pgrx::pg_sys::{Datum, SortSupport, SortSupportData};

use crate::error::Result;
use crate::pg::call::Call;
use crate::pg::errors::OrRaise;
use crate::pg::value::datum::{detoast, header};

/// # Safety
/// Both must be `geodetic`s.
unsafe fn order_of(a: Datum, b: Datum) -> Result<Ordering> {
    // SAFETY: the caller vouches for the datums.
    unsafe {
        match header(a)?.same_value(&header(b)?) {
            Some(true) => Ok(Ordering::Equal),
            _ => detoast(a)?.view().order(&detoast(b)?.view()),
        }
    }
}

fn order(call: Call) -> Result<Ordering> {
    // SAFETY: the install script declares two `geodetic`s.
    unsafe { order_of(call.datum(0), call.datum(1)) }
}

fn is_same(call: Call) -> Result<bool> {
    let by_headers = call.header(0)?.same_value(&call.header(1)?);
    by_headers.map_or_else(|| order(call).map(Ordering::is_eq), Ok)
}

#[pg_guard]
unsafe extern "C-unwind" fn compare_values(a: Datum, b: Datum, _sort: SortSupport) -> c_int {
    // SAFETY: the operator class is for `geodetic`.
    unsafe { order_of(a, b) }.or_raise() as c_int
}

#[pg_guard]
unsafe extern "C-unwind" fn abbreviate(value: Datum, _sort: SortSupport) -> Datum {
    // SAFETY: the operator class is for `geodetic`.
    let key = unsafe { detoast(value) }.and_then(|value| value.view().sort_key());
    (key.or_raise() >> (u64::BITS - usize::BITS)).into()
}

extern "C-unwind" fn compare_keys(a: Datum, b: Datum, _: SortSupport) -> c_int {
    a.value().cmp(&b.value()) as c_int
}

extern "C-unwind" fn never_give_up(_: c_int, _: SortSupport) -> bool {
    false
}

fn hash(call: Call) -> Result<u64> {
    let known = call.header(0)?.known_hash();
    known.map_or_else(|| Ok(call.geometry(0)?.view().hash()), Ok)
}

sql_function! {
    fn atoll_value_eq(call) {
        is_same(call)
    }

    fn atoll_value_ne(call) {
        is_same(call).map(|is_same| !is_same)
    }

    fn atoll_value_lt(call) {
        order(call).map(Ordering::is_lt)
    }

    fn atoll_value_le(call) {
        order(call).map(Ordering::is_le)
    }

    fn atoll_value_gt(call) {
        order(call).map(Ordering::is_gt)
    }

    fn atoll_value_ge(call) {
        order(call).map(Ordering::is_ge)
    }

    fn atoll_value_cmp(call) {
        order(call).map(|order| order as i32)
    }

    fn atoll_value_sort_support(call) {
        // SAFETY: the argument is the sort's own description, for us to fill in.
        let sort = unsafe { &mut *call.datum(0).cast_mut_ptr::<SortSupportData>() };
        sort.comparator = Some(compare_values);
        if sort.abbreviate {
            sort.abbrev_full_comparator = sort.comparator.replace(compare_keys);
            sort.abbrev_converter = Some(abbreviate);
            sort.abbrev_abort = Some(never_give_up);
        }
        Ok(())
    }

    fn atoll_value_hash(call) {
        hash(call).map(|hash| hash as i32)
    }

    fn atoll_value_hash_extended(call) {
        let hash = hash(call)?;
        // The server asks that a seed of zero give the plain hash in the low half.
        Ok(match call.get::<i64>(1) {
            0 => hash.cast_signed(),
            seed => {
                let mixed = blake3::hash([hash.to_le_bytes(), seed.to_le_bytes()].as_flattened());
                i64::from_le_bytes(std::array::from_fn(|index| mixed.as_bytes()[index]))
            }
        })
    }
}
