//! Keeping together the rows that have the same leading keys, which are a *group*.
//!
//! Leading keys order the tree as they would a B-tree, and place counts only within a group. A page
//! holds one group, or several small ones. Scans know nothing of this, and go by the key ranges of
//! downlinks, so a row that is filed badly is still found.

use std::cmp::Ordering;

use super::entry::Row;
use super::node::Node;
use super::ranges::{Columns, ordinal};

/// The order of two rows' groups, given their extras.
#[inline]
pub fn compare(leading: u8, a: &[u8], b: &[u8]) -> Ordering {
    let ordinals = |extras| (0..leading.into()).map(move |key| ordinal(extras, key));
    ordinals(a).cmp(ordinals(b))
}

/// Whether two entries of a page at `level` have the same group, or the same range of groups.
#[inline]
pub fn are_same(columns: Columns, level: u8, a: &[u8], b: &[u8]) -> bool {
    (0..columns.leading.into())
        .all(|key| columns.span(level, a, key) == columns.span(level, b, key))
}

/// Of some slots of a page, those that hold the group of `keys`, or else come nearest to it.
pub fn nearest(node: &Node, slots: impl Iterator<Item = usize>, keys: &[u8]) -> Vec<u16> {
    let (columns, level) = (node.header.columns, node.header.level);
    let mut slots: Vec<u16> = slots.map(|slot| slot as u16).collect();
    for key in 0..columns.leading.into() {
        let own = ordinal(keys, key);
        let gap = |&slot: &u16| {
            let [least, greatest] = columns.span(level, node.extras(slot.into()), key);
            // A leaf of several groups has a wide box, and would draw rows from their own leaves.
            let is_shared_leaf = level == 1 && least != greatest;
            (
                least.saturating_sub(own) | own.saturating_sub(greatest),
                is_shared_leaf,
            )
        };
        let least = slots.iter().map(gap).min();
        slots.retain(|slot| Some(gap(slot)) == least);
    }
    slots
}

/// Sorts the entries of a page at `level` by the first leading key in which they differ, if any,
/// and returns the change of that key that is nearest to the place that `aim` gives for it.
pub fn boundary(
    columns: Columns,
    level: u8,
    entries: &mut [Row],
    aim: impl Fn(usize) -> usize,
) -> Option<usize> {
    let span = |row: &Row, key| columns.span(level, row.1, key);
    let differs = |&key: &usize| {
        entries
            .iter()
            .any(|row| span(row, key) != span(&entries[0], key))
    };
    let key = (0..columns.leading.into()).find(differs)?;
    entries.sort_by_key(|row| span(row, key));
    let aim = aim(key);
    (1..entries.len())
        .filter(|&cut| span(&entries[cut - 1], key) != span(&entries[cut], key))
        .min_by_key(|cut| cut.abs_diff(aim))
}
