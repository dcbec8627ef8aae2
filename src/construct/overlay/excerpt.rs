//! A small stand-in for a large shape, that is the same as it within a circle.
//!
//! It has the shape's edges near the circle. Each ring is closed again outside the circle, by way
//! of the corners of a square around it, and encloses the circle's centre if the true ring does.

use std::collections::BTreeMap;

use crate::construct::sketch::{Sketch, is_same_place};
use crate::geometry::Role;
use crate::geometry::side::differs_from_reference;
use crate::shape::{ChainId, Element, Run, Shape};
use crate::sphere::{Circle, LonLat, Ray, Vec3};

/// The square's corners are this many times as far out as the farthest loose end.
const ROOM: f64 = 2.0;

/// Adds the stand-in, unless the shape had better be read whole.
pub fn add(sketch: &mut Sketch, shape: &Shape, circle: Circle, owner: u8) -> bool {
    if !shape.has_degrees() {
        return false;
    }
    let mut runs = Vec::new();
    shape.for_each_run_in(
        &circle.bounds(),
        |_| true,
        |run| crate::memory::push(&mut runs, run),
    );
    runs.sort_unstable_by_key(|run| run.first);
    let follows = |a: &Run, b: &Run| {
        a.chain == b.chain && a.first as usize + a.rays.len() - 1 == b.first as usize
    };
    let mut farthest = circle.chord;
    let mut chains = BTreeMap::<ChainId, Vec<Vec<LonLat>>>::new();
    for stretch in runs.chunk_by(follows) {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        for end in [first.rays[0], last.rays[last.rays.len() - 1]] {
            farthest = farthest.max((end.unit() - circle.center).norm());
        }
        let later = stretch[1..].iter().flat_map(|run| run.degrees().skip(1));
        let vertices = crate::memory::collect(first.degrees().chain(later));
        chains.entry(first.chain).or_default().push(vertices);
    }
    if farthest > 0.5 {
        return false;
    }
    let square = Square::new(circle.center, 1.2 * ROOM * farthest + 1e-9);
    let center = Ray(circle.center);
    let around = shape.rings_around(center);
    let holes: Vec<ChainId> = chains
        .keys()
        .copied()
        .chain(around.iter())
        .filter(|chain| chain.element.is_ring())
        .collect();
    for ring in holes {
        chains.entry(ring).or_default();
        chains
            .entry(ChainId {
                number: ring.shell,
                shell: ring.shell,
                element: Element::Shell,
            })
            .or_default();
    }
    let around: Vec<ChainId> = around.iter().collect();
    for (chain, stretches) in chains {
        match chain.element {
            Element::LineEnds => {}
            Element::Line | Element::Points => {
                stretches
                    .into_iter()
                    .for_each(|stretch| sketch.add(Role::Line, false, stretch).owner = owner);
            }
            Element::Shell | Element::Hole => {
                let role = if chain.element == Element::Shell {
                    Role::Shell
                } else {
                    Role::Hole
                };
                let ring = sketch.add(role, false, square.close(&stretches)).clone();
                let holds_reference = around.binary_search(&chain).is_ok()
                    ^ differs_from_reference(sketch.coordinates(&ring), center);
                let ring = sketch.threads.last_mut().expect("it has just been added");
                (ring.owner, ring.holds_reference) = (owner, holds_reference);
            }
        }
    }
    true
}

struct Square([Vec3; 4]);

impl Square {
    fn new(center: Vec3, tangent: f64) -> Self {
        let askew = Vec3::new(0.36, 0.48, 0.8)
            .cross(center)
            .direction()
            .unwrap_or(Vec3::new(0.8, -0.6, 0.0));
        let (first, second) = (askew * tangent, center.cross(askew) * tangent);
        Self([first, second, -first, -second].map(|step| (center + step).normalized()))
    }

    /// The edge from a loose end to this corner leads away from the centre all the way.
    fn nearest_corner(&self, end: LonLat) -> usize {
        let gap = |&corner: &usize| (self.0[corner] - end.unit()).norm_squared();
        (0..4)
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .unwrap_or_default()
    }

    fn close(&self, stretches: &[Vec<LonLat>]) -> Vec<LonLat> {
        let mut ring = Vec::new();
        for (stretch, next) in stretches.iter().zip(stretches.iter().cycle().skip(1)) {
            ring.extend(stretch);
            let end = stretch[stretch.len() - 1];
            if !is_same_place(end, next[0]) {
                let (from, to) = (self.nearest_corner(end), self.nearest_corner(next[0]));
                ring.extend(
                    (from..=from + (to + 4 - from) % 4)
                        .map(|corner| LonLat::of(self.0[corner % 4])),
                );
            }
        }
        ring.push(ring.first().copied().unwrap_or(LonLat::of(self.0[0])));
        ring
    }
}
