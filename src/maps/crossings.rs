//! Quick answers on whether rounded contours cross, before `i_overlay` is asked to find out where.

use super::plane::{GridPoint, Rings, edges, turn};
use crate::{interrupt, memory};

/// Up to this many points, trying each pair of edges is quicker than an overlay.
const FEW_POINTS: usize = 24;
/// `i_overlay` takes about a microsecond for each crossing.
const MOST_CROSSINGS: usize = 2000;
/// Fewer in a sample may be chance.
const FEWEST_HITS: usize = 4;

type Edge = [GridPoint; 2];

/// Negative if the ends of `other` are on opposite sides of the edge's line, and zero if one is on it.
fn sides(edge: Edge, other: Edge) -> i64 {
    turn(edge, other[0]).signum() * turn(edge, other[1]).signum()
}

fn touch(p: Edge, q: Edge) -> bool {
    let overlap =
        |[a, b]: [i32; 2], [c, d]: [i32; 2]| (a.min(b) <= c.max(d)) & (c.min(d) <= a.max(b));
    overlap([p[0].x, p[1].x], [q[0].x, q[1].x]) & overlap([p[0].y, p[1].y], [q[0].y, q[1].y])
        && sides(p, q) <= 0
        && sides(q, p) <= 0
}

/// Whether a contour is short, and no edge touches another than its two neighbours.
pub fn is_plainly_simple(contour: &[GridPoint]) -> bool {
    let last = contour.len() - 1;
    let is_clear = |(end, edge): (usize, Edge)| {
        let later = contour.get(end + 1..if end == 0 { last } else { last + 1 });
        let mut others = later.unwrap_or_default().array_windows();
        !others.any(|&other| touch(edge, other))
    };
    contour.len() <= FEW_POINTS && edges(contour).enumerate().all(is_clear)
}

/// Whether the rings cross too often for one overlay, going by as many pairs as they have edges.
pub fn are_tangled(polygons: &[Rings]) -> bool {
    let count: usize = polygons.iter().map(Rings::points).sum();
    if count * count / 2 <= MOST_CROSSINGS {
        return false;
    }
    let mut all = memory::with_capacity(count);
    for contour in polygons.iter().flat_map(Rings::contours) {
        all.extend(edges(contour));
    }
    let crosses = |&at: &usize| {
        interrupt::check_at(at);
        // A multiplicative hash picks the other edge, so that a tile is the same each time.
        let scrambled = ((at * at) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let (own, other) = (all[at], all[((scrambled * count as u64) >> 32) as usize]);
        sides(own, other) < 0 && sides(other, own) < 0
    };
    let hits = (0..count).filter(crosses).count();
    hits >= FEWEST_HITS && hits * count / 2 > MOST_CROSSINGS
}
