//! The casts to and from PostGIS's types, by way of those types' own binary input and output.
//!
//! A query may cast one large shape for each of many rows, so what comes of a value in the TOAST
//! table is cached, and lent to each caller rather than copied.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::rc::Rc;

use pgrx::{IntoDatum, pg_sys};

use super::store::{self, Conversion};
use crate::error::{Error, Result, SqlState};
use crate::formats::read_wkb;
use crate::formats::write::{ByteOrder, Dialect, to_wkb};
use crate::geometry::{Options, Parsed, Value};
use crate::memory;
use crate::pg::call::Call;
use crate::pg::errors::heed;
use crate::pg::nodes::allocate;
use crate::pg::value::Toasted;
use crate::pg::value::datum::Bytes;
use crate::shape::{Grain, pack};

fn as_varlena(bytes: &[u8]) -> Conversion {
    let size = pg_sys::VARHDRSZ + bytes.len();
    let mut words = memory::filled(0_u32, size.div_ceil(4));
    // SAFETY: the words have room for the header and the bytes.
    unsafe {
        pgrx::set_varsize_4b(words.as_mut_ptr().cast(), size as i32);
        let rest = words.as_mut_ptr().add(1).cast::<u8>();
        rest.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
    }
    Rc::new(words)
}

/// A datum that lasts as long as a copy would: the current memory context holds a share of it
/// until it is reset, whatever the cache does meanwhile.
fn lend(words: Conversion) -> pg_sys::Datum {
    unsafe extern "C-unwind" fn give_back(share: *mut c_void) {
        // SAFETY: it is the share that `lend` made, and a context calls each callback once.
        drop(unsafe { Rc::from_raw(share.cast::<Vec<u32>>()) });
    }
    let datum = words.as_ptr().into();
    // SAFETY: the callback lives in the context that will call it, and registering cannot fail.
    unsafe {
        let callback: *mut pg_sys::MemoryContextCallback =
            pg_sys::palloc0(size_of::<pg_sys::MemoryContextCallback>()).cast();
        (*callback).func = Some(give_back);
        (*callback).arg = Rc::into_raw(words).cast_mut().cast();
        pg_sys::MemoryContextRegisterResetCallback(pg_sys::CurrentMemoryContext, callback);
    }
    datum
}

/// The binary input or output function of the type that a call returns or takes, and its parameter.
fn helper(call: Call, is_input: bool) -> (*mut pg_sys::FmgrInfo, pg_sys::Oid) {
    #[repr(C)]
    struct Helper(pg_sys::FmgrInfo, pg_sys::Oid);
    // SAFETY: `fn_extra` is ours, and lives as long as the call's description. The function has
    // an argument, as the install script declares.
    unsafe {
        let own = &mut *(*call.info()).flinfo;
        if own.fn_extra.is_null() {
            let (mut arguments, mut count) = (null_mut(), 0);
            let result = pg_sys::get_func_signature(own.fn_oid, &mut arguments, &mut count);
            let helper =
                pg_sys::MemoryContextAllocZero(own.fn_mcxt, size_of::<Helper>()).cast::<Helper>();
            let mut function = pg_sys::InvalidOid;
            match is_input {
                true => pg_sys::getTypeBinaryInputInfo(result, &mut function, &mut (*helper).1),
                false => pg_sys::getTypeBinaryOutputInfo(*arguments, &mut function, &mut false),
            }
            pg_sys::fmgr_info_cxt(function, &mut (*helper).0, own.fn_mcxt);
            own.fn_extra = helper.cast();
        }
        let helper = own.fn_extra.cast::<Helper>();
        (&raw mut (*helper).0, (*helper).1)
    }
}

/// No row holds a larger value in itself. One in memory is a constant or a result, which a plan may
/// hand to the scan of each of its partitions.
const LARGEST_IN_A_ROW: usize = pg_sys::BLCKSZ as usize;

/// Converts one of PostGIS's types, by that type's binary output function.
#[derive(Clone, Copy)]
pub struct Converter(*mut pg_sys::FmgrInfo);

impl Converter {
    /// For the type of a function's first argument. It lasts as long as the current memory context.
    ///
    /// # Safety
    /// That type must be `geometry` or `geography`.
    pub unsafe fn for_argument_of(function: pg_sys::Oid) -> Self {
        let (mut arguments, mut output) = (null_mut(), pg_sys::InvalidOid);
        let info = allocate(&[pg_sys::FmgrInfo::default()]);
        // SAFETY: the function has an argument, and the description is ours to fill.
        unsafe {
            pg_sys::get_func_signature(function, &mut arguments, &mut 0);
            pg_sys::getTypeBinaryOutputInfo(*arguments, &mut output, &mut false);
            pg_sys::fmgr_info(output, info);
        }
        Self(info)
    }

    /// The shape as ours, or `None` if we refuse it.
    ///
    /// # Safety
    /// `shape` must be of the converter's type.
    pub unsafe fn accept(self, shape: pg_sys::Datum) -> Result<Option<pg_sys::Datum>> {
        // PostGIS reads a ring from -180 to 180 on the globe too, so there is nothing to warn of.
        // SAFETY: the caller vouches for the shape.
        match unsafe { self.convert(shape, |parsed| parsed.value) } {
            Err(error) if error.state != SqlState::OUT_OF_MEMORY => Ok(None),
            outcome => outcome,
        }
    }

    unsafe fn convert(
        self,
        shape: pg_sys::Datum,
        accept: fn(Parsed) -> Value,
    ) -> Result<Option<pg_sys::Datum>> {
        let convert = || {
            // SAFETY: the function is the output function of the shape's type, and gives a `bytea`.
            let ewkb = unsafe { Bytes::of(pg_sys::SendFunctionCall(self.0, shape).into()) };
            read_wkb(&ewkb, Options::default()).map(accept)
        };
        let words = || Ok(as_varlena(&pack(convert()?.view(), Grain::USUAL)?));
        // SAFETY: both of PostGIS's types are varlenas, which have as many bytes as they say.
        let words = unsafe {
            match (Toasted::of(shape), pgrx::varsize_any(shape.cast_mut_ptr())) {
                (Some(toasted), _) => store::conversion(toasted, words),
                (None, ..=LARGEST_IN_A_ROW) => return convert().map(IntoDatum::into_datum),
                (None, size) => {
                    let bytes = std::slice::from_raw_parts(shape.cast_mut_ptr(), size);
                    store::conversion_of(blake3::hash(bytes).into(), words)
                }
            }
        };
        Ok(Some(lend(words?)))
    }
}

/// The first argument, a `geometry` or a `geography`, as ours, or `None` if we refuse it.
pub fn from_postgis(call: Call) -> Result<Option<pg_sys::Datum>> {
    // SAFETY: the helper is the output function of the argument's type.
    unsafe { Converter(helper(call, false).0).accept(call.datum(0)) }
}

sql_function! {
    fn atoll_from_postgis(call) {
        // SAFETY: the helper is the output function of the argument's type.
        unsafe { Converter(helper(call, false).0).convert(call.datum(0), heed) }
    }

    fn atoll_to_postgis(call) {
        if call.header(0)?.is_marked() {
            return Err(Error::new(
                SqlState::INVALID_PARAMETER,
                "PostGIS cannot say which side of the globe the polygon encloses",
            )
            .with_detail("A ring encloses the larger side, and would be read as the smaller.")
            .with_hint("For a flat map, use ST_GeomFromWKB(geodetic_flat_wkb(g), 4326)."));
        }
        let mut ewkb = to_wkb(
            &call.geometry(0)?.view(),
            Dialect::Extended,
            ByteOrder::Little,
        )?;
        let len = ewkb.len() as i32;
        memory::push(&mut ewkb, 0);
        let mut buffer = pg_sys::StringInfoData {
            data: ewkb.as_mut_ptr().cast(),
            len,
            maxlen: len + 1,
            cursor: 0,
        };
        let (input, parameter) = helper(call, true);
        // SAFETY: the helper is the input function of the result's type, and only reads the buffer.
        Ok(unsafe { pg_sys::ReceiveFunctionCall(input, &mut buffer, parameter, -1) })
    }
}
