//! DBSCAN: clusters of shapes that have enough neighbours, and of those neighbours.
//!
//! Counting a shape's neighbours stops at enough, and a cluster takes its members out of the tree
//! as it grows. So dense data costs no more than sparse.

use std::ops::ControlFlow::{Break, Continue};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use crate::sphere::Box3;
use crate::{interrupt, memory};

type Entry = GeomWithData<Rectangle<[f32; 3]>, u32>;

struct Neighbours<'a, F> {
    near: AABB<[f32; 3]>,
    center: u32,
    are_near: &'a F,
}

impl<F: Fn(usize, usize) -> bool> SelectionFunction<Entry> for Neighbours<'_, F> {
    fn should_unpack_parent(&self, envelope: &AABB<[f32; 3]>) -> bool {
        self.near.intersects(envelope)
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        self.near.intersects(&rstar::RTreeObject::envelope(leaf))
            && (leaf.data == self.center
                || (self.are_near)(self.center as usize, leaf.data as usize))
    }
}

/// Each shape's cluster, numbered from 0 in the order of their first core shapes. A shape with no
/// box has none. `are_near` must be false for boxes more than `chord` apart.
pub fn clusters(
    boxes: &[Option<Box3>],
    chord: f64,
    fewest: usize,
    are_near: impl Fn(usize, usize) -> bool,
) -> Vec<Option<u32>> {
    let entries = (0..).zip(boxes).filter_map(|(number, bounds)| {
        bounds.map(|own| Entry::new(Rectangle::from_corners(own.min, own.max), number))
    });
    let mut unclaimed = RTree::bulk_load(memory::collect(entries));
    let neighbours = |center: u32| {
        interrupt::check();
        let near = boxes[center as usize].unwrap_or(Box3::WHOLE).grown(chord);
        Neighbours {
            near: AABB::from_corners(near.min, near.max),
            center,
            are_near: &are_near,
        }
    };
    let mut is_core = memory::filled(false, boxes.len());
    for entry in unclaimed.iter() {
        let (wanted, mut found) = (neighbours(entry.data), 0);
        // The tree's own recursion is quicker than its iterators.
        let _ = unclaimed.locate_in_envelope_intersecting_int(wanted.near, |leaf| {
            found += usize::from(wanted.should_unpack_leaf(leaf));
            if found < fewest {
                Continue(())
            } else {
                Break(())
            }
        });
        is_core[entry.data as usize] = found >= fewest;
    }
    let (mut clusters, mut count) = (memory::filled(None, boxes.len()), 0);
    for seed in (0..boxes.len()).filter(|&seed| is_core[seed]) {
        if clusters[seed].is_none() {
            let mut cores = vec![seed as u32];
            while let Some(core) = cores.pop() {
                for member in unclaimed.drain_with_selection_function(neighbours(core)) {
                    clusters[member.data as usize] = Some(count);
                    cores.extend(
                        (is_core[member.data as usize] && member.data != core)
                            .then_some(member.data),
                    );
                }
            }
            count += 1;
        }
    }
    clusters
}
