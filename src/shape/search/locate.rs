//! Which rings enclose a point.
//!
//! A leaf knows the rings around its anchor, and lists every edge that the way from there to a
//! point of the leaf can cross. So the time is logarithmic in the shape's vertices and rings,
//! unless its edges cross each other so often that they share a large leaf.
//!
//! A point on a ring counts as if moved a little toward the reference point.

use std::ops::ControlFlow::{Break, Continue};

use super::edges::Runs;
use crate::memory;
use crate::shape::bsp::piece::REACH;
use crate::shape::bsp::tree::{Cell, Cells, Content, Kind, Leaf};
use crate::shape::prepared::Shape;
use crate::shape::rings::Rings;
use crate::shape::strand::Edge;
use crate::shape::way::Way;
use crate::sphere::{Arc, Box3, Circle, Fence, Ray, Vec3};

/// Within more rings than this, a walk does better to carry only those that it may cross.
const DEEP_NESTING: usize = 32;

/// The leaf that a point is in.
struct Arrival<'a> {
    content: &'a Content,
    leaf: &'a Leaf,
    /// So near a cut that other leaves may list edges through it.
    is_near_cut: bool,
}

#[inline]
fn descend<'a>(
    cells: &Cells,
    mut cell: &'a Cell,
    unit: Vec3,
    mut pass: impl FnMut(&'a Content),
) -> Arrival<'a> {
    let mut is_near_cut = false;
    loop {
        let content = cells.open(cell);
        pass(content);
        match &content.kind {
            Kind::Leaf(leaf) => {
                return Arrival {
                    content,
                    leaf,
                    is_near_cut,
                };
            }
            Kind::Fork(normal, [above, below]) => match normal.dot(unit) {
                height if height > REACH => cell = above,
                height if height < -REACH => cell = below,
                height => (cell, is_near_cut) = (if height < 0.0 { below } else { above }, true),
            },
        }
    }
}

impl Shape {
    /// All the rings that enclose `point`.
    pub(crate) fn rings_around(&self, point: Ray) -> Rings {
        let Some(cells) = self.cells.as_ref().filter(|_| self.has_rings()) else {
            return self.rings_by_reference(point);
        };
        let mut settled = smallvec::SmallVec::<[_; 4]>::new();
        let arrival = descend(cells, &cells.root, point.unit(), |content| {
            settled.extend(content.settled.iter())
        });
        if arrival.is_near_cut {
            let (start, way, edges) = self.way_from_clear_ground(cells, point);
            return self
                .rings_around(start)
                .iter()
                .chain(way.crossed(&edges))
                .collect();
        }
        self.steps.update(|steps| steps + settled.len() as u64);
        let near = self.rings_in_leaf(&arrival, point);
        if settled.is_empty() {
            near
        } else {
            settled.into_iter().chain(near.iter()).collect()
        }
    }

    /// The rings that enclose `point`, but with [`Rings::COVER`] or nothing in place of polygons
    /// that have no edge near it. So deep nesting costs nothing.
    #[inline]
    pub(crate) fn rings_near(&self, point: Ray) -> Rings {
        match self.cells.as_ref().filter(|_| self.has_rings()) {
            None => self.rings_by_reference(point),
            Some(cells) => self.rings_under(cells, &cells.root, point, point.unit()),
        }
    }

    #[inline]
    fn rings_under(&self, cells: &Cells, cell: &Cell, point: Ray, unit: Vec3) -> Rings {
        let arrival = descend(cells, cell, unit, |_| ());
        if arrival.is_near_cut {
            return self.rings_for_passing(cells, point, &[]);
        }
        let mut rings = self.rings_in_leaf(&arrival, point);
        if arrival.content.is_covered {
            rings.toggle(Rings::COVER);
        }
        rings
    }

    fn rings_by_reference(&self, point: Ray) -> Rings {
        let mut rings = Rings::default();
        if self.has_rings() {
            let (outline, unit) = (self.outline(), point.unit());
            for course in outline
                .courses()
                .iter()
                .filter(|course| course.strand.element.is_ring())
            {
                if course.bounds.contains_point(unit) && outline.encloses(course, point, unit) {
                    rings.toggle(course.strand);
                }
            }
        }
        rings
    }

    #[inline]
    fn rings_in_leaf(&self, Arrival { content, leaf, .. }: &Arrival, point: Ray) -> Rings {
        let mut rings = leaf.rings.clone();
        if !leaf.listings.is_empty() {
            let (way, runs) = (
                Way::new(leaf.anchor, point),
                Runs::of_leaf(self, content, leaf),
            );
            runs.each_overlapping(&way.bounds, |at, listing| {
                if listing.strand.element.is_ring()
                    && way.may_meet(&listing.bounds)
                    && way.crosses_oddly(runs.get(at))
                {
                    rings.toggle(listing.strand);
                }
            });
        }
        rings
    }

    /// The rings from which a walk can pass `contacts`, and whether they are all that enclose `point`.
    pub(crate) fn rings_for_walk(&self, point: Ray, contacts: &[Edge]) -> (Rings, bool) {
        if let Some(cells) = &self.cells {
            let mut settled = 0;
            descend(cells, &cells.root, point.unit(), |content| {
                settled += content.settled.iter().len()
            });
            if settled > DEEP_NESTING {
                return (self.rings_for_passing(cells, point, contacts), false);
            }
        }
        (self.rings_around(point), true)
    }

    /// [`Self::rings_near`] a point, even beside a cut, with the polygons of `contacts` in full.
    #[cold]
    fn rings_for_passing(&self, cells: &Cells, point: Ray, contacts: &[Edge]) -> Rings {
        let (start, way, edges) = self.way_from_clear_ground(cells, point);
        let mut shells =
            memory::collect(edges.iter().chain(contacts).map(|edge| edge.strand.shell));
        shells.sort_unstable();
        shells.dedup();
        // The start's cells may have settled polygons that do have an edge here.
        let mut reopened = Vec::new();
        let arrival = descend(cells, &cells.root, start.unit(), |content| {
            reopened.extend(
                shells
                    .iter()
                    .flat_map(|&shell| content.settled.of_polygon(shell)),
            )
        });
        let reopened: Rings = reopened.into_iter().collect();
        if reopened.is_area() {
            // That may be the only cover, or one of many.
            return self.rings_around(point);
        }
        let cover = arrival.content.is_covered.then_some(Rings::COVER);
        let in_leaf = self.rings_in_leaf(&arrival, start);
        let at_start = reopened.iter().chain(in_leaf.iter()).chain(cover);
        at_start.chain(way.crossed(&edges)).collect()
    }

    /// A start close by that is near no cut, the way from there, and the edges of rings that meet it.
    #[cold]
    fn way_from_clear_ground(&self, cells: &Cells, point: Ray) -> (Ray, Way, Vec<Edge>) {
        let unit = point.unit();
        // The steps grow and turn, so that no few cuts can be near all of them.
        let mut starts = (1..1000).map(|step| {
            let turn = |rate: f64| (f64::from(step) * rate).fract() - 0.5;
            let size = 1e-11 * 1.02_f64.powi(step);
            Ray(
                (unit + Vec3::new(turn(0.618_034), turn(0.414_213), turn(0.732_051)) * size)
                    .normalized(),
            )
        });
        let start =
            starts.find(|start| !descend(cells, &cells.root, start.unit(), |_| ()).is_near_cut);
        let start = start.unwrap_or_else(|| crate::interrupt::fail(crate::geometry::damaged()));
        let (way, mut edges) = (Way::new(start, point), Vec::new());
        self.edges_meeting(way.arc, |strand| strand.element.is_ring(), &mut edges);
        (start, way, edges)
    }

    /// The rings [near](Self::rings_near) `point`, after adding to `touched` the edges that hold it.
    #[inline]
    pub(crate) fn survey(&self, point: Ray, touched: &mut Vec<Edge>) -> Rings {
        let unit = point.unit();
        let mut inspect = |runs: Runs| {
            runs.each_overlapping(&Box3::between(unit, unit), |at, _| {
                touched.extend(runs.get(at).edges().filter(|edge| edge.arc.holds(point)));
            });
        };
        let Some(cells) = &self.cells else {
            inspect(Runs::of_outline(self));
            return self.rings_by_reference(point);
        };
        let arrival = descend(cells, &cells.root, unit, |_| ());
        if arrival.is_near_cut {
            self.edges_meeting(Arc::new(point, point), |_| true, touched);
            return self.rings_near(point);
        }
        if arrival.content.is_covered {
            return Rings::from_iter([Rings::COVER]);
        }
        inspect(Runs::of_leaf(self, arrival.content, arrival.leaf));
        self.rings_in_leaf(&arrival, point)
    }

    /// Whether all of `circle` is in the area, or all of it outside the shape. `None` if an edge
    /// or a point of the shape may be in it.
    #[inline]
    pub fn side_of(&self, circle: Circle) -> Option<bool> {
        let center = Ray(circle.center);
        let Some(cells) = &self.cells else {
            return (!may_enter(Runs::of_outline(self), circle))
                .then(|| self.rings_by_reference(center).is_area());
        };
        // The smallest cell that holds all of the circle.
        let mut cell = &cells.root;
        while let Kind::Fork(normal, [above, below]) = &cells.open(cell).kind {
            // Neighbours come together, so branches are quicker here than a computed place.
            match normal.dot(circle.center) {
                height if height > circle.chord + REACH => cell = above,
                height if height < -circle.chord - REACH => cell = below,
                _ => break,
            }
        }
        if cells.open(cell).is_covered {
            return Some(true);
        }
        (!self.edge_may_enter(cells, cell, circle)).then(|| {
            self.has_rings()
                && self
                    .rings_under(cells, cell, center, circle.center)
                    .is_area()
        })
    }

    fn edge_may_enter(&self, cells: &Cells, cell: &Cell, circle: Circle) -> bool {
        if let Some(answer) = box_enters(cell.bounds(), circle) {
            return answer;
        }
        let content = cells.open(cell);
        match &content.kind {
            Kind::Leaf(leaf) => may_enter(Runs::of_leaf(self, content, leaf), circle),
            Kind::Fork(normal, children) => {
                crate::interrupt::check();
                let height = normal.dot(circle.center);
                let near = usize::from(height < 0.0);
                self.edge_may_enter(cells, &children[near], circle)
                    || (height.abs() <= circle.chord + REACH
                        && self.edge_may_enter(cells, &children[1 - near], circle))
            }
        }
    }
}

/// Whether the edges in a box may enter a circle, unless it takes a closer look. A box that meets a
/// far larger circle is not worth reading its vertices for.
#[inline]
fn box_enters(bounds: &Box3, circle: Circle) -> Option<bool> {
    let squared = (circle.chord + REACH).powi(2);
    match bounds.gap_squared_to(circle.center) <= squared {
        true => (bounds.diagonal_squared() < squared).then_some(true),
        false => Some(false),
    }
}

#[inline]
fn may_enter(runs: Runs, circle: Circle) -> bool {
    let mut fence = None;
    let search = runs.visit_overlapping(&circle.bounds(), |at, listing| {
        let enters = box_enters(&listing.bounds, circle).unwrap_or_else(|| {
            let fence = fence.get_or_insert_with(|| Fence::around(circle));
            runs.get(at)
                .arcs_within(fence)
                .any(|arc| arc.may_meet(circle))
        });
        if enters { Break(()) } else { Continue(()) }
    });
    search.is_break()
}
