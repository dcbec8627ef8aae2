//! Measures.

use crate::error::Result;
use crate::geometry::Geometry;
use crate::measure::{self, Surface};
use crate::pg::call::Call;

fn measured<T>(call: Call, measure: fn(&Geometry, Surface) -> Result<T>) -> Result<T> {
    let surface = if call.get(1) {
        Surface::Spheroid
    } else {
        Surface::Sphere
    };
    measure(&call.geometry(0)?.view(), surface)
}

sql_function! {
    fn atoll_area(call) {
        measured(call, measure::area)
    }

    fn atoll_length(call) {
        measured(call, measure::length)
    }

    fn atoll_perimeter(call) {
        measured(call, measure::perimeter)
    }

    fn atoll_centroid(call) {
        measured(call, measure::centroid)
    }
}
