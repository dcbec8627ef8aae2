//! Distances and closest points against every pair of edges, measured another way.

use atoll::measure::{self, Metric, Reach};
use atoll::prune::{self, Condition, Method};
use atoll::relate::{self};
use atoll::sphere::{EARTH_RADIUS, LonLat};
use fastrand::Rng;
use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::kit::case::{Case, Subject};
use crate::kit::figure::{Figure, Kind, path_text};
use crate::kit::pen::{Care, Pen};
use crate::kit::{for_seeds, globe, windows};

/// In metres. A vertex is rounded by nanometres, which tilts a short edge as seen from afar.
const TOLERANCE: f64 = 1e-6;
const METRICS: [Metric; 3] = [Metric::Sphere, Metric::Spheroid, Metric::Degrees];

/// For shapes that do not meet.
fn metres_by_brute_force(a: &Subject, b: &Subject) -> f64 {
    let [a, b] = [a, b].map(windows::edges);
    let mut least = f64::INFINITY;
    for (ends, edges) in [(&a, &b), (&b, &a)] {
        for [_, end] in ends {
            least = edges
                .iter()
                .map(|&edge| globe::angle_to_arc(*end, edge))
                .fold(least, f64::min);
        }
    }
    least * EARTH_RADIUS
}

fn distance(a: &Subject, b: &Subject, metric: Metric) -> f64 {
    prune::distance(&a.operand, &b.operand, metric)
        .unwrap()
        .expect("neither is EMPTY")
}

fn check(random: &mut Rng, [a, b]: [&Subject; 2], meet: bool) {
    let context = format!("\n{a}\n{b}");
    let [sphere, spheroid, degrees] = METRICS.map(|metric| distance(a, b, metric));
    let expected = if meet {
        0.0
    } else {
        metres_by_brute_force(a, b)
    };
    assert!(
        (sphere - expected).abs() < TOLERANCE,
        "{sphere} for {expected}{context}"
    );
    assert!(
        (degrees.to_radians() * EARTH_RADIUS - expected).abs() < TOLERANCE,
        "{degrees}°{context}"
    );
    assert!(
        (spheroid - expected).abs() < 0.0057 * expected + TOLERANCE,
        "{spheroid}{context}"
    );

    for (metric, found) in METRICS.into_iter().zip([sphere, spheroid, degrees]) {
        assert_eq!(found == 0.0, meet, "{metric:?}{context}");
        assert_eq!(
            measure::distance(b.shape(), a.shape(), metric),
            Some(found),
            "{metric:?} swapped{context}"
        );
        let beside = found * (0.99 + 0.02 * random.f64());
        for limit in [
            found,
            found.next_up(),
            found.next_down().max(0.0),
            beside,
            0.0,
            f64::INFINITY,
        ] {
            let reach = Reach::new(limit, metric).unwrap();
            assert_eq!(
                measure::within(a.shape(), b.shape(), &reach),
                found <= limit,
                "{found} in {reach:?}{context}"
            );
            for method in Method::ALL {
                let (is_within, step) =
                    prune::evaluate(Condition::Within(reach), &b.operand, &a.operand, method)
                        .unwrap();
                assert_eq!(
                    is_within,
                    found <= limit,
                    "{found} in {reach:?} by {step:?} of {method:?}{context}"
                );
            }
        }
    }
    check_closest_point([a, b], expected);
}

fn check_closest_point([a, b]: [&Subject; 2], metres: f64) {
    let closest =
        |metric| measure::closest_point(a.shape(), b.shape(), metric).expect("neither is EMPTY");
    let at = Subject::new(&format!("POINT{}", path_text([closest(Metric::Sphere)])));
    assert!(
        distance(&at, a, Metric::Sphere) < TOLERANCE,
        "{at} is not on\n{a}\n{b}"
    );
    assert!(
        (distance(&at, b, Metric::Sphere) - metres).abs() < TOLERANCE,
        "{at} is not nearest\n{a}\n{b}"
    );
    if let Some(LonLat { lon, lat }) = b.operand.0.as_point() {
        let from = closest(Metric::Spheroid);
        let expected: f64 = Geodesic::wgs84().inverse(from.lat, from.lon, lat, lon);
        assert!(
            (distance(a, b, Metric::Spheroid) - expected).abs() < TOLERANCE,
            "not {expected}\n{a}\n{b}"
        );
    }
}

#[test]
fn neighbouring_shapes_agree_with_brute_force() {
    for_seeds("distances on one grid", 1500, |random| {
        let a = Pen::between(random, Care::None, [[-5, -3], [1, 3]]).any_figure();
        let b = Pen::between(random, Care::None, [[-1, -3], [5, 3]]).any_figure();
        let is_empty = a.parts().is_empty() || b.parts().is_empty();
        let case = Case::anywhere(random, [&a, &b]).filter(|_| !is_empty)?;
        check(random, case.subjects.each_ref(), case.matrix.intersects());
        Some(())
    });
}

#[test]
fn shapes_anywhere_agree_with_brute_force() {
    for_seeds("distances across the globe", 200, |random| {
        let (a, other) = (windows::window(random), windows::window(random));
        let near = windows::candidates(random, &a, None, 3);
        let is_small = other.operand.0.vertex_count() * a.operand.0.vertex_count() < 20_000;
        for b in near.iter().take(3).chain(is_small.then_some(&other)) {
            check(
                random,
                [&a, b],
                relate::holds(relate::Relation::Intersects, a.shape(), b.shape()),
            );
        }
        Some(())
    });
}

#[test]
fn empty_has_no_distance() {
    let point = Subject::new("POINT(1 2)");
    for kind in Kind::ALL {
        let empty = Subject::new(&Figure::empty(kind).grid_wkt());
        for (a, b) in [(&empty, &point), (&point, &empty), (&empty, &empty)] {
            assert_eq!(
                prune::distance(&a.operand, &b.operand, Metric::Sphere).unwrap(),
                None
            );
            assert_eq!(
                measure::closest_point(a.shape(), b.shape(), Metric::Sphere),
                None
            );
            let anywhere = Condition::Within(Reach::new(f64::INFINITY, Metric::Spheroid).unwrap());
            assert!(
                !prune::evaluate(anywhere, &a.operand, &b.operand, Method::Auto)
                    .unwrap()
                    .0
            );
        }
    }
}
