//! Results that are packed only if they are stored.
//!
//! Packing a large value builds its tree, which costs several times as much as most functions do.
//! So a result is an *expanded datum* in the plain form. Our own functions read it as it is, and
//! the server asks for its flat form only when it forms a row, an array or a constant.

use std::ffi::c_void;
use std::ptr::null_mut;

use pgrx::{IntoDatum, pg_guard, pg_sys, varlena};

use super::datum::varlena_of;
use crate::geometry::{Geometry, Value};
use crate::pg::errors::OrRaise;
use crate::shape::{Grain, is_worth_packing, pack};

/// Lives in a memory context of its own, as the server requires, and so do its varlenas.
#[repr(C)]
struct Expanded {
    header: pg_sys::ExpandedObjectHeader,
    plain: *mut pg_sys::varlena,
    /// Null until the server asks for it.
    packed: *mut pg_sys::varlena,
}

static METHODS: pg_sys::ExpandedObjectMethods = pg_sys::ExpandedObjectMethods {
    get_flat_size: Some(flat_size),
    flatten_into: Some(flatten_into),
};

/// # Safety
/// `context` must be live.
unsafe fn varlena_in(context: pg_sys::MemoryContext, bytes: &[u8]) -> *mut pg_sys::varlena {
    // SAFETY: the server raises an error unless it gives that many bytes.
    unsafe {
        let room = pg_sys::MemoryContextAlloc(context, pg_sys::VARHDRSZ + bytes.len());
        super::datum::write_varlena(room, bytes).cast_mut_ptr()
    }
}

fn expanded(plain: &[u8]) -> pg_sys::Datum {
    // SAFETY: the new context belongs to the current one, as a plain result would. The server
    // initialises the header, which holds the pointer that is the datum.
    unsafe {
        let context = pg_sys::AllocSetContextCreateInternal(
            pg_sys::CurrentMemoryContext,
            c"expanded geodetic".as_ptr(),
            pg_sys::ALLOCSET_SMALL_MINSIZE as usize,
            pg_sys::ALLOCSET_SMALL_INITSIZE as usize,
            pg_sys::ALLOCSET_SMALL_MAXSIZE as usize,
        );
        let own = pg_sys::MemoryContextAlloc(context, size_of::<Expanded>()).cast::<Expanded>();
        pg_sys::EOH_init_header(own.cast(), &METHODS, context);
        (*own).plain = varlena_in(context, plain);
        (*own).packed = null_mut();
        (&raw mut (*own).header.eoh_rw_ptr).into()
    }
}

/// # Safety
/// `object` must be one that [`expanded`] made.
unsafe fn packed(object: *mut pg_sys::ExpandedObjectHeader) -> *mut pg_sys::varlena {
    let own = object.cast::<Expanded>();
    // SAFETY: the caller vouches for the object.
    unsafe {
        if (*own).packed.is_null() {
            let plain = Geometry::new(varlena::varlena_to_byte_slice((*own).plain));
            let bytes = plain.and_then(|plain| pack(plain, Grain::USUAL)).or_raise();
            (*own).packed = varlena_in((*own).header.eoh_context, &bytes);
        }
        (*own).packed
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn flat_size(object: *mut pg_sys::ExpandedObjectHeader) -> usize {
    // SAFETY: the server passes an object that has these methods.
    unsafe { varlena::varsize_any(packed(object)) }
}

#[pg_guard]
unsafe extern "C-unwind" fn flatten_into(
    object: *mut pg_sys::ExpandedObjectHeader,
    place: *mut c_void,
    size: usize,
) {
    // SAFETY: as above, and `place` has the size that `flat_size` gave.
    unsafe { place.copy_from_nonoverlapping(packed(object).cast(), size) }
}

/// The plain form of one of our own results, and any other datum as it is. The plain form lives as
/// long as the result does, and is for reading: stored, it would take more room and lack its tree.
///
/// # Safety
/// `datum` must be a varlena.
#[inline]
pub unsafe fn plain_form(datum: pg_sys::Datum) -> pg_sys::Datum {
    use pg_sys::vartag_external::{VARTAG_EXPANDED_RO, VARTAG_EXPANDED_RW};
    let start = datum.cast_mut_ptr::<u8>();
    // SAFETY: an external varlena is a marker, a tag and then the pointer that the tag names.
    unsafe {
        if varlena::varatt_is_1b_e(start.cast())
            && matches!(
                (*start.add(1)).into(),
                VARTAG_EXPANDED_RO | VARTAG_EXPANDED_RW
            )
            && let own = start.add(2).cast::<*const Expanded>().read_unaligned()
            && std::ptr::eq((*own).header.eoh_methods, &METHODS)
        {
            return (*own).plain.into();
        }
    }
    datum
}

impl IntoDatum for Value {
    #[inline]
    fn into_datum(self) -> Option<pg_sys::Datum> {
        Some(match is_worth_packing(self.bytes().len()) {
            true => expanded(self.bytes()),
            false => varlena_of(self.bytes()),
        })
    }

    /// The type's OID differs between databases, so callers take it from the call's signature.
    fn type_oid() -> pg_sys::Oid {
        pg_sys::InvalidOid
    }
}
