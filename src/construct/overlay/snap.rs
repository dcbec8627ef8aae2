//! Bending edges, by nanometres, until they meet only at nodes that they share.
//!
//! A round looks at pairs of edges that come near. It merges their ends if those are within the
//! radius, routes an edge through an end that is within the radius of it, and otherwise routes both
//! through their crossing, rounded to degrees that can be stored. Bending can make new crossings,
//! so the bent edges are looked at again, with a growing radius, until the exact predicates find none.

use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashMap;

use super::mesh::{Edge, FIRM, FRESH, Mesh};
use super::pairs::{Piece, visit_near_pairs};
use crate::error::{Error, Result, SqlState};
use crate::geometry::limits::{self, MAX_VERTICES};
use crate::sphere::Vec3;
use crate::{interrupt, memory};

/// 2⁻⁴⁸ radians, or 23 nm: a few times what rounding a crossing moves it by.
const FIRST_RADIUS: f64 = 1.0 / (1_u64 << 48) as f64;
/// Two or three are the rule. The radius doubles with every fourth.
const MOST_ROUNDS: u32 = 200;
/// A crossing counts as this many edges that only touch.
const TOUCHES_IN_CROSSING: usize = 8;

/// Where edges meet so often that the caller has a quicker way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tangle {
    /// An operand's polygons cross or run along each other.
    Polygons,
    /// An operand's lines run along each other or themselves.
    Retraces,
    /// This operand's lines cross each other or themselves.
    Lines(u8),
    /// Anything crosses.
    Any,
}

/// Snaps the mesh, unless it first finds one of the tangles to `avoid`.
pub fn snap(mesh: &mut Mesh, avoid: &[Tangle]) -> Result<Option<Tangle>> {
    for number in 0..MOST_ROUNDS {
        let pieces = mesh.pieces();
        let allowance = |&tangle| {
            let crossings = match tangle {
                Tangle::Any => 2 * pieces.len(),
                _ => pieces.len() / 2,
            };
            (tangle, TOUCHES_IN_CROSSING * (crossings + 256))
        };
        let mut round = Round {
            allowances: avoid
                .iter()
                .filter(|_| number == 0)
                .map(allowance)
                .collect(),
            mesh,
            is_first: number == 0,
            radius: FIRST_RADIUS * f64::from(1 << (number / 4).min(30)),
            detours: Vec::new(),
            merged: FxHashMap::default(),
        };
        if let Break(end) = round.search(pieces) {
            return end.map(Some);
        }
        if round.detours.is_empty() && round.merged.is_empty() {
            return Ok(None);
        }
        round.apply()?;
    }
    Err(Error::new(
        SqlState::LIMIT_EXCEEDED,
        "edges are too tangled to be parted",
    )
    .with_hint("Move the vertices to a coarser grid with ST_SnapToGrid()."))
}

/// The edges that are not [`FIRM`], in groups that may each lie on one great circle. So those that
/// run along each other are found without a look at any that cross.
fn loose_groups(pieces: &[Piece]) -> Vec<Vec<Piece>> {
    let loose = pieces.iter().filter(|piece| piece.tags & FIRM == 0);
    let mut spans = memory::collect(loose.map(|piece| {
        interrupt::check();
        let normal = piece.ends[0].cross(piece.ends[1] - piece.ends[0]);
        let length = normal.norm().max(FIRST_RADIUS);
        let tilt = normal.dot(Vec3::new(0.36, 0.48, 0.8)).abs() / length;
        let doubt = 4.0 * FIRST_RADIUS / length;
        (tilt - doubt, tilt + doubt, piece)
    }));
    spans.sort_unstable_by(|a, b| {
        interrupt::check();
        a.0.total_cmp(&b.0)
    });
    let mut reach = f64::MIN;
    let groups = spans.chunk_by_mut(|a, b| {
        reach = reach.max(a.1);
        b.0 <= reach
    });
    memory::collect(groups.filter(|group| group.len() > 1).map(|group| {
        memory::collect(group.iter().map(|&(.., piece)| Piece {
            tags: piece.tags | FIRM,
            ..*piece
        }))
    }))
}

/// A node that an edge must pass through.
struct Detour {
    edge: u32,
    node: u32,
    /// The square of the chord from the edge's start.
    along: f64,
}

struct Round<'a, 'b> {
    mesh: &'a mut Mesh<'b>,
    /// Only the first round bends edges that already meet properly, to close slivers.
    is_first: bool,
    radius: f64,
    detours: Vec<Detour>,
    /// Nodes that give way to another, which comes earlier in the order of rays.
    merged: FxHashMap<u32, u32>,
    /// How many more touches of each kind there may be.
    allowances: Vec<(Tangle, usize)>,
}

impl Round<'_, '_> {
    fn search(&mut self, pieces: Vec<Piece>) -> ControlFlow<Result<Tangle>> {
        let groups = match self.is_first {
            true => loose_groups(&pieces),
            false => Vec::new(),
        };
        for group in groups.into_iter().chain([pieces]) {
            visit_near_pairs(group, self.radius, &mut |a, b| {
                let touches = self.untangle([a, b]);
                self.count([a, b], touches)
            })?;
        }
        Continue(())
    }

    fn count(&mut self, pair: [u32; 2], touches: usize) -> ControlFlow<Result<Tangle>> {
        let Mesh { sketch, edges, .. } = &*self.mesh;
        if let Err(error) = check_growth(edges.len(), self.detours.len()) {
            return Break(Err(error));
        }
        let numbers = pair.map(|edge| edges[edge as usize].thread as usize);
        let [a, b] = numbers.map(|thread| &sketch.threads[thread]);
        let are_rings = [a.role.is_ring(), b.role.is_ring()];
        for (tangle, allowance) in &mut self.allowances {
            let counts = match *tangle {
                Tangle::Any => true,
                _ if a.owner != b.owner => false,
                Tangle::Lines(owner) => a.owner == owner && touches == TOUCHES_IN_CROSSING,
                Tangle::Retraces => are_rings == [false; 2] && touches < TOUCHES_IN_CROSSING,
                Tangle::Polygons => {
                    are_rings == [true; 2]
                        && self.mesh.shells[numbers[0]] != self.mesh.shells[numbers[1]]
                }
            };
            match allowance.checked_sub(usize::from(counts) * touches) {
                Some(rest) => *allowance = rest,
                None => return Break(Ok(*tangle)),
            }
        }
        Continue(())
    }

    fn unit(&self, node: u32) -> Vec3 {
        self.mesh.rays[node as usize].unit()
    }

    fn are_close(&self, a: u32, b: u32) -> bool {
        (self.unit(a) - self.unit(b)).norm_squared() <= self.radius * self.radius
    }

    #[inline]
    fn survivor(&self, mut node: u32) -> u32 {
        while let Some(&other) = self.merged.get(&node) {
            node = other;
        }
        node
    }

    fn merge(&mut self, a: u32, b: u32) {
        let [kept, lost] = self.mesh.in_order([self.survivor(a), self.survivor(b)]);
        if kept != lost {
            if self.merged.try_reserve(1).is_err() {
                interrupt::fail(memory::exhausted());
            }
            self.merged.insert(lost, kept);
        }
    }

    fn add_detour(&mut self, edge: u32, node: u32) {
        let start = self.mesh.edges[edge as usize].nodes[0];
        let along = (self.unit(node) - self.unit(start)).norm_squared();
        memory::push(&mut self.detours, Detour { edge, node, along });
    }

    /// Notes how two edges must bend, and returns how many touches that is worth.
    fn untangle(&mut self, pair: [u32; 2]) -> usize {
        let ends = pair.map(|edge| self.mesh.edges[edge as usize].nodes);
        let arcs = ends.map(|ends| self.mesh.arc(ends));
        let crosses = arcs[0].crosses(arcs[1]);
        let mut is_settled = false;
        for own in 0..2 {
            for end in ends[1 - own] {
                let ray = self.mesh.rays[end as usize];
                if ends[own].contains(&end)
                    || !(self.is_first || crosses || arcs[own].holds(ray))
                    || !arcs[own].passes_within(ray, self.radius)
                {
                    continue;
                }
                is_settled = true;
                match ends[own].into_iter().find(|&own| self.are_close(own, end)) {
                    Some(own) => self.merge(own, end),
                    None => self.add_detour(pair[own], end),
                }
            }
        }
        if is_settled || !crosses {
            return usize::from(is_settled);
        }
        let node = self.crossing(ends);
        pair.into_iter()
            .for_each(|edge| self.add_detour(edge, node));
        TOUCHES_IN_CROSSING
    }

    /// The same whichever edge comes first, and whichever way each runs.
    fn crossing(&mut self, edges: [[u32; 2]; 2]) -> u32 {
        let mesh = &mut *self.mesh;
        let mut edges = edges.map(|ends| mesh.in_order(ends));
        if mesh.in_order([edges[0][0], edges[1][0]])[0] != edges[0][0] {
            edges.reverse();
        }
        let [a, b] = edges.map(|ends| mesh.arc(ends));
        let rounded = mesh.surface.place(a.crossing_with(b));
        let ends = edges.map(|ends| ends.map(|end| mesh.places[end as usize]));
        let aligned = mesh.surface.align(rounded, &ends);
        let ray = mesh.surface.ray(aligned);
        // Setting a coordinate must not carry the place far along an edge that is nearly parallel.
        match aligned == rounded
            || [a, b]
                .iter()
                .all(|arc| arc.passes_within(ray, FIRST_RADIUS))
        {
            true => mesh.node(aligned, ray),
            false => mesh.node(rounded, mesh.surface.ray(rounded)),
        }
    }

    /// The nodes of the detours in order, and where those of each edge start among them.
    fn sorted_detours(&mut self) -> (Vec<u32>, Vec<u32>) {
        let detours = std::mem::take(&mut self.detours);
        let keyed = || {
            let detours = detours.iter();
            detours.map(|detour| (detour.edge as usize, (detour.along, detour.node)))
        };
        let (mut stops, starts) = super::group_by_key(self.mesh.edges.len(), keyed);
        for (edge, range) in starts.windows(2).enumerate() {
            interrupt::check_at(edge);
            let stops = &mut stops[range[0] as usize..range[1] as usize];
            stops.sort_unstable_by(|a, b| {
                interrupt::check();
                a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
            });
            // Three edges through one place give three crossings.
            for pair in stops.windows(2) {
                if self.are_close(pair[0].1, pair[1].1) {
                    self.merge(pair[0].1, pair[1].1);
                }
            }
        }
        (memory::collect(stops.iter().map(|stop| stop.1)), starts)
    }

    fn apply(mut self) -> Result<()> {
        let (stops, starts) = self.sorted_detours();
        let Mesh { edges, firsts, .. } = &*self.mesh;
        let mut bent = memory::with_capacity::<Edge>(edges.len() + stops.len());
        for (number, edge) in edges.iter().enumerate() {
            interrupt::check_at(number);
            let first = firsts[number] as usize;
            let stops = &stops[starts[first] as usize..starts[first + 1] as usize];
            let is_backward = edge.nodes != edges[first].nodes;
            let stop = |step| {
                stops[if is_backward {
                    stops.len() - 1 - step
                } else {
                    step
                }]
            };
            let part = |nodes| Edge {
                nodes,
                tags: edge.tags & !FRESH | if nodes == edge.nodes { 0 } else { FRESH },
                ..*edge
            };
            let mut from = self.survivor(edge.nodes[0]);
            for to in (0..stops.len()).map(stop).chain([edge.nodes[1]]) {
                let to = self.survivor(to);
                if to != from {
                    memory::push(&mut bent, part([std::mem::replace(&mut from, to), to]));
                }
            }
            let is_own =
                |other: Option<&Edge>| other.is_some_and(|other| other.thread == edge.thread);
            if !is_own(bent.last()) && !is_own(edges.get(number + 1)) {
                memory::push(&mut bent, part([from; 2]));
            }
            if !stops.is_empty() {
                interrupt::check();
                check_growth(edges.len(), bent.len().saturating_sub(number))?;
            }
        }
        self.mesh.edges = bent;
        self.mesh.find_repeats();
        Ok(())
    }
}

#[inline]
fn check_growth(edges: usize, added: usize) -> Result<()> {
    limits::check_size(added + edges.min(MAX_VERTICES / 2), 0)
}
