//! Douglas and Peucker's method on one path: keep the vertex that is farthest from the shortcut
//! between two kept ones, until none is farther than the tolerance.

use std::ops::Range;

use crate::construct::sketch::is_same_place;
use crate::geometry::Path;
use crate::sphere::{LonLat, Vec3};
use crate::{interrupt, memory};

/// On a survey pattern the farthest vertex is always beside an end, and the method is quadratic.
/// After this many such splits above it, a stretch is split only in its middle half.
const MOST_LOPSIDED_SPLITS: u8 = 12;

pub struct Thinned<'a> {
    pub path: Path<'a>,
    /// The tolerance on the unit sphere.
    pub chord: f64,
    units: Vec<Vec3>,
    /// The numbers of the vertices that stay, in order.
    pub kept: Vec<usize>,
}

/// Measures how far places are from one arc, as squared chords or a little more.
struct Shortcut {
    ends: [Vec3; 2],
    normal: Vec3,
    inward: [Vec3; 2],
}

impl Shortcut {
    fn new(a: Vec3, b: Vec3) -> Self {
        let normal = a.cross(b - a).direction().unwrap_or_default();
        Self {
            ends: [a, b],
            normal,
            inward: [normal.cross(a), b.cross(normal)],
        }
    }

    #[inline(always)]
    fn gap(&self, unit: Vec3) -> f64 {
        let [a, b] = self.ends;
        match unit.dot(self.inward[0]) > 0.0 && unit.dot(self.inward[1]) > 0.0 {
            true => unit.dot(self.normal).powi(2) * (1.0 + unit.dot(self.normal).powi(2)),
            false => (unit - a).norm_squared().min((unit - b).norm_squared()),
        }
    }
}

impl<'a> Thinned<'a> {
    pub fn new(path: Path<'a>, chord: f64) -> Self {
        let mut own = Self {
            path,
            chord,
            kept: vec![0],
            units: memory::collect(path.coordinates.units()),
        };
        // A cut along the 180th meridian is valid only while both its sides stay on it.
        let is_cut =
            |&at: &usize| path.role.is_ring() && path.coordinates.get(at).lon.abs() == 180.0;
        let (mut from, last) = (0, own.units.len() - 1);
        for to in (1..last).filter(is_cut).chain([last]) {
            own.thin([std::mem::replace(&mut from, to), to], false, 0);
        }
        own.kept.dedup();
        // A ring needs three corners, and a closed line two.
        let fewest = match path.role.is_ring() {
            true => 4,
            false => 2 + usize::from(is_same_place(own.place(0), own.place(last))),
        };
        while own.kept.len() < fewest.min(own.units.len()) {
            let gaps = own
                .stretches()
                .enumerate()
                .filter_map(|(number, ends)| Some((own.gap(ends)?, number)));
            let Some((_, number)) = gaps.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            own.split(|own| own == number, false);
        }
        own
    }

    pub fn place(&self, vertex: usize) -> LonLat {
        self.path.coordinates.get(vertex)
    }

    /// The numbers of each two kept vertices that follow each other.
    pub fn stretches(&self) -> impl Iterator<Item = [usize; 2]> {
        self.kept.windows(2).map(|ends| [ends[0], ends[1]])
    }

    pub fn has_shortcut(&self) -> bool {
        self.kept.len() < self.units.len()
    }

    /// How far the vertices between two stray from their shortcut. `None` if there are none.
    pub fn gap(&self, ends: [usize; 2]) -> Option<f64> {
        Some(self.farthest(ends, ends[0] + 1..ends[1])?.0)
    }

    /// The vertex `among` some that is farthest from the arc between two, with its gap.
    fn farthest(&self, [from, to]: [usize; 2], among: Range<usize>) -> Option<(f64, usize)> {
        interrupt::check();
        if among.is_empty() {
            return None;
        }
        let (a, b) = (self.units[from], self.units[to]);
        let shortcut = Shortcut::new(a, b);
        // Among equals the middle one wins, which keeps the recursion shallow.
        let middle = (from + to) / 2;
        let mut best = (shortcut.gap(self.units[middle]), middle);
        for (at, &unit) in among.clone().zip(&self.units[among]) {
            interrupt::check_at(at);
            let gap = shortcut.gap(unit);
            if gap > best.0 {
                best = (gap, at);
            }
        }
        // A shortcut of nearly 180° has no sure course.
        Some((
            if a.dot(b) < -0.9 {
                f64::INFINITY
            } else {
                best.0
            },
            best.1,
        ))
    }

    /// Appends the vertices to keep after the first end.
    fn thin(&mut self, [mut from, to]: [usize; 2], mut must_split: bool, lopsided: u8) {
        let mut ends = vec![(to, lopsided)];
        while let Some((to, lopsided)) = ends.last_mut() {
            let (to, count) = (*to, *to - from);
            let must_split = std::mem::take(&mut must_split);
            let too_far = |&(gap, _): &(f64, usize)| must_split || gap > self.chord * self.chord;
            let Some((_, mut vertex)) = self.farthest([from, to], from + 1..to).filter(too_far)
            else {
                memory::push(&mut self.kept, to);
                from = to;
                ends.pop();
                continue;
            };
            if 16 * (vertex - from).min(to - vertex) < count {
                *lopsided = lopsided.saturating_add(1);
                if *lopsided > MOST_LOPSIDED_SPLITS {
                    let middle = self.farthest([from, to], from + count / 4..to - count / 4);
                    vertex = middle.map_or(vertex, |(_, vertex)| vertex);
                }
            }
            let lopsided = *lopsided;
            ends.push((vertex, lopsided));
        }
    }

    /// Puts a vertex back in each shortcut whose number is `chosen`: if `evenly`, not beside an end.
    pub fn split(&mut self, chosen: impl Fn(usize) -> bool, evenly: bool) {
        let old = std::mem::replace(&mut self.kept, vec![0]);
        let lopsided = if evenly { MOST_LOPSIDED_SPLITS } else { 0 };
        for (number, ends) in old.windows(2).enumerate() {
            match chosen(number) {
                true => self.thin([ends[0], ends[1]], true, lopsided),
                false => memory::push(&mut self.kept, ends[1]),
            }
        }
    }
}
