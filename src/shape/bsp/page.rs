//! A page: a piece of the tree that is fetched and checked as one.
//!
//! Opening it notes where each node starts, and nothing more. The leaves stay as they are stored.

use std::array::from_fn;
use std::cell::OnceCell;
use std::ops::Range;

use smallvec::SmallVec;

use super::leaf::Parts;
use super::piece::MAX_DEPTH;
use crate::geometry::coding::{take, take_count};
use crate::memory;
use crate::shape::rings::StoredRings;
use crate::sphere::{Box3, Ray, Vec3};

// A node's first byte.
pub const FORK: u8 = 0;
pub const LEAF: u8 = 1;
pub const EMPTY_LEAF: u8 = 2;
pub const LINK: u8 = 3;
const KIND_BITS: u8 = 0b11;
pub const IS_COVERED: u8 = 1 << 2;
pub const IS_BURIED: u8 = 1 << 3;
pub const HAS_ANCHOR: u8 = 1 << 4;

pub const CHECKSUM_BYTES: usize = 4;

pub struct Page {
    pub bytes: Box<[u8]>,
    /// A fork is followed by all that is above its cut, and then by all that is below.
    pub records: Box<[Record]>,
}

pub struct Record {
    /// Around the edges that are listed in the node, or under it.
    pub bounds: Box3,
    /// Where the node's first byte is in the page. Its enclosing rings come next.
    pub start: u32,
    pub flags: u8,
    pub kind: Kind,
}

pub enum Kind {
    /// The cut's normal, and the number of the record below it.
    Fork(Vec3, u32),
    /// With its anchor.
    Leaf(Ray, Parts),
    /// Stands for the first node of another page.
    Link(Link),
}

pub struct Link {
    /// Counted from the end of the root page.
    pub place: Range<usize>,
    /// The bytes of all pages under that one.
    pub below: u32,
    pub depth: u8,
    pub page: OnceCell<Box<Page>>,
}

impl Link {
    /// The bytes of all pages that it leads to.
    pub fn weight(&self) -> usize {
        self.below as usize + self.place.len()
    }
}

/// What the root page says of the whole shape, before its nodes.
pub struct Summary {
    /// A bit for each element that the shape has.
    pub elements: u8,
    pub reference_is_in_area: bool,
    pub parts: SmallVec<[Box3; 1]>,
    pub first_vertex: Ray,
}

/// The page without its checksum, if it matches that. A fuzzer could never get past the test.
fn checked(page: &[u8]) -> Option<&[u8]> {
    let (bytes, sum) = page.split_last_chunk::<CHECKSUM_BYTES>()?;
    (cfg!(fuzzing) || crc32fast::hash(bytes).to_le_bytes() == *sum).then_some(bytes)
}

impl Page {
    /// The root page, under which lie pages of at most `below` bytes.
    pub fn root(page: &[u8], below: usize) -> Option<(Summary, Self)> {
        let mut rest = checked(page)?;
        let [elements, reference, parts] = take(&mut rest)?;
        let summary = Summary {
            elements,
            reference_is_in_area: reference != 0,
            parts: (0..parts)
                .map(|_| take_box(&mut rest))
                .collect::<Option<_>>()?,
            first_vertex: Ray(take_vector(&mut rest, 0.999..1e40)?),
        };
        Some((summary, Self::of_nodes(rest, 0, below)?))
    }

    pub fn behind(link: &Link, page: &[u8]) -> Option<Self> {
        Self::of_nodes(checked(page)?, link.depth, link.below as usize)
    }

    fn of_nodes(nodes: &[u8], depth: u8, below: usize) -> Option<Self> {
        let mut rest = nodes;
        let count = take_count(&mut rest).filter(|&count| 2 * count <= rest.len())?;
        let mut reader = Reader {
            page: nodes,
            rest,
            records: memory::with_capacity(count),
            below,
        };
        reader.node(depth)?;
        let Reader { rest, records, .. } = reader;
        let is_sound = rest.is_empty() && !matches!(records[0].kind, Kind::Link(_));
        is_sound.then(|| {
            let mut bytes = memory::with_capacity(nodes.len());
            bytes.extend_from_slice(nodes);
            Self {
                bytes: bytes.into(),
                records: records.into(),
            }
        })
    }

    /// Without the pages under it, and without rays.
    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.bytes.len() + size_of_val(&*self.records)
    }

    /// Drops all rays, and the pages that lead to fewer than `least` bytes. Returns the memory left.
    pub fn trim(&mut self, least: usize) -> usize {
        let mut left = self.memory();
        for record in &mut self.records {
            match &mut record.kind {
                Kind::Fork(..) => {}
                Kind::Leaf(_, parts) => parts.forget_rays(),
                Kind::Link(link) if link.weight() < least => drop(link.page.take()),
                Kind::Link(link) => left += link.page.get_mut().map_or(0, |page| page.trim(least)),
            }
        }
        left
    }
}

struct Reader<'a> {
    page: &'a [u8],
    rest: &'a [u8],
    records: Vec<Record>,
    /// The bytes that further links may lead to. So links cannot go round, or multiply the work.
    below: usize,
}

impl Reader<'_> {
    fn at(&self) -> usize {
        self.page.len() - self.rest.len()
    }

    /// Reads a node and those under it, and returns its box.
    fn node(&mut self, depth: u8) -> Option<Box3> {
        let (start, [flags]) = (self.at() as u32, take(&mut self.rest)?);
        if flags & KIND_BITS != LINK {
            StoredRings::take(&mut self.rest)?;
        }
        let (mut bounds, kind) = match flags & KIND_BITS {
            FORK if depth == MAX_DEPTH => return None,
            FORK => (Box3::NOTHING, Kind::Fork(take_unit(&mut self.rest)?, 0)),
            LEAF => self.leaf(flags)?,
            EMPTY_LEAF => (
                Box3::NOTHING,
                Kind::Leaf(Ray(Vec3::NORTH), Parts::default()),
            ),
            _ => self.link(depth)?,
        };
        let own = self.records.len();
        (own < self.records.capacity()).then_some(())?;
        self.records.push(Record {
            bounds,
            start,
            flags,
            kind,
        });
        if let Kind::Fork(normal, _) = self.records[own].kind {
            bounds = self.node(depth + 1)?;
            self.records[own].kind = Kind::Fork(normal, self.records.len() as u32);
            bounds = bounds.union(&self.node(depth + 1)?);
            self.records[own].bounds = bounds;
        }
        Some(bounds)
    }

    fn leaf(&mut self, flags: u8) -> Option<(Box3, Kind)> {
        let bounds = take_box(&mut self.rest)?;
        let anchor = match flags & HAS_ANCHOR {
            0 => usual_anchor(&bounds)?,
            _ => take_unit(&mut self.rest)?,
        };
        let len = take_count(&mut self.rest)?;
        let start = self.at();
        self.rest = self.rest.get(len..)?;
        let parts = Parts::read(&self.page[..start + len], start, flags & IS_BURIED != 0)?;
        Some((bounds, Kind::Leaf(Ray(anchor), parts)))
    }

    fn link(&mut self, depth: u8) -> Option<(Box3, Kind)> {
        let rest = &mut self.rest;
        let bounds = take_box(rest)?;
        let (start, len, below) = (take_count(rest)?, take_count(rest)?, take_count(rest)?);
        let link = Link {
            place: start..start + len,
            below: below as u32,
            depth,
            page: OnceCell::new(),
        };
        self.below = self.below.checked_sub(link.weight())?;
        Some((bounds, Kind::Link(link)))
    }
}

/// The middle of a leaf's box, which is not stored. Points are mostly asked for among the edges,
/// so an anchor there makes the ways short.
pub fn usual_anchor(bounds: &Box3) -> Option<Vec3> {
    bounds.middle().direction()
}

/// One on which exact arithmetic neither overflows nor underflows.
fn take_vector(rest: &mut &[u8], squared_lengths: Range<f64>) -> Option<Vec3> {
    let bytes: [u8; 24] = take(rest)?;
    let numbers: [f64; 3] = from_fn(|axis| f64::from_le_bytes(bytes.as_chunks().0[axis]));
    let vector = Vec3::from(numbers.map(|value| if value.abs() < 1e-90 { 0.0 } else { value }));
    squared_lengths
        .contains(&vector.norm_squared())
        .then_some(vector)
}

fn take_unit(rest: &mut &[u8]) -> Option<Vec3> {
    take_vector(rest, 0.999..1.001)
}

fn take_box(rest: &mut &[u8]) -> Option<Box3> {
    crate::geometry::box_in_range(&take(rest)?)
}
