//! The one search for pairs of a place and an edge that are near enough, or far enough, to matter.
//!
//! It holds a group of places and a group of edges. It drops each item that can make no such pair
//! with anything in the other group, then halves the wider group and goes on with each half. A
//! shape enters as one node, which is opened only once it is large within its group. So little of a
//! large shape is read, and edges that no cell can part are still parted, by where they end.
//!
//! Only pairs that surely miss the limit are left out, so no result depends on the order of search.

use super::distance::Metric;
use super::items::{Content, Group, Item, keep};
use super::pairs::Spot;
use super::sightline::{Sightline, WIDEST};
use crate::shape::{Node, Shape};
use crate::sphere::{Arc, Box3, Vec3};
use crate::{interrupt, memory};

/// Groups that make no more pairs than this are not worth sifting.
const FEW_PAIRS: usize = 4;

/// Which pairs still matter.
#[derive(Clone, Copy)]
pub struct Limit {
    pub metric: Metric,
    pub distance: f64,
    /// A pair that matters is at most this far apart on the unit sphere. Where the farthest is
    /// sought, that holds of the edge and the place's antipode.
    pub chord: f64,
}

pub trait Goal {
    /// Whether pairs matter beyond the limit, and not within it.
    const IS_FARTHEST: bool = false;
    /// Whether one edge within the limit is all that a place needs.
    const SETTLES_PLACES: bool = false;

    /// `None` once nothing more is wanted.
    fn limit(&self) -> Option<Limit>;

    fn try_pair(&mut self, place: Spot, number: usize, edge: Arc);

    /// Whether a place needs no more pairs. `hint` is an edge that may show so at a glance.
    fn is_settled(&mut self, _place: Spot, _number: usize, _hint: Option<Arc>) -> bool {
        false
    }
}

/// What the items of one side are taken from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Vertices(&'a Shape),
    Edges(&'a Shape),
}

impl<'a> Source<'a> {
    fn shape(self) -> &'a Shape {
        let (Self::Vertices(shape) | Self::Edges(shape)) = self;
        shape
    }

    fn root(self) -> Option<Item<'a>> {
        Some(Item::node(Node::default(), self.shape().bounds()?))
    }

    fn open(self, node: Node<'a>, items: &mut Vec<Item<'a>>) {
        match (node.run(), self) {
            (None, _) => {
                let children = self.shape().nearest_children(node, 1.0, |_: &Box3| 0.0);
                memory::reserve(items, children.len());
                items.extend(
                    children
                        .iter()
                        .map(|&(_, child, own)| Item::node(child, &own)),
                );
            }
            (Some(run), Self::Vertices(_)) => {
                memory::reserve(items, run.rays.len());
                items.extend(run.rays.iter().map(|&ray| Item::place(Spot::at(ray), 0)));
            }
            (Some(run), Self::Edges(_)) => {
                let mut last = run.rays[0].unit();
                memory::reserve(items, run.rays.len());
                items.extend(run.edges().map(|edge| {
                    let to = edge.arc.to.unit();
                    Item::edge(edge.arc, [std::mem::replace(&mut last, to), to])
                }));
            }
        }
    }

    /// A place or edge under `item` that lies low along `slope`.
    fn dive(self, mut item: Item<'a>, slope: Vec3) -> Option<Item<'a>> {
        let mut children = Vec::new();
        while let Content::Node(node) = item.content {
            children.clear();
            self.open(node, &mut children);
            item = lowest(&children, slope)?.1;
        }
        Some(item)
    }
}

fn lowest<'a>(items: &[Item<'a>], slope: Vec3) -> Option<(f64, Item<'a>)> {
    let mut best = (f64::INFINITY, 0);
    for (at, item) in items.iter().enumerate() {
        interrupt::check_at(at);
        let height = item.lowest(slope);
        if height < best.0 {
            best = (height, at);
        }
    }
    Some((best.0, *items.get(best.1)?))
}

/// The places, and then the edges.
type Sides<'i, 'a> = [&'i mut [Item<'a>]; 2];

fn as_arc(item: Item) -> Option<Arc> {
    match item.content {
        Content::Edge(arc) => Some(arc),
        Content::Place(spot, _) => spot.vertex.map(|vertex| Arc::new(vertex, vertex)),
        Content::Node(_) => None,
    }
}

pub struct Search<'g, 'a, G> {
    goal: &'g mut G,
    sources: [Source<'a>; 2],
    /// The likeliest pair is often the same from step to step.
    last_tried: Option<[Item<'a>; 2]>,
}

impl<'g, 'a, G: Goal> Search<'g, 'a, G> {
    const SIGN: f64 = if G::IS_FARTHEST { -1.0 } else { 1.0 };

    /// Offers the goal the vertices of `shape`, with the edges or vertices of `other`.
    pub fn of_vertices(goal: &'g mut G, shape: &'a Shape, other: Source<'a>) {
        let source = Source::Vertices(shape);
        Self::of_items(goal, source.root().as_mut_slice(), [source, other]);
    }

    /// Offers it these places, with the edges of `other`.
    pub fn of_places(goal: &'g mut G, places: &mut [Item<'a>], other: &'a Shape) {
        Self::of_items(goal, places, [Source::Edges(other); 2]);
    }

    fn of_items(goal: &'g mut G, places: &mut [Item<'a>], sources: [Source<'a>; 2]) {
        let mut search = Self {
            goal,
            sources,
            last_tried: None,
        };
        search.run([places, sources[1].root().as_mut_slice()]);
    }

    fn run(&mut self, mut sides: Sides<'_, 'a>) {
        let Some(groups) = self.narrow(&mut sides) else {
            return;
        };
        let side = usize::from(groups[1].size() > groups[0].size());
        let group = &groups[side];
        sides.swap(0, side);
        let [own, other] = sides;
        let mut go_on = |own: &mut [Item<'a>], search: &mut Self| {
            search.run(if side == 0 {
                [own, other]
            } else {
                [other, own]
            })
        };
        if 2.0 * group.largest_node > group.spread() {
            let mut opened = memory::with_capacity(own.len() + 8);
            for item in own {
                interrupt::check();
                match item.content {
                    Content::Node(node) if 4.0 * item.node_size() >= group.largest_node => {
                        self.sources[side].open(node, &mut opened)
                    }
                    _ => memory::push(&mut opened, *item),
                }
            }
            go_on(&mut opened, self);
        } else {
            // The half that faces the other group is likelier to tighten the limit.
            let facing = groups[1 - side].nearest_to(Vec3::default()) * Self::SIGN;
            let mut halves = group.halve(own);
            let gap = |half: &[Item]| half[half.len() / 2].range().reach_from(facing);
            if gap(halves[1]) < gap(halves[0]) {
                halves.swap(0, 1);
            }
            halves.into_iter().for_each(|half| go_on(half, self));
        }
    }

    /// Sifts for as long as that pays. `None` if nothing is left to do.
    fn narrow(&mut self, sides: &mut Sides<'_, 'a>) -> Option<[Group; 2]> {
        loop {
            interrupt::check();
            self.goal.limit()?;
            self.drop_settled(&mut sides[0], None);
            let pairs = sides[0].len() * sides[1].len();
            if pairs == 0 {
                return None;
            }
            let has_nodes = || sides.iter().any(|items| items.iter().any(Item::is_node));
            if pairs <= FEW_PAIRS && !has_nodes() {
                return self.try_all(sides);
            }
            let groups = sides.each_ref().map(|items| Group::of(items));
            let size = groups[0].size().max(groups[1].size());
            for side in (0..2).filter(|&side| groups[side].size() == 0.0) {
                drop_copies(&mut sides[side]);
            }
            if size == 0.0 {
                return self.try_all(sides);
            }
            self.sift(sides, &groups, size)?;
            let left = sides[0].len() * sides[1].len();
            if left == pairs {
                return Some(groups);
            } else if 2 * left > pairs {
                let groups = sides.each_ref().map(|items| Group::of(items));
                if groups.iter().any(|own| own.size() > 0.0) {
                    return Some(groups);
                }
            }
        }
    }

    /// Drops what cannot meet the limit: by boxes, by a plane between the groups, and then by the
    /// geodesic between them. `size` is how much the items of a group differ.
    fn sift(&mut self, sides: &mut Sides<'_, 'a>, groups: &[Group; 2], size: f64) -> Option<()> {
        let chord = self.goal.limit()?.chord;
        for side in 0..2 {
            let other = groups[1 - side].range;
            let other = if G::IS_FARTHEST {
                other.antipodes()
            } else {
                other
            };
            keep(&mut sides[side], |item| {
                item.range().gap_squared(other) <= chord * chord
            });
        }
        let from = groups[0].nearest_to(Vec3::default());
        let to = groups[1].nearest_to(from * Self::SIGN);
        if let Some(across) = (to - from * Self::SIGN).direction() {
            self.sift_along(sides, [across * -Self::SIGN, across], |limit| limit.chord)?;
        }
        // The sphere's bounds are good enough while the groups are wider than the way between them.
        let limit = self.goal.limit()?;
        let chords = [
            groups[0].range.reach_from(from),
            groups[1].range.reach_from(to),
        ];
        if limit.metric == Metric::Spheroid
            && limit.distance.is_finite()
            && (G::IS_FARTHEST || size < limit.chord)
            && chords[0].max(chords[1]) < WIDEST
            && sides.iter().all(|items| !items.is_empty())
            && let Some(line) = Sightline::between([from, to], chords)
        {
            let slopes = line.slopes.map(|slope| slope * Self::SIGN);
            self.sift_along(sides, slopes, |limit| match G::IS_FARTHEST {
                true => -line.least_gain_beyond(limit.distance),
                false => line.most_gain_within(limit.distance),
            })?;
        }
        Some(())
    }

    /// Keeps the items that can make a pair whose heights along `slopes` add up to at most
    /// `allowance`. The lowest pair is tried first, since it may lower that.
    fn sift_along(
        &mut self,
        sides: &mut Sides<'_, 'a>,
        slopes: [Vec3; 2],
        allowance: impl Fn(Limit) -> f64,
    ) -> Option<()> {
        let lows = [lowest(sides[0], slopes[0])?, lowest(sides[1], slopes[1])?];
        let limit = self.goal.limit()?;
        if lows[0].0 + lows[1].0 > allowance(limit) {
            return None;
        }
        let mut leaders = lows.map(|(_, item)| Some(item));
        let has_no_limit = limit.distance == if G::IS_FARTHEST { 0.0 } else { f64::INFINITY };
        if has_no_limit && self.last_tried.is_none() {
            leaders = [0, 1].map(|side| self.sources[side].dive(lows[side].1, slopes[side]));
        }
        if let [Some(place), Some(edge)] = leaders {
            self.try_pair([place, edge]);
            self.drop_settled(&mut sides[0], as_arc(edge));
        }
        let allowance = allowance(self.goal.limit()?);
        for side in 0..2 {
            let most = allowance - lows[1 - side].0;
            keep(&mut sides[side], |item| item.lowest(slopes[side]) <= most);
        }
        Some(())
    }

    fn drop_settled(&mut self, places: &mut &mut [Item<'a>], hint: Option<Arc>) {
        if G::SETTLES_PLACES {
            keep(places, |item| match item.content {
                Content::Place(spot, number) => !self.goal.is_settled(spot, number, hint),
                _ => true,
            });
        }
    }

    fn try_all<T>(&mut self, [places, edges]: &Sides<'_, 'a>) -> Option<T> {
        for &place in places.iter() {
            for &edge in edges.iter() {
                self.goal.limit()?;
                self.try_pair([place, edge]);
            }
        }
        None
    }

    fn try_pair(&mut self, pair: [Item<'a>; 2]) {
        let is_repeat = |last: [Item; 2]| (0..2).all(|side| last[side].is_copy_of(&pair[side]));
        if let (Content::Place(spot, number), Some(edge)) = (pair[0].content, as_arc(pair[1]))
            && !self.last_tried.replace(pair).is_some_and(is_repeat)
        {
            interrupt::check();
            self.goal.try_pair(spot, number, edge);
        }
    }
}

/// For items of which very few differ.
fn drop_copies(items: &mut &mut [Item]) {
    let mut at = 0;
    while let Some(&model) = items.get(at) {
        let mut is_first = true;
        keep(items, |item| {
            !item.is_copy_of(&model) || std::mem::take(&mut is_first)
        });
        at += 1;
    }
}
