//! Cutting paths to a rectangle, and closing what is left of a ring along its sides.
//!
//! A ring is read by the even-odd rule, so the direction of its chains does not matter. Going round
//! the rectangle, each end of a chain steps into the ring or out of it. So the ends are joined in
//! pairs, which gives either the ring's inside or all the rest, and the probe tells which.

use super::plane::{Point, Rect, Ring, encloses, round};
use crate::{interrupt, memory};

/// The parts of one ring or line that are in a rectangle. Each chain ends on a side, where the
/// line ends, or exactly where another chain does.
pub struct Chains {
    rect: Rect,
    points: Vec<Point>,
    starts: Vec<usize>,
}

/// One end of a chain. Chain `n` has the ends `2n` and `2n + 1`.
struct End {
    number: usize,
    /// The sides count clockwise from 1 for the north. An end within the rectangle has 0.
    side: usize,
    /// Orders the ends along a side, and brings equal ends within the rectangle together.
    key: Point,
}

impl Chains {
    pub fn new(rect: Rect) -> Self {
        Self {
            rect,
            points: Vec::new(),
            starts: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.points.clear();
        self.starts.clear();
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    /// It has at least two points.
    pub fn get(&self, chain: usize) -> &[Point] {
        let end = self.starts.get(chain + 1).copied();
        &self.points[self.starts[chain]..end.unwrap_or(self.points.len())]
    }

    /// Adds what is in the rectangle of a path, but for segments that run along a side.
    pub fn add(&mut self, mut path: impl Iterator<Item = Point>) {
        let (Some(mut from), mut goes_on) = (path.next(), false) else {
            return;
        };
        for (step, to) in path.enumerate() {
            interrupt::check_at(step);
            let is_within = self.rect.surrounds(to);
            if goes_on && is_within {
                memory::push(&mut self.points, to);
            } else if let Some([entry, exit]) = self.rect.cut(from, to) {
                if !goes_on {
                    memory::push(&mut self.starts, self.points.len());
                    memory::push(&mut self.points, entry);
                }
                memory::push(&mut self.points, exit);
            }
            (from, goes_on) = (to, is_within);
        }
    }

    /// What the ring encloses of the rectangle, given whether it holds the [probe](Rect::probe).
    pub fn close(&self, holds_probe: bool) -> Ring<Point> {
        let mut ring = match self.count() {
            0 => Vec::new(),
            1 if self.points.first() == self.points.last() => {
                vec![memory::collect(self.points[1..].iter().copied())]
            }
            _ => self.joined(),
        };
        if encloses(&ring, self.rect.probe()) != holds_probe {
            memory::push(&mut ring, self.rect.corners().to_vec());
        }
        ring.retain_mut(|contour| thin(contour) >= 3);
        ring
    }

    fn end(&self, number: usize) -> End {
        let (Rect { min, max }, chain) = (self.rect, self.get(number / 2));
        let [x, y] = chain[number % 2 * (chain.len() - 1)];
        let (side, key) = if y == min[1] {
            (1, [x, 0.0])
        } else if x == max[0] {
            (2, [y, 0.0])
        } else if y == max[1] {
            (3, [-x, 0.0])
        } else if x == min[0] {
            (4, [-y, 0.0])
        } else {
            (0, [x + 0.0, y + 0.0])
        };
        End { number, side, key }
    }

    fn joined(&self) -> Ring<Point> {
        let mut ends = memory::collect((0..2 * self.count()).map(|number| self.end(number)));
        ends.sort_unstable_by(|a, b| {
            interrupt::check();
            let along = |axis: usize| a.key[axis].total_cmp(&b.key[axis]);
            a.side.cmp(&b.side).then(along(0)).then(along(1))
        });
        let mut places = memory::filled(0, ends.len());
        for (place, end) in ends.iter().enumerate() {
            places[end.number] = place;
        }
        let mut is_used = memory::filled(false, self.count());
        let (corners, mut ring) = (self.rect.corners(), Vec::new());
        for first in 0..self.count() {
            let (mut entry, mut contour) = (2 * first, Vec::new());
            while !std::mem::replace(&mut is_used[entry / 2], true) {
                interrupt::check();
                let chain = self.get(entry / 2);
                memory::reserve(&mut contour, chain.len() + corners.len());
                match entry % 2 {
                    0 => contour.extend(chain),
                    _ => contour.extend(chain.iter().rev()),
                }
                let exit = places[entry ^ 1];
                let (from, to) = (ends[exit].side, ends[exit ^ 1].side);
                match from <= to {
                    true => contour.extend(&corners[from..to]),
                    false => contour.extend(corners[to..from].iter().rev()),
                }
                entry = ends[exit ^ 1].number;
            }
            if !contour.is_empty() {
                memory::push(&mut ring, contour);
            }
        }
        ring
    }
}

/// Of points in a row that round alike, keeps the first and the last. Gives the number of such rows.
fn thin(contour: &mut Vec<Point>) -> usize {
    let (mut kept, mut rows, mut repeats, mut last) = (0, 0, 0, None);
    for at in 0..contour.len() {
        interrupt::check_at(at);
        let own = Some(round(contour[at]));
        repeats = if own == last { repeats + 1 } else { 0 };
        rows += usize::from(repeats == 0);
        kept += usize::from(repeats < 2);
        (contour[kept - 1], last) = (contour[at], own);
    }
    contour.truncate(kept);
    rows
}
