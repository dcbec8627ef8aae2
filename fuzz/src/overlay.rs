//! The target that makes new shapes of two. Each must be valid, and hold what set algebra says.

use atoll::construct::Operation::{Difference, Intersection, SymmetricDifference, Union};
use atoll::construct::{combine, make_valid};
use atoll::geometry::Value;
use atoll::relate::{self, Relation};
use atoll::shape::Shape;
use atoll::sphere::LonLat;

pub fn pair(bytes: &[u8]) {
    crate::relate::with_pair(bytes, check);
}

fn check(first: &Value, second: &Value, case: &str) {
    let shape = |value: &Value| Shape::new(value.view()).unwrap();
    let checked = |value: Value| {
        assert!(
            relate::first_flaw(value.view()).unwrap().is_none(),
            "{case}"
        );
        shape(&value)
    };
    let holds = |shape: &Shape, probe: &Shape| relate::holds(Relation::Intersects, shape, probe);
    let inputs = [first, second].map(shape);
    let places = [
        (0.517, 0.731),
        (2.371, 1.619),
        (41.3, 17.7),
        (-179.57, 2.83),
        (77.7, 89.41),
        (-101.3, -51.9),
    ];
    let probes = places.map(|(lon, lat)| Shape::of_point(LonLat::new(lon, lat)));
    let repaired = checked(make_valid(first.view()).unwrap());
    let results = [Intersection, Union, Difference, SymmetricDifference].map(|operation| {
        (
            operation,
            checked(combine(operation, [&first.view(), &second.view()]).unwrap()),
        )
    });
    for (probe, (lon, lat)) in probes.iter().zip(places) {
        let is_clear = |input: &Shape| {
            input.chord_to_edges(LonLat::new(lon, lat).unit(), [0.0, 1.0], &|_| true) > 1e-12
        };
        if inputs.iter().all(is_clear) {
            let inside = inputs.each_ref().map(|input| holds(input, probe));
            assert_eq!(holds(&repaired, probe), inside[0], "{case}");
            for (operation, result) in &results {
                assert_eq!(
                    holds(result, probe),
                    operation.keeps(inside),
                    "{operation:?} at {lon} {lat}: {case}"
                );
            }
        }
    }
}
