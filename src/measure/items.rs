//! What a [pair search](super::search) sorts and sifts: places, edges, and nodes not yet opened.

use super::pairs::Spot;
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

fn each(a: Vec3, b: Vec3, pick: fn(f64, f64) -> f64) -> Vec3 {
    Vec3::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}

/// The coordinate of greatest magnitude, with its axis.
fn longest(vector: Vec3) -> (f64, usize) {
    let sides = vector.to_array();
    let axis = (1..3).fold(0, |best, axis| {
        match sides[axis].abs() > sides[best].abs() {
            true => axis,
            false => best,
        }
    });
    (sides[axis], axis)
}

/// A box with no rounding margin: a parked vehicle's whole track may fit in that of a [`Box3`].
#[derive(Clone, Copy)]
pub struct Range([Vec3; 2]);

impl Range {
    const NOTHING: Self = Self([Vec3::new(9e9, 9e9, 9e9), Vec3::new(-9e9, -9e9, -9e9)]);

    #[inline]
    fn add(&mut self, Self([low, high]): Self) {
        self.0 = [each(self.0[0], low, lesser), each(self.0[1], high, greater)];
    }

    fn middle(self) -> Vec3 {
        (self.0[0] + self.0[1]) * 0.5
    }

    pub fn antipodes(self) -> Self {
        Self([-self.0[1], -self.0[0]])
    }

    #[inline]
    pub fn gap_squared(self, other: Self) -> f64 {
        let gaps = each(self.0[0] - other.0[1], other.0[0] - self.0[1], greater);
        each(gaps, Vec3::default(), greater).norm_squared()
    }

    /// The distance to its farthest corner.
    pub fn reach_from(self, point: Vec3) -> f64 {
        each(point - self.0[0], self.0[1] - point, greater).norm()
    }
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
        let [first, second] = self.keys.map(|Range([low, high])| longest(high - low));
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
