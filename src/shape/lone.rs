//! *Lone* edges: those that meet nothing in their own shape but their neighbours' ends.
//!
//! They are found a run at a time, on first need, and remembered.

use std::array::from_fn;
use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

use super::hierarchy::{EDGES_IN_RUN, Run};
use super::prepared::{Edge, Shape};
use crate::sphere::{Arc, Plane, Ray, Sign, curve};

/// Among more runs than this, edges are left to the search that copes with combs.
const MAX_RUNS_NEAR: usize = 16;
/// Beside a bit for each edge of a run.
const KNOWN: u16 = 1 << EDGES_IN_RUN;

#[derive(Default)]
pub struct LoneEdges(OnceCell<Vec<Cell<u16>>>);

impl LoneEdges {
    pub fn memory(&self) -> usize {
        self.0.get().map_or(0, Vec::len) * size_of::<u16>()
    }
}

/// The boxes of a run's edges on a face of the cube, where arcs are straight. Rounding is
/// monotonic, so edges that meet have boxes that overlap.
struct FlatBoxes {
    min: [[f32; EDGES_IN_RUN]; 2],
    max: [[f32; EDGES_IN_RUN]; 2],
}

impl FlatBoxes {
    /// `None` unless all `vertices` are on the side of the cube that `facing` is on along `axis`.
    #[inline]
    fn of(vertices: &[Ray], axis: usize, facing: f32) -> Option<Self> {
        let mut flat = [[0.0; EDGES_IN_RUN + 1]; 2];
        let mut is_in_front = true;
        for step in 0..=EDGES_IN_RUN {
            let Ray(at) = vertices[step.min(vertices.len() - 1)];
            let [depth, u, v] = match axis {
                0 => [at.x, at.y, at.z],
                1 => [at.y, at.z, at.x],
                _ => [at.z, at.x, at.y],
            };
            is_in_front &= depth * f64::from(facing) > 0.0;
            (flat[0][step], flat[1][step]) = ((u / depth) as f32, (v / depth) as f32);
        }
        is_in_front.then(|| Self {
            min: from_fn(|i| from_fn(|edge| flat[i][edge].min(flat[i][edge + 1]))),
            max: from_fn(|i| from_fn(|edge| flat[i][edge].max(flat[i][edge + 1]))),
        })
    }

    /// A bit for each of these boxes that overlaps the box of `other` at `step`.
    #[inline]
    fn overlapping(&self, other: &Self, step: usize) -> u16 {
        let overlaps: [bool; EDGES_IN_RUN] = from_fn(|edge| {
            (0..2).fold(true, |all, i| {
                all & (self.min[i][edge] <= other.max[i][step])
                    & (other.min[i][step] <= self.max[i][edge])
            })
        });
        (0..EDGES_IN_RUN).fold(0, |bits, edge| bits | u16::from(overlaps[edge]) << edge)
    }
}

impl Shape {
    /// May be false for a lone edge among very long or very many others.
    #[inline]
    pub(crate) fn is_lone(&self, edge: Edge) -> bool {
        let strand = self.strand(edge.strand);
        let step = (edge.vertex - strand.first_vertex) as usize;
        let runs = (self.lone_edges.0).get_or_init(|| vec![Cell::new(0); self.runs.len()]);
        let bits = &runs[strand.first_run as usize + step / EDGES_IN_RUN];
        if bits.get() == 0 {
            bits.set(KNOWN | self.lone_edges_beside(edge).unwrap_or(0));
        }
        bits.get() >> (step % EDGES_IN_RUN) & 1 == 1
    }

    /// A bit for each lone edge in the run that has `edge`.
    #[inline(never)]
    fn lone_edges_beside(&self, edge: Edge) -> Option<u16> {
        let strand = self.strand(edge.strand);
        let run = Run::holding(strand, edge.vertex);
        let (bounds, own) = (run.bounds(self), run.edges(strand));
        let axis = curve::greatest_axis(bounds.centre().map(f32::abs));
        let flatten = |edges: &Range<u32>| {
            let vertices = &self.rays[edges.start as usize..=edges.end as usize];
            FlatBoxes::of(vertices, axis, bounds.centre()[axis])
        };
        let own_boxes = flatten(&own)?;
        let at = |step: u32| Edge {
            vertex: own.start + step,
            ..edge
        };
        let mut lone = (0..own.len() as u32).fold(0, |bits, step| {
            bits | u16::from(self.leads_on(at(step))) << step
        });
        let mut runs_near = 0;
        let rule_out = |strand, edges: Range<u32>| {
            runs_near += 1;
            let Some(boxes) = flatten(&edges).filter(|_| runs_near <= MAX_RUNS_NEAR) else {
                return Break(());
            };
            for (step, vertex) in edges.enumerate() {
                // The bits of this edge and of the two beside it, where they are in the run.
                let neighbours = match (vertex + 1).checked_sub(own.start) {
                    Some(place) if strand == edge.strand && place as usize <= EDGES_IN_RUN + 1 => {
                        0b111 << place >> 2
                    }
                    _ => 0,
                };
                let mut near = own_boxes.overlapping(&boxes, step) & lone & !neighbours;
                while near != 0 {
                    let step = near.trailing_zeros();
                    near &= near - 1;
                    let meets = self.arc(at(step)).meets(self.arc(Edge { vertex, strand }));
                    lone &= !(u16::from(meets) << step);
                }
            }
            Continue(())
        };
        (self.visit_lowest_runs(bounds, |_| true, |_| true, rule_out)).continue_value()?;
        Some(lone)
    }

    /// Whether `edge` has two neighbours, and neither folds back along it.
    #[inline]
    fn leads_on(&self, edge: Edge) -> bool {
        let Some([before, from, to, after]) = self.with_neighbours(edge) else {
            return false;
        };
        let arc = Arc::new(from, to);
        let plane = Plane::through(from, to);
        let folds_back = |far_end: Ray, way: Arc| {
            way.heading() != arc.heading() && arc.side(far_end) == Sign::Zero
        };
        let are_aside = [before, after].map(|end| plane.sure_side(end) != Sign::Zero);
        are_aside == [true; 2]
            || !(folds_back(before, Arc::new(before, from))
                || folds_back(after, Arc::new(to, after)))
    }

    /// The four vertices of an edge and its neighbours, unless it is first or last in its strand.
    #[inline]
    pub(crate) fn with_neighbours(&self, edge: Edge) -> Option<[Ray; 4]> {
        let strand = self.strand(edge.strand);
        let has_both = strand.edges().start < edge.vertex && edge.vertex + 1 < strand.edges().end;
        (strand.element.is_chain() && has_both)
            .then(|| from_fn(|step| self.ray(edge.vertex - 1 + step as u32)))
    }
}
