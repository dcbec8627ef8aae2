//! What a vertex's two numbers mean: a place on the globe, or on a flat map.

use crate::sphere::{LonLat, Ray, Vec3};

/// Degrees of the map for each unit of the plane. A power of two, so that nothing is rounded.
const MAP_SCALE: f64 = 256.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surface {
    Globe,
    /// The map lies on a plane that touches the globe. Seen from the centre, its straight lines are
    /// great circles, so the globe's predicates are exact for it too.
    Map,
}

impl Surface {
    #[inline]
    pub fn ray(self, at: LonLat) -> Ray {
        // No product in a predicate may underflow.
        let scaled = |degrees: f64| match degrees.abs() < 1e-60 {
            true => 0.0,
            false => degrees / MAP_SCALE,
        };
        match self {
            Self::Globe => at.ray(),
            Self::Map => Ray(Vec3::new(1.0, scaled(at.lon), scaled(at.lat))),
        }
    }

    #[inline]
    pub fn place(self, unit: Vec3) -> LonLat {
        match self {
            Self::Globe => LonLat::of(unit),
            Self::Map => LonLat::new(
                (unit.y / unit.x * MAP_SCALE).clamp(-180.0, 180.0),
                (unit.z / unit.x * MAP_SCALE).clamp(-90.0, 90.0),
            ),
        }
    }

    /// Puts a place that was rounded off these edges back on those that keep to one coordinate.
    pub fn align(self, mut place: LonLat, edges: &[[LonLat; 2]]) -> LonLat {
        let is_pole = |end: LonLat| end.lat.abs() == 90.0;
        for &[a, b] in edges {
            if a.lat == b.lat && (a.lat == 0.0 || self == Self::Map) {
                place.lat = a.lat + 0.0;
            }
            if self == Self::Map {
                place.lon = if a.lon == b.lon { a.lon } else { place.lon };
            } else if is_pole(a)
                || is_pole(b)
                || [0.0, 180.0, 360.0].contains(&(a.lon - b.lon).abs())
            {
                let is_beside = |end: &LonLat| {
                    !is_pole(*end) && ((end.lon - place.lon + 540.0) % 360.0 - 180.0).abs() < 90.0
                };
                place.lon = [a, b].into_iter().find(is_beside).unwrap_or(place).lon;
            }
        }
        place
    }
}
