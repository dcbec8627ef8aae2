//! Datums as operands: headers without detoasting, and prepared shapes from the cache.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::c_void;
use std::rc::Rc;

use pgrx::{pg_guard, pg_sys, varlena};

use super::settings::cache_bytes;
use crate::error::Result;
use crate::geometry::{Geometry, Header};
use crate::pg::call::Call;
use crate::pg::value::{detoast, header};
use crate::prune::{Cache, Operand, Window};

type ToastPointer = [u8; size_of::<pg_sys::varatt_external>()];

const MAX_TOASTED_HEADERS: usize = 1 << 14;

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
    /// A TOAST pointer names one value for as long as a transaction can see it, and no longer.
    static TOASTED_HEADERS: RefCell<HashMap<ToastPointer, Header>> = RefCell::default();
}

/// A `geodetic` datum. It must not outlive the call or the row that it came from.
pub struct Argument {
    datum: pg_sys::Datum,
    header: Header,
}

impl Argument {
    /// # Safety
    /// `datum` must be a `geodetic` that outlives the result.
    #[inline]
    pub unsafe fn new(datum: pg_sys::Datum) -> Result<Self> {
        // SAFETY: the caller vouches for the datum.
        let (pointer, read) = unsafe { (toast_pointer(datum), || header(datum)) };
        let header = match pointer {
            None => read()?,
            Some(pointer) => toasted_header(pointer, read)?,
        };
        Ok(Self { datum, header })
    }
}

/// # Safety
/// `datum` must be a varlena.
#[inline]
unsafe fn toast_pointer(datum: pg_sys::Datum) -> Option<ToastPointer> {
    let start = datum.cast_mut_ptr::<u8>();
    // SAFETY: an external varlena is a marker, a tag and then the pointer that the tag names.
    unsafe {
        let is_on_disk = varlena::varatt_is_1b_e(start.cast())
            && u32::from(*start.add(1)) == pg_sys::vartag_external::VARTAG_ONDISK;
        is_on_disk.then(|| start.add(2).cast::<ToastPointer>().read())
    }
}

fn toasted_header(pointer: ToastPointer, read: impl FnOnce() -> Result<Header>) -> Result<Header> {
    if let Some(header) = TOASTED_HEADERS.with_borrow(|headers| headers.get(&pointer).copied()) {
        return Ok(header);
    }
    let header = read()?;
    TOASTED_HEADERS.with_borrow_mut(|headers| {
        if headers.len() >= MAX_TOASTED_HEADERS {
            headers.clear();
        }
        headers.insert(pointer, header)
    });
    Ok(header)
}

impl Call {
    #[inline]
    pub(super) fn operand(self, position: usize) -> Result<Argument> {
        // SAFETY: the install script declares a `geodetic` there, and it outlives the call.
        unsafe { Argument::new(self.datum(position)) }
    }
}

impl Operand for Argument {
    #[inline]
    fn header(&self) -> &Header {
        &self.header
    }

    fn window(&self) -> Result<Rc<Window>> {
        if let Some(window) = window_from_header(&self.header) {
            return Ok(window);
        }
        // SAFETY: `new` was promised a live `geodetic`.
        Cached(unsafe { detoast(self.datum) }?.view()).window()
    }
}

/// A value in memory whose prepared form goes through the cache.
pub struct Cached<'a>(pub Geometry<'a>);

impl Operand for Cached<'_> {
    fn header(&self) -> &Header {
        &self.0
    }

    fn window(&self) -> Result<Rc<Window>> {
        let digest = digest_key(&self.0);
        let key = digest.as_ref().map_or(self.0.bytes(), |key| key);
        if let Some(window) = window_from_header(&self.0).or_else(|| cached(key)) {
            return Ok(window);
        }
        let window = Window::new(self.0)?;
        Ok(CACHE.with_borrow_mut(|cache| cache.insert(key, window, cache_bytes())))
    }
}

/// A point is quicker to prepare than to look up.
#[inline]
fn window_from_header(header: &Header) -> Option<Rc<Window>> {
    match header.as_point() {
        Some(point) => Some(Rc::new(Window::of_point(point))),
        None => cached(&digest_key(header)?),
    }
}

#[inline]
fn cached(key: &[u8]) -> Option<Rc<Window>> {
    CACHE.with_borrow_mut(|cache| cache.get(key, cache_bytes()))
}

/// The digest with all else that says how to read the body. No value starts with a zero byte.
#[inline]
fn digest_key(header: &Header) -> Option<[u8; 19]> {
    let mut key = [0; 19];
    key[1..17].copy_from_slice(&header.digest()?);
    key[17] = header.kind() as u8;
    key[18] = header.ordinates().count() as u8;
    Some(key)
}

/// How many prepared shapes this connection keeps, and their bytes.
pub fn cache_usage() -> (usize, usize) {
    CACHE.with_borrow(Cache::usage)
}

pub fn settle_after_each_transaction() {
    #[pg_guard]
    extern "C-unwind" fn on_event(_event: pg_sys::XactEvent::Type, _argument: *mut c_void) {
        TOASTED_HEADERS.take();
        CACHE.with_borrow_mut(|cache| cache.settle(cache_bytes()));
    }

    // SAFETY: the callback is static, and the library is never unloaded.
    unsafe { pg_sys::RegisterXactCallback(Some(on_event), std::ptr::null_mut()) };
}
