//! The nearest places on the edges of two shapes that do not cross.
//!
//! Two arcs are nearest at an end of one. So each shape's vertices are tried against the other's
//! edges, each place once, and cells that cannot beat the best pair are left out. The least found
//! is within a millimetre of the true one.

use rustc_hash::FxHashSet;

use super::distance::Metric;
use super::spheroid::{self, QUICK_ERROR, RADII};
use crate::shape::{Node, Shape};
use crate::sphere::{Arc, Box3, Circle, LonLat, ROUNDING_MARGIN, Ray, Vec3, angle_of_chord};

/// The distance along an arc has at most one least in so many radians, to within a millimetre.
const LONGEST_PIECE: f64 = 0.05;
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
    let inner = match metric {
        Metric::Spheroid => foot_on_spheroid(arc, from),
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
        if metric
            .estimate(from, spot)
            .is_none_or(|metres| metres - QUICK_ERROR <= limit)
        {
            let distance = metric.measure([from, spot]);
            best = (distance <= limit).then_some((distance, spot)).or(best);
        }
    }
    best
}

/// The nearest of the places within the arc where the geodesic from `from` meets it squarely.
fn foot_on_spheroid(arc: Arc, from: Spot) -> Option<Vec3> {
    let (normal, start) = (arc.normal()?, arc.from.unit());
    let (angle, ahead) = (start.angle_to(arc.to.unit()), normal.cross(start));

    // The slope of half the squared distance, which is nearly linear.
    let probe = |turn: f64| {
        let (sin, cos) = libm::sincos(turn);
        let (unit, tangent) = (start * cos + ahead * sin, ahead * cos - start * sin);
        let (metres, direction) = spheroid::arrival(from.unit, unit);
        (
            metres * direction.dot(spheroid::motion(unit, tangent).normalized()),
            metres,
            unit,
        )
    };
    let pieces = (angle / LONGEST_PIECE).ceil();
    let (mut last, mut best) = ((0.0, probe(0.0).0), None::<(f64, Vec3)>);
    for piece in 1..=pieces as u32 {
        let turn = angle * f64::from(piece) / pieces;
        let mut high = (turn, probe(turn).0);
        let mut low = std::mem::replace(&mut last, high);
        for step in 0..40 {
            if !(low.1 < 0.0 && high.1 >= 0.0) {
                break;
            }
            // Halving now and then keeps the secants from creeping.
            let share = if step % 4 == 3 {
                0.5
            } else {
                low.1 / (low.1 - high.1)
            };
            let turn = low.0 + (high.0 - low.0) * share;
            let (slope, metres, unit) = probe(turn);
            best = best.filter(|best| best.0 < metres).or(Some((metres, unit)));
            if slope.abs() < 1e-7 + 1e-9 * metres {
                break;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = (turn, slope);
        }
    }
    best.map(|(_, unit)| unit)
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
            search.try_vertices([shape, other], Node::default(), &mut FxHashSet::default());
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
        search.try_edges(from, shape, Node::default());
        search.pair.map(|[_, spot]| (search.least, spot))
    }

    fn new(metric: Metric, [enough, limit]: [f64; 2]) -> Self {
        Self {
            metric,
            enough,
            least: limit.next_up(),
            chord: metric.chord_beyond(limit),
            pair: None,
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

    fn try_vertices(
        &mut self,
        [shape, other]: [&Shape; 2],
        node: Node,
        seen: &mut FxHashSet<[u64; 3]>,
    ) {
        if let Some(run) = node.run() {
            for &vertex in run.rays {
                // Among few vertices, trying one twice costs less than remembering them.
                if !self.is_done() && (shape.vertex_count() < 16 || seen.insert(vertex.bits())) {
                    self.try_edges(Spot::at(vertex), other, Node::default());
                }
            }
            return;
        }
        let far = other.bounds().unwrap_or(&Box3::WHOLE);
        for (gap, child, bounds) in
            shape.nearest_children(node, self.chord, |own| own.gap_squared(far))
        {
            if gap > self.chord * self.chord || self.is_done() {
                break;
            }
            if !Circle::around(bounds).is_some_and(|circle| self.is_too_far(circle, other)) {
                self.try_vertices([shape, other], child, seen);
            }
        }
    }

    /// True only if nothing in `circle` is near enough to the edges of `other`.
    fn is_too_far(&self, circle: Circle, other: &Shape) -> bool {
        let reach = self.chord + circle.chord;
        if reach < 2.0 && other.chord_to_edges(circle.center, [reach; 2], &|_| true) >= reach {
            return true;
        }
        self.is_worth_a_geodesic(circle) && {
            let reach = self.least + angle_of_chord(circle.chord) * RADII[1] + 2.0 * MARGIN;
            Self::from_spot(
                Spot {
                    unit: circle.center,
                    vertex: None,
                },
                other,
                self.metric,
                [reach; 2],
            )
            .is_none()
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
                if !self.is_done()
                    && self.may_improve(from, edge.arc)
                    && let Some((distance, spot)) =
                        nearest_on(edge.arc, from, self.metric, limit.min(self.least))
                    && distance < self.least
                {
                    (self.least, self.pair) = (distance, Some([from, spot]));
                    self.chord = self.chord.min(self.metric.chord_beyond(distance));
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
            if !Circle::around(bounds).is_some_and(|circle| self.is_beyond(from, circle)) {
                self.try_edges(from, shape, child);
            }
        }
    }

    fn may_improve(&self, from: Spot, arc: Arc) -> bool {
        arc.may_meet(Circle {
            center: from.unit,
            chord: self.chord.min(2.0),
        }) && {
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
            let metres = spheroid::metres_apart(from.unit, circle.center);
            metres - angle_of_chord(circle.chord) * RADII[1] > self.least + MARGIN
        }
    }
}
