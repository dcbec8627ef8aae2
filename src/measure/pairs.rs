//! The nearest places on the edges of two shapes. Distances here are chords.

use smallvec::SmallVec;

use crate::shape::{Node, Shape};
use crate::sphere::{Arc, Box3, Ray, Vec3};

/// Chords that differ by less than this are tied: a few roundings, or 13 nm on the Earth.
const TIE: f64 = 2e-15;

/// A place on an edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub unit: Vec3,
    /// The vertex, if it is one.
    pub vertex: Option<Ray>,
}

impl Spot {
    pub fn at(vertex: Ray) -> Self {
        Self {
            unit: vertex.unit(),
            vertex: Some(vertex),
        }
    }

    fn foot(arc: Arc, from: Self) -> Option<Self> {
        arc.foot(from.unit).map(|unit| Self { unit, vertex: None })
    }
}

/// A search for the nearest pairs of spots on two shapes whose edges do not cross.
pub(super) struct NearestPairs<'a> {
    shapes: [&'a Shape; 2],
    enough: f64,
    least: f64,
    pairs: SmallVec<[(f64, [Spot; 2]); 4]>,
    /// How many pairs may gather before those that are no longer tied are dropped.
    room: usize,
}

impl<'a> NearestPairs<'a> {
    /// All the tied nearest pairs within the chord `limit`, or just some pair below `enough`.
    pub fn find(
        shapes: [&'a Shape; 2],
        [enough, limit]: [f64; 2],
    ) -> impl Iterator<Item = [Spot; 2]> + use<> {
        let mut search = Self {
            shapes,
            enough,
            least: limit,
            pairs: SmallVec::new(),
            room: 4,
        };
        let bounds = shapes.map(|shape| *shape.bounds().unwrap_or(&Box3::WHOLE));
        search.descend([(Node::Whole, bounds[0]), (Node::Whole, bounds[1])]);
        search.drop_beaten();
        search.pairs.into_iter().map(|(_, pair)| pair)
    }

    fn descend(&mut self, nodes: [(Node, Box3); 2]) {
        let opened = match nodes {
            [(Node::Edge(a), _), (Node::Edge(b), _)] => {
                return self.compare(self.shapes[0].arc(a), self.shapes[1].arc(b));
            }
            [(Node::Edge(_), _), _] => 1,
            [_, (Node::Edge(_), _)] => 0,
            [(_, a), (_, b)] => usize::from(a.diagonal_squared() < b.diagonal_squared()),
        };
        let other = nodes[1 - opened].1;
        let gap_squared = |bounds: &Box3| bounds.gap_squared(&other);
        let shape = self.shapes[opened];
        for (gap, child, bounds) in
            shape.nearest_children(nodes[opened].0, self.least + TIE, gap_squared)
        {
            if gap.sqrt() > self.least + TIE || self.least < self.enough {
                break;
            }
            let mut nodes = nodes;
            nodes[opened] = (child, bounds);
            self.descend(nodes);
        }
    }

    /// Arcs that do not cross are nearest at an end of one of them.
    fn compare(&mut self, a: Arc, b: Arc) {
        let ends = |arc: Arc| {
            let second = (!arc.is_point()).then_some(arc.to);
            std::iter::once(arc.from).chain(second).map(Spot::at)
        };
        for end in ends(a) {
            ends(b)
                .chain(Spot::foot(b, end))
                .for_each(|spot| self.offer([end, spot]));
        }
        for end in ends(b) {
            Spot::foot(a, end)
                .into_iter()
                .for_each(|spot| self.offer([spot, end]));
        }
    }

    fn offer(&mut self, pair: [Spot; 2]) {
        let chord = (pair[0].unit - pair[1].unit).norm();
        if chord > self.least + TIE {
            return;
        }
        self.least = self.least.min(chord);
        if self.pairs.len() >= self.room {
            self.drop_beaten();
            self.room = self.room.max(2 * self.pairs.len());
        }
        // Neighbouring edges offer their common vertex again.
        let units = |pair: &[Spot; 2]| pair.map(|spot| spot.unit);
        if !self
            .pairs
            .iter()
            .rev()
            .take(4)
            .any(|(_, seen)| units(seen) == units(&pair))
        {
            self.pairs.push((chord, pair));
        }
    }

    fn drop_beaten(&mut self) {
        let limit = self.least + TIE;
        self.pairs.retain(|(chord, _)| *chord <= limit);
    }
}
