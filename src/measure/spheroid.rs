//! WGS 84: geodesics between places, and the areas and lengths of our arcs on it.
//!
//! A unit vector stands for the place whose normal it is. So an arc is a great circle of normals,
//! which is close to a geodesic but not the same.

use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use crate::memory;
use crate::sphere::{Box3, LonLat, Vec3, sin_cos_degrees};

pub const SEMI_MAJOR_AXIS: f64 = 6_378_137.0;
pub const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_316;
/// A path is at least the first times its angle, in metres, and at most the second.
pub const RADII: [f64; 2] = [6_335_439.0, 6_399_594.0];
/// Metres between any two antipodes.
pub const FARTHEST: f64 = 20_003_931.458_625_447;
const MINOR_SQUARED: f64 = SEMI_MAJOR_AXIS * SEMI_MAJOR_AXIS * (1.0 - ECCENTRICITY_SQUARED);

static WGS84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// The geodesic's length, the same whichever way it is asked for.
pub fn metres_between(a: LonLat, b: LonLat) -> f64 {
    let (a, b) = if (a.lon, a.lat) < (b.lon, b.lat) {
        (a, b)
    } else {
        (b, a)
    };
    WGS84.inverse(a.lat, a.lon, b.lat, b.lon)
}

/// The place in space, in metres.
#[inline]
pub fn in_space(unit: Vec3) -> Vec3 {
    let across = SEMI_MAJOR_AXIS / (1.0 - ECCENTRICITY_SQUARED * unit.z * unit.z).sqrt();
    Vec3::new(unit.x, unit.y, unit.z * (1.0 - ECCENTRICITY_SQUARED)) * across
}

/// The corners of a box that holds [`in_space`] of every unit vector in `bounds`.
pub fn range_in_space(bounds: &Box3) -> [Vec3; 2] {
    let (low, high) = (bounds.low(), bounds.high());
    let sines = [low.z.max(0.0).min(high.z), low.z.abs().max(high.z.abs())];
    let scales = sines.map(|z| SEMI_MAJOR_AXIS / (1.0 - ECCENTRICITY_SQUARED * z * z).sqrt());
    [(low, f64::min as fn(f64, f64) -> f64), (high, f64::max)].map(|(corner, pick)| {
        let [x, y, z] = corner
            .to_array()
            .map(|side| pick(side * scales[0], side * scales[1]));
        Vec3::new(x, y, z * (1.0 - ECCENTRICITY_SQUARED))
    })
}

/// How a place moves in space when its normal moves along `tangent`.
#[inline]
pub fn motion(unit: Vec3, tangent: Vec3) -> Vec3 {
    let shrink = 1.0 - ECCENTRICITY_SQUARED * unit.z * unit.z;
    let moved = tangent + unit * (ECCENTRICITY_SQUARED * unit.z * tangent.z / shrink);
    Vec3::new(moved.x, moved.y, moved.z * (1.0 - ECCENTRICITY_SQUARED))
        * (SEMI_MAJOR_AXIS / shrink.sqrt())
}

/// The directions east and north at a place. At a pole they are those of its meridian.
pub fn compass(at: LonLat) -> [Vec3; 2] {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (sin_cos_degrees(at.lon), sin_cos_degrees(at.lat));
    [
        Vec3::new(-sin_lon, cos_lon, 0.0),
        Vec3::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
    ]
}

/// Metres. What [`metres_apart`] may differ by from [`metres_between`].
pub const QUICK_ERROR: f64 = 1e-6;

/// The geodesic over a chord of under 50 km, as the arc of a circle that bends as the normals do.
#[inline]
pub fn over_short_chord(a: Vec3, b: Vec3) -> Option<f64> {
    over_chord(in_space(b) - in_space(a), b - a)
}

/// The same, given the chord and how the normal changes along it.
#[inline(always)]
fn over_chord(chord: Vec3, tilt: Vec3) -> Option<f64> {
    let length = chord.norm();
    let turn = (tilt.dot(chord) / length.max(1.0)).powi(2);
    (length < 50_000.0).then_some(length * (1.0 + turn * (1.0 / 24.0 + turn * (3.0 / 640.0))))
}

/// [`metres_between`] within [`QUICK_ERROR`], and far quicker for short ways.
#[inline]
pub fn metres_apart(a: Vec3, b: Vec3) -> f64 {
    over_short_chord(a, b).unwrap_or_else(|| metres_between(LonLat::of(a), LonLat::of(b)))
}

/// For each of these places, the sum of [`metres_apart`] up to it.
#[inline(always)]
pub fn metres_along(mut units: impl Iterator<Item = Vec3>) -> Vec<f64> {
    let mut sums = memory::with_capacity(units.size_hint().0);
    let Some(mut a) = units.next() else {
        return sums;
    };
    let (mut from, mut sum) = (in_space(a), 0.0);
    sums.push(sum);
    for b in units {
        let to = in_space(b);
        sum += over_chord(to - from, b - a)
            .unwrap_or_else(|| metres_between(LonLat::of(a), LonLat::of(b)));
        sums.push(sum);
        (a, from) = (b, to);
    }
    sums
}

/// No geodesic is shorter: an arc over its chord that bends as little as the spheroid anywhere does.
/// It falls short by a few hundredths of what the geodesic exceeds the chord by.
#[inline]
pub fn metres_at_least(a: Vec3, b: Vec3) -> f64 {
    let chord = (in_space(b) - in_space(a)).norm();
    2.0 * RADII[1] * libm::asin(chord / (2.0 * RADII[1])) - QUICK_ERROR
}

/// The geodesic's length, and the directions in which it leaves and arrives.
pub fn headings(from: Vec3, to: Vec3) -> (f64, [Vec3; 2]) {
    // Up to here, the chord's bearing leads within half a millimetre of the geodesic's other end.
    let chord = in_space(to) - in_space(from);
    if let Some(metres) = over_chord(chord, to - from).filter(|&metres| metres < 30_000.0) {
        return (metres, [chord.direction().unwrap_or_default(); 2]);
    }
    let (from, to) = (LonLat::of(from), LonLat::of(to));
    let (metres, leaving, arriving, _): (f64, f64, f64, f64) =
        WGS84.inverse(from.lat, from.lon, to.lat, to.lon);
    let direction = |(at, azimuth)| {
        let ((sin, cos), [east, north]) = (sin_cos_degrees(azimuth), compass(at));
        east * sin + north * cos
    };
    (metres, [(from, leaving), (to, arriving)].map(direction))
}

/// Where a geodesic ends that sets out along `way`, a vector in space as long as it is in metres.
/// The error is under a millimetre, and under a ten-millionth of the length.
#[inline]
pub fn displaced(at: LonLat, unit: Vec3, way: Vec3) -> LonLat {
    let squared = way.norm_squared();
    if squared > 1e8 {
        let [east, north] = compass(at);
        let azimuth = libm::atan2(way.dot(east), way.dot(north)).to_degrees();
        let (lat, lon): (f64, f64) = WGS84.direct(at.lat, at.lon, azimuth, squared.sqrt());
        return LonLat::new(lon, lat);
    }
    // A short one is an arc of the circle that bends as the ground does in that direction.
    let stretch = 1.0 / (1.0 - ECCENTRICITY_SQUARED);
    let across = (1.0 - ECCENTRICITY_SQUARED * unit.z * unit.z).sqrt() / SEMI_MAJOR_AXIS;
    let drop = (squared + (stretch - 1.0) * way.z * way.z) * across / 2.0;
    let end = in_space(unit) + (way * (1.0 - drop * across / 3.0) - unit * drop);
    LonLat::of(Vec3::new(end.x, end.y, end.z * stretch))
}

/// Square metres for each steradian, where the sine of the latitude is `z`.
#[inline]
pub fn area_scale(z: f64) -> f64 {
    MINOR_SQUARED / (1.0 - ECCENTRICITY_SQUARED * z * z).powi(2)
}

/// For each k, the sum from k on of the terms of [`area_scale`]'s mean over the globe.
const TAILS: [f64; 9] = {
    let mut tails = [0.0; 9];
    let (mut k, mut power) = (0, MINOR_SQUARED);
    while k < tails.len() {
        let mut earlier = 0;
        while earlier <= k {
            tails[earlier] += power * (k + 1) as f64 / (2 * k + 1) as f64;
            earlier += 1;
        }
        (k, power) = (k + 1, power * ECCENTRICITY_SQUARED);
    }
    tails
};

pub const MEAN_AREA_SCALE: f64 = TAILS[0];

/// What an arc adds to the area on its left, beyond [`MEAN_AREA_SCALE`] for each steradian.
///
/// The scale's excess over its mean integrates to zero from pole to pole. So Green's theorem
/// turns it into an integral along the arc that is smooth everywhere, the poles included.
pub fn area_excess(a: Vec3, b: Vec3) -> f64 {
    let excess = |z: f64| {
        z * TAILS[1..]
            .iter()
            .rev()
            .fold(0.0, |sum, tail| sum * z * z + tail)
    };
    let Some(normal) = a
        .cross(if a.dot(b) > 0.0 { b - a } else { b + a })
        .direction()
    else {
        return 0.0;
    };
    let (angle, ahead) = (a.angle_to(b), normal.cross(a));
    if angle < 2e-3 {
        let simpson = excess(a.z) + 4.0 * excess((a + b).normalized().z) + excess(b.z);
        return normal.z * angle * simpson / 6.0;
    }
    // Gauss and Legendre's five nodes, each with its weight.
    const NODES: [(f64, f64); 5] = [
        (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
        (-0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
        (0.0, 0.568_888_888_888_888_9),
        (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
        (0.906_179_845_938_664, 0.236_926_885_056_189_1),
    ];
    let pieces = (angle / 0.2).ceil();
    let half = angle / pieces / 2.0;
    let terms = (0..pieces as u32).flat_map(|piece| {
        NODES.map(|(node, weight)| {
            let (sin, cos) = libm::sincos(half * (f64::from(2 * piece + 1) + node));
            weight * excess(a.z * cos + ahead.z * sin)
        })
    });
    normal.z * half * terms.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_step_ends_where_its_geodesic_does() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..5000 {
            let at = LonLat::new(360.0 * random.f64() - 180.0, 180.0 * random.f64() - 90.0);
            let (azimuth, metres) = (360.0 * random.f64(), 12_000.0 * random.f64());
            let ((sin, cos), [east, north]) = (sin_cos_degrees(azimuth), compass(at));
            let end = displaced(at, at.unit(), (east * sin + north * cos) * metres);
            let (lat, lon): (f64, f64) = WGS84.direct(at.lat, at.lon, azimuth, metres);
            let error = metres_between(end, LonLat::new(lon, lat));
            assert!(error < 1e-7 * metres, "{error} m in {metres} m from {at:?}");
        }
    }

    #[test]
    fn a_short_way_is_as_long_as_its_geodesic() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let a = LonLat::new(360.0 * random.f64() - 180.0, 180.0 * random.f64() - 90.0);
            let ([east, north], angle) = (compass(a), 8e-3 * random.f64().powi(3));
            let (sin, cos) = sin_cos_degrees(360.0 * random.f64());
            let b = LonLat::of(a.unit() + (east * sin + north * cos) * angle);
            let error = metres_apart(a.unit(), b.unit()) - metres_between(a, b);
            assert!(
                error.abs() < QUICK_ERROR / 4.0,
                "{error} m from {a:?} to {b:?}"
            );
        }
    }
}
