//! Flat output could fold over on the map, or lose Z and M.

use atoll::construct;
use atoll::formats::write::{ByteOrder, Dialect, to_wkb};
use atoll::geometry::{Value, Vertex};
use atoll::sphere::LonLat;
use geo::Validation;
use geo_traits::to_geo::ToGeoGeometry;

use crate::constructions::text;
use crate::kit::case::Subject;
use crate::kit::figure::{listed, path_text};
use crate::kit::{for_seeds, globe, magnitude, pick};

fn flat(subject: &Subject, metres: f64) -> Value {
    construct::flatten(subject.value.view(), metres).unwrap()
}

fn vertices(value: &Value) -> Vec<Vertex> {
    let mut all = Vec::new();
    value
        .view()
        .for_each_path(|path| all.extend(path.coordinates.vertices()))
        .unwrap();
    all
}

#[test]
fn corners_a_hair_from_a_pole_or_the_meridian_are_valid_on_the_map() {
    for_seeds("hairs", 300, |random| {
        let pole = pick(random, &[-1.0, 1.0]);
        let corner = |_| {
            let lon = match random.u8(..4) {
                0 => pick(random, &[-1.0, 1.0]) * (180.0 - magnitude(random, 1e-13, 1e-3)),
                _ => 360.0 * random.f64() - 180.0,
            };
            let least = pick(random, &[1e-13, 1e-3]);
            LonLat::new(lon, pole * (90.0 - magnitude(random, least, 0.1)))
        };
        let ring: Vec<_> = (0..4).map(corner).collect();
        let ring = [&ring[..random.usize(3..5)], &ring[..1]].concat();
        let subject = Subject::new(&format!("POLYGON({})", path_text(ring)));
        let flat = flat(&subject, pick(random, &[10.0, 100.0]));
        let bytes = to_wkb(&flat.view(), Dialect::Standard, ByteOrder::Little).unwrap();
        let drawn = wkb::reader::read_wkb(&bytes).unwrap().to_geometry();
        assert!(
            drawn.is_valid(),
            "{:?} in {}\nof {subject}",
            drawn.validation_errors(),
            text(&flat)
        );
        Some(())
    });
}

#[test]
fn z_and_m_are_kept_and_interpolated_along_the_arcs() {
    for_seeds("heights", 200, |random| {
        let size = magnitude(random, 1e-3, 0.3);
        let center = globe::awkward_place(random, size);
        let (kind, count) = pick(
            random,
            &[("LINESTRING", 2), ("LINESTRING", 5), ("POLYGON", 3)],
        );
        let corner = |_| {
            let at = globe::degrees(globe::step(random, center, size));
            [
                at.lon,
                at.lat,
                1000.0 * random.f64(),
                -1000.0 * random.f64(),
            ]
        };
        let mut corners: Vec<Vertex> = (0..count).map(corner).collect();
        (kind == "POLYGON").then(|| corners.push(corners[0]));
        let path = listed(
            corners
                .iter()
                .map(|corner| corner.map(|number| number.to_string()).join(" ")),
        );
        let path = if kind == "POLYGON" {
            format!("({path})")
        } else {
            path
        };
        let subject = Subject::new(&format!("{kind} ZM{path}"));
        let drawn = vertices(&flat(&subject, 1e5 * size * size));
        let unit = |vertex: Vertex| globe::unit(LonLat::new(vertex[0], vertex[1]));
        // Where a ring is closed along the frame, its vertices are on no edge.
        for &vertex in drawn
            .iter()
            .filter(|at| kind != "POLYGON" || (at[0].abs() < 180.0 && at[1].abs() < 90.0))
        {
            let is_from = |edge: &[Vertex]| {
                let ends = [unit(edge[0]), unit(edge[1])];
                let share = globe::angle(ends[0], unit(vertex)) / globe::angle(ends[0], ends[1]);
                let error =
                    |i: usize| (edge[0][i] + share * (edge[1][i] - edge[0][i]) - vertex[i]).abs();
                globe::angle_to_arc(unit(vertex), ends) < 0.02 * size
                    && error(2).max(error(3)) < if kind == "POLYGON" { 100.0 } else { 1e-3 }
            };
            assert!(corners.windows(2).any(is_from), "{vertex:?} of {subject}");
        }
        assert!(
            kind == "POLYGON" || corners.iter().all(|corner| drawn.contains(corner)),
            "{subject}"
        );
        Some(())
    });
}

#[test]
fn what_a_map_can_draw_already_comes_back_as_it_is() {
    for text in [
        "POINT ZM(1 2 3 4)",
        "LINESTRING ZM(1 0 5 0,2 0 6 100)",
        "LINESTRING M(1 0 0,1 0 60,2 0 70,2 0 90)",
        "LINESTRING M(-180 0 0,-180 0 60,-179 0 70)",
        "POLYGON Z((0 0 1,0.01 0 2,0.01 0.01 3,0 0 1),(0.007 0.001 4,0.008 0.005 5,0.009 0.001 6,0.007 0.001 4))",
        "MULTIPOLYGON M(((0 0 1,0.01 0 2,0.01 0.01 3,0 0 1)),((0.01 0 7,0.02 0 8,0.02 0.01 9,0.01 0 7)))",
        "GEOMETRYCOLLECTION Z EMPTY",
    ] {
        let subject = Subject::new(text);
        assert_eq!(flat(&subject, 10.0), subject.value, "{text}");
    }
}

/// A second copy of each polygon adds no place, but takes the value through overlay.
#[test]
fn polygons_that_need_no_overlay_come_out_as_overlay_would_have_them() {
    for_seeds("plain polygons", 1500, |random| {
        let (grid, step) = (
            pick(random, &[1e-3, 1e-2, 1e-9]),
            pick(random, &[0.03, 0.25]),
        );
        let mut ring = |center: [f64; 2], size: f64| {
            let (count, turn) = (pick(random, &[3, 5, 9, 40]), pick(random, &[1.0, -1.0]));
            let noise = pick(random, &[0.0, 0.5, 0.5, 2.0]);
            let corner = |number: i32| {
                let angle =
                    turn * std::f64::consts::TAU * (f64::from(number) + noise * random.f64())
                        / f64::from(count);
                let reach = size * (1.0 - 0.5 * random.f64());
                let [lon, lat] = [
                    center[0] + reach * angle.cos(),
                    center[1] + reach * angle.sin(),
                ];
                LonLat::new((lon / grid).round() * grid, (lat / grid).round() * grid)
            };
            let corners: Vec<_> = (0..count).map(corner).collect();
            path_text([&corners[..], &corners[..1]].concat())
        };
        let polygons = [0.0, 1.0].map(|number| {
            let center = [20.0 + number * step, 40.0];
            [
                ring(center, 0.1 - 0.08 * number),
                ring(center, 0.03 - 0.01 * number),
            ]
        });
        let polygons = polygons.map(|rings| listed(rings[..random.usize(1..3)].to_vec()));
        let polygons = &polygons[..random.usize(1..3)];
        let [once, twice] = [1, 2].map(|copies| {
            let all = polygons.iter().cycle().take(copies * polygons.len());
            flat(
                &Subject::new(&format!("MULTIPOLYGON{}", listed(all.cloned()))),
                10.0,
            )
        });
        assert_eq!(text(&once), text(&twice), "{polygons:?}");
        Some(())
    });
}
