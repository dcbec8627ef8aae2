//! One walk that passes both sides of every edge of a snapped mesh.
//!
//! It sets out from the anchor, and lists the edges that it steps over. So whoever knows what is at
//! the anchor, and what each edge changes, learns what is everywhere with no more geometry.

use std::convert::Infallible;
use std::ops::ControlFlow::Continue;
use std::ops::Range;

use super::mesh::{Half, Mesh, WANTED};
use super::pairs::{ALL_TAGS, NO_NODE, Piece, visit_near_pairs};
use crate::sphere::reference::heading;
use crate::sphere::{Arc, Box3, Ray, Sign, Vec3, curve};
use crate::{interrupt, memory};

#[derive(Clone, Copy)]
pub enum Step {
    /// From the right of a ring's edge to its left, on the way to a node. These come in no order.
    Pass(Half),
    /// The walk has come to this node.
    Arrive(u32),
    /// From the right of an edge to its left, just beside its start.
    Turn(Half),
}

/// Nodes that wanted edges join.
struct Component {
    node: u32,
    turns: Range<usize>,
}

#[derive(Default)]
pub struct Tour {
    /// The edges that leave each node, anticlockwise, and where those of each node start.
    spokes: Vec<Half>,
    starts: Vec<u32>,
    /// Where each half is among the spokes.
    positions: Vec<u32>,
    components: Vec<Component>,
    turns: Vec<Half>,
    /// The edges on the way to each component, after its number.
    passes: Vec<(u32, Half)>,
}

impl Tour {
    pub fn new(mesh: &Mesh) -> Self {
        let halves = || {
            let edges = mesh.distinct_edges();
            let edges = edges.filter(|(_, edge)| edge.nodes[0] != edge.nodes[1]);
            edges.flat_map(|(number, edge)| {
                [0, 1].map(|end| (edge.nodes[end] as usize, Half::new(number, end == 1)))
            })
        };
        let (spokes, starts) = super::group_by_key(mesh.rays.len(), halves);
        let mut tour = Self {
            turns: memory::with_capacity(spokes.len()),
            spokes,
            starts,
            positions: memory::filled(0, 2 * mesh.edges.len()),
            components: Vec::new(),
            passes: Vec::new(),
        };
        let mut is_visited = memory::filled(false, mesh.rays.len());
        let mut stack = Vec::new();
        for (_, edge) in mesh.distinct_edges() {
            if edge.tags & WANTED != 0 && !is_visited[edge.nodes[0] as usize] {
                tour.explore(mesh, edge.nodes[0], &mut is_visited, &mut stack);
            }
        }
        tour.join_components(mesh);
        tour
    }

    #[inline]
    fn around(&self, node: u32) -> Range<u32> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    /// Sorts a node's spokes anticlockwise from the way to the reference point. Two are in
    /// anticlockwise order as they are, so they are sorted only if the walk sets out from there.
    #[inline]
    fn sort(&mut self, mesh: &Mesh, node: u32, is_start: bool) {
        let around = self.around(node);
        let spokes = &mut self.spokes[around.start as usize..around.end as usize];
        if is_start || spokes.len() > 2 {
            spokes.sort_unstable_by(|&a, &b| {
                interrupt::check();
                let [a, b] = [a, b].map(|half| mesh.arc(mesh.ends(half)));
                let by_half = (a.heading() as i8).cmp(&(b.heading() as i8));
                by_half.then_with(|| 0.cmp(&(a.side(b.to) as i8)))
            });
        }
        for (position, half) in around.zip(spokes) {
            self.positions[half.number()] = position;
        }
    }

    /// Turns once around each node, breaking off to follow each edge that leads to a new one. A
    /// whole turn ends where it began, so no step has to be taken back.
    fn explore(
        &mut self,
        mesh: &Mesh,
        start: u32,
        is_visited: &mut [bool],
        stack: &mut Vec<[u32; 3]>,
    ) {
        let first_turn = self.turns.len();
        is_visited[start as usize] = true;
        self.sort(mesh, start, true);
        let around = self.around(start);
        // A node, the position of its next spoke, and how many are left.
        memory::push(stack, [start, around.start, around.end - around.start]);
        while let Some([node, position, left]) = stack.last_mut() {
            if *left == 0 {
                stack.pop();
                continue;
            }
            interrupt::check_at(self.turns.len());
            let (half, around) = (self.spokes[*position as usize], self.around(*node));
            *position = if *position + 1 == around.end {
                around.start
            } else {
                *position + 1
            };
            *left -= 1;
            self.turns.push(half);
            let next = mesh.ends(half)[1];
            if !is_visited[next as usize] && mesh.edges[half.edge()].tags & WANTED != 0 {
                is_visited[next as usize] = true;
                self.sort(mesh, next, false);
                let back = self.positions[half.reversed().number()];
                memory::push(stack, [next, back, self.around(next).len() as u32]);
            }
        }
        let turns = first_turn..self.turns.len();
        memory::push(&mut self.components, Component { node: start, turns });
    }

    /// Finds the edges between the anchor and the first component, and between each and the next.
    /// Along a Hilbert curve those ways are short.
    fn join_components(&mut self, mesh: &Mesh) {
        let ray = |component: &Component| mesh.rays[component.node as usize];
        let keyed = self.components.drain(..).map(|component| {
            interrupt::check();
            let unit = ray(&component).unit();
            (curve::key(&Box3::between(unit, unit)), component)
        });
        let mut keyed = memory::collect(keyed);
        keyed.sort_unstable_by_key(|(key, component)| {
            interrupt::check();
            (*key, component.node)
        });
        self.components = memory::collect(keyed.into_iter().map(|(_, component)| component));
        let (mut ways, mut from) = (Vec::new(), mesh.anchor);
        for (number, to) in (0..).zip(self.components.iter().map(ray)) {
            if from.0.dot(to.0) < 0.0 {
                let aside = Vec3::new(0.36, 0.48, 0.8).cross(to.0).direction();
                let aside = Ray(aside.unwrap_or(Vec3::new(0.8, -0.6, 0.0)));
                // Of the two such places, the one within a quarter circle.
                let aside = Ray(aside.0 * 1_f64.copysign(aside.0.dot(from.0)));
                memory::push(&mut ways, (number, Arc::new(from, aside)));
                from = aside;
            }
            memory::push(&mut ways, (number, Arc::new(from, to)));
            from = to;
        }
        let mut note = |way: usize, edge: usize| {
            if let Some(is_leftward) = crossing(ways[way].1, mesh.arc(mesh.edges[edge].nodes)) {
                memory::push(
                    &mut self.passes,
                    (way as u32, Half::new(edge, !is_leftward)),
                );
            }
        };
        let mut pieces = mesh.pieces();
        let mut is_of_ring = memory::filled(false, mesh.edges.len());
        for (edge, &first) in mesh.edges.iter().zip(&mesh.firsts) {
            is_of_ring[first as usize] |= mesh.sketch.threads[edge.thread as usize].role.is_ring();
        }
        // Only a way with a ring's edge makes a pair.
        pieces.retain_mut(|piece| {
            piece.tags = 1;
            is_of_ring[piece.edge as usize]
        });
        let count = mesh.edges.len() as u32;
        memory::reserve(&mut pieces, ways.len());
        pieces.extend((count..).zip(&ways).map(|(edge, (_, way))| Piece {
            ends: [way.from.unit(), way.to.unit()],
            nodes: [NO_NODE; 2],
            edge,
            tags: ALL_TAGS - 1,
        }));
        let Continue(()) = visit_near_pairs(pieces, 0.0, &mut |a, b| {
            note((a.max(b) - count) as usize, a.min(b) as usize);
            Continue::<Infallible>(())
        });
        self.passes.sort_unstable_by(|a, b| {
            interrupt::check();
            a.cmp(b)
        });
        self.passes.dedup();
        for pass in &mut self.passes {
            pass.0 = ways[pass.0 as usize].0;
        }
    }

    #[inline]
    pub fn walk(&self, mut take: impl FnMut(Step)) {
        let mut passes = self.passes.iter().peekable();
        for (number, component) in (0..).zip(&self.components) {
            while let Some(&(_, half)) = passes.next_if(|pass| pass.0 == number) {
                interrupt::check();
                take(Step::Pass(half));
            }
            interrupt::check_at(number as usize);
            take(Step::Arrive(component.node));
            for turn in component.turns.clone() {
                interrupt::check_at(turn);
                take(Step::Turn(self.turns[turn]));
            }
        }
    }

    /// The next spoke clockwise, around the node that this one leaves.
    #[inline]
    pub fn clockwise_from(&self, mesh: &Mesh, half: Half) -> Half {
        let (around, position) = (
            self.around(mesh.ends(half)[0]),
            self.positions[half.number()],
        );
        self.spokes[if position == around.start {
            around.end
        } else {
            position
        } as usize
            - 1]
    }
}

/// If the way crosses the edge, whether it does so to the edge's left. The way's ends count as
/// moved a little toward the reference point, the first far more, so it meets no node.
fn crossing(way: Arc, edge: Arc) -> Option<bool> {
    let or = |sign, next: &dyn Fn() -> Sign| if sign == Sign::Zero { next() } else { sign };
    let [from, to] = [edge.from, edge.to].map(|end| {
        let moved = || or(heading(way.to, end), &|| heading(end, way.from));
        or(way.side(end), &moved)
    });
    let side = |end| or(edge.side(end), &|| edge.heading());
    (from != to && side(way.from) == to && side(way.to) == from).then_some(from == Sign::Positive)
}
