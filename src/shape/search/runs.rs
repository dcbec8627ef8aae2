//! The runs of one leaf, or all those of a small shape, behind one interface.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Continue};

use smallvec::SmallVec;

use crate::geometry::damaged;
use crate::interrupt;
use crate::shape::bsp::boxes::Boxes;
use crate::shape::bsp::leaf::Leaf;
use crate::shape::chain::{ChainId, EDGES_IN_RUN, Element, Listing, Run};
use crate::shape::prepared::Shape;
use crate::sphere::{Box3, Ray};

/// Each is known by its place among them, and its vertices are read only by [`Self::get`].
#[derive(Clone, Copy)]
pub struct Runs<'a> {
    shape: &'a Shape,
    holder: Holder<'a>,
}

#[derive(Clone, Copy)]
enum Holder<'a> {
    Leaf(Leaf<'a>),
    Outline(&'a [Listing]),
}

impl<'a> Runs<'a> {
    #[inline(always)]
    pub fn of_leaf(shape: &'a Shape, leaf: Leaf<'a>) -> Self {
        let holder = Holder::Leaf(leaf);
        Self { shape, holder }
    }

    #[inline(always)]
    pub fn of_outline(shape: &'a Shape) -> Self {
        let holder = Holder::Outline(&shape.outline().listings);
        Self { shape, holder }
    }

    /// Whether a polygon that has no edge among them covers all of their cell, rim and all.
    #[inline(always)]
    pub fn are_buried(self) -> bool {
        matches!(self.holder, Holder::Leaf(leaf) if leaf.is_buried())
    }

    #[inline(always)]
    pub fn bounds(self, at: usize) -> Box3 {
        match self.holder {
            Holder::Leaf(leaf) => leaf.boxes().get(at),
            Holder::Outline(listings) => listings[at].bounds,
        }
    }

    #[inline(always)]
    pub fn element(self, at: usize) -> Element {
        match self.holder {
            Holder::Leaf(leaf) => leaf.element(at),
            Holder::Outline(listings) => listings[at].chain.element,
        }
    }

    #[inline(always)]
    pub fn chain(self, at: usize) -> ChainId {
        match self.holder {
            Holder::Leaf(leaf) => leaf.chain(at),
            Holder::Outline(listings) => listings[at].chain,
        }
    }

    /// The number of the run's only edge, if other leaves may list that too.
    #[inline(always)]
    pub fn shared_edge(self, at: usize) -> Option<u32> {
        match self.holder {
            Holder::Leaf(leaf) if leaf.is_shared(at) => Some(leaf.first(at)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn get(self, at: usize) -> Run<'a> {
        let leaf = match self.holder {
            Holder::Leaf(leaf) => leaf,
            Holder::Outline(listings) => return self.shape.outline().run(&listings[at]),
        };
        let first = leaf.first(at);
        let rays = match self.shape.outline.get() {
            Some(outline) => {
                let own = first as usize..first as usize + leaf.vertex_count(at);
                (outline.rays().get(own)).unwrap_or_else(|| interrupt::fail(damaged()))
            }
            None => leaf.rays(at, |bytes| {
                self.shape
                    .tree
                    .iter()
                    .for_each(|tree| tree.note_memory(bytes));
            }),
        };
        Run {
            stored: self.shape.has_degrees().then_some((leaf, at)),
            ..Run::new(leaf.chain(at), first, rays)
        }
    }

    /// [`Self::get`], for a search that has no more use for the run afterwards. So a single lookup
    /// allocates nothing.
    #[inline(always)]
    pub fn with<T>(self, at: usize, work: impl FnOnce(Run) -> T) -> T {
        let rays: SmallVec<[Ray; EDGES_IN_RUN + 1]>;
        work(match self.holder {
            Holder::Leaf(leaf)
                if self.shape.outline.get().is_none() && leaf.is_read_in_passing() =>
            {
                rays = leaf.fresh_rays(at);
                Run::new(leaf.chain(at), leaf.first(at), &rays)
            }
            _ => self.get(at),
        })
    }

    /// Visits the runs whose box overlaps `near`, or nearly does.
    #[inline(always)]
    pub fn visit_overlapping<B>(
        self,
        near: &Box3,
        visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let all = self.all();
        let boxes = match (self.holder, self.shape.boxes.as_deref()) {
            (Holder::Leaf(leaf), _) => leaf.boxes(),
            (Holder::Outline(listings), Some((bounds, columns))) => Boxes {
                bounds,
                count: listings.len(),
                columns,
            },
            (Holder::Outline(listings), None) => {
                return all
                    .filter(|&at| listings[at].bounds.overlaps(near))
                    .try_for_each(visit);
            }
        };
        boxes.visit_overlapping(near, visit)
    }

    /// The same, for a visitor that never stops.
    #[inline(always)]
    pub fn each_overlapping(self, near: &Box3, mut visit: impl FnMut(usize)) {
        let Continue(()) = self.visit_overlapping(near, |at| {
            visit(at);
            Continue::<Infallible>(())
        });
    }

    #[inline(always)]
    pub fn all(self) -> std::ops::Range<usize> {
        let count = match self.holder {
            Holder::Leaf(leaf) => leaf.count(),
            Holder::Outline(listings) => listings.len(),
        };
        self.shape.steps.update(|steps| steps + count as u64);
        0..count
    }
}
