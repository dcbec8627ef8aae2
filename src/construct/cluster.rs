//! DBSCAN: clusters of shapes that have enough neighbours, and of those neighbours.
//!
//! Equal shapes are one member with a weight. Counting a member's neighbours stops at enough, and a
//! cluster takes its members out of the tree as it grows. So dense data costs no more than sparse.
//! Boxes are in metres in space, where a straight line is very nearly as long as the geodesic.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::geometry::Geometry;
use crate::measure::spheroid::{RADII, in_space, metres_apart, range_in_space};
use crate::measure::{self, Range, Reach};
use crate::shape::Shape;
use crate::sphere::{LonLat, Vec3};
use crate::{interrupt, memory};

const MEMBERS_IN_LEAF: usize = 8;
/// Metres. Covers the rounding of boxes and of quick distances.
const MARGIN: f64 = 1e-4;

enum Form {
    Point(Vec3, LonLat),
    Shape(Box<Shape>),
}

impl Form {
    fn is_near(&self, other: &Self, reach: &Reach) -> bool {
        match (self, other) {
            (Self::Point(a, from), Self::Point(b, to)) => {
                match metres_apart(*a, *b) - reach.limit {
                    excess if excess.abs() > MARGIN => excess < 0.0,
                    _ => reach.metric.between(from.ray(), to.ray()) <= reach.limit,
                }
            }
            (Self::Point(_, at), Self::Shape(shape)) | (Self::Shape(shape), Self::Point(_, at)) => {
                measure::within(&Shape::of_point(*at), shape, reach)
            }
            (Self::Shape(a), Self::Shape(b)) => measure::within(a, b, reach),
        }
    }
}

#[derive(Clone, Copy)]
struct Member {
    range: Range,
    number: u32,
    /// How many rows have it, or zero once a cluster has taken it.
    weight: u32,
}

/// The rows to cluster, in order.
#[derive(Default)]
pub struct Rows {
    /// Each row's member.
    rows: Vec<Option<u32>>,
    members: Vec<Member>,
    forms: Vec<Form>,
    /// By a point's coordinates, or by the hash of any other value.
    known: FxHashMap<[u64; 3], u32>,
}

impl Rows {
    /// A row with no shape, or an EMPTY one, is in no cluster.
    pub fn add(&mut self, value: Option<Geometry>) -> Result<()> {
        let Some((value, bounds)) = value.and_then(|value| Some((value, value.bounds()?))) else {
            memory::push(&mut self.rows, None);
            return Ok(());
        };
        let key = match value.as_point() {
            Some(at) => [at.lon.to_bits(), at.lat.to_bits(), 0],
            None => {
                let hash = blake3::hash(value.bytes());
                std::array::from_fn(|i| u64::from_le_bytes(hash.as_bytes().as_chunks().0[i]))
            }
        };
        self.known.try_reserve(1).map_err(|_| memory::exhausted())?;
        let number = *self.known.entry(key).or_insert(self.forms.len() as u32);
        if number as usize == self.forms.len() {
            let (form, range) = match value.as_point().map(|at| (at.unit(), at)) {
                Some((unit, at)) => (Form::Point(unit, at), Range([in_space(unit); 2])),
                None => (
                    Form::Shape(Shape::new(value)?.into()),
                    Range(range_in_space(&bounds)),
                ),
            };
            memory::push(&mut self.forms, form);
            memory::push(
                &mut self.members,
                Member {
                    range,
                    number,
                    weight: 0,
                },
            );
        }
        self.members[number as usize].weight += 1;
        memory::push(&mut self.rows, Some(number));
        Ok(())
    }

    /// Each row's cluster, numbered from 0 in the order of their first core rows. `reach` must be on
    /// the spheroid.
    pub fn clusters(self, reach: &Reach, fewest: usize) -> Vec<Option<u32>> {
        let by_number = memory::collect(self.members.iter().copied());
        let mut tree = Tree::new(self.members, &self.forms, reach);
        let mut is_core = memory::filled(false, by_number.len());
        for center in &tree.members {
            is_core[center.number as usize] =
                tree.count(Part::whole(&tree), center, fewest) >= fewest;
        }
        let (mut clusters, mut count) = (memory::filled(None, by_number.len()), 0);
        let mut taken = Vec::new();
        for seed in (0..by_number.len()).filter(|&seed| is_core[seed]) {
            if clusters[seed].is_some() {
                continue;
            }
            tree.take(Part::whole(&tree), &by_number[seed], &mut taken);
            while let Some(member) = taken.pop() {
                clusters[member] = Some(count);
                if is_core[member] && member != seed {
                    tree.take(Part::whole(&tree), &by_number[member], &mut taken);
                }
            }
            count += 1;
        }
        memory::collect(self.rows.iter().map(|&member| clusters[member? as usize]))
    }
}

/// A node of the tree, and the members under it.
#[derive(Clone, Copy)]
struct Part {
    node: usize,
    start: usize,
    end: usize,
}

impl Part {
    fn whole(tree: &Tree) -> Self {
        let (node, start, end) = (1, 0, tree.members.len());
        Self { node, start, end }
    }

    fn halves(self) -> Option<[Self; 2]> {
        let (node, middle) = (2 * self.node, (self.start + self.end) / 2);
        (self.end - self.start > MEMBERS_IN_LEAF).then_some([
            Self {
                node,
                end: middle,
                ..self
            },
            Self {
                node: node + 1,
                start: middle,
                ..self
            },
        ])
    }
}

/// A k-d tree.
struct Tree<'a> {
    members: Vec<Member>,
    /// Each node's box, and the weight that is left under it.
    nodes: Vec<(Range, u32)>,
    forms: &'a [Form],
    reach: &'a Reach,
    /// Straight lines up to the first are within reach, and those past the second are not.
    chords: [f64; 2],
}

impl<'a> Tree<'a> {
    fn new(members: Vec<Member>, forms: &'a [Form], reach: &'a Reach) -> Self {
        let chord = |metres: f64, radius: f64| 2.0 * radius * libm::sin(metres / (2.0 * radius));
        let leaves = members.len().div_ceil(MEMBERS_IN_LEAF).next_power_of_two();
        let mut tree = Self {
            nodes: memory::filled((Range::NOTHING, 0), 2 * leaves),
            members,
            forms,
            reach,
            chords: [
                chord(reach.limit.min(1.5e7), RADII[0]) - MARGIN,
                chord(reach.limit.min(2.01e7), RADII[1]) + MARGIN,
            ],
        };
        tree.build(Part::whole(&tree));
        tree
    }

    fn build(&mut self, part: Part) {
        let own = &mut self.members[part.start..part.end];
        let (mut middles, (range, weight)) = (Range::NOTHING, &mut self.nodes[part.node]);
        for (step, member) in own.iter().enumerate() {
            interrupt::check_at(step);
            range.add(member.range);
            middles.add(Range([member.range.middle(); 2]));
            *weight += member.weight;
        }
        if let Some(halves) = part.halves() {
            let (_, axis) = middles.longest_side();
            let key = |member: &Member| member.range.middle().to_array()[axis];
            own.select_nth_unstable_by(halves[0].end - part.start, |a, b| {
                interrupt::check();
                key(a).total_cmp(&key(b))
            });
            halves.into_iter().for_each(|half| self.build(half));
        }
    }

    /// Whether all that is in the box is near the member, or none of it, if the boxes tell.
    #[inline]
    fn verdict(&self, center: &Member, range: Range) -> Option<bool> {
        if center.range.gap_squared(range) > self.chords[1] * self.chords[1] {
            return Some(false);
        }
        (center.range.span_to(range) <= self.chords[0]).then_some(true)
    }

    fn are_near(&self, center: &Member, other: &Member) -> bool {
        let form = |member: &Member| &self.forms[member.number as usize];
        center.number == other.number
            || (self.verdict(center, other.range))
                .unwrap_or_else(|| form(center).is_near(form(other), self.reach))
    }

    /// The weight that is near `center`, or any that is `enough`.
    fn count(&self, part: Part, center: &Member, enough: usize) -> usize {
        interrupt::check();
        let (range, weight) = self.nodes[part.node];
        match (self.verdict(center, range), part.halves()) {
            (Some(is_near), _) => usize::from(is_near) * weight as usize,
            (None, Some(mut halves)) => {
                let gap = |half: Part| center.range.gap_squared(self.nodes[half.node].0);
                if gap(halves[1]) < gap(halves[0]) {
                    halves.swap(0, 1);
                }
                match self.count(halves[0], center, enough) {
                    found if found >= enough => found,
                    found => found + self.count(halves[1], center, enough - found),
                }
            }
            (None, None) => (self.members[part.start..part.end].iter()).fold(0, |found, other| {
                let counts = found < enough && self.are_near(center, other);
                found + usize::from(counts) * other.weight as usize
            }),
        }
    }

    /// Moves the members that are near `center` to `taken`, and returns their weight.
    fn take(&mut self, part: Part, center: &Member, taken: &mut Vec<usize>) -> u32 {
        interrupt::check();
        let (range, left) = self.nodes[part.node];
        if left == 0 || self.verdict(center, range) == Some(false) {
            return 0;
        }
        let mut weight = 0;
        if let Some(halves) = part.halves() {
            weight = halves
                .into_iter()
                .map(|half| self.take(half, center, taken))
                .sum();
        } else {
            for at in part.start..part.end {
                if self.members[at].weight > 0 && self.are_near(center, &self.members[at]) {
                    weight += std::mem::take(&mut self.members[at].weight);
                    memory::push(taken, self.members[at].number as usize);
                }
            }
        }
        self.nodes[part.node].1 -= weight;
        weight
    }
}
