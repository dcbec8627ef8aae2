//! The one search for pairs of a place and an edge that are near enough, or far enough, to matter.
//!
//! It holds a group of places and a group of edges. It drops each item that can make no such pair
//! with anything in the other group, then halves the wider group and goes on with each half. A
//! shape enters as nodes, which are opened only once they are large within their group. So little of a
//! large shape is read, and edges that no cell can part are still parted, by where they end.
//!
//! Only pairs that surely miss the limit are left out, so no result depends on the order of search.

use super::distance::Metric;
use super::items::{Content, Group, Item, keep};
use super::pairs::Spot;
use super::sightline::{Sightline, WIDEST};
use super::spheroid::RADII;
use crate::shape::{Node, Shape};
use crate::sphere::{Arc, Box3, EARTH_RADIUS, ROUNDING_MARGIN, Vec3, chord_of_angle};
use crate::{interrupt, memory};

/// Groups that make no more pairs than this are not worth sifting.
const FEW_PAIRS: usize = 2;
/// A bound is tight enough if its slack is this share of the size of the groups.
const FINE: f64 = 0.03;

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

    /// Notes that a place surely has an edge within the limit.
    fn settle(&mut self, _number: usize) {}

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

    /// What lies under the root.
    fn top(self) -> Vec<Item<'a>> {
        let mut items = Vec::new();
        if self.shape().bounds().is_some() {
            self.open(Node::default(), &mut items);
        }
        items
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

    /// The items, with each node of at least that size replaced by what is under it.
    fn opened(self, items: &[Item<'a>], size: f64) -> Vec<Item<'a>> {
        let mut opened = memory::with_capacity(items.len() + 32);
        for item in items {
            interrupt::check();
            match item.content {
                Content::Node(node) if item.node_size() >= size => self.open(node, &mut opened),
                _ => memory::push(&mut opened, *item),
            }
        }
        opened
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
        Self::of_items(goal, &mut source.top(), [source, other]);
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
        search.run([places, &mut sources[1].top()]);
    }

    fn run(&mut self, mut sides: Sides<'_, 'a>) {
        let Some(groups) = self.narrow(&mut sides) else {
            return;
        };
        let side = usize::from(groups[1].size() > groups[0].size());
        // A box is as thick as it is long, and so lets in all that is within √(2 · its size ·
        // distance) to the side. Nodes are opened before that is more than the groups' size.
        let size = groups[side].size();
        let apart = (groups[0].range.middle() - groups[1].range.middle()).norm();
        let is_due = |side: usize| groups[side].largest_node * apart.max(3.0 * size) > size * size;
        if is_due(0) || is_due(1) {
            let mut opened = [0, 1].map(|side| {
                is_due(side).then(|| {
                    self.sources[side].opened(sides[side], groups[side].largest_node / 4.0)
                })
            });
            let ([places, edges], [new_places, new_edges]) = (sides, &mut opened);
            return self.run([
                new_places.as_deref_mut().unwrap_or(places),
                new_edges.as_deref_mut().unwrap_or(edges),
            ]);
        }
        sides.swap(0, side);
        let [own, other] = sides;
        // The half that faces the other group is likelier to tighten the limit.
        let facing = groups[1 - side].nearest_to(Vec3::default()) * Self::SIGN;
        let mut halves = groups[side].halve(own);
        let gap = |half: &[Item]| half[half.len() / 2].range().reach_from(facing);
        if gap(halves[1]) < gap(halves[0]) {
            halves.swap(0, 1);
        }
        for half in halves {
            self.run(if side == 0 {
                [half, other]
            } else {
                [other, half]
            });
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
            } else if left == 0 {
                return None;
            } else if 2 * left > pairs
                || (left <= 16 && sides.iter().any(|items| items[0].is_node()))
            {
                let groups = sides.each_ref().map(|items| Group::of(items));
                if groups.iter().any(|own| own.size() > 0.0) {
                    return Some(groups);
                }
            }
        }
    }

    /// Drops what cannot meet the limit: by the geodesic between the groups where that is tight, or
    /// else by boxes and by a plane between them. `size` is how much the items of a group differ.
    fn sift(&mut self, sides: &mut Sides<'_, 'a>, groups: &[Group; 2], size: f64) -> Option<()> {
        let from = groups[0].nearest_to(Vec3::default());
        let to = groups[1].nearest_to(from * Self::SIGN);
        let chords = [
            groups[0].range.reach_from(from),
            groups[1].range.reach_from(to),
        ];
        let limit = self.goal.limit()?;
        // The sphere's bounds are good enough while the groups are wider than the way between them.
        let (fine, apart) = (FINE * size * EARTH_RADIUS, (to - from).norm());
        // A doubt d lets in all that is within √(2 d · distance) to the side.
        let doubt = fine.min(2.0 * size * size / apart * EARTH_RADIUS);
        if limit.metric == Metric::Spheroid
            && (G::IS_FARTHEST || size < limit.chord)
            && chords[0].max(chords[1]) < WIDEST
            && let Some(line) = Sightline::between([from, to], chords, doubt)
        {
            if G::SETTLES_PLACES {
                self.settle_along(sides, &line, limit);
            }
            let slopes = line.slopes.map(|slope| slope * Self::SIGN);
            self.sift_along(sides, slopes, |limit| match G::IS_FARTHEST {
                true => -line.least_gain_beyond(limit.distance),
                false => line.most_gain_within(limit.distance),
            })?;
            if line.error() < fine && chords[0] + chords[1] < apart && apart < 1.9 {
                return Some(());
            }
        }
        let Limit {
            chord, distance, ..
        } = self.goal.limit()?;
        for side in 0..2 {
            let other = groups[1 - side].range;
            if G::IS_FARTHEST {
                // Chords tell short distances apart, and those from the antipode long ones.
                let least = chord_of_angle(distance / RADII[1]) - ROUNDING_MARGIN;
                keep(&mut sides[side], |item| {
                    item.range().span_to(other) >= least
                });
            }
            let other = if G::IS_FARTHEST {
                other.antipodes()
            } else {
                other
            };
            keep(&mut sides[side], |item| {
                item.range().gap_squared(other) <= chord * chord
            });
        }
        match (to - from * Self::SIGN).direction() {
            Some(across) => {
                self.sift_along(sides, [across * -Self::SIGN, across], |limit| limit.chord)
            }
            None => Some(()),
        }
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

    /// Settles the places that are surely within the limit of the edge that reaches toward them most.
    fn settle_along(
        &mut self,
        [places, edges]: &mut Sides<'_, 'a>,
        line: &Sightline,
        limit: Limit,
    ) {
        if let Some((height, _)) = lowest(edges, line.slopes[1]).filter(|own| !own.1.is_node()) {
            let most = line.least_gain_beyond(limit.distance) - height;
            keep(places, |item| match item.content {
                Content::Place(spot, number) if line.slopes[0].dot(spot.unit) < most => {
                    self.goal.settle(number);
                    false
                }
                _ => true,
            });
        }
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
