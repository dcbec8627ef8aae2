//! Measures.

use crate::construct;
use crate::error::Result;
use crate::geometry::Geometry;
use crate::measure::{self, Measured, Surface};
use crate::pg::call::Call;

fn surface(call: Call) -> Surface {
    if call.get(1) {
        Surface::Spheroid
    } else {
        Surface::Sphere
    }
}

fn measured<T>(call: Call, measure: fn(&Geometry, Surface) -> Result<T>) -> Result<T> {
    measure(&call.geometry(0)?.view(), surface(call))
}

fn measured_soundly<T>(
    call: Call,
    measure: fn(&Geometry, Surface) -> Result<Measured<T>>,
) -> Result<T> {
    let value = call.geometry(0)?;
    match measure(&value.view(), surface(call))? {
        Measured {
            needs_repair: true, ..
        } => Ok(measure(&construct::make_valid(value.view())?.view(), surface(call))?.result),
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
}
