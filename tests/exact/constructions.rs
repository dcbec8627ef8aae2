//! A construction could be invalid, or hold other places than set algebra says.

use atoll::construct::{self, Operation, Style};
use atoll::formats::write::{Dialect, to_wkt};
use atoll::geometry::{Kind, Value};
use atoll::measure::{self, Metric, Surface};
use atoll::relate::{self, Location};
use atoll::shape::{Grain, Shape, Unpacked, pack};
use atoll::sphere::{EARTH_RADIUS, LonLat, Vec3};
use fastrand::Rng;

use crate::kit::case::{Case, Subject};
use crate::kit::figure::{listed, path_text};
use crate::kit::pen::{Care, Pen};
use crate::kit::{for_seeds, globe, magnitude, pick, windows};

const OPERATIONS: [Operation; 4] = [
    Operation::Intersection,
    Operation::Union,
    Operation::Difference,
    Operation::SymmetricDifference,
];
const MICROMETRE: f64 = 1e-6 / EARTH_RADIUS;

pub fn text(value: &Value) -> String {
    format!(
        "{:.3000}",
        to_wkt(&value.view(), Dialect::Extended, 32).unwrap()
    )
}

/// The shape of a result, which must be valid.
pub fn valid(result: &Value, context: &str) -> Shape {
    let flaw = relate::first_flaw(result.view()).unwrap();
    assert!(flaw.is_none(), "{flaw:?} in {}\n{context}", text(result));
    Shape::new(result.view()).unwrap()
}

pub fn holds(shape: &Shape, place: LonLat) -> bool {
    shape.locate(place.ray()) != Location::Exterior
}

fn gap(place: Vec3, edges: &[[Vec3; 2]]) -> f64 {
    edges
        .iter()
        .map(|&edge| globe::angle_to_arc(place, edge))
        .fold(f64::INFINITY, f64::min)
}

/// Places at every distance from the edges, but over a micrometre.
pub fn samples(random: &mut Rng, edges: &[[Vec3; 2]], count: usize) -> Vec<LonLat> {
    let mut beside = || {
        let [from, to] = *random.choice(edges)?;
        let (share, reach) = (
            pick(random, &[0.0, 0.3, 0.5]),
            magnitude(random, 1e-12, 3.0),
        );
        let place = globe::degrees(globe::step(
            random,
            (from * (1.0 - share) + to * share).normalized(),
            reach,
        ));
        (gap(place.unit(), edges) > MICROMETRE).then_some(place)
    };
    (0..count).filter_map(|_| beside()).collect()
}

fn check_pair(random: &mut Rng, [a, b]: [&Subject; 2]) {
    let edges = [windows::edges(a), windows::edges(b)].concat();
    let places = samples(random, &edges, 40);
    // With a tree, a large operand gives only an excerpt.
    let bytes = [a, b].map(|own| {
        let grain = if random.bool() {
            Grain::FINEST
        } else {
            Grain::USUAL
        };
        pack(own.value.view(), grain).unwrap()
    });
    let stored = bytes.each_ref().map(|bytes| Unpacked::new(bytes).unwrap());
    let areas = OPERATIONS.map(|operation| {
        let context = format!("{operation:?} of\n{a}\n{b}");
        let result = construct::combine(operation, [&stored[0].view(), &stored[1].view()]).unwrap();
        let shape = valid(&result, &context);
        for &place in &places {
            let expected = operation.keeps([a, b].map(|own| holds(own.shape(), place)));
            assert_eq!(
                holds(&shape, place),
                expected,
                "{place:?} in {}\n{context}",
                text(&result)
            );
        }
        if operation == Operation::Union {
            for &[vertex, _] in edges.iter().take(20) {
                let from = Shape::of_point(globe::degrees(vertex));
                assert!(
                    measure::distance(&from, &shape, Metric::Sphere).unwrap() < 1e-6,
                    "a vertex is lost from {context}"
                );
            }
        }
        measure::area(&result.view(), Surface::Sphere)
            .unwrap()
            .result
    });
    let [both, either, _, only_one] = areas;
    let perimeter: f64 = edges
        .iter()
        .map(|&[from, to]| globe::angle(from, to) * EARTH_RADIUS)
        .sum();
    assert!(
        (both + only_one - either).abs() <= 1e-6 * perimeter + 1e-12 * either,
        "{areas:?} of\n{a}\n{b}"
    );
}

#[test]
fn shapes_on_one_grid_combine_as_sets() {
    for_seeds("overlay on one grid", 2500, |random| {
        let care = pick(random, &[Care::None, Care::None, Care::Valid]);
        let mut pen = Pen::new(random, care);
        let case = Case::anywhere(random, [&pen.any_figure(), &pen.any_figure()])?;
        check_pair(random, case.subjects.each_ref());
        // The exact oracle says whether anything is left, down to single points.
        let [a, b] = case.subjects.each_ref().map(|own| own.value.view());
        let is_empty = |operation| {
            construct::combine(operation, [&a, &b])
                .unwrap()
                .view()
                .is_empty()
        };
        assert!(
            !(case.matrix.intersects() && is_empty(Operation::Intersection)),
            "{}\n{}",
            case.subjects[0],
            case.subjects[1]
        );
        Some(())
    });
}

/// Scribbles through a few common places, each moved by a rounding error or not at all.
fn scribbles(random: &mut Rng) -> Option<[Subject; 2]> {
    let size = magnitude(random, 1e-7, 1.5);
    let center = globe::awkward_place(random, size);
    let mut places: Vec<Vec3> = (0..6)
        .map(|_| {
            let reach = size * random.f64();
            globe::step(random, center, reach)
        })
        .collect();
    for _ in 0..6 {
        let (a, b, share) = (pick(random, &places), pick(random, &places), random.f64());
        places.push((a * share + b * (1.0 - share)).normalized());
    }
    let mut scribble = || {
        let ring = |random: &mut Rng| {
            let corner = |random: &mut Rng| {
                let (at, error) = (
                    pick(random, &places),
                    pick(random, &[0.0, 0.0, 2e-16, 1e-15, 4e-15, 2e-14]),
                );
                globe::degrees(globe::step(random, at, error))
            };
            let mut corners: Vec<_> = (0..random.usize(3..9)).map(|_| corner(random)).collect();
            corners.push(corners[0]);
            path_text(corners)
        };
        let kind = pick(random, &["POLYGON", "POLYGON", "MULTILINESTRING"]);
        let rings = listed(
            (0..random.usize(1..3))
                .map(|_| ring(random))
                .collect::<Vec<_>>(),
        );
        Subject::read(&format!("{kind}{rings}"), random.u8(..5) == 0)
    };
    Some([scribble(), scribble()])
}

#[test]
fn nearly_shared_edges_combine_as_sets() {
    for_seeds("overlay of scribbles", 1200, |random| {
        let pair = scribbles(random)?;
        check_pair(random, pair.each_ref());
        Some(())
    });
}

#[test]
fn a_small_shape_combines_with_a_large_one() {
    for_seeds("overlay with windows", 60, |random| {
        let window = windows::window(random);
        for small in windows::candidates(random, &window, None, 4).iter().take(4) {
            check_pair(random, [small, &window]);
        }
        Some(())
    });
}

#[test]
fn repair_keeps_the_places_and_a_valid_value_its_bytes() {
    for_seeds("repair", 1500, |random| {
        for subject in scribbles(random)? {
            let repaired = construct::make_valid(subject.value.view()).unwrap();
            let shape = valid(&repaired, &subject.text);
            for place in samples(random, &windows::edges(&subject), 20) {
                assert_eq!(
                    holds(&shape, place),
                    holds(subject.shape(), place),
                    "{place:?} in {subject}"
                );
            }
            assert_eq!(construct::make_valid(repaired.view()).unwrap(), repaired);
        }
        Some(())
    });
}

#[test]
fn a_buffer_holds_what_is_near_and_nothing_that_is_far() {
    for_seeds("buffers", 160, |random| {
        let subject = match random.u8(..4) {
            0 => Some(windows::window(random))
                .filter(|window| window.value.view().vertex_count() < 1500)?,
            _ => scribbles(random)?[0].clone(),
        };
        let edges = windows::edges(&subject);
        let size = subject.value.view().bounds()?.diagonal_squared().sqrt() * EARTH_RADIUS;
        let metres = (size * magnitude(random, 0.003, 30.0)).clamp(1.0, 1.9e7)
            * pick(random, &[1.0, 1.0, -0.1]);
        let context = format!("{metres} m around {subject}");
        let result = construct::buffer(subject.value.view(), metres, Style::DEFAULT).unwrap();
        assert!(matches!(
            result.view().kind(),
            Kind::Polygon | Kind::MultiPolygon
        ));
        let shape = valid(&result, &context);
        let globe = atoll::geometry::viewport(-180.0, -90.0, 180.0, 90.0).unwrap();
        let outside = construct::combine(
            Operation::Difference,
            [&globe.view(), &subject.value.view()],
        )
        .unwrap();
        let outside = Shape::new(outside.view()).unwrap();
        for _ in 0..80 {
            let (from, reach) = (
                random.choice(&edges)?[0],
                metres.abs() / EARTH_RADIUS * pick(random, &[0.3, 0.6, 0.9, 0.98, 1.0, 1.01, 1.3]),
            );
            let place = globe::degrees(globe::step(random, from, reach));
            let source = if metres > 0.0 {
                subject.shape()
            } else {
                &outside
            };
            let share = measure::distance(&Shape::of_point(place), source, Metric::Spheroid)
                .unwrap_or(f64::INFINITY)
                / metres.abs();
            if !(0.99..=1.002).contains(&share) {
                assert_eq!(
                    holds(&shape, place),
                    (share < 1.0) == (metres > 0.0),
                    "{place:?} at {share} of {context}"
                );
            }
        }
        Some(())
    });
}

#[test]
fn flat_output_is_valid_on_the_map_and_holds_the_same_places() {
    use geo::{Contains, Validation};
    use geo_traits::to_geo::ToGeoGeometry;
    for_seeds("flat maps", 150, |random| {
        let center =
            atoll::geometry::point(globe::degrees(globe::awkward_place(random, 0.1))).unwrap();
        let subject = match random.u8(..4) {
            0 => scribbles(random)?[0].clone(),
            1 => {
                let [west, east] =
                    [(); 2].map(|()| pick(random, &[-180.0, -100.0, 20.0, 170.0, 180.0]));
                let (south, north) = (pick(random, &[-90.0, -30.0]), pick(random, &[10.0, 90.0]));
                Subject::of(
                    format!("box {west} {south} {east} {north}"),
                    atoll::geometry::viewport(west, south, east, north).unwrap(),
                )
            }
            _ => {
                let metres = pick(random, &[1e3, 1e6, 9e6, 1.5e7, 2.1e7]);
                Subject::of(
                    format!("{metres} m around {}", text(&center)),
                    atoll::geometry::circle(&center.view(), metres, 12).unwrap(),
                )
            }
        };
        (subject.value.view().dimension() == Some(2)).then_some(())?;
        let flat = construct::flatten(subject.value.view(), 2000.0).unwrap();
        let bytes = atoll::formats::write::to_wkb(
            &flat.view(),
            Dialect::Standard,
            atoll::formats::write::ByteOrder::Little,
        )
        .unwrap();
        let drawn = wkb::reader::read_wkb(&bytes).unwrap().to_geometry();
        assert!(
            drawn.is_valid(),
            "{:?} in {}\nof {subject}",
            drawn.validation_errors(),
            text(&flat)
        );
        let options = atoll::geometry::Options {
            planar: true,
            oriented: false,
        };
        let read_back =
            Shape::new(atoll::formats::parse_wkb(&bytes, options).unwrap().view()).unwrap();
        let edges = windows::edges(&subject);
        for place in samples(random, &edges, 150).into_iter().filter(|place| {
            gap(place.unit(), &edges) * EARTH_RADIUS > 2100.0 && place.lon.abs() < 180.0
        }) {
            let expected = holds(subject.shape(), place);
            assert_eq!(
                drawn.contains(&geo::Point::new(place.lon, place.lat)),
                expected,
                "{place:?} in {}\nof {subject}",
                text(&flat)
            );
            assert_eq!(
                holds(&read_back, place),
                expected,
                "{place:?} read back from {}",
                text(&flat)
            );
        }
        Some(())
    });
}

#[test]
fn outlines_keep_their_promises() {
    for_seeds("outlines", 400, |random| {
        let subject = if random.u8(..8) == 0 {
            windows::window(random)
        } else {
            scribbles(random)?[0].clone()
        };
        let view = subject.value.view();
        let hull = valid(&construct::convex_hull(view).unwrap(), &subject.text);
        assert!(
            relate::holds(relate::Relation::Covers, &hull, subject.shape()),
            "the hull of {subject}"
        );
        let label = construct::point_on_surface(view)
            .unwrap()
            .view()
            .as_point()?;
        assert!(holds(subject.shape(), label), "{label:?} on {subject}");
        let reversed = Shape::new(construct::reverse(view).unwrap().view()).unwrap();
        assert!(
            relate::holds(relate::Relation::Equals, &reversed, subject.shape()),
            "{subject} reversed"
        );

        let sound = construct::make_valid(view).unwrap();
        let metres =
            view.bounds()?.diagonal_squared().sqrt() * EARTH_RADIUS * magnitude(random, 0.001, 0.1);
        let simple = construct::simplify(sound.view(), metres).unwrap();
        let simple = valid(&simple, &format!("{metres} m off {}", text(&sound)));
        let strayed =
            measure::hausdorff_distance([&Shape::new(sound.view()).unwrap(), &simple], None)?;
        assert!(
            strayed <= metres,
            "{strayed} m for {metres} m off {subject}"
        );

        let mut extent = construct::Extent::default();
        extent.add(view).unwrap();
        let [west, south, east, north] = extent.sides()?;
        for place in samples(random, &windows::edges(&subject), 40)
            .into_iter()
            .filter(|&place| holds(subject.shape(), place))
        {
            let is_between = if west <= east {
                (west..=east).contains(&place.lon)
            } else {
                place.lon >= west || place.lon <= east
            };
            assert!(
                is_between && (south..=north).contains(&place.lat),
                "{place:?} of {subject}"
            );
        }
        Some(())
    });
}
