//! The greatest distance between two shapes, in metres on the spheroid.

use std::f64::consts::PI;

use super::distance::Metric;
use super::pairs::{Extreme, Spot, turning_point};
use super::search::{Goal, Limit, Search, Source};
use super::spheroid::{FARTHEST, QUICK_ERROR, RADII, metres_between};
use crate::error::Result;
use crate::geometry::{Builder, Geometry, Kind, Role, Value};
use crate::memory;
use crate::relate::{Relation, holds};
use crate::shape::{Grain, Shape};
use crate::sphere::{Arc, LonLat, ROUNDING_MARGIN, chord_of_angle};

/// Metres. A smaller disc is convex, so it holds every edge whose ends it holds.
const CONVEX_RADIUS: f64 = 9_900_000.0;

struct FarthestPair {
    metres: f64,
    chord: f64,
}

impl FarthestPair {
    fn offer(&mut self, from: Spot, to: Spot) {
        let estimate = Metric::Spheroid.estimate(from, to);
        if estimate.is_none_or(|metres| metres + QUICK_ERROR > self.metres) {
            self.metres = self
                .metres
                .max(metres_between(from.degrees(), to.degrees()));
            self.chord = chord_of_angle(PI - self.metres / RADII[1]) + ROUNDING_MARGIN;
        }
    }
}

impl Goal for FarthestPair {
    const IS_FARTHEST: bool = true;

    fn limit(&self) -> Option<Limit> {
        Some(Limit {
            metric: Metric::Spheroid,
            distance: self.metres,
            chord: self.chord,
        })
    }

    fn try_pair(&mut self, place: Spot, _: usize, edge: Arc) {
        if edge.is_point() {
            self.offer(place, Spot::at(edge.from));
        } else if let Some(unit) = turning_point(edge, place, Extreme::Farthest) {
            self.offer(place, Spot { unit, vertex: None });
        }
    }
}

/// The greatest distance between two points of the shapes. `None` if either is EMPTY.
///
/// Up to a quarter of the way round the globe it lies between vertices. Beyond that, one end may
/// be within an edge, or the shapes may hold a pair of antipodes.
pub fn max_distance(a: Geometry, b: Geometry) -> Result<Option<f64>> {
    if a.is_empty() || b.is_empty() {
        return Ok(None);
    }
    // The search sorts what it needs, so a tree that is not stored is not worth building.
    let grain = Grain {
        small_bytes: usize::MAX,
        ..Grain::USUAL
    };
    let shapes = [&Shape::with_grain(a, grain)?, &Shape::with_grain(b, grain)?];
    let mut pair = FarthestPair {
        metres: 0.0,
        chord: 3.0,
    };
    Search::of_vertices(&mut pair, shapes[0], Source::Vertices(shapes[1]));
    if pair.metres > CONVEX_RADIUS || a.is_marked() || b.is_marked() {
        let (small, large) = if a.vertex_count() < b.vertex_count() {
            (a, b)
        } else {
            (b, a)
        };
        let opposite = antipodes(small)?;
        if holds(
            Relation::Intersects,
            &Shape::new(large)?,
            &Shape::new(opposite.view())?,
        ) {
            return Ok(Some(FARTHEST));
        }
        for own in (0..2).filter(|own| shapes[1 - own].dimension() > 0) {
            Search::of_vertices(&mut pair, shapes[own], Source::Edges(shapes[1 - own]));
        }
    }
    Ok(Some(pair.metres))
}

fn antipodes(value: Geometry) -> Result<Value> {
    let opposite = |at: LonLat| LonLat::new(at.lon - 180f64.copysign(at.lon), -at.lat);
    let mut builder = Builder::of_srid(value.srid());
    builder.begin(Kind::GeometryCollection)?;
    let mut paths = Vec::new();
    value.for_each_path(|path| memory::push(&mut paths, path))?;
    for part in paths.chunk_by(|_, next| next.role == Role::Hole) {
        builder.begin(
            [Kind::Point, Kind::LineString, Kind::Polygon][usize::from(part[0].role.dimension())],
        )?;
        for path in part {
            path.role
                .is_ring()
                .then(|| builder.begin_ring())
                .transpose()?;
            // Mirroring swaps left and right, which decide the side of an exact hemisphere.
            path.coordinates
                .iter()
                .rev()
                .map(opposite)
                .try_for_each(|at| builder.push([at.lon, at.lat, 0.0, 0.0]))?;
            path.role
                .is_ring()
                .then(|| builder.end_ring_as(Some(path.is_flipped)))
                .transpose()?;
        }
        builder.end()?;
    }
    builder.end()?;
    builder.finish()
}
