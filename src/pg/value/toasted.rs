//! A value in the TOAST table, as a source of slices.

use std::ops::Range;

use pgrx::{pg_sys, varlena};

use super::datum::Bytes;
use crate::shape::Source;

const POINTER_BYTES: usize = size_of::<pg_sys::varatt_external>();
const ON_DISK: u8 = pg_sys::vartag_external::VARTAG_ONDISK as u8;

/// A copy of a TOAST pointer, with its marker and tag. It names one value until the server
/// reuses its OID, which it cannot while a snapshot sees the value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Toasted([u8; 2 + POINTER_BYTES]);

impl Toasted {
    /// # Safety
    /// `datum` must be a varlena, and slices be fetched only while such a datum is live.
    #[inline]
    pub unsafe fn of(datum: pg_sys::Datum) -> Option<Self> {
        let start = datum.cast_mut_ptr::<u8>();
        // SAFETY: an external varlena is a marker, a tag and then the pointer that the tag names.
        unsafe {
            let is_on_disk = varlena::varatt_is_1b_e(start.cast()) && *start.add(1) == ON_DISK;
            is_on_disk.then(|| Self(start.cast::<[u8; 2 + POINTER_BYTES]>().read()))
        }
    }

    pub fn bytes(&self) -> [u8; POINTER_BYTES] {
        std::array::from_fn(|at| self.0[2 + at])
    }

    pub fn value_oid(&self) -> u32 {
        self.word(2) as u32
    }

    /// The pointer holds the value's size with its header, the size that is stored, and two OIDs.
    fn word(&self, number: usize) -> usize {
        u32::from_ne_bytes(self.bytes().as_chunks().0[number]) as usize
    }

    /// A hash of the bytes in the TOAST table, which are not decompressed for it.
    pub fn hash_as_stored(&self) -> [u8; 32] {
        unsafe extern "C-unwind" {
            fn detoast_external_attr(attribute: *mut pg_sys::varlena) -> *mut pg_sys::varlena;
        }
        // SAFETY: the pointer is that of a live datum, and the copy is read before it is freed.
        unsafe {
            let copy = pg_sys::ffi::pg_guard_ffi_boundary(|| {
                detoast_external_attr(self.0.as_ptr().cast_mut().cast())
            });
            let hash = blake3::hash(std::slice::from_raw_parts(
                copy.cast(),
                varlena::varsize_any(copy),
            ));
            pg_sys::pfree(copy.cast());
            hash.into()
        }
    }

    /// A slice of a compressed value takes reading all that comes before it.
    pub fn is_sliceable(&self) -> bool {
        self.word(1) == self.size()
    }
}

impl Source for Toasted {
    fn size(&self) -> usize {
        self.word(0) - pg_sys::VARHDRSZ
    }

    fn fetch(&self, range: Range<usize>, take: &mut dyn FnMut(&[u8])) {
        let (start, len) = (range.start as i32, range.len() as i32);
        // SAFETY: the bytes are those of a live datum, as `of` was promised.
        take(&unsafe {
            Bytes::fetch(self.0.as_ptr().into(), |at| {
                pg_sys::pg_detoast_datum_slice(at, start, len)
            })
        });
    }
}
