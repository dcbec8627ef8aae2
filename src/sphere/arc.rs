//! Edges: the shorter great-circle arc between two rays.

use super::reference::heading;
use super::{Circle, ROUNDING_MARGIN, Ray, Sign, Vec3, orient};

/// Whether two unit vectors are too nearly opposite for an edge between them to mean anything.
/// The limit is six micrometres on the Earth, above what rounding a decimal can do.
#[inline]
pub fn are_antipodal(a: Vec3, b: Vec3) -> bool {
    (a + b).norm_squared() < 1e-24
}

/// With equal ends it is a single point. The ends are never opposite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub from: Ray,
    pub to: Ray,
}

impl Arc {
    #[inline]
    pub fn new(from: Ray, to: Ray) -> Self {
        Self { from, to }
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self::new(self.to, self.from)
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.from == self.to
    }

    /// Exactly which side `point` is on: positive for the left.
    #[inline]
    pub fn side(self, point: Ray) -> Sign {
        orient(self.from, self.to, point)
    }

    #[inline]
    pub fn heading(self) -> Sign {
        heading(self.from, self.to)
    }

    /// For a point of the arc's great circle: whether it lies strictly between the ends.
    #[inline]
    pub fn spans(self, point: Ray) -> bool {
        let toward = heading(self.from, point);
        toward != Sign::Zero && heading(point, self.to) == toward && self.heading() == toward
    }

    /// Exactly whether `point` is on the arc, ends included.
    #[inline]
    pub fn holds(self, point: Ray) -> bool {
        point == self.from
            || point == self.to
            || (self.spans(point) && self.side(point) == Sign::Zero)
    }

    /// Exactly whether the arcs cross at one point that is an end of neither.
    pub fn crosses(self, other: Self) -> bool {
        let side = self.side(other.to);
        side != Sign::Zero
            && self.side(other.from) == -side
            && other.side(self.from) == side
            && other.side(self.to) == -side
    }

    /// Exactly whether the arcs have a point in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        let ends = [self.from, self.to];
        if ends.contains(&other.from) || ends.contains(&other.to) {
            return true;
        }
        let sides = [other.side(self.from), other.side(self.to)];
        if sides[0] == sides[1] && sides[0] != Sign::Zero {
            return false;
        }
        self.crosses(other)
            || self.holds(other.from)
            || self.holds(other.to)
            || (sides[0] == Sign::Zero && other.spans(self.from))
            || (sides[1] == Sign::Zero && other.spans(self.to))
    }

    /// The unit normal, to the left, with every coordinate good to a few units in the last place
    /// however short or long the arc is. A point has none.
    pub fn normal(self) -> Option<Vec3> {
        // Kahan's difference of products: the fused steps recover what cancellation would lose.
        let minor = |a: f64, b: f64, c: f64, d: f64| {
            let product = c * d;
            a.mul_add(b, -product) + (-c).mul_add(d, product)
        };
        let (Ray(a), Ray(b)) = (self.from, self.to);
        let x = minor(a.y, b.z, a.z, b.y);
        let y = minor(a.z, b.x, a.x, b.z);
        let z = minor(a.x, b.y, a.y, b.x);
        Vec3::new(x, y, z).direction()
    }

    /// Whether `point` is within `radius` of the arc, give or take 1e-15 radians. The radius must be
    /// far below a metre.
    #[inline]
    pub fn passes_within(self, point: Ray, radius: f64) -> bool {
        self.may_align_with(point, radius) && {
            let unit = point.unit();
            point == self.from || point == self.to || (self.nearest(unit) - unit).norm() <= radius
        }
    }

    /// False only if none of the ends and `point` is within `radius` of the great circle through the
    /// other two.
    #[inline]
    fn may_align_with(self, Ray(p): Ray, radius: f64) -> bool {
        let (Ray(a), Ray(b)) = (self.from, self.to);
        a.cross(b).dot(p).abs()
            <= a.taxicab_norm() * b.taxicab_norm() * p.taxicab_norm() * (radius + 1e-15)
    }

    /// Whether the arcs cross, or an end of one [passes within](Self::passes_within) the other.
    #[inline]
    pub fn comes_within(self, other: Self, radius: f64) -> bool {
        let is_near =
            |a: Self, b: Self| a.passes_within(b.from, radius) || a.passes_within(b.to, radius);
        self.meets(other) || is_near(self, other) || is_near(other, self)
    }

    /// Where an arc that crosses this one does so, as a unit vector within 1e-15 radians of both
    /// great circles. Along them it is as uncertain as they are parallel.
    pub fn crossing_with(self, other: Self) -> Vec3 {
        let (from, to) = (self.from.unit(), self.to.unit());
        let normal = other.normal().unwrap_or_default();
        let between = from * to.dot(normal).abs() + to * from.dot(normal).abs();
        between.direction().unwrap_or(from)
    }

    /// The point strictly within the arc that is nearest to the unit vector `point`, unless an
    /// end is nearest.
    pub fn foot(self, point: Vec3) -> Option<Vec3> {
        self.foot_given(self.normal()?, point)
    }

    /// [`Self::foot`], for a caller that has the [`Self::normal`] at hand.
    #[inline]
    pub(super) fn foot_given(self, normal: Vec3, point: Vec3) -> Option<Vec3> {
        let ahead = normal.cross(self.from.0).dot(point) > 0.0;
        let behind = self.to.0.cross(normal).dot(point) > 0.0;
        let shadow = point - normal * normal.dot(point);
        if !(ahead && behind) || shadow.norm_squared() < 1e-20 {
            return None;
        }
        // Projecting twice keeps the foot on the circle when `point` is near the circle's pole.
        let foot = shadow.normalized();
        let foot = foot - normal * normal.dot(foot);
        // Rounding can pass both tests above on the far side of a very short arc.
        let far_side = foot.dot(self.from.0) < 0.0 && foot.dot(self.to.0) < 0.0;
        (!far_side).then_some(foot)
    }

    /// The unit vector on the arc that is nearest to the unit vector `point`.
    pub fn nearest(self, point: Vec3) -> Vec3 {
        self.foot(point).unwrap_or_else(|| {
            let (from, to) = (self.from.unit(), self.to.unit());
            let from_is_nearer = (from - point).norm_squared() <= (to - point).norm_squared();
            if from_is_nearer { from } else { to }
        })
    }

    /// True if the arc meets the circle, and perhaps if it misses by a rounding error.
    #[inline]
    pub fn may_meet(self, circle: Circle) -> bool {
        let (Ray(a), Ray(b)) = (self.from, self.to);
        let normal = a.cross(b);
        // Most edges are dismissed by their great circle alone, with no square root.
        let error = 1e-15 * a.taxicab_norm() * b.taxicab_norm();
        let height = normal.dot(circle.center).abs() - 4.0 * error;
        if height > 0.0 && height * height > circle.chord * circle.chord * normal.norm_squared() {
            return false;
        }
        let (center, chord) = (circle.center, circle.chord + ROUNDING_MARGIN);
        let on_tangent_plane = |end: Vec3| {
            let depth = end.dot(center);
            (depth > 0.4 * end.taxicab_norm()).then(|| end * (1.0 / depth) - center)
        };
        let (Some(a), Some(b), true) = (on_tangent_plane(a), on_tangent_plane(b), chord < 1.0)
        else {
            return (self.nearest(center) - center).norm() <= chord;
        };
        // On that plane the arc is straight, and a distance from the centre is an angle's tangent.
        let way = b - a;
        let share = (-a.dot(way) / (way.norm_squared() + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let (squared, cosine) = (chord * chord, 1.0 - chord * chord / 2.0);
        (a + way * share).norm_squared() * cosine * cosine <= squared * (1.0 - squared / 4.0)
    }
}
