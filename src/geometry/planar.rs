//! Edges that a flat map drew straight, cut into great-circle arcs that stay within 10 m of them.

use super::Vertex;

/// Nine metres as an angle. The tenth covers the spheroid and the terms that the bound omits.
const TOLERANCE: f64 = 9.0 / 6_371_009.0;

/// No piece spans more, so that none joins antipodes or goes the other way round.
const LONGEST_PIECE_DEGREES: f64 = 90.0;

/// How many equal pieces the edge needs.
///
/// A curve with acceleration `a` along the sphere strays at most `|a| / 8` from its chord. Here
/// `a` is `-2 sin φ Δφ Δλ` to the east and `sin φ cos φ Δλ²` to the north, and `n` pieces
/// divide it by `n²`.
pub(crate) fn pieces(a: Vertex, b: Vertex) -> usize {
    let (across, up) = ((a[0] - b[0]).abs(), (a[1] - b[1]).abs());
    let farthest = a[1].abs().max(b[1].abs());
    let nearest = if a[1] * b[1] > 0.0 {
        a[1].abs().min(b[1].abs())
    } else {
        0.0
    };
    let sine = libm::sin(farthest.to_radians());
    let cosine = libm::cos(nearest.to_radians());
    let (lambda, phi) = (across.to_radians(), up.to_radians());
    let acceleration = lambda * sine * libm::hypot(2.0 * phi, cosine * lambda);
    let for_accuracy = (acceleration / (8.0 * TOLERANCE)).sqrt();
    let for_length = across.max(up) / LONGEST_PIECE_DEGREES;
    for_accuracy.max(for_length).ceil().max(1.0) as usize
}

/// The vertices to put between `a` and `b`: the same ones whichever way the edge runs, so that
/// neighbours still share their border.
pub(crate) fn between(a: Vertex, b: Vertex) -> impl Iterator<Item = Vertex> {
    let count = pieces(a, b);
    let is_forward = a[..2] <= b[..2];
    let (from, to) = if is_forward { (a, b) } else { (b, a) };
    (1..count).map(move |step| {
        let share = if is_forward { step } else { count - step } as f64 / count as f64;
        // Halving first keeps the difference of two huge Z or M values finite.
        std::array::from_fn(|i| {
            let half = (to[i] / 2.0 - from[i] / 2.0) * share;
            from[i] + half + half
        })
    })
}

/// The area, in steradians, that a ring encloses on a flat map: positive if anticlockwise there.
pub(crate) fn signed_area(ring: impl Iterator<Item = Vertex>) -> f64 {
    let mut previous: Option<(f64, f64)> = None;
    let mut area = 0.0;
    for [lon, lat, ..] in ring {
        let (x, y) = (lon.to_radians(), libm::sin(lat.to_radians()));
        if let Some((x0, y0)) = previous.replace((x, y)) {
            area -= (x - x0) * (y + y0) / 2.0;
        }
    }
    area
}
