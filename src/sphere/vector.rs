//! Vectors in geocentric space.

use std::ops::{Add, Mul, Neg, Sub};

/// `x` points to longitude 0, `y` to 90° east and `z` to the north pole.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vec3 {
    pub const NORTH: Self = Self::new(0.0, 0.0, 1.0);

    /// Where a coordinate is at its least or greatest on the sphere.
    pub const AXIS_POINTS: [Self; 6] = [
        Self::new(1.0, 0.0, 0.0),
        Self::new(-1.0, 0.0, 0.0),
        Self::new(0.0, 1.0, 0.0),
        Self::new(0.0, -1.0, 0.0),
        Self::NORTH,
        Self::new(0.0, 0.0, -1.0),
    ];

    #[inline]
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    #[inline]
    pub fn norm_squared(self) -> f64 {
        self.dot(self)
    }

    #[inline]
    pub fn norm(self) -> f64 {
        self.norm_squared().sqrt()
    }

    /// The sum of the coordinates' magnitudes: a cheap bound on the norm.
    #[inline]
    pub fn taxicab_norm(self) -> f64 {
        self.x.abs() + self.y.abs() + self.z.abs()
    }

    /// The vector must not be zero.
    #[inline]
    pub fn normalized(self) -> Self {
        self * (1.0 / self.norm())
    }

    /// The unit vector, unless this one is too short to have a direction.
    #[inline]
    pub fn direction(self) -> Option<Self> {
        (self.norm_squared() > 1e-290).then(|| self.normalized())
    }

    /// The angle in radians, accurate from 0 to π, and the same with the arguments swapped.
    pub fn angle_to(self, other: Self) -> f64 {
        2.0 * libm::atan2((self - other).norm(), (self + other).norm())
    }

    #[inline]
    pub fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }
}

impl From<[f64; 3]> for Vec3 {
    #[inline]
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self { x, y, z }
    }
}

impl Add for Vec3 {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Vec3 {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Mul<f64> for Vec3 {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

impl Neg for Vec3 {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}
