//! Snapped edges as a graph, and what the result has on and beside each of its chains.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Operation;
use super::polygons;
use super::snap::Snapped;
use crate::construct::sketch::Sketch;
use crate::error::Result;
use crate::geometry::Role;
use crate::relate::{Location, Walk};
use crate::shape::Shape;
use crate::sphere::{Arc, Box3, Ray};
use crate::{interrupt, memory};

/// Edges of one thread from node to node, that nothing meets in between.
#[derive(Clone, Copy)]
pub struct Chain {
    pub nodes: [u32; 2],
    /// The numbers of the vertices at its ends. They fall if it runs against its thread.
    pub ends: [u32; 2],
}

impl Chain {
    pub fn reversed(self) -> Self {
        Self {
            nodes: [self.nodes[1], self.nodes[0]],
            ends: [self.ends[1], self.ends[0]],
        }
    }

    /// The numbers of its vertices but the last.
    pub fn vertices(self) -> impl Iterator<Item = usize> {
        let [from, to] = self.ends.map(|end| end as usize);
        (0..from.abs_diff(to)).map(move |step| if from < to { from + step } else { from - step })
    }

    pub fn first_edge(self, rays: &[Ray]) -> Arc {
        let [from, to] = self.ends.map(|end| end as usize);
        Arc::new(
            rays[from],
            rays[if from < to { from + 1 } else { from - 1 }],
        )
    }
}

/// What the result has of a chain.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Nothing,
    Line,
    AreaOnLeft,
    AreaOnRight,
    AreaAllRound,
}

#[derive(Clone, Copy, Default)]
struct Node {
    vertex: u32,
    chains: u32,
    lines: u32,
    /// Whether a line or an area of the result holds it.
    is_held: bool,
}

pub struct Graph<'a> {
    snapped: &'a Snapped,
    /// In the order of their threads. Of edges that are the same, only the first is here.
    chains: Vec<Chain>,
    nodes: Vec<Node>,
}

impl<'a> Graph<'a> {
    pub fn new(snapped: &'a Snapped) -> Self {
        let rays = snapped.shape.outline().rays();
        let mut graph = Self {
            snapped,
            chains: Vec::new(),
            nodes: Vec::new(),
        };
        let (mut numbers, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for thread in &snapped.sketch.threads {
            let last = thread.vertices.end - 1;
            let is_node = |&vertex: &usize| {
                vertex == thread.vertices.start
                    || vertex == last
                    || snapped.is_busy[vertex - 1]
                    || snapped.is_busy[vertex]
            };
            let mut start = None;
            for vertex in thread.vertices.clone().filter(is_node) {
                interrupt::check();
                let vertex = vertex as u32;
                let node = *numbers
                    .entry(rays[vertex as usize].bits())
                    .or_insert_with(|| {
                        memory::push(
                            &mut graph.nodes,
                            Node {
                                vertex,
                                ..Node::default()
                            },
                        );
                        graph.nodes.len() as u32 - 1
                    });
                let Some((from_node, from)) = start.replace((node, vertex)) else {
                    continue;
                };
                if vertex > from + 1
                    || (from_node != node
                        && seen.insert((from_node.min(node), from_node.max(node))))
                {
                    memory::push(
                        &mut graph.chains,
                        Chain {
                            nodes: [from_node, node],
                            ends: [from, vertex],
                        },
                    );
                    [from_node, node]
                        .iter()
                        .for_each(|&end| graph.nodes[end as usize].chains += 1);
                }
            }
        }
        graph
    }

    /// The result's polygons, lines and points, none of which may lie outside `within`.
    pub fn result(mut self, operation: Operation, within: &Box3) -> Result<Sketch> {
        let Snapped { sketch, shape, .. } = self.snapped;
        let has_two = sketch.threads.iter().any(|thread| thread.owner == 1);
        let apart = [0, 1].map(|owner| {
            if has_two {
                sketch.shape(Some(owner))
            } else {
                Shape::default()
            }
        });
        let shapes = [if has_two { &apart[0] } else { shape }, &apart[1]];
        let mut walk = Walk::new(shapes);
        let fates = self.judge_chains(operation, within, &mut walk);
        let borders = self
            .chains
            .iter()
            .zip(&fates)
            .filter_map(|(chain, fate)| match fate {
                Fate::AreaOnLeft => Some(*chain),
                Fate::AreaOnRight => Some(chain.reversed()),
                _ => None,
            });
        let borders = memory::collect(borders);
        let mut result = Sketch::default();
        if !borders.is_empty() {
            polygons::add(&mut result, self.snapped, &borders, self.nodes.len())?;
        } else if operation.keeps(shapes.map(|shape| shape.reference_is_in_area)) {
            result.add_globe()?;
        }
        self.add_lines(&mut result, &fates);
        for node in self.nodes.iter().filter(|node| !node.is_held) {
            interrupt::check();
            let ray = shape.outline().rays()[node.vertex as usize];
            let is_in_area = || {
                node.chains == 0
                    && operation.keeps(shapes.map(|shape| shape.rings_near(ray).is_area()))
            };
            if within.contains_point(ray.unit())
                && operation.keeps(walk.at(ray).map(|at| at != Location::Exterior))
                && !is_in_area()
            {
                result.add(Role::Point, false, [sketch.vertex(node.vertex as usize)]);
            }
        }
        Ok(result)
    }

    fn judge_chains(
        &mut self,
        operation: Operation,
        within: &Box3,
        walk: &mut Walk<2>,
    ) -> Vec<Fate> {
        let rays = self.snapped.shape.outline().rays();
        let mut last = (u32::MAX, Fate::Nothing);
        let fates = self.chains.iter().map(|chain| {
            interrupt::check();
            let edge = chain.first_edge(rays);
            // Past a node where nothing branches off, the same faces lie on either side.
            let goes_on = last.0 == chain.nodes[0] && self.nodes[last.0 as usize].chains == 2;
            let fate = if goes_on && !matches!(last.1, Fate::Nothing | Fate::Line) {
                last.1
            } else if !within.contains_point(edge.from.unit()) {
                Fate::Nothing
            } else {
                let labels = walk.leaving(edge);
                let is_area = |side: usize| {
                    operation.keeps(labels.map(|label| label.sides[side] == Location::Interior))
                };
                match (is_area(0), is_area(1)) {
                    (true, true) => Fate::AreaAllRound,
                    (true, false) => Fate::AreaOnLeft,
                    (false, true) => Fate::AreaOnRight,
                    _ if operation.keeps(labels.map(|label| label.on != Location::Exterior)) => {
                        Fate::Line
                    }
                    _ => Fate::Nothing,
                }
            };
            for node in chain.nodes {
                self.nodes[node as usize].is_held |= fate != Fate::Nothing;
                self.nodes[node as usize].lines += u32::from(fate == Fate::Line);
            }
            last = (chain.nodes[1], fate);
            fate
        });
        memory::collect(fates)
    }

    /// Lines run as their threads did, and end where others join them.
    fn add_lines(&self, result: &mut Sketch, fates: &[Fate]) {
        let lines = self
            .chains
            .iter()
            .zip(fates)
            .filter(|(_, fate)| **fate == Fate::Line);
        let lines = memory::collect(lines.map(|(chain, _)| *chain));
        let goes_on = |a: &Chain, b: &Chain| {
            a.ends[1] == b.ends[0] && self.nodes[a.nodes[1] as usize].lines == 2
        };
        for line in lines.chunk_by(goes_on) {
            let vertices = line[0].ends[0]..=line[line.len() - 1].ends[1];
            result.add(
                Role::Line,
                false,
                vertices.map(|vertex| self.snapped.sketch.vertex(vertex as usize)),
            );
        }
    }
}
