//! *Lone* edges: those that come near nothing in their own shape but their neighbours' ends.
//!
//! They are found a few at a time, on first need, and remembered. This takes the whole outline.

use std::array::from_fn;
use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow::{Break, Continue};

use super::piece::THICKNESS;
use super::prepared::Shape;
use super::strand::{EDGES_IN_RUN, Edge, Run};
use crate::memory;
use crate::sphere::{Arc, Extent, Ray, curve};

/// Among more runs than this, edges are left to the search that copes with combs.
const MAX_RUNS_NEAR: usize = 16;

/// For each edge, whether it is lone, once that is known.
#[derive(Default)]
pub struct LoneEdges(OnceCell<Vec<Cell<Option<bool>>>>);

impl LoneEdges {
    pub fn memory(&self) -> usize {
        self.0.get().map_or(0, Vec::len)
    }
}

/// The boxes of a run's edges on a face of the cube, where arcs are straight. They are
/// widened by more than they are rounded, so edges that come near have boxes that overlap.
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
            min: from_fn(|i| from_fn(|edge| flat[i][edge].min(flat[i][edge + 1]) - f32::EPSILON)),
            max: from_fn(|i| from_fn(|edge| flat[i][edge].max(flat[i][edge + 1]) + f32::EPSILON)),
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
    /// Whether the outline is at hand, or worth reading for the sake of so many edges.
    #[inline]
    pub(crate) fn outline_pays_for(&self, edges: usize) -> bool {
        self.outline.get().is_some() || 32 * edges > self.vertex_count()
    }

    /// May be false for a lone edge among very long or very many others.
    #[inline]
    pub(crate) fn is_lone(&self, edge: Edge) -> bool {
        let outline = self.outline();
        let known = (self.lone_edges.0)
            .get_or_init(|| memory::filled(Cell::new(None), outline.rays().len()));
        let Some(own) = known.get(edge.vertex as usize) else {
            return false;
        };
        if own.get().is_none()
            && let Some(course) = outline.courses().get(edge.strand.number as usize)
            && course.edges.contains(&edge.vertex)
            && course.strand.element.is_chain()
        {
            let first = edge.vertex - (edge.vertex - course.edges.start) % EDGES_IN_RUN as u32;
            let end = course.edges.end.min(first + EDGES_IN_RUN as u32);
            let rays = &outline.rays()[first as usize..=end as usize];
            let bits = self
                .lone_edges_of(Run {
                    strand: edge.strand,
                    first,
                    offset: 0,
                    rays,
                })
                .unwrap_or(0);
            (first..end).for_each(|vertex| {
                known[vertex as usize].set(Some(bits >> (vertex - first) & 1 == 1))
            });
        }
        own.get() == Some(true)
    }

    /// A bit for each lone edge of a run.
    #[inline(never)]
    fn lone_edges_of(&self, own: Run) -> Option<u16> {
        let mut extent = Extent::default();
        own.rays.iter().for_each(|ray| extent.add(ray.unit()));
        let bounds = extent.hull_bounds();
        let axis = curve::greatest_axis(bounds.centre().map(f32::abs));
        let flatten = |run: Run| FlatBoxes::of(run.rays, axis, bounds.centre()[axis]);
        let own_boxes = flatten(own)?;
        let mut lone = (own.edges().enumerate()).fold(0, |bits, (step, edge)| {
            bits | u16::from(self.leads_on(edge)) << step
        });
        let mut runs_near = 0;
        let rule_out = |run: Run| {
            runs_near += 1;
            let Some(boxes) = flatten(run).filter(|_| runs_near <= MAX_RUNS_NEAR) else {
                return Break(());
            };
            for (step, edge) in run.edges().enumerate() {
                // The bits of this edge and of the two beside it, where they are in the run.
                let neighbours = match (edge.vertex + 1).checked_sub(own.first) {
                    Some(place)
                        if run.strand == own.strand && place as usize <= EDGES_IN_RUN + 1 =>
                    {
                        0b111 << place >> 2
                    }
                    _ => 0,
                };
                let mut near = own_boxes.overlapping(&boxes, step) & lone & !neighbours;
                while near != 0 {
                    let step = near.trailing_zeros() as usize;
                    near &= near - 1;
                    let meets = Arc::new(own.rays[step], own.rays[step + 1])
                        .comes_within(edge.arc, THICKNESS);
                    lone &= !(u16::from(meets) << step);
                }
            }
            Continue(())
        };
        self.visit_runs_in(&bounds, |_| true, rule_out)
            .continue_value()?;
        Some(lone)
    }

    /// Whether `edge` has two neighbours, and neither folds back along it.
    #[inline]
    fn leads_on(&self, edge: Edge) -> bool {
        let Some([before, from, to, after]) = self.with_neighbours(edge) else {
            return false;
        };
        let folds_back = |corner: Ray, a: Ray, b: Ray| {
            Arc::new(corner, a).passes_within(b, THICKNESS)
                || Arc::new(corner, b).passes_within(a, THICKNESS)
        };
        !(folds_back(from, before, to) || folds_back(to, from, after))
    }

    /// The four vertices of an edge and its neighbours, unless it is first or last in its strand.
    /// Only the edge's number and strand are looked at.
    #[inline]
    pub(crate) fn with_neighbours(&self, edge: Edge) -> Option<[Ray; 4]> {
        let outline = self.outline();
        let course = outline.courses().get(edge.strand.number as usize)?;
        let has_both = course.edges.start < edge.vertex && edge.vertex + 1 < course.edges.end;
        (course.strand.element.is_chain() && has_both)
            .then(|| from_fn(|step| outline.rays()[edge.vertex as usize - 1 + step]))
    }
}
