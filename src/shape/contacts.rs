//! Finding the edges of a shape that meet an arc.
//!
//! Boxes serve for real shapes. In a comb or a spiral of long edges most boxes overlap, and each
//! search would look at most edges. Once searches have wasted more than building a [`Partition`]
//! costs, one is built and serves from then on.

use std::cell::{Cell, OnceCell};
use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use super::hierarchy::arc_bounds;
use super::partition::Partition;
use super::prepared::{Edge, Shape, Strand};
use crate::sphere::{Arc, Box3, Plane, Sign};

/// A search may look at this many boxes and edges in vain before that counts as waste.
const FAIR_WORK: usize = 512;
/// About what a partition costs to build, in boxes or edges looked at, for each edge.
const PARTITION_WORK: usize = 200;

#[derive(Default)]
pub struct Contacts {
    waste: Cell<usize>,
    partition: OnceCell<Partition>,
}

impl Contacts {
    pub fn memory(&self) -> usize {
        self.partition.get().map_or(0, Partition::memory)
    }
}

impl Shape {
    /// Visits once each edge of a `wanted` strand that has a point in common with `arc`.
    #[inline]
    pub(crate) fn edges_meeting(
        &self,
        arc: Arc,
        wanted: impl Fn(&Strand) -> bool,
        mut visit: impl FnMut(Edge),
    ) {
        let Contacts { waste, partition } = &self.contacts;
        if waste.get() > PARTITION_WORK * self.rays.len() {
            let near = partition
                .get_or_init(|| Partition::new(self))
                .edges_near(arc);
            let meets =
                |&edge: &Edge| wanted(self.strand(edge.strand)) && arc.meets(self.arc(edge));
            return near.into_iter().filter(meets).for_each(visit);
        }
        let work = Cell::new(0_usize);
        // Each box that is opened has about four more in it.
        let count = |_: &Box3| {
            work.set(work.get() + 4);
            true
        };
        let (near, plane) = (arc_bounds(arc), Plane::through(arc.from, arc.to));
        let ControlFlow::Continue(()) =
            self.visit_lowest_runs(&near, wanted, count, |strand, edges| {
                work.set(work.get() + edges.len());
                self.edges_reaching(&plane, edges, |vertex| {
                    let edge = Edge { vertex, strand };
                    if arc.meets(self.arc(edge)) {
                        work.set(work.get() - 1);
                        visit(edge);
                    }
                });
                ControlFlow::<Infallible>::Continue(())
            });
        waste.set(waste.get() + work.get().saturating_sub(FAIR_WORK));
    }

    /// Visits those of `edges` that do not surely stay on one side of `plane`.
    #[inline]
    fn edges_reaching(&self, plane: &Plane, edges: Range<u32>, mut visit: impl FnMut(u32)) {
        let vertices = &self.rays[edges.start as usize..=edges.end as usize];
        let mut last_side = plane.sure_side(vertices[0]);
        for (vertex, &next) in edges.zip(&vertices[1..]) {
            let side = plane.sure_side(next);
            if side != std::mem::replace(&mut last_side, side) || side == Sign::Zero {
                visit(vertex);
            }
        }
    }
}
