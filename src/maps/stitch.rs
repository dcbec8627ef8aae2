//! Joining the polygons of patches that lie side by side, with no overlay.
//!
//! Where two shells run along the same stretch of a seam, both lose it, and their polygons become
//! one. The inside of that is connected, so its remaining edges form simple loops in only one way:
//! one shell, and holes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plane::{Contour, GridPoint, Polygon, edges, turn, winding};
use crate::{interrupt, memory};

/// Valid polygons within a rectangle. Where two of their contours touch, both have a point.
pub struct Patch {
    pub corners: [GridPoint; 2],
    pub polygons: Vec<Polygon>,
}

type Edge = [GridPoint; 2];
/// A point on a seam: the axis that is the same all along it, that coordinate, and the other.
type Stop = (usize, i32, i32);

fn stop(axis: usize, point: GridPoint) -> Stop {
    let at = [point.x, point.y];
    (axis, at[axis], at[1 - axis])
}

impl Patch {
    /// One for each side that the point is on.
    fn stops(&self, point: GridPoint) -> impl Iterator<Item = Stop> {
        let is_on_side = |own: &Stop| self.corners.iter().any(|&at| stop(own.0, at).1 == own.1);
        [stop(0, point), stop(1, point)]
            .into_iter()
            .filter(is_on_side)
    }

    /// The ends of an edge that runs along a side.
    fn along_side(&self, [from, to]: Edge) -> Option<[Stop; 2]> {
        let mut ends = self.stops(from).map(|start| [start, stop(start.0, to)]);
        ends.find(|[start, end]| start.1 == end.1)
    }
}

pub fn stitch(mut patches: Vec<Patch>) -> Vec<Polygon> {
    patches.retain(|patch| !patch.polygons.is_empty());
    let mut polygons = match patches.len() {
        0 | 1 => patches.pop().map_or_else(Vec::new, |only| only.polygons),
        _ => join(patches),
    };
    polygons.iter_mut().flatten().for_each(straighten);
    polygons
}

fn join(patches: Vec<Patch>) -> Vec<Polygon> {
    let mut stops = Vec::new();
    for patch in &patches {
        interrupt::check();
        let points = patch.polygons.iter().flat_map(|polygon| &polygon[0]);
        let own = points.flat_map(|&point| patch.stops(point));
        own.for_each(|stop| memory::push(&mut stops, stop));
    }
    stops.sort_unstable_by(|a, b| {
        interrupt::check();
        a.cmp(b)
    });
    stops.dedup();

    let (mut whole, mut pieces) = (Vec::new(), Pieces::default());
    pieces.seams = memory::filled([None; 2], stops.len());
    for mut patch in patches {
        for polygon in std::mem::take(&mut patch.polygons) {
            interrupt::check();
            let is_on_seam = edges(&polygon[0]).any(|edge| patch.along_side(edge).is_some());
            match is_on_seam {
                true => pieces.add(polygon, &patch, &stops),
                false => memory::push(&mut whole, polygon),
            }
        }
    }
    pieces.mend_seams(&stops);
    for piece in pieces.gathered() {
        let (shells, mut holes): (Vec<_>, Vec<_>) = loops(&piece.edges)
            .into_iter()
            .partition(|contour| winding(contour) > 0);
        holes.extend(piece.holes);
        for shell in shells {
            memory::push(
                &mut whole,
                memory::collect([shell].into_iter().chain(holes.drain(..))),
            );
        }
    }
    whole
}

/// A polygon that lies along a seam, with its shell taken apart.
#[derive(Default)]
struct Piece {
    edges: Vec<Edge>,
    holes: Vec<Contour>,
}

#[derive(Default)]
struct Pieces {
    all: Vec<Piece>,
    /// A union-find forest over the pieces.
    parents: Vec<usize>,
    /// For the stretch from each stop to the next, the pieces that run forward and back along it.
    seams: Vec<[Option<usize>; 2]>,
}

impl Pieces {
    fn add(&mut self, mut holes: Polygon, patch: &Patch, stops: &[Stop]) {
        let (number, shell) = (self.all.len(), holes.remove(0));
        let mut kept = memory::with_capacity(shell.len());
        for edge in edges(&shell) {
            let Some(ends) = patch.along_side(edge) else {
                kept.push(edge);
                continue;
            };
            let [from, to] = ends.map(|end| stops.partition_point(|&stop| stop < end));
            for seam in &mut self.seams[from.min(to)..from.max(to)] {
                seam[usize::from(to < from)] = Some(number);
            }
        }
        memory::push(&mut self.all, Piece { edges: kept, holes });
        memory::push(&mut self.parents, number);
    }

    fn root(&mut self, mut piece: usize) -> usize {
        while self.parents[piece] != piece {
            self.parents[piece] = self.parents[self.parents[piece]];
            piece = self.parents[piece];
        }
        piece
    }

    /// Joins the pieces on both sides of a stretch, or else gives it back to the one that has it.
    fn mend_seams(&mut self, stops: &[Stop]) {
        let point = |(axis, across, along): Stop| match axis {
            0 => GridPoint::new(across, along),
            _ => GridPoint::new(along, across),
        };
        for (at, ends) in stops.array_windows().enumerate() {
            interrupt::check_at(at);
            let [from, to] = ends.map(point);
            match self.seams[at] {
                [Some(one), Some(other)] => {
                    let roots = [self.root(one), self.root(other)];
                    self.parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
                }
                [Some(piece), None] => memory::push(&mut self.all[piece].edges, [from, to]),
                [None, Some(piece)] => memory::push(&mut self.all[piece].edges, [to, from]),
                [None, None] => {}
            }
        }
    }

    /// Those that have been joined, as one each.
    fn gathered(mut self) -> impl Iterator<Item = Piece> {
        for number in 0..self.all.len() {
            interrupt::check();
            let (root, piece) = (self.root(number), std::mem::take(&mut self.all[number]));
            let Piece { edges, holes } = &mut self.all[root];
            memory::reserve(edges, piece.edges.len());
            edges.extend(piece.edges);
            memory::reserve(holes, piece.holes.len());
            holes.extend(piece.holes);
        }
        self.all.into_iter().filter(|piece| !piece.edges.is_empty())
    }
}

/// Follows the edges, and cuts off a loop whenever the way comes back to a point that it has passed.
fn loops(edges: &[Edge]) -> Vec<Contour> {
    #[derive(Default)]
    struct Node {
        exits: SmallVec<[GridPoint; 2]>,
        /// Where it was last put on the way.
        place: usize,
    }
    let mut nodes = FxHashMap::<(i32, i32), Node>::default();
    if nodes.try_reserve(edges.len()).is_err() {
        interrupt::fail(memory::exhausted());
    }
    for (step, &[from, to]) in edges.iter().enumerate() {
        interrupt::check_at(step);
        nodes.entry((from.x, from.y)).or_default().exits.push(to);
    }
    let (mut way, mut found) = (Vec::new(), Vec::new());
    for &[start, _] in edges {
        let mut next = Some(start);
        while let Some(at) = next
            && let Some(node) = nodes.get_mut(&(at.x, at.y))
        {
            interrupt::check();
            if way.get(node.place) == Some(&at) {
                memory::push(&mut found, memory::collect(way.drain(node.place..)));
            }
            (node.place, next) = (way.len(), node.exits.pop());
            memory::push(&mut way, at);
        }
        way.clear();
    }
    found
}

/// Drops the points at which a simple contour goes straight on.
fn straighten(contour: &mut Contour) {
    let (first, count) = (contour[0], contour.len());
    let (mut before, mut kept) = (contour[count - 1], 0);
    for at in 0..count {
        interrupt::check_at(at);
        let (own, after) = (contour[at], *contour.get(at + 1).unwrap_or(&first));
        contour[kept] = own;
        kept += usize::from(turn([before, own], after) != 0);
        before = own;
    }
    contour.truncate(kept);
}
