//! The reference point, against which a ring's inside is stored and every point is located.
//!
//! It is the north pole moved by an infinitesimal to (ε, ε², 1). So it lies on no great circle
//! through two rays, and the way to it from a point passes through no vertex: counting crossings
//! has no special cases. A point is inside a ring if the reference point is and the way crosses
//! the ring an even number of times, or if it is not and the number is odd.

use robust::Coord;

use super::{Ray, Sign, orient};

/// Positive if the reference point lies to the left of the great circle from `a` to `b`, which
/// mostly means that `b` is east of `a`. Zero only for equal or opposite rays.
///
/// Two arcs of one great circle run the same way if and only if they have the same heading.
#[inline]
pub fn heading(a: Ray, b: Ray) -> Sign {
    // Rounding is monotonic, so products that differ when rounded differ that way exactly.
    let (left, right) = (a.0.x * b.0.y, a.0.y * b.0.x);
    if left > right {
        Sign::Positive
    } else if left < right {
        Sign::Negative
    } else {
        heading_exactly(a, b)
    }
}

fn heading_exactly(Ray(a): Ray, Ray(b): Ray) -> Sign {
    let minors = [
        (a.x, a.y, b.x, b.y),
        (a.y, a.z, b.y, b.z),
        (a.z, a.x, b.z, b.x),
    ];
    for (a1, a2, b1, b2) in minors {
        if (a1, a2) != (b1, b2) {
            let at = |x, y| Coord { x, y };
            let minor = robust::orient2d(at(a1, a2), at(b1, b2), at(0.0, 0.0));
            if minor != 0.0 {
                return Sign::of(minor);
            }
        }
    }
    Sign::Zero
}

/// Whether the edge from `a` to `b` crosses the way from `point` to the reference point.
///
/// An edge through `point` does not, so a point on a ring counts as if moved a little along the way.
#[inline(always)]
pub fn crosses_way_to_reference(a: Ray, b: Ray, point: Ray) -> bool {
    // Most edges lie wholly east or west of the point, which one predictable branch can tell.
    let turn = |Ray(from): Ray, Ray(to): Ray| from.x * to.y - from.y * to.x;
    turn(a, point) * turn(point, b) >= 0.0 && crosses_meridian_ahead(a, b, point)
}

/// What the edge adds to how much more often its ring winds around the reference point than
/// around `point`, anticlockwise.
#[inline]
pub fn winding_to_reference(a: Ray, b: Ray, point: Ray) -> i32 {
    match crosses_way_to_reference(a, b, point) {
        true => heading(a, b) as i32,
        false => 0,
    }
}

fn crosses_meridian_ahead(a: Ray, b: Ray, point: Ray) -> bool {
    let toward = heading(a, point);
    toward != Sign::Zero
        && heading(point, b) == toward
        && heading(a, b) == toward
        && orient(a, b, point) == -toward
}
