//! Locating a point, in time logarithmic in the shape's vertices and rings.
//!
//! Only rings whose box holds the point are looked at. Within a ring, a run whose hull holds
//! neither the point nor the reference point crosses the way between them as often, give or take
//! an even number, as the single chord between its ends.

use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;

use super::hierarchy::Run;
use super::prepared::{Edge, Shape, Strand};
use super::rings::Rings;
use crate::interrupt;
use crate::sphere::reference::crosses_way_to_reference;
use crate::sphere::{Arc, Box3, Circle, Ray, Vec3};

/// One descent toward a point, which shows `inspect` every edge that may be in the box `near`.
struct Survey<'a, F> {
    shape: &'a Shape,
    point: Ray,
    near: &'a Box3,
    inspect: F,
}

impl<F: FnMut(Edge, Arc) -> ControlFlow<()>> Survey<'_, F> {
    fn rings(&mut self) -> ControlFlow<(), Rings> {
        let (shape, near) = (self.shape, self.near);
        let overlaps = |bounds: &Box3| bounds.overlaps(near);
        let mut rings = SmallVec::new();
        shape.visit_strands(near, &mut |index| {
            let strand = shape.strand(index);
            if !strand.element.is_ring() {
                return shape.visit_runs(strand, Run::root(strand), &overlaps, &mut |edges| {
                    let mut edges = edges.map(|vertex| Edge {
                        vertex,
                        strand: index,
                    });
                    edges.try_for_each(|edge| (self.inspect)(edge, shape.arc(edge)))
                });
            }
            if self.encloses(index)? {
                rings.push(index);
            }
            Continue(())
        })?;
        rings.sort_unstable();
        Continue(Rings::new(rings))
    }

    fn encloses(&mut self, ring: u32) -> ControlFlow<(), bool> {
        let strand = self.shape.strand(ring);
        Continue(strand.holds_reference ^ self.crosses_oddly(ring, strand, Run::root(strand))?)
    }

    fn crosses_oddly(&mut self, ring: u32, strand: &Strand, run: Run) -> ControlFlow<(), bool> {
        let rays = &self.shape.rays;
        let mut odd = false;
        if run.is_lowest() {
            let edges = run.edges(strand);
            interrupt::check_at(edges.start as usize >> 3);
            let vertices = &rays[edges.start as usize..=edges.end as usize];
            for (vertex, ends) in edges.zip(vertices.windows(2)) {
                (self.inspect)(
                    Edge {
                        vertex,
                        strand: ring,
                    },
                    Arc::new(ends[0], ends[1]),
                )?;
                odd ^= crosses_way_to_reference(ends[0], ends[1], self.point);
            }
            return Continue(odd);
        }
        for child in run.children(strand) {
            let bounds = child.bounds(self.shape);
            odd ^= if bounds.overlaps(self.near) || may_hold_reference(bounds) {
                self.crosses_oddly(ring, strand, child)?
            } else {
                let edges = child.edges(strand);
                let (from, to) = (rays[edges.start as usize], rays[edges.end as usize]);
                crosses_way_to_reference(from, to, self.point)
            };
        }
        Continue(odd)
    }
}

#[inline]
fn may_hold_reference(bounds: &Box3) -> bool {
    bounds.max[2] >= 1.0 && bounds.contains_point(Vec3::NORTH)
}

impl Shape {
    #[inline]
    fn survey<'a, F>(&'a self, point: Ray, near: &'a Box3, inspect: F) -> Survey<'a, F>
    where
        F: FnMut(Edge, Arc) -> ControlFlow<()>,
    {
        Survey {
            shape: self,
            point,
            near,
            inspect,
        }
    }

    /// The rings that enclose `point`, once it is moved a little toward the reference point.
    pub(crate) fn rings_around(&self, point: Ray) -> Rings {
        if !self.has_rings() {
            return Rings::default();
        }
        self.rings_around_inspecting(point, |_, _| ())
    }

    #[inline]
    pub(crate) fn rings_around_inspecting(
        &self,
        point: Ray,
        mut inspect: impl FnMut(Edge, Arc),
    ) -> Rings {
        let unit = point.unit();
        let near = Box3::between(unit, unit);
        let mut survey = self.survey(point, &near, |edge, arc| {
            inspect(edge, arc);
            Continue(())
        });
        survey.rings().continue_value().unwrap_or_default()
    }

    pub(crate) fn rings_around_reference(&self) -> Rings {
        let holds =
            |&ring: &u32| self.strand(ring).element.is_ring() && self.strand(ring).holds_reference;
        Rings::new((0..self.strands.len() as u32).filter(holds).collect())
    }

    /// Whether all of `circle` is in the area, or all of it outside the shape. `None` if an edge
    /// or a point of the shape may be in it.
    #[inline]
    pub fn side_of(&self, circle: Circle) -> Option<bool> {
        let near = circle.bounds();
        let mut survey = self.survey(Ray(circle.center), &near, |_, arc| {
            if arc.may_meet(circle) {
                Break(())
            } else {
                Continue(())
            }
        });
        Some(survey.rings().continue_value()?.is_area(self))
    }

    /// Whether one ring, read alone, encloses a point that is not on it.
    pub fn ring_encloses(&self, ring: u32, point: Ray) -> bool {
        let unit = point.unit();
        let near = Box3::between(unit, unit);
        self.survey(point, &near, |_, _| Continue(()))
            .encloses(ring)
            == Continue(true)
    }

    /// Whether a ring that fits in a hemisphere encloses what lies outside its hull.
    pub(crate) fn encloses_far_side(&self, ring: u32) -> bool {
        let strand = self.strand(ring);
        if may_hold_reference(Run::root(strand).bounds(self)) {
            self.ring_encloses(ring, Ray(-self.rays[strand.first_vertex as usize].0))
        } else {
            strand.holds_reference
        }
    }
}
