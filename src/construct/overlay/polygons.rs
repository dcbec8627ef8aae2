//! From the chains that have the result's area on their left, to valid polygons.
//!
//! Each connected piece of the area is a polygon. Of its rings exactly one has the reference point
//! on its right, the *outer* one, unless the piece holds that point.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::graph::Chain;
use super::snap::Snapped;
use crate::construct::sketch::Sketch;
use crate::error::Result;
use crate::geometry::Role;
use crate::geometry::side::default_holds_reference;
use crate::relate::Walk;
use crate::sphere::reference::{crosses_way_to_reference, heading};
use crate::sphere::{Arc, Ray, Sign, orient};
use crate::{interrupt, memory};

const NONE: u32 = u32::MAX;

struct Ring {
    /// The number of the tour that it was cut from. A tour's rings belong to one polygon.
    tour: usize,
    first_edge: Arc,
    is_outer: bool,
}

pub fn add(result: &mut Sketch, snapped: &Snapped, borders: &[Chain], nodes: usize) -> Result<()> {
    let rays = snapped.shape.outline().rays();
    let mut next = successors(borders, rays);
    // Each ring as a shell that encloses its left.
    let (mut lefts, mut rings) = (Sketch::default(), Vec::new());
    let (mut open, mut place_in_open) = (Vec::<Chain>::new(), memory::filled(NONE, nodes));
    for tour in 0..borders.len() {
        let mut at = tour;
        while next[at] != NONE {
            interrupt::check();
            let chain = borders[at];
            place_in_open[chain.nodes[0] as usize] = open.len() as u32;
            memory::push(&mut open, chain);
            at = std::mem::replace(&mut next[at], NONE) as usize;
            // A tour that comes back to a node has closed a ring.
            let start = place_in_open[chain.nodes[1] as usize];
            if start != NONE {
                let chains = &open[start as usize..];
                chains
                    .iter()
                    .for_each(|chain| place_in_open[chain.nodes[0] as usize] = NONE);
                let vertices = memory::collect(
                    chains
                        .iter()
                        .flat_map(|chain| chain.vertices())
                        .chain([chains[0].ends[0] as usize]),
                );
                let holds_reference = left_holds_reference(&vertices, rays);
                lefts.add(
                    Role::Shell,
                    holds_reference,
                    vertices.iter().map(|&vertex| snapped.sketch.vertex(vertex)),
                );
                memory::push(
                    &mut rings,
                    Ring {
                        tour,
                        first_edge: chains[0].first_edge(rays),
                        is_outer: !holds_reference,
                    },
                );
                open.truncate(start as usize);
            }
        }
    }
    let mut members = memory::collect(
        polygon_of_each(&rings, &lefts)
            .into_iter()
            .zip(0..rings.len()),
    );
    members.sort_by_key(|&(polygon, ring)| (polygon, !rings[ring].is_outer));
    for polygon in members.chunk_by(|a, b| a.0 == b.0) {
        // Any ring could be the shell. One that encloses its smaller side needs no mark.
        let mut shell = polygon[0].1;
        for &(_, ring) in polygon {
            if default_holds_reference(lefts.coordinates(&lefts.threads[ring]))?
                != rings[ring].is_outer
            {
                shell = ring;
                break;
            }
        }
        result.add_threads(&lefts, [&lefts.threads[shell]], 0);
        for &(_, ring) in polygon.iter().filter(|member| member.1 != shell) {
            let mut hole = lefts.threads[ring].clone();
            (hole.role, hole.holds_reference) = (Role::Hole, !hole.holds_reference);
            result.add_threads(&lefts, [&hole], 0);
        }
    }
    Ok(())
}

/// For each border, the one that leaves its end around the same corner of the area.
fn successors(borders: &[Chain], rays: &[Ray]) -> Vec<u32> {
    // A border's end, whether it leaves there, and its number.
    let ends = (0..).zip(borders).flat_map(|(number, border): (u32, _)| {
        [
            (border.nodes[0], true, number),
            (border.nodes[1], false, number),
        ]
    });
    let mut ends = memory::collect(ends);
    ends.sort_unstable();
    let mut next = memory::filled(NONE, borders.len());
    for spokes in ends.chunk_by_mut(|a, b| a.0 == b.0) {
        interrupt::check();
        let way = |&(_, leaves, number): &(u32, bool, u32)| {
            let border = borders[number as usize];
            if leaves { border } else { border.reversed() }.first_edge(rays)
        };
        if spokes.len() > 2 {
            let first = way(&spokes[0]);
            spokes.sort_by(|a, b| anticlockwise_from(first, way(a), way(b)));
        }
        // The area is anticlockwise of a border that leaves, up to the one that arrives.
        for (spoke, after) in spokes
            .iter()
            .zip(spokes.iter().cycle().skip(1))
            .filter(|(spoke, _)| spoke.1)
        {
            next[after.2 as usize] = spoke.2;
        }
    }
    next
}

/// The exact order of two edges that leave one vertex, going round from a third.
fn anticlockwise_from(first: Arc, a: Arc, b: Arc) -> Ordering {
    let is_in_second_half = |edge: Arc| match first.side(edge.to) {
        Sign::Zero => edge.heading() != first.heading(),
        side => side == Sign::Negative,
    };
    is_in_second_half(a)
        .cmp(&is_in_second_half(b))
        .then_with(|| 0.cmp(&(a.side(b.to) as i8)))
}

/// Exactly, for a closed ring that does not touch itself.
fn left_holds_reference(ring: &[usize], rays: &[Ray]) -> bool {
    let [before, corner, after] =
        [ring[ring.len() - 2], ring[0], ring[1]].map(|vertex| rays[vertex]);
    let are_left =
        [heading(before, corner), heading(corner, after)].map(|side| side == Sign::Positive);
    let sets_out_left = match orient(before, corner, after) {
        Sign::Negative => are_left[0] || are_left[1],
        _ => are_left[0] && are_left[1],
    };
    let crossings = ring
        .windows(2)
        .filter(|ends| crosses_way_to_reference(rays[ends[0]], rays[ends[1]], corner));
    sets_out_left ^ (crossings.count() % 2 == 1)
}

/// For each ring, the outer ring of its polygon, or `None` for the polygon around the reference point.
fn polygon_of_each(rings: &[Ring], lefts: &Sketch) -> Vec<Option<usize>> {
    let outers = memory::collect((0..rings.len()).filter(|&ring| rings[ring].is_outer));
    let mut of_tour: FxHashMap<_, _> = outers
        .iter()
        .map(|&ring| (rings[ring].tour, Some(ring)))
        .collect();
    if rings.iter().any(|ring| !of_tour.contains_key(&ring.tour)) {
        let shape = lefts.only(|ring| !ring.holds_reference).shape(None);
        let mut walk = Walk::new([&shape]);
        let mut depths = memory::filled(0, outers.len());
        for ring in rings {
            of_tour.entry(ring.tour).or_insert_with(|| {
                let around = walk.polygons_on_left(ring.first_edge);
                let depth = |&&outer: &&u32| {
                    if depths[outer as usize] == 0 && around.len() > 1 {
                        depths[outer as usize] = walk
                            .polygons_on_left(rings[outers[outer as usize]].first_edge)
                            .len();
                    }
                    depths[outer as usize]
                };
                around
                    .iter()
                    .max_by_key(depth)
                    .map(|&outer| outers[outer as usize])
            });
        }
    }
    memory::collect(rings.iter().map(|ring| of_tour[&ring.tour]))
}
