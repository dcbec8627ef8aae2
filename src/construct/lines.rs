//! Places along a line, and lines made from others.
//!
//! New vertices lie on our arcs, and fractions are of the length that `ST_Length` gives. Z and M
//! change evenly along an edge.

use geo::{Bearing, Destination, Geodesic, Point};
use rustc_hash::FxHashMap;

use super::rebuild::{Side, of_paths, place, rebuild};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::side::unit_edges;
use crate::geometry::{
    Coordinates, Geometry, Header, Kind, Ordinates, Role, Value, Vertex, limits,
};
use crate::measure::spheroid::{RADII, metres_along, metres_apart};
use crate::measure::{Metric, Spot, Surface, nearest_on};
use crate::sphere::{Arc, Circle, EARTH_RADIUS, LonLat, ROUNDING_MARGIN, Vec3};
use crate::{interrupt, memory};

fn length(a: Vec3, b: Vec3, surface: Surface) -> f64 {
    match surface {
        Surface::Sphere => EARTH_RADIUS * a.angle_to(b),
        Surface::Spheroid => metres_apart(a, b),
    }
}

/// How much of an edge's length lies before a place on it.
fn share_before(place: Vec3, [a, b]: [Vec3; 2], surface: Surface) -> f64 {
    let (before, after) = (length(a, place, surface), length(place, b, surface));
    if before > 0.0 {
        before / (before + after)
    } else {
        0.0
    }
}

/// The vertex at a share of an edge's length.
fn between(from: Vertex, to: Vertex, share: f64, surface: Surface) -> Vertex {
    let normal = Arc::new(place(from).ray(), place(to).ray()).normal();
    let Some(normal) = normal.filter(|_| 0.0 < share && share < 1.0) else {
        return if share < 0.5 { from } else { to };
    };
    let ends = [from, to].map(|end| place(end).unit());
    let angle = ends[0].angle_to(ends[1]);
    let at = |turn: f64| {
        let (sin, cos) = libm::sincos(angle * turn);
        ends[0] * cos + normal.cross(ends[0]) * sin
    };
    // Lengths and angles differ by under 1%, so each step gains two digits.
    let mut turn = share;
    for _ in 0..6 {
        let error = if surface == Surface::Spheroid && angle > 1e-6 {
            share_before(at(turn), ends, surface) - share
        } else {
            0.0
        };
        turn -= error;
        if error.abs() * angle < 1e-11 {
            break;
        }
    }
    let LonLat { lon, lat } = LonLat::of(at(turn));
    let mix = |i: usize| from[i] * (1.0 - share) + to[i] * share;
    [
        if from[0] == to[0] { from[0] } else { lon },
        lat,
        mix(2),
        mix(3),
    ]
}

/// A line, with the length before each vertex.
struct Measured<'a> {
    vertices: Coordinates<'a>,
    before: Vec<f64>,
    surface: Surface,
}

impl<'a> Measured<'a> {
    fn new(vertices: Coordinates<'a>, surface: Surface) -> Self {
        let before = match surface {
            Surface::Spheroid => metres_along(vertices.units()),
            Surface::Sphere => {
                let mut sum = 0.0;
                let sums = unit_edges(vertices).map(|(a, b)| {
                    sum += length(a, b, surface);
                    sum
                });
                memory::collect([0.0].into_iter().chain(sums))
            }
        };
        Self {
            vertices,
            before,
            surface,
        }
    }

    /// `None` if it is EMPTY.
    fn of_line(line: Geometry<'a>, surface: Surface) -> Result<Option<Self>> {
        if line.kind() != Kind::LineString {
            return Err(invalid(format!("a {} is not a line", line.kind().name()))
                .with_hint("Give a LINESTRING. ST_LineMerge() and ST_Dump() make them."));
        }
        Ok(line
            .whole()?
            .paths()
            .next()
            .map(|path| Self::new(path.coordinates, surface)))
    }

    fn total(&self) -> f64 {
        self.before[self.before.len() - 1]
    }

    fn at(&self, metres: f64) -> Vertex {
        let edge = self
            .before
            .partition_point(|&before| before < metres)
            .clamp(1, self.before.len() - 1);
        let (start, end) = (self.before[edge - 1], self.before[edge]);
        let share = if end > start {
            (metres - start) / (end - start)
        } else {
            0.0
        };
        between(
            self.vertices.vertex(edge - 1),
            self.vertices.vertex(edge),
            share,
            self.surface,
        )
    }

    fn part(&self, from: f64, to: f64) -> Vec<Vertex> {
        let within =
            (0..self.before.len()).filter(|&at| from < self.before[at] && self.before[at] < to);
        memory::collect(
            [self.at(from)]
                .into_iter()
                .chain(within.map(|at| self.vertices.vertex(at)))
                .chain([self.at(to)]),
        )
    }
}

fn check_fraction(fraction: f64) -> Result<f64> {
    match (0.0..=1.0).contains(&fraction) {
        true => Ok(fraction),
        false => Err(
            invalid(format!("the fraction {fraction:?} is not between 0 and 1"))
                .with_hint("Divide a distance by ST_Length()."),
        ),
    }
}

fn point_of(value: &Header) -> Result<Option<LonLat>> {
    match value.kind() {
        Kind::Point => Ok(value.as_point()),
        other => Err(invalid(format!("a {} is not a point", other.name()))
            .with_hint("Give a point, such as the shape's ST_Centroid().")),
    }
}

/// The fraction of a line that lies before its first place nearest to a point.
pub fn locate_point(line: Geometry, point: &Header, surface: Surface) -> Result<Option<f64>> {
    let Some((line, point)) = Measured::of_line(line, surface)?.zip(point_of(point)?) else {
        return Ok(None);
    };
    let metric = if surface == Surface::Spheroid {
        Metric::Spheroid
    } else {
        Metric::Sphere
    };
    let from = Spot::at(point.ray());
    let places = line.vertices.rays_and_units();
    let gaps = memory::collect(places.map(|(ray, unit)| (ray, (unit - from.unit).norm())));
    // No nearer place is farther on the sphere than the nearest vertex, and a little.
    let chord = 1.011 * gaps.iter().map(|&(_, gap)| gap).fold(2.0, f64::min) + ROUNDING_MARGIN;
    let mut best = (f64::INFINITY, 0.0);
    for (edge, ends) in gaps.windows(2).enumerate() {
        interrupt::check_at(edge);
        let arc = Arc::new(ends[0].0, ends[1].0);
        // By the triangle inequality, most edges are too short to come near.
        let longest = 1.01 * (line.before[edge + 1] - line.before[edge]) / RADII[0];
        if ends[0].1 + ends[1].1 <= 2.0 * chord + longest
            && arc.may_meet(Circle {
                center: from.unit,
                chord,
            })
            && let Some((metres, spot)) = nearest_on(arc, from, metric, best.0 - 1e-6)
        {
            let share = share_before(spot.unit, [arc.from.unit(), arc.to.unit()], surface);
            best = (
                metres,
                line.before[edge] * (1.0 - share) + line.before[edge + 1] * share,
            );
        }
    }
    Ok(Some(if best.1 > 0.0 {
        (best.1 / line.total()).min(1.0)
    } else {
        0.0
    }))
}

/// The point at a fraction of a line and, if it `repeats`, at each multiple of that.
pub fn interpolate(
    value: Geometry,
    fraction: f64,
    repeats: bool,
    surface: Surface,
) -> Result<Value> {
    let (line, fraction) = (
        Measured::of_line(value, surface)?,
        check_fraction(fraction)?,
    );
    let count = if repeats && fraction > 0.0 {
        (1.0 / fraction).floor() as usize
    } else {
        1
    };
    limits::check_size(count, count.saturating_mul(5 + value.ordinates().stride()))?;
    let points = line.iter().flat_map(|line| {
        (1..=count).map(|step| [line.at(line.total() * (fraction * step as f64).min(1.0))])
    });
    of_paths(
        &value,
        if count > 1 && line.is_some() {
            Kind::MultiPoint
        } else {
            Kind::Point
        },
        points,
    )
}

/// The part of a line, or of lines laid end to end, between two fractions.
pub fn substring(value: Geometry, fractions: [f64; 2]) -> Result<Option<Value>> {
    if check_fraction(fractions[0])? > check_fraction(fractions[1])? {
        return Err(invalid("the first fraction is greater than the second")
            .with_hint("Swap them, and use ST_Reverse() on the result."));
    }
    let mut lines = Vec::new();
    match value.kind() {
        Kind::MultiLineString => value
            .for_each_path(|path| lines.push(Measured::new(path.coordinates, Surface::Spheroid)))?,
        _ => lines.extend(Measured::of_line(value, Surface::Spheroid)?),
    }
    let [from, to] =
        fractions.map(|fraction| fraction * lines.iter().map(Measured::total).sum::<f64>());
    let mut passed = 0.0;
    let parts = lines.iter().filter_map(|line| {
        let before = passed;
        passed += line.total();
        let is_met = if from == to {
            before <= from && from <= passed
        } else {
            before < to && from < passed
        };
        is_met.then(|| {
            line.part(
                (from - before).max(0.0),
                if to >= passed {
                    line.total()
                } else {
                    to - before
                },
            )
        })
    });
    let parts: Vec<_> = parts.collect();
    match parts.first() {
        None => Ok(None),
        Some(part) if fractions[0] == fractions[1] => {
            of_paths(&value, Kind::Point, [[part[0]]]).map(Some)
        }
        Some(_) => of_paths(&value, value.kind(), parts).map(Some),
    }
}

/// Cuts each edge into equal pieces of at most `metres`, the same whichever way it runs.
pub fn segmentize(value: Geometry, metres: f64) -> Result<Value> {
    if metres.is_nan() || metres <= 0.0 {
        return Err(invalid(format!("edges cannot be {metres:?} metres long"))
            .with_hint("Give a length above zero."));
    }
    let pieces = |a: LonLat, b: LonLat| match ((a.lon - b.lon).abs() + (a.lat - b.lat).abs())
        .to_radians()
        * RADII[1]
        <= metres
    {
        true => 1,
        false => ((metres_apart(a.unit(), b.unit()) / metres).ceil() as usize).clamp(1, 1 << 32),
    };
    let mut total = value.vertex_count();
    value.for_each_path(|path| {
        total += path
            .coordinates
            .edges()
            .map(|(a, b)| pieces(a, b) - 1)
            .sum::<usize>()
    })?;
    limits::check_size(total, total.saturating_mul(value.ordinates().stride()))?;
    if total == value.vertex_count() {
        return Ok(value.to_value());
    }
    let is_near_pole = value.bounds().is_some_and(|bounds| bounds.max[2] >= 1.0);
    rebuild(
        value,
        if is_near_pole {
            Side::Alike
        } else {
            Side::Same
        },
        |path, vertices| {
            vertices.push(path.coordinates.vertex(0));
            for (a, b) in path
                .coordinates
                .vertices()
                .zip(path.coordinates.vertices().skip(1))
            {
                let count = pieces(place(a), place(b));
                memory::reserve(vertices, count);
                vertices.extend((1..count).map(|step| {
                    interrupt::check();
                    let (from, to, step) = if a[..2] <= b[..2] {
                        (a, b, step)
                    } else {
                        (b, a, count - step)
                    };
                    between(from, to, step as f64 / count as f64, Surface::Spheroid)
                }));
                vertices.push(b);
            }
            Ok(())
        },
    )
}

/// Joins lines wherever exactly two end at one place, and if `is_directed`, run the same way.
pub fn merge(value: Geometry, is_directed: bool) -> Result<Value> {
    if value.is_empty() || value.kind() == Kind::LineString {
        return Ok(value.to_value());
    }
    let mut lines = Vec::new();
    value.for_each_path(|path| {
        lines.extend((path.role == Role::Line).then_some(path.coordinates))
    })?;
    // An end is twice its line's number, plus one for the last vertex.
    let key = |end: usize| {
        lines[end / 2]
            .get(end % 2 * (lines[end / 2].len() - 1))
            .ray()
            .bits()
    };
    let mut ends = FxHashMap::<_, smallvec::SmallVec<[usize; 2]>>::default();
    (0..2 * lines.len()).for_each(|end| ends.entry(key(end)).or_default().push(end));
    let partner = |end: usize| match ends[&key(end)][..] {
        [a, b] if !is_directed || a % 2 != b % 2 => Some(a + b - end),
        _ => None,
    };
    let (mut is_taken, mut merged) = (memory::filled(false, lines.len()), Vec::new());
    for line in 0..lines.len() {
        interrupt::check();
        let mut start = 2 * line;
        while let Some(earlier) = partner(start).filter(|_| !is_taken[line]) {
            start = earlier ^ 1;
            if start == 2 * line {
                break;
            }
        }
        let (mut next, mut vertices) = (Some(start), Vec::new());
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_taken[end / 2], true)) {
            let own = lines[end / 2];
            let steps = usize::from(!vertices.is_empty())..own.len();
            vertices.extend(steps.map(|step| {
                own.vertex(if end % 2 == 0 {
                    step
                } else {
                    own.len() - 1 - step
                })
            }));
            next = partner(end ^ 1);
        }
        merged.extend((!vertices.is_empty()).then_some(vertices));
    }
    of_paths(
        &value,
        [
            Kind::GeometryCollection,
            Kind::LineString,
            Kind::MultiLineString,
        ][merged.len().min(2)],
        merged,
    )
}

/// Radians clockwise from north, or `None` if the points are one or either is EMPTY.
pub fn azimuth(from: &Header, to: &Header) -> Result<Option<f64>> {
    let ends = point_of(from)?
        .zip(point_of(to)?)
        .filter(|(a, b)| !super::sketch::is_same_place(*a, *b));
    Ok(ends.map(|(a, b)| {
        Geodesic
            .bearing(Point::new(a.lon, a.lat), Point::new(b.lon, b.lat))
            .to_radians()
    }))
}

/// Where the geodesic from a point leads. Z and M are kept.
pub fn project(from: Geometry, metres: f64, azimuth: f64) -> Result<Option<Value>> {
    if !(metres.is_finite() && azimuth.is_finite()) {
        return Err(invalid("the distance and the azimuth must be finite")
            .with_hint("Give metres, and radians clockwise from north."));
    }
    point_of(&from)?;
    let project = |[lon, lat, third, fourth]: Vertex| {
        let to = if metres == 0.0 {
            Point::new(lon, lat)
        } else {
            Geodesic.destination(Point::new(lon, lat), azimuth.to_degrees(), metres)
        };
        Value::point(
            [to.x(), to.y(), third, fourth],
            from.ordinates(),
            from.srid(),
        )
    };
    from.whole()?
        .paths()
        .next()
        .map(|path| project(path.coordinates.vertex(0)))
        .transpose()
}

/// The line between two places, with the SRID of a value.
pub fn joining(like: &Header, ends: [LonLat; 2]) -> Result<Value> {
    let flat = Header::of_point(None, Ordinates::XY, like.srid());
    of_paths(
        &flat,
        Kind::LineString,
        [ends.map(|end| [end.lon, end.lat, 0.0, 0.0])],
    )
}
