//! Windows, and candidates in the places where pruning is most likely to err.

use std::f64::consts::TAU;

use atoll::geometry::{self, viewport};
use atoll::measure::{Metric, Reach};
use atoll::sphere::{EARTH_RADIUS, Vec3, angle_of_chord};
use fastrand::Rng;

use super::case::Subject;
use super::figure::{Kind, listed, path_text};
use super::pen::{Care, Pen};
use super::sheet::Sheet;
use super::{globe, magnitude, pick};

/// An anticlockwise ring whose vertices are between `radii` radians from `center`.
fn star(random: &mut Rng, center: Vec3, [inner, outer]: [f64; 2], corners: usize) -> Vec<Vec3> {
    let across = globe::tangent(random, center);
    let corner = |index| {
        let (sin, cos) = (TAU * index as f64 / corners as f64).sin_cos();
        let radius = inner + (outer - inner) * random.f64();
        center * radius.cos() + (across * cos + center.cross(across) * sin) * radius.sin()
    };
    let mut ring: Vec<Vec3> = (0..corners).map(corner).collect();
    ring.push(ring[0]);
    ring
}

fn text_of(path: &[Vec3]) -> String {
    path_text(path.iter().map(|&vertex| globe::degrees(vertex)))
}

/// The rings of a roundish polygon whose voids may overlap each other and the shell.
fn land_with_lakes(random: &mut Rng, center: Vec3, radius: f64) -> String {
    let corners = pick(random, &[4, 9, 64, 300]);
    let inner = radius * pick(random, &[0.5, 0.9, 1.0]);
    let mut rings = vec![text_of(&star(random, center, [inner, radius], corners))];
    for _ in 0..pick(random, &[0, 1, 3, 12, 60]) {
        let (offset, size) = (
            radius * random.f64(),
            radius * magnitude(random, 0.005, 0.2),
        );
        let (middle, corners) = (globe::step(random, center, offset), random.usize(3..20));
        let mut void = star(random, middle, [size / 2.0, size], corners);
        void.reverse();
        rings.push(text_of(&void));
    }
    listed(rings)
}

pub fn window(random: &mut Rng) -> Subject {
    let least = pick(random, &[2e-7, 1e-4, 0.1]);
    let radius = magnitude(random, least, 1.5);
    let center = globe::awkward_place(random, radius);
    match random.u8(..10) {
        0 => point(center),
        1 => {
            let radius = 1.4 + 1.7 * random.f64();
            Subject::read(
                &format!("POLYGON{}", land_with_lakes(random, center, radius)),
                true,
            )
        }
        2 => {
            let mut part = || {
                let offset = 3.0 * radius * random.f64();
                let center = globe::step(random, center, offset);
                land_with_lakes(random, center, radius)
            };
            Subject::new(&format!("MULTIPOLYGON{}", listed([part(), part(), part()])))
        }
        3 => {
            let [west, east] =
                [[-180.0, 170.0, 20.0], [180.0, -170.0, 100.0]].map(|lons| pick(random, &lons));
            let [south, north] =
                [[-90.0, -60.0, 0.0], [90.0, 85.0, 10.0]].map(|lats| pick(random, &lats));
            let text = format!("geodetic_box({west}, {south}, {east}, {north})");
            Subject::of(text, viewport(west, south, east, north).unwrap())
        }
        4..=6 => {
            let (sheet, kind) = (
                Sheet::random(random, Pen::REACH),
                pick(random, &Kind::ALL[1..]),
            );
            let figure = Pen::new(random, Care::None).figure(kind);
            match figure.parts().is_empty() {
                true => point(center),
                false => Subject::new(&figure.wkt(&|at| sheet.place(at))),
            }
        }
        _ => Subject::new(&format!(
            "POLYGON{}",
            land_with_lakes(random, center, radius)
        )),
    }
}

fn point(at: Vec3) -> Subject {
    let at = globe::degrees(at);
    Subject::of(
        format!("POINT{}", path_text([at])),
        geometry::point(at).unwrap(),
    )
}

/// Each edge of a value, and each of its points as an edge with equal ends.
pub fn edges(subject: &Subject) -> Vec<[Vec3; 2]> {
    let mut edges = Vec::new();
    let listed = subject.value.view().for_each_path(|path| {
        let vertices: Vec<Vec3> = path.coordinates.iter().map(globe::unit).collect();
        edges.extend(vertices.first().map(|&first| [first; 2]));
        edges.extend(vertices.windows(2).map(|ends| [ends[0], ends[1]]));
    });
    listed.expect("a sound value");
    edges
}

/// About how many radians the window is across.
fn size(window: &Subject) -> f64 {
    window
        .shape()
        .bounds()
        .expect("a window is not EMPTY")
        .diagonal_squared()
        .sqrt()
}

pub fn reach(random: &mut Rng, window: &Subject) -> Reach {
    let radians = match random.u8(..8) {
        0 => 0.0,
        1 => 3.3 * random.f64(),
        2 => magnitude(random, 1e-9, 1.0),
        _ => size(window) * magnitude(random, 1e-3, 2.0),
    };
    let metric = pick(random, &[Metric::Spheroid, Metric::Sphere, Metric::Degrees]);
    let limit = if metric == Metric::Degrees {
        radians.to_degrees()
    } else {
        radians * EARTH_RADIUS
    };
    Reach::new(limit, metric).unwrap()
}

/// Points, lines and polygons at and near the window's edges and the rims of its circles, or as
/// far from those as `reach`. They come in swarms, so that the window's cells split.
pub fn candidates(
    random: &mut Rng,
    window: &Subject,
    reach: Option<&Reach>,
    count: usize,
) -> Vec<Subject> {
    let (edges, size) = (edges(window), size(window));
    let circles: Vec<_> = window
        .window()
        .circles()
        .iter()
        .flat_map(|circle| [circle.whole, circle.shrunk])
        .collect();
    let mut rows = Vec::new();
    while rows.len() < count {
        let grown = reach.map_or(0.0, |reach| {
            let share = pick(random, &[0.0, 1.0, 0.5, 0.2]);
            reach.surely_within + (reach.surely_beyond - reach.surely_within) * share
        });
        let [from, to] = pick(random, &edges);
        let (start, radians) = match random.u8(..6) {
            0 | 1 if !circles.is_empty() => {
                let circle = pick(random, &circles);
                (circle.center, angle_of_chord(circle.chord) + grown)
            }
            2 => (from, (size + grown) * random.f64()),
            3 => (from, grown),
            _ => {
                let on_edge = (from + (to - from) * random.f64()).normalized();
                let aside = from
                    .cross(to - from)
                    .direction()
                    .unwrap_or_else(|| globe::tangent(random, from));
                (
                    on_edge * grown.cos() + aside * (pick(random, &[1.0, -1.0]) * grown.sin()),
                    0.0,
                )
            }
        };
        let hub = globe::step(random, start, radians);
        let least = pick(random, &[1e-15, 1e-8, size / 1000.0]);
        let spread = magnitude(random, least, size / 4.0);
        for _ in 0..pick(random, &[1, 1, 1, 4, 40]) {
            let offset = spread * random.f64();
            let at = globe::step(random, hub, offset);
            let radius = (offset * pick(random, &[0.01, 0.5, 1.0, 2.0])).min(1.5);
            let ring = star(random, at, [radius; 2], 3);
            rows.push(match random.u8(..6) {
                0 => Subject::new(&format!("LINESTRING{}", text_of(&ring[..2]))),
                1 => Subject::new(&format!("POLYGON({})", text_of(&ring))),
                _ => point(at),
            });
        }
    }
    rows
}
