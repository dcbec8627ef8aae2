//! Datums as operands: headers without detoasting, and prepared shapes from the cache.

use std::rc::Rc;

use pgrx::pg_sys;

use super::store::{self, Space, keep_window as keep, window as cached};
use crate::error::Result;
use crate::geometry::{Geometry, Header};
use crate::pg::call::Call;
use crate::pg::value::datum::Bytes;
use crate::pg::value::{Detoasted, Toasted, detoast, header, plain_form};
use crate::prune::Window;
use crate::query::{Copied, Operand};
use crate::shape::{Shape, Unpacked};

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
        let (pointer, read) = unsafe { (Toasted::of(datum), || header(datum)) };
        let header = match pointer {
            None => read()?,
            Some(pointer) => store::header(pointer, read)?,
        };
        Ok(Self { datum, header })
    }

    /// The whole value.
    pub fn geometry(&self) -> Result<Detoasted<'_>> {
        // SAFETY: `new` was promised a live `geodetic`.
        unsafe { detoast(self.datum) }
    }
}

impl Call {
    #[inline]
    pub fn operand(self, position: usize) -> Result<Argument> {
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
        // SAFETY: `new` was promised a live `geodetic`.
        let toasted = unsafe { Toasted::of(self.datum) }
            .filter(|toasted| self.header.has_tree() && toasted.is_sliceable());
        if let Some((toasted, digest)) = toasted.zip(digest_key(&self.header)) {
            // With the pointer in the key, a shape takes slices only from the datum at hand.
            let tree = (self.header.tree_bytes() as u32).to_ne_bytes();
            let key: [u8; 42] = store::key(Space::Digest, &[&digest, &toasted.bytes(), &tree]);
            let prepare = || Shape::stored(&self.header, Box::new(toasted)).map(Window::of_shape);
            return cached(&key).map_or_else(|| prepare().map(|window| keep(&key, window)), Ok);
        }
        if let Some(window) = window_from_header(&self.header) {
            return Ok(window);
        }
        // SAFETY: as above.
        let bytes = unsafe { Bytes::of(plain_form(self.datum)) };
        // Unpacking is put off, since neither a cached shape nor one with a tree needs it.
        find_or_prepare(&self.header, &bytes, || match self.header.has_tree() {
            true => Shape::of_stored_bytes(&bytes).map(Window::of_shape),
            false => Window::new(Unpacked::new(&bytes)?.view()),
        })
    }

    fn copied(&self) -> Result<Option<Copied>> {
        match Copied::is_worth_it(&self.header) && !is_cached(&self.header) {
            true => Cached(self.geometry()?.view()).copied(),
            false => Ok(None),
        }
    }
}

/// A value in memory whose prepared form goes through the cache.
pub struct Cached<'a>(pub Geometry<'a>);

impl Operand for Cached<'_> {
    fn header(&self) -> &Header {
        &self.0
    }

    fn window(&self) -> Result<Rc<Window>> {
        let prepare = || find_or_prepare(&self.0, self.0.bytes(), || Window::new(self.0));
        window_from_header(&self.0).map_or_else(prepare, Ok)
    }

    fn copied(&self) -> Result<Option<Copied>> {
        Ok(Copied::of(self.0, |value| Cached(value).window()))
    }
}

/// The shape of a value that its header alone did not find. A short one is kept under its bytes.
#[inline]
fn find_or_prepare(
    header: &Header,
    bytes: &[u8],
    prepare: impl FnOnce() -> Result<Window>,
) -> Result<Rc<Window>> {
    match digest_key(header) {
        Some(key) => Ok(keep(&key, prepare()?)),
        None => cached(bytes).map_or_else(|| Ok(keep(bytes, prepare()?)), Ok),
    }
}

fn is_cached(header: &Header) -> bool {
    digest_key(header).is_some_and(|key| cached(&key).is_some())
}

/// A point is quicker to prepare than to look up.
#[inline]
pub fn window_from_header(header: &Header) -> Option<Rc<Window>> {
    match header.as_point() {
        Some(point) => Some(Rc::new(Window::of_point(point))),
        None => cached(&digest_key(header)?),
    }
}

/// The digest with all else that says how to read the body.
#[inline]
fn digest_key(header: &Header) -> Option<[u8; 20]> {
    let form = [header.kind() as u8, header.ordinates().count() as u8];
    Some(store::key(Space::Digest, &[&header.digest()?, &form]))
}
