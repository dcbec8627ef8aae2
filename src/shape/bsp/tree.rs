//! A directory's cells, each opened when a search first comes to it.

use std::cell::{Cell as Counter, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::directory::{Link, Reader, Record, Top, is_intact};
use super::piece::MAX_DEPTH;
use super::sieve::Sieve;
use super::slices::Slices;
use crate::error::Result;
use crate::geometry::{Coordinates, Layout, Ordinates, damaged};
use crate::shape::rings::Rings;
use crate::shape::strand::Listing;
use crate::sphere::{Box3, LonLat, Ray, Vec3};
use crate::{interrupt, memory};

/// Runs this near each other in the body are fetched together.
const NEARBY_BYTES: u32 = 1024;

pub struct Cell {
    link: Link,
    /// The parent's page, if the record is in it.
    page: Option<Rc<[u8]>>,
    depth: u8,
    /// Whether the parent is covered, and whether it is buried.
    is_under_cover: bool,
    is_in_buried: bool,
    content: OnceCell<Box<Content>>,
}

pub struct Content {
    /// Rings that enclose all of the cell, of polygons that have an edge in its parent and none here.
    pub settled: Rings,
    /// Whether a polygon with no edge here covers all of the cell.
    pub is_covered: bool,
    /// Whether that holds even within the thickness of its cuts.
    pub is_buried: bool,
    pub kind: Kind,
}

pub enum Kind {
    /// A cut's normal, and the cells above and below it.
    Fork(Vec3, [Cell; 2]),
    Leaf(Leaf),
}

pub struct Leaf {
    pub anchor: Ray,
    /// Those around the anchor, of the polygons that have an edge here.
    pub rings: Rings,
    pub listings: Vec<Listing>,
    pub sieve: Sieve,
    rays: Box<[OnceCell<Box<[Ray]>>]>,
    /// Vertices as stored, each lot with its place in the value. Few of them are ever asked for.
    fetched: RefCell<Vec<(usize, Box<[u8]>)>>,
}

impl Cell {
    #[inline]
    pub fn bounds(&self) -> &Box3 {
        &self.link.bounds
    }

    /// Closes the pages that lead to fewer than `least` bytes, and returns the memory left.
    fn trim(&mut self, least: u64) -> usize {
        if self.link.is_apart && self.link.weight() < least {
            self.content.take();
        }
        let Some(content) = self.content.get_mut() else {
            return 0;
        };
        let below = match &mut content.kind {
            Kind::Fork(_, children) => children.iter_mut().map(|child| child.trim(least)).sum(),
            Kind::Leaf(leaf) => {
                leaf.rays.iter_mut().for_each(|rays| drop(rays.take()));
                *leaf.fetched.get_mut() = Vec::new();
                0
            }
        };
        below + content.memory(&self.link)
    }
}

impl Content {
    fn memory(&self, link: &Link) -> usize {
        let own = match &self.kind {
            Kind::Fork(..) => usize::from(link.is_apart) * link.place.len(),
            Kind::Leaf(leaf) => {
                leaf.rings.memory()
                    + leaf.sieve.memory()
                    + leaf.listings.len() * (size_of::<Listing>() + size_of::<Box<[Ray]>>())
            }
        };
        size_of::<Self>() + self.settled.memory() + own
    }
}

pub struct Cells {
    pub slices: Slices,
    pub root: Cell,
    layout: Layout,
    ordinates: Ordinates,
    memory: Counter<usize>,
}

impl Cells {
    pub fn new(slices: Slices, layout: Layout, ordinates: Ordinates) -> Result<(Self, Top)> {
        let page = read_page(&slices, layout.root..layout.pages).ok_or_else(damaged)?;
        let top = Reader::new(&page, 0..page.len() as u32).and_then(Reader::top);
        let top = top
            .filter(|top| top.root.weight() <= slices.size() as u64)
            .ok_or_else(damaged)?;
        let root = Cell {
            link: top.root.clone(),
            page: Some(page),
            depth: 0,
            is_under_cover: false,
            is_in_buried: false,
            content: OnceCell::new(),
        };
        Ok((
            Self {
                slices,
                root,
                layout,
                ordinates,
                memory: Counter::new(0),
            },
            top,
        ))
    }

    #[inline]
    pub fn open<'a>(&self, cell: &'a Cell) -> &'a Content {
        cell.content.get_or_init(|| {
            self.read(cell)
                .unwrap_or_else(|| interrupt::fail(damaged()))
        })
    }

    #[inline(never)]
    fn read(&self, cell: &Cell) -> Option<Box<Content>> {
        let Range { start, end } = cell.link.place;
        let (page, record) = match cell.link.is_apart {
            true => {
                let [from, to] = [start, end].map(|at| self.layout.pages + at as usize);
                (read_page(&self.slices, from..to)?, 0..end - start)
            }
            false => (cell.page.clone()?, start..end),
        };
        let (settled, record) =
            Reader::new(&page, record)?.cell(&cell.link, self.ordinates.stride())?;
        let is_covered = cell.is_under_cover || settled.rings.is_area();
        let is_buried = cell.is_in_buried || settled.buries;
        let child = |link: Link| Cell {
            page: (!link.is_apart).then(|| page.clone()),
            link,
            depth: cell.depth + 1,
            is_under_cover: is_covered,
            is_in_buried: is_buried,
            content: OnceCell::new(),
        };
        let kind = match record {
            Record::Fork(..) if cell.depth == MAX_DEPTH => return None,
            Record::Fork(normal, links) => Kind::Fork(normal, links.map(child)),
            Record::Leaf(anchor, rings, listings) => {
                let rays = memory::filled(OnceCell::new(), listings.len()).into();
                Kind::Leaf(Leaf {
                    sieve: Sieve::new(cell.bounds(), &listings),
                    anchor,
                    rings,
                    listings,
                    rays,
                    fetched: RefCell::default(),
                })
            }
        };
        let content = Content {
            settled: settled.rings,
            is_covered,
            is_buried,
            kind,
        };
        self.count(content.memory(&cell.link));
        Some(Box::new(content))
    }

    /// The vertices of one of a leaf's listings.
    #[inline]
    pub fn rays<'a>(&self, leaf: &'a Leaf, at: usize) -> &'a [Ray] {
        leaf.rays[at].get_or_init(|| self.convert(leaf, at))
    }

    #[inline(never)]
    fn convert(&self, leaf: &Leaf, at: usize) -> Box<[Ray]> {
        let own = self.place_of(&leaf.listings[at]);
        let convert = |bytes: &[u8]| {
            let vertices = Coordinates::new(bytes, self.ordinates);
            self.count(vertices.len() * size_of::<Ray>() + 16);
            vertices.iter().map(LonLat::ray).collect()
        };
        if self.slices.is_at_hand() {
            return self.slices.read(own, convert);
        }
        let mut fetched = leaf.fetched.borrow_mut();
        let holds = |(start, bytes): &(usize, Box<[u8]>)| {
            *start <= own.start && own.end <= start + bytes.len()
        };
        // The latest few are enough, and keep a large leaf from a long search.
        let found = fetched.iter().rev().take(16).position(holds);
        if found.is_none() {
            let nearby = self.place_around(leaf, at);
            self.count(nearby.len() + 64);
            fetched.push((nearby.start, self.slices.read(nearby, |bytes| bytes.into())));
        }
        let (start, bytes) = &fetched[fetched.len() - 1 - found.unwrap_or(0)];
        convert(&bytes[own.start - start..own.end - start])
    }

    /// Where a listing's vertices are in the value.
    fn place_of(&self, listing: &Listing) -> Range<usize> {
        let start = self.layout.body + listing.offset as usize;
        start..start + listing.vertices() * self.ordinates.stride()
    }

    /// The same, widened to the listings beside it that are nearby.
    fn place_around(&self, leaf: &Leaf, at: usize) -> Range<usize> {
        let (own, (before, after)) = (&leaf.listings[at], leaf.listings.split_at(at));
        let is_nearby = |other: &&Listing| other.offset.abs_diff(own.offset) <= NEARBY_BYTES;
        let nearby = before
            .iter()
            .rev()
            .take_while(is_nearby)
            .chain(after.iter().take_while(is_nearby));
        nearby
            .map(|listing| self.place_of(listing))
            .fold(self.place_of(own), |a, b| {
                a.start.min(b.start)..a.end.max(b.end)
            })
    }

    fn count(&self, bytes: usize) {
        self.memory.update(|memory| memory + bytes);
    }

    /// The degrees of `count` vertices that follow each other from `offset` in the body.
    pub fn degrees(&self, offset: u32, count: usize) -> Vec<LonLat> {
        let start = self.layout.body + offset as usize;
        let range = start..start + count * self.ordinates.stride();
        self.slices.read(range, |bytes| {
            memory::collect(Coordinates::new(bytes, self.ordinates).iter())
        })
    }

    /// Closes the pages that lead to fewer than `least` bytes, and drops all vertices.
    pub fn trim(&mut self, least: u64) {
        self.memory.set(self.root.trim(least));
    }

    pub fn memory(&self) -> usize {
        self.memory.get() + self.slices.memory() + self.layout.pages - self.layout.root
    }
}

fn read_page(slices: &Slices, range: Range<usize>) -> Option<Rc<[u8]>> {
    slices.read(range, |page| is_intact(page).then(|| page.into()))
}
