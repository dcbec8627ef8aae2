//! Places along a line, and lines made from others.
//!
//! New vertices lie on our arcs, and fractions are of the length that `ST_Length` gives. Z and M
//! change evenly along an edge.

use geo::{Bearing, Destination, Geodesic, Point};

use super::rebuild::{Side, of_paths, place, rebuild};
use crate::error::Result;
use crate::geometry::builder::invalid;
use crate::geometry::side::unit_edges;
use crate::geometry::{Coordinates, Geometry, Header, Kind, Ordinates, Value, Vertex, limits};
use crate::measure::spheroid::{RADII, metres_along, metres_apart};
use crate::measure::{Leg, Metric, Spot, Surface, mix, nearest_on};
use crate::sphere::{Arc, Circle, LonLat, ROUNDING_MARGIN, Vec3, are_antipodal, lesser};
use crate::{interrupt, memory};

/// The vertex at a share of an edge's length.
pub(super) fn between(from: Vertex, to: Vertex, share: f64, surface: Surface) -> Vertex {
    if !(0.0 < share && share < 1.0) {
        return if share < 0.5 { from } else { to };
    }
    let leg = Leg::new(place(from), place(to));
    let LonLat { lon, lat } = leg.map_or(place(from), |leg| LonLat::of(leg.at(share, surface)[0]));
    let [third, fourth] = [2, 3].map(|i| mix([from[i], to[i]], share));
    [
        if from[0] == to[0] { from[0] } else { lon },
        lat,
        third,
        fourth,
    ]
}

/// The vertices of a `LINESTRING`, or `None` if it is EMPTY.
pub(super) fn line_of(value: Geometry) -> Result<Option<Coordinates>> {
    if value.kind() != Kind::LineString {
        return Err(invalid(format!("a {} is not a line", value.kind().name()))
            .with_hint("Give a LINESTRING. ST_LineMerge() and ST_Dump() make them."));
    }
    Ok(value.whole()?.paths().next().map(|path| path.coordinates))
}

/// A line, with the length before each vertex.
pub(super) struct Measured<'a> {
    pub vertices: Coordinates<'a>,
    pub before: Vec<f64>,
    surface: Surface,
}

impl<'a> Measured<'a> {
    pub fn new(vertices: Coordinates<'a>, surface: Surface) -> Self {
        let before = match surface {
            Surface::Spheroid => metres_along(vertices.units()),
            Surface::Sphere => {
                let mut sum = 0.0;
                let sums = unit_edges(vertices).map(|(a, b)| {
                    sum += surface.metres_apart(a, b);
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
        Ok(line_of(line)?.map(|vertices| Self::new(vertices, surface)))
    }

    /// Those of a line or of a `MULTILINESTRING`, on the spheroid.
    pub fn of_lines(value: Geometry<'a>) -> Result<Vec<Self>> {
        if value.kind() != Kind::MultiLineString {
            line_of(value)?;
        }
        let mut lines = Vec::new();
        value.for_each_path(|path| {
            memory::push(&mut lines, Self::new(path.coordinates, Surface::Spheroid))
        })?;
        Ok(lines)
    }

    pub fn total(&self) -> f64 {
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

    /// The length before the nearest vertex if that is within `slack`, or else `metres` itself.
    fn snapped(&self, metres: f64, slack: f64) -> f64 {
        let next = self.before.partition_point(|&before| before < metres);
        let beside = &self.before[next.saturating_sub(1)..self.before.len().min(next + 1)];
        let gap = |before: f64| (before - metres).abs();
        let nearest = beside
            .iter()
            .copied()
            .min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        let nearest = nearest.filter(|&before| gap(before) <= slack);
        nearest.unwrap_or(metres.clamp(0.0, self.total()))
    }

    /// A stop belongs to the part that leaves it, or to the last part if the line ends with it.
    fn part(&self, from: f64, to: f64, has_last_stop: bool) -> Vec<Vertex> {
        let first = self.before.partition_point(|&before| before < from);
        let end = match has_last_stop {
            true => self.before.len(),
            false => self.before.partition_point(|&before| before < to),
        };
        let mut part = memory::with_capacity(end.saturating_sub(first) + 2);
        part.extend((first >= end || self.before[first] > from).then(|| self.at(from)));
        part.extend((first..end).map(|at| self.vertices.vertex(at)));
        part.extend((!has_last_stop || part.len() < 2).then(|| self.at(to)));
        part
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

pub(super) fn point_of(value: &Header) -> Result<Option<LonLat>> {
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
    let (edge, share) = nearest_place(line.vertices, point, surface);
    let before = line.before[edge] * (1.0 - share) + line.before[edge + 1] * share;
    Ok(Some(if before > 0.0 {
        (before / line.total()).min(1.0)
    } else {
        0.0
    }))
}

/// A line's first place that is nearest to a point: its edge, and the share of that before it.
pub(super) fn nearest_place(line: Coordinates, point: LonLat, surface: Surface) -> (usize, f64) {
    let metric = match surface {
        Surface::Spheroid => Metric::Spheroid,
        Surface::Sphere => Metric::Sphere,
    };
    let from = Spot::at(point.ray());
    let units = memory::collect(line.units());
    let gap_squared = |unit: &Vec3| (*unit - from.unit).norm_squared();
    // No nearer place is farther on the sphere than the nearest vertex, and a little.
    let mut chord =
        1.011 * units.iter().map(gap_squared).fold(4.0, lesser).sqrt() + ROUNDING_MARGIN;
    let mut best = (f64::INFINITY, (0, 0.0));
    for (edge, ends) in units.windows(2).enumerate() {
        interrupt::check_at(edge);
        // No place of an arc is farther from its start than its end is. So most are too short to
        // come near, and (c + l)² is at most 1.125 c² + 9 l².
        if gap_squared(&ends[0]) > 1.125 * chord * chord + 9.0 * (ends[1] - ends[0]).norm_squared()
        {
            continue;
        }
        let arc = Arc::new(line.get(edge).ray(), line.get(edge + 1).ray());
        if arc.may_meet(Circle {
            center: from.unit,
            chord,
        }) && let Some((metres, spot)) = nearest_on(arc, from, metric, best.0 - 1e-6)
        {
            let share = surface.share_before(spot.unit, [arc.from.unit(), arc.to.unit()]);
            best = (metres, (edge, share));
            chord = chord.min(metres / RADII[0] + ROUNDING_MARGIN);
        }
    }
    best.1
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
    let lines = Measured::of_lines(value)?;
    let total = lines.iter().map(Measured::total).sum::<f64>();
    // A fraction that was computed for a vertex misses it by rounding, which would double it.
    let slack = 1e-6 + 1e-15 * total;
    let [from, to] = fractions.map(|fraction| fraction * total);
    let (mut passed, mut parts, mut start) = (0.0, Vec::new(), None);
    for line in &lines {
        interrupt::check();
        let (before, length) = (passed, line.total());
        passed += length;
        let own = [0, 1].map(|end| match fractions[end] {
            1.0 => length,
            _ => line.snapped([from, to][end] - before, slack),
        });
        if from > passed + slack {
            continue;
        }
        start = start.or_else(|| Some(line.at(own[0])));
        let goes_past = fractions[1] == 1.0 || to > passed + slack;
        if goes_past || own[0] < own[1] {
            let part = line.part(own[0], own[1], goes_past);
            // Of a line that ends where the part starts, only a stop is worth keeping.
            if own[0] < own[1] || part.iter().any(|vertex| vertex[2..] != part[0][2..]) {
                memory::push(&mut parts, part);
            }
        }
    }
    let make = |start: Vertex| match fractions[0] == fractions[1] {
        true => of_paths(&value, Kind::Point, [[start]]),
        false if parts.is_empty() => of_paths(&value, value.kind(), [[start; 2]]),
        false => of_paths(&value, value.kind(), parts),
    };
    start.map(make).transpose()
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

/// Whether no edge can join two places.
#[inline]
pub(super) fn are_opposite(a: LonLat, b: LonLat) -> bool {
    (a.lat + b.lat).abs() < 1e-9 && are_antipodal(a.unit(), b.unit())
}

/// The line between two places, with the SRID of a value. Between antipodes it has a third vertex,
/// since the shortest way is along a meridian.
pub fn joining(like: &Header, [from, to]: [LonLat; 2]) -> Result<Value> {
    let flat = Header::of_point(None, Ordinates::XY, like.srid());
    let halfway = LonLat::new(from.lon, from.lat - 90f64.copysign(from.lat));
    let places = match are_opposite(from, to) {
        true => &[from, halfway, to][..],
        false => &[from, to],
    };
    let vertices = places.iter().map(|at| [at.lon, at.lat, 0.0, 0.0]);
    of_paths(&flat, Kind::LineString, [vertices])
}
