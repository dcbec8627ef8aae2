//! Repair by structure could hold other places than its rings wind around.

use std::f64::consts::TAU;

use atoll::construct::Repair;
use atoll::sphere::Vec3;

use crate::constructions::{holds, samples, valid};
use crate::kit::case::Subject;
use crate::kit::figure::{listed, path_text};
use crate::kit::{for_seeds, globe, magnitude, windows};

/// By the angles that the edges fill, as seen from a place in the ring's hemisphere.
fn winds_around(ring: &[Vec3], place: Vec3) -> bool {
    let angles = ring.windows(2).map(|edge| {
        let [a, b] = [edge[0], edge[1]].map(|end| place.cross(end - place));
        place.dot(a.cross(b)).atan2(a.dot(b))
    });
    angles.sum::<f64>().abs() > TAU / 2.0
}

#[test]
fn shells_unite_and_a_hole_is_cut_out_or_is_a_polygon_of_its_own() {
    let repair = Repair::parse("method=structure keepcollapsed=false").unwrap();
    for_seeds("structure", 300, |random| {
        let size = magnitude(random, 1e-5, 0.2);
        let center = globe::awkward_place(random, size);
        let mut ring = || {
            let middle = globe::step(random, center, size);
            let corners: Vec<_> = (0..random.usize(3..9))
                .map(|_| globe::degrees(globe::step(random, middle, size * 0.7)))
                .collect();
            [corners.repeat(random.usize(1..3)), vec![corners[0]]].concat()
        };
        let polygons = [[ring(), ring()], [ring(), ring()]];
        let texts = polygons.clone().map(|rings| rings.map(path_text));
        let subject = Subject::new(&format!("MULTIPOLYGON{}", listed(texts.map(listed))));
        let shape = valid(&repair.apply(subject.value.view()).unwrap(), &subject.text);
        let polygons = polygons
            .map(|rings| rings.map(|ring| ring.into_iter().map(globe::unit).collect::<Vec<_>>()));
        let crosses = |a: &[Vec3], b: &[Vec3]| {
            let side = |edge: &[Vec3], end: Vec3| {
                edge[0].cross(edge[1] - edge[0]).dot(end - edge[0]) > 0.0
            };
            side(a, b[0]) != side(a, b[1]) && side(b, a[0]) != side(b, a[1])
        };
        for place in samples(random, &windows::edges(&subject), 60) {
            let unit = globe::unit(place);
            let is_in = |[shell, hole]: &[Vec<Vec3>; 2]| {
                let meets = winds_around(shell, hole[0])
                    || winds_around(hole, shell[0])
                    || shell
                        .windows(2)
                        .any(|a| hole.windows(2).any(|b| crosses(a, b)));
                let [in_shell, in_hole] = [shell, hole].map(|ring| winds_around(ring, unit));
                if meets {
                    in_shell && !in_hole
                } else {
                    in_shell || in_hole
                }
            };
            let expected = unit.dot(center) > 0.5 && polygons.iter().any(is_in);
            assert_eq!(holds(&shape, place), expected, "{place:?} in {subject}");
        }
        Some(())
    });
}

#[test]
fn a_ring_in_no_hemisphere_and_one_around_its_larger_side_keep_their_sides() {
    let repair = Repair::parse("METHOD=Structure").unwrap();
    let girdle = "0 -10,60 30,120 -10,180 30,-120 -10,-60 30";
    let spiked = "(0 0,0 1,1 1,2 2,1 1,1 0,0 0)";
    for (subject, north, south) in [
        (
            Subject::new(&format!("POLYGON(({girdle},{girdle},0 -10))")),
            true,
            false,
        ),
        (
            Subject::read(&format!("POLYGON({spiked})"), true),
            true,
            true,
        ),
        (Subject::new(&format!("POLYGON({spiked})")), false, false),
    ] {
        let shape = valid(&repair.apply(subject.value.view()).unwrap(), &subject.text);
        let poles = [80.0, -80.0].map(|lat| holds(&shape, atoll::sphere::LonLat::new(7.0, lat)));
        assert_eq!(poles, [north, south], "{subject}");
    }
}
