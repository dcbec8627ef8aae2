//! Whether a point is in a shape's interior, on its boundary or outside it.

use super::matrix::Location;
use super::walk::Walk;
use crate::shape::{ChainId, Shape};
use crate::sphere::Ray;

impl Shape {
    /// Exactly where `point` lies.
    #[inline]
    pub fn locate(&self, point: Ray) -> Location {
        Walk::new([self]).at(point)[0]
    }

    /// Whether the polygon that has this ring has no area.
    pub(super) fn is_collapsed(&self, ring: ChainId) -> bool {
        if let Some(&known) = self.collapsed.borrow().get(&ring.shell) {
            return known;
        }
        let outline = self.outline();
        let chains = outline.chains().iter().skip(ring.shell as usize);
        let rings = chains.take_while(|chain| chain.id.shell == ring.shell);
        let mut walk = Walk::new([self]);
        let has_area = rings.flat_map(|chain| outline.edges(chain)).any(|edge| {
            let mut has_area = self
                .rings_around(edge.arc.from)
                .polygons()
                .any(|shell| shell == ring.shell);
            if !has_area {
                walk.stretches(edge, |trace| {
                    let mut shells = trace
                        .rings_on_left()
                        .polygons()
                        .chain(trace.rings_on_right().polygons());
                    has_area |= shells.any(|shell| shell == ring.shell);
                });
            }
            has_area
        });
        self.collapsed.borrow_mut().insert(ring.shell, !has_area);
        !has_area
    }
}
