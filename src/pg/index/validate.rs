//! What the catalogs may ask about the method: `amvalidate` and index properties.

use std::ffi::c_char;

use pgrx::pg_sys::{Datum, Oid, SysCacheIdentifier};
use pgrx::{pg_guard, pg_sys};

use super::ordinal::is_key_type;
use crate::pg::catalog::{Extension, is_geodetic};

/// Strategies 1 to 8 compare two shapes, and this one a shape with an `atoll_condition`.
const CONDITION_STRATEGY: u16 = 9;

/// These two order by distance.
const SPHERE_STRATEGY: u16 = 15;
pub const SPHEROID_STRATEGY: u16 = 16;

/// Reads one field of the row that a cache holds under `key`.
///
/// # Safety
/// `Row` must be the struct of that cache's catalog.
unsafe fn catalog_row<Row, T>(
    cache: SysCacheIdentifier::Type,
    key: Oid,
    read: impl FnOnce(&Row) -> T,
) -> T {
    // SAFETY: the tuple is held while it is read.
    unsafe {
        let tuple = pg_sys::SearchSysCache1(cache as _, key.into());
        assert!(!tuple.is_null(), "cache lookup failed for {key:?}");
        let result = read(&*pg_sys::heap_tuple_get_struct::<Row>(tuple));
        pg_sys::ReleaseSysCache(tuple);
        result
    }
}

fn fits_its_strategy(member: &pg_sys::FormData_pg_amop) -> bool {
    if is_key_type(member.amoplefttype) {
        // A further key has a B-tree's five strategies, or only that of `=` if its ordinals have no order.
        let is_unordered =
            [pg_sys::UUIDOID, pg_sys::TEXTOID, pg_sys::ANYENUMOID].contains(&member.amoplefttype);
        let strategies = if is_unordered { 3..=3 } else { 1..=5 };
        return is_key_type(member.amoprighttype) && strategies.contains(&member.amopstrategy);
    }
    let (purpose, right, result) = match member.amopstrategy as u16 {
        1..CONDITION_STRATEGY => (pg_sys::AMOP_SEARCH, c"geodetic", pg_sys::BOOLOID),
        CONDITION_STRATEGY => (pg_sys::AMOP_SEARCH, c"atoll_condition", pg_sys::BOOLOID),
        SPHERE_STRATEGY | SPHEROID_STRATEGY => (pg_sys::AMOP_ORDER, c"geodetic", pg_sys::FLOAT8OID),
        _ => return false,
    };
    member.amoppurpose as u8 == purpose
        && is_geodetic(member.amoplefttype)
        && Extension::Atoll.type_named(right) == Some(member.amoprighttype)
        // SAFETY: it only reads the catalog.
        && unsafe { pg_sys::get_op_rettype(member.amopopr) } == result
}

#[pg_guard]
pub unsafe extern "C-unwind" fn validate(class: Oid) -> bool {
    let mut faults = Vec::new();
    // SAFETY: the structs are those of `pg_opclass` and `pg_amop`, and the list is held while it
    // is read.
    unsafe {
        let (family, indexed) = catalog_row(
            SysCacheIdentifier::CLAOID,
            class,
            |row: &pg_sys::FormData_pg_opclass| (row.opcfamily, row.opcintype),
        );
        if !is_geodetic(indexed) && !is_key_type(indexed) {
            faults.push("is not for the type geodetic, nor for that of a further key".to_owned());
        }
        let (cache, unused) = (SysCacheIdentifier::AMOPSTRATEGY as _, Datum::null());
        let list = pg_sys::SearchSysCacheList(cache, 1, family.into(), unused, unused);
        for &member in (*list).members.as_slice((*list).n_members as usize) {
            let member = &*pg_sys::heap_tuple_get_struct::<pg_sys::FormData_pg_amop>(
                &raw mut (*member).tuple,
            );
            if !fits_its_strategy(member) {
                faults.push(format!(
                    "has an operator that does not fit strategy {}",
                    member.amopstrategy
                ));
            }
        }
        pg_sys::ReleaseCatCacheList(list);
    }
    for fault in &faults {
        pgrx::info!(
            "operator class {} of access method atoll {fault}",
            class.to_u32()
        );
    }
    faults.is_empty()
}

/// Answers the one property that the server cannot work out from the method's flags.
#[pg_guard]
pub unsafe extern "C-unwind" fn property(
    index: Oid,
    column: i32,
    property: pg_sys::IndexAMProperty::Type,
    _name: *const c_char,
    answer: *mut bool,
    _is_null: *mut bool,
) -> bool {
    let is_known = column > 0 && property == pg_sys::IndexAMProperty::AMPROP_DISTANCE_ORDERABLE;
    if is_known {
        // SAFETY: the server passes a place for the answer. An included column has no class.
        unsafe {
            let class = pg_sys::get_index_column_opclass(index, column);
            *answer =
                class != pg_sys::InvalidOid && !is_key_type(pg_sys::get_opclass_input_type(class));
        }
    }
    is_known
}
