//! A sketch as edges between numbered nodes, with one node for each place.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::pairs::{ALL_TAGS, Piece};
use super::surface::Surface;
use crate::construct::sketch::{Sketch, is_same_place};
use crate::geometry::Role;
use crate::sphere::reference::winding_to_reference;
use crate::sphere::{Arc, Box3, Circle, LonLat, Ray, Vec3};
use crate::{interrupt, memory};

pub const NONE: u32 = u32::MAX;

/// An edge's tag: it has not been compared with the others since it was made.
pub const FRESH: u8 = 1;
/// It may be part of the result. Other edges are left to cross each other.
pub const WANTED: u8 = 2;
/// It is cut wherever anything crosses it. Only the edges of a tangled line are not.
pub const FIRM: u8 = 4;

/// Radians between the anchor and every edge: far more than snapping moves one by.
const CLEARANCE: f64 = 1e-6;

/// A thread with no extent has one edge, from a node to itself.
#[derive(Clone, Copy)]
pub struct Edge {
    pub nodes: [u32; 2],
    pub thread: u32,
    /// The sketch's vertex at the start of the edge that this is a part of.
    pub source: u32,
    pub tags: u8,
}

/// An edge in one of its two directions.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Half(u32);

impl Half {
    #[inline]
    pub fn new(edge: usize, is_backward: bool) -> Self {
        Self(2 * edge as u32 + u32::from(is_backward))
    }

    #[inline]
    pub fn edge(self) -> usize {
        self.number() / 2
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub struct Mesh<'a> {
    pub sketch: &'a Sketch,
    pub surface: Surface,
    /// For a hole, the number of its shell. For any other thread, its own.
    pub shells: Vec<u32>,
    pub places: Vec<LonLat>,
    pub rays: Vec<Ray>,
    /// The nodes by the hash of their rays, in open addressing. A map with the rays as its keys
    /// would take eight times the memory.
    slots: Vec<u32>,
    /// In the order of their threads.
    pub edges: Vec<Edge>,
    /// For each edge, the first that joins the same two nodes. That one stands for them all.
    pub firsts: Vec<u32>,
    /// A place that is clear of all edges, and so stays on its side of them.
    pub anchor: Ray,
    /// How much more often each thread winds around the anchor than around the reference point.
    pub windings: Vec<i32>,
}

impl<'a> Mesh<'a> {
    /// Only edges that may be in `within` are [`WANTED`].
    pub fn new(sketch: &'a Sketch, surface: Surface, within: &Box3) -> Self {
        let count = sketch.vertex_count();
        let mut mesh = Self {
            sketch,
            surface,
            shells: memory::with_capacity(sketch.threads.len()),
            places: memory::with_capacity(count + count / 4),
            rays: memory::with_capacity(count + count / 4),
            slots: memory::filled(NONE, (3 * count + 4).next_power_of_two()),
            edges: memory::with_capacity(count),
            firsts: Vec::new(),
            anchor: Ray(Vec3::NORTH),
            windings: memory::filled(0, sketch.threads.len()),
        };
        for (number, thread) in sketch.threads.iter().enumerate() {
            interrupt::check_at(number);
            let shell = mesh.shells.last().filter(|_| thread.role == Role::Hole);
            mesh.shells.push(shell.copied().unwrap_or(number as u32));
            let vertices = sketch.coordinates(thread);
            match surface {
                Surface::Globe => mesh.add(number, vertices.rays_and_units().map(|(ray, _)| ray)),
                Surface::Map => mesh.add(number, vertices.iter().map(|at| surface.ray(at))),
            }
        }
        if mesh.has_rings() {
            mesh.drop_anchor();
        }
        mesh.halve_long_edges();
        if *within != Box3::WHOLE {
            mesh.want_only(within);
        }
        mesh.find_repeats();
        mesh
    }

    fn add(&mut self, thread: usize, rays: impl Iterator<Item = Ray>) {
        let (vertices, first) = (
            self.sketch.threads[thread].vertices.clone(),
            self.edges.len(),
        );
        let edge = |nodes, source: usize| Edge {
            nodes,
            thread: thread as u32,
            source: source as u32,
            tags: ALL_TAGS,
        };
        let mut last = NONE;
        for (vertex, ray) in vertices.clone().zip(rays) {
            interrupt::check_at(vertex);
            let node = self.node(self.sketch.vertex(vertex), ray);
            if last != NONE && last != node {
                memory::push(&mut self.edges, edge([last, node], vertex - 1));
            }
            last = node;
        }
        if self.edges.len() == first {
            memory::push(&mut self.edges, edge([last; 2], vertices.start));
        }
    }

    /// The node at a place, which is made if there is none.
    #[inline]
    pub fn node(&mut self, place: LonLat, ray: Ray) -> u32 {
        if 2 * self.rays.len() >= self.slots.len() {
            self.add_slots();
        }
        let slot = self.slot_of(ray);
        if self.slots[slot] == NONE {
            self.slots[slot] = self.rays.len() as u32;
            memory::push(&mut self.rays, ray);
            memory::push(&mut self.places, place);
        }
        self.slots[slot]
    }

    #[inline]
    fn slot_of(&self, ray: Ray) -> usize {
        // Round coordinates differ only in their high bits.
        let hash = FxBuildHasher.hash_one(ray.bits().map(|bits| bits ^ bits >> 32));
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while self.slots[slot] != NONE && self.rays[self.slots[slot] as usize] != ray {
            slot = (slot + 1) & mask;
        }
        slot
    }

    #[cold]
    fn add_slots(&mut self) {
        self.slots = memory::filled(NONE, 4 * self.slots.len());
        for node in 0..self.rays.len() {
            interrupt::check_at(node);
            let slot = self.slot_of(self.rays[node]);
            self.slots[slot] = node as u32;
        }
    }

    pub fn has_rings(&self) -> bool {
        self.sketch
            .threads
            .iter()
            .any(|thread| thread.role.is_ring())
    }

    fn drop_anchor(&mut self) {
        let is_clear = |center: &Vec3| {
            let circle = Circle {
                center: *center,
                chord: CLEARANCE,
            };
            self.edges.iter().enumerate().all(|(step, edge)| {
                interrupt::check_at(step);
                let arc = self.arc(edge.nodes);
                let is_behind = arc.from.0.dot(*center) < 0.0 && arc.to.0.dot(*center) < 0.0;
                is_behind || !arc.may_meet(circle)
            })
        };
        let mut probes = (1..1000).map(|step| {
            let [lon, lat] = [137.507_764, 47.415_927].map(|turn| f64::from(step) * turn);
            LonLat::new((lon + 250.0) % 360.0 - 180.0, -lat % 80.0).unit()
        });
        self.anchor = Ray(probes.find(is_clear).unwrap_or(Vec3::NORTH));
        for (step, edge) in self.edges.iter().enumerate() {
            interrupt::check_at(step);
            let Arc { from, to } = self.arc(edge.nodes);
            self.windings[edge.thread as usize] -= winding_to_reference(from, to, self.anchor);
        }
    }

    /// An edge of nearly 180° swings far when an end moves a little.
    fn halve_long_edges(&mut self) {
        let is_long =
            |Arc { from, to }| from.0.dot(to.0) < 0.0 && from.unit().dot(to.unit()) < -0.985;
        if !self.edges.iter().any(|edge| is_long(self.arc(edge.nodes))) {
            return;
        }
        for edge in std::mem::take(&mut self.edges) {
            interrupt::check();
            let (mut rest, ends) = (edge, self.in_order(edge.nodes));
            let arc = self.arc(ends);
            if let Some(normal) = arc.normal().filter(|_| is_long(arc)) {
                let ends = ends.map(|end| self.places[end as usize]);
                let middle = LonLat::of(normal.cross(ends[0].unit()));
                let middle = self.surface.align(middle, &[ends]);
                rest.nodes[0] = self.node(middle, middle.ray());
                let nodes = [edge.nodes[0], rest.nodes[0]];
                memory::push(&mut self.edges, Edge { nodes, ..edge });
            }
            memory::push(&mut self.edges, rest);
        }
    }

    fn want_only(&mut self, within: &Box3) {
        let mut last = (NONE, Vec3::NORTH);
        for (step, edge) in self.edges.iter_mut().enumerate() {
            interrupt::check_at(step);
            let [from, to] = units(&self.rays, edge.nodes, &mut last).map(Vec3::to_array);
            let chord_squared: f64 = (0..3).map(|axis| (from[axis] - to[axis]).powi(2)).sum();
            let bulge = chord_squared / 4.0 + 1e-9;
            let is_beyond = |axis: usize| {
                from[axis].min(to[axis]) - bulge > f64::from(within.max[axis])
                    || from[axis].max(to[axis]) + bulge < f64::from(within.min[axis])
            };
            if (0..3).any(is_beyond) {
                edge.tags &= !WANTED;
            }
        }
    }

    /// Sets [`Self::firsts`], and gives the first of each kind the tags of all.
    pub fn find_repeats(&mut self) {
        let in_order = |edge: &Edge| {
            let [a, b] = edge.nodes.map(|node| node as usize);
            (a.min(b), a.max(b))
        };
        // A list for each node, of the edges that have it as their lower one.
        let mut heads = memory::filled(NONE, self.rays.len());
        self.firsts = memory::filled(NONE, self.edges.len());
        for (number, edge) in self.edges.iter().enumerate().rev() {
            interrupt::check_at(number);
            self.firsts[number] = std::mem::replace(&mut heads[in_order(edge).0], number as u32);
        }
        let mut seen = memory::filled((NONE, NONE), self.rays.len());
        for (lower, mut number) in (0..).zip(heads) {
            while number != NONE {
                interrupt::check_at(number as usize);
                let edge = self.edges[number as usize];
                let first = &mut seen[in_order(&edge).1];
                if first.0 != lower {
                    *first = (lower, number);
                }
                self.edges[first.1 as usize].tags |= edge.tags;
                number = std::mem::replace(&mut self.firsts[number as usize], first.1);
            }
        }
    }

    /// The edges, without their repeats, and their numbers.
    #[inline]
    pub fn distinct_edges(&self) -> impl Iterator<Item = (usize, &Edge)> {
        self.edges.iter().enumerate().filter(|&(number, _)| {
            interrupt::check_at(number);
            self.firsts[number] as usize == number
        })
    }

    pub fn pieces(&self) -> Vec<Piece> {
        let (mut pieces, mut last) = (memory::with_capacity(self.edges.len()), (NONE, Vec3::NORTH));
        pieces.extend(self.distinct_edges().map(|(number, edge)| Piece {
            ends: units(&self.rays, edge.nodes, &mut last),
            nodes: edge.nodes,
            edge: number as u32,
            tags: edge.tags,
        }));
        pieces
    }

    #[inline]
    pub fn arc(&self, [from, to]: [u32; 2]) -> Arc {
        Arc::new(self.rays[from as usize], self.rays[to as usize])
    }

    /// In an order that does not depend on the input's.
    #[inline]
    pub fn in_order(&self, [a, b]: [u32; 2]) -> [u32; 2] {
        let is_in_order = self.rays[a as usize].order(&self.rays[b as usize]).is_lt();
        if is_in_order { [a, b] } else { [b, a] }
    }

    #[inline]
    pub fn ends(&self, half: Half) -> [u32; 2] {
        let nodes = self.edges[half.edge()].nodes;
        [nodes[half.number() & 1], nodes[!half.number() & 1]]
    }

    /// Where it starts. A place that has several spellings gets its own thread's.
    #[inline]
    pub fn start(&self, half: Half) -> LonLat {
        let place = self.places[self.ends(half)[0] as usize];
        if self.surface == Surface::Map || (place.lon.abs() < 180.0 && place.lat.abs() < 90.0) {
            return place;
        }
        let own = self.edges[half.edge()].source as usize + half.number() % 2;
        Some(self.sketch.vertex(own))
            .filter(|&own| is_same_place(own, place))
            .unwrap_or(place)
    }
}

/// The unit vectors of an edge's ends. `last` remembers the second, where the next edge mostly starts.
#[inline]
fn units(rays: &[Ray], [from, to]: [u32; 2], last: &mut (u32, Vec3)) -> [Vec3; 2] {
    let start = match last.0 == from {
        true => last.1,
        false => rays[from as usize].unit(),
    };
    *last = (to, rays[to as usize].unit());
    [start, last.1]
}
