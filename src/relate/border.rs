//! Following a border that two shapes share vertex for vertex.
//!
//! If both shapes have an edge and its two neighbours, and nothing else meets it, then walking it
//! can only show what the end of the edge before it showed. So it needs no search and no walk.

use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use smallvec::SmallVec;

use super::hierarchy::{EDGES_IN_RUN, Run};
use super::shape::{Edge, Shape};
use crate::sphere::{Arc, Plane, Ray, Sign};

/// Among more runs than this, edges are left to the search that copes with combs.
const MAX_RUNS_NEAR: usize = 16;
/// Beside a bit for each edge of a run.
const KNOWN: u16 = 1 << EDGES_IN_RUN;

/// Which edges meet nothing in their own shape but their neighbours' ends, found a run at a time.
#[derive(Default)]
pub struct LoneEdges(OnceCell<Vec<Cell<u16>>>);

impl LoneEdges {
    pub fn memory(&self) -> usize {
        self.0.get().map_or(0, Vec::len) * size_of::<u16>()
    }
}

/// An edge of one shape, and the same arc in the other.
#[derive(Clone, Copy)]
pub struct Twins {
    edge: Edge,
    pub twin: Edge,
    is_reversed: bool,
}

impl Twins {
    /// `contacts` are the edges of `other` that meet `edge`.
    pub fn among([shape, other]: [&Shape; 2], edge: Edge, contacts: &[Edge]) -> Option<Self> {
        let arc = shape.arc(edge);
        contacts.iter().find_map(|&twin| {
            let is_reversed = other.arc(twin) == arc.reversed();
            (is_reversed || other.arc(twin) == arc).then_some(Self {
                edge,
                twin,
                is_reversed,
            })
        })
    }

    /// The next pair, if `edge` is the next edge and needs no walk.
    #[inline]
    pub fn follow(self, [shape, other]: [&Shape; 2], edge: Edge) -> Option<Self> {
        if edge.vertex != self.edge.vertex + 1 {
            return None;
        }
        let step = if self.is_reversed { -1 } else { 1 };
        let twin = Edge {
            vertex: self.twin.vertex.checked_add_signed(step)?,
            ..self.twin
        };
        let (own, theirs) = (shape.with_neighbours(edge)?, other.with_neighbours(twin)?);
        // The other three vertices are those of the last pair and of this one.
        let is_shared = match self.is_reversed {
            true => own[2] == theirs[1] && own[3] == theirs[0],
            false => own[2] == theirs[2] && own[3] == theirs[3],
        };
        (is_shared && shape.is_lone(edge) && other.is_lone(twin)).then_some(Self {
            edge,
            twin,
            ..self
        })
    }
}

impl Shape {
    /// The four vertices of an edge and its neighbours, unless it is first or last in its path.
    #[inline]
    fn with_neighbours(&self, edge: Edge) -> Option<&[Ray]> {
        let path = self.path(edge.path);
        let has_both = path.edges().start < edge.vertex && edge.vertex + 1 < path.edges().end;
        (path.element.is_chain() && has_both).then(|| &self.rays[edge.vertex as usize - 1..][..4])
    }

    #[inline]
    fn is_lone(&self, edge: Edge) -> bool {
        let path = self.path(edge.path);
        let step = (edge.vertex - path.first_vertex) as usize;
        let runs = (self.lone_edges.0).get_or_init(|| vec![Cell::new(0); self.runs.len()]);
        let bits = &runs[path.first_run as usize + step / EDGES_IN_RUN];
        if bits.get() == 0 {
            bits.set(KNOWN | self.lone_edges_beside(edge));
        }
        bits.get() >> (step % EDGES_IN_RUN) & 1 == 1
    }

    /// A bit for each lone edge in the run that has `edge`.
    #[inline(never)]
    fn lone_edges_beside(&self, edge: Edge) -> u16 {
        let path = self.path(edge.path);
        let run = Run::holding(path, edge.vertex);
        let mut near = SmallVec::<[(u32, Range<u32>); MAX_RUNS_NEAR]>::new();
        let gather = |path, edges| {
            if near.len() == MAX_RUNS_NEAR {
                return Break(());
            }
            near.push((path, edges));
            Continue(())
        };
        if (self.visit_lowest_runs(run.bounds(self), |_| true, |_| true, gather)).is_break() {
            return 0;
        }
        let is_lone = |vertex| self.is_lone_among(Edge { vertex, ..edge }, &near);
        (run.edges(path).rev()).fold(0, |bits, vertex| bits << 1 | u16::from(is_lone(vertex)))
    }

    fn is_lone_among(&self, edge: Edge, near: &[(u32, Range<u32>)]) -> bool {
        let Some(&[before, from, to, after]) = self.with_neighbours(edge) else {
            return false;
        };
        let (arc, plane) = (Arc::new(from, to), Plane::through(from, to));
        let folds_back = |far_end: Ray, way: Arc| {
            arc.side(far_end) == Sign::Zero && way.heading() != arc.heading()
        };
        let mut is_lone =
            !folds_back(before, Arc::new(before, from)) && !folds_back(after, Arc::new(to, after));
        for &(path, ref edges) in near {
            self.edges_reaching(&plane, edges.clone(), |vertex| {
                let is_neighbour = path == edge.path && vertex.abs_diff(edge.vertex) <= 1;
                is_lone &= is_neighbour || !arc.meets(self.arc(Edge { vertex, path }));
            });
        }
        is_lone
    }
}
