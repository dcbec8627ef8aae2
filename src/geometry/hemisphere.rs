//! Whether some open hemisphere holds all of a ring's vertices, and so its edges.
//!
//! One does if the centre of the globe is outside the vertices' convex hull, and then the hull's
//! nearest point is such a hemisphere's centre. The search for it is that of Gilbert, Johnson and
//! Keerthi: keep the few vertices that carry the nearest point so far, and add the worst other.

use smallvec::{SmallVec, smallvec};

use super::Coordinates;
use crate::interrupt;
use crate::sphere::Vec3;

/// Every vertex must be this far, as an angle, inside the hemisphere: far above rounding.
const MARGIN: f64 = 1e-9;

/// Each is a pass over the ring. A handful is the rule.
const MOST_ROUNDS: usize = 32;

type Support = SmallVec<[Vec3; 3]>;

/// The hemisphere's centre. `guess` is tried first.
pub(crate) fn around(ring: Coordinates, guess: Vec3) -> Option<Vec3> {
    let mut support = Support::new();
    let mut toward = guess.direction().unwrap_or(Vec3::NORTH);
    for _ in 0..MOST_ROUNDS {
        let (height, lowest) = lowest_vertex(ring, toward);
        if height > MARGIN {
            return Some(toward);
        }
        let (nearest, carriers) = nearest_with(&support, lowest);
        // A step that brings the hull no nearer means that it already holds the centre.
        let distance = nearest.norm();
        if distance < MARGIN || support.first().is_some_and(|v| distance >= v.dot(toward)) {
            return None;
        }
        (toward, support) = (nearest.normalized(), carriers);
    }
    None
}

fn lowest_vertex(ring: Coordinates, toward: Vec3) -> (f64, Vec3) {
    let heights = ring.iter().enumerate().map(|(index, vertex)| {
        interrupt::check_at(index);
        let unit = vertex.unit();
        (unit.dot(toward), unit)
    });
    heights
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("a ring has vertices")
}

/// The point nearest the globe's centre on any corner, edge or face that `new` makes with
/// `support`, and the vertices that carry it.
fn nearest_with(support: &[Vec3], new: Vec3) -> (Vec3, Support) {
    let mut best: (Vec3, Support) = (new, smallvec![new]);
    let mut offer = |point: Vec3, carriers: &[Vec3]| {
        if point.norm_squared() < best.0.norm_squared() {
            best = (point, carriers.into());
        }
    };
    for (index, &a) in support.iter().enumerate() {
        // A chord of the unit sphere is nearest the centre at its middle.
        offer((new + a) * 0.5, &[new, a]);
        for &b in &support[..index] {
            let Some(normal) = (a - new).cross(b - new).direction() else {
                continue;
            };
            let sides = [(new, a), (a, b), (b, new)];
            if sides
                .iter()
                .all(|(from, to)| from.cross(*to).dot(normal) >= 0.0)
            {
                offer(normal * normal.dot(new), &[new, a, b]);
            }
        }
    }
    best
}
