//! Dividing the entries of a full page in two, as the R*-tree does: along the axis that gives the
//! least margin, and there at the cut that gives the least overlap, then the least area.

use super::entry::Entry;
use super::extent::{area, margin, overlap};
use crate::sphere::Box3;
use crate::sphere::curve;

/// Each half gets at least this share.
const LEAST_PERCENT: usize = 35;

/// Reorders four or more entries, and returns where the second half starts.
pub fn divide(entries: &mut [Entry]) -> usize {
    let total_margin = |axis| {
        sort_along(entries, axis);
        let sum: f32 = cuts(entries)
            .map(|(_, low, high)| margin(&low) + margin(&high))
            .sum();
        (sum, axis)
    };
    let axes = [0, 1, 2].map(total_margin);
    let (_, axis) = axes
        .into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there are axes");
    sort_along(entries, axis);

    let (count, middle) = (entries.len(), entries.len() / 2);
    let cost = |(cut, low, high): &(usize, Box3, Box3)| {
        // Among points all cuts are nearly alike, and an uneven one wastes room for nothing.
        let unevenness = cut.abs_diff(middle) as f32 / count as f32;
        let covered = (area(low) + area(high)) * (1.0 + 4.0 * unevenness * unevenness);
        (
            overlap(low, high).to_bits(),
            covered.to_bits(),
            cut.abs_diff(middle),
        )
    };
    let (cut, ..) = cuts(entries)
        .min_by_key(cost)
        .expect("four entries can be cut");

    // A filter is quicker when neighbours come together.
    let (low, high) = entries.split_at_mut(cut);
    for half in [low, high] {
        half.sort_by_cached_key(|entry| curve::key(&entry.extent));
    }
    cut
}

fn sort_along(entries: &mut [Entry], axis: usize) {
    let place = |entry: &Entry| entry.extent.min[axis] + entry.extent.max[axis];
    entries.sort_unstable_by(|a, b| place(a).total_cmp(&place(b)));
}

/// Each allowed cut, with the boxes of the entries before and after it.
fn cuts(entries: &[Entry]) -> impl Iterator<Item = (usize, Box3, Box3)> + use<> {
    let grow = |all: &mut Box3, entry: &Entry| {
        *all = all.union(&entry.extent);
        Some(*all)
    };
    let first: Vec<Box3> = entries.iter().scan(Box3::NOTHING, grow).collect();
    let last: Vec<Box3> = entries.iter().rev().scan(Box3::NOTHING, grow).collect();
    let count = entries.len();
    let least = (count * LEAST_PERCENT / 100).max(2);
    (least..=count - least).map(move |cut| (cut, first[cut - 1], last[count - cut - 1]))
}
