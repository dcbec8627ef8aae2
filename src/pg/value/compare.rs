//! The B-tree and hash operator classes. Large values are told apart and hashed by their headers.

use std::cmp::Ordering;

use crate::error::Result;
use crate::pg::call::Call;

fn same_by_headers(call: Call) -> Result<Option<bool>> {
    Ok(call.header(0)?.same_value(&call.header(1)?))
}

fn order(call: Call) -> Result<Ordering> {
    match same_by_headers(call)? {
        Some(true) => Ok(Ordering::Equal),
        _ => call.geometry(0)?.view().order(&call.geometry(1)?.view()),
    }
}

fn is_same(call: Call) -> Result<bool> {
    same_by_headers(call)?.map_or_else(|| order(call).map(Ordering::is_eq), Ok)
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
