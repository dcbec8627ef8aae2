//! The way from one point to another, and the rings that it crosses. Each crossing leads into a
//! ring or out of it, so the rings around one end give those around the other.

use super::bsp::piece::heights_of;
use super::chain::{ChainId, Edge, Run};
use crate::sphere::reference::heading;
use crate::sphere::{Arc, Box3, Extent, Plane, Ray, Sign, Vec3, orient};

/// The arc between two points that are each moved a little toward the reference point, the first
/// far more than the second. It passes through no vertex and ends on no edge.
pub struct Way {
    pub arc: Arc,
    plane: Plane,
    normal: Vec3,
    pub bounds: Box3,
}

#[inline]
fn or_else(sign: Sign, tie_break: impl FnOnce() -> Sign) -> Sign {
    if sign == Sign::Zero {
        tie_break()
    } else {
        sign
    }
}

impl Way {
    #[inline]
    pub fn new(from: Ray, to: Ray) -> Self {
        let arc = Arc::new(from, to);
        let (start, end) = (from.unit(), to.unit());
        Self {
            arc,
            plane: Plane::through(from, to),
            normal: start.cross(end - start),
            bounds: arc_bounds(arc),
        }
    }

    /// False only if nothing in the box is on the way.
    #[inline]
    pub fn may_meet(&self, bounds: &Box3) -> bool {
        self.bounds.overlaps(bounds) && {
            let (height, spread) = heights_of(bounds, self.normal);
            height.abs() <= spread + 1e-14
        }
    }

    #[inline]
    fn side(&self, vertex: Ray) -> Sign {
        let Arc { from, to } = self.arc;
        or_else(self.plane.sure_side(vertex), || {
            or_else(orient(from, to, vertex), || {
                or_else(heading(to, vertex), || heading(vertex, from))
            })
        })
    }

    /// Whether it crosses a ring's run an odd number of times. Other chains enclose nothing.
    #[inline]
    pub fn crosses_oddly(&self, run: Run) -> bool {
        if !run.chain.element.is_ring() || self.arc.is_point() {
            return false;
        }
        let (mut is_odd, mut last_side) = (false, self.side(run.rays[0]));
        for ends in run.rays.windows(2) {
            let side = self.side(ends[1]);
            if side != std::mem::replace(&mut last_side, side) {
                let side_of =
                    |end| or_else(orient(ends[0], ends[1], end), || heading(ends[0], ends[1]));
                is_odd ^= side_of(self.arc.from) == side && side_of(self.arc.to) == -side;
            }
        }
        is_odd
    }

    /// The ring of each of these edges that it crosses.
    pub fn crossed(&self, edges: &[Edge]) -> impl Iterator<Item = ChainId> {
        let crosses = |edge: &&Edge| {
            self.crosses_oddly(Run::new(
                edge.chain,
                edge.vertex,
                &[edge.arc.from, edge.arc.to],
            ))
        };
        edges.iter().filter(crosses).map(|edge| edge.chain)
    }
}

/// The box of an arc's hull.
#[inline]
pub fn arc_bounds(arc: Arc) -> Box3 {
    let mut extent = Extent::default();
    extent.add(arc.from.unit());
    extent.add(arc.to.unit());
    extent.hull_bounds()
}
