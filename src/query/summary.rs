//! Where a column's rows lie, in a few thousand clusters, and row estimates from that.

use std::f64::consts::PI;

use super::condition::{Condition, Row};
use crate::interrupt;
use crate::prune::Verdict;
use crate::prune::Window;
use crate::relate::{Location, Relation};
use crate::sphere::{Box3, Circle, Extent, Ray, Vec3};

/// A cluster holds at most this share of the sample, unless its rows are all in one place.
const LEAST_CLUSTERS: usize = 2500;
/// Clusters are searched in blocks of this many neighbours.
const BLOCK: usize = 32;
/// About how many points an estimate locates in the window.
const PROBES: usize = 128;
const MAX_PROBES_IN_CLUSTER: usize = 16;
/// For a window so small beside a cluster that it can hold few rows anyway.
const LEAST_PROBES: usize = 3;
/// How many clusters of one side a join estimate tries against the other.
const JOIN_PROBES: usize = 64;

/// About 300 km.
const LARGE_ROW: f64 = 0.05;

/// Rows taken to be spread evenly over a disc. Lengths are chords.
#[derive(Clone, Copy, Debug)]
struct Cluster {
    disc: Circle,
    row_radius: f64,
    /// Of all rows, NULL and EMPTY among them.
    share: f64,
}

pub struct Summary {
    clusters: Vec<Cluster>,
    /// For each block, a box around its discs grown by their rows.
    blocks: Vec<Box3>,
}

impl Summary {
    /// From the boxes among `sampled` rows.
    pub fn of_sample(boxes: &[Box3], sampled: usize) -> Self {
        let mut rows: Vec<Circle> = boxes.iter().map(circle_of).collect();
        let mut clusters = Vec::new();
        let capacity = rows.len().div_ceil(LEAST_CLUSTERS);
        gather(&mut rows, capacity, 1.0 / sampled as f64, &mut clusters);
        Self::new(clusters)
    }

    fn new(clusters: Vec<Cluster>) -> Self {
        let around = |block: &[Cluster]| {
            let grown = block.iter().map(|c| c.disc.bounds().grown(c.row_radius));
            grown.fold(Box3::NOTHING, |all, one| all.union(&one))
        };
        let blocks = clusters.chunks(BLOCK).map(around).collect();
        Self { clusters, blocks }
    }

    /// Six numbers a cluster: the centre, the disc's radius, the rows' radius and their share.
    pub fn to_numbers(&self) -> Vec<f32> {
        let numbers = self.clusters.iter().flat_map(|cluster| {
            let Circle { center, chord } = cluster.disc;
            [
                center.x,
                center.y,
                center.z,
                chord,
                cluster.row_radius,
                cluster.share,
            ]
        });
        numbers.map(|number| number as f32).collect()
    }

    pub fn from_numbers(numbers: &[f32]) -> Self {
        let clusters = numbers.as_chunks::<6>().0.iter().filter_map(|six| {
            let [x, y, z, chord, row_radius, share] = six.map(f64::from);
            let center = Vec3::new(x, y, z).direction()?;
            let disc = Circle { center, chord };
            six.iter()
                .all(|number| number.abs() <= 4.0)
                .then_some(Cluster {
                    disc,
                    row_radius,
                    share,
                })
        });
        Self::new(clusters.collect())
    }

    /// The clusters whose rows may come within `circle`: all, or one in every `stride`.
    fn near(&self, circle: Circle, stride: usize) -> impl Iterator<Item = &Cluster> {
        let meets = move |c: &&Cluster| {
            (c.disc.center - circle.center).norm_squared()
                <= (c.disc.chord + c.row_radius + circle.chord).powi(2)
        };
        self.blocks_near(circle)
            .flat_map(move |clusters| clusters.iter().step_by(stride))
            .filter(meets)
    }

    fn blocks_near(&self, circle: Circle) -> impl Iterator<Item = &[Cluster]> {
        let (bounds, blocks) = (
            circle.bounds(),
            self.blocks.iter().zip(self.clusters.chunks(BLOCK)),
        );
        blocks
            .filter(move |(block, _)| block.overlaps(&bounds))
            .map(|(_, clusters)| clusters)
    }

    /// The share of rows that meet `condition`, which has the window first.
    pub fn share_matching(&self, condition: &Condition, window: &Window) -> f64 {
        let Some(bounds) = window.shape().bounds() else {
            return 0.0;
        };
        if !condition.needs_nearness() {
            let meeting = self.share_matching(&Condition::Relation(Relation::Intersects), window);
            return self
                .clusters
                .iter()
                .map(|cluster| cluster.share)
                .sum::<f64>()
                - meeting;
        }
        let reach = reach_chord(condition);
        let whole = circle_of(bounds);
        let grown = |by: f64| Circle {
            chord: (whole.chord + by).min(2.0),
            ..whole
        };
        let near: Vec<_> = self.near(grown(reach), 1).collect();
        let stride = near.len().div_ceil(PROBES).max(1);
        let probes = (PROBES / near.len().max(1)).clamp(1, MAX_PROBES_IN_CLUSTER);
        let matches = Matcher::new(condition, window, whole.chord);
        let shares = near
            .iter()
            .step_by(stride)
            .enumerate()
            .map(|(turn, cluster)| {
                // Probing the smaller disc measures the overlap best.
                let mut discs = [cluster.disc, grown(reach + cluster.row_radius)];
                discs.sort_by(|a, b| a.chord.total_cmp(&b.chord));
                let is_hit = |probe: &Vec3| {
                    (*probe - discs[1].center).norm() <= discs[1].chord
                        && matches.at(*probe, cluster.row_radius)
                };
                let covered = (discs[0].chord / cluster.disc.chord).powi(2);
                let probes = probes.min(LEAST_PROBES + (covered * PROBES as f64) as usize);
                let hits = spiral(discs[0], probes, turn).filter(is_hit).count();
                cluster.share * covered * hits as f64 / probes as f64
            });
        shares.sum::<f64>() * stride as f64
    }

    /// The share of all pairs of rows that meet `condition`.
    pub fn share_of_pairs(&self, other: &Self, condition: &Condition) -> f64 {
        if self.clusters.len() > other.clusters.len() {
            return other.share_of_pairs(self, condition);
        }
        let reach = reach_chord(condition);
        let stride = self.clusters.len().div_ceil(JOIN_PROBES).max(1);
        let shares = self.clusters.iter().step_by(stride).map(|own| {
            let chord = 2.0 * (reach + own.row_radius + own.disc.chord);
            let circle = Circle { chord, ..own.disc };
            // Rows as large as countries are near most clusters, and a sample of those will do.
            let stride = (other.blocks_near(circle).count() / 4)
                .clamp(1, BLOCK / 2)
                .next_power_of_two();
            let stride = if own.row_radius + reach > LARGE_ROW {
                stride
            } else {
                1
            };
            let near = other.near(circle, stride);
            own.share
                * stride as f64
                * near
                    .map(|theirs| theirs.share * chance_of_meeting(own, theirs, reach))
                    .sum::<f64>()
        });
        let meeting = (shares.sum::<f64>() * stride as f64).min(1.0);
        if condition.needs_nearness() {
            meeting
        } else {
            1.0 - meeting
        }
    }
}

fn reach_chord(condition: &Condition) -> f64 {
    condition.reach().map_or(0.0, |reach| reach.chords()[1])
}

/// A shape fills about half of the circle around its box, unless that circle is the globe.
fn filled_radius_squared(chord: f64) -> f64 {
    chord * chord * (0.5 + chord * chord / 8.0)
}

fn circle_of(bounds: &Box3) -> Circle {
    Circle::around(bounds).unwrap_or_else(|| Circle {
        center: bounds.middle().direction().unwrap_or(Vec3::NORTH),
        chord: 2.0,
    })
}

/// Halves the rows' extent until few are left, so that a cluster seldom spans empty ground.
fn gather(rows: &mut [Circle], capacity: usize, row_share: f64, clusters: &mut Vec<Cluster>) {
    interrupt::check();
    let Some(first) = rows.first() else {
        return;
    };
    let mut extent = Extent::default();
    rows.iter().for_each(|row| extent.add(row.center));
    if rows.len() > capacity && extent.diagonal_squared() > 1e-12 {
        let bounds = extent.bounds();
        let sides = (bounds.high() - bounds.low()).to_array();
        let axis = (0..3).fold(0, |best, axis| {
            if sides[axis] > sides[best] {
                axis
            } else {
                best
            }
        });
        let middle = bounds.middle().to_array()[axis];
        let mut lower = 0;
        for row in 0..rows.len() {
            if rows[row].center.to_array()[axis] < middle {
                rows.swap(row, lower);
                lower += 1;
            }
        }
        let (below, above) = rows.split_at_mut(lower);
        gather(below, capacity, row_share, clusters);
        return gather(above, capacity, row_share, clusters);
    }
    let sum = rows
        .iter()
        .fold(Vec3::default(), |sum, row| sum + row.center);
    let center = sum.direction().unwrap_or(first.center);
    let root_mean = |square: &dyn Fn(&Circle) -> f64| {
        (rows.iter().map(square).sum::<f64>() / rows.len() as f64).sqrt()
    };
    // An even disc's mean squared distance from its centre is half its radius squared.
    let chord = root_mean(&|row| 2.0 * (row.center - center).norm_squared()).clamp(1e-7, 2.0);
    clusters.push(Cluster {
        disc: Circle { center, chord },
        row_radius: root_mean(&|row| filled_radius_squared(row.chord)),
        share: rows.len() as f64 * row_share,
    });
}

/// `count` points spread evenly over a disc, in a pattern that differs with each `turn`.
fn spiral(disc: Circle, count: usize, turn: usize) -> impl Iterator<Item = Vec3> {
    let golden = (5.0_f64.sqrt() - 1.0) / 2.0;
    let east = Vec3::NORTH
        .cross(disc.center)
        .direction()
        .unwrap_or(Vec3::AXIS_POINTS[0]);
    let north = disc.center.cross(east);
    let offset = (0.5 + turn as f64 * std::f64::consts::SQRT_2).fract();
    (0..count).map(move |step| {
        let drop = disc.chord * disc.chord / 2.0 * (step as f64 + offset) / count as f64;
        let (sin, cos) = libm::sincos(2.0 * PI * golden * (step + turn) as f64);
        disc.center * (1.0 - drop)
            + (east * cos + north * sin) * (drop * (2.0 - drop)).max(0.0).sqrt()
    })
}

/// With each disc taken as a bell curve, and the range at which rows meet as one of equal area.
fn chance_of_meeting(a: &Cluster, b: &Cluster, reach: f64) -> f64 {
    let range = (reach + a.row_radius + b.row_radius).powi(2);
    let width = range + (a.disc.chord.powi(2) + b.disc.chord.powi(2)) / 2.0;
    range / width * libm::exp(-(a.disc.center - b.disc.center).norm_squared() / width)
}

/// Guesses whether a row of some radius, centred at some point, would match.
struct Matcher<'a> {
    window: &'a Window,
    window_radius: f64,
    condition: &'a Condition,
    reach: f64,
    matches_inside: bool,
    matches_astride: bool,
}

impl<'a> Matcher<'a> {
    fn new(condition: &'a Condition, window: &'a Window, window_radius: f64) -> Self {
        use Relation::{Contains, ContainsProperly, Covers, Equals};
        Self {
            window,
            window_radius,
            condition,
            reach: reach_chord(condition),
            matches_inside: condition.answer(window.dimension(), Verdict::Inside, Row::Unread)
                != Some(false),
            matches_astride: !matches!(
                condition,
                Condition::Relation(Covers | Contains | ContainsProperly | Equals)
            ),
        }
    }

    fn at(&self, center: Vec3, row_radius: f64) -> bool {
        let shape = self.window.shape();
        if *self.condition == Condition::BoxesOverlap {
            return shape
                .bounds()
                .is_some_and(|bounds| bounds.gap_squared_to(center) <= row_radius * row_radius);
        }
        let range = self.reach + row_radius;
        let is_inside = || shape.has_rings() && shape.locate(Ray(center)) != Location::Exterior;
        let fits = self.matches_astride || row_radius < self.window_radius;
        let has_extent = range > 1e-7 || !shape.has_rings();
        (self.matches_inside && fits && is_inside())
            || (self.matches_astride
                && has_extent
                && shape.chord_to_edges(center, [range; 2], &|_| true) < range)
    }
}
