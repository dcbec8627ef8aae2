//! Exporting a Rust function to SQL.
//!
//! The install script is kept by hand, so a function needs only its two symbols and a guard.

use pgrx::{FromDatum, IntoDatum, pg_sys};

use super::errors::{OrRaise, guard};
use crate::error::Result;

/// Exports `fn name(call) { … }` under `name`. The body returns `Result<impl IntoDatum>`, with
/// `None` for NULL.
macro_rules! sql_function {
    ($($(#[$attribute:meta])* fn $name:ident($call:pat_param) $body:block)+) => {$(
        $(#[$attribute])*
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $name(
            info: pgrx::pg_sys::FunctionCallInfo,
        ) -> pgrx::pg_sys::Datum {
            let body = |$call: $crate::pg::call::Call| -> $crate::error::Result<_> { $body };
            // SAFETY: only the function manager calls this, with a live call frame.
            unsafe { $crate::pg::call::run(info, body) }
        }

        const _: () = {
            #[unsafe(export_name = concat!("pg_finfo_", stringify!($name)))]
            extern "C" fn calling_convention() -> &'static pgrx::pg_sys::Pg_finfo_record {
                &pgrx::pg_sys::Pg_finfo_record { api_version: 1 }
            }
        };
    )+};
}

/// One call from SQL. Its arguments have the types that the install script declares.
#[derive(Clone, Copy)]
pub struct Call(pg_sys::FunctionCallInfo);

impl Call {
    pub fn info(self) -> pg_sys::FunctionCallInfo {
        self.0
    }

    pub fn count(self) -> usize {
        // SAFETY: the frame outlives the call.
        unsafe { (*self.0).nargs as usize }
    }

    /// An argument as the server passed it, or `None` for NULL or past the last one.
    #[inline]
    pub fn nullable(self, position: usize) -> Option<pg_sys::Datum> {
        // SAFETY: the frame ends in `nargs` arguments.
        let arguments = unsafe { (*self.0).args.as_slice(self.count()) };
        let argument = arguments.get(position)?;
        (!argument.isnull).then_some(argument.value)
    }

    /// An argument of a STRICT function.
    #[inline]
    pub fn datum(self, position: usize) -> pg_sys::Datum {
        self.nullable(position)
            .expect("a strict function has all its arguments")
    }

    /// An argument of a STRICT function, of a built-in type.
    #[inline]
    pub fn get<T: FromDatum>(self, position: usize) -> T {
        // SAFETY: the install script declares the SQL type that matches `T`.
        unsafe { T::from_datum(self.datum(position), false) }.expect("the argument is not NULL")
    }
}

/// # Safety
/// `info` must be the live frame of a call from the function manager.
#[inline]
pub unsafe fn run<T: IntoDatum>(
    info: pg_sys::FunctionCallInfo,
    body: impl FnOnce(Call) -> Result<T>,
) -> pg_sys::Datum {
    // SAFETY: this is the outermost Rust frame, where a panic must become a server error, and
    // the caller vouches for `info`.
    unsafe {
        guard(|| {
            let result = body(Call(info)).or_raise().into_datum();
            (*info).isnull = result.is_none();
            result.unwrap_or(pg_sys::Datum::from(0))
        })
    }
}
