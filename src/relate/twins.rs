//! The edges of one shape that another does not have, found without a search.
//!
//! An edge that both have cannot stick out of either. Between two tangles that are the same, that
//! spares looking at each crossing.

use rustc_hash::FxHashSet;

use crate::shape::{Edge, Element, Shape};
use crate::sphere::Arc;
use crate::{interrupt, memory};

/// Arcs, whichever way they run.
#[derive(Default)]
struct Arcs(FxHashSet<[[u64; 3]; 2]>);

impl Arcs {
    fn is_new(&mut self, arc: Arc) -> bool {
        interrupt::check();
        if self.0.try_reserve(1).is_err() {
            interrupt::fail(memory::exhausted());
        }
        let [from, to] = [arc.from.bits(), arc.to.bits()];
        self.0.insert([from.min(to), from.max(to)])
    }
}

/// A point is an edge with equal ends.
fn edges(shape: &Shape) -> impl Iterator<Item = Edge> {
    let outline = shape.outline();
    outline.chains().iter().flat_map(|chain| {
        let (id, rays) = (chain.id, outline.rays());
        let step = usize::from(id.element.has_edges());
        chain.edges.clone().map(move |vertex| Edge {
            vertex,
            chain: id,
            arc: Arc::new(rays[vertex as usize], rays[vertex as usize + step]),
        })
    })
}

/// Each edge of `shape` that `other` lacks, once however often it is driven, and all its points.
pub fn edges_without_twin<'a>(
    shape: &'a Shape,
    other: &Shape,
) -> impl Iterator<Item = Edge> + use<'a> {
    let mut seen = Arcs::default();
    edges(other).for_each(|edge| _ = seen.is_new(edge.arc));
    edges(shape).filter(move |edge| match edge.chain.element {
        Element::Points | Element::LineEnds => true,
        _ => seen.is_new(edge.arc),
    })
}
