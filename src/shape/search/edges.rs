//! Finding a shape's edges near an arc or in a box.

use rustc_hash::FxHashSet;
use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};

use crate::geometry::damaged;
use crate::interrupt;
use crate::shape::bsp::piece::{Piece, REACH, heights_of};
use crate::shape::bsp::sieve::LANES;
use crate::shape::bsp::tree::{Cell, Cells, Content, Kind, Leaf};
use crate::shape::prepared::Shape;
use crate::shape::strand::{Edge, Listing, Run, Strand};
use crate::shape::way::arc_bounds;
use crate::sphere::{Arc, Box3, Plane, Sign};

/// The runs of one leaf, or all those of a small shape.
#[derive(Clone, Copy)]
pub(super) struct Runs<'a> {
    shape: &'a Shape,
    leaf: Option<&'a Leaf>,
    pub listings: &'a [Listing],
    /// Whether a polygon that has no edge among them covers all of their cell, rim and all.
    is_buried: bool,
}

impl<'a> Runs<'a> {
    #[inline]
    pub fn of_leaf(shape: &'a Shape, content: &Content, leaf: &'a Leaf) -> Self {
        Self {
            shape,
            leaf: Some(leaf),
            listings: &leaf.listings,
            is_buried: content.is_buried,
        }
    }

    #[inline]
    pub fn of_outline(shape: &'a Shape) -> Self {
        Self {
            shape,
            leaf: None,
            listings: &shape.outline().listings,
            is_buried: false,
        }
    }

    #[inline(always)]
    pub fn get(self, at: usize) -> Run<'a> {
        let listing = &self.listings[at];
        let rays = match (
            self.shape.outline.get(),
            self.leaf.zip(self.shape.cells.as_ref()),
        ) {
            (None, Some((leaf, cells))) => Some(cells.rays(leaf, at)),
            _ => self
                .shape
                .outline()
                .rays()
                .get(listing.first as usize..listing.first as usize + listing.vertices()),
        };
        let rays = rays.unwrap_or_else(|| interrupt::fail(damaged()));
        Run {
            strand: listing.strand,
            first: listing.first,
            offset: listing.offset,
            rays,
        }
    }

    /// Visits the listings whose box overlaps `near`, or nearly does, each with its place.
    #[inline(always)]
    pub fn visit_overlapping<B>(
        self,
        near: &Box3,
        mut visit: impl FnMut(usize, &'a Listing) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Some(sieve) = self
            .leaf
            .map(|leaf| &leaf.sieve)
            .or(self.shape.sieve.as_deref())
        else {
            return self
                .all()
                .filter(|(_, listing)| listing.bounds.overlaps(near))
                .try_for_each(|(at, listing)| visit(at, listing));
        };
        self.count_steps();
        let wanted = sieve.spread(near);
        for (group, listings) in self.listings.chunks(LANES).enumerate() {
            let mut lanes = sieve.overlapping(group, &wanted);
            while lanes != 0
                && let lane = lanes.trailing_zeros() as usize / 8
                && let Some(listing) = listings.get(lane)
            {
                visit(group * LANES + lane, listing)?;
                lanes &= lanes - 1;
            }
        }
        Continue(())
    }

    /// The same, for a visitor that never stops.
    #[inline(always)]
    pub fn each_overlapping(self, near: &Box3, mut visit: impl FnMut(usize, &'a Listing)) {
        let Continue(()) = self.visit_overlapping(near, |at, listing| {
            visit(at, listing);
            Continue::<Infallible>(())
        });
    }

    #[inline]
    pub fn all(self) -> impl Iterator<Item = (usize, &'a Listing)> {
        self.count_steps();
        self.listings.iter().enumerate()
    }

    #[inline]
    fn count_steps(self) {
        self.shape
            .steps
            .update(|steps| steps + self.listings.len() as u64);
    }
}

impl Shape {
    /// Visits the leaves that may list an edge which meets `arc`, some more than once.
    #[inline]
    pub(super) fn leaves_along<'a>(&'a self, arc: Arc, visit: &mut impl FnMut(Runs<'a>)) {
        match &self.cells {
            None => visit(Runs::of_outline(self)),
            Some(cells) => Piece::of(arc)
                .for_each(|piece| self.follow(cells, &cells.root, piece, &piece.bounds(), visit)),
        }
    }

    fn follow<'a>(
        &'a self,
        cells: &'a Cells,
        mut cell: &'a Cell,
        mut piece: Piece,
        near: &Box3,
        visit: &mut impl FnMut(Runs<'a>),
    ) {
        while cell.bounds().overlaps(near) {
            let content = cells.open(cell);
            let (normal, [above, below]) = match &content.kind {
                Kind::Leaf(leaf) => return visit(Runs::of_leaf(self, content, leaf)),
                Kind::Fork(normal, children) => (*normal, children),
            };
            let [a, b] = piece.heights(normal);
            cell = if a > REACH && b > REACH {
                above
            } else if a < -REACH && b < -REACH {
                below
            } else {
                interrupt::check();
                if let Some(part) = piece.above(normal, -REACH) {
                    self.follow(cells, above, part, near, visit);
                }
                let Some(part) = piece.above(-normal, -REACH) else {
                    return;
                };
                piece = part;
                below
            };
        }
    }

    /// Appends, once each and in order, the edges of `wanted` strands that meet `arc`.
    #[inline]
    pub(crate) fn edges_meeting(
        &self,
        arc: Arc,
        wanted: impl Fn(&Strand) -> bool,
        found: &mut Vec<Edge>,
    ) {
        let (near, plane) = (arc_bounds(arc), Plane::through(arc.from, arc.to));
        let (start, mut leaves) = (found.len(), 0);
        self.leaves_along(arc, &mut |runs| {
            leaves += 1;
            runs.each_overlapping(&near, |at, listing| {
                if !wanted(&listing.strand) {
                    return;
                }
                let run = runs.get(at);
                let mut last_side = plane.sure_side(run.rays[0]);
                for edge in run.edges() {
                    let side = plane.sure_side(edge.arc.to);
                    let reaches =
                        side != std::mem::replace(&mut last_side, side) || side == Sign::Zero;
                    if reaches && arc.meets(edge.arc) {
                        found.push(edge);
                    }
                }
            });
        });
        if leaves > 1 && found.len() > start + 1 {
            let mut own = found.split_off(start);
            own.sort_unstable_by_key(|edge| edge.vertex);
            own.dedup_by_key(|edge| edge.vertex);
            found.append(&mut own);
        }
    }

    /// True only if polygons that have no edge near this one of the shape's own cover all of it.
    pub(crate) fn is_buried(&self, edge: Edge) -> bool {
        let mut is_buried = true;
        self.leaves_along(edge.arc, &mut |runs| is_buried &= runs.is_buried);
        is_buried
    }

    /// Visits the leaves under `cell` that may list an edge in `near`, and whose box is `wanted`.
    pub(super) fn leaves_in<'a, B>(
        &'a self,
        (cells, cell): (&'a Cells, &'a Cell),
        near: &Box3,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(Runs<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !(cell.bounds().overlaps(near) && wanted(cell.bounds())) {
            return Continue(());
        }
        let content = cells.open(cell);
        match &content.kind {
            Kind::Leaf(leaf) => {
                interrupt::check();
                visit(Runs::of_leaf(self, content, leaf))
            }
            Kind::Fork(normal, [above, below]) => {
                let (height, spread) = heights_of(near, *normal);
                if height + spread >= -REACH {
                    self.leaves_in((cells, above), near, wanted, visit)?;
                }
                if height - spread <= REACH {
                    self.leaves_in((cells, below), near, wanted, visit)?;
                }
                Continue(())
            }
        }
    }

    #[inline]
    fn all_leaves_in<'a, B>(
        &'a self,
        near: &Box3,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(Runs<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match &self.cells {
            None => visit(Runs::of_outline(self)),
            Some(cells) => self.leaves_in((cells, &cells.root), near, wanted, visit),
        }
    }

    #[inline]
    fn visit_listed<'a, B>(
        &'a self,
        near: &Box3,
        (wanted, wanted_leaf): (impl Fn(&Box3) -> bool, impl Fn(&Runs) -> bool),
        mut visit: impl FnMut(Run<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut seen: Option<FxHashSet<u32>> = None;
        self.all_leaves_in(near, &wanted, &mut |runs| {
            if !wanted_leaf(&runs) {
                return Continue(());
            }
            runs.visit_overlapping(near, |at, listing| {
                let is_due = listing.bounds.overlaps(near)
                    && wanted(&listing.bounds)
                    && (!listing.is_shared || seen.get_or_insert_default().insert(listing.first));
                if is_due {
                    visit(runs.get(at))
                } else {
                    Continue(())
                }
            })
        })
    }

    /// Visits once, in runs of no particular order, every edge that lies in `near`, and some that
    /// do not. It may pass over edges that lie only in boxes which are not `wanted`.
    #[inline]
    pub fn visit_runs_in<'a, B>(
        &'a self,
        near: &Box3,
        wanted: impl Fn(&Box3) -> bool,
        visit: impl FnMut(Run<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_listed(near, (wanted, |_: &Runs| true), visit)
    }

    /// The same, but it may also pass over edges that are [buried](Self::is_buried).
    pub(crate) fn visit_exposed_runs_in<'a, B>(
        &'a self,
        near: &Box3,
        visit: impl FnMut(Run<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_listed(
            near,
            (|_: &Box3| true, |runs: &Runs| !runs.is_buried),
            visit,
        )
    }

    /// [`Self::visit_runs_in`], for a visitor that never stops.
    pub fn for_each_run_in<'a>(
        &'a self,
        near: &Box3,
        wanted: impl Fn(&Box3) -> bool,
        mut visit: impl FnMut(Run<'a>),
    ) {
        let Continue(()) = self.visit_runs_in(near, wanted, |run| {
            visit(run);
            Continue::<Infallible>(())
        });
    }

    /// Whether some run's box overlaps `bounds`. It reads no vertex.
    #[inline]
    pub(crate) fn may_have_edge_in(&self, bounds: &Box3) -> bool {
        let stop_at_run = &mut |runs: Runs| {
            runs.visit_overlapping(bounds, |_, listing| {
                if listing.bounds.overlaps(bounds) {
                    Break(())
                } else {
                    Continue(())
                }
            })
        };
        self.all_leaves_in(bounds, &|_| true, stop_at_run)
            .is_break()
    }
}
