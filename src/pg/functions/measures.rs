//! Measures.

use crate::construct;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::measure::{self, Measured, Surface};
use crate::pg::call::Call;

/// What the argument `use_spheroid` asks for.
pub fn surface(call: Call, position: usize) -> Surface {
    if call.get(position) {
        Surface::Spheroid
    } else {
        Surface::Sphere
    }
}

fn measured<T>(call: Call, measure: fn(&Geometry, Surface) -> Result<T>) -> Result<T> {
    measure(&call.geometry(0)?.view(), surface(call, 1))
}

fn measured_soundly<T>(
    call: Call,
    measure: fn(&Geometry, Surface) -> Result<Measured<T>>,
) -> Result<T> {
    let value = call.geometry(0)?;
    match measure(&value.view(), surface(call, 1))? {
        Measured {
            needs_repair: true, ..
        } => Ok(measure(
            &construct::make_valid(value.view())?.view(),
            surface(call, 1),
        )?
        .result),
        sound => Ok(sound.result),
    }
}

sql_function! {
    fn atoll_area(call) {
        measured_soundly(call, measure::area)
    }

    fn atoll_length(call) {
        measured(call, measure::length)
    }

    fn atoll_perimeter(call) {
        measured(call, measure::perimeter)
    }

    fn atoll_centroid(call) {
        measured_soundly(call, measure::centroid)
    }

    fn atoll_is_closed(call) {
        construct::is_closed(call.geometry(0)?.view())
    }

    fn atoll_is_simple(call) {
        crate::relate::is_simple(call.geometry(0)?.view())
    }

    fn atoll_is_ring(call) {
        construct::is_ring(call.geometry(0)?.view())
    }
}
