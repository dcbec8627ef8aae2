//! The boxes over a shape: an R-tree over its strands, and within each strand a tree of *runs*.
//!
//! A run is a stretch of consecutive edges, and its box holds their convex hull. Runs need no
//! sorting and no pointers: a strand's runs are stored level by level, the root first.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::groups::{Groups, Member};
use super::prepared::{Edge, Shape, Strand};
use crate::interrupt;
use crate::sphere::{Arc, Box3, Extent};

pub const EDGES_IN_RUN: usize = 8;
const RUNS_IN_RUN: usize = 4;
/// Up to this many strands are searched one by one.
const FEW_PATHS: usize = 4;

pub type Extents = SmallVec<[Extent; 8]>;

/// Appends a strand's runs, given the extents of the lowest, which it uses up.
pub fn add_runs(runs: &mut Vec<Box3>, extents: &mut Extents) {
    if let [only] = extents[..] {
        return runs.push(only.hull_bounds());
    }
    let first = runs.len();
    loop {
        runs.extend(extents.iter().rev().map(Extent::hull_bounds));
        if extents.len() == 1 {
            return runs[first..].reverse();
        }
        let parents = extents.len().div_ceil(RUNS_IN_RUN);
        for parent in 0..parents {
            let mut extent = Extent::default();
            let children = extents[parent * RUNS_IN_RUN..].iter().take(RUNS_IN_RUN);
            children.for_each(|child| extent.merge(child));
            extents[parent] = extent;
        }
        extents.truncate(parents);
    }
}

#[derive(Clone, Copy)]
pub struct Run {
    /// How many edges a full run of this level has, as a power of two.
    shift: u32,
    /// Where this level starts among the shape's runs.
    level_start: u32,
    index: u32,
}

impl Run {
    const LOWEST_SHIFT: u32 = EDGES_IN_RUN.ilog2();
    const LEVEL_SHIFT: u32 = RUNS_IN_RUN.ilog2();

    #[inline]
    pub fn root(strand: &Strand) -> Self {
        let bits = u32::BITS - ((strand.edge_count - 1) >> Self::LOWEST_SHIFT).leading_zeros();
        Self {
            shift: Self::LOWEST_SHIFT + bits.next_multiple_of(Self::LEVEL_SHIFT),
            level_start: strand.first_run,
            index: 0,
        }
    }

    /// The lowest run that has the edge at `vertex`.
    pub fn holding(strand: &Strand, vertex: u32) -> Self {
        let mut run = Self::root(strand);
        while !run.is_lowest() {
            run.level_start += ((strand.edge_count - 1) >> run.shift) + 1;
            run.shift -= Self::LEVEL_SHIFT;
        }
        run.index = (vertex - strand.first_vertex) >> run.shift;
        run
    }

    #[inline]
    pub fn is_lowest(self) -> bool {
        self.shift == Self::LOWEST_SHIFT
    }

    #[inline]
    pub fn bounds(self, shape: &Shape) -> &Box3 {
        &shape.runs[(self.level_start + self.index) as usize]
    }

    #[inline]
    pub fn edges(self, strand: &Strand) -> Range<u32> {
        let end = ((self.index + 1) << self.shift).min(strand.edge_count);
        strand.first_vertex + (self.index << self.shift)..strand.first_vertex + end
    }

    #[inline]
    pub fn children(self, strand: &Strand) -> impl Iterator<Item = Self> + use<> {
        let runs_at = |shift| ((strand.edge_count - 1) >> shift) + 1;
        let shift = self.shift - Self::LEVEL_SHIFT;
        let level_start = self.level_start + runs_at(self.shift);
        let end = ((self.index + 1) << Self::LEVEL_SHIFT).min(runs_at(shift));
        (self.index << Self::LEVEL_SHIFT..end).map(move |index| Self {
            shift,
            level_start,
            index,
        })
    }
}

/// Any level of the hierarchy, for searches that choose their own order.
#[derive(Clone, Copy)]
pub enum Node {
    Whole,
    Group(u32),
    Run(u32, Run),
    Edge(Edge),
}

/// The box of an arc's hull.
#[inline]
pub fn arc_bounds(arc: Arc) -> Box3 {
    let mut extent = Extent::default();
    extent.add(arc.from.unit());
    extent.add(arc.to.unit());
    extent.hull_bounds()
}

impl Shape {
    /// Holds a strand's edges and, for a ring, all that it encloses.
    #[inline]
    pub fn strand_bounds(&self, strand: u32) -> &Box3 {
        let strand = self.strand(strand);
        if strand.encloses_far_side {
            &Box3::WHOLE
        } else {
            &self.runs[strand.first_run as usize]
        }
    }

    pub(crate) fn group_strands(&self) -> Groups {
        match self.strands.len() {
            ..=FEW_PATHS => Groups::default(),
            count => Groups::new(count as u32, |strand| self.strand_bounds(strand)),
        }
    }

    /// Visits each strand whose box overlaps `near`.
    #[inline]
    pub fn visit_strands<B>(
        &self,
        near: &Box3,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_wanted_strands(near, &|_| true, visit)
    }

    /// The same, for boxes that are `wanted` too. A box that holds a wanted one must be wanted.
    #[inline]
    pub fn visit_wanted_strands<B>(
        &self,
        near: &Box3,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let is_wanted = |bounds: &Box3| bounds.overlaps(near) && wanted(bounds);
        match self.groups.root() {
            Some(root) => self.groups.visit(root, near, wanted, visit),
            None => (0..self.strands.len() as u32)
                .filter(|&strand| is_wanted(self.strand_bounds(strand)))
                .try_for_each(visit),
        }
    }

    /// Visits in order the edges of each lowest run under `run` whose box is `wanted`.
    #[inline]
    pub(super) fn visit_runs<B>(
        &self,
        strand: &Strand,
        run: Run,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(Range<u32>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if wanted(run.bounds(self)) {
            self.visit_wanted_run(strand, run, wanted, visit)?;
        }
        ControlFlow::Continue(())
    }

    fn visit_wanted_run<B>(
        &self,
        strand: &Strand,
        run: Run,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(Range<u32>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if run.is_lowest() {
            interrupt::check_at(run.index as usize);
            return visit(run.edges(strand));
        }
        for child in run.children(strand) {
            if wanted(child.bounds(self)) {
                self.visit_wanted_run(strand, child, wanted, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Visits the strand and the edges of each lowest run that overlaps `near` and is `wanted`, each
    /// strand's in order.
    #[inline]
    pub(super) fn visit_lowest_runs<B>(
        &self,
        near: &Box3,
        wanted_strand: impl Fn(&Strand) -> bool,
        wanted: impl Fn(&Box3) -> bool,
        mut visit: impl FnMut(u32, Range<u32>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_wanted_strands(near, &wanted, &mut |index| {
            let strand = self.strand(index);
            if !wanted_strand(strand) {
                return ControlFlow::Continue(());
            }
            let wanted = |run: &Box3| run.overlaps(near) && wanted(run);
            self.visit_runs(strand, Run::root(strand), &wanted, &mut |edges| {
                visit(index, edges)
            })
        })
    }

    /// Visits once, in runs of no particular order, every edge that lies in `near`, and some that
    /// do not. It may pass over edges that lie only in boxes which are not `wanted`.
    #[inline]
    pub(crate) fn visit_runs_in<B>(
        &self,
        near: &Box3,
        wanted: impl Fn(&Box3) -> bool,
        visit: impl FnMut(u32, Range<u32>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.visit_lowest_runs(near, |_| true, wanted, visit)
    }

    /// Whether some lowest run's box overlaps `bounds`.
    #[inline]
    pub(crate) fn may_have_edge_in(&self, bounds: &Box3) -> bool {
        self.visit_lowest_runs(bounds, |_| true, |_| true, |_, _| ControlFlow::Break(()))
            .is_break()
    }

    /// Calls `visit` with each child of `node` and the box of its edges.
    pub(crate) fn visit_children(&self, node: Node, visit: &mut impl FnMut(Node, &Box3)) {
        let root_of = |strand| {
            let run = Run::root(self.strand(strand));
            (Node::Run(strand, run), *run.bounds(self))
        };
        match (node, self.groups.root()) {
            (Node::Group(group), _) | (Node::Whole, Some(group)) => {
                for (member, bounds) in self.groups.members(group) {
                    let (node, bounds) = match member {
                        Member::Path(strand) => root_of(strand),
                        Member::Group(group) => (Node::Group(group), bounds),
                    };
                    visit(node, &bounds);
                }
            }
            (Node::Whole, None) => (0..self.strands.len() as u32)
                .map(root_of)
                .for_each(|(node, bounds)| visit(node, &bounds)),
            (Node::Run(strand, run), _) if run.is_lowest() => {
                for vertex in run.edges(self.strand(strand)) {
                    let edge = Edge { vertex, strand };
                    visit(Node::Edge(edge), &arc_bounds(self.arc(edge)));
                }
            }
            (Node::Run(strand, run), _) => run
                .children(self.strand(strand))
                .for_each(|child| visit(Node::Run(strand, child), child.bounds(self))),
            (Node::Edge(_), _) => {}
        }
    }
}
