//! The stored box: around the vertices, the bulge of each arc, and any axis point in a polygon.
//!
//! Along an axis, a closed region has its extreme on its rings unless it holds the axis point.

use super::builder::invalid;
use super::side::{Side, differs_from_reference};
use super::{Coordinates, Role};
use crate::error::{Error, Result};
use crate::sphere::{Arc, Box3, Extent, LonLat, Ray, Vec3, are_antipodal, greater, lesser};

/// What one pass over a path's vertices finds.
pub(crate) struct Span {
    pub extent: Extent,
    /// It spans under 179° of stored longitude and has no vertex at the north pole. So it fits
    /// in a hemisphere that does not hold the reference point.
    pub is_ordinary: bool,
}

impl Span {
    /// Refuses an edge between antipodes.
    pub fn of(path: Coordinates) -> Result<Self> {
        let mut extent = Extent::default();
        let first = path.get(0);
        let mut a = first.unit();
        let (mut west, mut east, mut north) = (first.lon, first.lon, first.lat);
        for (index, (to, b)) in path.iter().zip(path.units()).enumerate() {
            extent.add(b);
            if may_bulge(a, b) && !extent.surrounds_arc(a, b) {
                let from = path.get(index - 1);
                if are_antipodal(a, b) {
                    return Err(antipodal(index, from, to));
                }
                extent.add_arc(Arc::new(from.ray(), to.ray()));
            }
            (west, east, north) = (
                lesser(west, to.lon),
                greater(east, to.lon),
                greater(north, to.lat),
            );
            a = b;
        }
        Ok(Self {
            extent,
            is_ordinary: east - west < 179.0 && north < 90.0,
        })
    }
}

/// Whether some coordinate may have its extreme between the ends: if it rises, or falls, on
/// setting out from each toward the other. Rounding hides only bulges far below the box's margin.
#[inline]
fn may_bulge(a: Vec3, b: Vec3) -> bool {
    let cosine = a.dot(b);
    let (out, back) = (b - a * cosine, a - b * cosine);
    let turns = (out.x * back.x > 0.0) | (out.y * back.y > 0.0) | (out.z * back.z > 0.0);
    cosine < 0.0 || (turns && (a - b).norm_squared() > 1e-14)
}

#[derive(Default)]
pub(crate) struct BoundsBuilder {
    extent: Extent,
    /// Which axis points the latest polygon holds, going by its rings so far.
    held: [bool; 6],
}

impl BoundsBuilder {
    pub fn add_path(&mut self, path: Coordinates) -> Result<Span> {
        Span::of(path).inspect(|span| self.extent.merge(&span.extent))
    }

    pub fn add_region(&mut self, role: Role, ring: Coordinates, span: &Span, side: Side) {
        if role == Role::Shell {
            self.end_polygon();
        }
        let bounds = span.extent.bounds();
        for (index, point) in Vec3::AXIS_POINTS.into_iter().enumerate() {
            // A region within a hemisphere is in the hull of its ring. To hold an axis point,
            // the ring must be on both sides of the two other axes.
            let straddles = |axis: usize| bounds.min[axis] <= 0.0 && 0.0 <= bounds.max[axis];
            let may_wind = || (0..3).all(|axis| axis == index / 2 || straddles(axis));
            let encloses = || match side.fits_hemisphere && !may_wind() {
                true => side.is_flipped,
                false => side.holds_reference ^ differs_from_reference(ring, Ray(point)),
            };
            self.held[index] = match role {
                Role::Shell => encloses(),
                _ => self.held[index] && !encloses(),
            };
        }
    }

    fn end_polygon(&mut self) {
        let held = Vec3::AXIS_POINTS
            .into_iter()
            .zip(self.held)
            .filter(|(_, is_held)| *is_held);
        held.for_each(|(point, _)| self.extent.add(point));
    }

    pub fn finish(mut self) -> Box3 {
        self.end_polygon();
        self.extent.bounds()
    }
}

#[cold]
fn antipodal(index: usize, from: LonLat, to: LonLat) -> Error {
    invalid("edge joins two antipodes, so it has no shortest way")
        .with_detail(format!(
            "Edge {index} runs from ({} {}) to ({} {}).",
            from.lon, from.lat, to.lon, to.lat
        ))
        .with_hint("Add a vertex between them, or use geodetic_box() or planar => true for a shape drawn on a flat map.")
}
