//! The bytes of a directory, as `docs/format.md` describes them.
//!
//! Reading trusts nothing: whatever it returns is safe to compute with, and leads to no more
//! work than the directory has bytes.

use std::array::from_fn;
use std::ops::Range;

use smallvec::SmallVec;

use crate::memory;
use crate::shape::outline::Outline;
use crate::shape::rings::Rings;
use crate::shape::strand::{EDGES_IN_RUN, Element, Listing, Strand};
use crate::sphere::{Box3, Ray, Vec3};

const FORK: u8 = 0;
const LEAF: u8 = 1;
const EMPTY_LEAF: u8 = 2;
const BURIES: u8 = 1 << 2;

// A listing's first byte holds its number of edges, less one, and these.
const EDGE_BITS: u8 = 0b111;
const IS_SHARED: u8 = 1 << 3;
const IS_ELSEWHERE: u8 = 1 << 4;
const _: () = assert!(EDGES_IN_RUN == EDGE_BITS as usize + 1);

const CHECKSUM_BYTES: usize = 4;
/// A cell with a shorter record stays in its parent's page, whatever that holds.
const NOT_WORTH_A_PAGE: usize = 64;

/// What encloses all of a cell, of the polygons that have an edge in its parent and none in it.
pub struct Settled {
    pub rings: Rings,
    /// Whether one of them is sure to cover the cell's very rim too, as it grazes no cut around it.
    pub buries: bool,
}

fn put_kind(out: &mut Vec<u8>, kind: u8, settled: &Settled) {
    out.push(kind | (u8::from(settled.buries) * BURIES));
    put_rings(out, &settled.rings);
}

/// A cell whose record is not yet in a page.
pub struct Written {
    record: Vec<u8>,
    /// The bytes of the pages below it.
    below: usize,
    bounds: Box3,
}

pub struct Writer {
    pages: Vec<u8>,
    stride: usize,
    page_bytes: usize,
}

fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_change(out: &mut Vec<u8>, from: u32, to: u32) {
    let change = to.wrapping_sub(from).cast_signed();
    put_number(out, (change << 1 ^ change >> 31).cast_unsigned().into());
}

fn put_vector(out: &mut Vec<u8>, vector: Vec3) {
    out.extend(vector.to_array().map(f64::to_le_bytes).as_flattened());
}

fn put_box(out: &mut Vec<u8>, bounds: &Box3) {
    out.extend(
        [bounds.min, bounds.max]
            .as_flattened()
            .iter()
            .flat_map(|side| side.to_le_bytes()),
    );
}

const NO_STRAND: Strand = Strand {
    number: 0,
    shell: 0,
    element: Element::Shell,
};

fn put_strand(out: &mut Vec<u8>, last: Strand, strand: Strand) {
    put_number(
        out,
        u64::from(strand.number - last.number) << 3 | strand.element as u64,
    );
    if strand.element == Element::Hole {
        put_change(out, last.shell, strand.shell);
    }
}

fn put_rings(out: &mut Vec<u8>, rings: &Rings) {
    put_number(out, rings.iter().len() as u64);
    let mut last = NO_STRAND;
    rings
        .iter()
        .for_each(|ring| put_strand(out, std::mem::replace(&mut last, ring), ring));
}

/// The 256 places along each side of a leaf's box, to which its listings' boxes are rounded.
struct Grid<'a>(&'a Box3);

impl Grid<'_> {
    #[inline]
    fn place(&self, axis: usize, step: u8) -> f32 {
        let (min, max) = (self.0.min[axis], self.0.max[axis]);
        if step == u8::MAX {
            max
        } else {
            min + (max - min) * (f32::from(step) * (1.0 / 255.0))
        }
    }

    fn around(&self, bounds: &Box3) -> [u8; 6] {
        let mut steps = [0; 6];
        for axis in 0..3 {
            let scale = 255.0 / (self.0.max[axis] - self.0.min[axis]);
            let guess = |value: f32| ((value - self.0.min[axis]) * scale) as u8;
            let (mut low, mut high) = (guess(bounds.min[axis]), guess(bounds.max[axis]));
            while low > 0 && self.place(axis, low) > bounds.min[axis] {
                low -= 1;
            }
            while high < u8::MAX && self.place(axis, high) < bounds.max[axis] {
                high += 1;
            }
            (steps[axis], steps[3 + axis]) = (low, high);
        }
        steps
    }
}

/// Where the run after `listing` starts, if it goes straight on: its vertex and its offset.
fn sequel(listing: &Listing, stride: usize) -> (u32, u32) {
    let edges = u32::from(listing.edges);
    (
        listing.first + edges,
        listing.offset.wrapping_add(edges * stride as u32),
    )
}

impl Writer {
    pub fn new(stride: usize, page_bytes: usize) -> Self {
        Self {
            pages: Vec::new(),
            stride,
            page_bytes,
        }
    }

    pub fn leaf(
        &self,
        settled: &Settled,
        bounds: Box3,
        (anchor, rings): (Ray, &Rings),
        listings: &[Listing],
    ) -> Written {
        let mut record = memory::with_capacity(48 + 16 * listings.len());
        let kind = if listings.is_empty() {
            EMPTY_LEAF
        } else {
            LEAF
        };
        put_kind(&mut record, kind, settled);
        if !listings.is_empty() {
            put_vector(&mut record, anchor.0);
            put_rings(&mut record, rings);
            put_number(&mut record, listings.len() as u64);
        }
        let (mut strand, mut first, mut offset) = (NO_STRAND, 0, 0);
        for listing in listings {
            let is_elsewhere =
                (strand, first, offset) != (listing.strand, listing.first, listing.offset);
            record.push(
                (listing.edges - 1)
                    | (u8::from(listing.is_shared) * IS_SHARED)
                    | (u8::from(is_elsewhere) * IS_ELSEWHERE),
            );
            record.extend(Grid(&bounds).around(&listing.bounds));
            if is_elsewhere {
                put_strand(&mut record, strand, listing.strand);
                let skipped = listing.first - first;
                put_number(&mut record, skipped.into());
                let expected = offset.wrapping_add(skipped.wrapping_mul(self.stride as u32));
                put_change(&mut record, expected, listing.offset);
            }
            (strand, (first, offset)) = (listing.strand, sequel(listing, self.stride));
        }
        Written {
            record,
            below: 0,
            bounds,
        }
    }

    pub fn fork(&mut self, settled: &Settled, normal: Vec3, children: [Written; 2]) -> Written {
        let are_too_long =
            children[0].record.len() + children[1].record.len() + 96 > self.page_bytes;
        let mut fork = Written {
            record: Vec::new(),
            below: 0,
            bounds: Box3::NOTHING,
        };
        put_kind(&mut fork.record, FORK, settled);
        put_vector(&mut fork.record, normal);
        for child in children {
            let is_apart = are_too_long && child.record.len() > NOT_WORTH_A_PAGE;
            self.link(&mut fork, child, is_apart);
        }
        fork
    }

    /// Ends `parent` with a link to `child`, and then with its record or the place of its page.
    fn link(&mut self, parent: &mut Written, child: Written, is_apart: bool) {
        let has_edges = child.bounds != Box3::NOTHING;
        put_number(
            &mut parent.record,
            (child.record.len() as u64) << 2 | u64::from(has_edges) << 1 | u64::from(is_apart),
        );
        put_number(&mut parent.record, child.below as u64);
        if has_edges {
            put_box(&mut parent.record, &child.bounds);
        }
        parent.bounds = parent.bounds.union(&child.bounds);
        parent.below += child.below;
        if is_apart {
            put_number(&mut parent.record, self.pages.len() as u64);
            parent.below += child.record.len() + CHECKSUM_BYTES;
            put_page(&mut self.pages, &child.record);
        } else {
            parent.record.extend(child.record);
        }
    }

    /// The directory, and how many of its bytes are the root page.
    pub fn finish(mut self, root: Written, outline: &Outline) -> (Vec<u8>, usize) {
        let parts = outline.parts();
        let record = vec![
            outline.elements(),
            outline.reference_is_in_area().into(),
            parts.len() as u8,
        ];
        let mut top = Written {
            record,
            below: 0,
            bounds: Box3::NOTHING,
        };
        parts.iter().for_each(|part| put_box(&mut top.record, part));
        put_vector(&mut top.record, outline.rays()[0].0);
        self.link(&mut top, root, false);
        let mut directory =
            memory::with_capacity(top.record.len() + CHECKSUM_BYTES + self.pages.len());
        put_page(&mut directory, &top.record);
        let root_bytes = directory.len();
        directory.extend(self.pages);
        (directory, root_bytes)
    }
}

fn put_page(out: &mut Vec<u8>, record: &[u8]) {
    memory::reserve(out, record.len() + CHECKSUM_BYTES);
    out.extend(record);
    out.extend(crc32fast::hash(record).to_le_bytes());
}

/// Whether a page matches its checksum. A fuzzer could never get past that.
pub fn is_intact(page: &[u8]) -> bool {
    let matches = |(record, sum): (&[u8], &[u8; CHECKSUM_BYTES])| {
        cfg!(fuzzing) || crc32fast::hash(record).to_le_bytes() == *sum
    };
    page.split_last_chunk().is_some_and(matches)
}

/// What a parent says of a child.
#[derive(Clone)]
pub struct Link {
    /// Around the edges that are listed below.
    pub bounds: Box3,
    /// Where the record is in the parent's page or, if it `is_apart`, where its own page is.
    pub place: Range<u32>,
    pub is_apart: bool,
    /// The bytes of the pages below that record.
    pub below: u32,
}

impl Link {
    /// The bytes of pages that it leads to.
    pub fn weight(&self) -> u64 {
        u64::from(self.below) + u64::from(self.is_apart) * self.place.len() as u64
    }
}

/// What the root page says of the whole shape.
pub struct Top {
    pub elements: u8,
    pub reference_is_in_area: bool,
    pub parts: SmallVec<[Box3; 1]>,
    pub first_vertex: Ray,
    pub root: Link,
}

pub enum Record {
    Fork(Vec3, [Link; 2]),
    /// The anchor, the rings around it that are not settled, and the listings in order.
    Leaf(Ray, Rings, Vec<Listing>),
}

pub struct Reader<'a> {
    /// A page, up to the end of the record that is being read.
    page: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    pub fn new(page: &'a [u8], record: Range<u32>) -> Option<Self> {
        Some(Self {
            page: page.get(..record.end as usize)?,
            at: record.start as usize,
        })
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = *self.page.get(self.at..)?.first_chunk()?;
        self.at += N;
        Some(bytes)
    }

    #[inline]
    fn number(&mut self) -> Option<u32> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = self.take()?;
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    /// A number of things that each take a byte at least.
    fn count(&mut self) -> Option<usize> {
        Some(self.number()? as usize).filter(|count| self.at + count <= self.page.len())
    }

    #[inline]
    fn changed(&mut self, from: u32) -> Option<u32> {
        let folded = self.number()?;
        Some(from.wrapping_add(folded >> 1 ^ (folded & 1).wrapping_neg()))
    }

    /// One on which exact arithmetic neither overflows nor underflows.
    fn vector(&mut self, squared_lengths: Range<f64>) -> Option<Vec3> {
        let bytes: [u8; 24] = self.take()?;
        let numbers: [f64; 3] = from_fn(|axis| f64::from_le_bytes(bytes.as_chunks().0[axis]));
        let vector = Vec3::from(numbers.map(|value| if value.abs() < 1e-90 { 0.0 } else { value }));
        squared_lengths
            .contains(&vector.norm_squared())
            .then_some(vector)
    }

    fn unit(&mut self) -> Option<Vec3> {
        self.vector(0.999..1.001)
    }

    fn bounds(&mut self) -> Option<Box3> {
        let bytes: [u8; 24] = self.take()?;
        let corner =
            |first: usize| from_fn(|axis| f32::from_le_bytes(bytes.as_chunks().0[first + axis]));
        let (min, max): ([f32; 3], [f32; 3]) = (corner(0), corner(3));
        (0..3)
            .all(|i| -2.0 < min[i] && min[i] <= max[i] && max[i] < 2.0)
            .then_some(Box3 { min, max })
    }

    #[inline]
    fn strand(&mut self, last: Strand) -> Option<Strand> {
        let word = self.number()?;
        let element = *Element::ALL.get(word as usize & 7)?;
        let number = last.number.checked_add(word >> 3)?;
        let shell = if element == Element::Hole {
            self.changed(last.shell)?
        } else {
            number
        };
        Some(Strand {
            number,
            shell,
            element,
        })
    }

    fn rings(&mut self) -> Option<Rings> {
        let mut last = NO_STRAND;
        (0..self.count()?)
            .map(|_| self.strand(last).inspect(|&ring| last = ring))
            .collect()
    }

    fn link(&mut self) -> Option<Link> {
        let (word, below) = (self.number()?, self.number()?);
        let bounds = if word & 2 == 0 {
            Box3::NOTHING
        } else {
            self.bounds()?
        };
        let (is_apart, len) = (word & 1 == 1, word >> 2);
        let place = if is_apart {
            let start = self.number()?;
            start..start.checked_add(len + CHECKSUM_BYTES as u32)?
        } else {
            let start = self.at as u32;
            self.at = Some(self.at + len as usize).filter(|&end| end <= self.page.len())?;
            start..self.at as u32
        };
        Some(Link {
            bounds,
            place,
            is_apart,
            below,
        })
    }

    pub fn top(mut self) -> Option<Top> {
        let [elements, reference, parts] = self.take()?;
        Some(Top {
            elements,
            reference_is_in_area: reference != 0,
            parts: (0..parts).map(|_| self.bounds()).collect::<Option<_>>()?,
            first_vertex: Ray(self.vector(0.999..1e40)?),
            root: self.link()?,
        })
    }

    /// What a cell settles, and the rest of its record.
    pub fn cell(mut self, link: &Link, stride: usize) -> Option<(Settled, Record)> {
        let ([kind], rings) = (self.take()?, self.rings()?);
        let buries = kind & BURIES != 0;
        let record = match kind & !BURIES {
            FORK => {
                let (normal, links) = (self.unit()?, [self.link()?, self.link()?]);
                let is_within = links[0].weight() + links[1].weight() <= link.below.into();
                is_within.then_some(Record::Fork(normal, links))?
            }
            LEAF if link.bounds != Box3::NOTHING => Record::Leaf(
                Ray(self.unit()?),
                self.rings()?,
                self.listings(&link.bounds, stride)?,
            ),
            EMPTY_LEAF => Record::Leaf(Ray(Vec3::NORTH), Rings::default(), Vec::new()),
            _ => return None,
        };
        Some((Settled { rings, buries }, record))
    }

    fn listings(&mut self, bounds: &Box3, stride: usize) -> Option<Vec<Listing>> {
        let count = self.count()?;
        let mut listings = memory::with_capacity(count);
        let (mut strand, mut first, mut offset) = (NO_STRAND, 0_u32, 0_u32);
        for _ in 0..count {
            let ([flags], steps) = (self.take()?, self.take::<6>()?);
            if flags & IS_ELSEWHERE != 0 {
                strand = self.strand(strand)?;
                let skipped = self.number()?;
                first = first.checked_add(skipped)?;
                offset = self.changed(offset.wrapping_add(skipped.wrapping_mul(stride as u32)))?;
            }
            let corner =
                |start: usize| from_fn(|axis| Grid(bounds).place(axis, steps[start + axis]));
            let listing = Listing {
                bounds: Box3 {
                    min: corner(0),
                    max: corner(3),
                },
                strand,
                first: (first < 1 << 30).then_some(first)?,
                offset,
                edges: (flags & EDGE_BITS) + 1,
                is_shared: flags & IS_SHARED != 0,
            };
            (first, offset) = sequel(&listing, stride);
            listings.push(listing);
        }
        Some(listings)
    }
}
