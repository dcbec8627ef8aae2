//! Each ring is stored with the side of the globe that the rules give it.
//!
//! The stored bit says whether the enclosed side holds the north pole, so each case is a ring
//! whose sides are known by construction.

use std::f64::consts::{PI, TAU};

use atoll::geometry::{Options, Value};
use atoll::sphere::LonLat;
use atoll::sphere::reference::crosses_way_to_reference;
use fastrand::Rng;

use crate::shapes::{ORIENTED, cases, listed, offset, parse, parse_with, place, star};

/// Whether the last ring encloses `place`, by its stored bit.
fn encloses(value: &Value, (lon, lat): (f64, f64)) -> bool {
    let ring = value.view().whole().unwrap().paths().last().unwrap();
    let point = LonLat::new(lon, lat).ray();
    let crossings = ring
        .coordinates
        .edges()
        .filter(|(a, b)| crosses_way_to_reference(a.ray(), b.ray(), point));
    ring.holds_reference ^ (crossings.count() % 2 == 1)
}

fn polygon(ring: &[(f64, f64)], options: Options) -> Value {
    parse_with(&format!("POLYGON({})", listed(ring)), options)
}

#[test]
fn the_smaller_side_unless_oriented() {
    let mut random = Rng::with_seed(2);
    for _ in 0..cases(3000) {
        let center = place(&mut random);
        let size = 1.5 * 10f64.powf(-8.0 * random.f64().powi(2));
        let mut ring = star(&mut random, center, 0.3 * size..size);
        if random.u8(..3) == 0 {
            // One spike past the horizon leaves the area small, but often fits no hemisphere.
            ring = star(&mut random, center, 0.9..1.3);
            for index in [2, 6, 10] {
                let direction = TAU * (index as f64 + 0.25) / (ring.len() - 1) as f64;
                ring[index] = offset(center, 1.6 + 0.5 * random.f64(), direction);
            }
        }
        let reversed: Vec<_> = ring.iter().rev().copied().collect();
        let readings = [
            (&ring, Options::default(), true),
            (&reversed, Options::default(), true),
            (&ring, ORIENTED, true),
            (&reversed, ORIENTED, false),
        ];
        for (ring, options, holds_center) in readings {
            let value = polygon(ring, options);
            assert_eq!(
                encloses(&value, center),
                holds_center,
                "{options:?} {}",
                listed(ring)
            );
            assert_eq!(value.view().is_marked(), !holds_center);
        }
    }
}

#[test]
fn a_ring_in_a_hemisphere_encloses_the_side_within_it_however_it_winds() {
    let mut random = Rng::with_seed(3);
    for _ in 0..cases(1000) {
        let center = place(&mut random);
        let reach = PI / 2.0 - 10f64.powf(-1.0 - 5.0 * random.f64());
        let turns = random.usize(1..6);
        let mut ring: Vec<_> = (0..7 * turns)
            .map(|step| {
                let angle = if random.u8(..4) == 0 {
                    reach * random.f64()
                } else {
                    reach
                };
                offset(center, angle, TAU * (step as f64 + random.f64()) / 7.0)
            })
            .collect();
        ring.push(ring[0]);
        let value = polygon(&ring, Options::default());
        assert!(
            !encloses(&value, offset(center, PI, 0.0)),
            "{}",
            listed(&ring)
        );
    }
}

#[test]
fn a_tie_takes_the_left() {
    let halves = [
        ("0 0,120 0,-120 0,0 0", (0.0, 50.0)),
        ("0 0,-120 0,120 0,0 0", (0.0, -50.0)),
        ("37.3 0,0 90,-142.7 0,0 -90,37.3 0", (0.0, 0.0)),
        ("0 0,0 -90,180 0,0 90,0 0", (90.0, 0.0)),
        // As much north of the equator as south of it.
        ("0 30,90 -30,180 30,-90 -30,0 30", (0.0, 80.0)),
        ("0 30,-90 -30,180 30,90 -30,0 30", (0.0, -80.0)),
    ];
    for (ring, left) in halves {
        for options in [Options::default(), ORIENTED] {
            let value = parse_with(&format!("POLYGON(({ring}))"), options);
            assert!(
                encloses(&value, left) && !value.view().is_marked(),
                "{ring}"
            );
        }
    }
    for nearly in ["1e-9", "1e-6"] {
        let value = parse(&format!(
            "POLYGON((0 -{nearly},120 -{nearly},-120 -{nearly},0 -{nearly}))"
        ));
        assert!(encloses(&value, (0.0, -50.0)));
    }
}

#[test]
fn rings_through_a_pole() {
    let rings = [
        ("0 90,10 60,50 60,0 90", (30.0, 70.0)),
        ("20 65,110 40,-160 65,20 65", (110.0, 70.0)),
        (
            "-180 -90,-180 -70,-60 -70,60 -70,180 -70,180 -90,-180 -90",
            (5.0, -85.0),
        ),
        (
            "-180 90,-180 70,-60 70,60 70,180 70,180 90,-180 90",
            (5.0, 85.0),
        ),
        ("0 90,0 0,0 -90,170 0,0 90", (90.0, 0.0)),
    ];
    for (ring, within) in rings {
        let value = parse(&format!("POLYGON(({ring}))"));
        assert!(
            encloses(&value, within) && !encloses(&value, (-70.0, 10.0)),
            "{ring}"
        );
    }
}

#[test]
fn an_oriented_hole_has_its_void_on_the_right() {
    let with_hole = |hole| parse_with(&format!("POLYGON((0 0,9 0,0 9,0 0),({hole}))"), ORIENTED);
    let (clockwise, anticlockwise) = (with_hole("1 1,1 4,4 1,1 1"), with_hole("1 1,4 1,1 4,1 1"));
    assert!(encloses(&clockwise, (2.0, 2.0)) && !clockwise.view().is_marked());
    assert!(!encloses(&anticlockwise, (2.0, 2.0)) && anticlockwise.view().is_marked());
}

#[test]
fn an_oriented_ring_with_no_area_encloses_nothing_unless_it_frames_the_map() {
    for ring in [
        "5 5,5 5,5 5,5 5",
        "37.3 1,37.3 9,37.3 4,37.3 1",
        "1 2,30 40,50 7,30 40,1 2",
        "0 0,120 0,240 0,120 0,0 0",
    ] {
        let value = parse_with(&format!("POLYGON(({ring}))"), ORIENTED);
        assert!(!encloses(&value, (-70.0, 10.0)), "{ring}");
    }
    for frame in [
        "-180 -90,180 -90,180 90,-180 90,-180 -90",
        "0 -90,360 -90,360 90,0 90,0 -90",
    ] {
        let options = Options {
            oriented: true,
            planar: true,
        };
        assert!(encloses(
            &parse_with(&format!("POLYGON(({frame}))"), options),
            (-70.0, 10.0)
        ));
    }
}
