//! Arcs as straight segments on the map, cut to the frame.

use std::f64::consts::TAU;

use super::Frame;
use super::clip::Chains;
use super::plane::{Point, Rect};
use crate::shape::Run;
use crate::sphere::{Arc, Ray, Vec3};
use crate::{interrupt, memory};

/// How many units a segment may stray from its arc. Rounding to the grid adds up to 0.71.
const TOLERANCE: f64 = 0.2;
/// The same beside the probe, which must be on the same side of the segments as of the arcs.
const TOLERANCE_AT_PROBE: f64 = 1e-7;
/// Halving an arc more often than this gains nothing in floats.
const MOST_HALVINGS: u32 = 56;

type Vertex = (Vec3, Point);

pub struct Tracer<'a> {
    frame: &'a Frame,
    chains: Chains,
    /// The segments that have yet to be cut to the frame.
    pending: Vec<Point>,
}

impl<'a> Tracer<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self {
            frame,
            chains: Chains::new(frame.rect),
            pending: Vec::new(),
        }
    }

    /// The unbroken pieces of one chain's runs, which are in order.
    pub fn trace(&mut self, runs: &[Run]) -> &Chains {
        self.chains.clear();
        let follows = |a: &Run, b: &Run| a.first as usize + a.rays.len() - 1 == b.first as usize;
        for stretch in runs.chunk_by(follows) {
            let mut from = self.vertex(stretch[0].rays[0].0);
            memory::push(&mut self.pending, from.1);
            for run in stretch {
                interrupt::check();
                for &Ray(vector) in &run.rays[1..] {
                    let to = self.vertex(vector);
                    self.follow(from, to, 0);
                    from = to;
                }
            }
            self.cut_pending(0);
        }
        &self.chains
    }

    #[inline]
    fn vertex(&self, vector: Vec3) -> Vertex {
        (vector, self.frame.project(vector))
    }

    /// Adds the segments that stand for an arc.
    fn follow(&mut self, from: Vertex, to: Vertex, halvings: u32) {
        let (world, across) = (self.frame.world, to.1[0] - from.1[0]);
        let turns = i32::from(across < -world / 2.0) - i32::from(across > world / 2.0);
        let end = [to.1[0] + f64::from(turns) * world, to.1[1]];
        if halvings < MOST_HALVINGS && self.needs_halving(from.1, end) {
            let middle = self.vertex(between(from.0, to.0));
            self.follow(from, middle, halvings + 1);
            return self.follow(middle, to, halvings + 1);
        }
        memory::push(&mut self.pending, to.1);
        if turns != 0 {
            self.cut_pending(turns);
            self.pending.push(to.1);
        }
    }

    #[inline]
    fn needs_halving(&self, a: Point, b: Point) -> bool {
        let frame = self.frame;
        let (across, down) = ((b[0] - a[0]).abs(), (b[1] - a[1]).abs());
        let radian = frame.world / TAU;
        // On this map a great circle's curvature is at most the sine of its bearing, in radians.
        let stray = across * (across * across + down * down).sqrt() / (7.0 * radian);
        if stray <= TOLERANCE_AT_PROBE {
            return false;
        }
        let (west, east) = (a[0].min(b[0]), a[0].max(b[0]));
        let (north, south) = (a[1].min(b[1]), a[1].max(b[1]));
        if stray <= TOLERANCE {
            let [x, y] = frame.rect.probe();
            return (north - stray..=south + stray).contains(&y)
                && (x - west + stray).rem_euclid(frame.world) <= across + 2.0 * stray;
        }
        // An arc bulges toward the pole, and may bulge any distance if it spans over a radian.
        let bulge = if across < radian {
            2.0 * stray
        } else {
            f64::INFINITY
        };
        let (Rect { min, max }, equator) = (frame.rect, frame.origin[1]);
        let is_north = south < min[1].min(equator) || south + bulge < min[1];
        let is_south = north > max[1].max(equator) || north - bulge > max[1];
        !(is_north || is_south || frame.copies(west, east).is_empty())
    }

    /// `turns` is how many worlds to move the last point by, if it is past the far meridian.
    fn cut_pending(&mut self, turns: i32) {
        let (pending, world) = (&self.pending, self.frame.world);
        let moved = |copy: i32| {
            pending.iter().enumerate().map(move |(at, &[x, y])| {
                let worlds = copy + if at + 1 == pending.len() { turns } else { 0 };
                [x + f64::from(worlds) * world, y]
            })
        };
        let widen = |(west, east): (f64, f64), [x, _]: Point| (west.min(x), east.max(x));
        let (west, east) = moved(0).fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        for copy in self.frame.copies(west, east) {
            self.chains.add(moved(copy));
        }
        self.pending.clear();
    }
}

/// The middle of an arc, or for a long one, whose ends nearly cancel, a quarter circle along it.
fn between(from: Vec3, to: Vec3) -> Vec3 {
    let (start, end) = (from.normalized(), to.normalized());
    let is_long = start.dot(end) < -0.9;
    let normal = is_long.then(|| Arc::new(Ray(from), Ray(to)).normal());
    normal
        .flatten()
        .map_or(start + end, |normal| normal.cross(start))
}
