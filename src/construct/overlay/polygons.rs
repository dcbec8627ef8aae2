//! From the edges that have the result's area on their left, to valid polygons.
//!
//! Each connected piece of the area is a polygon. Of its rings exactly one has the reference point
//! on its right, the *outer* one, unless the piece holds that point.

use std::ops::Range;

use super::mesh::{Half, Mesh, NONE};
use super::tour::{Step, Tour};
use crate::construct::sketch::Sketch;
use crate::error::Result;
use crate::geometry::Role;
use crate::geometry::side::default_holds_reference;
use crate::sphere::reference::{crosses_way_to_reference, heading};
use crate::sphere::{Ray, Sign, orient};
use crate::{interrupt, memory};

pub struct Ring {
    halves: Range<usize>,
    is_outer: bool,
    /// The number of its polygon's outer ring, or [`NONE`] for the polygon around the reference point.
    polygon: u32,
}

pub struct Polygons {
    halves: Vec<Half>,
    /// Those of each polygon together, the outer one first.
    rings: Vec<Ring>,
    is_globe: bool,
}

impl Polygons {
    pub fn new(mesh: &Mesh, tour: &Tour, borders: &[Half], holds_anchor: bool) -> Self {
        let mut polygons = Self {
            halves: memory::with_capacity(borders.len()),
            rings: Vec::new(),
            is_globe: borders.is_empty() && holds_anchor,
        };
        polygons.trace(mesh, tour, borders);
        if polygons.rings.len() > 1 {
            polygons.find_outer_rings(mesh, tour);
            polygons.rings.sort_unstable_by_key(|ring| {
                interrupt::check();
                (
                    ring.polygon.wrapping_add(1),
                    !ring.is_outer,
                    ring.halves.start,
                )
            });
        }
        polygons
    }

    /// Follows the borders around each corner of the area, and cuts off a ring wherever that comes
    /// back to a node.
    fn trace(&mut self, mesh: &Mesh, tour: &Tour, borders: &[Half]) {
        let mut is_left = memory::filled(false, 2 * mesh.edges.len());
        borders
            .iter()
            .for_each(|half| is_left[half.number()] = true);
        let (mut open, mut place_in_open) = (Vec::new(), memory::filled(NONE, mesh.rays.len()));
        for &first in borders {
            let mut half = first;
            while std::mem::take(&mut is_left[half.number()]) {
                interrupt::check_at(half.edge());
                let [from, to] = mesh.ends(half).map(|node| node as usize);
                place_in_open[from] = open.len() as u32;
                memory::push(&mut open, half);
                if place_in_open[to] != NONE {
                    let start = self.halves.len();
                    for half in open.drain(place_in_open[to] as usize..) {
                        place_in_open[mesh.ends(half)[0] as usize] = NONE;
                        self.halves.push(half);
                    }
                    let ring = Ring {
                        halves: start..self.halves.len(),
                        is_outer: !left_holds_reference(mesh, &self.halves[start..]),
                        polygon: NONE,
                    };
                    memory::push(&mut self.rings, ring);
                }
                let back = half.reversed();
                half = tour.clockwise_from(mesh, back);
                while !is_left[half.number()] && half != first && half != back {
                    half = tour.clockwise_from(mesh, half);
                }
            }
        }
    }

    /// Each ring belongs with the innermost of the outer rings that enclose its left.
    fn find_outer_rings(&mut self, mesh: &Mesh, tour: &Tour) {
        let rings = &mut self.rings;
        for (number, ring) in (0..).zip(rings.iter_mut()) {
            ring.polygon = if ring.is_outer { number } else { NONE };
        }
        if rings.iter().all(|ring| ring.is_outer) {
            return;
        }
        let mut ring_of = memory::filled(NONE, mesh.edges.len());
        let mut around_anchor = Vec::new();
        for (number, ring) in rings.iter().enumerate() {
            let halves = &self.halves[ring.halves.clone()];
            halves
                .iter()
                .for_each(|half| ring_of[half.edge()] = number as u32);
            if ring.is_outer && parts_from_reference(mesh, halves, mesh.anchor) {
                memory::push(&mut around_anchor, number);
            }
        }
        // The first walk learns how deep each outer ring lies. The second keeps for each depth the
        // exclusive or of the rings entered and left, which is the one that it is in.
        let mut depths = memory::filled(0, rings.len());
        for knows_depths in [false, true] {
            let mut is_inside = memory::filled(false, rings.len());
            let (mut depth, mut at_depth) = (0, memory::filled(0, rings.len() + 1));
            for &ring in &around_anchor {
                (is_inside[ring], depth) = (true, depth + 1);
                at_depth[depths[ring]] ^= ring as u32;
            }
            tour.walk(|step| {
                let (Step::Pass(half) | Step::Turn(half)) = step else {
                    return;
                };
                let number = ring_of[half.edge()] as usize;
                let Some(ring) = rings.get_mut(number) else {
                    return;
                };
                if ring.is_outer {
                    is_inside[number] ^= true;
                    depth = if is_inside[number] {
                        depth + 1
                    } else {
                        depth - 1
                    };
                    at_depth[depths[number]] ^= number as u32;
                }
                if matches!(step, Step::Turn(_)) && half == self.halves[ring.halves.start] {
                    match knows_depths {
                        false => depths[number] = depth,
                        true if depth > 0 => ring.polygon = at_depth[depth],
                        true => {}
                    }
                }
            });
        }
    }

    /// The rings of each polygon.
    pub fn iter(&self) -> impl Iterator<Item = &[Ring]> {
        self.rings.chunk_by(|a, b| a.polygon == b.polygon)
    }

    pub fn halves(&self, ring: &Ring) -> &[Half] {
        &self.halves[ring.halves.clone()]
    }

    pub fn to_sketch(&self, mesh: &Mesh) -> Result<Sketch> {
        let mut result = Sketch::default();
        if self.is_globe {
            result.add_globe()?;
        }
        result.reserve(self.halves.len() + self.rings.len());
        let add = |sketch: &mut Sketch, ring: &Ring, role| {
            interrupt::check();
            let holds_reference = ring.is_outer == (role == Role::Hole);
            let halves = self.halves(ring);
            let vertices = halves
                .iter()
                .chain(&halves[..1])
                .map(|&half| mesh.start(half));
            sketch.add_distinct(role, holds_reference, vertices);
        };
        for rings in self.iter() {
            // Any ring could be the shell. One that encloses its smaller side needs no mark.
            let mut shell = 0;
            for (number, ring) in rings.iter().enumerate().filter(|_| rings.len() > 1) {
                let mut alone = Sketch::default();
                add(&mut alone, ring, Role::Shell);
                if default_holds_reference(alone.coordinates(&alone.threads[0]))? != ring.is_outer {
                    shell = number;
                    break;
                }
            }
            add(&mut result, &rings[shell], Role::Shell);
            for hole in rings[..shell].iter().chain(&rings[shell + 1..]) {
                add(&mut result, hole, Role::Hole);
            }
        }
        Ok(result)
    }
}

fn parts_from_reference(mesh: &Mesh, ring: &[Half], point: Ray) -> bool {
    ring.iter()
        .enumerate()
        .fold(false, |is_odd, (step, &half)| {
            interrupt::check_at(step);
            let arc = mesh.arc(mesh.ends(half));
            is_odd ^ crosses_way_to_reference(arc.from, arc.to, point)
        })
}

/// Exactly, for a ring that does not touch itself.
fn left_holds_reference(mesh: &Mesh, ring: &[Half]) -> bool {
    let [last, first] = [ring[ring.len() - 1], ring[0]].map(|half| mesh.arc(mesh.ends(half)));
    let (before, corner, after) = (last.from, first.from, first.to);
    let are_left =
        [heading(before, corner), heading(corner, after)].map(|side| side == Sign::Positive);
    let sets_out_left = match orient(before, corner, after) {
        Sign::Negative => are_left[0] || are_left[1],
        _ => are_left[0] && are_left[1],
    };
    sets_out_left ^ parts_from_reference(mesh, ring, corner)
}
