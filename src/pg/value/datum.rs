//! Between datums and values, with no copy where the bytes are already at hand.

use pgrx::{pg_sys, varlena};

use super::expanded::plain_form;
use crate::error::Result;
use crate::geometry::{Geometry, Header};
use crate::pg::call::Call;
use crate::shape::Unpacked;

/// The bytes of a varlena, and the copy to free if one had to be made.
pub struct Bytes<'a> {
    bytes: &'a [u8],
    copy: *mut pg_sys::varlena,
}

impl<'a> Bytes<'a> {
    /// # Safety
    /// `datum` must be a varlena that outlives `'a`, as must the current memory context.
    #[inline]
    pub unsafe fn of(datum: pg_sys::Datum) -> Self {
        // SAFETY: the caller vouches for the datum.
        unsafe { Self::fetch(datum, |pointer| pg_sys::pg_detoast_datum_packed(pointer)) }
    }

    /// # Safety
    /// As for [`Self::of`].
    #[inline]
    pub(super) unsafe fn fetch(
        datum: pg_sys::Datum,
        unpack: impl FnOnce(*mut pg_sys::varlena) -> *mut pg_sys::varlena,
    ) -> Self {
        let stored = datum.cast_mut_ptr::<pg_sys::varlena>();
        // SAFETY: the first byte of any varlena says which form it has. One that is neither
        // external nor compressed is followed by as many bytes as its header says.
        unsafe {
            let is_packed = varlena::varatt_is_1b_e(stored) || varlena::varatt_is_4b_c(stored);
            let plain = if is_packed { unpack(stored) } else { stored };
            Self {
                bytes: varlena::varlena_to_byte_slice(plain),
                copy: if plain == stored {
                    std::ptr::null_mut()
                } else {
                    plain
                },
            }
        }
    }
}

impl std::ops::Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.bytes
    }
}

impl Drop for Bytes<'_> {
    #[inline]
    fn drop(&mut self) {
        // After an error the server frees the whole context.
        if !self.copy.is_null() && !std::thread::panicking() {
            // SAFETY: the copy came from palloc, and every borrow of it has ended.
            unsafe { pg_sys::pfree(self.copy.cast()) }
        }
    }
}

/// A whole value in memory.
pub struct Detoasted<'a> {
    unpacked: Unpacked<'a>,
    _bytes: Bytes<'a>,
}

impl Detoasted<'_> {
    #[inline]
    pub fn view(&self) -> Geometry<'_> {
        self.unpacked.view()
    }
}

/// # Safety
/// `datum` must be a `geodetic` that outlives `'a`, as must the current memory context.
#[inline]
pub unsafe fn detoast<'a>(datum: pg_sys::Datum) -> Result<Detoasted<'a>> {
    // SAFETY: the caller vouches for the datum.
    let bytes = unsafe { Bytes::of(plain_form(datum)) };
    Ok(Detoasted {
        unpacked: Unpacked::new(bytes.bytes)?,
        _bytes: bytes,
    })
}

/// Fetches no more of an external value than its first chunk.
///
/// # Safety
/// `datum` must be a `geodetic`.
#[inline]
pub unsafe fn header(datum: pg_sys::Datum) -> Result<Header> {
    const LEN: i32 = Header::MAX_LEN as i32;
    // SAFETY: the caller vouches for the datum, and the bytes do not leave this function.
    let prefix = unsafe {
        Bytes::fetch(plain_form(datum), |at| {
            pg_sys::pg_detoast_datum_slice(at, 0, LEN)
        })
    };
    Header::new(&prefix)
}

/// How many bytes the whole value has as it is now, with none of them fetched or packed.
///
/// # Safety
/// `datum` must be a varlena.
pub unsafe fn stored_size(datum: pg_sys::Datum) -> usize {
    unsafe extern "C-unwind" {
        fn toast_raw_datum_size(value: pg_sys::Datum) -> usize;
    }
    // SAFETY: it only reads the header that the caller vouches for, and raises no error.
    unsafe { toast_raw_datum_size(plain_form(datum)) - pg_sys::VARHDRSZ }
}

/// Arguments of a STRICT function, of the types that the install script declares.
impl Call {
    #[inline]
    pub fn geometry<'a>(self, position: usize) -> Result<Detoasted<'a>> {
        // SAFETY: the argument is a `geodetic`, which outlives the call.
        unsafe { detoast(self.datum(position)) }
    }

    #[inline]
    pub fn header(self, position: usize) -> Result<Header> {
        // SAFETY: the argument is a `geodetic`.
        unsafe { header(self.datum(position)) }
    }
}

/// A new varlena in the current memory context.
#[inline]
pub fn varlena_of(bytes: &[u8]) -> pg_sys::Datum {
    // SAFETY: palloc raises an error unless it gives that many bytes.
    unsafe { write_varlena(pg_sys::palloc(pg_sys::VARHDRSZ + bytes.len()), bytes) }
}

/// # Safety
/// `room` must be aligned, and hold a header and `bytes`, which together are under 1 GB.
#[inline]
pub(super) unsafe fn write_varlena(room: *mut std::ffi::c_void, bytes: &[u8]) -> pg_sys::Datum {
    // SAFETY: the caller vouches for the room.
    unsafe {
        varlena::set_varsize_4b(room.cast(), (pg_sys::VARHDRSZ + bytes.len()) as i32);
        let start = room.cast::<u8>().add(pg_sys::VARHDRSZ);
        start.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
    }
    room.into()
}
