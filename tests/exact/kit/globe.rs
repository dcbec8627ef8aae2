//! Plain spherical trigonometry, for placing cases and measuring them a second way.

use std::f64::consts::TAU;

use atoll::sphere::{LonLat, Vec3};
use fastrand::Rng;

use super::pick;

pub fn unit(at: LonLat) -> Vec3 {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (at.lon.to_radians().sin_cos(), at.lat.to_radians().sin_cos());
    Vec3::new(cos_lon * cos_lat, sin_lon * cos_lat, sin_lat)
}

pub fn degrees(toward: Vec3) -> LonLat {
    let lat = toward.z.atan2(toward.x.hypot(toward.y));
    LonLat::new(toward.y.atan2(toward.x).to_degrees(), lat.to_degrees())
}

/// A unit vector at right angles to `center`, in a random direction.
pub fn tangent(random: &mut Rng, center: Vec3) -> Vec3 {
    let east = unit(LonLat::new(degrees(center).lon + 90.0, 0.0));
    let (sin, cos) = (random.f64() * TAU).sin_cos();
    (east * cos + center.cross(east) * sin).normalized()
}

/// The place `radians` from `start`, in a random direction.
pub fn step(random: &mut Rng, start: Vec3, radians: f64) -> Vec3 {
    (start * radians.cos() + tangent(random, start) * radians.sin()).normalized()
}

/// Anywhere, but mostly within `radians` of a pole, the 180th meridian, an axis or a cube's corner.
pub fn awkward_place(random: &mut Rng, radians: f64) -> Vec3 {
    let (lon, lat) = (
        random.f64() * 360.0 - 180.0,
        (2.0 * random.f64() - 1.0).asin().to_degrees(),
    );
    let places = [
        (0.0, 90.0),
        (0.0, -90.0),
        (180.0, lat),
        (180.0, 0.0),
        (-90.0, 0.0),
        (45.0, 35.264_389_682_754_654),
        (lon, lat),
        (lon, lat),
    ];
    let (lon, lat) = pick(random, &places);
    let offset = radians * random.f64();
    step(random, unit(LonLat::new(lon, lat)), offset)
}

pub fn angle(a: Vec3, b: Vec3) -> f64 {
    a.cross(b - a).norm().atan2(a.dot(b))
}

/// By the cross-track and along-track angles.
pub fn angle_to_arc(point: Vec3, [from, to]: [Vec3; 2]) -> f64 {
    let to_ends = angle(point, from).min(angle(point, to));
    if from == to {
        return to_ends;
    }
    let left = from.cross(to - from).normalized();
    let offset = point - from;
    let (ahead, up, aside) = (
        offset.dot(left.cross(from)),
        point.dot(from),
        offset.dot(left),
    );
    if (0.0..=angle(from, to)).contains(&ahead.atan2(up)) {
        to_ends.min(aside.abs().atan2(ahead.hypot(up)))
    } else {
        to_ends
    }
}
