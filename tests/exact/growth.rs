//! Shapes on which simple methods take quadratic time. The work is counted in steps, not timed.

use std::f64::consts::TAU;

use atoll::formats::parse_text;
use atoll::geometry::Options;
use atoll::measure::{self, Metric, Reach};
use atoll::relate::{self, Relation};
use atoll::shape::Shape;
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::kit::figure::{listed, path_text};

fn shape(text: &str) -> Shape {
    Shape::new(parse_text(text, Options::default()).unwrap().view()).unwrap()
}

/// At eight times the size, `work` must take under sixteen times the steps.
#[track_caller]
fn assert_near_linear<const N: usize>(
    size: usize,
    make: impl Fn(usize) -> [String; N],
    work: impl Fn(&[Shape; N]),
) {
    let [few, many] = [size, 8 * size].map(|size| {
        let shapes = make(size).map(|text| shape(&text));
        work(&shapes);
        shapes.iter().map(Shape::steps).sum::<u64>()
    });
    assert!(
        many < 16 * few.max(size as u64),
        "{few} steps, and then {many}"
    );
}

fn circle(center: LonLat, degrees: f64, corners: usize) -> String {
    path_text((0..=corners).map(|step| {
        let (sin, cos) = (TAU * (step % corners) as f64 / corners as f64).sin_cos();
        LonLat::new(center.lon + degrees * cos, center.lat + degrees * sin)
    }))
}

/// Long slanting teeth, whose boxes all overlap.
pub fn comb(teeth: usize) -> String {
    let tips = (0..=2 * teeth).map(|step| {
        let (along, up) = (10.0 * step as f64 / (2 * teeth) as f64, (step % 2) as f64);
        LonLat::new(along + 20.0 * up, 20.0 * up)
    });
    format!(
        "POLYGON({})",
        path_text(tips.chain(
            [(10.0, -1.0), (0.0, -1.0), (0.0, 0.0)].map(|(lon, lat)| LonLat::new(lon, lat))
        ))
    )
}

#[test]
fn a_comb_is_compared_with_itself() {
    assert_near_linear(
        1000,
        |teeth| [comb(teeth), comb(teeth)],
        |[a, b]| assert_eq!(relate::matrix(a, b).to_string(), "2FFF1FFF2"),
    );
}

#[test]
fn a_point_is_located_in_a_comb_in_steps_that_do_not_grow() {
    let [few, many] = [1000, 32_000].map(|teeth| {
        let (comb, mut random) = (shape(&comb(teeth)), Rng::with_seed(1));
        let inside = (0..2000).filter(|_| {
            let up = 5.0 + 10.0 * random.f64();
            comb.locate(LonLat::new(up + 2.0 + 6.0 * random.f64(), up).ray())
                == relate::Location::Interior
        });
        assert!((800..1200).contains(&inside.count()));
        comb.steps()
    });
    assert!(many < 2 * few, "{few} steps, and then {many}");
}

#[test]
fn a_spiral_is_compared_with_itself() {
    let spiral = |turns: usize| {
        let line = path_text((0..4 * turns).map(|step| {
            let (radius, (sin, cos)) = (
                1.0 + step as f64 / turns as f64,
                (TAU * (step as f64 + 0.3) / 4.0).sin_cos(),
            );
            LonLat::new(radius * cos, radius * sin)
        }));
        [(); 2].map(|()| format!("LINESTRING{line}"))
    };
    assert_near_linear(500, spiral, |[a, b]| {
        assert_eq!(relate::matrix(a, b).to_string(), "1FFF0FFF2")
    });
}

#[test]
fn overlapping_discs_cover_a_circle() {
    let discs = |count| {
        let mut random = Rng::with_seed(2);
        let disc = |_| {
            format!(
                "({})",
                circle(
                    LonLat::new(0.05 * random.f64(), 0.05 * random.f64()),
                    0.03,
                    32
                )
            )
        };
        [
            format!(
                "MULTIPOLYGON{}",
                listed((0..count).map(disc).collect::<Vec<_>>())
            ),
            format!("POLYGON({})", circle(LonLat::new(0.025, 0.025), 0.02, 32)),
        ]
    };
    assert_near_linear(200, discs, |[all, one]| {
        assert!(relate::holds(Relation::Covers, all, one))
    });
}

#[test]
fn route_networks_are_as_far_apart_as_their_hubs() {
    let networks = |count| {
        let mut random = Rng::with_seed(3);
        [-1.0, 1.0].map(|way| {
            let route = |_| {
                path_text([
                    LonLat::new(way, 0.0),
                    LonLat::new(way * (40.0 + 40.0 * random.f64()), 40.0 * random.f64()),
                ])
            };
            format!(
                "MULTILINESTRING{}",
                listed((0..count).map(route).collect::<Vec<_>>())
            )
        })
    };
    // Two degrees of the equator.
    assert_near_linear(400, networks, |[a, b]| {
        assert_eq!(
            measure::distance(a, b, Metric::Spheroid).unwrap().round(),
            222_639.0
        )
    });
}

#[test]
fn a_repeated_road_is_within_reach_of_itself() {
    let laps = |count: usize| {
        let lap = circle(LonLat::new(24.9, 60.2), 0.01, 100);
        [(); 2].map(|()| {
            format!(
                "LINESTRING({})",
                vec![lap.trim_matches(['(', ')']); count].join(",")
            )
        })
    };
    assert_near_linear(40, laps, |[a, b]| {
        [0.0, 1.0].iter().for_each(|&metres| {
            assert!(measure::within(
                a,
                b,
                &Reach::new(metres, Metric::Spheroid).unwrap()
            ))
        });
    });
}

#[test]
fn the_cost_of_a_comparison_does_not_depend_on_those_before_it() {
    let mut random = Rng::with_seed(4);
    let mut parked = || LonLat::new(24.0 + 2e-4 * random.f64(), 60.0 + 1e-4 * random.f64());
    let yard = shape(&format!("POLYGON({})", circle(parked(), 1e-5, 4)));
    let trip = (0..8000).map(|step| {
        if step < 1000 {
            parked()
        } else {
            LonLat::new(24.0 + f64::from(step) * 1e-4, 60.0)
        }
    });
    let trip = shape(&format!(
        "LINESTRING{}",
        path_text(trip.collect::<Vec<_>>())
    ));
    let costs = [(); 40].map(|()| {
        let before = trip.steps();
        relate::matrix(&trip, &yard);
        trip.steps() - before
    });
    assert_eq!(costs, [costs[0]; 40]);
}

#[test]
fn nested_bands_are_compared_with_themselves() {
    let bands = |count| {
        let ring = |step: usize| circle(LonLat::new(20.0, 50.0), step as f64 * 5e-4, 4);
        let band = |number: usize| format!("({},{})", ring(2 * number + 1), ring(2 * number));
        [(); 2].map(|()| format!("MULTIPOLYGON{}", listed((1..=count).map(band))))
    };
    assert_near_linear(400, bands, |[a, b]| {
        assert_eq!(relate::matrix(a, b).to_string(), "2FFF1FFF2")
    });
}
