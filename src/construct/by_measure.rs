//! Finding places by their M, and giving lines an M. It changes evenly along an edge.

use geo::{Bearing, Destination, Geodesic, Point};

use super::lines::{Measured, between, line_of, nearest_place, point_of};
use super::rebuild::{of_paths, place};
use super::sketch::is_same_place;
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Geometry, Header, Kind, Ordinates, Path, Role, Value, Vertex};
use crate::measure::{Surface, mix, share_of};
use crate::{interrupt, memory};

/// Where M is in the value's vertices.
fn place_of_m(value: &Header) -> Result<usize> {
    if !(value.ordinates().m || value.is_empty()) {
        return Err(
            invalid(format!("the {} has no M", value.kind().name())).with_hint(
                "Make it with geodetic_track(), or give it measures with ST_AddMeasure().",
            ),
        );
    }
    Ok(value.ordinates().count() - 1)
}

fn points_and_lines(value: Geometry) -> Result<Vec<Path>> {
    if value.dimension() == Some(2) {
        return Err(invalid("cannot find a measure in a polygon")
            .with_hint("Give points or lines. ST_Boundary() makes lines of a polygon's rings."));
    }
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, path))?;
    Ok(paths)
}

fn check_arguments(measures: [f64; 2], offset: f64) -> Result<()> {
    if measures.iter().any(|measure| measure.is_nan()) {
        Err(invalid("a measure cannot be NaN")
            .with_hint("Give a number, such as extract(epoch FROM t)."))
    } else if !offset.is_finite() {
        Err(invalid(format!("the offset cannot be {offset:?} metres"))
            .with_hint("Give a finite distance."))
    } else {
        Ok(())
    }
}

/// The vertex of an edge at which M, the ordinate `m`, is `measure`.
fn at_measure([from, to]: [Vertex; 2], m: usize, measure: f64) -> Vertex {
    let share = if from[m] == to[m] {
        0.5
    } else {
        share_of(measure, [from[m], to[m]])
    };
    let mut vertex = between(from, to, share, Surface::Spheroid);
    vertex[m] = measure;
    vertex
}

fn point(vertex: Vertex) -> Point {
    Point::new(vertex[0], vertex[1])
}

/// The bearing, in degrees, of travel along an edge at a place on it.
fn bearing([from, to]: [Vertex; 2], at: Vertex) -> f64 {
    let gap = |end: Vertex| (place(end).unit() - place(at).unit()).norm_squared();
    match gap(to) >= gap(from) {
        true => Geodesic.bearing(point(at), point(to)),
        false => Geodesic.bearing(point(at), point(from)) + 180.0,
    }
}

fn to_left(vertex: Vertex, bearing: f64, metres: f64) -> Vertex {
    let moved = Geodesic.destination(point(vertex), bearing - 90.0, metres);
    [moved.x(), moved.y(), vertex[2], vertex[3]]
}

/// The places whose M is `measure`, each moved `offset` metres to the left of its line. An edge that
/// has that M all along gives its middle.
pub fn locate_along(value: Geometry, measure: f64, offset: f64) -> Result<Value> {
    check_arguments([measure; 2], offset)?;
    let (m, mut found) = (place_of_m(&value)?, Vec::new());
    for path in points_and_lines(value)? {
        let mut vertices = path.coordinates.vertices();
        let (Some(mut from), mut last) = (vertices.next(), None) else {
            continue;
        };
        if path.role == Role::Point && from[m] == measure {
            memory::push(&mut found, [from]);
        }
        for to in vertices {
            let edge = [std::mem::replace(&mut from, to), to];
            if edge[0][m].min(to[m]) <= measure && measure <= edge[0][m].max(to[m]) {
                interrupt::check();
                let at = at_measure(edge, m, measure);
                if last.replace(at) != Some(at) {
                    let is_moved = offset != 0.0 && !is_same_place(place(edge[0]), place(to));
                    let at = if is_moved {
                        to_left(at, bearing(edge, at), offset)
                    } else {
                        at
                    };
                    memory::push(&mut found, [at]);
                }
            }
        }
    }
    of_paths(&value, Kind::MultiPoint, found)
}

/// The stretches whose M is between two measures, each moved `offset` metres to its left. Where a
/// line only touches the range, that is a point.
pub fn locate_between(value: Geometry, measures: [f64; 2], offset: f64) -> Result<Value> {
    check_arguments(measures, offset)?;
    if measures[0] == measures[1] {
        return locate_along(value, measures[0], offset);
    }
    let [low, high] = [measures[0].min(measures[1]), measures[0].max(measures[1])];
    let (m, mut parts) = (place_of_m(&value)?, Vec::<Vec<Vertex>>::new());
    let is_within = |vertex: Vertex| low <= vertex[m] && vertex[m] <= high;
    for path in points_and_lines(value)? {
        let mut from = path.coordinates.vertex(0);
        let mut part = Vec::from_iter(is_within(from).then_some(from));
        for to in path.coordinates.vertices().skip(1) {
            let edge = [std::mem::replace(&mut from, to), to];
            if edge[0][m].max(to[m]) < low || edge[0][m].min(to[m]) > high {
                continue;
            }
            interrupt::check();
            // An end outside the range gives way to where the edge enters or leaves it.
            for (end, is_last) in edge.into_iter().zip([false, true]) {
                if !is_within(end) {
                    let measure = end[m].clamp(low, high);
                    let is_reached = part.last().is_some_and(|last| last[m] == measure);
                    if !is_reached && (is_last || to[m] != measure) {
                        memory::push(&mut part, at_measure(edge, m, measure));
                    }
                } else if is_last {
                    memory::push(&mut part, end);
                }
            }
            if !is_within(to) {
                memory::push(&mut parts, std::mem::take(&mut part));
            }
        }
        if !part.is_empty() {
            memory::push(&mut parts, part);
        }
    }
    let kind_of = |part: &Vec<Vertex>| [Kind::Point, Kind::LineString][usize::from(part.len() > 1)];
    let has_lines = value.dimension() != Some(0);
    let kind = match has_lines {
        false => Kind::MultiPoint,
        true if parts.iter().all(|part| part.len() > 1) => Kind::MultiLineString,
        true => Kind::GeometryCollection,
    };
    let mut builder = Builder::like(&value);
    builder.begin(kind)?;
    for part in parts {
        builder.begin(kind_of(&part))?;
        builder.extend(
            if offset == 0.0 {
                part
            } else {
                shifted(part, offset)
            }
            .into_iter(),
        )?;
        builder.end()?;
    }
    builder.end()?;
    builder.finish()
}

/// Each edge moved to its left. Corners are mitred, or cut off where the line turns by over 120°.
fn shifted(line: Vec<Vertex>, metres: f64) -> Vec<Vertex> {
    let stays = memory::collect(line.chunk_by(|&a, &b| is_same_place(place(a), place(b))));
    let mut moved = Vec::new();
    for (at, stay) in stays.iter().enumerate() {
        interrupt::check();
        let before = at
            .checked_sub(1)
            .map(|at| bearing([stays[at][0], stay[0]], stay[0]));
        let after = stays
            .get(at + 1)
            .map(|next| bearing([stay[0], next[0]], stay[0]));
        let Some((before, after)) = before.or(after).zip(after.or(before)) else {
            return line;
        };
        let turn = (after - before + 540.0).rem_euclid(360.0) - 180.0;
        let (bearing, reach) = match turn.abs() > 120.0 {
            true => (before, metres),
            false => (
                before + turn / 2.0,
                (metres / libm::cos(turn.to_radians() / 2.0)).clamp(f64::MIN, f64::MAX),
            ),
        };
        memory::reserve(&mut moved, stay.len() + 1);
        moved.extend(stay.iter().map(|&vertex| to_left(vertex, bearing, reach)));
        moved.extend((turn.abs() > 120.0).then(|| to_left(stay[stay.len() - 1], after, metres)));
    }
    moved
}

/// The M of a line at its first place nearest to a point. `None` if either is EMPTY.
pub fn measure_at(value: Geometry, point: &Header) -> Result<Option<f64>> {
    let (line, m) = (line_of(value)?, place_of_m(&value)?);
    Ok(line.zip(point_of(point)?).map(|(line, point)| {
        let (edge, share) = nearest_place(line, point, Surface::Spheroid);
        mix([line.vertex(edge)[m], line.vertex(edge + 1)[m]], share)
    }))
}

/// A line, or lines laid end to end, with an M that runs evenly from one measure to the other.
pub fn add_measure(value: Geometry, measures: [f64; 2]) -> Result<Value> {
    if !measures.iter().all(|measure| measure.is_finite()) {
        return Err(invalid("the measures must be finite")
            .with_hint("Give numbers, such as 0 and ST_Length()."));
    }
    let lines = Measured::of_lines(value)?;
    let total: f64 = lines.iter().map(Measured::total).sum();
    let ordinates = Ordinates {
        m: true,
        ..value.ordinates()
    };
    let (mut passed, m) = (0.0, ordinates.count() - 1);
    let measured = lines.iter().map(|line| {
        let start = passed;
        passed += line.total();
        line.vertices
            .vertices()
            .enumerate()
            .map(move |(at, mut vertex)| {
                let share = match total > 0.0 {
                    true => (start + line.before[at]) / total,
                    false => at as f64 / (line.before.len() - 1) as f64,
                };
                vertex[m] = mix(measures, share);
                vertex
            })
    });
    of_paths(
        &Header::of_point(None, ordinates, value.srid()),
        value.kind(),
        measured,
    )
}
