//! The two exact predicates on which every relation rests.
//!
//! Each tries floats with an error bound first, and falls back on exact arithmetic.

use std::cmp::Ordering;

use num_bigint::BigInt;
use robust::Coord3D;

use super::{Arc, Ray, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Sign {
    Negative = -1,
    Zero = 0,
    Positive = 1,
}

impl Sign {
    #[inline]
    pub fn of(value: f64) -> Self {
        if value > 0.0 {
            Self::Positive
        } else if value < 0.0 {
            Self::Negative
        } else {
            Self::Zero
        }
    }
}

impl std::ops::Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        match self {
            Self::Negative => Self::Positive,
            Self::Zero => Self::Zero,
            Self::Positive => Self::Negative,
        }
    }
}

/// A cross product's terms, added instead of subtracted: what its rounding error scales with.
#[inline]
fn cross_size(a: Vec3, b: Vec3) -> Vec3 {
    Vec3::new(
        (a.y * b.z).abs() + (a.z * b.y).abs(),
        (a.z * b.x).abs() + (a.x * b.z).abs(),
        (a.x * b.y).abs() + (a.y * b.x).abs(),
    )
}

#[inline]
fn magnitudes(v: Vec3) -> Vec3 {
    Vec3::new(v.x.abs(), v.y.abs(), v.z.abs())
}

/// The plane through two rays, for testing many points against it in floats alone.
#[derive(Clone, Copy)]
pub struct Plane {
    normal: Vec3,
    error: Vec3,
}

impl Plane {
    #[inline]
    pub fn through(a: Ray, b: Ray) -> Self {
        // Five roundings of 2⁻⁵³ lie between a product and the determinant.
        const RELATIVE_ERROR: f64 = 4.0 * f64::EPSILON;
        Self {
            normal: a.0.cross(b.0),
            error: cross_size(a.0, b.0) * RELATIVE_ERROR,
        }
    }

    /// What [`orient`] gives, or zero if the point is too near the plane for floats to tell.
    #[inline]
    pub fn sure_side(&self, point: Ray) -> Sign {
        let (height, error) = (
            self.normal.dot(point.0),
            self.error.dot(magnitudes(point.0)),
        );
        match i8::from(height > error) - i8::from(height < -error) {
            1 => Sign::Positive,
            -1 => Sign::Negative,
            _ => Sign::Zero,
        }
    }
}

/// Positive if `c` lies to the left of the great circle from `a` to `b`, zero if on it.
#[inline]
pub fn orient(a: Ray, b: Ray, c: Ray) -> Sign {
    match Plane::through(a, b).sure_side(c) {
        Sign::Zero => orient_exactly(a, b, c),
        sure => sure,
    }
}

fn orient_exactly(a: Ray, b: Ray, c: Ray) -> Sign {
    let meridian = |ray: Ray| (ray.0.x, ray.0.y);
    // Shared vertices and meridian borders are the usual reasons to get here.
    if a == c || b == c || (meridian(a) == meridian(b) && meridian(a) == meridian(c)) {
        return Sign::Zero;
    }
    let [a, b, c, origin] =
        [a.0, b.0, c.0, Vec3::default()].map(|Vec3 { x, y, z }| Coord3D { x, y, z });
    Sign::of(robust::orient3d(a, b, c, origin))
}

/// Which of two arcs that both cross `along` does so first. Each must be directed from the
/// right of `along` to its left.
///
/// The crossings are n×p and n×q, for the arcs' normals n, p and q, and the second lies ahead of
/// the first when det(n, p, q) is positive.
pub fn order_of_crossings(along: Arc, first: Arc, second: Arc) -> Ordering {
    // Fourteen roundings of 2⁻⁵³ lie between a product and the sum.
    const RELATIVE_ERROR: f64 = 10.0 * f64::EPSILON;
    // Covers products of six coordinates that underflow.
    const ABSOLUTE_ERROR: f64 = 1e-250;
    if first == second {
        return Ordering::Equal;
    }
    let arcs = [along, first, second];
    // With normals from differences, the error shrinks with the arcs, as the determinant does.
    let sides = arcs.map(|arc| (arc.from.0, arc.to.0 - arc.from.0));
    let [n, p, q] = sides.map(|(from, step)| from.cross(step));
    let [n_size, p_size, q_size] = sides.map(|(from, step)| cross_size(from, step));
    let determinant = n.cross(p).dot(q);
    let error = RELATIVE_ERROR * cross_size(n_size, p_size).dot(q_size) + ABSOLUTE_ERROR;
    if determinant.abs() > error {
        return 0.0_f64.total_cmp(&determinant);
    }
    let [n, p, q] = arcs.map(|arc| big_cross(&integers(arc.from), &integers(arc.to)));
    let determinant: BigInt = big_cross(&n, &p).iter().zip(&q).map(|(a, b)| a * b).sum();
    BigInt::ZERO.cmp(&determinant)
}

/// The ray scaled by a power of two to whole numbers, which changes no sign.
fn integers(ray: Ray) -> [BigInt; 3] {
    let parts = ray.0.to_array().map(|value| {
        let (fraction, exponent) = libm::frexp(value);
        (libm::ldexp(fraction, 53) as i64, exponent)
    });
    let least = parts[0].1.min(parts[1].1).min(parts[2].1);
    parts.map(|(mantissa, exponent)| BigInt::from(mantissa) << (exponent - least))
}

fn big_cross(a: &[BigInt; 3], b: &[BigInt; 3]) -> [BigInt; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| &a[i] * &b[j] - &a[j] * &b[i])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sphere::LonLat;

    fn ray(lon: f64, lat: f64) -> Ray {
        LonLat::new(lon, lat).ray()
    }

    #[test]
    fn a_meridian_is_exactly_straight_over_the_pole() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let lon = 90.0 + random.f64() * 90.0;
            let [a, b, c] = [lon, lon, lon - 180.0].map(|lon| ray(lon, random.f64() * 89.0));
            assert_eq!(orient(a, b, c), Sign::Zero);
        }
    }

    #[test]
    fn offsets_below_the_float_filter_are_seen() {
        let (south, north) = (ray(37.3, 1.0), ray(37.3, 25.0));
        assert_eq!(orient(south, north, ray(37.3 - 2e-14, 9.0)), Sign::Positive);
        assert_eq!(orient(south, north, ray(37.3 + 2e-14, 9.0)), Sign::Negative);
    }

    #[test]
    fn crossings_are_ordered_exactly() {
        let equator = Arc::new(ray(10.0, 0.0), ray(50.0, 0.0));
        let northward = |lon, lat: f64| Arc::new(ray(lon, -lat), ray(lon, lat));
        let order = |a, b| order_of_crossings(equator, a, b);
        assert_eq!(
            order(northward(20.0, 3.0), northward(30.0, 3.0)),
            Ordering::Less
        );
        assert_eq!(
            order(northward(20.0, 3.0), northward(20.0, 7.0)),
            Ordering::Equal
        );
        assert_eq!(
            order(northward(20.0 + 1e-14, 3.0), northward(20.0, 7.0)),
            Ordering::Greater
        );
    }
}
