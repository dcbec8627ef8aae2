//! The nearest places on the edges of two shapes that do not cross.
//!
//! Two arcs are nearest at an end of one. So each shape's vertices are tried against the other's
//! edges, but for those that cannot beat the best pair. The least found is within a millimetre of
//! the true one.

use super::distance::Metric;
use super::items::Item;
use super::search::{Goal, Limit, Search, Source};
use super::spheroid::{self, QUICK_ERROR, RADII};
use crate::shape::{Node, Shape};
use crate::sphere::{Arc, Circle, LonLat, ROUNDING_MARGIN, Ray, Vec3, angle_of_chord};

/// The distance along an arc has at most one least in so many radians, to within a millimetre.
pub(super) const LONGEST_PIECE: f64 = 0.05;
/// Metres. Covers the errors of geodesics, and of the search along an arc.
const MARGIN: f64 = 1e-4;

/// A place on an edge.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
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

    pub fn degrees(self) -> LonLat {
        // What is left of a zero by rounding would be printed in full.
        let tidy = |value: f64| if value.abs() < 1e-16 { 0.0 } else { value };
        self.vertex.map_or_else(
            || LonLat::of(Vec3::from(self.unit.to_array().map(tidy))),
            Ray::degrees,
        )
    }
}

/// The place of `arc` that is nearest to `from`, and how far it is. `None` if that is past `limit`.
pub fn nearest_on(arc: Arc, from: Spot, metric: Metric, limit: f64) -> Option<(f64, Spot)> {
    nearest_but(None, arc, from, metric, limit)
}

/// The same, leaving out an end that is `known` to be no nearer than the limit.
fn nearest_but(
    known: Option<Ray>,
    arc: Arc,
    from: Spot,
    metric: Metric,
    limit: f64,
) -> Option<(f64, Spot)> {
    let inner = match metric {
        Metric::Spheroid => turning_point(arc, from, Extreme::Nearest),
        _ => arc.foot(from.unit),
    };
    // Of places that are equally near, the last wins.
    let ends = [(!arc.is_point()).then_some(arc.to), Some(arc.from)];
    let inner = inner.map(|unit| Spot { unit, vertex: None });
    let mut best: Option<(f64, Spot)> = None;
    for spot in inner
        .into_iter()
        .chain(ends.into_iter().flatten().map(Spot::at))
    {
        let limit = best.map_or(limit, |best| best.0);
        if (known.is_none() || spot.vertex != known) && metric.at_least(from, spot) <= limit {
            let distance = metric.measure([from, spot]);
            best = (distance <= limit).then_some((distance, spot)).or(best);
        }
    }
    best
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extreme {
    Nearest,
    Farthest,
}

/// The nearest or farthest of the places within the arc where the distance from `from` on the
/// spheroid turns. It does so smoothly, or with a kink near the antipode.
pub(super) fn turning_point(arc: Arc, from: Spot, extreme: Extreme) -> Option<Vec3> {
    let (normal, start, end) = (arc.normal()?, arc.from.unit(), arc.to.unit());
    let (angle, ahead) = (start.angle_to(end), normal.cross(start));
    if angle <= LONGEST_PIECE && is_plainly_monotonic([start, end], normal, from.unit) {
        return None;
    }
    let (sign, steps) = match extreme {
        Extreme::Nearest => (1.0, 40),
        Extreme::Farthest => (-1.0, 80),
    };

    // The slope of half the squared distance, which is nearly linear.
    let probe = |turn: f64| {
        let (sin, cos) = libm::sincos(turn);
        let (unit, tangent) = (start * cos + ahead * sin, ahead * cos - start * sin);
        let (metres, [_, direction]) = spheroid::headings(from.unit, unit);
        (
            sign * metres * direction.dot(spheroid::motion(unit, tangent).normalized()),
            sign * metres,
            unit,
        )
    };
    lowest_turn(angle, (angle / LONGEST_PIECE).ceil(), steps, probe)
}

/// Of the places from 0 to `end` where a distance stops falling, what `probe` gives at the lowest.
/// It also gives the distance times its slope, and the distance. Each piece has at most one turn.
pub(super) fn lowest_turn<T: Copy>(
    end: f64,
    pieces: f64,
    steps: u32,
    probe: impl Fn(f64) -> (f64, f64, T),
) -> Option<T> {
    let (mut last, mut best) = ((0.0, probe(0.0).0), None::<(f64, T)>);
    for piece in 1..=pieces as u32 {
        let at = end * f64::from(piece) / pieces;
        let mut high = (at, probe(at).0);
        let mut low = std::mem::replace(&mut last, high);
        for step in 0..steps {
            if !(low.1 < 0.0 && high.1 >= 0.0) {
                break;
            }
            // Halving now and then keeps the secants from creeping.
            let share = if step % 4 == 3 {
                0.5
            } else {
                low.1 / (low.1 - high.1)
            };
            let at = low.0 + (high.0 - low.0) * share;
            let (slope, metres, found) = probe(at);
            best = best
                .filter(|best| best.0 < metres)
                .or(Some((metres, found)));
            if slope.abs() < 1e-7 + 1e-9 * metres.abs() {
                break;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = (at, slope);
        }
    }
    best.map(|(_, found)| found)
}

/// Whether the distance rises at both ends of an arc, or falls at both, going by the chords from
/// `from`. Within a radian, their bearings are close to those of the geodesics.
fn is_plainly_monotonic(ends: [Vec3; 2], normal: Vec3, from: Vec3) -> bool {
    let origin = spheroid::in_space(from);
    let [first, second] = ends.map(|end| {
        let squared = (end - from).norm_squared();
        let slope =
            (spheroid::in_space(end) - origin).dot(spheroid::motion(end, normal.cross(end)));
        let doubt = (2e-3 * squared * squared.sqrt() + 1e-12) * RADII[1] * RADII[1];
        i8::from(squared < 1.0) * (i8::from(slope > doubt) - i8::from(slope < -doubt))
    });
    first * second > 0
}

/// A search for the nearest pair of spots.
pub struct NearestPair {
    metric: Metric,
    /// It may stop at any distance up to this.
    enough: f64,
    least: f64,
    /// No pair that is farther apart in a straight line on the unit sphere can be as near.
    chord: f64,
    pair: Option<[Spot; 2]>,
    /// The best pair so far, if both are vertices.
    vertices: Option<[Ray; 2]>,
}

impl NearestPair {
    /// The least distance and its pair if that is within `limit`, or just some pair within `enough`.
    pub fn find(
        shapes: [&Shape; 2],
        metric: Metric,
        [enough, limit]: [f64; 2],
    ) -> Option<(f64, [Spot; 2])> {
        let mut search = Self::new(metric, [enough, limit]);
        let small = usize::from(shapes[1].vertex_count() < shapes[0].vertex_count());
        let mut best = None;
        for own in [small, 1 - small] {
            let (shape, other) = (shapes[own], shapes[1 - own]);
            match shape.first_vertex().filter(|_| shape.vertex_count() == 1) {
                Some(point) => search.try_edges(Spot::at(point), other, Node::default()),
                None => Search::of_vertices(&mut search, shape, Source::Edges(other)),
            }
            let is_done = search.is_done();
            if let Some(mut pair) = search.pair.take() {
                pair.rotate_left(own);
                best = Some((search.least, pair));
            }
            // Single points have no edges to try the other's vertices against.
            if is_done || shape.dimension() == 0 {
                break;
            }
        }
        best
    }

    /// The same from one spot to the edges of a shape.
    pub fn from_spot(
        from: Spot,
        shape: &Shape,
        metric: Metric,
        limits: [f64; 2],
    ) -> Option<(f64, Spot)> {
        let mut search = Self::new(metric, limits);
        Search::of_places(&mut search, &mut [Item::place(from, 0)], shape);
        search.pair.map(|[_, spot]| (search.least, spot))
    }

    fn new(metric: Metric, [enough, limit]: [f64; 2]) -> Self {
        Self {
            metric,
            enough,
            least: limit.next_up(),
            chord: metric.chord_beyond(limit),
            pair: None,
            vertices: None,
        }
    }

    fn is_done(&self) -> bool {
        self.pair.is_some() && self.least <= self.enough
    }

    /// Whether it pays to ask the spheroid about a circle that the sphere's bounds cannot rule out.
    fn is_worth_a_geodesic(&self, circle: Circle) -> bool {
        self.metric == Metric::Spheroid
            && self.least.is_finite()
            && circle.chord < 0.02 * self.chord
    }

    fn try_edge(&mut self, from: Spot, arc: Arc, limit: f64) {
        // Two nearest vertices come up once for each edge that they end.
        let partner = |own: usize| self.vertices.filter(|both| Some(both[own]) == from.vertex);
        let known = partner(0)
            .map(|both| both[1])
            .or(partner(1).map(|both| both[0]));
        if let Some((distance, spot)) =
            nearest_but(known, arc, from, self.metric, limit.min(self.least))
            && distance < self.least
        {
            (self.least, self.pair) = (distance, Some([from, spot]));
            self.vertices = from.vertex.zip(spot.vertex).map(Into::into);
            self.chord = self.chord.min(self.metric.chord_beyond(distance));
        }
    }

    fn try_edges(&mut self, from: Spot, shape: &Shape, node: Node) {
        if let Some(run) = node.run() {
            // The nearest vertex, roughly measured, spares the others their geodesics.
            let apart = |vertex: &Ray| (vertex.unit() - from.unit).norm_squared();
            let nearest = run
                .rays
                .iter()
                .map(|vertex| (apart(vertex), vertex))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let rough =
                nearest.and_then(|(_, &vertex)| self.metric.estimate(from, Spot::at(vertex)));
            let limit = rough.map_or(f64::INFINITY, |metres| metres + QUICK_ERROR);
            self.chord = self.chord.min(self.metric.chord_beyond(limit));
            for edge in run.edges() {
                if !self.is_done() && self.may_improve(from, edge.arc) {
                    self.try_edge(from, edge.arc, limit);
                }
            }
            return;
        }
        for (gap, child, bounds) in
            shape.nearest_children(node, self.chord, |own| own.gap_squared_to(from.unit))
        {
            if gap > self.chord * self.chord || self.is_done() {
                break;
            }
            if !Circle::around(&bounds).is_some_and(|circle| self.is_beyond(from, circle)) {
                self.try_edges(from, shape, child);
            }
        }
    }

    fn may_reach(&self, from: Spot, arc: Arc) -> bool {
        arc.may_meet(Circle {
            center: from.unit,
            chord: self.chord.min(2.0),
        })
    }

    fn may_improve(&self, from: Spot, arc: Arc) -> bool {
        self.may_reach(from, arc) && {
            let ends = [arc.from.unit(), arc.to.unit()];
            let around = |center: Vec3| Circle {
                center,
                chord: (center - ends[0]).norm() + ROUNDING_MARGIN,
            };
            !(ends[0] + ends[1])
                .direction()
                .is_some_and(|center| self.is_beyond(from, around(center)))
        }
    }

    /// True only if all of `circle` is too far from `from`, by the triangle inequality.
    fn is_beyond(&self, from: Spot, circle: Circle) -> bool {
        self.is_worth_a_geodesic(circle) && {
            let needed = self.least + MARGIN + angle_of_chord(circle.chord) * RADII[1];
            let least = spheroid::metres_at_least(from.unit, circle.center);
            // Only a close call is worth the geodesic itself.
            let doubt = 2e-3 * least * self.chord * self.chord;
            least > needed
                || (least + doubt > needed
                    && spheroid::metres_apart(from.unit, circle.center) > needed)
        }
    }
}

impl Goal for NearestPair {
    fn limit(&self) -> Option<Limit> {
        (!self.is_done()).then_some(Limit {
            metric: self.metric,
            distance: self.least,
            chord: self.chord,
        })
    }

    fn try_pair(&mut self, place: Spot, _: usize, edge: Arc) {
        if self.may_reach(place, edge) {
            self.try_edge(place, edge, f64::INFINITY);
        }
    }
}
