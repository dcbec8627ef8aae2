//! Reading the keys that the executor gives a scan.

use std::ptr::null_mut;

use pgrx::pg_sys::{self, Datum, ScanKeyData};

pub fn has_flag(key: &ScanKeyData, flag: u32) -> bool {
    key.sk_flags as u32 & flag != 0
}

/// The key's column among those of the index, from 0.
pub fn column(key: &ScanKeyData) -> usize {
    key.sk_attno as usize - 1
}

/// The operands that are not NULL, any of which may meet the key: its one, or those of `ANY (…)`.
///
/// # Safety
/// The key must be live, and the current memory context last while the result is used.
pub unsafe fn operands(key: &ScanKeyData) -> &[Datum] {
    if has_flag(key, pg_sys::SK_ISNULL) {
        return &[];
    } else if !has_flag(key, pg_sys::SK_SEARCHARRAY) {
        return std::slice::from_ref(&key.sk_argument);
    }
    let (mut len, mut is_by_value, mut alignment) = (0, false, 0);
    let (mut elements, mut nulls, mut count) = (null_mut(), null_mut(), 0);
    // SAFETY: the argument is an array, of whose elements the server makes lists of that length.
    unsafe {
        let array =
            pg_sys::pg_detoast_datum(key.sk_argument.cast_mut_ptr()).cast::<pg_sys::ArrayType>();
        let kind = (*array).elemtype;
        pg_sys::get_typlenbyvalalign(kind, &mut len, &mut is_by_value, &mut alignment);
        pg_sys::deconstruct_array(
            array,
            kind,
            len.into(),
            is_by_value,
            alignment,
            &mut elements,
            &mut nulls,
            &mut count,
        );
        let mut kept = 0;
        for element in (0..count as usize).filter(|&element| !*nulls.add(element)) {
            *elements.add(kept) = *elements.add(element);
            kept += 1;
        }
        std::slice::from_raw_parts(elements, kept)
    }
}
