//! What the operands, and so the result, have on and beside each edge of a snapped mesh.

use super::Operation;
use super::mesh::{Half, Mesh, NONE, WANTED};
use super::polygons::Polygons;
use super::tour::{Step, Tour};
use crate::construct::sketch::Sketch;
use crate::error::Result;
use crate::geometry::Role;
use crate::{interrupt, memory};

/// Which places rings enclose.
#[derive(Clone, Copy)]
pub enum Fill {
    /// Those in a shell and in none of its holes, each by the even-odd rule, as relations read them.
    EvenOdd,
    /// Those that all rings together wind around a number of times that `is_inside` accepts.
    Winding {
        at_reference: i32,
        is_inside: fn(i32) -> bool,
    },
}

/// A bit for each operand that has something.
type Owners = u8;

/// What encloses the place that a walk has come to.
struct Surroundings<'a> {
    mesh: &'a Mesh<'a>,
    fill: Fill,
    winding: i32,
    is_in_ring: Vec<bool>,
    /// For each shell, how many of its polygon's rings shut the place out.
    objections: Vec<u32>,
    /// How many polygons of each operand hold the place.
    polygons: [u32; 2],
}

impl<'a> Surroundings<'a> {
    fn of_anchor(mesh: &'a Mesh, fill: Fill) -> Self {
        let threads = &mesh.sketch.threads;
        let mut at = Self {
            mesh,
            fill,
            winding: mesh.windings.iter().sum(),
            is_in_ring: memory::filled(false, threads.len()),
            objections: memory::filled(1, threads.len()),
            polygons: [0; 2],
        };
        for (number, thread) in threads.iter().enumerate() {
            interrupt::check_at(number);
            if thread.holds_reference != (mesh.windings[number] % 2 != 0) {
                at.toggle(number);
            }
        }
        at
    }

    #[inline]
    fn toggle(&mut self, ring: usize) {
        let thread = &self.mesh.sketch.threads[ring];
        if thread.role.is_ring() {
            self.is_in_ring[ring] ^= true;
            let objections = &mut self.objections[self.mesh.shells[ring] as usize];
            let polygons = &mut self.polygons[usize::from(thread.owner)];
            if self.is_in_ring[ring] == (thread.role == Role::Shell) {
                *objections -= 1;
                *polygons += u32::from(*objections == 0);
            } else {
                *polygons -= u32::from(*objections == 0);
                *objections += 1;
            }
        }
    }

    /// Steps over an edge and its `repeats`, from the right to the left.
    #[inline]
    fn cross(&mut self, half: Half, repeats: &[u32]) {
        let (start, mut number) = (self.mesh.ends(half)[0], half.edge() as u32);
        while number != NONE {
            let edge = &self.mesh.edges[number as usize];
            match self.fill {
                Fill::EvenOdd => self.toggle(edge.thread as usize),
                Fill::Winding { .. } => self.winding += if edge.nodes[0] == start { 1 } else { -1 },
            }
            number = repeats[number as usize];
            interrupt::check_at(number.wrapping_add(1) as usize);
        }
    }

    #[inline]
    fn areas(&self) -> Owners {
        match self.fill {
            Fill::EvenOdd => u8::from(self.polygons[0] > 0) | u8::from(self.polygons[1] > 0) << 1,
            Fill::Winding {
                at_reference,
                is_inside,
            } => u8::from(is_inside(at_reference + self.winding)),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The operands whose area is beside it.
    areas: Owners,
    /// Whether a line or an area of the result holds it.
    is_held: bool,
    /// Whether its areas are known.
    is_visited: bool,
    /// The operands that have an edge or a point there.
    edges: Owners,
    /// How many of the result's lines meet there, up to many.
    lines: u8,
}

pub struct Graph<'a> {
    mesh: &'a Mesh<'a>,
    tour: Tour,
    /// Whether the result has a place, by the operands that have it.
    keeps: [bool; 4],
    is_anchor_kept: bool,
    /// For each half, the operands whose area is on its left.
    lefts: Vec<Owners>,
    nodes: Vec<Node>,
}

impl<'a> Graph<'a> {
    pub fn new(mesh: &'a Mesh, fill: Fill, operation: Operation) -> Self {
        // For each edge, another that joins the same nodes.
        let mut repeats = memory::filled(NONE, mesh.edges.len());
        for (number, &first) in mesh.firsts.iter().enumerate() {
            interrupt::check_at(number);
            if first as usize != number {
                repeats[number] = std::mem::replace(&mut repeats[first as usize], number as u32);
            }
        }
        let keeps = [0, 1, 2, 3].map(|owners| operation.keeps([owners & 1 != 0, owners & 2 != 0]));
        // Without rings, every place is outside every area.
        let has_rings = mesh.has_rings();
        let tour = if has_rings {
            Tour::new(mesh)
        } else {
            Tour::default()
        };
        let mut at = Surroundings::of_anchor(mesh, fill);
        let is_anchor_kept = keeps[usize::from(at.areas())];
        let mut lefts = memory::filled(0, 2 * mesh.edges.len());
        let node = Node {
            is_visited: !has_rings,
            ..Node::default()
        };
        let mut nodes = memory::filled(node, mesh.rays.len());
        tour.walk(|step| {
            let node = match step {
                Step::Pass(half) => return at.cross(half, &repeats),
                Step::Arrive(node) => node,
                Step::Turn(half) => {
                    at.cross(half, &repeats);
                    lefts[half.number()] = at.areas();
                    mesh.ends(half)[0]
                }
            };
            let (node, areas) = (&mut nodes[node as usize], at.areas());
            node.areas |= areas;
            node.is_held |= keeps[usize::from(areas)];
            node.is_visited = true;
        });
        Self {
            mesh,
            tour,
            keeps,
            is_anchor_kept,
            lefts,
            nodes,
        }
    }

    #[inline]
    fn has_area_on_left(&self, half: Half) -> bool {
        self.keeps[usize::from(self.lefts[half.number()])]
    }

    pub fn polygons(&self) -> Polygons {
        let mut borders = Vec::new();
        for (number, edge) in self.mesh.distinct_edges() {
            let half = Half::new(number, false);
            let [left, right] = [half, half.reversed()].map(|half| self.has_area_on_left(half));
            if left != right && edge.tags & WANTED != 0 {
                memory::push(&mut borders, Half::new(number, right));
            }
        }
        Polygons::new(self.mesh, &self.tour, &borders, self.is_anchor_kept)
    }

    /// The result's polygons, lines and points. Each ring has the area on its left.
    pub fn result(mut self) -> Result<Sketch> {
        let (mesh, mut result) = (self.mesh, self.polygons().to_sketch(self.mesh)?);
        let mut owners = memory::filled(0, mesh.edges.len());
        for (number, edge) in mesh.edges.iter().enumerate() {
            interrupt::check_at(number);
            let owner = 1 << mesh.sketch.threads[edge.thread as usize].owner;
            owners[mesh.firsts[number] as usize] |= owner;
            for node in edge.nodes {
                self.nodes[node as usize].edges |= owner;
            }
        }
        self.add_lines(&mut result, &owners);
        for (number, edge) in mesh.distinct_edges() {
            for end in 0..2 {
                let node = &mut self.nodes[edge.nodes[end] as usize];
                if node.is_visited
                    && !node.is_held
                    && self.keeps[usize::from(node.edges | node.areas)]
                {
                    node.is_held = true;
                    result.add(
                        Role::Point,
                        false,
                        [mesh.start(Half::new(number, end == 1))],
                    );
                }
            }
        }
        Ok(result)
    }

    /// Lines run as their threads did, and end where others join them.
    fn add_lines(&mut self, result: &mut Sketch, owners: &[Owners]) {
        let mesh = self.mesh;
        let lines = mesh.distinct_edges().filter(|&(number, edge)| {
            let sides = [false, true].map(|is_backward| Half::new(number, is_backward));
            let [left, right] = sides.map(|half| self.lefts[half.number()]);
            !sides.iter().any(|&half| self.has_area_on_left(half))
                && self.keeps[usize::from(owners[number] | left | right)]
                && edge.tags & WANTED != 0
                && edge.nodes[0] != edge.nodes[1]
        });
        let lines = memory::collect(lines.map(|(number, _)| Half::new(number, false)));
        for node in lines.iter().flat_map(|&half| mesh.ends(half)) {
            let node = &mut self.nodes[node as usize];
            (node.is_held, node.lines) = (true, node.lines.saturating_add(1));
        }
        let goes_on = |a: &Half, b: &Half| {
            let [before, after] = [a, b].map(|half| &mesh.edges[half.edge()]);
            a.edge() + 1 == b.edge()
                && before.thread == after.thread
                && self.nodes[before.nodes[1] as usize].lines == 2
        };
        for line in lines.chunk_by(goes_on) {
            interrupt::check();
            let halves = line
                .iter()
                .copied()
                .chain([line[line.len() - 1].reversed()]);
            result.add(Role::Line, false, halves.map(|half| mesh.start(half)));
        }
    }
}
