//! The target that relates two shapes. Their answers must agree with each other.

use atoll::formats;
use atoll::geometry::{Options, Value};
use atoll::measure::{self, Metric};
use atoll::relate::{self, CONTACT, Relation};
use atoll::shape::{Grain, Shape};

/// Few values, so that shared vertices, overlapping edges and special places are the rule.
const LONGITUDES: [f64; 16] = [
    0.0, 1.0, 2.0, 3.0, 4.0, 37.3, 45.0, 90.0, 135.0, 179.0, 180.0, -180.0, -179.0, -90.0, -1.0,
    1e-9,
];
const LATITUDES: [f64; 16] = [
    0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 30.0, 45.0, 89.0, 90.0, -90.0, -89.0, -45.0, -2.0, -1.0, 1e-9,
];

pub fn pair(bytes: &[u8]) {
    with_pair(bytes, check);
}

/// The first byte says how the rest is read: as two lines of text, or as two coded shapes.
pub fn with_pair(bytes: &[u8], check: fn(&Value, &Value, &str)) {
    let Some((&bits, mut rest)) = bytes.split_first().filter(|(_, rest)| rest.len() < 1000) else {
        return;
    };
    let text = match bits & 2 {
        0 => String::from_utf8_lossy(rest).into_owned(),
        _ => format!("{}\n{}", coded(&mut rest), coded(&mut rest)),
    };
    let options = Options {
        oriented: bits & 1 != 0,
        planar: false,
    };
    let mut values = text.lines().map(|line| formats::parse_text(line, options));
    if let (Some(Ok(a)), Some(Ok(b))) = (values.next(), values.next()) {
        check(&a, &b, &format!("{options:?}\n{text}"));
    }
}

/// Up to four members. A byte gives each one's kind and length, and then a byte each vertex.
fn coded(rest: &mut &[u8]) -> String {
    let mut next = || usize::from(rest.split_off_first().copied().unwrap_or(0));
    let mut members: Vec<String> = Vec::new();
    for _ in 0..=next() % 4 {
        let (kind, len) = (next() % 4, 3 + next() % 6);
        let vertex = |code: usize| format!("{} {}", LONGITUDES[code % 16], LATITUDES[code / 16]);
        let vertices: Vec<_> = (0..[1, len - 1, len, len][kind])
            .map(|_| vertex(next()))
            .collect();
        let (path, first) = (vertices.join(","), &vertices[0]);
        match (kind, members.last_mut()) {
            (0, _) => members.push(format!("POINT({path})")),
            (1, _) => members.push(format!("LINESTRING({path})")),
            (3, Some(last)) if last.starts_with("POLYGON") => {
                last.insert_str(last.len() - 1, &format!(",({path},{first})"));
            }
            _ => members.push(format!("POLYGON(({path},{first}))")),
        }
    }
    format!("GEOMETRYCOLLECTION({})", members.join(","))
}

fn check(first: &Value, second: &Value, case: &str) {
    use Relation::*;
    let [a, b] = [first, second].map(|value| Shape::new(value.view()).unwrap());
    let matrix = relate::matrix(&a, &b);
    assert_eq!(matrix, relate::matrix(&b, &a).transposed(), "{case}");
    let divided =
        [first, second].map(|value| Shape::with_grain(value.view(), Grain::FINEST).unwrap());
    assert_eq!(matrix, relate::matrix(&divided[0], &divided[1]), "{case}");
    for relation in [
        Intersects,
        Covers,
        Contains,
        ContainsProperly,
        Touches,
        Equals,
        Overlaps,
        Crosses,
    ] {
        let reversed = relate::holds(relation.reversed(), &b, &a);
        assert_eq!(
            relate::holds(relation, &a, &b),
            reversed,
            "{relation:?} {case}"
        );
    }
    assert_eq!(
        relate::relationship(&a, &b),
        relate::relationship(&b, &a).reversed(),
        "{case}"
    );
    let meet = relate::holds(Intersects, &a, &b);
    assert_eq!(meet, matrix.meets(CONTACT.in_any_dimension()), "{case}");
    assert!(relate::holds(Equals, &a, &a), "{case}");
    if let (Some(own), Some(other)) = (first.view().bounds(), second.view().bounds()) {
        assert!(!meet || own.overlaps(&other), "{case}");
        let distance = measure::distance(&a, &b, Metric::Spheroid).unwrap();
        assert!(
            distance.is_finite() && meet == (distance == 0.0),
            "{distance} {case}"
        );
        assert!(
            measure::closest_points(&a, &b, Metric::Sphere).is_some(),
            "{case}"
        );
    }
    relate::first_flaw(first.view()).unwrap();
}
