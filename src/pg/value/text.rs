//! Between the database's encoding and UTF-8.

use std::ffi::{CStr, c_char, c_int};

use pgrx::pg_sys;

use super::datum::Bytes;
use crate::error::{Error, Result, SqlState};
use crate::pg::call::Call;

const UTF8: c_int = pg_sys::pg_enc::PG_UTF8 as c_int;

/// Text of the database. A converted copy lives in the current memory context.
pub fn to_utf8(text: &[u8]) -> Result<&str> {
    // SAFETY: the server gives back its argument or a new C string.
    let converted = unsafe { convert(text, pg_sys::pg_server_to_any) };
    str::from_utf8(converted).map_err(|_| {
        Error::new(SqlState("22021"), "input is not valid UTF-8")
            .with_hint("Save the file as UTF-8.")
    })
}

/// Text for the database. A converted copy lives in the current memory context.
pub fn from_utf8(text: &str) -> &[u8] {
    // SAFETY: the server gives back its argument or a new C string.
    unsafe { convert(text.as_bytes(), pg_sys::pg_any_to_server) }
}

unsafe fn convert(
    text: &[u8],
    how: unsafe fn(*const c_char, c_int, c_int) -> *mut c_char,
) -> &[u8] {
    if text.is_ascii() {
        return text;
    }
    let start = text.as_ptr().cast();
    // SAFETY: the caller vouches for `how`, and no text of the server is over 1 GB.
    unsafe {
        match how(start, text.len() as c_int, UTF8).cast_const() {
            same if same == start => text,
            copy => CStr::from_ptr(copy).to_bytes(),
        }
    }
}

/// A C string in the current memory context, of the `len` bytes that `fill` writes.
pub fn cstring_with(len: usize, fill: impl FnOnce(&mut [u8])) -> pg_sys::Datum {
    // SAFETY: palloc0 raises an error unless it gives that many zeroes.
    let string =
        unsafe { std::slice::from_raw_parts_mut(pg_sys::palloc0(len + 1).cast(), len + 1) };
    fill(&mut string[..len]);
    string.as_mut_ptr().into()
}

pub fn cstring_of(text: &[u8]) -> pg_sys::Datum {
    cstring_with(text.len(), |string| string.copy_from_slice(text))
}

impl Call {
    /// A `bytea`, `text` or `json` argument of a STRICT function.
    pub fn bytes<'a>(self, position: usize) -> Bytes<'a> {
        // SAFETY: the install script declares a varlena, which outlives the call.
        unsafe { Bytes::of(self.datum(position)) }
    }
}
