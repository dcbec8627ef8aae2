//! An overlay cannot be cancelled, so each gets only a little work: the frame is halved until each
//! *patch* has few points and few crossings.

use i_overlay::core::overlay::Overlay;

use super::clip::Chains;
use super::crossings::are_tangled;
use super::plane::{Point, Polygon, Rect, Ring, Rings, encloses, round};
use super::polygons::unite;
use super::stitch::{Patch, stitch};
use crate::{interrupt, memory};

const MOST_POINTS: usize = 1500;
/// A patch of this size has so few grid points that most of its edges are the same.
const SMALLEST_SIDE: f64 = 3.0;

/// Valid polygons for what is inside some shell and in none of that shell's holes.
pub fn fill(rect: Rect, polygons: Vec<Rings<Point>>) -> Vec<Polygon> {
    let mut patches = Vec::new();
    divide(rect, polygons, &mut Overlay::new(0), &mut patches);
    stitch(patches)
}

fn divide(
    rect: Rect,
    mut polygons: Vec<Rings<Point>>,
    overlay: &mut Overlay<i32>,
    patches: &mut Vec<Patch>,
) {
    // Halving would never be rid of rings that enclose all of the rectangle.
    let corners = rect.corners();
    let is_whole = |ring: &Ring<Point>| matches!(&ring[..], [only] if *only == corners);
    polygons.retain(|rings| !rings.shell.is_empty() && !rings.holes.iter().any(is_whole));
    let covers = |rings: &Rings<Point>| rings.holes.is_empty() && is_whole(&rings.shell);
    if let Some(cover) = polygons.iter().position(covers) {
        polygons = vec![polygons.swap_remove(cover)];
    }
    let halves = halves(rect);
    if halves.is_none() || polygons.iter().map(Rings::points).sum::<usize>() <= MOST_POINTS {
        let rounded = memory::collect(polygons.iter().map(Rings::rounded));
        if halves.is_none() || !are_tangled(&rounded) {
            let patch = Patch {
                corners: [rect.min, rect.max].map(round),
                polygons: unite(overlay, rounded),
            };
            return memory::push(patches, patch);
        }
    }
    let Some(halves) = halves else { return };
    let mut shares = [Vec::new(), Vec::new()];
    for Rings { shell, holes } in polygons {
        let mut own = share(shell, halves).map(|shell| Rings {
            shell,
            holes: Vec::new(),
        });
        for hole in holes {
            let parts = own.iter_mut().zip(share(hole, halves));
            for (rings, hole) in parts.filter(|(_, hole)| !hole.is_empty()) {
                memory::push(&mut rings.holes, hole);
            }
        }
        let parts = shares.iter_mut().zip(own);
        parts.for_each(|(share, rings)| memory::push(share, rings));
    }
    for (half, share) in halves.into_iter().zip(shares) {
        divide(half, share, overlay, patches);
    }
}

/// They meet on a line of the grid.
fn halves(rect: Rect) -> Option<[Rect; 2]> {
    let side = |axis: usize| rect.max[axis] - rect.min[axis];
    let axis = usize::from(side(1) > side(0));
    let middle = (rect.min[axis] + side(axis) / 2.0).round();
    let mut halves = [rect; 2];
    (halves[0].max[axis], halves[1].min[axis]) = (middle, middle);
    (side(axis) > SMALLEST_SIDE).then_some(halves)
}

/// What a ring encloses of each half.
fn share(ring: Ring<Point>, halves: [Rect; 2]) -> [Ring<Point>; 2] {
    interrupt::check();
    let is_in = |half: Rect| ring.iter().flatten().all(|&point| half.surrounds(point));
    match halves.map(is_in) {
        [true, _] => [ring, Vec::new()],
        [_, true] => [Vec::new(), ring],
        _ => halves.map(|half| {
            let mut chains = Chains::new(half);
            for contour in &ring {
                chains.add(contour.iter().chain(contour.first()).copied());
            }
            chains.close(encloses(&ring, half.probe()))
        }),
    }
}
