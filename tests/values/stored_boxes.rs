//! A stored box holds every point of its value, and little more.

use atoll::geometry::{Options, Value};
use fastrand::Rng;

use crate::shapes::{
    ORIENTED, Unit, along, cases, dot, listed, offset, parse, parse_with, place, star, unit,
};

fn samples(vertices: &[(f64, f64)]) -> Vec<Unit> {
    let mut points = Vec::new();
    for edge in vertices.windows(2) {
        let (a, b) = (unit(edge[0]), unit(edge[1]));
        points.extend([a, b]);
        // Along an arc under half a turn, a coordinate has at most one extreme between the ends.
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let (mut low, mut high) = (0.0, 1.0);
            for _ in 0..50 {
                let thirds = [(2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0];
                let [first, second] = thirds.map(|share| sign * along(a, b, share)[axis]);
                (low, high) = if first < second {
                    (thirds[0], high)
                } else {
                    (low, thirds[1])
                };
            }
            points.push(along(a, b, low));
        }
    }
    points
}

#[track_caller]
fn assert_box_of(value: &Value, points: &[Unit]) {
    let bounds = value.view().bounds().unwrap();
    for axis in 0..3 {
        let least = points.iter().map(|point| point[axis]).fold(1.0, f64::min);
        let most = points.iter().map(|point| point[axis]).fold(-1.0, f64::max);
        for slack in [
            least - f64::from(bounds.min[axis]),
            f64::from(bounds.max[axis]) - most,
        ] {
            assert!(
                (-1e-15..2e-7).contains(&slack),
                "{slack} on axis {axis} of {bounds:?}"
            );
        }
    }
}

#[test]
fn lines() {
    let mut random = Rng::with_seed(4);
    for _ in 0..cases(3000) {
        let from = place(&mut random);
        let to = offset(
            from,
            3.1 * 10f64.powf(-7.0 * random.f64().powi(2)),
            7.0 * random.f64(),
        );
        assert_box_of(
            &parse(&format!("LINESTRING{}", listed(&[from, to]))),
            &samples(&[from, to]),
        );
    }
}

#[test]
fn polygons_reach_the_axis_points_that_they_hold() {
    let mut random = Rng::with_seed(5);
    let axis_points = [
        (0.0, 0.0),
        (180.0, 0.0),
        (90.0, 0.0),
        (-90.0, 0.0),
        (0.0, 90.0),
        (0.0, -90.0),
    ]
    .map(unit);
    for _ in 0..cases(600) {
        let center = place(&mut random);
        let size = 0.02 + 1.4 * random.f64();
        let angle = |point: &Unit| dot(*point, unit(center)).min(1.0).acos() / size;
        // Between these angles, the sides of the rings are not known by construction.
        if axis_points.iter().any(|point| {
            (0.25..0.31).contains(&angle(point)) || (0.85..1.01).contains(&angle(point))
        }) {
            continue;
        }
        let shell = star(&mut random, center, 0.95 * size..size);
        let mut hole = star(&mut random, center, 0.29 * size..0.3 * size);
        hole.reverse();
        let cases = [
            (vec![&shell], Options::default(), -1.0..0.9),
            (vec![&shell, &hole], Options::default(), 0.3..0.9),
            (vec![&hole], ORIENTED, 0.3..f64::INFINITY),
        ];
        for (rings, options, held) in cases {
            let mut points: Vec<_> = rings.iter().flat_map(|ring| samples(ring)).collect();
            points.extend(
                axis_points
                    .iter()
                    .filter(|point| held.contains(&angle(point))),
            );
            let rings: Vec<_> = rings.iter().map(|ring| listed(ring)).collect();
            assert_box_of(
                &parse_with(&format!("POLYGON({})", rings.join(",")), options),
                &points,
            );
        }
    }
}

#[test]
fn a_hole_outside_its_shell_is_in_the_box() {
    let rings = [
        [(10.0, 10.0), (12.0, 10.0), (10.0, 12.0), (10.0, 10.0)],
        [(40.0, 50.0), (80.0, 50.0), (60.0, 40.0), (40.0, 50.0)],
    ];
    let value = parse(&format!(
        "POLYGON({},{})",
        listed(&rings[0]),
        listed(&rings[1])
    ));
    assert_box_of(&value, &rings.map(|ring| samples(&ring)).concat());
}
