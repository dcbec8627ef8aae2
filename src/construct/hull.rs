//! The convex hull, which exactly covers the shape.

use geo::{ConvexHull, MultiPoint};

use super::sketch::Sketch;
use super::wide_hull::wide_hull;
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Kind, Ordinates, Role, Value, hemisphere};
use crate::relate::Location;
use crate::shape::Shape;
use crate::sphere::{Arc, LonLat, Ray, Sign, Vec3, orient};
use crate::{interrupt, memory};

/// The globe if no hemisphere holds the shape, even with its rim.
pub fn convex_hull(value: Geometry) -> Result<Value> {
    let Some(bounds) = value.bounds() else {
        return Ok(value.to_value());
    };
    let mut bytes = memory::with_capacity(16 * value.vertex_count());
    value.for_each_path(|path| {
        path.coordinates
            .iter()
            .for_each(|at| bytes.extend([at.lon, at.lat].map(f64::to_le_bytes).as_flattened()));
    })?;
    let vertices = Coordinates::new(&bytes, Ordinates::XY);
    let center = if bounds.diagonal_squared() < 0.5 {
        bounds.middle().direction()
    } else {
        hemisphere::around(vertices, bounds.middle())
    };
    let mut sketch = Sketch::default();
    let is_inside_out = match center.filter(|_| value.is_marked()) {
        Some(center) => Shape::new(value)?.locate(Ray(-center)) != Location::Exterior,
        None => false,
    };
    match center.map(|center| corners(vertices, center)) {
        _ if is_inside_out => sketch.add_globe()?,
        None => match wide_hull(value, vertices)? {
            Some(hull) => sketch = hull,
            None => sketch.add_globe()?,
        },
        Some(corners) if corners.len() < 3 => drop(sketch.add(Role::Line, false, corners)),
        Some(corners) => sketch.add_polygon(&corners)?,
    }
    sketch.to_value(value.srid(), Kind::Polygon)
}

/// Anticlockwise.
fn corners(vertices: Coordinates, center: Vec3) -> Vec<LonLat> {
    // On the plane that touches the globe at the centre, arcs are straight.
    let across = Vec3::new(0.36, 0.48, 0.8)
        .cross(center)
        .direction()
        .unwrap_or(Vec3::new(0.8, -0.6, 0.0));
    let up = center.cross(across);
    let flat = |Ray(ray): Ray| {
        [
            ray.dot(across) / ray.dot(center),
            ray.dot(up) / ray.dot(center),
        ]
    };
    let mut places = memory::collect(vertices.iter().map(|at| (at.ray(), at)));

    // A sample's hull, though rounded, shows most places to be well inside.
    let sample = places
        .iter()
        .step_by(places.len().div_ceil(256))
        .map(|place| flat(place.0));
    let inner = MultiPoint::from(sample.collect::<Vec<_>>()).convex_hull();
    let inner: Vec<_> = inner
        .exterior()
        .0
        .iter()
        .step_by(inner.exterior().0.len().div_ceil(12))
        .collect();
    places.retain(|place| {
        let [x, y] = flat(place.0);
        let mut sides = inner
            .iter()
            .zip(inner.iter().cycle().skip(1))
            .filter(|(a, b)| a != b)
            .peekable();
        let margin = |a: &geo::Coord, b: &geo::Coord| {
            1e-12
                * (1.0 + a.x.abs() + a.y.abs() + b.x.abs() + b.y.abs()).powi(2)
                * ((b.x - a.x).abs() + (b.y - a.y).abs())
        };
        sides.peek().is_none()
            || sides.any(|(a, b)| (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x) <= margin(a, b))
    });

    // Andrew's chains, with exact predicates. Seen from `up`, the places run along `across`.
    let (lookout, beside) = (Ray(up), Ray(across));
    places.sort_unstable_by(|a, b| {
        interrupt::check();
        let order = |from: Ray| (orient(from, a.0, b.0) as i8).cmp(&0);
        order(lookout).reverse().then_with(|| order(beside))
    });
    places.dedup_by(|a, b| a.0 == b.0);
    let mut hull: Vec<(Ray, LonLat)> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &place in &places {
            while let [.., a, b] = hull[start..]
                && Arc::new(a.0, b.0).side(place.0) != Sign::Positive
            {
                hull.pop();
            }
            hull.push(place);
        }
        hull.truncate((hull.len() - 1).max(1));
        places.reverse();
    }
    hull.into_iter().map(|(_, at)| at).collect()
}
