//! Clipping a track could lose or double some of its length or time, and a search by time could miss.

use atoll::construct::{self, by_measure};
use atoll::geometry::{Value, Vertex};
use atoll::measure::{self, Surface};
use atoll::relate::{self, Location};
use atoll::shape::{Grain, Shape};
use atoll::sphere::{LonLat, Vec3};
use fastrand::Rng;

use crate::kit::figure::path_text;
use crate::kit::plain::{along, least_of, metres, paths, place, shape, track_text, value};
use crate::kit::{for_seeds, globe, magnitude, pick};

fn near(random: &mut Rng, center: Vec3, size: f64) -> LonLat {
    let reach = size * random.f64();
    globe::degrees(globe::step(random, center, reach))
}

/// Wanders among some places, with stops and laps, at uneven speeds.
fn track(random: &mut Rng, places: &[LonLat], count: usize) -> Vec<(LonLat, f64)> {
    let (mut at, mut time) = (0, 10.0 * random.f64());
    let vertex = |_| {
        at = (at + pick(random, &[0, 1, 1, 1, 2, 5])) % places.len();
        time += 1.0 + 20.0 * random.f64();
        (places[at], time)
    };
    (0..count).map(vertex).collect()
}

fn at_time(track: &Value, time: f64) -> LonLat {
    place(paths(&by_measure::locate_along(track.view(), time, 0.0).unwrap())[0][0])
}

fn times(visit: &[Vertex]) -> [f64; 2] {
    [visit[0][2], visit[visit.len() - 1][2]]
}

#[test]
fn inside_and_outside_make_up_the_track_and_agree_with_sampling() {
    for_seeds("clips", 400, |random| {
        let size = magnitude(random, 1e-5, 1.2);
        let center = globe::awkward_place(random, size);
        // The rings may cross themselves, and the track also runs along them.
        let rings =
            [6, 3].map(|count| Vec::from_iter((0..count).map(|_| near(random, center, size))));
        let mut places = rings[0][..random.usize(..4)].to_vec();
        places.extend((0..6).map(|_| near(random, center, 1.2 * size)));
        let [shell, hole] = rings.map(|ring| path_text(ring.iter().chain(&ring[..1]).copied()));
        let area = format!(
            "{}POLYGON({shell},{hole})",
            pick(random, &["", "", "FLIPPED=1;"])
        );
        let count = random.usize(2..70);
        let vertices = track(random, &places, count);
        let text = track_text(vertices.clone());
        let (line, context) = (value(&text), format!("{text} in {area}"));
        let area = Shape::with_grain(
            value(&area).view(),
            pick(random, &[Grain::USUAL, Grain::FINEST]),
        )
        .unwrap();
        let clips =
            [true, false].map(|inside| construct::clip(line.view(), &area, inside).unwrap());

        // `ST_Length` takes geodesics, which are a little shorter than long arcs.
        let length = |own: &Value| measure::length(&own.view(), Surface::Sphere).unwrap();
        assert!(
            (length(&clips[0]) + length(&clips[1]) - length(&line)).abs() < 1e-4,
            "{context}"
        );
        let [inside, outside] = clips.each_ref().map(paths);
        for visits in [&inside, &outside] {
            assert!(
                visits.concat().is_sorted_by(|a, b| a[2] <= b[2]),
                "{context}"
            );
        }
        let mut spans: Vec<_> = inside
            .iter()
            .chain(&outside)
            .map(|visit| times(visit))
            .collect();
        spans.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert!(
            spans.windows(2).all(|pair| pair[0][1] == pair[1][0]),
            "{context}"
        );
        assert_eq!(
            [spans[0][0], spans[spans.len() - 1][1]],
            times(&paths(&line)[0])
        );
        assert!(inside.len().abs_diff(outside.len()) <= 1, "{context}");

        for _ in 0..60 {
            let time = spans[0][0] + (spans[spans.len() - 1][1] - spans[0][0]) * random.f64();
            let at = at_time(&line, time);
            let is_stop = places.contains(&at);
            let is_clear = area.chord_to_edges(at.unit(), [1e-9; 2], &|_| true) >= 1e-9;
            let is_inside = inside
                .iter()
                .map(|visit| times(visit))
                .any(|[from, to]| from <= time && time <= to);
            if is_stop || is_clear {
                assert_eq!(
                    is_inside,
                    area.locate(at.ray()) != Location::Exterior,
                    "at {time}: {context}"
                );
            }
        }
        Some(())
    });
}

#[test]
fn a_border_is_inside_and_a_touch_is_no_visit() {
    let area = shape(&value("POLYGON((0 0,2 0,2 2,0 2,0 0))"));
    for (line, inside, outside) in [
        (
            "(-1 0 0,3 0 4)",
            "((0 0 1,2 0 3))",
            "((-1 0 0,0 0 1),(2 0 3,3 0 4))",
        ),
        (
            "(3 0 0,2 1 1,2 1 1,3 2 2)",
            "EMPTY",
            "((3 0 0,2 1 1,2 1 1,3 2 2))",
        ),
        (
            "(3 0 0,2 1 1,2 1 9,3 2 10)",
            "((2 1 1,2 1 9))",
            "((3 0 0,2 1 1),(2 1 9,3 2 10))",
        ),
        ("(1 1 5,1 1 5)", "((1 1 5,1 1 5))", "EMPTY"),
        ("EMPTY", "EMPTY", "EMPTY"),
    ] {
        for (is_inside, expected) in [(true, inside), (false, outside)] {
            let found = construct::clip(
                value(&format!("LINESTRING M {line}")).view(),
                &area,
                is_inside,
            )
            .unwrap();
            let rounded = |own: &Value| {
                Vec::from_iter(
                    paths(own)
                        .concat()
                        .iter()
                        .map(|at| at.map(|number| (number * 1e9).round())),
                )
            };
            assert_eq!(
                rounded(&found),
                rounded(&value(&format!("MULTILINESTRING M {expected}"))),
                "{line}"
            );
        }
    }
}

#[test]
fn measures_lead_to_places_and_back() {
    for_seeds("measures", 300, |random| {
        let size = magnitude(random, 1e-5, 0.3);
        let center = globe::awkward_place(random, size);
        let places = Vec::from_iter((0..5).map(|_| near(random, center, size)));
        let plain = value(&crate::kit::plain::line_text(places.clone()));
        let length = |own: &Value| measure::length(&own.view(), Surface::Spheroid).unwrap();
        let (total, slack) = (length(&plain), 1e-3 + 1e-6 * size * length(&plain));
        let line = by_measure::add_measure(plain.view(), [0.0, total]).unwrap();
        let [from, to] = [(); 2].map(|()| total * random.f64());
        let part = by_measure::locate_between(line.view(), [from, to], 0.0).unwrap();
        assert!(
            (length(&part) - (to - from).abs()).abs() < slack,
            "{places:?}"
        );
        assert_eq!(times(&paths(&part)[0]), [from.min(to), from.max(to)]);
        let point = atoll::geometry::point(at_time(&line, from)).unwrap();
        let found = by_measure::measure_at(line.view(), &point.view()).unwrap()?;
        assert!(
            (found - from).abs() < slack,
            "{found} for {from} on {places:?}"
        );
        let beside = by_measure::locate_along(line.view(), from, 7.0).unwrap();
        assert!((metres(place(paths(&beside)[0][0]), at_time(&line, from)) - 7.0).abs() < 1e-6);
        Some(())
    });
}

/// Where a track is, by correcting a guess at the share of its edge's length.
fn position(track: &[(LonLat, f64)], time: f64) -> LonLat {
    let edge = track
        .partition_point(|vertex| vertex.1 < time)
        .clamp(1, track.len() - 1);
    let [(from, start), (to, end)] = [track[edge - 1], track[edge]];
    let (share, mut turn) = ((time - start) / (end - start), 0.5);
    for _ in 0..if from == to { 0 } else { 7 } {
        let at = along([from, to], turn);
        turn += share - metres(from, at) / (metres(from, at) + metres(at, to));
        turn = turn.clamp(0.0, 1.0);
    }
    along([from, to], turn)
}

#[test]
fn no_moment_is_nearer_than_the_closest_approach() {
    for_seeds("approaches", 25, |random| {
        let size = magnitude(random, 1e-5, 1.0);
        let center = globe::awkward_place(random, size);
        let tracks = [3, 4].map(|count| {
            let places = Vec::from_iter((0..4).map(|_| near(random, center, size)));
            track(random, &places, count)
        });
        let texts = tracks.clone().map(track_text);
        let found =
            measure::closest_approach(value(&texts[0]).view(), value(&texts[1]).view()).unwrap();
        let (first, last) = (
            tracks[0][0].1.max(tracks[1][0].1),
            tracks[0][2].1.min(tracks[1][3].1),
        );
        assert_eq!(found.is_some(), first <= last);
        let (found, apart) = (found?, |time| {
            metres(position(&tracks[0], time), position(&tracks[1], time))
        });
        let mut moments = Vec::from_iter(
            tracks
                .concat()
                .iter()
                .map(|vertex| vertex.1.clamp(first, last)),
        );
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let least = moments
            .windows(2)
            .map(|ends| least_of(|share| apart(ends[0] + (ends[1] - ends[0]) * share)));
        let expected = least.fold(f64::INFINITY, f64::min);
        assert!(
            (found.metres - expected).abs() < 0.005,
            "{found:?} for {expected}: {texts:?}"
        );
        assert!(
            (apart(found.time) - expected).abs() < 0.005,
            "{found:?} for {expected}: {texts:?}"
        );
        Some(())
    });
}

#[test]
fn simplicity_is_judged_on_the_sphere() {
    for (text, expected) in [
        ("LINESTRING(170 0,-170 0,-170 5,180 5,180 -5)", false),
        ("LINESTRING(170 0,-170 0,-170 5,0 5,0 -5)", true),
        ("LINESTRING(0 80,180 80,90 80,-90 80)", false),
        ("LINESTRING(0 80,120 80,-120 80,0 80)", true),
        ("MULTIPOINT(180 5,-180 5)", false),
        ("MULTIPOINT(0 90,5 90)", false),
        (
            "POLYGON((-180 -70,-60 -70,60 -70,180 -70,180 -90,-180 -90,-180 -70))",
            true,
        ),
    ] {
        assert_eq!(
            relate::is_simple(value(text).view()).unwrap(),
            expected,
            "{text}"
        );
    }
}
