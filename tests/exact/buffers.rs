//! A buffer could have a crack or a prong, or other ends and corners than its style asks for.

use std::f64::consts::{PI, TAU};

use atoll::construct::{self, Cap, Join, Side, Style};
use atoll::geometry::Value;
use atoll::relate::{self, Relation};
use atoll::shape::Shape;
use atoll::sphere::{EARTH_RADIUS, LonLat, Vec3};
use fastrand::Rng;
use geo::{Contains, ConvexHull, Coord, Distance, Euclidean, LineString, Point, Polygon, coord};

use crate::constructions::{holds, text, valid};
use crate::kit::case::Subject;
use crate::kit::figure::{listed, path_text};
use crate::kit::{for_seeds, globe, magnitude, pick};

/// Metres. The plane's unit, and the distance of every buffer that is drawn on it.
const UNIT: f64 = 100.0;

/// A plane that touches WGS 84, and is true to a ten-thousandth for a few kilometres.
struct Plane([Vec3; 3]);

impl Plane {
    fn anywhere(random: &mut Rng) -> Self {
        let at = globe::degrees(globe::awkward_place(random, 3.0 * UNIT / EARTH_RADIUS));
        let (up, east) = (
            globe::unit(at),
            globe::unit(LonLat::new(at.lon + 90.0, 0.0)),
        );
        let shrink = 1.0 - 0.006_694_38 * up.z * up.z;
        let across = 6_378_137.0 / shrink.sqrt();
        let along = across * (1.0 - 0.006_694_38) / shrink;
        Self([up, east * (UNIT / across), up.cross(east) * (UNIT / along)])
    }

    fn place(&self, at: Coord) -> LonLat {
        globe::degrees(self.0[0] + self.0[1] * at.x + self.0[2] * at.y)
    }

    fn path(&self, path: &[Coord]) -> String {
        path_text(path.iter().map(|&at| self.place(at)))
    }
}

fn toward(angle: f64) -> Coord {
    coord! { x: angle.cos(), y: angle.sin() }
}

fn heading(from: Coord, to: Coord) -> f64 {
    (to.y - from.y).atan2(to.x - from.x)
}

fn wander(random: &mut Rng, edges: usize, [shortest, longest]: [f64; 2]) -> Vec<Coord> {
    let (mut angle, bend) = (TAU * random.f64(), pick(random, &[0.5, 2.0, 6.2]));
    let mut path = vec![Coord::zero()];
    for edge in 0..edges {
        angle += bend * (random.f64() - 0.5);
        path.push(path[edge] + toward(angle) * magnitude(random, shortest, longest));
    }
    path
}

/// A ring with no crossing, anticlockwise.
fn star(random: &mut Rng, corners: usize, size: f64) -> Vec<Coord> {
    let roughness = pick(random, &[0.0, 0.1, 0.9]);
    let corner = |step| {
        toward(TAU * (step as f64 + 0.4 * random.f64()) / corners as f64)
            * size
            * (1.0 - roughness * random.f64())
    };
    let ring: Vec<_> = (0..corners).map(corner).collect();
    [&ring[..], &ring[..1]].concat()
}

/// The convex pieces that a style puts on the right of a path: a strip for each edge, a corner for
/// each turn to the left, and a cap at its end.
fn pieces_on_right(path: &[Coord], style: Style) -> Vec<Polygon> {
    let right = |edge: &[Coord]| heading(edge[0], edge[1]) - PI / 2.0;
    let fan = |at: Coord, from: f64, turn: f64| {
        let rim = (0..=32).map(move |step| at + toward(from + turn * f64::from(step) / 32.0));
        rim.chain([at]).collect::<Vec<_>>()
    };
    let strip = |edge: &[Coord]| {
        [edge[0], edge[1]]
            .map(|end| [end, end + toward(right(edge))])
            .concat()
    };
    let mut pieces: Vec<_> = path.windows(2).map(strip).collect();
    for three in path.windows(3) {
        let (at, from, to) = (three[1], right(&three[..2]), right(&three[1..]));
        let turn = (to - from).rem_euclid(TAU);
        let (sin, cos) = (turn / 2.0).sin_cos();
        let onward = match style.join {
            Join::Mitre => (style.mitre_limit.min(1.0 / cos) - cos).max(0.0) / sin,
            _ => 0.0,
        };
        let tips = [(from, onward), (to, -onward)].map(|(side, onward)| {
            [
                at,
                at + toward(side),
                at + toward(side) + toward(side + PI / 2.0) * onward,
            ]
        });
        if turn < PI {
            pieces.push(if style.join == Join::Round {
                fan(at, from, turn)
            } else {
                tips.concat()
            });
        }
    }
    let (end, side) = (path[path.len() - 1], right(&path[path.len() - 2..]));
    match style.cap {
        Cap::Round => pieces.push(fan(end, side, PI)),
        Cap::Square => {
            let ahead = toward(side + PI / 2.0);
            pieces.push(
                [end + toward(side), end - toward(side)]
                    .map(|at| [at, at + ahead])
                    .concat(),
            );
        }
        Cap::Flat => {}
    }
    pieces
        .into_iter()
        .map(|corners| LineString(corners).convex_hull())
        .collect()
}

/// Whether a place is in some piece by `margin`, or clear of all by that. `None` if neither.
fn verdict(pieces: &[Polygon], at: Coord, margin: f64) -> Option<bool> {
    let at = Point(at);
    let is_deep =
        |piece: &Polygon| piece.contains(&at) && Euclidean.distance(&at, piece.exterior()) > margin;
    let is_clear = |piece: &Polygon| Euclidean.distance(&at, piece) > margin;
    (pieces.iter().any(is_deep).then_some(true))
        .or_else(|| pieces.iter().all(is_clear).then_some(false))
}

fn any_style(random: &mut Rng) -> Style {
    Style {
        cap: pick(random, &[Cap::Round, Cap::Flat, Cap::Square]),
        join: pick(random, &[Join::Round, Join::Mitre, Join::Bevel]),
        mitre_limit: pick(random, &[0.5, 1.5, 5.0]),
        ..Style::DEFAULT
    }
}

fn buffer(subject: &Subject, metres: f64, style: Style) -> (Value, Shape, String) {
    let result = construct::buffer(subject.value.view(), metres, style).unwrap();
    let context = format!("{metres} m with {style:?} around {subject}");
    let shape = valid(&result, &context);
    (result, shape, context)
}

/// Compares places near the `path` with what is `expected` of them.
fn check(
    random: &mut Rng,
    (plane, path): (&Plane, &[Coord]),
    (_, shape, context): (Value, Shape, String),
    expected: impl Fn(Coord) -> Option<bool>,
) {
    for _ in 0..120 {
        let at = pick(random, path)
            + toward(TAU * random.f64()) * pick(random, &[1.1, 1.1, 3.0]) * random.f64().sqrt();
        if let Some(expected) = expected(at) {
            assert_eq!(
                holds(&shape, plane.place(at)),
                expected,
                "{:?} in {context}",
                plane.place(at)
            );
        }
    }
}

fn pieces_of_line(path: &[Coord], mut style: Style, is_reversed: bool) -> Vec<Polygon> {
    let back: Vec<_> = path.iter().rev().copied().collect();
    if style.side != Side::Both {
        style.cap = Cap::Flat;
        return pieces_on_right(
            if (style.side == Side::Left) != is_reversed {
                &back
            } else {
                path
            },
            style,
        );
    }
    [pieces_on_right(path, style), pieces_on_right(&back, style)].concat()
}

#[test]
fn a_line_gets_the_ends_corners_and_side_of_its_style() {
    for_seeds("styles of lines", 200, |random| {
        let (plane, edges) = (
            Plane::anywhere(random),
            pick(random, &[1, 2, 3, 6, 12, 12, 70]),
        );
        let longest = pick(random, &[0.4, 4.0]);
        let path = wander(random, edges, [0.12, longest]);
        let mut style = any_style(random);
        style.side = pick(random, &[Side::Both, Side::Both, Side::Left, Side::Right]);
        let is_reversed = style.side != Side::Both && random.bool();
        let line = Subject::new(&format!("LINESTRING{}", plane.path(&path)));
        let pieces = pieces_of_line(&path, style, is_reversed);
        let result = buffer(&line, if is_reversed { -UNIT } else { UNIT }, style);
        check(random, (&plane, &path), result, |at| {
            verdict(&pieces, at, 0.012)
        });
        Some(())
    });
}

#[test]
fn a_polygon_grows_and_shrinks_with_the_corners_of_its_style() {
    for_seeds("styles of polygons", 120, |random| {
        let (plane, size) = (Plane::anywhere(random), magnitude(random, 0.7, 6.0));
        let corners = pick(random, &[3, 4, 7, 20]);
        let (ring, style, grows) = (
            star(random, corners, size),
            any_style(random),
            random.bool(),
        );
        let area = Polygon::new(LineString(ring.clone()), Vec::new());
        let polygon = Subject::new(&format!("POLYGON({})", plane.path(&ring)));
        let mut path = [&ring[..], &ring[1..2]].concat();
        (!grows).then(|| path.reverse());
        let pieces = pieces_on_right(
            &path,
            Style {
                cap: Cap::Flat,
                ..style
            },
        );
        let result = buffer(&polygon, if grows { UNIT } else { -UNIT }, style);
        check(random, (&plane, &ring), result, |at| {
            match area.contains(&at) == grows {
                true => Some(grows),
                false => verdict(&pieces, at, 0.012).map(|is_in_band| is_in_band == grows),
            }
        });
        Some(())
    });
}

#[test]
fn a_jog_or_a_doubled_vertex_at_a_flat_end_leaves_no_prong() {
    for_seeds("jogs", 150, |random| {
        let (plane, edges) = (Plane::anywhere(random), random.usize(1..4));
        let path = wander(random, edges, [1.0, 9.0]);
        let mut jogged = path.clone();
        for _ in 0..2 {
            for _ in 0..random.usize(..3) {
                let step =
                    toward(TAU * random.f64()) * pick(random, &[1e-11, 1e-8, 1e-4, 5e-3, 1e-2]);
                jogged.push(jogged[jogged.len() - 1] + step);
            }
            jogged.reverse();
        }
        let style = Style {
            cap: pick(random, &[Cap::Flat, Cap::Square]),
            ..any_style(random)
        };
        let line = Subject::new(&format!("LINESTRING{}", plane.path(&jogged)));
        let pieces = pieces_of_line(&path, style, false);
        check(random, (&plane, &path), buffer(&line, UNIT, style), |at| {
            verdict(&pieces, at, 0.03)
        });
        Some(())
    });
}

/// Far more vertices than the distance has room for, so that pockets are bridged, inner corners
/// are cut short, and the most tangled go by sections.
#[test]
fn a_rough_outline_has_what_is_near_and_no_other_hole() {
    for_seeds("rough outlines", 60, |random| {
        let (plane, count) = (Plane::anywhere(random), pick(random, &[5, 40, 150]));
        let (size, is_ring) = (magnitude(random, 0.3, 5.0), random.bool());
        let path = match is_ring {
            true => star(random, count, size),
            false => wander(random, count, [size / 200.0, size / 3.0]),
        };
        let subject = Subject::new(&match is_ring {
            true => format!("POLYGON({})", plane.path(&path)),
            false => format!("LINESTRING{}", plane.path(&path)),
        });
        let (grows, line) = (!is_ring || random.bool(), LineString(path.clone()));
        let area = Polygon::new(line.clone(), Vec::new());
        let result = buffer(&subject, if grows { UNIT } else { -UNIT }, Style::DEFAULT);
        // A hole that no sample finds still has a vertex where none belongs.
        let source = Subject::new(&format!("LINESTRING{}", plane.path(&path)));
        let mut vertices = Vec::new();
        result
            .0
            .view()
            .for_each_path(|ring| vertices.extend(ring.coordinates.iter()))
            .unwrap();
        for vertex in vertices {
            let metres = atoll::measure::distance(
                &Shape::of_point(vertex),
                source.shape(),
                atoll::measure::Metric::Spheroid,
            );
            assert!(
                (0.99..1.002).contains(&(metres? / UNIT)),
                "{vertex:?} at {metres:?} in {}",
                result.2
            );
        }
        check(random, (&plane, &path), result, |at| {
            let gap = Euclidean.distance(&Point(at), &line);
            match is_ring && area.contains(&at) == grows {
                true => Some(grows),
                false => (!(0.99..1.002).contains(&gap)).then_some((gap < 1.0) == grows),
            }
        });
        Some(())
    });
}

#[test]
fn the_buffer_of_slivers_has_no_crack() {
    for_seeds("slivers", 300, |random| {
        let hub = globe::awkward_place(random, 1e-3);
        let slivers = (0..random.usize(1..4)).map(|_| {
            let (length, width) = (
                magnitude(random, 1e-5, 1e-3),
                magnitude(random, 1e-15, 1e-12),
            );
            let tip = globe::step(random, hub, length);
            let base = pick(random, &[hub, tip]);
            let ring = [hub, tip, globe::step(random, base, width), hub].map(globe::degrees);
            format!("({})", path_text(ring))
        });
        let subject = Subject::new(&format!(
            "MULTIPOLYGON{}",
            listed(slivers.collect::<Vec<_>>())
        ));
        let (result, shape, context) =
            buffer(&subject, magnitude(random, 1.0, 1000.0), Style::DEFAULT);
        let mut rings = 0;
        result.view().for_each_path(|_| rings += 1).unwrap();
        assert_eq!(rings, 1, "{} is {context}", text(&result));
        assert!(
            relate::holds(Relation::Covers, &shape, subject.shape()),
            "{context}"
        );
        Some(())
    });
}
