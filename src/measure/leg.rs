//! Even motion along an arc: the place at each share of its length.

use super::size::Surface;
use super::spheroid::metres_apart;
use crate::sphere::{Arc, EARTH_RADIUS, LonLat, Vec3};

/// An arc of some length.
#[derive(Clone, Copy)]
pub struct Leg {
    ends: [Vec3; 2],
    /// The direction in which it sets out.
    ahead: Vec3,
    pub angle: f64,
}

impl Surface {
    /// The distance between two unit vectors, within a micrometre.
    #[inline]
    pub fn metres_apart(self, a: Vec3, b: Vec3) -> f64 {
        match self {
            Self::Sphere => EARTH_RADIUS * a.angle_to(b),
            Self::Spheroid => metres_apart(a, b),
        }
    }

    /// How much of an edge's length lies before a place on it.
    pub fn share_before(self, place: Vec3, [a, b]: [Vec3; 2]) -> f64 {
        let (before, after) = (self.metres_apart(a, place), self.metres_apart(place, b));
        if before > 0.0 {
            before / (before + after)
        } else {
            0.0
        }
    }
}

impl Leg {
    /// `None` if the ends are one place.
    pub fn new(from: LonLat, to: LonLat) -> Option<Self> {
        let [(from, a), (to, b)] = [from, to].map(LonLat::ray_and_unit);
        Some(Self {
            ends: [a, b],
            ahead: Arc::new(from, to).normal()?.cross(a),
            angle: a.angle_to(b),
        })
    }

    /// The unit vector at a share of the length, and the direction in which it is moving.
    pub fn at(&self, share: f64, surface: Surface) -> [Vec3; 2] {
        let at = |turn: f64| {
            let (sin, cos) = libm::sincos(self.angle * turn);
            [
                self.ends[0] * cos + self.ahead * sin,
                self.ahead * cos - self.ends[0] * sin,
            ]
        };
        let mut turn = share;
        if surface == Surface::Spheroid && self.angle > 1e-6 {
            // Lengths and angles differ by under 1%, so each step gains two digits.
            for _ in 0..6 {
                let error = surface.share_before(at(turn)[0], self.ends) - share;
                turn -= error;
                if error.abs() * self.angle < 1e-11 {
                    break;
                }
            }
        }
        at(turn)
    }
}

/// How much of the way from `first` to `last` lies before `value`. Their difference may overflow.
pub fn share_of(value: f64, [first, last]: [f64; 2]) -> f64 {
    let scale = if (last - first).is_finite() { 1.0 } else { 0.5 };
    ((value * scale - first * scale) / (last * scale - first * scale)).clamp(0.0, 1.0)
}

/// The number at a share of the way from one to another, and never outside them.
#[inline]
pub fn mix([first, last]: [f64; 2], share: f64) -> f64 {
    (first * (1.0 - share) + last * share)
        .max(first.min(last))
        .min(first.max(last))
}
