//! Boxes with no rounding margin. A parked vehicle's whole track may fit in that of a stored box.

use crate::sphere::{Vec3, greater, lesser};

#[inline(always)]
pub(super) fn each(a: Vec3, b: Vec3, pick: fn(f64, f64) -> f64) -> Vec3 {
    Vec3::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}

/// The coordinate of greatest magnitude, with its axis.
#[inline]
pub(super) fn longest(Vec3 { x, y, z }: Vec3) -> (f64, usize) {
    let best = if y.abs() > x.abs() { (y, 1) } else { (x, 0) };
    if z.abs() > best.0.abs() { (z, 2) } else { best }
}

/// The low corner and the high one.
#[derive(Clone, Copy)]
pub struct Range(pub [Vec3; 2]);

impl Range {
    pub const NOTHING: Self = Self([Vec3::new(1e30, 1e30, 1e30), Vec3::new(-1e30, -1e30, -1e30)]);

    #[inline]
    pub fn add(&mut self, Self([low, high]): Self) {
        self.0 = [each(self.0[0], low, lesser), each(self.0[1], high, greater)];
    }

    #[inline]
    pub fn middle(self) -> Vec3 {
        (self.0[0] + self.0[1]) * 0.5
    }

    /// Its length, and its axis.
    #[inline]
    pub fn longest_side(self) -> (f64, usize) {
        longest(self.0[1] - self.0[0])
    }

    pub fn antipodes(self) -> Self {
        Self([-self.0[1], -self.0[0]])
    }

    #[inline]
    pub fn gap_squared(self, other: Self) -> f64 {
        let gaps = each(self.0[0] - other.0[1], other.0[0] - self.0[1], greater);
        each(gaps, Vec3::default(), greater).norm_squared()
    }

    /// The distance between their farthest corners.
    #[inline]
    pub fn span_to(self, other: Self) -> f64 {
        each(other.0[1] - self.0[0], self.0[1] - other.0[0], greater).norm()
    }

    /// The distance to its farthest corner.
    #[inline]
    pub fn reach_from(self, point: Vec3) -> f64 {
        self.span_to(Self([point; 2]))
    }
}
