//! The R-tree over a shape's strands. Its nodes hold columns, so one test serves all of a node's boxes.
//!
//! Paths are bundled along a Hilbert curve, and `rstar` packs the bundles. Packing every strand with
//! `rstar` takes as long as all the rest of preparing a country.

use std::ops::ControlFlow;

use rstar::{AABB, ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeObject, RTreeParams};

use crate::interrupt;
use crate::sphere::{Box3, curve};

pub const GROUP_SIZE: usize = 16;
/// Paths wider than this share of the shape get a tree of their own, or they would widen many groups.
const WIDE_SHARE: f64 = 1.0 / 16.0;

type Entry = (Box3, u32);

#[derive(Clone, Copy)]
pub enum Member {
    Path(u32),
    Group(u32),
}

struct Group {
    min: [[f32; GROUP_SIZE]; 3],
    max: [[f32; GROUP_SIZE]; 3],
    members: [u32; GROUP_SIZE],
    len: u8,
    holds_strands: bool,
}

impl Group {
    #[inline]
    fn bounds(&self, slot: usize) -> Box3 {
        let corner = |[x, y, z]: &[[f32; GROUP_SIZE]; 3]| [x[slot], y[slot], z[slot]];
        Box3 {
            min: corner(&self.min),
            max: corner(&self.max),
        }
    }

    #[inline]
    fn member(&self, slot: usize) -> Member {
        match self.holds_strands {
            true => Member::Path(self.members[slot]),
            false => Member::Group(self.members[slot]),
        }
    }

    /// A bit for each slot whose box overlaps `near`.
    #[inline]
    fn overlapping(&self, near: &Box3) -> u32 {
        // In this form it compiles to vector instructions.
        let mut bits = 0;
        for slot in 0..GROUP_SIZE {
            bits |= u32::from(self.bounds(slot).overlaps(near)) << slot;
        }
        bits
    }
}

/// A bundle's centre on a flat map, where `rstar` makes no cut in vain.
struct Bundle {
    place: [f32; 2],
    entry: Entry,
}

impl RTreeObject for Bundle {
    type Envelope = AABB<[f32; 2]>;

    #[inline]
    fn envelope(&self) -> Self::Envelope {
        AABB::from_point(self.place)
    }
}

struct Packing;

impl RTreeParams for Packing {
    const MIN_SIZE: usize = 2;
    const MAX_SIZE: usize = GROUP_SIZE;
    const REINSERTION_COUNT: usize = 1;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// The root comes last.
#[derive(Default)]
pub struct Groups(Vec<Group>);

impl Groups {
    pub fn new<'a>(count: u32, bounds_of: impl Fn(u32) -> &'a Box3) -> Self {
        let whole = (0..count).fold(Box3::NOTHING, |all, strand| all.union(bounds_of(strand)));
        let wide = whole.diagonal_squared() * WIDE_SHARE * WIDE_SHARE;
        let keyed = (0..count).map(|strand| {
            interrupt::check_at(strand as usize);
            let is_wide =
                count as usize > GROUP_SIZE && bounds_of(strand).diagonal_squared() > wide;
            let key = u64::from(is_wide) << curve::KEY_BITS | curve::key(bounds_of(strand));
            (key, strand)
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_unstable_by_key(|&(key, strand)| {
            interrupt::check_at(strand as usize);
            key
        });

        let mut groups = Self(Vec::with_capacity(keyed.len() / (GROUP_SIZE - 2) + 1));
        let up = curve::greatest_axis(whole.centre().map(f32::abs));
        let kinds = keyed.chunk_by(|a, b| a.0 >> curve::KEY_BITS == b.0 >> curve::KEY_BITS);
        let trees = kinds.map(|strands| {
            let bundles = strands.chunks(GROUP_SIZE).map(|strands| {
                interrupt::check();
                let entry = groups.add(strands.iter().map(|&(_, p)| (*bounds_of(p), p)), true);
                let place = [1, 2].map(|step| entry.0.centre()[(up + step) % 3]);
                Bundle { place, entry }
            });
            let tree = RTree::<_, Packing>::bulk_load_with_params(bundles.collect());
            groups.add_packed(tree.root())
        });
        let trees = trees.collect();
        groups.add_above(trees);
        groups.0.shrink_to_fit();
        groups
    }

    fn add(&mut self, entries: impl Iterator<Item = Entry>, holds_strands: bool) -> Entry {
        let mut group = Group {
            min: Box3::NOTHING.min.map(|value| [value; GROUP_SIZE]),
            max: Box3::NOTHING.max.map(|value| [value; GROUP_SIZE]),
            members: [0; GROUP_SIZE],
            len: 0,
            holds_strands,
        };
        let mut all = Box3::NOTHING;
        for (slot, (bounds, member)) in entries.enumerate() {
            for axis in 0..3 {
                group.min[axis][slot] = bounds.min[axis];
                group.max[axis][slot] = bounds.max[axis];
            }
            group.members[slot] = member;
            group.len += 1;
            all = all.union(&bounds);
        }
        self.0.push(group);
        (all, self.0.len() as u32 - 1)
    }

    fn add_packed(&mut self, node: &ParentNode<Bundle>) -> Entry {
        let entries = node.children().iter().map(|child| match child {
            RTreeNode::Leaf(bundle) => bundle.entry,
            RTreeNode::Parent(node) => self.add_packed(node),
        });
        let entries = entries.collect();
        self.add_above(entries)
    }

    fn add_above(&mut self, mut entries: Vec<Entry>) -> Entry {
        // `rstar` overfills some nodes.
        while entries.len() > 1 {
            let chunks = entries.chunks(GROUP_SIZE);
            entries = chunks.map(|c| self.add(c.iter().copied(), false)).collect();
        }
        entries[0]
    }

    #[inline]
    pub fn root(&self) -> Option<u32> {
        (self.0.len() as u32).checked_sub(1)
    }

    pub fn memory(&self) -> usize {
        self.0.capacity() * size_of::<Group>()
    }

    #[inline]
    pub fn members(&self, group: u32) -> impl Iterator<Item = (Member, Box3)> {
        let group = &self.0[group as usize];
        (0..group.len.into()).map(|slot| (group.member(slot), group.bounds(slot)))
    }

    /// Visits each strand under `group` whose box overlaps `near` and is `wanted`.
    pub fn visit<B>(
        &self,
        group: u32,
        near: &Box3,
        wanted: &impl Fn(&Box3) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        interrupt::check_at(group as usize);
        let group = &self.0[group as usize];
        let mut slots = group.overlapping(near);
        while slots != 0 {
            let slot = slots.trailing_zeros() as usize;
            slots &= slots - 1;
            if wanted(&group.bounds(slot)) {
                match group.member(slot) {
                    Member::Path(strand) => visit(strand)?,
                    Member::Group(child) => self.visit(child, near, wanted, visit)?,
                }
            }
        }
        ControlFlow::Continue(())
    }
}
