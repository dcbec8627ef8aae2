//! Circles on the sphere, measured by chords so that testing one needs no trigonometry.

use std::f64::consts::PI;

use super::{Box3, Vec3};

/// Covers the rounding in a chord between two computed unit vectors, which stays below 1e-14.
/// Six micrometres on the Earth.
pub const ROUNDING_MARGIN: f64 = 1e-12;

/// The points of the sphere within `chord`, in a straight line, of the unit vector `center`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    pub center: Vec3,
    pub chord: f64,
}

pub fn chord_of_angle(radians: f64) -> f64 {
    2.0 * libm::sin(radians.clamp(0.0, PI) / 2.0)
}

pub fn angle_of_chord(chord: f64) -> f64 {
    2.0 * libm::asin((chord / 2.0).clamp(0.0, 1.0))
}

/// Four great circles that touch a circle. An arc with both ends beyond one of them misses it.
pub struct Fence {
    center: Vec3,
    across: [Vec3; 2],
}

impl Fence {
    #[inline]
    pub fn around(Circle { center, chord }: Circle) -> Self {
        // The tangent of the radius is at most this. A wider circle gets no fence.
        let tangent = if chord < 0.5 {
            chord * (1.0 + chord * chord) + ROUNDING_MARGIN
        } else {
            f64::NAN
        };
        let flat = if center.z.abs() < 0.9 {
            Vec3::new(-center.y, center.x, 0.0)
        } else {
            Vec3::new(0.0, -center.z, center.y)
        };
        let first = flat.normalized();
        Self {
            center: center * tangent,
            across: [first, center.cross(first)],
        }
    }

    /// A bit for each of the four that a vector of any length is beyond.
    #[inline]
    pub fn passed_by(&self, vector: Vec3) -> u8 {
        let (limit, [u, v]) = (
            self.center.dot(vector),
            self.across.map(|axis| axis.dot(vector)),
        );
        u8::from(u > limit)
            | u8::from(-u > limit) << 1
            | u8::from(v > limit) << 2
            | u8::from(-v > limit) << 3
    }
}

impl Circle {
    /// A circle that holds all of the sphere within `bounds`, if one under a hemisphere does.
    ///
    /// For the box's middle m and half diagonal h, a unit vector p in the box has
    /// |p − m|² = (1 − |m|)² + |m|·|p − m̂|² ≤ h².
    #[inline]
    pub fn around(bounds: &Box3) -> Option<Self> {
        let middle = bounds.middle();
        let length = middle.norm();
        if length < 0.1 {
            return None;
        }
        let depth = 1.0 - length;
        let squared = (bounds.diagonal_squared() / 4.0 - depth * depth) / length;
        (squared < 2.0).then(|| Self {
            center: middle * (1.0 / length),
            chord: squared.max(0.0).sqrt() + ROUNDING_MARGIN,
        })
    }

    #[inline]
    pub fn bounds(&self) -> Box3 {
        let step = Vec3::new(self.chord, self.chord, self.chord);
        Box3::between(self.center - step, self.center + step)
    }

    /// Wider by the angle of `chord`, or by less once the angles add up to over half a turn.
    #[inline]
    pub fn grown(&self, chord: f64) -> Self {
        let cosine_of_half = |chord: f64| (1.0 - chord * chord / 4.0).max(0.0).sqrt();
        let sum = self.chord * cosine_of_half(chord) + chord.min(2.0) * cosine_of_half(self.chord);
        Self {
            center: self.center,
            // The square roots magnify rounding where a chord is nearly 2.
            chord: (sum - 1e-7 * self.chord.max(chord)).max(self.chord),
        }
    }
}
