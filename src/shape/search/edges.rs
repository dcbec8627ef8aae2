//! Finding a shape's edges near an arc or in a box.

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashSet;

use super::runs::Runs;
use crate::interrupt;
use crate::shape::bsp::piece::{Piece, REACH, heights_of};
use crate::shape::bsp::tree::{Content, Node, Tree};
use crate::shape::chain::{ChainId, Edge, Run};
use crate::shape::prepared::Shape;
use crate::shape::way::arc_bounds;
use crate::sphere::{Arc, Box3, Plane, Sign};

impl Shape {
    /// Visits the leaves that may list an edge which meets `arc`, some more than once.
    #[inline]
    pub(super) fn leaves_along<'a>(&'a self, arc: Arc, visit: &mut impl FnMut(Runs<'a>)) {
        match &self.tree {
            None => visit(Runs::of_outline(self)),
            Some(tree) => Piece::of(arc)
                .for_each(|piece| self.follow(tree, tree.root(), piece, &piece.bounds(), visit)),
        }
    }

    fn follow<'a>(
        &'a self,
        tree: &'a Tree,
        mut node: Node<'a>,
        mut piece: Piece,
        near: &Box3,
        visit: &mut impl FnMut(Runs<'a>),
    ) {
        while node.bounds().overlaps(near) {
            let (normal, [above, below]) = match tree.open(node).content() {
                Content::Leaf(_, leaf) => return visit(Runs::of_leaf(self, leaf)),
                Content::Fork(normal, children) => (normal, children),
            };
            let [a, b] = piece.heights(normal);
            node = if a > REACH && b > REACH {
                above
            } else if a < -REACH && b < -REACH {
                below
            } else {
                interrupt::check();
                if let Some(part) = piece.above(normal, -REACH) {
                    self.follow(tree, above, part, near, visit);
                }
                let Some(part) = piece.above(-normal, -REACH) else {
                    return;
                };
                piece = part;
                below
            };
        }
    }

    /// Appends, once each and in order, the edges of `wanted` chains that meet `arc`.
    #[inline]
    pub(crate) fn edges_meeting(
        &self,
        arc: Arc,
        wanted: impl Fn(&ChainId) -> bool,
        found: &mut Vec<Edge>,
    ) {
        let (near, plane) = (arc_bounds(arc), Plane::through(arc.from, arc.to));
        let (start, mut leaves) = (found.len(), 0);
        self.leaves_along(arc, &mut |runs| {
            leaves += 1;
            runs.each_overlapping(&near, |at| {
                if !wanted(&runs.chain(at)) {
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
        self.leaves_along(edge.arc, &mut |runs| is_buried &= runs.are_buried());
        is_buried
    }

    /// Visits the leaves under `node` that may list an edge in `near`, and whose box is `wanted`.
    pub(super) fn leaves_in<'a, B>(
        &'a self,
        (tree, node): (&'a Tree, Node<'a>),
        near: &Box3,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(Runs<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !(node.bounds().overlaps(near) && wanted(node.bounds())) {
            return Continue(());
        }
        match tree.open(node).content() {
            Content::Leaf(_, leaf) => {
                interrupt::check();
                visit(Runs::of_leaf(self, leaf))
            }
            Content::Fork(normal, [above, below]) => {
                let (height, spread) = heights_of(near, normal);
                if height + spread >= -REACH {
                    self.leaves_in((tree, above), near, wanted, visit)?;
                }
                if height - spread <= REACH {
                    self.leaves_in((tree, below), near, wanted, visit)?;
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
        match &self.tree {
            None => visit(Runs::of_outline(self)),
            Some(tree) => self.leaves_in((tree, tree.root()), near, wanted, visit),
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
            runs.visit_overlapping(near, |at| {
                let bounds = runs.bounds(at);
                let is_new = |edge| seen.get_or_insert_default().insert(edge);
                let is_due = bounds.overlaps(near)
                    && wanted(&bounds)
                    && runs.shared_edge(at).is_none_or(is_new);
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
            (|_: &Box3| true, |runs: &Runs| !runs.are_buried()),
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
            runs.visit_overlapping(bounds, |at| {
                if runs.bounds(at).overlaps(bounds) {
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
