//! The casts to and from PostGIS's types, by way of those types' own binary input and output.
//!
//! A query may cast one large shape for each of many rows, so what comes of a value in the TOAST
//! table is cached, and lent to each caller rather than copied.

use std::cell::RefCell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::rc::Rc;

use pgrx::{IntoDatum, pg_sys};

use super::store::{self, Conversion};
use crate::error::{Error, Result, SqlState};
use crate::formats::write::{ByteOrder, Dialect, to_wkb};
use crate::formats::{parse_wkb, read_wkb};
use crate::geometry::{Options, Parsed, Value, viewport};
use crate::memory;
use crate::pg::call::Call;
use crate::pg::errors::heed;
use crate::pg::value::Toasted;
use crate::pg::value::datum::Bytes;
use crate::shape::{Grain, with_directory};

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
    // one argument, as the install script declares.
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

/// The first argument, a `geometry` or a `geography`, as ours.
fn from_postgis(call: Call) -> Result<Option<pg_sys::Datum>> {
    // PostGIS reads a ring from -180 to 180 on the globe too, so there is nothing to warn of.
    converted(call, |parsed| parsed.value)
}

fn converted(call: Call, accept: fn(Parsed) -> Value) -> Result<Option<pg_sys::Datum>> {
    let convert = || {
        // SAFETY: the helper is the output function of the argument's type, and gives a `bytea`.
        let ewkb = unsafe {
            Bytes::of(pg_sys::SendFunctionCall(helper(call, false).0, call.datum(0)).into())
        };
        read_wkb(&ewkb, Options::default()).map(accept)
    };
    // SAFETY: both of PostGIS's types are varlenas.
    let Some(toasted) = (unsafe { Toasted::of(call.datum(0)) }) else {
        return convert().map(IntoDatum::into_datum);
    };
    let words = store::conversion(toasted, || {
        Ok(as_varlena(
            with_directory(convert()?, Grain::USUAL)?.bytes(),
        ))
    })?;
    Ok(Some(lend(words)))
}

/// `None` for a shape that we refuse.
fn unless_refused<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.state != SqlState::OUT_OF_MEMORY => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Whether the cast would take a value of one of PostGIS's types.
///
/// # Safety
/// `shape` must be of that type.
pub unsafe fn is_acceptable(kind: pg_sys::Oid, shape: pg_sys::Datum) -> bool {
    let mut output = pg_sys::InvalidOid;
    // SAFETY: the output function is that of the shape's type, and gives a `bytea`.
    let ewkb = unsafe {
        pg_sys::getTypeBinaryOutputInfo(kind, &mut output, &mut false);
        Bytes::of(pg_sys::OidSendFunctionCall(output, shape).into())
    };
    matches!(
        unless_refused(parse_wkb(&ewkb, Options::default())),
        Ok(Some(_))
    )
}

thread_local! {
    /// The shape that was last found acceptable, as PostGIS stores it: it is asked about for each row.
    static LAST_ACCEPTED: RefCell<Vec<u8>> = RefCell::default();
}

sql_function! {
    fn atoll_from_postgis(call) {
        converted(call, heed)
    }

    fn atoll_or_globe(call) {
        let globe = || viewport(-180.0, -90.0, 180.0, 90.0).map(IntoDatum::into_datum);
        unless_refused(from_postgis(call))?.map_or_else(globe, Ok)
    }

    fn atoll_accepts_shape(call) {
        // SAFETY: the argument is a varlena.
        let bytes = unsafe { Toasted::of(call.datum(0)) }
            .is_none()
            .then(|| call.bytes(0));
        if bytes
            .as_ref()
            .is_some_and(|bytes| LAST_ACCEPTED.with_borrow(|last| **bytes == **last))
        {
            return Ok(true);
        }
        let is_accepted = unless_refused(from_postgis(call))?.is_some();
        if let Some(bytes) = bytes.filter(|_| is_accepted) {
            LAST_ACCEPTED.set(bytes.to_vec());
        }
        Ok(is_accepted)
    }

    fn atoll_accepts_metres(call) {
        Ok(call.get::<f64>(0) >= 0.0)
    }

    fn atoll_or_zero(call) {
        Ok(call.get::<f64>(0).max(0.0))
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
