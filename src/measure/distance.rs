//! Distances between shapes: the least between any two points of their arcs.

use std::f64::consts::PI;
use std::ops::ControlFlow::{Break, Continue};

use super::pairs::{NearestPair, Spot};
use super::spheroid::{
    ECCENTRICITY_SQUARED, QUICK_ERROR, RADII, SEMI_MAJOR_AXIS, metres_apart, metres_at_least,
    metres_between, over_short_chord,
};
use crate::error::{Error, Result, SqlState};
use crate::interrupt;
use crate::relate::{Location, Relation, holds};
use crate::shape::Shape;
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

    /// What a radian is worth at the least.
    pub fn least_radius(self) -> f64 {
        match self {
            Self::Spheroid => RADII[0],
            Self::Sphere => EARTH_RADIUS,
            Self::Degrees => 180.0 / PI,
        }
    }

    /// Places that are farther apart on the unit sphere are farther apart than `distance`.
    pub(super) fn chord_beyond(self, distance: f64) -> f64 {
        chord_of_angle(distance / self.least_radius()) + ROUNDING_MARGIN
    }

    /// A distance within a micrometre, where that is far quicker than measuring it.
    pub(super) fn estimate(self, a: Spot, b: Spot) -> Option<f64> {
        (self == Self::Spheroid).then(|| over_short_chord(a.unit, b.unit))?
    }

    /// What [`Self::measure`] gives at the least, found without a geodesic.
    pub(super) fn at_least(self, a: Spot, b: Spot) -> f64 {
        match self {
            Self::Spheroid => over_short_chord(a.unit, b.unit).map_or_else(
                || metres_at_least(a.unit, b.unit),
                |metres| metres - QUICK_ERROR,
            ),
            _ => f64::NEG_INFINITY,
        }
    }

    /// The same with the spots swapped, and never 0, which is kept for shapes that meet.
    pub(super) fn measure(self, [a, b]: [Spot; 2]) -> f64 {
        let measured = match self {
            Self::Sphere => a.unit.angle_to(b.unit) * EARTH_RADIUS,
            Self::Degrees => a.unit.angle_to(b.unit).to_degrees(),
            Self::Spheroid if a.vertex.and(b.vertex).is_none() => metres_apart(a.unit, b.unit),
            Self::Spheroid => metres_between(a.degrees(), b.degrees()),
        };
        measured.max(f64::MIN_POSITIVE)
    }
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
                3.0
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

const ANY_DISTANCE: [f64; 2] = [-1.0, f64::INFINITY];

/// `None` if either shape is EMPTY, and 0 if and only if they meet.
pub fn distance(a: &Shape, b: &Shape, metric: Metric) -> Option<f64> {
    if holds(Relation::Intersects, a, b) {
        return Some(0.0);
    }
    NearestPair::find([a, b], metric, ANY_DISTANCE).map(|(distance, _)| distance)
}

/// Exactly whether [`distance`] is within the limit, without looking further than it.
pub fn within(a: &Shape, b: &Shape, reach: &Reach) -> bool {
    let is_near = || NearestPair::find([a, b], reach.metric, [reach.limit; 2]).is_some();
    (reach.limit > 0.0 && is_near()) || holds(Relation::Intersects, a, b)
}

/// The points of `a` and of `b` that are nearest to each other. `None` if either is EMPTY.
pub fn closest_points(a: &Shape, b: &Shape, metric: Metric) -> Option<[LonLat; 2]> {
    if holds(Relation::Intersects, a, b) {
        return common_point(a, b).map(|point| [point; 2]);
    }
    NearestPair::find([a, b], metric, ANY_DISTANCE).map(|(_, pair)| pair.map(Spot::degrees))
}

/// A vertex of one shape that lies in the other, or else a crossing of their edges.
fn common_point(a: &Shape, b: &Shape) -> Option<LonLat> {
    let vertex_in = |shape: &Shape, other: &Shape| {
        let is_in = |vertex: &Ray| {
            interrupt::check();
            other.locate(*vertex) != Location::Exterior
        };
        let found = shape.first_vertex().filter(is_in).or_else(|| {
            let search = shape.visit_runs_in(
                other.bounds()?,
                |_| true,
                |run| {
                    run.rays
                        .iter()
                        .copied()
                        .find(is_in)
                        .map_or(Continue(()), Break)
                },
            );
            search.break_value()
        });
        found.map(Ray::degrees)
    };
    let crossing = || {
        let mut crossed = Vec::new();
        let search = a.visit_runs_in(
            b.bounds()?,
            |_| true,
            |run| {
                run.edges().try_for_each(|edge| {
                    interrupt::check();
                    b.edges_meeting(edge.arc, |_| true, &mut crossed);
                    crossed.pop().map_or(Continue(()), |other| {
                        Break(edge.arc.crossing_with(other.arc))
                    })
                })
            },
        );
        search.break_value().map(LonLat::of)
    };
    vertex_in(b, a)
        .or_else(|| vertex_in(a, b))
        .or_else(crossing)
}
