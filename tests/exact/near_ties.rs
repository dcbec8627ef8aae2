//! The search for pairs could leave out the best among many that are nearly as good.

use atoll::measure::{self, Metric, Reach, Spot};
use atoll::shape::{Grain, Shape};
use atoll::sphere::{Arc, LonLat};
use fastrand::Rng;

use crate::kit::plain::{along, least_of, line_text, metres, value};
use crate::kit::{for_seeds, globe, magnitude, pick};

/// Two lines of a kind on which many pairs nearly tie, at any distance from each other.
fn rivals(random: &mut Rng, count: usize) -> [Vec<LonLat>; 2] {
    let (size, apart) = (magnitude(random, 1e-7, 0.3), magnitude(random, 1e-7, 3.0));
    let (here, kind) = (globe::awkward_place(random, 1.0), random.u8(..4));
    let facing = here * pick(random, &[1.0, 1.0, -1.0]);
    let there = globe::step(random, facing, apart);
    [(here, 1.0), (there, 1.5)].map(|(center, scale)| {
        let (east, mut last) = (globe::tangent(random, here), center);
        let vertex = |step: usize| {
            let (share, reach) = (step as f64 / count as f64, size * random.f64());
            let (sin, cos) = (6.2 * share).sin_cos();
            last = globe::step(random, last, reach / 4.0);
            match kind {
                0 => globe::degrees(globe::step(random, center, reach)),
                1 => LonLat::new(share * size.to_degrees(), globe::degrees(center).lat),
                2 => globe::degrees(here + (east * cos + here.cross(east) * sin) * (size * scale)),
                _ => globe::degrees(last),
            }
        };
        (0..count).map(vertex).collect()
    })
}

/// For each vertex of `own`, its distance from `other`, with every edge measured.
fn distances(own: &[LonLat], other: &[LonLat], metric: Metric) -> Vec<f64> {
    let from_vertex = |vertex: &LonLat| {
        let arcs = other
            .windows(2)
            .map(|ends| Arc::new(ends[0].ray(), ends[1].ray()));
        let found = arcs.filter_map(|arc| {
            measure::nearest_on(arc, Spot::at(vertex.ray()), metric, f64::INFINITY)
        });
        found.fold(f64::INFINITY, |least, (distance, _)| least.min(distance))
    };
    own.iter().map(from_vertex).collect()
}

#[test]
fn the_search_finds_what_measuring_every_pair_does() {
    for_seeds("near ties", 200, |random| {
        let count = random.usize(2..40);
        let lines = rivals(random, count);
        let (grain, metric) = (
            pick(random, &[Grain::USUAL, Grain::FINEST]),
            pick(
                random,
                &[Metric::Spheroid, Metric::Spheroid, Metric::Sphere],
            ),
        );
        let texts = lines.clone().map(line_text);
        let values = texts.each_ref().map(|text| value(text));
        let [a, b] = values
            .each_ref()
            .map(|own| Shape::with_grain(own.view(), grain).unwrap());
        let all = [0, 1]
            .map(|own| distances(&lines[own], &lines[1 - own], metric))
            .concat();
        let found = measure::distance(&a, &b, metric)?;
        if found > 0.0 {
            assert_eq!(
                found,
                all.iter().copied().fold(f64::INFINITY, f64::min),
                "{texts:?}"
            );
            let is_within = |limit| measure::within(&b, &a, &Reach::new(limit, metric).unwrap());
            assert!(
                is_within(found) && !is_within(found.next_down()),
                "{texts:?}"
            );
        }
        if metric == Metric::Spheroid {
            let expected = all.iter().copied().fold(0.0, f64::max);
            let found = measure::hausdorff_distance([&a, &b], None)?;
            assert!(
                (found - expected).abs() < 1e-7,
                "{found} for {expected}: {texts:?}"
            );
        }
        let pairs = lines[0]
            .iter()
            .flat_map(|&a| lines[1].iter().map(move |&b| metres(a, b)));
        let expected = pairs.fold(0.0, f64::max);
        let found = measure::max_distance(values[0].view(), values[1].view()).unwrap()?;
        let is_right = if expected < 9e6 {
            (found - expected).abs() < 1e-7
        } else {
            found > expected - 1e-7
        };
        assert!(is_right, "{found} for {expected}: {texts:?}");
        Some(())
    });
}

#[test]
fn no_sample_of_an_edge_is_farther_than_the_greatest_distance() {
    for_seeds("greatest distances", 150, |random| {
        let (center, size) = (
            globe::awkward_place(random, 1.0),
            magnitude(random, 1e-4, 1.5),
        );
        let lines = [center, -center].map(|center| {
            let (shift, count) = (2.0 * size * random.f64(), random.usize(2..4));
            let center = globe::step(random, center, shift);
            (0..count)
                .map(|_| globe::degrees(globe::step(random, center, size)))
                .collect::<Vec<_>>()
        });
        let mut expected: f64 = 0.0;
        for own in 0..2 {
            for &vertex in &lines[own] {
                for ends in lines[1 - own].windows(2) {
                    expected = expected.max(-least_of(|share| {
                        -metres(vertex, along([ends[0], ends[1]], share))
                    }));
                }
            }
        }
        let mirrored = lines[1]
            .iter()
            .map(|&at| globe::degrees(-globe::unit(at)).ray());
        let crosses = |ends: &[LonLat]| {
            let arcs = mirrored.clone().zip(mirrored.clone().skip(1));
            arcs.into_iter()
                .any(|(a, b)| Arc::new(a, b).meets(Arc::new(ends[0].ray(), ends[1].ray())))
        };
        if lines[0].windows(2).any(crosses) {
            expected = metres(LonLat::new(0.0, 90.0), LonLat::new(0.0, -90.0));
        }
        let texts = lines.map(line_text);
        let found =
            measure::max_distance(value(&texts[0]).view(), value(&texts[1]).view()).unwrap()?;
        assert!(
            (found - expected).abs() < 0.005,
            "{found} for {expected}: {texts:?}"
        );
        Some(())
    });
}

#[test]
fn only_edges_are_cut_into_pieces() {
    let shape = |text| Shape::new(value(text).view()).unwrap();
    let same = [
        shape("LINESTRING(0 0,1 1,2 0)"),
        shape("LINESTRING(2 0,1 1,0 0)"),
    ];
    assert_eq!(
        measure::hausdorff_distance(same.each_ref(), Some(2)),
        Some(0.0)
    );
    let points = [
        shape("MULTIPOINT(0 0,2 0)"),
        shape("MULTIPOINT(0 0,2 0,2 0.5)"),
    ];
    let found = measure::hausdorff_distance(points.each_ref(), Some(2)).unwrap();
    assert!((found - metres(LonLat::new(2.0, 0.0), LonLat::new(2.0, 0.5))).abs() < 1e-6);
}
