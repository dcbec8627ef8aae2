//! The edges of a shape that are nearest to a point.
//!
//! Distances here are chords, and count only edges and points, not area.

use smallvec::SmallVec;

use super::runs::Runs;
use crate::interrupt;
use crate::shape::bsp::tree::{self, Content};
use crate::shape::chain::{ChainId, Run};
use crate::shape::outline::{Chain, Outline};
use crate::shape::prepared::Shape;
use crate::sphere::{Box3, Circle, Fence, Vec3};

/// The whole shape, a node of its tree or a run, for searches that choose their own order. An edge may come
/// under several.
#[derive(Clone, Copy, Default)]
pub struct Node<'a>(Level<'a>);

#[derive(Clone, Copy, Default)]
enum Level<'a> {
    #[default]
    Whole,
    Inner(tree::Node<'a>),
    Run(Runs<'a>, usize),
}

impl<'a> Node<'a> {
    /// Its edges, if it is a run.
    #[inline]
    pub fn run(self) -> Option<Run<'a>> {
        match self.0 {
            Level::Run(runs, at) => Some(runs.get(at)),
            _ => None,
        }
    }
}

type Children<'a> = SmallVec<[(f64, Node<'a>, Box3); 8]>;

impl Shape {
    /// The children of `node` whose `gap_squared` is within `limit`, nearest first, with their boxes.
    #[inline]
    pub(crate) fn nearest_children<'a>(
        &'a self,
        node: Node<'a>,
        limit: f64,
        gap_squared: impl Fn(&Box3) -> f64,
    ) -> Children<'a> {
        interrupt::check();
        let mut children = Children::new();
        let mut offer = |level, bounds: &Box3| {
            let gap = gap_squared(bounds);
            if gap <= limit * limit && bounds.min[0] <= bounds.max[0] {
                children.push((gap, Node(level), *bounds));
            }
        };
        let content = self.tree.as_ref().map(|tree| match node.0 {
            Level::Inner(node) => tree.open(node).content(),
            _ => tree.open(tree.root()).content(),
        });
        let runs = match content {
            None => Some(Runs::of_outline(self)),
            Some(Content::Leaf(_, leaf)) => Some(Runs::of_leaf(self, leaf)),
            Some(Content::Fork(_, nodes)) => {
                nodes
                    .into_iter()
                    .for_each(|node| offer(Level::Inner(node), node.bounds()));
                None
            }
        };
        if let Some(runs) = runs {
            runs.all()
                .for_each(|at| offer(Level::Run(runs, at), &runs.bounds(at)));
        }
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        children
    }

    /// The chord from the unit vector `point` to the nearest `wanted` chain, or `limit` if less.
    /// It may stop at any chord below `enough`.
    pub fn chord_to_edges(
        &self,
        point: Vec3,
        [enough, limit]: [f64; 2],
        wanted: &impl Fn(&ChainId) -> bool,
    ) -> f64 {
        self.chord_under(Node::default(), point, [enough, limit], wanted)
    }

    fn chord_under(
        &self,
        node: Node,
        point: Vec3,
        [enough, mut limit]: [f64; 2],
        wanted: &impl Fn(&ChainId) -> bool,
    ) -> f64 {
        if let Level::Run(runs, at) = node.0 {
            return match wanted(&runs.chain(at)) {
                true => chord_to_run(runs.get(at), point, limit),
                false => limit,
            };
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

impl Outline {
    /// The chord from the unit vector `point` to one chain's nearest edge.
    pub fn chord_to(&self, chain: &Chain, point: Vec3) -> f64 {
        let listings = self.listings_of(chain);
        let starts = listings
            .iter()
            .map(|listing| (self.run(listing).rays[0].unit() - point).norm_squared());
        listings
            .iter()
            .fold(starts.fold(4.0, f64::min).sqrt(), |limit, listing| {
                interrupt::check();
                match listing.bounds.gap_squared_to(point) <= limit * limit {
                    true => chord_to_run(self.run(listing), point, limit),
                    false => limit,
                }
            })
    }
}

#[inline]
fn chord_to_run(run: Run, center: Vec3, limit: f64) -> f64 {
    let fence = Fence::around(Circle {
        center,
        chord: limit,
    });
    run.arcs_within(&fence).fold(limit, |chord, arc| {
        match arc.may_meet(Circle { center, chord }) {
            true => chord.min((arc.nearest(center) - center).norm()),
            false => chord,
        }
    })
}
