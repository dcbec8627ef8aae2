//! What a [pair search](super::search) sorts and sifts: places, edges, and nodes not yet opened.

use super::pairs::Spot;
use super::range::{Range, each, longest};
use crate::interrupt;
use crate::shape::Node;
use crate::sphere::{Arc, Box3, Vec3, greater, lesser};

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Node(Node<'a>),
    /// With a number of the caller's choosing.
    Place(Spot, usize),
    Edge(Arc),
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    /// The corners of a node's box, or else unit vectors.
    ends: [Vec3; 2],
    /// A point of an arc is a point of its chord times something from 1 to this.
    bulge: f64,
    pub content: Content<'a>,
}

impl<'a> Item<'a> {
    pub fn node(node: Node<'a>, bounds: &Box3) -> Self {
        Self {
            ends: [bounds.low(), bounds.high()],
            bulge: 1.0,
            content: Content::Node(node),
        }
    }

    pub fn place(spot: Spot, number: usize) -> Self {
        Self {
            ends: [spot.unit; 2],
            bulge: 1.0,
            content: Content::Place(spot, number),
        }
    }

    pub fn edge(arc: Arc, [from, to]: [Vec3; 2]) -> Self {
        // Edges that lie side by side sort together whichever way they run.
        let is_backward = longest(to - from).0 < 0.0;
        Self {
            ends: if is_backward { [to, from] } else { [from, to] },
            bulge: 2.0 / ((from + to).norm() - 1e-15).max(1e-15),
            content: Content::Edge(arc),
        }
    }

    pub fn is_node(&self) -> bool {
        matches!(self.content, Content::Node(_))
    }

    /// The longest side of a node's box, and zero for anything else.
    #[inline]
    pub fn node_size(&self) -> f64 {
        match self.is_node() {
            true => longest(self.ends[1] - self.ends[0]).0,
            false => 0.0,
        }
    }

    pub fn is_copy_of(&self, other: &Self) -> bool {
        match (self.content, other.content) {
            (Content::Edge(a), Content::Edge(b)) => a == b,
            (Content::Place(a, _), Content::Place(b, _)) => {
                a.unit == b.unit && a.vertex == b.vertex
            }
            _ => false,
        }
    }

    #[inline]
    pub fn range(&self) -> Range {
        let [a, b] = self.ends;
        let (low, high) = (each(a, b, lesser), each(a, b, greater));
        Range([
            each(low, low * self.bulge, lesser),
            each(high, high * self.bulge, greater),
        ])
    }

    /// None of its points has a smaller product with `slope`.
    #[inline]
    pub fn lowest(&self, slope: Vec3) -> f64 {
        let [a, b] = self.ends;
        if self.is_node() {
            let term = |slope: f64, a: f64, b: f64| lesser(slope * a, slope * b);
            return term(slope.x, a.x, b.x) + term(slope.y, a.y, b.y) + term(slope.z, a.z, b.z);
        }
        // The bulge magnifies rounding as well.
        let low = lesser(slope.dot(a), slope.dot(b)) - 1e-15 * slope.taxicab_norm();
        lesser(low, low * self.bulge)
    }

    /// What it is sorted by.
    #[inline]
    fn keys(&self) -> [Vec3; 2] {
        match self.is_node() {
            true => [(self.ends[0] + self.ends[1]) * 0.5; 2],
            false => self.ends,
        }
    }
}

/// Where some items lie.
pub struct Group {
    pub range: Range,
    /// Those of their first ends, and of their second.
    keys: [Range; 2],
    pub largest_node: f64,
}

impl Group {
    pub fn of(items: &[Item]) -> Self {
        let (mut range, mut keys, mut largest_node) = (Range::NOTHING, [Range::NOTHING; 2], 0.0);
        for (step, item) in items.iter().enumerate() {
            interrupt::check_at(step);
            range.add(item.range());
            let [first, second] = item.keys();
            keys[0].add(Range([first; 2]));
            keys[1].add(Range([second; 2]));
            largest_node = greater(largest_node, item.node_size());
        }
        Self {
            range,
            keys,
            largest_node,
        }
    }

    /// The end and axis on which the items differ most, and by how much.
    fn widest(&self) -> (usize, usize, f64) {
        let [first, second] = self.keys.map(Range::longest_side);
        match first.0 >= second.0 {
            true => (0, first.1, first.0),
            false => (1, second.1, second.0),
        }
    }

    /// How much the items differ. Long edges that lie side by side differ little.
    pub fn spread(&self) -> f64 {
        self.widest().2
    }

    /// Zero only if the items are all alike, and none is a node.
    pub fn size(&self) -> f64 {
        self.spread().max(self.largest_node)
    }

    /// The unit vector nearest to `point` on an edge that is typical of the group.
    pub fn nearest_to(&self, point: Vec3) -> Vec3 {
        let [from, to] = self.keys.map(Range::middle);
        let way = to - from;
        let share = ((point - from).dot(way) / (way.norm_squared() + 1e-300)).clamp(0.0, 1.0);
        (from + way * share).direction().unwrap_or(Vec3::NORTH)
    }

    /// Parts the group's items at their median.
    pub fn halve<'i, 'a>(&self, items: &'i mut [Item<'a>]) -> [&'i mut [Item<'a>]; 2] {
        let ((end, axis, _), half) = (self.widest(), items.len() / 2);
        let key = |item: &Item| item.keys()[end].to_array()[axis];
        let mut steps = 0;
        items.select_nth_unstable_by(half, |a, b| {
            steps += 1;
            interrupt::check_at(steps);
            key(a).total_cmp(&key(b))
        });
        items.split_at_mut(half).into()
    }
}

/// Moves the items that are `wanted` to the front, and cuts the slice down to them.
#[inline]
pub fn keep<'a>(items: &mut &mut [Item<'a>], mut wanted: impl FnMut(&Item<'a>) -> bool) {
    let mut count = 0;
    for at in 0..items.len() {
        interrupt::check_at(at);
        if wanted(&items[at]) {
            if count < at {
                items.swap(count, at);
            }
            count += 1;
        }
    }
    *items = &mut std::mem::take(items)[..count];
}
