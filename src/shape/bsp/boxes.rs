//! The boxes of some runs as six columns of bytes, so that sixteen are tested at once.

use std::array::from_fn;
use std::ops::ControlFlow::{self, Continue};

use crate::memory;
use crate::shape::chain::Listing;
use crate::sphere::Box3;

pub const LANES: usize = 16;

/// Divides each side of the box around all runs into 256 steps.
#[derive(Clone, Copy)]
struct Grid<'a>(&'a Box3);

impl Grid<'_> {
    #[inline(always)]
    fn step_size(self, axis: usize) -> f32 {
        (self.0.max[axis] - self.0.min[axis]) * (1.0 / 256.0)
    }

    /// The step that a number is in. It never swaps two numbers, so boxes that overlap still do.
    #[inline(always)]
    fn step(self, axis: usize, value: f32) -> u8 {
        ((value - self.0.min[axis]) / self.step_size(axis)) as u8
    }

    #[inline(always)]
    fn start(self, axis: usize, step: u8) -> f32 {
        self.0.min[axis] + self.step_size(axis) * f32::from(step)
    }

    #[inline(always)]
    fn end(self, axis: usize, step: u8) -> f32 {
        self.0.max[axis] - self.step_size(axis) * f32::from(u8::MAX - step)
    }

    /// The step for one of the six sides of a box, moved outward where rounding calls for it.
    fn side(self, bounds: &Box3, side: usize) -> u8 {
        let axis = side % 3;
        if side < 3 {
            let mut steps = (0..=self.step(axis, bounds.min[axis])).rev();
            steps
                .find(|&step| self.start(axis, step) <= bounds.min[axis])
                .unwrap_or(0)
        } else {
            let mut steps = self.step(axis, bounds.max[axis])..=u8::MAX;
            steps
                .find(|&step| self.end(axis, step) >= bounds.max[axis])
                .unwrap_or(u8::MAX)
        }
    }
}

#[derive(Clone, Copy)]
pub struct Boxes<'a> {
    /// Around all the runs.
    pub bounds: &'a Box3,
    pub count: usize,
    /// The least x, y and z and then the greatest, followed by at least [`LANES`] other bytes.
    pub columns: &'a [u8],
}

impl Boxes<'_> {
    pub fn put_columns(out: &mut Vec<u8>, bounds: &Box3, listings: &[Listing]) {
        memory::reserve(out, 6 * listings.len() + LANES);
        for side in 0..6 {
            out.extend(
                listings
                    .iter()
                    .map(|run| Grid(bounds).side(&run.bounds, side)),
            );
        }
    }

    /// A box that holds one run's.
    #[inline(always)]
    pub fn get(self, at: usize) -> Box3 {
        let (grid, step) = (Grid(self.bounds), |side| {
            self.columns[side * self.count + at]
        });
        Box3 {
            min: from_fn(|axis| grid.start(axis, step(axis))),
            max: from_fn(|axis| grid.end(axis, step(3 + axis))),
        }
    }

    /// Visits the runs whose box overlaps `near`, or nearly does.
    #[inline(always)]
    pub fn visit_overlapping<B>(
        self,
        near: &Box3,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let steps = |corner: [f32; 3]| from_fn(|axis| Grid(self.bounds).step(axis, corner[axis]));
        let (low, high) = (steps(near.min), steps(near.max));
        for first in (0..self.count).step_by(LANES) {
            let mut overlaps = [0; LANES];
            self.test(first, (&low, &high), &mut overlaps);
            let mut lanes = u128::from_le_bytes(overlaps);
            while lanes != 0
                && let at = first + lanes.trailing_zeros() as usize / 8
                && at < self.count
            {
                visit(at)?;
                lanes &= lanes - 1;
            }
        }
        Continue(())
    }

    /// Sets a byte for each of the runs from `first` on: 1 if it overlaps, and 0 if not. Inlined, or
    /// with the bytes as its result, this is not compiled to vector instructions.
    #[inline(never)]
    fn test(&self, first: usize, (low, high): (&[u8; 3], &[u8; 3]), overlaps: &mut [u8; LANES]) {
        let column = |side: usize| &self.columns[side * self.count + first..][..LANES];
        let (min, max) = (
            [column(0), column(1), column(2)],
            [column(3), column(4), column(5)],
        );
        for (lane, overlaps) in overlaps.iter_mut().enumerate() {
            let gap = |axis: usize| {
                min[axis][lane].saturating_sub(high[axis])
                    | low[axis].saturating_sub(max[axis][lane])
            };
            *overlaps = u8::from(gap(0) | gap(1) | gap(2) == 0);
        }
    }
}
