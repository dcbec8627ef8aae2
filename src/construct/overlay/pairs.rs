//! Finding the pairs of edges that come near each other.
//!
//! The edges are parted by great circles, and clipped, until few share a cell. Most cuts halve a
//! cell across its longest side. Where that would cross most edges, as in a comb or at a hub of
//! routes, a cut runs along one of them. Only edges that no cut can part are compared all with all.

use std::ops::ControlFlow::{self, Continue};

use crate::sphere::Vec3;
use crate::{interrupt, memory};

/// A pair is visited only if its two edges have all of these bits between them.
pub const ALL_TAGS: u8 = 0b111;
pub const NO_NODE: u32 = u32::MAX;

/// Radians: more than rounding and repeated clipping can move a piece by.
const SLACK: f64 = 2e-14;
const LEAF: usize = 24;
/// So few edges with some tag are compared with all others at once.
const FEW: usize = 8;
/// A smaller cell takes the first cut that is offered.
const WORTH_CHOOSING: usize = 96;
const SAMPLE: usize = 15;
/// Cutting ends once poor cuts in a row have multiplied the pairs to compare by this.
const MOST_WASTE: f64 = 2.0;

/// The part of an edge that is in a cell.
#[derive(Clone, Copy)]
pub struct Piece {
    /// No longer than unit vectors.
    pub ends: [Vec3; 2],
    /// [`NO_NODE`] at an end that was clipped.
    pub nodes: [u32; 2],
    pub edge: u32,
    pub tags: u8,
}

impl Piece {
    /// Not of unit length. A point has that of some great circle through it.
    #[inline]
    fn normal(&self) -> Vec3 {
        let way = self.ends[1] - self.ends[0];
        self.ends[0].cross(match way == Vec3::default() {
            true => Vec3::new(0.36, 0.48, 0.8),
            false => way,
        })
    }

    #[inline]
    fn heights(&self, normal: Vec3) -> [f64; 2] {
        [normal.dot(self.ends[0]), normal.dot(self.ends[1])]
    }

    /// The part that is at least as high as `floor`, which some part must be.
    #[inline]
    fn above(mut self, [from, to]: [f64; 2], floor: f64) -> Self {
        if from < floor || to < floor {
            let (low, [a, b]) = (usize::from(to < floor), self.ends);
            self.ends[low] = a + (b - a) * ((floor - from) / (to - from));
            self.nodes[low] = NO_NODE;
        }
        self
    }
}

/// Visits, perhaps more than once, every pair of edges that come within `radius` of each other
/// anywhere but at a node that they share, and some pairs that do not.
pub fn visit_near_pairs<B>(
    pieces: Vec<Piece>,
    radius: f64,
    visit: &mut impl FnMut(u32, u32) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let margin = radius + SLACK;
    let mut cells = vec![Cell::new(pieces, ALL_TAGS)];
    while let Some(mut cell) = cells.pop() {
        let is_leaf = cell.pieces.len() <= LEAF || cell.rare <= FEW || cell.waste > MOST_WASTE;
        match (!is_leaf).then(|| cell.choose_cut(margin)).flatten() {
            Some(cut) => cells.extend(cell.split(cut, margin)),
            None => cell.compare(margin, visit)?,
        }
    }
    Continue(())
}

#[derive(Clone, Copy)]
struct Cut {
    normal: Vec3,
    /// A node on the cut. An edge from there belongs only to the side that it leads to.
    pivot: Option<u32>,
}

impl Cut {
    /// Whether a piece with these heights belongs above the cut, and whether below.
    #[inline]
    fn sides(&self, piece: &Piece, [mut from, mut to]: [f64; 2], margin: f64) -> [bool; 2] {
        match self.pivot {
            Some(pivot) if pivot == piece.nodes[0] => from = to,
            Some(pivot) if pivot == piece.nodes[1] => to = from,
            _ => {}
        }
        [
            (from >= -margin) | (to >= -margin),
            (from <= margin) | (to <= margin),
        ]
    }
}

struct Cell {
    pieces: Vec<Piece>,
    /// The tags that some piece lacks.
    lacking: u8,
    /// The tag that the fewest pieces have, and how many do. Every pair needs one of those.
    tag: u8,
    rare: usize,
    waste: f64,
}

impl Cell {
    /// Every piece has the tags that are not `lacking`.
    fn new(pieces: Vec<Piece>, lacking: u8) -> Self {
        let counts = [1, 2, 4].map(|tag| match lacking & tag {
            0 => pieces.len(),
            _ => pieces.iter().filter(|piece| piece.tags & tag != 0).count(),
        });
        let lacking = (0..3)
            .map(|bit| u8::from(counts[bit] < pieces.len()) << bit)
            .sum();
        let bit = (0..3).min_by_key(|&bit| counts[bit]).unwrap_or_default();
        Self {
            pieces,
            lacking,
            tag: 1 << bit,
            rare: counts[bit],
            waste: 1.0,
        }
    }

    fn pairs(&self) -> f64 {
        self.rare as f64 * self.pieces.len() as f64
    }

    /// Brings the pieces that have the rare tag to the front.
    fn gather_rare(&mut self) {
        if self.rare < self.pieces.len() {
            let mut gathered = 0;
            for at in 0..self.pieces.len() {
                interrupt::check_at(at);
                if self.pieces[at].tags & self.tag != 0 {
                    self.pieces.swap(gathered, at);
                    gathered += 1;
                }
            }
        }
    }

    fn choose_cut(&mut self, margin: f64) -> Option<Cut> {
        self.gather_rare();
        let (all, rare) = (&self.pieces[..], &self.pieces[..self.rare]);
        if all.len() < WORTH_CHOOSING {
            return cut_across::<5>(rare);
        }
        // The share of the pairs that would be left to compare.
        let cost = |cut: &Cut| {
            let [all, rare] = [all, rare].map(|pieces| {
                (0..SAMPLE).fold([0, 0], |[above, below], step| {
                    let piece = sample(pieces, step);
                    let sides = cut.sides(piece, piece.heights(cut.normal), margin);
                    [above + u32::from(sides[0]), below + u32::from(sides[1])]
                })
            });
            f64::from(all[0] * rare[0] + all[1] * rare[1]) / (SAMPLE * SAMPLE) as f64
        };
        let along = (0..(all.len() / 16).min(64)).filter_map(|step| {
            let piece = sample(if step % 4 < 2 { rare } else { all }, SAMPLE + step);
            Some(Cut {
                normal: piece.normal().direction()?,
                pivot: Some(piece.nodes[step % 2]).filter(|&node| node != NO_NODE),
            })
        });
        let mut best = (1.5, None);
        for cut in cut_across::<SAMPLE>(rare).into_iter().chain(along) {
            match cost(&cut) {
                cost if cost <= 0.7 => return Some(cut),
                cost if cost < best.0 => best = (cost, Some(cut)),
                _ => {}
            }
        }
        best.1
    }

    fn split(self, cut: Cut, margin: f64) -> [Self; 2] {
        let (pairs, mut above) = (self.pairs(), self.pieces);
        let (mut below, mut kept) = (memory::with_capacity(above.len() * 3 / 4), 0);
        for at in 0..above.len() {
            interrupt::check_at(at);
            let heights = above[at].heights(cut.normal);
            if is_aside(heights, margin) {
                if heights[0] > 0.0 {
                    above.copy_within(at..=at, kept);
                    kept += 1;
                } else {
                    memory::push(&mut below, above[at]);
                }
                continue;
            }
            let piece = above[at];
            let [is_above, is_below] = cut.sides(&piece, heights, margin);
            if is_below {
                memory::push(&mut below, piece.above([-heights[0], -heights[1]], -margin));
            }
            if is_above {
                above[kept] = piece.above(heights, -margin);
                kept += 1;
            }
        }
        above.truncate(kept);
        let mut halves = [below, above].map(|pieces| Self::new(pieces, self.lacking));
        // A cut that gains nothing counts as a loss, so that such cuts come to an end.
        let waste = 1.1 * self.waste * (halves[0].pairs() + halves[1].pairs()) / pairs;
        halves
            .iter_mut()
            .for_each(|half| half.waste = waste.max(1.0));
        halves
    }

    fn compare<B>(
        &mut self,
        margin: f64,
        visit: &mut impl FnMut(u32, u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.gather_rare();
        for (at, piece) in self.pieces[..self.rare].iter().enumerate() {
            let normal = piece.normal();
            let clear = margin * normal.taxicab_norm();
            for others in self.pieces[at + 1..].chunks(64) {
                interrupt::check();
                let mut near = others.iter().rev().fold(0_u64, |near, other| {
                    near << 1 | u64::from(!is_aside(other.heights(normal), clear))
                });
                while near != 0 {
                    let other = &others[near.trailing_zeros() as usize];
                    near &= near - 1;
                    if piece.tags | other.tags == ALL_TAGS && !are_apart(piece, other, margin) {
                        visit(piece.edge, other.edge)?;
                    }
                }
            }
        }
        Continue(())
    }
}

/// Steps of the golden ratio, which fall in with no period of the input.
#[inline]
fn sample(pieces: &[Piece], step: usize) -> &Piece {
    let share = u64::from((step as u32 + 1).wrapping_mul(0x9E37_79B9));
    &pieces[((share * pieces.len() as u64) >> 32) as usize]
}

/// The cut that halves a sample of the pieces across its longest side.
fn cut_across<const N: usize>(pieces: &[Piece]) -> Option<Cut> {
    let mut middles: [Vec3; N] = std::array::from_fn(|step| {
        let [from, to] = sample(pieces, step).ends;
        (from + to).direction().unwrap_or(from)
    });
    let farthest_from = |start: Vec3| {
        let gap = |middle: Vec3| (middle - start).norm_squared();
        let farther = |a, b| if gap(b) > gap(a) { b } else { a };
        middles.into_iter().fold(start, farther)
    };
    let end = farthest_from(middles[0]);
    let way = farthest_from(end) - end;
    let along = |middle: &Vec3| (*middle - end).dot(way);
    let (_, median, _) =
        middles.select_nth_unstable_by(N / 2, |a, b| along(a).total_cmp(&along(b)));
    Some(Cut {
        normal: (way - *median * way.dot(*median)).direction()?,
        pivot: None,
    })
}

#[inline]
fn is_aside([from, to]: [f64; 2], clear: f64) -> bool {
    ((from > clear) & (to > clear)) | ((from < -clear) & (to < -clear))
}

/// True only if the pieces are nowhere near each other, but for a node that they share.
#[inline]
fn are_apart(a: &Piece, b: &Piece, margin: f64) -> bool {
    for (own, other) in [(1, 0), (0, 1), (0, 0), (1, 1)] {
        if a.nodes[own] == b.nodes[other] && a.nodes[own] != NO_NODE {
            let corner = a.ends[own];
            let (u, v) = (a.ends[1 - own] - corner, b.ends[1 - other] - corner);
            let clear = margin * (u.taxicab_norm() + v.taxicab_norm());
            return u.dot(v) < -clear || corner.dot(u.cross(v)).abs() > clear;
        }
    }
    let normal = b.normal();
    let is_beyond = |outward: Vec3| {
        let clear = margin * outward.taxicab_norm();
        a.heights(outward).iter().all(|&height| height > clear)
    };
    is_aside(a.heights(normal), margin * normal.taxicab_norm())
        || is_beyond(b.ends[0].cross(normal))
        || is_beyond(normal.cross(b.ends[1]))
}
