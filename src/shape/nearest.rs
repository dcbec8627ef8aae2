//! The edges of a shape that are nearest to a point.
//!
//! Distances here are chords, and count only edges and points, not area.

use smallvec::SmallVec;

use super::groups::GROUP_SIZE;
use super::hierarchy::{Node, Run};
use super::prepared::{Edge, Shape, Strand};
use crate::interrupt;
use crate::sphere::{Box3, Circle, Vec3};

type Children = SmallVec<[(f64, Node, Box3); GROUP_SIZE]>;

impl Shape {
    /// The children of `node` whose `gap_squared` is within `limit`, nearest first.
    #[inline]
    pub(crate) fn nearest_children(
        &self,
        node: Node,
        limit: f64,
        gap_squared: impl Fn(&Box3) -> f64,
    ) -> Children {
        interrupt::check();
        let mut children = Children::new();
        self.visit_children(node, &mut |child, bounds| {
            let gap = gap_squared(bounds);
            if gap <= limit * limit {
                children.push((gap, child, *bounds));
            }
        });
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        children
    }

    /// The chord from the unit vector `point` to the nearest `wanted` strand, or `limit` if less.
    /// It may stop at any chord below `enough`.
    pub fn chord_to_edges(
        &self,
        point: Vec3,
        [enough, limit]: [f64; 2],
        wanted: &impl Fn(&Strand) -> bool,
    ) -> f64 {
        self.chord_under(Node::Whole, point, [enough, limit], wanted)
    }

    /// The chord from the unit vector `point` to one strand's nearest edge.
    pub fn chord_to_strand(&self, point: Vec3, strand: u32) -> f64 {
        let root = Node::Run(strand, Run::root(self.strand(strand)));
        self.chord_under(root, point, [0.0, 2.0], &|_| true)
    }

    fn chord_under(
        &self,
        node: Node,
        point: Vec3,
        [enough, mut limit]: [f64; 2],
        wanted: &impl Fn(&Strand) -> bool,
    ) -> f64 {
        match node {
            Node::Run(strand, _) if !wanted(self.strand(strand)) => return limit,
            // Dismissing an edge is cheaper than making its box.
            Node::Run(strand, run) if run.is_lowest() => {
                let edges = run.edges(self.strand(strand));
                let arcs = edges.map(|vertex| self.arc(Edge { vertex, strand }));
                return arcs.fold(limit, |chord, arc| {
                    match arc.may_meet(Circle {
                        center: point,
                        chord,
                    }) {
                        true => chord.min((arc.nearest(point) - point).norm()),
                        false => chord,
                    }
                });
            }
            _ => {}
        }
        for (gap, child, _) in self.nearest_children(node, limit, |b| b.gap_squared_to(point)) {
            if gap > limit * limit || limit < enough {
                break;
            }
            limit = self.chord_under(child, point, [enough, limit], wanted);
        }
        limit
    }
}
