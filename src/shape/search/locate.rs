//! Which rings enclose a point.
//!
//! A leaf knows the rings around its anchor, and lists every edge that the way from there to a
//! point of the leaf can cross. So the time is logarithmic in the shape's vertices and rings,
//! unless its edges cross each other so often that they share a large leaf.
//!
//! A point on a ring counts as if moved a little toward the reference point.

use std::ops::ControlFlow::{Break, Continue};

use super::runs::Runs;
use crate::memory;
use crate::shape::bsp::leaf::Leaf;
use crate::shape::bsp::piece::REACH;
use crate::shape::bsp::tree::{Content, Node, Opened, Tree};
use crate::shape::chain::Edge;
use crate::shape::prepared::Shape;
use crate::shape::rings::Rings;
use crate::shape::way::Way;
use crate::sphere::{Arc, Box3, Circle, Fence, Ray, Vec3};

/// Within more rings than this, a walk does better to carry only those that it may cross.
const DEEP_NESTING: usize = 32;

/// The leaf that a point is in.
struct Arrival<'a> {
    leaf: Leaf<'a>,
    anchor: Ray,
    is_covered: bool,
    /// So near a cut that other leaves may list edges through it.
    is_near_cut: bool,
}

#[inline]
fn descend<'a>(
    tree: &Tree,
    mut node: Node<'a>,
    unit: Vec3,
    mut pass: impl FnMut(Opened<'a>),
) -> Arrival<'a> {
    let mut is_near_cut = false;
    loop {
        let opened = tree.open(node);
        pass(opened);
        match opened.content() {
            Content::Leaf(anchor, leaf) => {
                return Arrival {
                    anchor,
                    is_covered: opened.is_covered(),
                    leaf,
                    is_near_cut,
                };
            }
            Content::Fork(normal, [above, below]) => match normal.dot(unit) {
                height if height > REACH => node = above,
                height if height < -REACH => node = below,
                height => (node, is_near_cut) = (if height < 0.0 { below } else { above }, true),
            },
        }
    }
}

impl Shape {
    /// All the rings that enclose `point`.
    pub(crate) fn rings_around(&self, point: Ray) -> Rings {
        let Some(tree) = self.tree.as_ref().filter(|_| self.has_rings()) else {
            return self.rings_by_reference(point);
        };
        let mut enclosing = smallvec::SmallVec::<[_; 4]>::new();
        let arrival = descend(tree, tree.root(), point.unit(), |opened| {
            enclosing.extend(opened.enclosing().iter())
        });
        if arrival.is_near_cut {
            let (start, way, edges) = self.way_from_clear_ground(tree, point);
            return self
                .rings_around(start)
                .iter()
                .chain(way.crossed(&edges))
                .collect();
        }
        self.steps.update(|steps| steps + enclosing.len() as u64);
        let near = self.rings_in_leaf(&arrival, point);
        if enclosing.is_empty() {
            near
        } else {
            enclosing.into_iter().chain(near.iter()).collect()
        }
    }

    /// The rings that enclose `point`, but with [`Rings::COVER`] or nothing in place of polygons
    /// that have no edge near it. So deep nesting costs nothing.
    #[inline]
    pub(crate) fn rings_near(&self, point: Ray) -> Rings {
        match self.tree.as_ref().filter(|_| self.has_rings()) {
            None => self.rings_by_reference(point),
            Some(tree) => self.rings_under(tree, tree.root(), point, point.unit()),
        }
    }

    #[inline]
    fn rings_under(&self, tree: &Tree, node: Node, point: Ray, unit: Vec3) -> Rings {
        let arrival = descend(tree, node, unit, |_| ());
        if arrival.is_near_cut {
            return self.rings_for_passing(tree, point, &[]);
        }
        let mut rings = self.rings_in_leaf(&arrival, point);
        if arrival.is_covered {
            rings.toggle(Rings::COVER);
        }
        rings
    }

    fn rings_by_reference(&self, point: Ray) -> Rings {
        let mut rings = Rings::default();
        if self.has_rings() {
            let (outline, unit) = (self.outline(), point.unit());
            for chain in outline
                .chains()
                .iter()
                .filter(|chain| chain.id.element.is_ring())
            {
                if chain.bounds.contains_point(unit) && outline.encloses(chain, point, unit) {
                    rings.toggle(chain.id);
                }
            }
        }
        rings
    }

    #[inline]
    fn rings_in_leaf(&self, arrival: &Arrival, point: Ray) -> Rings {
        let mut rings = arrival.leaf.rings();
        if arrival.leaf.count() > 0 {
            let (way, runs) = (
                Way::new(arrival.anchor, point),
                Runs::of_leaf(self, arrival.leaf),
            );
            runs.each_overlapping(&way.bounds, |at| {
                if runs.element(at).is_ring()
                    && way.may_meet(&runs.bounds(at))
                    && runs.with(at, |run| way.crosses_oddly(run))
                {
                    rings.toggle(runs.chain(at));
                }
            });
        }
        rings
    }

    /// The rings from which a walk can pass `contacts`, and whether they are all that enclose `point`.
    pub(crate) fn rings_for_walk(&self, point: Ray, contacts: &[Edge]) -> (Rings, bool) {
        if let Some(tree) = &self.tree {
            let mut enclosing = 0;
            descend(tree, tree.root(), point.unit(), |opened| {
                enclosing += opened.enclosing().iter().len()
            });
            if enclosing > DEEP_NESTING {
                return (self.rings_for_passing(tree, point, contacts), false);
            }
        }
        (self.rings_around(point), true)
    }

    /// [`Self::rings_near`] a point, even beside a cut, with the polygons of `contacts` in full.
    #[cold]
    fn rings_for_passing(&self, tree: &Tree, point: Ray, contacts: &[Edge]) -> Rings {
        let (start, way, edges) = self.way_from_clear_ground(tree, point);
        let mut shells = memory::collect(edges.iter().chain(contacts).map(|edge| edge.chain.shell));
        shells.sort_unstable();
        shells.dedup();
        // Polygons that enclose the start's whole cell may yet have an edge here.
        let mut reopened = Vec::new();
        let arrival = descend(tree, tree.root(), start.unit(), |opened| {
            reopened.extend(
                shells
                    .iter()
                    .flat_map(|&shell| opened.enclosing().of_polygon(shell)),
            )
        });
        let reopened: Rings = reopened.into_iter().collect();
        if reopened.is_area() {
            // That may be the only cover, or one of many.
            return self.rings_around(point);
        }
        let cover = arrival.is_covered.then_some(Rings::COVER);
        let in_leaf = self.rings_in_leaf(&arrival, start);
        let at_start = reopened.iter().chain(in_leaf.iter()).chain(cover);
        at_start.chain(way.crossed(&edges)).collect()
    }

    /// A start close by that is near no cut, the way from there, and the edges of rings that meet it.
    #[cold]
    fn way_from_clear_ground(&self, tree: &Tree, point: Ray) -> (Ray, Way, Vec<Edge>) {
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
            starts.find(|start| !descend(tree, tree.root(), start.unit(), |_| ()).is_near_cut);
        let start = start.unwrap_or_else(|| crate::interrupt::fail(crate::geometry::damaged()));
        let (way, mut edges) = (Way::new(start, point), Vec::new());
        self.edges_meeting(way.arc, |chain| chain.element.is_ring(), &mut edges);
        (start, way, edges)
    }

    /// The rings [near](Self::rings_near) `point`, after adding to `touched` the edges that hold it.
    #[inline]
    pub(crate) fn survey(&self, point: Ray, touched: &mut Vec<Edge>) -> Rings {
        let unit = point.unit();
        let mut inspect = |runs: Runs| {
            runs.each_overlapping(&Box3::between(unit, unit), |at| {
                // Any number of edges may pass through the point.
                crate::interrupt::check();
                runs.with(at, |run| {
                    touched.extend(run.edges().filter(|edge| edge.arc.holds(point)))
                });
            });
        };
        let Some(tree) = &self.tree else {
            inspect(Runs::of_outline(self));
            return self.rings_by_reference(point);
        };
        let arrival = descend(tree, tree.root(), unit, |_| ());
        if arrival.is_near_cut {
            self.edges_meeting(Arc::new(point, point), |_| true, touched);
            return self.rings_near(point);
        }
        if arrival.is_covered {
            return Rings::from_iter([Rings::COVER]);
        }
        inspect(Runs::of_leaf(self, arrival.leaf));
        self.rings_in_leaf(&arrival, point)
    }

    /// Whether all of `circle` is in the area, or all of it outside the shape. `None` if an edge
    /// or a point of the shape may be in it.
    #[inline]
    pub fn side_of(&self, circle: Circle) -> Option<bool> {
        let center = Ray(circle.center);
        let Some(tree) = &self.tree else {
            return (!may_enter(Runs::of_outline(self), circle))
                .then(|| self.rings_by_reference(center).is_area());
        };
        // The smallest cell that holds all of the circle.
        let mut node = tree.root();
        while let Content::Fork(normal, [above, below]) = tree.open(node).content() {
            // Neighbours come together, so branches are quicker here than a computed place.
            match normal.dot(circle.center) {
                height if height > circle.chord + REACH => node = above,
                height if height < -circle.chord - REACH => node = below,
                _ => break,
            }
        }
        if tree.open(node).is_covered() {
            return Some(true);
        }
        (!self.edge_may_enter(tree, node, circle)).then(|| {
            self.has_rings()
                && self
                    .rings_under(tree, node, center, circle.center)
                    .is_area()
        })
    }

    fn edge_may_enter(&self, tree: &Tree, node: Node, circle: Circle) -> bool {
        if let Some(answer) = box_enters(node.bounds(), circle) {
            return answer;
        }
        match tree.open(node).content() {
            Content::Leaf(_, leaf) => may_enter(Runs::of_leaf(self, leaf), circle),
            Content::Fork(normal, children) => {
                crate::interrupt::check();
                let height = normal.dot(circle.center);
                let near = usize::from(height < 0.0);
                self.edge_may_enter(tree, children[near], circle)
                    || (height.abs() <= circle.chord + REACH
                        && self.edge_may_enter(tree, children[1 - near], circle))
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
    let search = runs.visit_overlapping(&circle.bounds(), |at| {
        let enters = box_enters(&runs.bounds(at), circle).unwrap_or_else(|| {
            let fence = fence.get_or_insert_with(|| Fence::around(circle));
            runs.get(at)
                .arcs_within(fence)
                .any(|arc| arc.may_meet(circle))
        });
        if enters { Break(()) } else { Continue(()) }
    });
    search.is_break()
}
