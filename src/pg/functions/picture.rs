//! `atoll_svg`.

use std::ptr::null_mut;

use pgrx::pg_sys;

use crate::interrupt;
use crate::pg::{settings, value};
use crate::picture::Picture;

sql_function! {
    fn atoll_svg(call) {
        if call.nullable(0).is_none() {
            return Ok(None);
        }
        let mut picture = Picture::new(call.geometry(0)?.view(), settings::method())?;
        if let Some(array) = call.nullable(1) {
            let (mut element, mut is_null) = (pg_sys::Datum::from(0), false);
            // SAFETY: the argument is a `geodetic[]`. It, its elements and the iterator live as
            // long as the current memory context.
            unsafe {
                let array = pg_sys::pg_detoast_datum(array.cast_mut_ptr());
                let elements = pg_sys::array_create_iterator(array.cast(), 0, null_mut());
                while pg_sys::array_iterate(elements, &mut element, &mut is_null) {
                    interrupt::check();
                    if !is_null {
                        picture.add(value::detoast(element)?.view())?;
                    }
                }
            }
        }
        picture.finish().map(Some)
    }
}
