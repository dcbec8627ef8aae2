//! The boxes of some listings as bytes within long integers, so that sixteen are tested at once.

use std::array::from_fn;

use crate::memory;
use crate::shape::strand::Listing;
use crate::sphere::Box3;

pub const LANES: usize = 16;

const ONES: u128 = u128::MAX / 255;
/// The top bit of each byte. It survives a subtraction from that byte unless it is borrowed.
const TOPS: u128 = ONES << 7;
const STEPS: f32 = 127.0;

/// Sixteen boxes, in 127ths of the box around all. Rounding never swaps two numbers, so boxes that overlap
/// still do. Each greatest has its top bit set.
#[derive(Default)]
pub struct Boxes {
    min: [u128; 3],
    max: [u128; 3],
}

pub struct Sieve {
    corner: [f32; 3],
    scales: [f32; 3],
    groups: Vec<Boxes>,
}

impl Sieve {
    pub fn new(bounds: &Box3, listings: &[Listing]) -> Self {
        let mut sieve = Self {
            corner: bounds.min,
            scales: from_fn(|axis| STEPS / (bounds.max[axis] - bounds.min[axis]).max(1e-9)),
            groups: Vec::new(),
        };
        sieve.groups = memory::collect(listings.chunks(LANES).map(|group| {
            let [mut min, mut max] = [[[0; LANES]; 3]; 2];
            for (lane, Listing { bounds, .. }) in group.iter().enumerate() {
                for axis in 0..3 {
                    min[axis][lane] = sieve.step(&bounds.min, axis);
                    max[axis][lane] = sieve.step(&bounds.max, axis);
                }
            }
            Boxes {
                min: min.map(u128::from_le_bytes),
                max: max.map(|bytes| u128::from_le_bytes(bytes) | TOPS),
            }
        }));
        sieve
    }

    #[inline(always)]
    fn step(&self, corner: &[f32; 3], axis: usize) -> u8 {
        (((corner[axis] - self.corner[axis]) * self.scales[axis]) as u8).min(STEPS as u8)
    }

    /// The same box in every lane.
    #[inline(always)]
    pub fn spread(&self, bounds: &Box3) -> Boxes {
        Boxes {
            min: from_fn(|axis| u128::from_le_bytes([self.step(&bounds.min, axis); LANES])),
            max: from_fn(|axis| u128::from_le_bytes([self.step(&bounds.max, axis) | 0x80; LANES])),
        }
    }

    /// The top bit of each lane of a group whose box overlaps `wanted`, and perhaps of lanes past the last.
    #[inline(always)]
    pub fn overlapping(&self, group: usize, wanted: &Boxes) -> u128 {
        let own = &self.groups[group];
        (0..3).fold(TOPS, |all, axis| {
            all & (own.max[axis] - wanted.min[axis]) & (wanted.max[axis] - own.min[axis])
        })
    }

    pub fn memory(&self) -> usize {
        self.groups.len() * size_of::<Boxes>()
    }
}
