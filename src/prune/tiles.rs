//! Verdicts on squares of the ground, so that neighbouring candidates share one search.
//!
//! A quadtree on each face of a cube divides the ground near a window into *tiles*. When a
//! candidate first falls in a tile, the window is asked whether any edge enters the circle around
//! that tile. If none does, the verdict serves every later candidate that fits in the circle. An
//! undecided tile splits once candidates keep coming, so the tree grows only where the rows are.

use super::verdict::Verdict;
use crate::sphere::{Box3, Circle, ROUNDING_MARGIN, Vec3};

const DEPTH: u32 = 24;
/// A tile's circle is widened by this share of the tile's side, for candidates that overhang it.
const OVERHANG: f64 = 1.0 / 16.0;
/// A tile that settles a candidate saves about as much as judging a tile in vain costs. Tiles split
/// only while the loss is within one such cost for this many candidates.
const COST_OF_JUDGING: i64 = 8;

/// A tile is one of these, or the position of the first of its four children.
const UNSEEN: u32 = 0;
const INSIDE: u32 = 1;
const OUTSIDE: u32 = 2;
/// Counts up with each visit, and splits on reaching the first position that a child can have.
const UNDECIDED: u32 = 3;
const FACES: usize = 6;
const FIRST_CHILD: u32 = FACES as u32;

/// The square that a face's tree covers, in gnomonic coordinates.
#[derive(Clone, Copy, Default)]
struct Square {
    corner: [f64; 2],
    side: f64,
    steps_per_unit: f64,
}

pub struct Tiles {
    tiles: Vec<u32>,
    squares: [Square; FACES],
    max_tiles: usize,
    /// What the tree may still spend on judging, where each candidate pays in one.
    credit: i64,
}

/// The axes across a face, and then the one through it.
#[inline]
fn axes(face: usize) -> [usize; 3] {
    [[1, 2, 0], [2, 0, 1], [0, 1, 2]][face / 2]
}

impl Tiles {
    /// A tree for the ground within `bounds`.
    pub fn new(bounds: &Box3, max_tiles: usize) -> Self {
        let (low, high) = (bounds.low().to_array(), bounds.high().to_array());
        let squares = std::array::from_fn(|face| {
            let [u, v, w] = axes(face);
            let depths = if face % 2 == 0 {
                [low[w], high[w]]
            } else {
                [-high[w], -low[w]]
            };
            // On its own face, a unit vector is at least 1/√3 deep.
            let [near, far] = depths.map(|depth| depth.max(0.57));
            let least = |axis: usize| (low[axis] / near).min(low[axis] / far).max(-1.0);
            let most = |axis: usize| (high[axis] / near).max(high[axis] / far).min(1.0);
            let side = (most(u) - least(u)).max(most(v) - least(v)).max(1e-9);
            Square {
                corner: [least(u), least(v)],
                side,
                steps_per_unit: f64::from(1 << DEPTH) / side,
            }
        });
        Self {
            tiles: vec![UNSEEN; FACES],
            squares,
            max_tiles,
            credit: 64 * COST_OF_JUDGING,
        }
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.tiles.capacity() * size_of::<u32>()
    }

    /// The verdict on a tile that holds all within `chord` of where `toward` points.
    /// `judge` must give the same verdicts on every call.
    #[inline]
    pub fn verdict(
        &mut self,
        toward: Vec3,
        chord: f64,
        judge: impl Fn(Circle) -> Option<Verdict>,
    ) -> Option<Verdict> {
        let at = toward.to_array();
        let size = at.map(f64::abs);
        let through = if size[0] > size[1] { 0 } else { 1 };
        let through = if size[2] > size[through] { 2 } else { through };
        let face = 2 * through + usize::from(at[through] < 0.0);
        let (square, [u, v, _]) = (self.squares[face], axes(face));
        let scale = 1.0 / size[through];
        let step = |axis: usize, corner: f64| (at[axis] * scale - corner) * square.steps_per_unit;
        let (column, row) = (step(u, square.corner[0]), step(v, square.corner[1]));
        let is_on_square = |step: f64| (0.0..f64::from(1 << DEPTH)).contains(&step);
        if !(is_on_square(column) && is_on_square(row)) {
            return None;
        }
        let (column, row) = (column as u32, row as u32);

        // A tile is 2^shift steps wide, and must be wide enough for the candidate's overhang.
        let overhang_steps = (chord / OVERHANG * square.steps_per_unit) as u32;
        let least_shift = u32::BITS - overhang_steps.leading_zeros();
        let (mut position, mut shift) = (face, DEPTH);
        self.credit += 1;
        while shift >= least_shift {
            match self.tiles[position] {
                children @ FIRST_CHILD.. if shift > 0 => {
                    shift -= 1;
                    position = (children + (column >> shift & 1) * 2 + (row >> shift & 1)) as usize;
                }
                settled @ (INSIDE | OUTSIDE) => {
                    self.credit += COST_OF_JUDGING;
                    return Some(if settled == INSIDE {
                        Verdict::Inside
                    } else {
                        Verdict::Outside
                    });
                }
                UNSEEN => {
                    let verdict =
                        judge(square.circle(face, [column >> shift, row >> shift], shift));
                    self.tiles[position] = match verdict {
                        Some(Verdict::Inside) => INSIDE,
                        Some(Verdict::Outside) => OUTSIDE,
                        None => UNDECIDED,
                    };
                    self.credit -= if verdict.is_none() {
                        COST_OF_JUDGING
                    } else {
                        0
                    };
                    return verdict;
                }
                _ if shift == least_shift => break,
                visits if visits + 1 < FIRST_CHILD => {
                    self.tiles[position] += 1;
                    break;
                }
                _ if self.tiles.len() >= self.max_tiles || self.credit <= 0 => break,
                _ => {
                    // Growing can fail, and the tree outlives the error.
                    let children = self.tiles.len() as u32;
                    self.tiles.extend([UNSEEN; 4]);
                    self.tiles[position] = children;
                }
            }
        }
        None
    }
}

impl Square {
    /// A tile is convex, so the circle through its farthest corner holds it.
    #[inline(never)]
    fn circle(&self, face: usize, [column, row]: [u32; 2], shift: u32) -> Circle {
        let side = self.side / f64::from(1 << (DEPTH - shift));
        // As on the face whose axes are x, y and z. Only the centre needs turning to this face.
        let unit = |[across, up]: [f64; 2]| {
            let u = self.corner[0] + (f64::from(column) + across) * side;
            let v = self.corner[1] + (f64::from(row) + up) * side;
            Vec3::new(u, v, if face.is_multiple_of(2) { 1.0 } else { -1.0 }).normalized()
        };
        let center = unit([0.5, 0.5]);
        let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
        let farthest = corners
            .iter()
            .map(|&corner| (unit(corner) - center).norm_squared());
        let Vec3 { x: u, y: v, z: w } = center;
        Circle {
            center: [Vec3::new(w, u, v), Vec3::new(v, w, u), center][face / 2],
            chord: farthest.fold(0.0, f64::max).sqrt() + side * OVERHANG + ROUNDING_MARGIN,
        }
    }
}
