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

    /// Whether `other` lies within this circle. Chords obey the triangle inequality.
    #[inline]
    pub fn holds(&self, other: &Self) -> bool {
        let slack = self.chord - other.chord;
        slack > 0.0 && (self.center - other.center).norm_squared() < slack * slack
    }
}
