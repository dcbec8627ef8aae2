//! The type's own input, output and modifier.

use std::ffi::CStr;

use pgrx::{Array, pg_sys};

use crate::error::{Error, Result};
use crate::formats;
use crate::formats::write::{ByteOrder, Dialect, to_wkb};
use crate::geometry::{Header, Options, Typmod, Value};
use crate::pg::call::Call;
use crate::pg::errors::heed;
use crate::pg::value::datum::varlena_of;
use crate::pg::value::text::{cstring_of, cstring_with, to_utf8};

/// The server passes input functions the modifier third, but a call from SQL may not.
#[inline]
fn check_typmod(call: Call, position: usize, value: &Header) -> Result<()> {
    let packed = call
        .nullable(position)
        .map_or(-1, |datum| datum.value() as i32);
    Typmod::unpack(packed).map_or(Ok(()), |typmod| typmod.check(value))
}

#[inline]
fn parse(call: Call) -> Result<Value> {
    let input = call.get::<&CStr>(0).to_bytes();
    let value = match formats::parse_hex_point(input) {
        Some(point) => point,
        None => heed(formats::read_text(to_utf8(input)?, Options::default())?),
    };
    check_typmod(call, 2, &value.view()).map(|()| value)
}

fn ewkb(call: Call) -> Result<Vec<u8>> {
    to_wkb(
        &call.geometry(0)?.view(),
        Dialect::Extended,
        ByteOrder::Little,
    )
}

sql_function! {
    fn atoll_in(call) {
        parse(call)
            .map(Some)
            .or_else(|error| save_softly(call, error).map(|()| None))
    }

    fn atoll_out(call) {
        let bytes = ewkb(call)?;
        Ok(cstring_with(2 * bytes.len(), |digits| {
            faster_hex::hex_encode_upper(&bytes, digits).expect("there are two digits a byte");
        }))
    }

    fn atoll_recv(call) {
        // SAFETY: the argument is the server's buffer, with `len` bytes of which `cursor` are read.
        let unread = unsafe {
            let buffer = &mut *call.datum(0).cast_mut_ptr::<pg_sys::StringInfoData>();
            let all = std::slice::from_raw_parts(buffer.data.cast::<u8>(), buffer.len as usize);
            &all[std::mem::replace(&mut buffer.cursor, buffer.len) as usize..]
        };
        let value = heed(formats::read_wkb(unread, Options::default())?);
        check_typmod(call, 2, &value.view()).map(|()| value)
    }

    fn atoll_send(call) {
        ewkb(call).map(|bytes| varlena_of(&bytes))
    }

    fn atoll_typmod_in(call) {
        let array = call.get::<Array<&CStr>>(0);
        let words = array
            .iter()
            .map(|word| to_utf8(word.unwrap_or_default().to_bytes()));
        Typmod::parse(&words.collect::<Result<Vec<_>>>()?).map(Typmod::pack)
    }

    fn atoll_typmod_out(call) {
        let text = Typmod::unpack(call.get(0)).map(|typmod| typmod.to_string());
        Ok(cstring_of(text.unwrap_or_default().as_bytes()))
    }

    fn atoll_enforce_typmod(call) {
        check_typmod(call, 1, &call.header(0)?).map(|()| call.datum(0))
    }
}

#[cfg(feature = "pg15")]
fn save_softly(_: Call, error: Error) -> Result<()> {
    Err(error)
}

/// Hands the error to a caller that wants to go on, as `pg_input_is_valid` and
/// `COPY … ON_ERROR ignore` do. For any other it stays an error.
#[cfg(not(feature = "pg15"))]
fn save_softly(call: Call, error: Error) -> Result<()> {
    use std::ffi::{c_char, c_int};
    use std::ptr::null;

    use crate::pg::errors;

    unsafe extern "C-unwind" {
        fn errsave_start(context: *mut pg_sys::Node, domain: *const c_char) -> bool;
        fn errsave_finish(
            context: *mut pg_sys::Node,
            file: *const c_char,
            line: c_int,
            function: *const c_char,
        );
        fn errcode(code: c_int) -> c_int;
        fn errmsg_internal(format: *const c_char, ...) -> c_int;
        fn errdetail_internal(format: *const c_char, ...) -> c_int;
        fn errhint(format: *const c_char, ...) -> c_int;
    }

    // SAFETY: the frame is live, and its context is null or a node.
    let context = unsafe { (*call.info()).context };
    // SAFETY: as above.
    if !unsafe { pgrx::is_a(context, pg_sys::NodeTag::T_ErrorSaveContext) } {
        return Err(error);
    }
    let code = errors::code(&error);
    let string =
        |text: &String| cstring_of(errors::wording(text).as_bytes()).cast_mut_ptr::<c_char>();
    let message = string(&error.message);
    let (detail, hint) = (
        error.detail.as_ref().map(string),
        error.hint.as_ref().map(string),
    );
    // SAFETY: this is what the errsave macro expands to, and the closure owns nothing to drop.
    unsafe {
        pg_sys::ffi::pg_guard_ffi_boundary(|| {
            if errsave_start(context, null()) {
                errcode(code);
                errmsg_internal(c"%s".as_ptr(), message);
                detail.inspect(|&detail| _ = errdetail_internal(c"%s".as_ptr(), detail));
                hint.inspect(|&hint| _ = errhint(c"%s".as_ptr(), hint));
                errsave_finish(context, c"atoll".as_ptr(), 0, null());
            }
        });
    }
    Ok(())
}
