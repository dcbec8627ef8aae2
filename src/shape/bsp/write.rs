//! Writing a tree from its leaves up. Nodes gather in a page until it is full, and then a link
//! takes their place.

use super::leaf::put_leaf;
use super::page::{
    CHECKSUM_BYTES, EMPTY_LEAF, FORK, HAS_ANCHOR, IS_BURIED, IS_COVERED, LEAF, LINK, usual_anchor,
};
use crate::geometry::Coordinates;
use crate::geometry::coding::put_number;
use crate::memory;
use crate::shape::chain::Listing;
use crate::shape::outline::Outline;
use crate::shape::rings::Rings;
use crate::sphere::{Box3, Ray, Vec3};

/// A shorter node stays in its parent's page, whatever that holds.
const NOT_WORTH_A_PAGE: usize = 64;

/// What polygons that have no edge in a cell do to all of it.
#[derive(Clone, Copy, Default)]
pub struct Cover {
    pub is_covered: bool,
    /// Whether one of them is sure to cover the cell's very rim too, as it grazes no cut around it.
    pub is_buried: bool,
}

/// A node's enclosing rings, and the cover that comes of them and of those of the nodes above.
pub type Enclosing<'a> = (&'a Rings, Cover);

/// A node, and those under it that are not yet in a page.
pub struct Written {
    bytes: Vec<u8>,
    nodes: usize,
    /// The bytes of the pages under it.
    below: usize,
    bounds: Box3,
}

impl Written {
    fn begin(kind: u8, (rings, cover): Enclosing, bounds: Box3, room: usize) -> Self {
        let mut bytes = memory::with_capacity(room + 96);
        bytes.push(
            kind | (u8::from(cover.is_covered) * IS_COVERED)
                | (u8::from(cover.is_buried) * IS_BURIED),
        );
        rings.put(&mut bytes);
        Self {
            bytes,
            nodes: 1,
            below: 0,
            bounds,
        }
    }
}

/// A tree's bytes, which start with its root page.
pub struct Built {
    pub bytes: Vec<u8>,
    pub root_bytes: usize,
    /// For the position of each vertex, whether a leaf holds it.
    pub is_in_leaf: Vec<bool>,
}

pub struct Writer<'a> {
    vertices: Option<Coordinates<'a>>,
    page_bytes: usize,
    pages: Vec<u8>,
    is_in_leaf: Vec<bool>,
    /// Room for the leaf at hand, whose length goes before it.
    leaf: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn new(vertices: Option<Coordinates<'a>>, page_bytes: usize) -> Self {
        Self {
            vertices,
            page_bytes,
            pages: Vec::new(),
            is_in_leaf: memory::filled(false, vertices.map_or(0, |all| all.len())),
            leaf: Vec::new(),
        }
    }

    pub fn leaf(
        &mut self,
        enclosing: Enclosing,
        bounds: Box3,
        (Ray(anchor), rings): (Ray, &Rings),
        listings: &[Listing],
    ) -> Written {
        if listings.is_empty() {
            return Written::begin(EMPTY_LEAF, enclosing, bounds, 0);
        }
        for run in listings.iter().filter(|_| self.vertices.is_some()) {
            self.is_in_leaf[run.position as usize..][..run.vertices()].fill(true);
        }
        self.leaf.clear();
        put_leaf(&mut self.leaf, (&bounds, rings), listings, self.vertices);
        let has_anchor = usual_anchor(&bounds) != Some(anchor);
        let kind = LEAF | (u8::from(has_anchor) * HAS_ANCHOR);
        let mut node = Written::begin(kind, enclosing, bounds, self.leaf.len());
        put_box(&mut node.bytes, &bounds);
        if has_anchor {
            put_vector(&mut node.bytes, anchor);
        }
        put_number(&mut node.bytes, self.leaf.len() as u64);
        append(&mut node.bytes, &self.leaf);
        node
    }

    pub fn fork(&mut self, enclosing: Enclosing, normal: Vec3, children: [Written; 2]) -> Written {
        let together = children[0].bytes.len() + children[1].bytes.len();
        let are_too_long = together + 32 > self.page_bytes;
        let room = if are_too_long { 64 } else { together };
        let mut fork = Written::begin(FORK, enclosing, Box3::NOTHING, room);
        put_vector(&mut fork.bytes, normal);
        for mut child in children {
            let has_edges = child.bounds != Box3::NOTHING;
            if are_too_long && has_edges && child.bytes.len() > NOT_WORTH_A_PAGE {
                child = self.link_to(child);
            }
            append(&mut fork.bytes, &child.bytes);
            fork.nodes += child.nodes;
            fork.below += child.below;
            fork.bounds = fork.bounds.union(&child.bounds);
        }
        fork
    }

    /// Gives a node a page of its own.
    fn link_to(&mut self, mut node: Written) -> Written {
        let start = self.pages.len();
        end_page(&mut self.pages, start, &node);
        let len = self.pages.len() - start;
        node.bytes.clear();
        node.bytes.push(LINK);
        put_box(&mut node.bytes, &node.bounds);
        for number in [start, len, node.below] {
            put_number(&mut node.bytes, number as u64);
        }
        Written {
            nodes: 1,
            below: node.below + len,
            ..node
        }
    }

    pub fn finish(self, root: Written, outline: &Outline) -> Built {
        let parts = outline.parts();
        let mut bytes = memory::with_capacity(256 + root.bytes.len() + self.pages.len());
        let is_in_area = outline.reference_is_in_area();
        bytes.extend([outline.elements(), is_in_area.into(), parts.len() as u8]);
        parts.iter().for_each(|part| put_box(&mut bytes, part));
        put_vector(&mut bytes, outline.rays()[0].0);
        end_page(&mut bytes, 0, &root);
        let root_bytes = bytes.len();
        append(&mut bytes, &self.pages);
        Built {
            bytes,
            root_bytes,
            is_in_leaf: self.is_in_leaf,
        }
    }
}

/// Ends the page that starts at `start` with its nodes and its checksum.
fn end_page(out: &mut Vec<u8>, start: usize, first: &Written) {
    put_number(out, first.nodes as u64);
    append(out, &first.bytes);
    let sum: [u8; CHECKSUM_BYTES] = crc32fast::hash(&out[start..]).to_le_bytes();
    append(out, &sum);
}

fn append(out: &mut Vec<u8>, bytes: &[u8]) {
    memory::reserve(out, bytes.len());
    out.extend_from_slice(bytes);
}

fn put_vector(out: &mut Vec<u8>, vector: Vec3) {
    append(out, vector.to_array().map(f64::to_le_bytes).as_flattened());
}

fn put_box(out: &mut Vec<u8>, bounds: &Box3) {
    for corner in [bounds.min, bounds.max] {
        append(out, corner.map(f32::to_le_bytes).as_flattened());
    }
}
