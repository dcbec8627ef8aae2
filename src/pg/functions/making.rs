//! Constructors.

use std::ffi::c_char;
use std::ptr::null_mut;
use std::slice::from_raw_parts;

use pgrx::{IntoDatum, pg_sys};

use crate::error::{Error, Result, SqlState};
use crate::geometry::{self, Geometry, Header, Srid, Value, compose, limits};
use crate::interrupt;
use crate::pg::call::Call;
use crate::pg::value::datum::{Detoasted, detoast, header, stored_size};
use crate::sphere::LonLat;

/// Hands `make` the values, which are fetched only once their headers are within the limits.
///
/// # Safety
/// Each datum must be a `geodetic`.
pub unsafe fn with_values<T>(
    datums: impl Iterator<Item = pg_sys::Datum> + Clone,
    make: impl FnOnce(&[Geometry]) -> Result<T>,
) -> Result<T> {
    let mut size = Size::default();
    for datum in datums.clone() {
        // SAFETY: the caller vouches for the datums.
        unsafe { size.add(datum) }?;
    }
    let (mut held, mut views) = (Vec::new(), Vec::new());
    limits::reserve(&mut held, size.values)?;
    limits::reserve(&mut views, size.values)?;
    for datum in datums {
        interrupt::check();
        // SAFETY: as above.
        held.push(unsafe { detoast(datum) }?);
    }
    views.extend(held.iter().map(Detoasted::view));
    make(&views)
}

/// The least that a value made of some others would come to.
#[derive(Default)]
pub struct Size {
    values: usize,
    vertices: usize,
    bytes: usize,
}

impl Size {
    /// # Safety
    /// `datum` must be a `geodetic`.
    pub unsafe fn add(&mut self, datum: pg_sys::Datum) -> Result<()> {
        interrupt::check_at(self.values);
        // SAFETY: the caller vouches for the datum.
        let (header, stored) = unsafe { (header(datum)?, stored_size(datum)) };
        self.values += 1;
        self.vertices += header.vertex_count();
        // A body is no longer than its EWKB, and a member with no vertex still takes nine bytes.
        let coordinates = header.vertex_count() * header.ordinates().stride();
        self.bytes += stored
            .saturating_sub(Header::MAX_LEN + header.tree_bytes())
            .max(coordinates)
            .max(9);
        limits::check_size(self.vertices, self.bytes)
    }
}

/// The elements of a `geodetic[]` argument, which live as long as the current memory context.
fn elements<'a>(
    call: Call,
    position: usize,
) -> impl Iterator<Item = Option<pg_sys::Datum>> + Clone + use<'a> {
    let (mut values, mut nulls, mut count) = (null_mut(), null_mut(), 0);
    // SAFETY: the argument is an array of a varlena type with int alignment, and the server gives
    // `count` values and flags.
    let (values, nulls): (&'a [pg_sys::Datum], &'a [bool]) = unsafe {
        let array: *mut pg_sys::ArrayType =
            pg_sys::pg_detoast_datum(call.datum(position).cast_mut_ptr()).cast();
        let (kind, alignment) = ((*array).elemtype, pg_sys::TYPALIGN_INT as c_char);
        pg_sys::deconstruct_array(
            array,
            kind,
            -1,
            false,
            alignment,
            &mut values,
            &mut nulls,
            &mut count,
        );
        (
            from_raw_parts(values, count as usize),
            from_raw_parts(nulls, count as usize),
        )
    };
    values
        .iter()
        .zip(nulls)
        .map(|(value, is_null)| (!is_null).then_some(*value))
}

type Compose = fn(&[Geometry]) -> Result<Option<Value>>;

fn of_arguments(call: Call, compose: Compose) -> Result<Option<Value>> {
    let datums = (0..call.count()).filter_map(|position| call.nullable(position));
    // SAFETY: every argument is a `geodetic`.
    unsafe { with_values(datums, compose) }
}

pub fn of_array(call: Call, compose: Compose) -> Result<Option<Value>> {
    // SAFETY: the argument is a `geodetic[]`.
    unsafe { with_values(elements(call, 0).flatten(), compose) }
}

sql_function! {
    fn atoll_point(call) {
        geometry::point(LonLat::new(call.get(0), call.get(1)))
    }

    fn atoll_from_native_point(call) {
        let point: pg_sys::Point = call.get(0);
        geometry::point(LonLat::new(point.x, point.y))
    }

    fn atoll_circle(call) {
        geometry::circle(&call.header(0)?, call.get(1), call.get(2))
    }

    fn atoll_box(call) {
        geometry::viewport(call.get(0), call.get(1), call.get(2), call.get(3))
    }

    fn atoll_make_polygon(call) {
        let holes = (call.count() > 1)
            .then(|| elements(call, 1))
            .into_iter()
            .flatten();
        if let Some(index) = holes.clone().position(|hole| hole.is_none()) {
            return Err(Error::new(
                SqlState::NULL_NOT_ALLOWED,
                "a polygon's hole cannot be NULL",
            )
            .with_detail(format!("In element {} of the array.", index + 1))
            .with_hint("Leave NULLs out with array_remove(holes, NULL)."));
        }
        let rings = std::iter::once(call.datum(0)).chain(holes.flatten());
        // SAFETY: the arguments are a `geodetic` and a `geodetic[]`.
        unsafe { with_values(rings, |rings| compose::polygon(&rings[0], &rings[1..])) }
    }

    fn atoll_make_line(call) {
        of_arguments(call, compose::line)
    }

    fn atoll_make_line_of_array(call) {
        of_array(call, compose::line)
    }

    fn atoll_collect(call) {
        match (call.nullable(0), call.nullable(1)) {
            (Some(_), Some(_)) => of_arguments(call, compose::collect).map(IntoDatum::into_datum),
            (first, second) => Ok(first.or(second)),
        }
    }

    fn atoll_collect_array(call) {
        of_array(call, compose::collect)
    }

    fn atoll_multi(call) {
        compose::multi(&call.geometry(0)?.view())
    }

    fn atoll_force_2d(call) {
        compose::without_z_and_m(&call.geometry(0)?.view())
    }

    fn atoll_set_srid(call) {
        let srid = Srid::new(call.get::<i32>(1).into())?;
        call.geometry(0)?.view().with_srid(srid)
    }
}
