//! Ordinary tracks and points on which distances, clusters, equality, simplifying and clipping could
//! take quadratic time. The work is counted, not timed.

use atoll::construct::{self, Rows};
use atoll::geometry::{self, Value};
use atoll::measure::{self, Metric, Reach};
use atoll::relate::{self, Relation};
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::kit::plain::{line_text, metres, shape, track_text, value};
use crate::kit::work::{assert_no_cliff, cliff};

/// A vertex, in degrees from the line's origin, by its number and the count of all.
type Kind = fn(f64, f64, &mut Rng) -> [f64; 2];

const PARALLEL: Kind = |at, count, _| [10.0 * at / count, 0.0];
const PARKED: Kind = |_, _, random| [1e-4 * random.f64(), 1e-4 * random.f64()];
const LAPS: Kind = |at, _, random| {
    let (sin, cos) = (at * 0.0628).sin_cos();
    [
        1e-3 * cos + 4e-5 * random.f64(),
        6e-4 * sin + 4e-5 * random.f64(),
    ]
};
const SHUTTLE: Kind = |at, _, _| {
    let stop = (at % 20.0 - 10.0).abs();
    [1e-3 * stop, 1e-3 * stop.sin()]
};
const SURVEY: Kind = |at, _, _| [(at / 2.0).floor() % 2.0 * 0.1, (at / 2.0).ceil() * 1e-5];
const RING: Kind = |at, count, _| {
    let (sin, cos) = (6.2 * at / count).sin_cos();
    [0.01 * cos / 50f64.to_radians().cos(), 0.01 * sin]
};
const KINDS: [(&str, Kind); 6] = [
    ("parallel", PARALLEL),
    ("parked", PARKED),
    ("laps", LAPS),
    ("shuttle", SHUTTLE),
    ("survey", SURVEY),
    ("ring", RING),
];

fn places(kind: Kind, count: usize, [east, north]: [f64; 2]) -> Vec<LonLat> {
    let mut random = Rng::with_seed((east + north).to_bits());
    let place = |at: usize| {
        let [x, y] = kind(at as f64, count as f64, &mut random);
        LonLat::new(10.0 + east + x, 50.0 + north + y)
    };
    (0..count).map(place).collect()
}

fn line(kind: Kind, count: usize, shift: [f64; 2]) -> Value {
    value(&line_text(places(kind, count, shift)))
}

#[test]
fn distances_among_near_ties() {
    // Enough for both sizes to have a tree, which lists a tangle's edges several times.
    const SIZE: usize = 600;
    // The manual names these as growing faster, so they are not held to twentyfold.
    const STEEPER: [&str; 4] = [
        "distance of laps",
        "Hausdorff of laps",
        "Hausdorff of survey",
        "Hausdorff of ring",
    ];
    let mut cliffs = Vec::new();
    for (name, kind) in KINDS {
        for shift in [[0.0, 0.1], [0.0, 5.0], [11.0, 0.0]] {
            let values = |count| [[0.0; 2], shift].map(|shift| line(kind, count, shift));
            let shapes = |count| values(count).map(|own| shape(&own));
            let name = |what| format!("{what} of {name} at {shift:?}");
            cliffs.extend(cliff(&name("distance"), SIZE, shapes, |[a, b]| {
                assert!(measure::distance(a, b, Metric::Spheroid) > Some(0.0))
            }));
            cliffs.extend(cliff(&name("Hausdorff"), SIZE, shapes, |[a, b]| {
                assert!(measure::hausdorff_distance([a, b], None) > Some(0.0))
            }));
            cliffs.extend(cliff(&name("greatest"), SIZE, values, |[a, b]| {
                assert!(measure::max_distance(a.view(), b.view()).unwrap() > Some(0.0))
            }));
        }
    }
    cliffs.retain(|cliff| !STEEPER.iter().any(|name| cliff.starts_with(name)));
    assert!(cliffs.is_empty(), "{cliffs:#?}");
}

#[test]
fn a_line_against_itself_reversed() {
    for (name, kind) in KINDS {
        let shapes = |count| {
            let own = line(kind, count, [0.0; 2]);
            [shape(&own), shape(&construct::reverse(own.view()).unwrap())]
        };
        assert_no_cliff(name, 600, shapes, |[a, b]| {
            assert!(relate::holds(Relation::Equals, a, b))
        });
        assert_no_cliff(name, 600, shapes, |[a, b]| {
            assert!(relate::holds(Relation::Contains, a, b))
        });
        assert_no_cliff(name, 600, shapes, |[a, b]| {
            assert_eq!(measure::hausdorff_distance([a, b], Some(2)), Some(0.0))
        });
    }
}

#[test]
fn tangles_that_share_most_edges_relate_as_their_whole_matrix_says() {
    crate::kit::for_seeds("tangles", 60, |random| {
        let own = places(
            [PARKED, SHUTTLE][random.usize(..2)],
            80,
            [random.f64(), 0.0],
        );
        let mut other = own[random.usize(..2)..80 - random.usize(..2)].to_vec();
        other.reverse();
        if random.bool() {
            other[random.usize(..78)].lat += 1e-7;
        }
        let [a, b] = [own, other].map(|own| shape(&value(&line_text(own))));
        let matrix = relate::matrix(&a, &b).to_string().into_bytes();
        let [first_fits, second_fits] =
            [[2, 5], [6, 7]].map(|cells| cells.iter().all(|&at| matrix[at] == b'F'));
        assert_eq!(relate::holds(Relation::Within, &a, &b), first_fits);
        assert_eq!(relate::holds(Relation::Covers, &a, &b), second_fits);
        assert_eq!(
            relate::holds(Relation::Equals, &a, &b),
            first_fits && second_fits
        );
        Some(())
    });
}

#[test]
fn simplifying_and_asking_whether_a_line_is_simple() {
    for (name, kind) in KINDS {
        let make = |count| line(kind, count, [0.0; 2]);
        for metres in [0.5, 5.0] {
            assert_no_cliff(&format!("{name} by {metres} m"), 1500, make, |own| {
                let simple = construct::simplify(own.view(), metres).unwrap();
                assert!(simple.view().vertex_count() >= 2)
            });
        }
        assert_no_cliff(name, 600, make, |own| {
            let is_simple = relate::is_simple(own.view()).unwrap();
            assert_eq!(
                is_simple,
                ["parallel", "survey", "ring"].contains(&name),
                "{name}"
            )
        });
    }
}

#[test]
fn clipping_and_approaching() {
    let fence = shape(&value(
        "POLYGON((10.00005 49,30 49,30 51,10.00005 51,10.00005 49))",
    ));
    for (name, kind) in KINDS {
        let track = |count, shift| {
            value(&track_text(
                places(kind, count, shift)
                    .into_iter()
                    .zip((0..).map(f64::from)),
            ))
        };
        let make = |count| [track(count, [0.0; 2]), track(count, [0.0, 0.01])];
        assert_no_cliff(name, 500, make, |[a, b]| {
            assert!(
                !construct::clip(a.view(), &fence, true)
                    .unwrap()
                    .view()
                    .is_empty()
            );
            assert!(
                measure::closest_approach(a.view(), b.view())
                    .unwrap()
                    .is_some()
            );
        });
    }
}

fn clusters(points: &[LonLat], limit: f64, fewest: usize) -> Vec<Option<u32>> {
    let mut rows = Rows::default();
    for &at in points {
        rows.add(Some(geometry::point(at).unwrap().view())).unwrap();
    }
    rows.clusters(&Reach::new(limit, Metric::Spheroid).unwrap(), fewest)
}

#[test]
fn clusters_at_two_addresses_just_out_of_reach() {
    for jitter in [0.0, 1e-6] {
        let make = |count: usize| {
            let mut random = Rng::with_seed(1);
            let point = |at| {
                LonLat::new(
                    10.0 + (at % 2) as f64 * 0.0014 + jitter * random.f64(),
                    50.0 + jitter * random.f64(),
                )
            };
            (0..count).map(point).collect::<Vec<_>>()
        };
        for share in [usize::MAX, 3] {
            assert_no_cliff("addresses", 1000, make, |points| {
                let found = clusters(points, 100.0, 5.max(points.len() / share));
                assert!(found.chunks(2).all(|pair| pair == [Some(0), Some(1)]))
            });
        }
    }
}

#[test]
fn repeated_points_cluster_as_by_brute_force() {
    crate::kit::for_seeds("clusters", 40, |random| {
        let size = crate::kit::magnitude(random, 1e-7, 3.0);
        let center = crate::kit::globe::awkward_place(random, size);
        let mut address = |_| {
            let reach = size * random.f64();
            crate::kit::globe::degrees(crate::kit::globe::step(random, center, reach))
        };
        let addresses: Vec<_> = (0..40).map(&mut address).collect();
        let points: Vec<_> = (0..60).map(|_| addresses[random.usize(..40)]).collect();
        let (limit, fewest) = (size * 6e6 * random.f64().powi(2), random.usize(..8));
        let near = |a: &LonLat| Vec::from_iter((0..60).filter(|&b| metres(*a, points[b]) <= limit));
        let near: Vec<_> = points.iter().map(near).collect();
        let (mut expected, mut count) = (vec![None; 60], 0);
        for seed in (0..60).filter(|&seed| near[seed].len() >= fewest) {
            let mut reached = Vec::from_iter(expected[seed].is_none().then_some(seed));
            count += reached.len() as u32;
            while let Some(row) = reached.pop() {
                if expected[row].is_none() {
                    expected[row] = Some(count - 1);
                    reached.extend(near[row].iter().filter(|_| near[row].len() >= fewest));
                }
            }
        }
        assert_eq!(
            clusters(&points, limit, fewest),
            expected,
            "{limit} m, {fewest} of {points:?}"
        );
        Some(())
    });
}
