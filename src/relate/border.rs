//! Following a border that two shapes share vertex for vertex.
//!
//! If both shapes have an edge and its two neighbours, and nothing else meets it, then walking it
//! can only show what the end of the edge before it showed. So it needs no search and no walk.

use crate::shape::{Edge, Shape};
use crate::sphere::Arc;

/// An edge of one shape, and the same arc in the other.
#[derive(Clone, Copy)]
pub struct Twins {
    edge: Edge,
    pub twin: Edge,
    is_reversed: bool,
}

impl Twins {
    /// `contacts` are the edges of `other` that meet `edge`.
    pub fn among(edge: Edge, contacts: &[Edge]) -> Option<Self> {
        let arc = edge.arc;
        contacts.iter().find_map(|&twin| {
            let is_reversed = twin.arc == arc.reversed();
            (is_reversed || twin.arc == arc).then_some(Self {
                edge,
                twin,
                is_reversed,
            })
        })
    }

    /// The next pair, if `edge` is the next edge and needs no walk.
    #[inline]
    pub fn follow(self, [shape, other]: [&Shape; 2], edge: Edge) -> Option<Self> {
        if edge.vertex != self.edge.vertex + 1 || edge.chain != self.edge.chain {
            return None;
        }
        let step = if self.is_reversed { -1 } else { 1 };
        let twin = Edge {
            vertex: self.twin.vertex.checked_add_signed(step)?,
            ..self.twin
        };
        let (own, theirs) = (shape.with_neighbours(edge)?, other.with_neighbours(twin)?);
        let twin = Edge {
            arc: Arc::new(theirs[1], theirs[2]),
            ..twin
        };
        // The other three vertices are those of the last pair and of this one.
        let is_shared = match self.is_reversed {
            true => own[2] == theirs[1] && own[3] == theirs[0],
            false => own[2] == theirs[2] && own[3] == theirs[3],
        };
        (is_shared && shape.is_lone(edge) && other.is_lone(twin)).then_some(Self {
            edge,
            twin,
            ..self
        })
    }
}
