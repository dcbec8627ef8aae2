//! Bounds on the distances between places near the two ends of one geodesic.
//!
//! Moving an end changes the length by its move along the geodesic, give or take terms in the
//! square of the move. Bounds from the sphere are loose by a share of the whole distance, and so
//! cannot tell near ties apart. These tighten as the places close in.

use super::spheroid::{QUICK_ERROR, RADII, headings, in_space, motion};
use crate::sphere::Vec3;

/// Radians. The bounds hold for places up to this far from the ends.
pub const WIDEST: f64 = 0.1;
/// Metres. The spheroid is nowhere more curved than the sphere of this radius.
const SEMI_MINOR_AXIS: f64 = 6_356_752.0;

pub struct Sightline {
    /// The geodesic's length at the least and at the most.
    metres: [f64; 2],
    /// For each end, the vector whose product with a nearby unit vector is the metres gained by
    /// moving the end there.
    pub slopes: [Vec3; 2],
    /// For each end, the angle within which its places lie.
    radii: [f64; 2],
    /// Radians by which the slopes' headings may be off, at both ends together.
    skew: f64,
}

impl Sightline {
    /// `None` if the ends are one place. The places are within `chords` of the unit vectors `ends`.
    /// If the chord gives the length to within `doubt` metres, no geodesic is computed.
    pub fn between(ends: [Vec3; 2], chords: [f64; 2], doubt: f64) -> Option<Self> {
        let chord = in_space(ends[1]) - in_space(ends[0]);
        let length = chord.norm();
        // The geodesic bends between the spheroid's radii. Its excess is that of a circle's arc.
        let bend = (length / RADII[0]).powi(2);
        let least = length * (1.0 + (length / RADII[1]).powi(2) / 24.0);
        let most = length * (1.0 + bend * (1.0 / 24.0 + bend / 200.0));
        let (metres, [leaving, arriving], skew) = if bend < 0.25 && most - least < doubt {
            ([least, most], [chord; 2], 3e-3 * bend)
        } else {
            let (metres, headings) = headings(ends[0], ends[1]);
            ([metres; 2], headings, 0.0)
        };
        let slope =
            |end: Vec3, away: Vec3| Some(motion(end, (away - end * end.dot(away)).direction()?));
        Some(Self {
            metres,
            slopes: [slope(ends[0], -leaving)?, slope(ends[1], arriving)?],
            radii: chords.map(|chord| 1.001 * chord),
            skew: skew + 1e-7,
        })
    }

    fn radius(&self) -> f64 {
        self.radii[0].max(self.radii[1])
    }

    /// Metres by which both ends together can move.
    fn play(&self) -> f64 {
        (self.radii[0] + self.radii[1]) * RADII[1] + 4.0 * QUICK_ERROR
    }

    /// What the slopes can miss: by their headings, by the change in the spheroid's radii,
    /// and by being flat.
    pub fn error(&self) -> f64 {
        let radius = self.radius();
        RADII[1] * radius * (self.skew + radius * (0.03 + 6.0 * radius)) + 4.0 * QUICK_ERROR
    }

    /// Two places that gain more than this by the slopes are farther apart than `limit`.
    pub fn most_gain_within(&self, limit: f64) -> f64 {
        if self.metres[0] - self.play() > limit {
            return f64::NEG_INFINITY;
        }
        // A way beside the geodesic is shorter, as a parallel is shorter than the equator.
        let half_angle = self.metres[1] / (2.0 * SEMI_MINOR_AXIS) + 2.1 * self.radius();
        if half_angle > 1.565 {
            return f64::INFINITY;
        }
        let shortcut = self.metres[1] * (self.radius() / libm::cos(half_angle)).powi(2);
        limit - self.metres[0] + shortcut + self.error()
    }

    /// Two places that gain less than this by the slopes are nearer than `limit`.
    pub fn least_gain_beyond(&self, limit: f64) -> f64 {
        let play = self.play();
        if self.metres[1] + play < limit {
            f64::INFINITY
        } else if play >= self.metres[0].min(limit) {
            f64::NEG_INFINITY
        } else {
            // On a convex surface a step aside adds no more than it would on a plane.
            ((limit - play) * (limit + play)).sqrt() - self.metres[1] - self.error()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::spheroid::{metres_at_least, metres_between};
    use crate::sphere::LonLat;

    #[test]
    fn the_bounds_hold_at_every_distance_and_radius() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut number = || 2.0 * random.f64() - 1.0;
        for case in 0..40_000 {
            let [a, way, first, second] = [(); 4]
                .map(|()| LonLat::new(180.0 * number(), number().asin().to_degrees()).unit());
            let step = |from: Vec3, way: Vec3, angle: f64| {
                (from * angle.cos() + from.cross(way).normalized() * angle.sin()).normalized()
            };
            let angle = 3.0 * 1e-7_f64.powf(number().powi(2));
            let b = step(if case % 3 == 0 { -a } else { a }, way, angle);
            let radius = WIDEST * 1e-7_f64.powf(number().powi(2));
            // Both to one side is where the shortcut is greatest.
            let ways = if case % 2 == 0 {
                [b, -a]
            } else {
                [first, second]
            };
            let (p, q) = (step(a, ways[0], radius), step(b, ways[1], radius));
            let line = Sightline::between(
                [a, b],
                [(p - a).norm(), (q - b).norm()],
                [0.0, 1e9][case % 5 % 2],
            )
            .unwrap();
            let metres = metres_between(LonLat::of(p), LonLat::of(q));
            let gain = line.slopes[0].dot(p) + line.slopes[1].dot(q);
            assert!(gain <= line.most_gain_within(metres), "case {case}");
            assert!(gain >= line.least_gain_beyond(metres), "case {case}");
            assert!(metres_at_least(p, q) <= metres, "case {case}");
        }
    }
}
