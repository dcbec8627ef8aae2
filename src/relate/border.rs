//! Recognising the middle of a border that two shapes share vertex for vertex.

use super::shape::{Edge, Shape};
use crate::sphere::{Arc, Ray, Sign};

/// Whether walking `edge` can only show what the end of the edge before it showed. That is so if
/// both shapes have this edge and its two neighbours, and nothing else meets it. `contacts` are
/// the edges of `other` that meet it, each path's in order.
pub fn continues_shared_border(
    shape: &Shape,
    edge: Edge,
    other: &Shape,
    contacts: &[Edge],
) -> bool {
    let &[before, twin, after] = contacts else {
        return false;
    };
    let are_neighbours = before.vertex + 1 == twin.vertex && twin.vertex + 1 == after.vertex;
    let (Some(own), Some(theirs)) = (with_neighbours(shape, edge), with_neighbours(other, twin))
    else {
        return false;
    };
    if !(are_neighbours && (own == theirs || own.iter().eq(theirs.iter().rev()))) {
        return false;
    }
    let arc = shape.arc(edge);
    let folds_back =
        |far_end: Ray, way: Arc| arc.side(far_end) == Sign::Zero && way.heading() != arc.heading();
    if folds_back(own[0], Arc::new(own[0], own[1])) || folds_back(own[3], Arc::new(own[2], own[3]))
    {
        return false;
    }
    let element = shape.path(edge.path).element;
    let mut is_alone = true;
    shape.edges_meeting(
        arc,
        |path| path.matters_to(element),
        |contact| {
            is_alone &= contact.path == edge.path && contact.vertex.abs_diff(edge.vertex) <= 1
        },
    );
    is_alone
}

/// The four vertices of an edge and its neighbours, unless it is first or last in its path.
fn with_neighbours(shape: &Shape, edge: Edge) -> Option<&[Ray]> {
    let path = shape.path(edge.path);
    let has_both = path.edges().start < edge.vertex && edge.vertex + 1 < path.edges().end;
    (path.element.is_chain() && has_both).then(|| &shape.rays[edge.vertex as usize - 1..][..4])
}
