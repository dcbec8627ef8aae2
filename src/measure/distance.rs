//! Distances between shapes. The nearest points are found on the sphere, and then measured.

use std::f64::consts::PI;

use geo::{Distance, Geodesic, Point};

use super::pairs::{NearestPairs, Spot};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;
use crate::relate::{Location, Relation, holds};
use crate::shape::{Edge, Shape};
use crate::sphere::{Box3, EARTH_RADIUS, LonLat, ROUNDING_MARGIN, Ray, chord_of_angle};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// Metres on WGS 84.
    Spheroid,
    /// Metres on the sphere of [`EARTH_RADIUS`].
    Sphere,
    Degrees,
}

impl Metric {
    /// What [`distance`] gives for two single points.
    #[inline]
    pub fn between(self, a: Ray, b: Ray) -> f64 {
        if a == b {
            0.0
        } else {
            self.measure([Spot::at(a), Spot::at(b)])
        }
    }

    /// The same with the spots swapped, and never 0, which is kept for shapes that meet.
    fn measure(self, [a, b]: [Spot; 2]) -> f64 {
        let measured = match self {
            Self::Sphere => a.unit.angle_to(b.unit) * EARTH_RADIUS,
            Self::Degrees => a.unit.angle_to(b.unit).to_degrees(),
            Self::Spheroid => {
                let [a, b] = [a, b].map(|spot| {
                    let LonLat { lon, lat } = degrees_of(spot);
                    (lon, lat)
                });
                let (a, b) = if a < b { (a, b) } else { (b, a) };
                Geodesic.distance(Point::from(a), Point::from(b))
            }
        };
        measured.max(f64::MIN_POSITIVE)
    }
}

fn degrees_of(spot: Spot) -> LonLat {
    spot.vertex
        .map_or_else(|| LonLat::of(spot.unit), Ray::degrees)
}

/// A limit on distance, and the angles on the sphere between which only measuring can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    pub limit: f64,
    pub metric: Metric,
    /// Radians. Any less is within the limit. Negative if nothing is surely within it.
    pub surely_within: f64,
    /// Radians. Any more is beyond the limit.
    pub surely_beyond: f64,
}

impl Reach {
    pub fn new(limit: f64, metric: Metric) -> Result<Self> {
        if limit.is_nan() || limit < 0.0 {
            return Err(Error::new(SqlState::INVALID_PARAMETER, "invalid distance")
                .with_detail(format!("The distance is {limit}."))
                .with_hint("Give a number that is zero or more."));
        }
        Ok(Self::between_latitudes(limit, metric, [0.0, 1.0]))
    }

    /// The narrower bounds that hold for distances from a point with this sine of latitude.
    pub fn narrowed_to_latitude(self, sine: f64) -> Self {
        // Along a path, the sine changes no faster than the angle travelled.
        let sines =
            [-1.0, 1.0].map(|way| (sine.abs() + way * 1.01 * self.surely_beyond).clamp(0.0, 1.0));
        Self::between_latitudes(self.limit, self.metric, sines)
    }

    /// On the spheroid, a path's length is its angle on the sphere times something between the
    /// least radius of curvature along it, the meridian's, and the greatest, the prime vertical's.
    fn between_latitudes(limit: f64, metric: Metric, [low_sine, high_sine]: [f64; 2]) -> Self {
        const SEMI_MAJOR_AXIS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_316;
        let shrink = |sine: f64| (1.0 - ECCENTRICITY_SQUARED * sine * sine).sqrt();
        let (least, greatest) = match metric {
            Metric::Sphere => (EARTH_RADIUS, EARTH_RADIUS),
            Metric::Degrees => (180.0 / PI, 180.0 / PI),
            Metric::Spheroid => (
                SEMI_MAJOR_AXIS * (1.0 - ECCENTRICITY_SQUARED) / shrink(low_sine).powi(3),
                SEMI_MAJOR_AXIS / shrink(high_sine),
            ),
        };
        Self {
            limit,
            metric,
            surely_within: limit / greatest - ROUNDING_MARGIN,
            surely_beyond: limit / least + ROUNDING_MARGIN,
        }
    }

    /// The two angles as chords. The margin is taken again, as chords hardly grow near antipodes.
    pub fn chords(&self) -> [f64; 2] {
        let chord = |angle| {
            if angle > PI {
                ANY_CHORD[1]
            } else {
                chord_of_angle(angle)
            }
        };
        [
            chord(self.surely_within) - ROUNDING_MARGIN,
            chord(self.surely_beyond) + ROUNDING_MARGIN,
        ]
    }

    /// Whether shapes in these boxes are within the limit, if the boxes alone make that plain.
    #[inline]
    pub fn surely_spans(&self, a: &Box3, b: &Box3) -> Option<bool> {
        // An angle is at least its chord c, and at most c + 0.15 c³.
        if a.gap_squared(b).sqrt() > self.surely_beyond {
            return Some(false);
        }
        let chord = a.union(b).diagonal_squared().sqrt();
        (chord * (1.0 + 0.15 * chord * chord) < self.surely_within).then_some(true)
    }
}

const ANY_CHORD: [f64; 2] = [-1.0, 3.0];

/// `None` if either shape is EMPTY, and 0 if and only if they meet.
pub fn distance(a: &Shape, b: &Shape, metric: Metric) -> Option<f64> {
    if holds(Relation::Intersects, a, b) {
        return Some(0.0);
    }
    nearest_pair(a, b, metric, ANY_CHORD).map(|(distance, _)| distance)
}

/// Exactly whether [`distance`] is within the limit, without looking further than it.
pub fn within(a: &Shape, b: &Shape, reach: &Reach) -> bool {
    let [surely_within, surely_beyond] = reach.chords();
    let mut pairs = NearestPairs::find([a, b], [surely_within, surely_beyond]);
    let is_within = |pair: [Spot; 2]| {
        interrupt::check();
        (pair[0].unit - pair[1].unit).norm() < surely_within
            || reach.metric.measure(pair) <= reach.limit
    };
    pairs.any(is_within) || holds(Relation::Intersects, a, b)
}

fn nearest_pair(
    a: &Shape,
    b: &Shape,
    metric: Metric,
    chords: [f64; 2],
) -> Option<(f64, [Spot; 2])> {
    let measured = NearestPairs::find([a, b], chords).map(|pair| {
        interrupt::check();
        (metric.measure(pair), pair)
    });
    measured.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// The point of `a` that is nearest to `b`. `None` if either is EMPTY.
pub fn closest_point(a: &Shape, b: &Shape, metric: Metric) -> Option<LonLat> {
    if holds(Relation::Intersects, a, b) {
        return common_point(a, b);
    }
    nearest_pair(a, b, metric, ANY_CHORD).map(|(_, [spot, _])| degrees_of(spot))
}

/// A vertex of one shape that lies in the other, or else a crossing of their edges.
fn common_point(a: &Shape, b: &Shape) -> Option<LonLat> {
    let vertex_in = |shape: &Shape, other: &Shape| {
        let is_in = |vertex: &Ray| {
            interrupt::check();
            other.locate(*vertex) != Location::Exterior
        };
        (0..shape.vertex_count() as u32)
            .map(|vertex| shape.ray(vertex))
            .find(is_in)
            .map(|vertex| vertex.degrees())
    };
    let crossing = |edge: Edge| {
        interrupt::check();
        let (arc, mut crossed) = (a.arc(edge), None);
        b.edges_meeting(arc, |_| true, |other| crossed = Some(b.arc(other)));
        Some(LonLat::of(arc.crossing_with(crossed?)))
    };
    let mut edges = a
        .strands()
        .flat_map(|(strand, own)| own.edges().map(move |vertex| Edge { vertex, strand }));
    vertex_in(b, a)
        .or_else(|| vertex_in(a, b))
        .or_else(|| edges.find_map(crossing))
}
