//! Areas, lengths and centroids of shapes for which they are known in closed form.

use std::f64::consts::PI;

use atoll::geometry::{Value, viewport};
use atoll::measure::{Surface, area, centroid, length, perimeter};

use crate::shapes::{ORIENTED, listed, offset, parse, parse_with, place, unit};

const RADIUS: f64 = 6_371_008.771_415_059;
const OCTANT: &str = "POLYGON((0 0,90 0,0 90,0 0))";

/// The area of WGS 84 between the equator and a parallel.
fn zone(lat: f64) -> f64 {
    let (a, f) = (6_378_137.0_f64, 1.0 / 298.257_223_563_f64);
    let (e, sine) = ((f * (2.0 - f)).sqrt(), lat.to_radians().sin());
    PI * (a * (1.0 - f)).powi(2) * (sine / (1.0 - (e * sine).powi(2)) + (e * sine).atanh() / e)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected,
        "{found} is not {expected}"
    );
}

#[test]
fn areas() {
    let eighths = [
        (parse(OCTANT), 1.0),
        (parse_with("POLYGON((0 0,0 90,90 0,0 0))", ORIENTED), 7.0),
        (parse("POLYGON((0 0,120 0,-120 0,0 0))"), 4.0),
        (
            parse("POLYGON((0 0,-120 0,120 0,0 0),(0 0,90 0,0 -90,0 0))"),
            3.0,
        ),
        (
            parse(&format!(
                "GEOMETRYCOLLECTION({OCTANT},LINESTRING(0 0,1 1),{OCTANT})"
            )),
            2.0,
        ),
        (viewport(-180.0, -90.0, 180.0, 90.0).unwrap(), 8.0),
        (viewport(135.0, -90.0, 45.0, 90.0).unwrap(), 6.0),
        (parse("POLYGON((1 2,30 40,1 2,1 2))"), 0.0),
    ];
    for (value, eighths) in eighths {
        assert_near(
            area(&value.view(), Surface::Sphere).unwrap().result,
            eighths * PI / 2.0 * RADIUS * RADIUS,
            1e-13,
        );
        assert_near(
            area(&value.view(), Surface::Spheroid).unwrap().result,
            eighths * zone(90.0) / 4.0,
            1e-13,
        );
    }
    for (west, south, east, north, width) in [
        (170.0, -20.0, -170.0, 65.0, 20.0),
        (-170.0, -80.0, 170.0, 70.0, 340.0),
        (0.0, -30.1, 360.0, 29.9, 360.0),
    ] {
        let found = area(
            &viewport(west, south, east, north).unwrap().view(),
            Surface::Spheroid,
        )
        .map(|area| area.result);
        assert_near(
            found.unwrap(),
            width / 360.0 * (zone(north) - zone(south)),
            2e-6,
        );
    }
}

#[test]
fn lengths_count_lines_and_perimeters_count_rings() {
    let value = parse(&format!(
        "GEOMETRYCOLLECTION({OCTANT},LINESTRING(135 0,-135 0),POINT(1 1))"
    ));
    let (quarter, quarter_meridian) = (PI / 2.0 * 6_378_137.0, 10_001_965.729_313);
    assert_near(
        length(&value.view(), Surface::Spheroid).unwrap(),
        quarter,
        1e-13,
    );
    assert_near(
        perimeter(&value.view(), Surface::Spheroid).unwrap(),
        quarter + 2.0 * quarter_meridian,
        1e-12,
    );
    assert_near(
        perimeter(&value.view(), Surface::Sphere).unwrap(),
        1.5 * PI * RADIUS,
        1e-13,
    );
}

#[track_caller]
fn assert_centroid(value: &Value, expected: (f64, f64), angle: f64) {
    let found = centroid(&value.view(), Surface::Sphere)
        .unwrap()
        .result
        .view()
        .as_point()
        .unwrap();
    let apart = unit((found.lon, found.lat))
        .into_iter()
        .zip(unit(expected))
        .map(|(a, b)| (a - b).abs());
    assert!(
        apart.fold(0.0, f64::max) < angle,
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn centroids() {
    let middle_of_octant = (45.0, (1.0_f64 / 3.0).sqrt().asin().to_degrees());
    let known = [
        (OCTANT.to_owned(), middle_of_octant),
        (format!("FLIPPED=1;{OCTANT}"), (-135.0, -middle_of_octant.1)),
        (
            format!("GEOMETRYCOLLECTION({OCTANT},LINESTRING(0 0,-99 0),POINT(9 9))"),
            middle_of_octant,
        ),
        // A hemisphere has the moment (0, 0, π), and the octant (π/4, π/4, π/4).
        (
            "POLYGON((0 0,120 0,-120 0,0 0),(0 0,90 0,0 90,0 0))".into(),
            (-135.0, 3f64.atan2(2f64.sqrt()).to_degrees()),
        ),
        ("LINESTRING(170 0,171 0,-150 0)".into(), (-170.0, 0.0)),
        ("POLYGON((10 0,30 0,20 0,10 0))".into(), (20.0, 0.0)),
        ("MULTIPOINT(0 80,120 80,-120 80)".into(), (0.0, 90.0)),
        ("LINESTRING(3 4,3 4)".into(), (3.0, 4.0)),
    ];
    for (text, expected) in known {
        assert_centroid(&parse(&text), expected, 1e-14);
    }
    for balanced in [
        parse("POLYGON EMPTY"),
        parse("MULTIPOINT(0 0,180 0)"),
        viewport(-180.0, -90.0, 180.0, 90.0).unwrap(),
    ] {
        assert_eq!(
            centroid(&balanced.view(), Surface::Spheroid).map(|centre| centre.result),
            Ok(parse("POINT EMPTY"))
        );
    }
}

#[test]
fn a_regular_polygon_of_any_size_has_its_centroid_at_its_centre() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..500 {
        let (center, size) = (place(&mut random), 10f64.powf(-9.0 * random.f64()));
        let ring = [0, 1, 2, 3, 4, 0].map(|step| offset(center, size, 0.4 * PI * f64::from(step)));
        assert_centroid(
            &parse(&format!("POLYGON({})", listed(&ring))),
            center,
            2e-11,
        );
    }
}
