//! Geocentric boxes, which need nothing special at the poles or the 180th meridian.

use super::{Arc, LonLat, Vec3};

/// How far each coordinate of a [`Position`] may be from the truth, and how far a box is widened
/// before it is rounded to `f32`: 2⁻²⁴, or 38 cm. Rounding a number within ±1 moves it by at most
/// half of that, and the `f64` work before it by less than 1e-14.
pub const POSITION_ERROR: f32 = 1.0 / 16_777_216.0;

/// A point's unit vector, rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position(pub [f32; 3]);

impl Position {
    #[inline]
    pub fn of(point: LonLat) -> Self {
        Self(point.unit().to_array().map(|value| value as f32))
    }

    /// The box of every point that has this position.
    #[inline]
    pub fn bounds(self) -> Box3 {
        Box3 {
            min: self.0.map(|value| value - POSITION_ERROR),
            max: self.0.map(|value| value + POSITION_ERROR),
        }
    }
}

/// A closed box around some part of the sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Box3 {
    pub min: [f32; 3],
    pub max: [f32; 3],
}

impl Box3 {
    pub const WHOLE: Self = Self {
        min: [-1.0; 3],
        max: [1.0; 3],
    };

    /// Overlaps nothing, and changes nothing in a union.
    pub const NOTHING: Self = Self {
        min: [f32::INFINITY; 3],
        max: [f32::NEG_INFINITY; 3],
    };

    /// The box of the unit vectors between two corners.
    #[inline]
    pub fn between(min: Vec3, max: Vec3) -> Self {
        let margin = f64::from(POSITION_ERROR);
        Self {
            min: min
                .to_array()
                .map(|value| (value - margin).max(-1.0) as f32),
            max: max.to_array().map(|value| (value + margin).min(1.0) as f32),
        }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, i| {
            all & (self.min[i] <= other.max[i]) & (other.min[i] <= self.max[i])
        })
    }

    #[inline]
    pub fn contains(&self, other: &Self) -> bool {
        (0..3).fold(true, |all, i| {
            all & (self.min[i] <= other.min[i]) & (other.max[i] <= self.max[i])
        })
    }

    #[inline]
    pub fn contains_point(&self, point: Vec3) -> bool {
        let point = point.to_array();
        (0..3).fold(true, |all, i| {
            all & (f64::from(self.min[i]) <= point[i]) & (point[i] <= f64::from(self.max[i]))
        })
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: std::array::from_fn(|i| lesser(self.min[i], other.min[i])),
            max: std::array::from_fn(|i| greater(self.max[i], other.max[i])),
        }
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            min: std::array::from_fn(|i| greater(self.min[i], other.min[i])),
            max: std::array::from_fn(|i| lesser(self.max[i], other.max[i])),
        }
    }

    /// Holds every unit vector within `chord` of this box.
    #[inline]
    pub fn grown(&self, chord: f64) -> Self {
        let step = Vec3::new(chord, chord, chord);
        Self::between(self.low() - step, self.high() + step)
    }

    #[inline]
    pub fn low(&self) -> Vec3 {
        self.min.map(f64::from).into()
    }

    #[inline]
    pub fn high(&self) -> Vec3 {
        self.max.map(f64::from).into()
    }

    /// [`Self::middle`], rounded.
    #[inline]
    pub fn centre(&self) -> [f32; 3] {
        std::array::from_fn(|i| (self.min[i] + self.max[i]) * 0.5)
    }

    #[inline]
    pub fn middle(&self) -> Vec3 {
        (self.low() + self.high()) * 0.5
    }

    #[inline]
    pub fn diagonal_squared(&self) -> f64 {
        (self.high() - self.low()).norm_squared()
    }

    /// The squared straight distance between the nearest points of two boxes.
    #[inline]
    pub fn gap_squared(&self, other: &Self) -> f64 {
        gap_squared(self.low() - other.high(), other.low() - self.high())
    }

    #[inline]
    pub fn gap_squared_to(&self, point: Vec3) -> f64 {
        gap_squared(self.low() - point, point - self.high())
    }
}

#[inline]
fn gap_squared(below: Vec3, above: Vec3) -> f64 {
    let gap = |below, above| greater(greater(below, above), 0.0);
    let [x, y, z] = [
        gap(below.x, above.x),
        gap(below.y, above.y),
        gap(below.z, above.z),
    ];
    x * x + y * y + z * z
}

// Unlike `min` and `max`, these need not mind NaN, and so are one instruction each.
#[inline(always)]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Gathers unit vectors and arcs into a box.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    min: [f64; 3],
    max: [f64; 3],
}

impl Default for Extent {
    #[inline]
    fn default() -> Self {
        Self {
            min: [f64::INFINITY; 3],
            max: [f64::NEG_INFINITY; 3],
        }
    }
}

impl Extent {
    #[inline]
    pub fn add(&mut self, unit: Vec3) {
        let at = unit.to_array();
        self.merge(&Self { min: at, max: at });
    }

    #[inline]
    pub fn merge(&mut self, other: &Self) {
        for i in 0..3 {
            self.min[i] = lesser(self.min[i], other.min[i]);
            self.max[i] = greater(self.max[i], other.max[i]);
        }
    }

    /// Adds an arc with its bulge: along each axis, its extreme is its point nearest an axis point.
    pub fn add_arc(&mut self, arc: Arc) {
        self.add(arc.from.unit());
        self.add(arc.to.unit());
        let Some(normal) = arc.normal() else {
            return;
        };
        for axis_point in Vec3::AXIS_POINTS {
            if let Some(extreme) = arc.foot_given(normal, axis_point) {
                self.add(extreme);
            }
        }
    }

    /// True only if adding the arc between two unit vectors would change nothing.
    #[inline]
    pub fn surrounds_arc(&self, a: Vec3, b: Vec3) -> bool {
        // An arc is nearer to its chord than a quarter of that chord's square.
        let bulge = (a - b).norm_squared() / 4.0 + 1e-14;
        let (a, b) = (a.to_array(), b.to_array());
        (0..3).fold(true, |is_within, i| {
            is_within
                & (self.min[i] < lesser(a[i], b[i]) - bulge)
                & (greater(a[i], b[i]) + bulge < self.max[i])
        })
    }

    #[inline]
    pub fn sides(&self) -> Vec3 {
        Vec3::from(self.max) - Vec3::from(self.min)
    }

    #[inline]
    pub fn diagonal_squared(&self) -> f64 {
        self.sides().norm_squared()
    }

    /// The box of just what was added, which must be something.
    #[inline]
    pub fn bounds(&self) -> Box3 {
        Box3::between(self.min.into(), self.max.into())
    }

    /// The box of the convex hull, on the sphere, of what was added: it holds every edge between
    /// the vertices and all that they enclose. [`Box3::WHOLE`] unless they are well within a
    /// hemisphere. It is looser than need be by about half the square of the half diagonal.
    ///
    /// A mean of unit vectors that lie within r of some point is at least √(1 − r²) long, so
    /// pushing it out to the sphere scales it by at most the inverse of that.
    #[inline]
    pub fn hull_bounds(&self) -> Box3 {
        let radius_squared = self.diagonal_squared() / 4.0;
        if radius_squared > 0.8 {
            return Box3::WHOLE;
        }
        let scale = if radius_squared < 1e-4 {
            1.0 + 0.501 * radius_squared
        } else {
            1.0 / (1.0 - radius_squared).sqrt()
        };
        let min = self.min.map(|value| lesser(value, value * scale));
        let max = self.max.map(|value| greater(value, value * scale));
        Box3::between(min.into(), max.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sphere::Circle;

    #[test]
    fn boxes_and_their_circles_hold_every_point_of_an_arc() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..5000 {
            let from = LonLat::new(random.f64() * 360.0 - 180.0, random.f64() * 180.0 - 90.0);
            let reach = 170.0 * 10f64.powf(-7.0 * random.f64());
            let lat = (from.lat + reach * (random.f64() - 0.5)).clamp(-90.0, 90.0);
            let to = LonLat::new(from.lon + reach * random.f64(), lat);
            let (mut ends, mut whole) = (Extent::default(), Extent::default());
            ends.add(from.unit());
            ends.add(to.unit());
            whole.add_arc(Arc::new(from.ray(), to.ray()));
            assert!(Position::of(from).bounds().contains_point(from.unit()));
            for step in 0..=50 {
                let share = f64::from(step) / 50.0;
                let point = (from.unit() * share + to.unit() * (1.0 - share)).normalized();
                assert!(whole.bounds().contains_point(point));
                assert!(ends.hull_bounds().contains_point(point));
                if let Some(circle) = Circle::around(&whole.bounds()) {
                    assert!((circle.center - point).norm() <= circle.chord);
                }
            }
        }
    }
}
