//! A leaf's runs of edges and their vertices, in columns that are searched where they lie.

use std::array::from_fn;
use std::cell::{Cell, OnceCell};

use smallvec::SmallVec;

use super::boxes::Boxes;
use crate::geometry::coding::{
    Column, bits_at, put_bits, put_column, put_number, take, take_count, width_of,
};
use crate::geometry::packed::Unpacking;
use crate::geometry::{Coordinates, damaged, in_range};
use crate::shape::chain::{ChainId, EDGES_IN_RUN, Element, Listing};
use crate::shape::rings::{Rings, StoredRings};
use crate::sphere::{Box3, LonLat, Ray, rays_and_units};
use crate::{interrupt, memory};

// A run's byte of flags holds its number of edges less one, whether it is shared, and its element.
const EDGE_BITS: u8 = 0b111;
const IS_SHARED: u8 = 1 << 3;
const ELEMENT_SHIFT: u8 = 4;
const _: () = assert!(EDGES_IN_RUN == EDGE_BITS as usize + 1);

/// A run's row of bits has these, each as its excess over the least in the leaf.
#[derive(Clone, Copy)]
enum Field {
    Chain,
    /// It means nothing unless the chain is a hole.
    Shell,
    FirstVertex,
    /// From the first vertex's number to its position. The two part where vertices repeat.
    ToPosition,
    /// The first vertex's place in the leaf's columns of longitudes and latitudes.
    Slot,
}

const FIELDS: usize = Field::Slot as usize + 1;
/// A width for each field, and then the least of each.
const HEADING_BYTES: usize = 5 * FIELDS;

pub type Degrees = SmallVec<[LonLat; EDGES_IN_RUN + 1]>;

/// Appends what a leaf has after its anchor. Without `vertices`, it can only serve a shape that has
/// them elsewhere.
pub fn put_leaf(
    out: &mut Vec<u8>,
    (bounds, rings): (&Box3, &Rings),
    listings: &[Listing],
    vertices: Option<Coordinates>,
) {
    rings.put(out);
    put_number(out, listings.len() as u64);
    Boxes::put_columns(out, bounds, listings);
    memory::reserve(out, listings.len() + HEADING_BYTES);
    out.extend(listings.iter().map(|run| {
        (run.edges - 1)
            | (u8::from(run.is_shared) * IS_SHARED)
            | (run.chain.element as u8) << ELEMENT_SHIFT
    }));

    let is_hole = |run: &&Listing| run.chain.element == Element::Hole;
    let some_shell = listings
        .iter()
        .find(is_hole)
        .map_or(0, |run| run.chain.shell);
    let (mut slots, mut last_position) = (0, None);
    let rows = memory::collect(listings.iter().map(|run| {
        // A run that goes on from the one before shares a vertex with it.
        let slot = slots - u32::from(last_position == Some(run.position));
        slots = slot + run.vertices() as u32;
        last_position = Some(run.position + run.vertices() as u32 - 1);
        let shell = if is_hole(&run) {
            run.chain.shell
        } else {
            some_shell
        };
        let to_position = run.position.wrapping_sub(run.first);
        [run.chain.number, shell, run.first, to_position, slot].map(u32::cast_signed)
    }));
    let column = |field: usize| rows.iter().map(move |row| row[field]);
    let least: [i32; FIELDS] = from_fn(|field| column(field).min().unwrap_or(0));
    let excess = |number: i32, field: usize| u64::from(number.abs_diff(least[field]));
    let widths: [u8; FIELDS] =
        from_fn(|field| width_of(excess(column(field).max().unwrap_or(0), field)));
    out.extend(widths);
    out.extend(least.map(i32::to_le_bytes).as_flattened());
    let fields =
        |row: &[i32; FIELDS]| from_fn::<_, FIELDS, _>(|at| (excess(row[at], at), widths[at]));
    put_bits(out, rows.iter().flat_map(fields));

    let Some(vertices) = vertices else { return };
    put_number(out, slots.into());
    let mut values = memory::filled(0.0, slots as usize);
    for ordinate in 0..2 {
        for (step, (run, row)) in listings.iter().zip(&rows).enumerate() {
            interrupt::check_at(step);
            let own = &mut values[row[Field::Slot as usize] as usize..][..run.vertices()];
            for (value, position) in own.iter_mut().zip(run.position as usize..) {
                *value = vertices.ordinate(position, ordinate);
            }
        }
        put_column(out, &values);
    }
}

type RaysOfRuns = Box<[OnceCell<Box<[Ray]>>]>;

/// Where the parts of a leaf start in its page, and the rays that searches have asked it for.
#[derive(Default)]
pub struct Parts {
    rings: u32,
    boxes: u32,
    vertices: u32,
    count: u32,
    is_buried: bool,
    /// How many runs have been read without keeping their rays.
    passing_reads: Cell<u8>,
    rays: OnceCell<RaysOfRuns>,
}

impl Parts {
    /// Those of the leaf that takes up `page` from `start` on.
    pub fn read(page: &[u8], start: usize, is_buried: bool) -> Option<Self> {
        let mut rest = page.get(start..)?;
        StoredRings::take(&mut rest)?;
        let count = take_count(&mut rest)?;
        let boxes = page.len() - rest.len();
        rest = rest.get(7 * count..)?;
        let heading: [u8; HEADING_BYTES] = take(&mut rest)?;
        let widths = heading[..FIELDS].iter().map(|&width| usize::from(width));
        rest = rest.get((count * widths.clone().sum::<usize>()).div_ceil(8)..)?;
        (widths.max() <= Some(32)).then(|| Self {
            rings: start as u32,
            boxes: boxes as u32,
            vertices: (page.len() - rest.len()) as u32,
            count: count as u32,
            is_buried,
            ..Self::default()
        })
    }

    pub fn forget_rays(&mut self) {
        self.rays.take();
        self.passing_reads.set(0);
    }
}

#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub(super) page: &'a [u8],
    pub(super) bounds: &'a Box3,
    pub(super) parts: &'a Parts,
}

impl<'a> Leaf<'a> {
    /// How many runs it lists.
    #[inline(always)]
    pub fn count(self) -> usize {
        self.parts.count as usize
    }

    /// Whether a polygon that has no edge here covers all of the cell, rim and all.
    #[inline(always)]
    pub fn is_buried(self) -> bool {
        self.parts.is_buried
    }

    /// Those around the anchor, of the polygons that have an edge here.
    #[inline]
    pub fn rings(self) -> Rings {
        let mut rest = &self.page[self.parts.rings as usize..];
        let rings = StoredRings::take(&mut rest).filter(|_| self.count() > 0);
        rings.map_or_else(Rings::default, |rings| rings.iter().collect())
    }

    #[inline(always)]
    pub fn boxes(self) -> Boxes<'a> {
        Boxes {
            bounds: self.bounds,
            count: self.count(),
            columns: &self.page[self.parts.boxes as usize..],
        }
    }

    #[inline(always)]
    fn flags(self, at: usize) -> u8 {
        self.page[self.parts.boxes as usize + 6 * self.count() + at]
    }

    #[inline(always)]
    fn field(self, at: usize, field: Field) -> u32 {
        let table = &self.page[self.parts.boxes as usize + 7 * self.count()..];
        let (heading, rows) = table.split_at(HEADING_BYTES);
        let (widths, least) = heading.split_at(FIELDS);
        let sum = |widths: &[u8]| {
            widths
                .iter()
                .map(|&width| usize::from(width))
                .sum::<usize>()
        };
        let bit = at * sum(widths) + sum(&widths[..field as usize]);
        u32::from_le_bytes(least.as_chunks().0[field as usize]).wrapping_add(bits_at(
            rows,
            bit,
            widths[field as usize],
        ) as u32)
    }

    /// Whether the run is a single edge that other leaves may list too.
    #[inline(always)]
    pub fn is_shared(self, at: usize) -> bool {
        self.flags(at) & IS_SHARED != 0
    }

    #[inline(always)]
    pub fn element(self, at: usize) -> Element {
        Element::ALL[usize::from(self.flags(at) >> ELEMENT_SHIFT).min(Element::ALL.len() - 1)]
    }

    #[inline(always)]
    pub fn chain(self, at: usize) -> ChainId {
        let (number, element) = (self.field(at, Field::Chain), self.element(at));
        let shell = match element {
            Element::Hole => self.field(at, Field::Shell),
            _ => number,
        };
        ChainId {
            number,
            shell,
            element,
        }
    }

    /// The number of the run's first vertex. Even if damaged, it is safe to add to.
    #[inline(always)]
    pub fn first(self, at: usize) -> u32 {
        self.field(at, Field::FirstVertex) % (1 << 30)
    }

    #[inline(always)]
    pub fn vertex_count(self, at: usize) -> usize {
        usize::from(self.flags(at) & EDGE_BITS) + 1 + usize::from(self.element(at).has_edges())
    }

    /// The longitudes and the latitudes, and how many there are.
    #[inline]
    fn columns(self) -> Option<([Column<'a>; 2], usize)> {
        let mut rest = &self.page[self.parts.vertices as usize..];
        let len = take_count(&mut rest)?;
        Some((
            [Column::take(&mut rest, len)?, Column::take(&mut rest, len)?],
            len,
        ))
    }

    pub fn degrees(self, at: usize) -> Degrees {
        let (slot, count) = (self.field(at, Field::Slot) as usize, self.vertex_count(at));
        let columns = self.columns().filter(|&(_, len)| slot + count <= len);
        let (columns, _) = columns.unwrap_or_else(|| interrupt::fail(damaged()));
        let mut vertices = [[0.0; 2]; EDGES_IN_RUN + 1];
        for (ordinate, column) in columns.iter().enumerate() {
            let places = vertices[..count].iter_mut();
            column.read(slot, places, |vertex, value| vertex[ordinate] = value);
        }
        SmallVec::from_buf_and_len(vertices.map(in_range), count)
    }

    /// Counts a read of a run, and tells whether there have been too few to be worth keeping rays for.
    #[inline(always)]
    pub fn is_read_in_passing(self) -> bool {
        const READS_OF_A_LOOKUP: u8 = 6;
        let reads = self.parts.passing_reads.get();
        let is_passing = reads < READS_OF_A_LOOKUP && self.parts.rays.get().is_none();
        self.parts.passing_reads.set(reads + u8::from(is_passing));
        is_passing
    }

    /// The run's vertices. Their sines are taken once, and `note_memory` is told what that keeps.
    #[inline(always)]
    pub fn rays(self, at: usize, note_memory: impl Fn(usize)) -> &'a [Ray] {
        let known = self.parts.rays.get().and_then(|runs| runs[at].get());
        match known {
            Some(rays) => rays,
            None => self.convert(at, &note_memory),
        }
    }

    #[inline(never)]
    fn convert(self, at: usize, note_memory: &dyn Fn(usize)) -> &'a [Ray] {
        const ALLOCATOR_BYTES: usize = 16;
        let runs = self.parts.rays.get_or_init(|| {
            note_memory(self.count() * size_of::<Box<[Ray]>>() + ALLOCATOR_BYTES);
            memory::filled(OnceCell::new(), self.count()).into()
        });
        let rays = self.fresh_rays(at);
        note_memory(size_of_val(&*rays) + ALLOCATOR_BYTES);
        runs[at].get_or_init(|| rays[..].into())
    }

    #[inline(never)]
    pub fn fresh_rays(self, at: usize) -> SmallVec<[Ray; EDGES_IN_RUN + 1]> {
        let degrees = self.degrees(at);
        rays_and_units(degrees.iter().copied())
            .map(|(ray, _)| ray)
            .collect()
    }

    /// Puts each vertex at its position in a plain body. `None` if the leaf is damaged.
    pub fn unpack(self, body: &mut Unpacking) -> Option<()> {
        let Some((columns, len)) = self.columns().filter(|_| self.count() > 0) else {
            return (self.count() == 0).then_some(());
        };
        (0..self.count()).try_for_each(|at| {
            interrupt::check_at(at);
            let (slot, count) = (self.field(at, Field::Slot) as usize, self.vertex_count(at));
            let position = self
                .first(at)
                .wrapping_add(self.field(at, Field::ToPosition));
            (slot + count <= len).then_some(())?;
            body.fill(0, position as usize, count, (&columns[0], slot))?;
            body.fill(1, position as usize, count, (&columns[1], slot))
        })
    }
}
