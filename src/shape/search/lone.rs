//! *Lone* edges: those that come near nothing in their own shape but their neighbours' ends.
//!
//! They are found a few at a time, on first need, and remembered. This takes the whole outline.

use std::array::from_fn;
use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow::{Break, Continue};

use crate::memory;
use crate::shape::bsp::piece::THICKNESS;
use crate::shape::chain::{EDGES_IN_RUN, Edge, Run};
use crate::shape::prepared::Shape;
use crate::sphere::{Arc, Box3, Extent, Ray, curve};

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
#[derive(Clone, Copy)]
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

    /// The box around all, in the place of the first.
    #[inline]
    fn around(mut self) -> Self {
        for i in 0..2 {
            self.min[i][0] = self.min[i]
                .iter()
                .fold(f32::INFINITY, |a, &b| if b < a { b } else { a });
            self.max[i][0] = self.max[i]
                .iter()
                .fold(f32::NEG_INFINITY, |a, &b| if b > a { b } else { a });
        }
        self
    }

    /// A bit for each of these boxes that overlaps the box of `other` at `step`.
    #[inline(always)]
    fn overlapping(&self, other: &Self, step: usize) -> u16 {
        let (west, south) = (other.min[0][step], other.min[1][step]);
        let (east, north) = (other.max[0][step], other.max[1][step]);
        let mut bits = 0;
        for edge in 0..EDGES_IN_RUN {
            let overlaps = (self.min[0][edge] <= east)
                & (west <= self.max[0][edge])
                & (self.min[1][edge] <= north)
                & (south <= self.max[1][edge]);
            bits |= u16::from(overlaps) << edge;
        }
        bits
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
            && let Some(chain) = outline.chains().get(edge.chain.number as usize)
            && chain.edges.contains(&edge.vertex)
            && chain.id.element.has_edges()
        {
            let first = edge.vertex - (edge.vertex - chain.edges.start) % EDGES_IN_RUN as u32;
            let end = chain.edges.end.min(first + EDGES_IN_RUN as u32);
            let rays = &outline.rays()[first as usize..=end as usize];
            // Unless vertices repeat, the outline has this very run, and its box.
            let listed = outline
                .listings_of(chain)
                .get((first - chain.edges.start) as usize / EDGES_IN_RUN);
            let listed = listed
                .filter(|own| own.first == first && own.vertices() == rays.len())
                .map(|own| own.bounds);
            let bits = self
                .lone_edges_of(Run::new(edge.chain, first, rays), listed)
                .unwrap_or(0);
            (first..end).for_each(|vertex| {
                known[vertex as usize].set(Some(bits >> (vertex - first) & 1 == 1))
            });
        }
        own.get() == Some(true)
    }

    /// A bit for each lone edge of a run.
    #[inline(never)]
    fn lone_edges_of(&self, own: Run, listed: Option<Box3>) -> Option<u16> {
        let bounds = listed.unwrap_or_else(|| {
            let mut extent = Extent::default();
            own.rays.iter().for_each(|ray| extent.add(ray.unit()));
            extent.hull_bounds()
        });
        let axis = curve::greatest_axis(bounds.centre().map(f32::abs));
        let flatten = |run: Run| FlatBoxes::of(run.rays, axis, bounds.centre()[axis]);
        let own_boxes = flatten(own)?;
        let mut lone = self.leading_on(own)?;
        let (around, mut runs_near) = (own_boxes.around(), 0);
        let rule_out = |run: Run| {
            runs_near += 1;
            let is_own = run.first == own.first && run.rays.len() == own.rays.len();
            let boxes = if is_own {
                Some(own_boxes)
            } else {
                flatten(run)
            };
            let Some(boxes) = boxes.filter(|_| runs_near <= MAX_RUNS_NEAR) else {
                return Break(());
            };
            let mut steps = boxes.overlapping(&around, 0) & ((1 << run.edges().len()) - 1);
            while steps != 0 {
                let step = steps.trailing_zeros() as usize;
                steps &= steps - 1;
                // The bits of this edge and of the two beside it, where they are in the run.
                let neighbours = match (run.first + step as u32 + 1).checked_sub(own.first) {
                    Some(place) if run.chain == own.chain && place as usize <= EDGES_IN_RUN + 1 => {
                        0b111 << place >> 2
                    }
                    _ => 0,
                };
                let mut near = own_boxes.overlapping(&boxes, step) & lone & !neighbours;
                while near != 0 {
                    let at = near.trailing_zeros() as usize;
                    near &= near - 1;
                    let other =
                        Arc::new(run.rays[step], run.rays[(step + 1).min(run.rays.len() - 1)]);
                    let meets =
                        Arc::new(own.rays[at], own.rays[at + 1]).comes_within(other, THICKNESS);
                    lone &= !(u16::from(meets) << at);
                }
            }
            Continue(())
        };
        self.visit_runs_in(&bounds, |_| true, rule_out)
            .continue_value()?;
        Some(lone)
    }

    /// A bit for each edge of a run that has two neighbours, of which neither folds back along it.
    #[inline]
    fn leading_on(&self, run: Run) -> Option<u16> {
        let outline = self.outline();
        let (edges, rays) = (
            &outline.chains().get(run.chain.number as usize)?.edges,
            outline.rays(),
        );
        let goes_on = |vertex: u32| {
            edges.start < vertex && vertex < edges.end && {
                let [a, corner, b] = from_fn(|step| rays[vertex as usize - 1 + step]);
                !folds_back(a, corner, b)
            }
        };
        let corners = (0..run.rays.len() as u32).fold(0, |bits, step| {
            bits | u16::from(goes_on(run.first + step)) << step
        });
        Some(corners & corners >> 1)
    }

    /// The four vertices of an edge and its neighbours, unless it is first or last in its chain.
    /// Only the edge's number and chain are looked at.
    #[inline]
    pub(crate) fn with_neighbours(&self, edge: Edge) -> Option<[Ray; 4]> {
        let outline = self.outline();
        let chain = outline.chains().get(edge.chain.number as usize)?;
        let has_both = chain.edges.start < edge.vertex && edge.vertex + 1 < chain.edges.end;
        (chain.id.element.has_edges() && has_both)
            .then(|| from_fn(|step| outline.rays()[edge.vertex as usize - 1 + step]))
    }
}

/// Whether one of two edges from a corner comes near the other's far end.
#[inline]
fn folds_back(a: Ray, corner: Ray, b: Ray) -> bool {
    // Most corners are plainly obtuse, between edges far longer than the thickness.
    let (back, ahead) = (corner.0.cross(a.0), corner.0.cross(b.0));
    let size = corner.0.taxicab_norm() * (a.0.taxicab_norm() + b.0.taxicab_norm());
    let is_obtuse =
        back.dot(ahead) < -100.0 * THICKNESS * size * (back.taxicab_norm() + ahead.taxicab_norm());
    !is_obtuse
        && (Arc::new(corner, a).passes_within(b, THICKNESS)
            || Arc::new(corner, b).passes_within(a, THICKNESS))
}
