//! A shape's boundary, its reverse, a point on it, and whether its lines are closed.

use rustc_hash::FxHashMap;

use super::rebuild::{Side, of_paths, rebuild};
use super::sketch::is_same_place;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Coordinates, Geometry, Header, Kind, Ordinates, Path, Role, Value};
use crate::memory;
use crate::relate::Location;
use crate::shape::{Element, Rings, Shape, Strand};
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Arc, LonLat, Vec3};

fn paths_of(value: Geometry) -> Result<Vec<Path>> {
    let mut paths = Vec::new();
    value
        .for_each_path(|path| memory::push(&mut paths, path))
        .map(|()| paths)
}

pub fn reverse(value: Geometry) -> Result<Value> {
    rebuild(value, Side::Same, |path, vertices| {
        memory::reserve(vertices, path.coordinates.len());
        vertices.extend(path.coordinates.vertices().rev());
        Ok(())
    })
}

/// The rings as lines, and the places where an odd number of lines end.
pub fn boundary(value: Geometry) -> Result<Value> {
    let paths = paths_of(value)?;
    let (mut ends, mut counts) = (Vec::new(), FxHashMap::default());
    for line in paths
        .iter()
        .filter(|path| path.role == Role::Line)
        .map(|path| path.coordinates)
    {
        for end in [0, line.len() - 1] {
            let key = line.get(end).ray().bits();
            ends.extend((!counts.contains_key(&key)).then_some((key, line.vertex(end))));
            *counts.entry(key).or_insert(0) += 1;
        }
    }
    let ends: Vec<_> = ends
        .into_iter()
        .filter(|(key, _)| counts[key] % 2 == 1)
        .map(|(_, end)| [end])
        .collect();
    let rings: Vec<_> = paths
        .iter()
        .filter(|path| path.role.is_ring())
        .map(|path| path.coordinates)
        .collect();
    let lines = |kind| of_paths(&value, kind, rings.iter().map(|ring| ring.vertices()));
    match (value.kind(), rings.len(), ends.len()) {
        (Kind::Point | Kind::MultiPoint, ..) | (Kind::GeometryCollection, 0, 0) => {
            lines(value.kind())
        }
        (Kind::LineString | Kind::MultiLineString, ..) | (Kind::GeometryCollection, 0, _) => {
            of_paths(&value, Kind::MultiPoint, ends)
        }
        (_, 1, 0) => lines(Kind::LineString),
        (_, _, 0) => lines(Kind::MultiLineString),
        _ => {
            let mut builder = Builder::like(&value);
            builder.begin(Kind::GeometryCollection)?;
            builder.copy(of_paths(&value, Kind::MultiPoint, ends)?.view().whole()?)?;
            builder.copy(
                lines(if rings.len() == 1 {
                    Kind::LineString
                } else {
                    Kind::MultiLineString
                })?
                .view()
                .whole()?,
            )?;
            builder.end()?;
            builder.finish()
        }
    }
}

/// Whether it has a vertex, and each of its lines ends where it starts, at the same height.
pub fn is_closed(value: Geometry) -> Result<bool> {
    let is_closed = |line: Coordinates| {
        let last = line.len() - 1;
        is_same_place(line.get(0), line.get(last))
            && (!value.ordinates().z || line.vertex(0)[2] == line.vertex(last)[2])
    };
    let mut all = !value.is_empty();
    value
        .for_each_path(|path| all &= path.role != Role::Line || is_closed(path.coordinates))
        .map(|()| all)
}

/// Whether a line is closed, and meets itself nowhere else.
pub fn is_ring(value: Geometry) -> Result<bool> {
    if value.kind() != Kind::LineString && !value.is_empty() {
        return Err(invalid(format!("a {} is not a line", value.kind().name()))
            .with_hint("Give a LINESTRING, or use ST_IsValid() for a polygon."));
    }
    if !is_closed(value)? {
        return Ok(false);
    }
    let shape = Shape::new(value)?;
    let (course, mut met) = (&shape.outline().courses()[0], Vec::new());
    let mut edges = shape
        .outline()
        .edges(course)
        .filter(|&edge| !shape.is_lone(edge));
    Ok(course.edges.len() >= 3
        && edges.all(|edge| {
            crate::interrupt::check();
            met.clear();
            shape.edges_meeting(edge.arc, |_| true, &mut met);
            let folds_back = |other: &crate::shape::Edge| {
                other.vertex != edge.vertex
                    && other.arc.holds(edge.arc.from)
                    && other.arc.holds(edge.arc.to)
            };
            met.len() == 3 && !met.iter().any(folds_back)
        }))
}

/// A point of the shape's highest dimension: well inside its area, or else a central vertex.
pub fn point_on_surface(value: Geometry) -> Result<Value> {
    let paths = paths_of(value)?;
    let mut shells: Vec<_> = paths
        .iter()
        .filter(|path| path.role == Role::Shell)
        .map(|shell| (width_and_middle(shell.coordinates), shell))
        .collect();
    shells.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
    let meridians = shells
        .iter()
        .take(8)
        .flat_map(|&((width, middle), _)| [1e-4, 0.23, -0.31].map(|shift| middle + shift * width));
    let mut places = meridians
        .chain([1.0])
        .filter(|_| !shells.is_empty())
        .filter_map(|lon| middle_of_widest(&paths, lon));
    // Only in a sliver can rounding carry the middle outside.
    let is_inside = |&(degrees, place): &(f64, LonLat)| {
        degrees > 1e-6
            || Shape::new(value).is_ok_and(|shape| shape.locate(place.ray()) != Location::Exterior)
    };
    let place = places
        .find(is_inside)
        .map(|(_, place)| place)
        .or_else(|| central_vertex(&paths, value.dimension()?));
    let flat = Header::of_point(None, Ordinates::XY, value.srid());
    of_paths(
        &flat,
        Kind::Point,
        place.map(|at| [[at.lon, at.lat, 0.0, 0.0]]),
    )
}

/// The span of a ring's longitudes, and its middle.
fn width_and_middle(ring: Coordinates) -> (f64, f64) {
    let first = ring.get(0).lon;
    let offsets = ring
        .iter()
        .map(|at| at.lon - first)
        .map(|offset| offset - 360.0 * (offset / 360.0).round());
    let (west, east) = offsets.fold((0.0_f64, 0.0_f64), |(west, east), offset| {
        (west.min(offset), east.max(offset))
    });
    (east - west, first + (west + east) / 2.0)
}

/// The longest stretch of a meridian that lies in the area, in degrees, and its middle.
fn middle_of_widest(paths: &[Path], lon: f64) -> Option<(f64, LonLat)> {
    let lon = lon - 360.0 * (lon / 360.0).round();
    let (south, equator) = (
        LonLat::new(lon, -89.999_999).ray(),
        LonLat::new(lon, 0.0).ray(),
    );
    let (mut around, mut crossings, mut shell) = (Rings::default(), Vec::new(), 0);
    for (number, ring) in (0..).zip(paths).filter(|(_, path)| path.role.is_ring()) {
        shell = if ring.role == Role::Shell {
            number
        } else {
            shell
        };
        let strand = Strand {
            number,
            shell,
            element: if shell == number {
                Element::Shell
            } else {
                Element::Hole
            },
        };
        if ring.holds_reference {
            around.toggle(strand);
        }
        let may_cross = |(a, b): &(LonLat, LonLat)| {
            (a.lon - lon) * (b.lon - lon) <= 0.0
                || (a.lon - b.lon).abs() >= 180.0
                || a.lat.max(b.lat) == 90.0
        };
        for arc in ring
            .coordinates
            .edges()
            .filter(may_cross)
            .map(|(a, b)| Arc::new(a.ray(), b.ray()))
        {
            if crosses_way_to_reference(arc.from, arc.to, south) {
                crossings.push((
                    LonLat::of(arc.crossing_with(Arc::new(south, equator))).lat,
                    Some(strand),
                ));
            }
        }
    }
    crossings.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut north = 90.0;
    let stretches = crossings
        .into_iter()
        .chain([(-89.999_999, None)])
        .filter_map(|(lat, ring)| {
            let (top, is_area) = (std::mem::replace(&mut north, lat), around.is_area());
            ring.into_iter().for_each(|ring| around.toggle(ring));
            is_area.then(|| (top - lat, LonLat::new(lon, (top + lat) / 2.0)))
        });
    stretches.max_by(|a, b| a.0.total_cmp(&b.0))
}

/// The vertex nearest the mean of all, and not a line's end if there are others.
fn central_vertex(paths: &[Path], dimension: u8) -> Option<LonLat> {
    let own = || {
        paths
            .iter()
            .filter(|path| path.role.dimension() == dimension)
            .map(|path| path.coordinates)
    };
    let mean = own()
        .flat_map(|path| path.iter())
        .fold(Vec3::default(), |sum, at| sum + at.unit());
    let ranked = own().flat_map(|path| {
        path.iter().enumerate().map(move |(step, at)| {
            (
                (step == 0 || step + 1 == path.len(), -at.unit().dot(mean)),
                at,
            )
        })
    });
    ranked
        .min_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)))
        .map(|(_, at)| at)
}
