//! Walking a tree, whose pages are opened when a search first comes to them.

use std::cell::Cell;
use std::ops::Range;

use super::leaf::Leaf;
use super::page::{IS_COVERED, Kind, Link, Page, Record, Summary};
use super::slices::Slices;
use crate::error::Result;
use crate::geometry::damaged;
use crate::geometry::packed::Unpacking;
use crate::interrupt;
use crate::shape::rings::StoredRings;
use crate::sphere::{Box3, Ray, Vec3};

pub struct Tree {
    pub slices: Slices,
    root: Page,
    /// Where the pages after the root start.
    pages_at: usize,
    memory: Cell<usize>,
}

/// A node that has not been opened, and may be in a page that has not been fetched.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    page: &'a Page,
    number: usize,
}

impl<'a> Node<'a> {
    #[inline(always)]
    fn record(self) -> &'a Record {
        &self.page.records[self.number]
    }

    /// Around the edges that are listed in it, or under it.
    #[inline(always)]
    pub fn bounds(self) -> &'a Box3 {
        &self.record().bounds
    }
}

/// A node that has been opened.
#[derive(Clone, Copy)]
pub struct Opened<'a> {
    page: &'a Page,
    number: usize,
    record: &'a Record,
}

pub enum Content<'a> {
    /// A cut's normal, and the nodes above and below it.
    Fork(Vec3, [Node<'a>; 2]),
    /// With its anchor.
    Leaf(Ray, Leaf<'a>),
}

impl<'a> Opened<'a> {
    #[inline(always)]
    pub fn content(self) -> Content<'a> {
        let Self { page, record, .. } = self;
        match &record.kind {
            Kind::Fork(normal, below) => {
                let numbers = [self.number + 1, *below as usize];
                Content::Fork(*normal, numbers.map(|number| Node { page, number }))
            }
            Kind::Leaf(anchor, parts) => {
                let (page, bounds) = (&*page.bytes, &record.bounds);
                Content::Leaf(
                    *anchor,
                    Leaf {
                        page,
                        bounds,
                        parts,
                    },
                )
            }
            Kind::Link(_) => unreachable!("no page starts with a link"),
        }
    }

    /// Rings that enclose all of the cell, of polygons that have an edge in its parent and none here.
    #[inline]
    pub fn enclosing(self) -> StoredRings<'a> {
        let mut rest = &self.page.bytes[self.record.start as usize + 1..];
        StoredRings::take(&mut rest).unwrap_or_default()
    }

    /// Whether a polygon with no edge here covers all of the cell.
    #[inline(always)]
    pub fn is_covered(self) -> bool {
        self.record.flags & IS_COVERED != 0
    }
}

impl Tree {
    pub fn new(slices: Slices, root_page: Range<usize>) -> Result<(Self, Summary)> {
        let (pages_at, size) = (root_page.end, slices.size());
        let root = slices.read(root_page, |page| Page::root(page, size));
        let (summary, root) = root.ok_or_else(damaged)?;
        let tree = Self {
            memory: root.memory().into(),
            slices,
            root,
            pages_at,
        };
        Ok((tree, summary))
    }

    #[inline(always)]
    pub fn root(&self) -> Node<'_> {
        Node {
            page: &self.root,
            number: 0,
        }
    }

    #[inline(always)]
    pub fn open<'a>(&self, mut node: Node<'a>) -> Opened<'a> {
        if let Kind::Link(link) = &node.record().kind {
            let page = link.page.get_or_init(|| self.fetch(link));
            node = Node { page, number: 0 };
        }
        Opened {
            page: node.page,
            number: node.number,
            record: node.record(),
        }
    }

    #[inline(never)]
    fn fetch(&self, link: &Link) -> Box<Page> {
        let place = self.pages_at + link.place.start..self.pages_at + link.place.end;
        let page = self.slices.read(place, |page| Page::behind(link, page));
        let page = page.unwrap_or_else(|| interrupt::fail(damaged()));
        self.note_memory(page.memory());
        Box::new(page)
    }

    #[inline]
    pub fn note_memory(&self, bytes: usize) {
        self.memory.update(|memory| memory + bytes);
    }

    /// Drops all rays, and the pages that lead to fewer than `least` bytes.
    pub fn trim(&mut self, least: usize) {
        self.memory.set(self.root.trim(least));
    }

    pub fn memory(&self) -> usize {
        self.memory.get() + self.slices.memory()
    }
}

/// Puts the vertices of all leaves into a plain body. `None` if the tree is damaged.
pub fn unpack_leaves(tree: &[u8], root_bytes: usize, body: &mut Unpacking) -> Option<()> {
    fn unpack(page: &Page, pages: &[u8], body: &mut Unpacking) -> Option<()> {
        interrupt::check();
        page.records
            .iter()
            .try_for_each(|record| match &record.kind {
                Kind::Fork(..) => Some(()),
                Kind::Leaf(_, parts) => {
                    let (page, bounds) = (&*page.bytes, &record.bounds);
                    Leaf {
                        page,
                        bounds,
                        parts,
                    }
                    .unpack(body)
                }
                Kind::Link(link) => unpack(
                    &Page::behind(link, pages.get(link.place.clone())?)?,
                    pages,
                    body,
                ),
            })
    }
    let (root, pages) = tree.split_at_checked(root_bytes)?;
    unpack(&Page::root(root, pages.len())?.1, pages, body)
}
