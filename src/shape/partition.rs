//! A binary partition of a shape's edges by great circles, most of them through its own edges.
//!
//! It separates long edges that lie close together, whatever their direction. Cutting along
//! randomly chosen edges leaves O(n log n) pieces of edges that do not cross. The arithmetic is
//! rounded, and errs only toward listing an edge too many.

use super::prepared::{Edge, Shape};
use crate::interrupt;
use crate::sphere::{Arc, Vec3};

const EDGES_IN_LEAF: usize = 12;
/// What lies this near a cut is *on* it. A piece strays by a few roundings of 1e-16 for each of at
/// most [`MAX_DEPTH`] cuts.
const THICKNESS: f64 = 1e-13;
const MAX_DEPTH: u32 = 64;
/// Bounds memory where edges cross so often that no partition is small.
const MAX_PIECES_FOR_EDGE: usize = 16;

enum Node {
    Leaf(Box<[Edge]>),
    /// What lies on the normal's side, on the other side, and wholly on the cut.
    Cut(Vec3, Box<[Node; 3]>),
}

pub struct Partition {
    root: Node,
    memory: usize,
}

/// Part of an edge, at most a quarter circle long so that cutting it loses no accuracy.
#[derive(Clone, Copy)]
struct Piece([Vec3; 2]);

impl Piece {
    fn of(arc: Arc) -> impl Iterator<Item = Self> {
        let (from, to) = (arc.from.unit(), arc.to.unit());
        let quarter_way = (from.dot(to) < 0.0).then(|| arc.normal()).flatten();
        let middle = quarter_way.map(|normal| normal.cross(from));
        let second = middle.map(|middle| Self([middle, to]));
        std::iter::once(Self([from, middle.unwrap_or(to)])).chain(second)
    }

    fn heights(self, normal: Vec3) -> [f64; 2] {
        self.0.map(|end| end.dot(normal))
    }

    /// The part that is at least `floor` above the plane.
    fn above(self, normal: Vec3, floor: f64) -> Option<Self> {
        let [from, to] = self.0;
        let [from_height, to_height] = self.heights(normal).map(|height| height - floor);
        let cut = || from + (to - from) * (from_height / (from_height - to_height));
        match (from_height >= 0.0, to_height >= 0.0) {
            (true, true) => Some(self),
            (true, false) => Some(Self([from, cut()])),
            (false, true) => Some(Self([cut(), to])),
            (false, false) => None,
        }
    }

    /// What goes to each child of a cut. A piece that only reaches the cut stays on its side.
    fn split(self, normal: Vec3) -> [Option<Self>; 3] {
        let [a, b] = self.heights(normal);
        match (a.max(b) > THICKNESS, a.min(b) < -THICKNESS) {
            (true, true) => [self.above(normal, 0.0), self.above(-normal, 0.0), None],
            (true, false) => [Some(self), None, None],
            (false, true) => [None, Some(self), None],
            (false, false) => [None, None, Some(self)],
        }
    }
}

impl Partition {
    pub fn new(shape: &Shape) -> Self {
        let mut pieces = Vec::with_capacity(shape.rays.len());
        for (index, strand) in (0..).zip(&shape.strands) {
            for vertex in strand.edges() {
                interrupt::check_at(vertex as usize);
                let edge = Edge {
                    vertex,
                    strand: index,
                };
                pieces.extend(Piece::of(shape.arc(edge)).map(|piece| (edge, piece)));
            }
        }
        let mut builder = Builder {
            shape,
            random: 1,
            spare_pieces: pieces.len() * MAX_PIECES_FOR_EDGE,
            memory: 0,
        };
        let root = builder.build(pieces, 0);
        Self {
            root,
            memory: builder.memory,
        }
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Every edge that meets `arc` and some that do not, in order, once each.
    pub fn edges_near(&self, arc: Arc) -> Vec<Edge> {
        let mut edges = Vec::new();
        Piece::of(arc).for_each(|piece| self.root.search(piece, &mut edges));
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}

impl Node {
    fn search(&self, piece: Piece, edges: &mut Vec<Edge>) {
        match self {
            Self::Leaf(own) => edges.extend(own),
            Self::Cut(normal, children) => {
                let above = piece.above(*normal, -2.0 * THICKNESS);
                let below = piece.above(-*normal, -2.0 * THICKNESS);
                let on = above.and_then(|piece| piece.above(-*normal, -2.0 * THICKNESS));
                for (child, piece) in children.iter().zip([above, below, on]) {
                    piece
                        .into_iter()
                        .for_each(|piece| child.search(piece, edges));
                }
            }
        }
    }
}

struct Builder<'a> {
    shape: &'a Shape,
    random: u64,
    spare_pieces: usize,
    memory: usize,
}

impl Builder<'_> {
    fn pick<'p>(&mut self, pieces: &'p [(Edge, Piece)]) -> &'p (Edge, Piece) {
        self.random = self
            .random
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        &pieces[(self.random >> 33) as usize % pieces.len()]
    }

    /// Of a few cuts along or across a random piece, the one that best divides a sample.
    fn choose_cut(&mut self, pieces: &[(Edge, Piece)]) -> Option<Vec3> {
        const SAMPLE: usize = 16;
        let sample: [Piece; SAMPLE] = std::array::from_fn(|_| self.pick(pieces).1);
        let mut best = (SAMPLE * SAMPLE, None);
        for attempt in 0..12 {
            if attempt >= 4 && best.1.is_some() {
                break;
            }
            let &(edge, Piece([from, to])) = self.pick(pieces);
            let along = self.shape.arc(edge).normal();
            let axis = along.unwrap_or(Vec3::AXIS_POINTS[attempt % 6]);
            let across = axis.cross(from + to).direction();
            let Some(normal) = along.filter(|_| attempt % 4 != 3).or(across) else {
                continue;
            };
            let mut counts = [0; 3];
            for parts in sample.map(|piece| piece.split(normal)) {
                (0..3).for_each(|child| counts[child] += usize::from(parts[child].is_some()));
            }
            let cost = counts.iter().map(|count| count * count).sum();
            if cost < best.0 {
                best = (cost, Some(normal));
            }
        }
        best.1
    }

    fn build(&mut self, pieces: Vec<(Edge, Piece)>, depth: u32) -> Node {
        self.memory += size_of::<Node>();
        let may_cut =
            pieces.len() > EDGES_IN_LEAF && depth < MAX_DEPTH && self.spare_pieces > pieces.len();
        let Some(normal) = may_cut.then(|| self.choose_cut(&pieces)).flatten() else {
            self.memory += pieces.len() * size_of::<Edge>();
            return Node::Leaf(pieces.iter().map(|&(edge, _)| edge).collect());
        };
        let before = pieces.len();
        let mut children: [Vec<_>; 3] = Default::default();
        for (step, (edge, piece)) in pieces.into_iter().enumerate() {
            interrupt::check_at(step);
            for (child, part) in children.iter_mut().zip(piece.split(normal)) {
                child.extend(part.map(|part| (edge, part)));
            }
        }
        interrupt::check();
        self.spare_pieces -= children.iter().map(Vec::len).sum::<usize>() - before;
        Node::Cut(
            normal,
            Box::new(children.map(|pieces| self.build(pieces, depth + 1))),
        )
    }
}
