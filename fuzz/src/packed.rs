//! The targets for format 3. Whatever is packed comes back, and whatever its bytes are, a search
//! or an unpacking ends, at worst with an error.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use atoll::construct::{Operation, combine};
use atoll::error::Error;
use atoll::geometry::{self, Value};
use atoll::measure::{self, Metric};
use atoll::relate;
use atoll::shape::{Grain, Shape, Unpacked, pack};
use atoll::sphere::LonLat;

const GRAINS: [Grain; 2] = [Grain::USUAL, Grain::FINEST];

pub fn check_round_trip(value: &Value) {
    for grain in GRAINS {
        let stored = pack(value.view(), grain).unwrap();
        assert_eq!(Unpacked::new(&stored).unwrap().view().to_value(), *value);
    }
}

pub fn read(bytes: &[u8]) {
    let window = geometry::viewport(0.5, 0.5, 0.6, 0.6).unwrap();
    // A search does not wait for the whole value to be found sound.
    allowing_errors(|| {
        let Ok(shape) = Shape::of_stored_bytes(bytes) else {
            return;
        };
        for other in [
            Shape::of_point(LonLat::new(2.0, 1.0)),
            Shape::new(window.view()).unwrap(),
        ] {
            relate::matrix(&shape, &other);
            measure::distance(&other, &shape, Metric::Spheroid);
        }
    });
    allowing_errors(|| {
        if let Ok(value) = Unpacked::new(bytes) {
            crate::values::use_every_way(&value.view());
            drop(pack(value.view(), Grain::FINEST));
            drop(combine(
                Operation::Intersection,
                [&value.view(), &window.view()],
            ));
        }
    });
}

/// A panic ends the process before it comes here, and an error for damage does not.
fn allowing_errors(work: impl FnOnce()) {
    if let Err(payload) = catch_unwind(AssertUnwindSafe(work))
        && !payload.is::<Error>()
    {
        resume_unwind(payload);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let center = geometry::point(LonLat::new(1.0, 1.0)).unwrap();
    let circle = geometry::circle(&center.view(), 70_000.0, 20).unwrap();
    let values = crate::seeds::values().chain([circle]);
    let stored = values.flat_map(|value| GRAINS.map(|grain| pack(value.view(), grain).unwrap()));
    stored.filter(|bytes| bytes[0] >> 6 == 3).collect()
}
