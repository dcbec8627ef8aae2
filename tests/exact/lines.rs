//! Cutting and joining lines could double a vertex, lose a stop or turn a line round.

use atoll::construct::{self, lines};
use atoll::geometry::{self, Value, Vertex};
use atoll::measure::{self, Surface};
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::kit::plain::{lines_text, metres, paths, place, track_text, value};
use crate::kit::{for_seeds, globe, magnitude};

fn wander(random: &mut Rng, count: usize) -> Vec<LonLat> {
    let size = magnitude(random, 1e-6, 0.5);
    let mut at = globe::awkward_place(random, size);
    let step = |_| {
        at = globe::step(random, at, size);
        globe::degrees(at)
    };
    (0..count).map(step).collect()
}

fn part(line: &Value, fractions: [f64; 2]) -> Vec<Vec<Vertex>> {
    paths(&lines::substring(line.view(), fractions).unwrap().unwrap())
}

#[test]
fn a_line_that_is_cut_at_its_vertices_has_just_those() {
    for_seeds("cuts at vertices", 500, |random| {
        let places = wander(random, 9);
        let members = [places[..5].to_vec(), places[4..].to_vec()];
        let (single, split) = (
            value(&crate::kit::plain::line_text(places.clone())),
            value(&lines_text(&members)),
        );
        let fraction = |at: usize| {
            let point = geometry::point(places[at]).unwrap();
            lines::locate_point(single.view(), &point.view(), Surface::Spheroid)
                .unwrap()
                .unwrap()
        };
        let from = random.usize(..8);
        let to = random.usize(from + 1..9);
        let cut = |line| part(line, [fraction(from), fraction(to)]);
        assert_eq!(cut(&single), [&paths(&single)[0][from..=to]]);
        let mut joined = cut(&split).concat();
        assert_eq!(
            joined.len(),
            to - from + 1 + usize::from(from < 4 && 4 < to)
        );
        joined.dedup();
        assert_eq!(joined, paths(&single)[0][from..=to]);
        Some(())
    });
}

#[test]
fn the_two_parts_of_a_track_have_all_its_stops_once() {
    for_seeds("stops", 500, |random| {
        let places = wander(random, 4);
        let stays = places.iter().flat_map(|&at| vec![at; random.usize(1..4)]);
        let track = value(&track_text(stays.zip((0..).map(f64::from))));
        let whole = paths(&track).remove(0);
        assert_eq!(part(&track, [0.0, 1.0]), std::slice::from_ref(&whole));
        let point = geometry::point(places[random.usize(1..3)]).unwrap();
        let at_stop =
            lines::locate_point(track.view(), &point.view(), Surface::Spheroid).unwrap()?;
        for (fraction, new_vertices) in [(at_stop, 0), (random.f64(), 1)] {
            let [first, second] =
                [[0.0, fraction], [fraction, 1.0]].map(|own| part(&track, own).remove(0));
            assert_eq!(first.last(), second.first());
            let both = [&first[..], &second[1..]].concat();
            assert_eq!(both.len(), whole.len() + new_vertices);
            assert!(whole.iter().all(|vertex| both.contains(vertex)));
        }
        Some(())
    });
    let parked = value("LINESTRING M(1 2 0,1 2 5,1 2 9)");
    assert_eq!(part(&parked, [0.0, 1.0]), paths(&parked));
}

#[test]
fn shuffled_pieces_merge_into_the_line_that_most_of_them_follow() {
    for_seeds("merges", 500, |random| {
        let places = wander(random, 8);
        let mut pieces: Vec<_> = places.windows(2).map(<[_]>::to_vec).collect();
        random.shuffle(&mut pieces);
        let turned = random.usize(..=7);
        pieces[..turned]
            .iter_mut()
            .for_each(|piece| piece.reverse());
        pieces.extend((0..3).map(|_| vec![places[random.usize(..8)]; 2]));
        random.shuffle(&mut pieces);
        let merged = paths(&construct::merge(value(&lines_text(&pieces)).view(), false).unwrap());
        let mut expected: Vec<_> = places.iter().map(|at| [at.lon, at.lat, 0.0, 0.0]).collect();
        if turned > 3 {
            expected.reverse();
        }
        assert_eq!(merged, [expected]);
        Some(())
    });
    let legs = value("MULTILINESTRING M((0 0 0,1 0 10),(1 0 70,2 0 80),(2 0 80,3 0 90))");
    let whole = value("LINESTRING M(0 0 0,1 0 10,1 0 70,2 0 80,3 0 90)");
    assert_eq!(construct::merge(legs.view(), false).unwrap(), whole);
}

#[test]
fn the_line_between_antipodes_is_as_long_as_their_distance() {
    for (lon, lat) in [
        (0.0, 0.0),
        (10.1, 33.3),
        (77.0, -90.0),
        (180.0, 89.999_999_999_99),
        (45.0, -1e-13),
    ] {
        let ends = [LonLat::new(lon, lat), LonLat::new(lon - 180.0, -lat)];
        let line = lines::joining(&value("POINT(0 0)").view(), ends).unwrap();
        let vertices = paths(&line).remove(0);
        assert_eq!([vertices[0], vertices[2]].map(place), ends);
        let length = measure::length(&line.view(), Surface::Spheroid).unwrap();
        assert!(
            (length - metres(ends[0], ends[1])).abs() < 1e-3,
            "{length} m from {ends:?}"
        );
    }
}
