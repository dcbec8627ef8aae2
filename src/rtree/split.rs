//! Dividing the entries of a full page in two, as the R*-tree does: along the axis that gives the
//! least margin, and there at the cut that gives the least overlap, then the least area.

use super::entry::Row;
use super::extent::{area, around, margin, overlap};
use super::groups;
use super::node::Node;
use super::ranges::Columns;
use crate::sphere::Box3;
use crate::sphere::curve;

/// Each half gets at least this share.
const LEAST_PERCENT: usize = 35;

/// What a row that comes after all the others leaves in the old half, which is unlikely to grow.
const CLOSED_PERCENT: usize = 85;

/// Reorders the four or more entries of a page at `level`, and returns where the second half
/// starts. `parent` sets the scale between keys and place, and `keys` are the new row's.
pub fn divide(entries: &mut [Row], level: u8, parent: &Node, keys: &[u8]) -> usize {
    let columns = parent.header.columns;
    let (count, own) = (
        entries.len(),
        columns.cover(level, entries.iter().map(|row| row.1)),
    );
    let cut_along = |key| {
        let is_rising =
            level == 0 && columns.span(1, keys, key)[0] >= columns.span(1, &own, key)[1];
        (count * if is_rising { CLOSED_PERCENT } else { 50 } / 100).min(count - 2)
    };
    if let Some(cut) = groups::boundary(columns, level, entries, cut_along) {
        return order_halves(entries, cut);
    }
    if columns.weighed().is_empty() {
        return divide_by_place(entries);
    }
    let parent = parent.only(&groups::nearest(parent, 0..parent.header.count, keys));
    let ground = margin(&around(parent.entries().map(|entry| entry.extent))).max(1e-7);
    let widths = columns
        .scales(parent.header.level, parent.all_extras())
        .into_iter()
        .map(|(key, scale)| {
            let [least, greatest] = columns.span(1, &own, key);
            (Columns::worth(greatest.saturating_sub(least), scale), key)
        });
    let (width, key) = widths
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .expect("there are keys");
    if width * ground <= margin(&around(entries.iter().map(|row| row.0.extent))) {
        return divide_by_place(entries);
    }
    // Subtrees that still take rows must end up together, whenever they began.
    entries.sort_by_key(|row| columns.span(level, row.1, key)[1]);
    order_halves(entries, cut_along(key))
}

fn divide_by_place(entries: &mut [Row]) -> usize {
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

    order_halves(entries, cut)
}

/// A filter is quicker when neighbours come together.
fn order_halves(entries: &mut [Row], cut: usize) -> usize {
    let (low, high) = entries.split_at_mut(cut);
    for half in [low, high] {
        half.sort_by_cached_key(|(entry, _)| curve::key(&entry.extent));
    }
    cut
}

fn sort_along(entries: &mut [Row], axis: usize) {
    let place = |(entry, _): &Row| entry.extent.min[axis] + entry.extent.max[axis];
    entries.sort_unstable_by(|a, b| place(a).total_cmp(&place(b)));
}

/// Each allowed cut, with the boxes of the entries before and after it.
fn cuts(entries: &[Row]) -> impl Iterator<Item = (usize, Box3, Box3)> + use<> {
    let grow = |all: &mut Box3, (entry, _): &Row| {
        *all = all.union(&entry.extent);
        Some(*all)
    };
    let first: Vec<Box3> = entries.iter().scan(Box3::NOTHING, grow).collect();
    let last: Vec<Box3> = entries.iter().rev().scan(Box3::NOTHING, grow).collect();
    let count = entries.len();
    let least = (count * LEAST_PERCENT / 100).max(2);
    (least..=count - least).map(move |cut| (cut, first[cut - 1], last[count - cut - 1]))
}
