//! The target for a value's directory. Whatever its bytes, a search ends, at worst with an error.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use atoll::construct::{Operation, combine};
use atoll::error::Error;
use atoll::geometry::{self, Geometry};
use atoll::measure::{self, Metric};
use atoll::relate;
use atoll::shape::{Grain, Shape, with_directory};
use atoll::sphere::LonLat;

pub fn read(bytes: &[u8]) {
    let Ok(value) = Geometry::new(bytes) else {
        return;
    };
    let search = || {
        let Ok(shape) = Shape::new(value) else { return };
        let window = geometry::viewport(0.5, 0.5, 0.6, 0.6).unwrap();
        for other in [
            Shape::of_point(LonLat::new(2.0, 1.0)),
            Shape::new(window.view()).unwrap(),
        ] {
            relate::matrix(&shape, &other);
            measure::distance(&other, &shape, Metric::Spheroid);
        }
        drop(combine(Operation::Intersection, [&value, &window.view()]));
    };
    // A panic ends the process before it comes here, and an error for damage does not.
    if let Err(payload) = catch_unwind(AssertUnwindSafe(search))
        && !payload.is::<Error>()
    {
        resume_unwind(payload);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let center = geometry::point(LonLat::new(1.0, 1.0)).unwrap();
    let circle = geometry::circle(&center.view(), 70_000.0, 20).unwrap();
    let divided = crate::seeds::values()
        .chain([circle])
        .map(|value| with_directory(value, Grain::FINEST).unwrap());
    divided
        .filter(|value| value.view().has_directory())
        .map(|value| value.bytes().to_vec())
        .collect()
}
