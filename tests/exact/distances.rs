//! Distances and closest points against every pair of edges, measured another way.

use atoll::geometry::Role;
use atoll::measure::{self, Metric, Reach};
use atoll::prune::Method;
use atoll::query::{self, Condition};
use atoll::sphere::{EARTH_RADIUS, LonLat, Vec3};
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

/// Whether edges cross, or a vertex of one lies in the other by counting crossings in plain floats.
fn meet_by_brute_force([a, b]: [&Subject; 2]) -> Option<bool> {
    let crosses = |[p, q]: [Vec3; 2], [r, s]: [Vec3; 2]| {
        let (first, second) = (p.cross(q - p), r.cross(s - r));
        let sides = [
            first.dot(s - p),
            -first.dot(r - p),
            second.dot(p - r),
            -second.dot(q - r),
        ];
        sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0)
    };
    let holds_vertex = |shape: &Subject, other: &Subject| {
        let beside_pole = Vec3::new(3e-10, 1e-10, 1.0);
        windows::edges(other).iter().any(|&[vertex, _]| {
            let (mut is_inside, mut is_in_polygon) = (false, false);
            let halfway = (vertex + beside_pole + Vec3::new(0.3, 0.2, 0.0)).normalized();
            shape
                .value
                .view()
                .for_each_path(|path| {
                    let edges = path
                        .coordinates
                        .edges()
                        .map(|(from, to)| [from.unit(), to.unit()]);
                    let count = edges
                        .filter(|&edge| {
                            crosses(edge, [vertex, halfway])
                                != crosses(edge, [halfway, beside_pole])
                        })
                        .count();
                    let encloses = path.role.is_ring() && path.holds_reference != (count % 2 == 1);
                    match path.role {
                        Role::Hole => is_in_polygon &= !encloses,
                        _ => is_inside |= std::mem::replace(&mut is_in_polygon, encloses),
                    }
                })
                .unwrap();
            is_inside || is_in_polygon
        })
    };
    let edges_cross = || {
        let others = windows::edges(b);
        windows::edges(a)
            .iter()
            .any(|&own| others.iter().any(|&other| crosses(own, other)))
    };
    // Such an edge may pass between the reference point and our stand-in for it.
    let skims_pole = |&edge: &[Vec3; 2]| globe::angle_to_arc(Vec3::NORTH, edge) < 1e-9;
    let is_in_doubt = [a, b]
        .iter()
        .any(|own| own.shape().dimension() == 2 && windows::edges(own).iter().any(skims_pole));
    (!is_in_doubt && metres_by_brute_force(a, b) > TOLERANCE)
        .then(|| edges_cross() || holds_vertex(a, b) || holds_vertex(b, a))
}

#[test]
fn no_sample_of_an_arc_is_nearer_on_the_spheroid_and_the_nearest_is_as_near() {
    let geodesic = Geodesic::wgs84();
    for_seeds("least distances on the spheroid", 150, |random| {
        let place = |random: &mut Rng| {
            LonLat::new(random.f64() * 360.0 - 180.0, random.f64() * 180.0 - 90.0)
        };
        let (start, reach) = (
            place(random).unit(),
            crate::kit::magnitude(random, 1e-4, 3.0),
        );
        let mut beside = || LonLat::of(start + place(random).unit() * reach);
        let (from, line) = (beside(), [(); 5].map(|()| beside()));
        let metres = |unit: Vec3| -> f64 {
            let to = LonLat::of(unit);
            geodesic.inverse(from.lat, from.lon, to.lat, to.lon)
        };
        let least = line.windows(2).map(|ends| {
            let at = |share: f64| metres(ends[0].unit() * (1.0 - share) + ends[1].unit() * share);
            let (mut low, mut high) = (0.0, 1.0);
            for _ in 0..6 {
                let step = (high - low) / 60.0;
                let best = (0..=60)
                    .map(|n| low + step * f64::from(n))
                    .min_by(|&a, &b| at(a).total_cmp(&at(b)))
                    .unwrap();
                (low, high) = ((best - step).max(0.0), (best + step).min(1.0));
            }
            at(low)
        });
        let expected = least.fold(f64::INFINITY, f64::min);
        let [a, b] = [
            format!("POINT{}", path_text([from])),
            format!("LINESTRING{}", path_text(line)),
        ]
        .map(|text| Subject::new(&text));
        let found = distance(&a, &b, Metric::Spheroid);
        assert!(
            (found - expected).abs() < 0.002,
            "{found} for {expected}\n{a}\n{b}"
        );
        Some(())
    });
}

fn distance(a: &Subject, b: &Subject, metric: Metric) -> f64 {
    query::distance(&a.operand, &b.operand, metric)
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
                    query::evaluate(Condition::Within(reach), &b.operand, &a.operand, method)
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
    let closest = |metric| {
        measure::closest_points(a.shape(), b.shape(), metric).expect("neither is EMPTY")[0]
    };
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
            // Nearer than the tolerance, rounded arithmetic cannot tell whether they meet.
            if let Some(meet) = meet_by_brute_force([&a, b]) {
                check(random, [&a, b], meet);
            }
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
                query::distance(&a.operand, &b.operand, Metric::Sphere).unwrap(),
                None
            );
            assert_eq!(
                measure::closest_points(a.shape(), b.shape(), Metric::Sphere),
                None
            );
            let anywhere = Condition::Within(Reach::new(f64::INFINITY, Metric::Spheroid).unwrap());
            assert!(
                !query::evaluate(anywhere, &a.operand, &b.operand, Method::Auto)
                    .unwrap()
                    .0
            );
        }
    }
}
