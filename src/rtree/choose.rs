//! Which child of an inner page takes a new entry, after the revised R*-tree of Beckmann and
//! Seeger.

use smallvec::SmallVec;

use super::cover::Cover;
use super::entry::RowId;
use super::extent::{around, margin, overlap};
use super::groups;
use super::node::Node;
use super::page::MOST_CHILDREN;
use super::ranges::Columns;
use crate::sphere::Box3;

/// How many of the children that would grow least are tried for overlap.
const SHORTLIST: usize = 6;

/// Of two children, the one that would grow less, or else the second.
pub fn between(node: &Node, [first, second]: [usize; 2], wanted: &Cover) -> usize {
    if let [only] = groups::nearest(node, [first, second].into_iter(), &wanted.keys)[..] {
        return only.into();
    }
    let mut growth = [0.0; MOST_CHILDREN];
    add_growth(&mut growth[..node.header.count], node, wanted);
    if growth[first] < growth[second] {
        first
    } else {
        second
    }
}

/// Adds how much each child's margin would have to grow to cover a box and its keys.
#[inline]
fn add_growth(
    growth: &mut [f32],
    node: &Node,
    Cover {
        extent: wanted,
        keys,
    }: &Cover,
) {
    let boxes = node.boxes();
    let positive = |value: f32| if value > 0.0 { value } else { 0.0 };
    for axis in 0..3 {
        for ((growth, min), max) in growth.iter_mut().zip(boxes.min[axis]).zip(boxes.max[axis]) {
            *growth += positive(min - wanted.min[axis]) + positive(wanted.max[axis] - max);
        }
    }
    let columns = node.header.columns;
    if !columns.weighed().is_empty() {
        let ground = margin(&around(node.entries().map(|entry| entry.extent))).max(1e-7);
        for (key, scale) in columns.scales(1, node.all_extras()) {
            let [own, _] = columns.span(1, keys, key);
            for (growth, extras) in growth.iter_mut().zip(node.all_extras()) {
                let [least, greatest] = columns.span(1, extras, key);
                *growth += ground
                    * Columns::worth(
                        least.saturating_sub(own) | own.saturating_sub(greatest),
                        scale,
                    );
            }
        }
    }
}

/// The slot of the child that is to take a row.
#[inline]
pub fn child(node: &Node, wanted: &Cover, row: RowId) -> usize {
    if node.header.columns.leading == 0 {
        return child_in_group(node, wanted, row);
    }
    match &groups::nearest(node, 0..node.header.count, &wanted.keys)[..] {
        &[only] => only.into(),
        slots => slots[child_in_group(&node.only(slots), wanted, row)].into(),
    }
}

/// The slot of the smallest child that covers `wanted`, or else of one that can grow to cover it
/// with little new overlap.
fn child_in_group(node: &Node, wanted: &Cover, row: RowId) -> usize {
    let (columns, mut growth) = (node.header.columns, [0.0; MOST_CHILDREN]);
    let growth = &mut growth[..node.header.count];
    add_growth(growth, node, wanted);
    // Equal boxes are drawn by lot, or equal rows would all go to one child, and the room that
    // VACUUM makes in the others would never be used. A table block's rows draw the same lot.
    let lot = |slot| {
        (node.target(slot).block ^ row.block.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B1)
    };
    // Few children cover it, and a group is tested at once.
    let mut covering = SmallVec::<[usize; 16]>::new();
    for (group, own) in growth.chunks(16).enumerate() {
        if own.iter().fold(false, |any, &growth| any | (growth == 0.0)) {
            covering.extend(
                (0..own.len())
                    .filter(|&lane| own[lane] == 0.0)
                    .map(|lane| 16 * group + lane),
            );
        }
    }
    covering
        .into_iter()
        .min_by_key(|&slot| (margin(&node.entry(slot).extent).to_bits(), lot(slot)))
        .or_else(|| {
            // Boxes overlap by right where their keys differ.
            (0..growth.len())
                .filter(|_| !columns.weighed().is_empty())
                .min_by_key(|&slot| growth[slot].to_bits())
        })
        .unwrap_or_else(|| least_harmful(node, &wanted.extent, growth))
}

fn least_harmful(node: &Node, wanted: &Box3, growth: &mut [f32]) -> usize {
    let children: Vec<Box3> = node.entries().map(|entry| entry.extent).collect();
    let mut best = (f32::INFINITY, 0);
    for _ in 0..SHORTLIST.min(children.len()) {
        // The bits of floats that are not negative order as the floats do.
        let slot = (0..growth.len()).min_by_key(|&slot| growth[slot].to_bits());
        let slot = slot.expect("an inner page has children");
        growth[slot] = f32::INFINITY;
        let grown = children[slot].union(wanted);
        let others = children
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != slot);
        let harm: f32 = others
            .map(|(_, other)| match overlap(&grown, other) {
                0.0 => 0.0,
                after => after - overlap(&children[slot], other),
            })
            .sum();
        if harm < best.0 {
            best = (harm, slot);
        }
        if harm <= 0.0 {
            break;
        }
    }
    best.1
}
