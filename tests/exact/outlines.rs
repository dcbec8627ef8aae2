//! Simplifying, snapping, hulls and label points could lose a side, a gap or the middle of a shape.

use atoll::construct::{self, grid};
use atoll::formats::parse_text;
use atoll::geometry::{Options, Value, viewport};
use atoll::measure::{self, Surface};
use atoll::relate::{self, Location, Relation};
use atoll::shape::Shape;
use atoll::sphere::{Arc, EARTH_RADIUS, LonLat, Vec3};
use fastrand::Rng;

use crate::kit::figure::{listed, path_text};
use crate::kit::plain::{lines_text, paths, place, shape, value};
use crate::kit::{for_seeds, globe, magnitude, pick};

fn holds(shape: &Shape, place: Vec3) -> bool {
    shape.locate(globe::degrees(place).ray()) != Location::Exterior
}

/// Anticlockwise round `center`, with each corner as far away as `radius` says.
fn star(
    random: &mut Rng,
    center: Vec3,
    corners: usize,
    mut radius: impl FnMut(&mut Rng) -> f64,
) -> Vec<LonLat> {
    let east = globe::tangent(random, center);
    let corner = |step: usize| {
        let turn = std::f64::consts::TAU * (step as f64 + 0.4 * random.f64()) / corners as f64;
        let (way, angle) = (
            east * turn.cos() + center.cross(east) * turn.sin(),
            radius(random),
        );
        globe::degrees(center * angle.cos() + way * angle.sin())
    };
    let mut ring: Vec<_> = (0..corners).map(corner).collect();
    ring.push(ring[0]);
    ring
}

fn on_left(rings: &[Vec<LonLat>]) -> (String, Value) {
    let text = format!(
        "POLYGON{}",
        listed(rings.iter().map(|ring| path_text(ring.clone())))
    );
    let options = Options {
        oriented: true,
        planar: false,
    };
    let value = parse_text(&text, options).unwrap();
    (text, value)
}

#[test]
fn a_ring_that_nearly_halves_the_globe_keeps_its_side() {
    for_seeds("sides", 600, |random| {
        let (center, wobble) = (
            globe::awkward_place(random, 0.01),
            magnitude(random, 1e-6, 0.05),
        );
        let corners = random.usize(5..40);
        let radius = |random: &mut Rng| 90f64.to_radians() + wobble * (random.f64() - 0.5);
        let (text, polygon) = on_left(&[star(random, center, corners, radius)]);
        let step = wobble * magnitude(random, 0.3, 5.0);
        let thinned = construct::simplify(polygon.view(), step * EARTH_RADIUS).unwrap();
        let snapped = grid::snap(polygon.view(), step.to_degrees()).unwrap();
        for result in [thinned, snapped].iter().map(shape) {
            assert!(
                holds(&result, center) && !holds(&result, -center),
                "{step} off {text}"
            );
        }
        Some(())
    });
}

#[test]
fn a_valid_polygon_stays_valid_at_any_size_and_tolerance() {
    for_seeds("huge tolerances", 1500, |random| {
        let (center, size) = (globe::awkward_place(random, 1.0), 0.3 + 2.7 * random.f64());
        let corners = random.usize(5..14);
        let shell = star(random, center, corners, |random| {
            size * (0.2 + 0.8 * random.f64())
        });
        let away = size * random.f64();
        let lake = globe::step(random, center, away);
        let mut hole = star(random, lake, 4, |random| 0.1 * random.f64());
        hole.reverse();
        let mut rings = vec![shell, hole];
        let is_valid = |value: &Value| relate::first_flaw(value.view()).unwrap().is_none();
        if !is_valid(&on_left(&rings).1) {
            rings.pop();
        }
        let (text, polygon) = Some(on_left(&rings)).filter(|own| is_valid(&own.1))?;
        let metres = magnitude(random, 3e5, 1e8);
        assert!(
            is_valid(&construct::simplify(polygon.view(), metres).unwrap()),
            "{metres} m off {text}"
        );
        Some(())
    });
}

/// The pairs of edges that meet, but for neighbours, each named by its line.
fn meetings(lines: &[Vec<LonLat>]) -> Vec<[usize; 2]> {
    let edges = lines.iter().enumerate().flat_map(|(line, places)| {
        let arcs = places
            .windows(2)
            .map(|ends| Arc::new(ends[0].ray(), ends[1].ray()));
        arcs.map(move |arc| (line, arc))
    });
    let (edges, mut found): (Vec<_>, _) = (edges.collect(), Vec::new());
    for (at, a) in edges.iter().enumerate() {
        for (step, b) in edges[at + 1..].iter().enumerate() {
            found.extend((a.1.meets(b.1) && (step > 0 || a.0 != b.0)).then_some([a.0, b.0]));
        }
    }
    found
}

#[test]
fn lines_that_meet_nothing_still_meet_nothing_when_simplified() {
    let mut dropped = 0;
    for_seeds("lines apart", 300, |random| {
        let size = magnitude(random, 1e-6, 0.2);
        let center = globe::awkward_place(random, size);
        let somewhere = |random: &mut Rng, from: Vec3, most: f64| {
            let reach = most * random.f64();
            globe::degrees(globe::step(random, from, reach))
        };
        // The first line is a scribble. The others wander, and turn back from all that is there.
        let scribble = (0..pick(random, &[2, 8])).map(|_| somewhere(random, center, size / 3.0));
        let mut lines = vec![scribble.collect::<Vec<_>>()];
        let is_apart = |lines: &[Vec<LonLat>]| meetings(lines).iter().all(|&pair| pair == [0, 0]);
        for line in 1..4 {
            lines.push(vec![somewhere(random, center, size)]);
            for _ in 0..25 {
                let next = somewhere(random, lines[line].last()?.unit(), size / 2.0);
                lines[line].push(next);
                if !is_apart(&lines) {
                    lines[line].pop();
                }
            }
        }
        lines.retain(|line| line.len() > 1);
        let (text, metres) = (
            lines_text(&lines),
            size * EARTH_RADIUS * magnitude(random, 0.05, 2.0),
        );
        let (before, after) = (
            value(&text),
            construct::simplify(value(&text).view(), metres).unwrap(),
        );
        let left = paths(&after)
            .into_iter()
            .map(|line| line.into_iter().map(place).collect());
        assert!(is_apart(&left.collect::<Vec<_>>()), "{metres} m off {text}");
        let strayed = measure::hausdorff_distance([&shape(&before), &shape(&after)], None)?;
        assert!(strayed <= metres, "{strayed} m for {metres} m off {text}");
        dropped += before.view().vertex_count() - after.view().vertex_count();
        Some(())
    });
    assert!(dropped > 300 * 20, "only {dropped} vertices were dropped");
}

#[test]
fn snapping_makes_no_edge_between_antipodes() {
    let snapped = grid::snap(value("LINESTRING(0.1 0,179.9 0)").view(), 1.0).unwrap();
    assert_eq!(snapped, value("LINESTRING(0 0,90 0,180 0)"));
}

#[test]
fn a_hemisphere_or_a_lune_is_its_own_hull() {
    let mut boxes = vec![[-180, 0, 180, 90], [-180, -90, 180, 0]];
    for (west, width) in [(10, 20), (170, 30), (-90, 180), (35, 180), (100, 179)] {
        boxes.push([west, -90, west + width, 90]);
    }
    boxes.extend([[0, 0, 180, 90], [135, -90, 315, 0]]);
    for sides in boxes {
        let [west, south, east, north] = sides.map(f64::from);
        let region = viewport(west, south, east, north).unwrap();
        let hull = construct::convex_hull(region.view()).unwrap();
        assert!(
            relate::holds(Relation::Equals, &shape(&hull), &shape(&region)),
            "{sides:?}"
        );
    }
}

#[test]
fn a_hull_is_what_every_hemisphere_around_the_points_holds() {
    for_seeds("wide hulls", 1500, |random| {
        // On this grid, many points are antipodes or lie on one great circle.
        let (south, north) = pick(random, &[(-2, 2), (0, 2), (0, 1)]);
        let mut point = || {
            LonLat::new(
                45.0 * f64::from(random.i32(-3..=4)),
                45.0 * f64::from(random.i32(south..=north)),
            )
        };
        let points: Vec<_> = (0..7).map(|_| point()).collect();
        let points = &points[..random.usize(4..=7)];
        let units: Vec<_> = points.iter().map(|&at| globe::unit(at)).collect();
        let normals = units.iter().flat_map(|a| units.iter().map(|&b| a.cross(b)));
        let normals: Vec<_> = normals.filter(|normal| normal.norm() > 1e-9).collect();
        let heights = |normal: Vec3| units.iter().map(move |unit| unit.dot(normal));
        // Only the equator and meridians are exactly straight.
        let is_doubtful = |normal: &Vec3| {
            let is_exact = normal.z.abs() < 1e-9 || normal.x.hypot(normal.y) < 1e-9;
            !is_exact
                && heights(*normal).all(|up| up > -1e-9)
                && heights(*normal).filter(|up| *up < 1e-9).count() > 3
        };
        let is_flat = heights(*normals.first()?).all(|up| up.abs() < 1e-9);
        if is_flat || normals.iter().any(is_doubtful) {
            return None;
        }
        let rims: Vec<_> = normals
            .iter()
            .filter(|&&own| heights(own).all(|up| up > -1e-9))
            .collect();
        let text = format!("MULTIPOINT{}", path_text(points.to_vec()));
        let hull = construct::convex_hull(value(&text).view()).unwrap();
        assert_eq!(relate::first_flaw(hull.view()).unwrap(), None, "{text}");
        let hull = shape(&hull);
        assert!(
            relate::holds(Relation::Covers, &hull, &shape(&value(&text))),
            "{text}"
        );
        for _ in 0..40 {
            let angle = 3.1 * random.f64();
            let probe = globe::step(random, Vec3::NORTH, angle);
            assert_eq!(
                holds(&hull, probe),
                rims.iter().all(|rim| rim.dot(probe) > 0.0),
                "{probe:?} and {text}"
            );
        }
        Some(())
    });
}

fn clearance(place: Vec3, polygon: &Value) -> f64 {
    let rings = paths(polygon);
    let edges = rings.iter().flat_map(|ring| ring.windows(2));
    let edges =
        edges.map(|ends| [0, 1].map(|end| globe::unit(crate::kit::plain::place(ends[end]))));
    edges
        .map(|edge| globe::angle_to_arc(place, edge))
        .fold(4.0, f64::min)
}

#[test]
fn a_label_is_well_inside_the_largest_part() {
    for_seeds("labels", 300, |random| {
        let size = magnitude(random, 1e-6, 1.0);
        let center = globe::awkward_place(random, size);
        let corners = random.usize(4..20);
        let (center, size, main) = if random.u8(..4) == 0 {
            let (west, south) = (
                f64::from(random.i32(-180..180)),
                f64::from(random.i32(80..89)),
            );
            let pole = pick(random, &[-1.0, 1.0]);
            let [south, north] = if pole > 0.0 {
                [south, 90.0]
            } else {
                [-90.0, -south]
            };
            let sector = viewport(west, south, west + f64::from(random.i32(20..=360)), north);
            (
                Vec3::NORTH * pole,
                (north - south).to_radians(),
                sector.unwrap(),
            )
        } else {
            let ring = star(random, center, corners, |random| {
                size * (0.15 + 0.85 * random.f64())
            });
            (center, size, on_left(&[ring]).1)
        };
        // A small island round a pole spans more longitudes than anything.
        let pole = Vec3::NORTH * -center.z.signum();
        let island = on_left(&[star(random, pole, 5, |_| size / 30.0)]).1;
        let both = atoll::geometry::compose::collect(&[island.view(), main.view()]).unwrap()?;
        let area = |part: &Value| measure::area(&part.view(), Surface::Sphere).unwrap().result;
        assert!(area(&island) < area(&main));
        let label = construct::point_on_surface(both.view())
            .unwrap()
            .view()
            .as_point()?;
        let inside = shape(&main);
        let probes = (0..150).map(|_| {
            let reach = size * random.f64();
            globe::step(random, center, reach)
        });
        let probes = probes.filter(|&probe| holds(&inside, probe));
        let best = probes
            .map(|probe| clearance(probe, &main))
            .fold(0.0, f64::max);
        let found = clearance(label.unit(), &main);
        assert!(
            holds(&inside, label.unit()) && found > 0.35 * best,
            "{found} for {best} in {:?}",
            paths(&main)
        );
        Some(())
    });
}

#[test]
fn the_top_and_bottom_of_a_box_stay_within_ten_metres_of_their_parallels() {
    let mut worst: f64 = 0.0;
    for_seeds("parallels", 300, |random| {
        let (lat, width) = (179.0 * random.f64() - 89.5, magnitude(random, 0.05, 20.0));
        let ring = paths(&viewport(0.0, lat, width, 89.9).unwrap()).remove(0);
        let middle = crate::kit::plain::along([place(ring[0]), place(ring[1])], 0.5);
        worst = worst.max(crate::kit::plain::metres(
            middle,
            LonLat::new(middle.lon, lat),
        ));
        Some(())
    });
    assert!((8.0..10.0).contains(&worst), "{worst} m");
}

#[test]
fn a_reverse_or_a_boundary_is_the_value_that_its_text_makes() {
    for_seeds("rewritten values", 300, |random| {
        let size = magnitude(random, 1e-6, 1.2);
        let center = globe::awkward_place(random, 10.0 * size);
        let (ordinates, numbers) = pick(random, &[("", ""), ("Z", " 7"), ("ZM", " 7 8")]);
        let rings = [(); 3].map(|()| star(random, center, 6, |random| size * random.f64()));
        let texts = |turn: fn(&mut [LonLat])| {
            rings.clone().map(|mut ring| {
                turn(&mut ring);
                listed(
                    ring.iter()
                        .map(|at| format!("{} {}{numbers}", at.lon, at.lat)),
                )
            })
        };
        let (forward, backward) = (texts(|_| ()), texts(<[_]>::reverse));
        let form = random.usize(..4);
        let make = |[a, b, c]: &[String; 3]| match form {
            0 => value(&format!("POLYGON {ordinates} ({a})")),
            1 => value(&format!("MULTIPOLYGON {ordinates} (({a},{b}),EMPTY,({c}))")),
            2 => value(&format!("FLIPPED=1,2;POLYGON {ordinates} ({a},{b},{c})")),
            _ => value(&format!("MULTILINESTRING {ordinates} ({a},EMPTY,{b})")),
        };
        assert_eq!(
            construct::reverse(make(&forward).view()).unwrap(),
            make(&backward)
        );
        let lines = match form {
            0 => format!("LINESTRING {ordinates} {}", forward[0]),
            3 => format!("MULTIPOINT {ordinates} EMPTY"),
            _ => format!("MULTILINESTRING {ordinates} {}", listed(forward.clone())),
        };
        assert_eq!(
            construct::boundary(make(&forward).view()).unwrap(),
            value(&lines)
        );
        Some(())
    });
}
