//! The Hausdorff distance, in metres on the spheroid.
//!
//! Most places need only one edge that is nearer than the greatest distance so far. They are taken
//! in random order, in rounds that grow eightfold. So a round leaves about eight places without
//! such an edge, and only those are measured.

use rustc_hash::FxHashSet;

use super::distance::Metric;
use super::items::Item;
use super::pairs::{NearestPair, Spot, nearest_on};
use super::search::{Goal, Limit, Search};
use super::spheroid::RADII;
use crate::relate::edges_without_twin;
use crate::shape::Shape;
use crate::sphere::{Arc, Circle, ROUNDING_MARGIN, chord_of_angle};
use crate::{interrupt, memory};

/// Metres. Any less is rounding, and counts as none.
const NEGLIGIBLE: f64 = 1e-8;
/// How many places are held at once. Cutting edges into pieces can make billions.
const BATCH: usize = 1 << 18;

/// Finds the places that have an edge within a distance.
struct Cover {
    limit: Limit,
    /// Any shorter chord is within the distance.
    surely_within: f64,
    is_covered: Vec<bool>,
}

impl Cover {
    fn new(distance: f64, places: usize) -> Self {
        let metric = Metric::Spheroid;
        Self {
            limit: Limit {
                metric,
                distance,
                chord: metric.chord_beyond(distance),
            },
            surely_within: chord_of_angle(distance / RADII[1]) - 4.0 * ROUNDING_MARGIN,
            is_covered: memory::filled(false, places),
        }
    }
}

fn passes_within(edge: Arc, place: Spot, chord: f64) -> bool {
    let center = place.unit;
    chord > 0.0 && edge.may_meet(Circle { center, chord })
}

impl Goal for Cover {
    const SETTLES_PLACES: bool = true;

    fn limit(&self) -> Option<Limit> {
        Some(self.limit)
    }

    fn try_pair(&mut self, place: Spot, number: usize, edge: Arc) {
        self.is_covered[number] = self.is_settled(place, number, Some(edge))
            || (passes_within(edge, place, self.limit.chord.min(2.0))
                && nearest_on(edge, place, self.limit.metric, self.limit.distance).is_some());
    }

    fn settle(&mut self, number: usize) {
        self.is_covered[number] = true;
    }

    fn is_settled(&mut self, place: Spot, number: usize, hint: Option<Arc>) -> bool {
        let is_covered = &mut self.is_covered[number];
        *is_covered =
            *is_covered || hint.is_some_and(|edge| passes_within(edge, place, self.surely_within));
        *is_covered
    }
}

/// How far a vertex of either shape can be from the other's edges and points. With `pieces`, each
/// edge has vertices that cut it into so many. `None` if either is EMPTY.
pub fn hausdorff_distance([a, b]: [&Shape; 2], pieces: Option<u32>) -> Option<f64> {
    a.bounds().and(b.bounds())?;
    let mut greatest = NEGLIGIBLE;
    for (own, other) in [(a, b), (b, a)] {
        let mut places = places_of(own, other, pieces.unwrap_or(1)).peekable();
        while places.peek().is_some() {
            let mut batch = memory::collect(places.by_ref().take(BATCH));
            shuffle(&mut batch);
            let (mut rest, mut count) = (&batch[..], 1);
            while !rest.is_empty() {
                let round = rest.split_off(..count.min(rest.len()))?;
                greatest = farthest_of(round, other, greatest)?;
                count *= 8;
            }
        }
    }
    Some(if greatest > NEGLIGIBLE { greatest } else { 0.0 })
}

/// The greatest distance from a place to the shape, or `greatest` if that is more.
fn farthest_of(places: &[Spot], shape: &Shape, mut greatest: f64) -> Option<f64> {
    let mut cover = Cover::new(greatest, places.len());
    if places.len() > 8 {
        let items = (0..)
            .zip(places)
            .map(|(number, &spot)| Item::place(spot, number));
        Search::of_places(&mut cover, &mut memory::collect(items), shape);
    }
    for (&place, _) in places.iter().zip(cover.is_covered).filter(|own| !own.1) {
        interrupt::check();
        let limits = [greatest, f64::INFINITY];
        greatest = greatest.max(NearestPair::from_spot(place, shape, Metric::Spheroid, limits)?.0);
    }
    Some(greatest)
}

/// The vertices of `shape` and the cuts in its edges, once each, but for those that `other` has too.
fn places_of<'a>(shape: &'a Shape, other: &'a Shape, pieces: u32) -> impl Iterator<Item = Spot> {
    let (rays, mut vertices) = (shape.outline().rays(), FxHashSet::default());
    // Beside a few places, a large shape is not worth reading.
    if other.vertex_count() < 16 * rays.len() {
        for ray in other.outline().rays() {
            is_new(&mut vertices, ray.bits());
        }
    }
    let edges = (pieces > 1).then(|| edges_without_twin(shape, other));
    let cuts = edges.into_iter().flatten().map(|edge| edge.arc);
    let cuts = cuts.flat_map(move |arc| {
        let (start, normal) = (arc.from.unit(), arc.normal());
        let angle = start.angle_to(arc.to.unit());
        (1..pieces).map_while(move |step| {
            interrupt::check();
            let (sin, cos) = libm::sincos(angle * f64::from(step) / f64::from(pieces));
            Some(Spot {
                unit: start * cos + normal?.cross(start) * sin,
                vertex: None,
            })
        })
    });
    let rays = rays
        .iter()
        .filter(move |ray| is_new(&mut vertices, ray.bits()));
    rays.map(|&ray| Spot::at(ray)).chain(cuts)
}

fn is_new(seen: &mut FxHashSet<[u64; 3]>, key: [u64; 3]) -> bool {
    interrupt::check();
    if seen.try_reserve(1).is_err() {
        interrupt::fail(memory::exhausted());
    }
    seen.insert(key)
}

/// Always the same way, by a linear congruential generator.
fn shuffle(places: &mut [Spot]) {
    let mut state = 1_u64;
    for at in 1..places.len() {
        interrupt::check_at(at);
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        places.swap(at, (((state >> 32) * (at as u64 + 1)) >> 32) as usize);
    }
}
