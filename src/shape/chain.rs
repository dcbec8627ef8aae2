//! The parts of a shape as searches hand them out: chains, their runs, and single edges.

use super::bsp::leaf::Leaf;
use crate::sphere::{Arc, Box3, Fence, LonLat, Ray};

pub const EDGES_IN_RUN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Element {
    Shell,
    Hole,
    Line,
    /// All the shape's single points.
    Points,
    /// All the places where an odd number of lines end.
    LineEnds,
}

impl Element {
    pub(crate) const ALL: [Self; 5] = [
        Self::Shell,
        Self::Hole,
        Self::Line,
        Self::Points,
        Self::LineEnds,
    ];

    #[inline]
    pub fn is_ring(self) -> bool {
        matches!(self, Self::Shell | Self::Hole)
    }

    /// Whether each edge leads to the next. The others' "edges" are single points.
    #[inline]
    pub fn has_edges(self) -> bool {
        matches!(self, Self::Shell | Self::Hole | Self::Line)
    }
}

/// Names a ring, a line or a set of points. A shell's holes are the chains that follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChainId {
    pub number: u32,
    /// For a hole, the number of its shell. For any other chain, its own.
    pub shell: u32,
    pub element: Element,
}

impl ChainId {
    #[inline]
    pub fn is_hole_of(&self, shell: u32) -> bool {
        self.element == Element::Hole && self.shell == shell
    }

    /// Whether this chain can change what an edge of that kind is to their common shape. Other
    /// lines and points cannot.
    #[inline]
    pub(crate) fn matters_to(&self, element: Element) -> bool {
        self.element.is_ring() || (self.element == Element::LineEnds && !element.is_ring())
    }
}

/// An edge is known by the number of the vertex at which it starts.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub vertex: u32,
    pub chain: ChainId,
    pub arc: Arc,
}

/// A few consecutive edges of one chain.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub chain: ChainId,
    pub first: u32,
    /// A single point has one, and a chain one more than it has edges.
    pub rays: &'a [Ray],
    /// The leaf that holds its vertices as they were written, and its place there.
    pub(super) stored: Option<(Leaf<'a>, usize)>,
}

impl<'a> Run<'a> {
    #[inline]
    pub(super) fn new(chain: ChainId, first: u32, rays: &'a [Ray]) -> Self {
        Self {
            chain,
            first,
            rays,
            stored: None,
        }
    }

    /// The longitudes and latitudes of its rays. They are the value's own, and quick to get, if the
    /// shape [has them](super::Shape::has_degrees).
    pub fn degrees(self) -> impl ExactSizeIterator<Item = LonLat> + use<> {
        let degrees = match self.stored {
            Some((leaf, at)) => leaf.degrees(at),
            None => self.rays.iter().map(|ray| ray.degrees()).collect(),
        };
        degrees.into_iter()
    }

    /// The edges that the fence does not keep out.
    #[inline]
    pub(super) fn arcs_within(self, fence: &Fence) -> impl Iterator<Item = Arc> {
        let mut last = fence.passed_by(self.rays[0].0);
        self.edges().map(|edge| edge.arc).filter(move |arc| {
            let own = fence.passed_by(arc.to.0);
            std::mem::replace(&mut last, own) & own == 0
        })
    }
    #[inline]
    pub fn edges(self) -> impl ExactSizeIterator<Item = Edge> + Clone + use<'a> {
        let step = usize::from(self.rays.len() > 1);
        (0..self.rays.len() - step).map(move |at| Edge {
            vertex: self.first + at as u32,
            chain: self.chain,
            arc: Arc::new(self.rays[at], self.rays[at + step]),
        })
    }
}

/// A run before its vertices are read.
#[derive(Clone, Copy, Debug)]
pub struct Listing {
    /// Holds the run's convex hull. For a shared edge, only the part that is in this cell.
    pub bounds: Box3,
    pub chain: ChainId,
    pub first: u32,
    /// How many of the value's vertices come before its own, which follow each other there.
    pub position: u32,
    pub edges: u8,
    /// A single edge that other cells may list too.
    pub is_shared: bool,
}

impl Listing {
    #[inline]
    pub fn vertices(&self) -> usize {
        usize::from(self.edges) + usize::from(self.chain.element.has_edges())
    }
}
