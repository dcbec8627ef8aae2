//! A value prepared for searching. A small one has all its vertices as rays. A large one has a BSP
//! tree, of which it reads only the pages that searches come to.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::bsp::boxes::{Boxes, LANES};
use super::bsp::build::{Grain, build};
use super::bsp::slices::{Slices, Source};
use super::bsp::tree::Tree;
use super::chain::Element;
use super::outline::Outline;
use super::search::lone::LoneEdges;
use super::stored::Unpacked;
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Header, Path, damaged};
use crate::sphere::{Box3, LonLat, Position, Ray};
use crate::{interrupt, memory};

#[derive(Default)]
pub struct Shape {
    /// `None` for a small shape, whose runs are searched one by one.
    pub(super) tree: Option<Box<Tree>>,
    /// For a small shape with more than a few runs: the box around them, and their [`Boxes`].
    pub(super) boxes: Option<Box<(Box3, Vec<u8>)>>,
    /// Always there unless the value came with a tree.
    pub(super) outline: OnceCell<Outline>,
    pub(super) lone_edges: LoneEdges,
    pub(crate) reference_is_in_area: bool,
    /// For the shells that have been asked about: whether their polygon has no area.
    pub(crate) collapsed: RefCell<BTreeMap<u32, bool>>,
    parts: OnceCell<SmallVec<[Box3; 1]>>,
    first_vertex: Option<Ray>,
    pub(super) steps: Cell<u64>,
    vertex_count: usize,
    elements: u8,
    has_degrees: bool,
    bounds: Option<Box3>,
}

impl Shape {
    pub fn new(geometry: Geometry) -> Result<Self> {
        Self::with_grain(geometry, Grain::USUAL)
    }

    pub fn with_grain(geometry: Geometry, grain: Grain) -> Result<Self> {
        if geometry.has_tree() {
            return Self::of_stored_bytes(geometry.bytes());
        }
        let outline = Outline::new(geometry)?;
        let all = is_large(&outline, grain)
            .then(|| geometry.vertex_bytes())
            .transpose()?;
        let vertices = all
            .as_ref()
            .map(|all| Coordinates::new(all, geometry.ordinates()));
        Ok(Self::of_outline(
            outline,
            vertices,
            geometry.bounds(),
            grain,
        ))
    }

    /// A value that [has a tree](Header::has_tree), of which only what is needed will be read.
    pub fn stored(header: &Header, source: Box<dyn Source>) -> Result<Self> {
        Self::of_slices(header, Slices::Fetched(source))
    }

    /// The same for one that is in memory. It is copied, but not unpacked.
    pub fn of_stored_bytes(bytes: &[u8]) -> Result<Self> {
        let mut copy = memory::with_capacity(bytes.len());
        copy.extend_from_slice(bytes);
        Self::of_slices(&Header::new(bytes)?, Slices::InMemory(copy))
    }

    /// Some of a value's paths, each hole after its shell.
    pub(crate) fn of_paths<'a>(paths: impl Iterator<Item = Path<'a>>) -> Self {
        Self::of_outline(
            Outline::of_paths(paths),
            None,
            Some(Box3::WHOLE),
            Grain::USUAL,
        )
    }

    pub fn of_point(point: LonLat) -> Self {
        let bounds = Position::of(point).bounds();
        Self::of_outline(Outline::of_point(point), None, Some(bounds), Grain::USUAL)
    }

    fn of_slices(header: &Header, slices: Slices) -> Result<Self> {
        let root_page = header.has_tree().then(|| header.root_page());
        let (tree, summary) = Tree::new(slices, root_page.ok_or_else(damaged)?)?;
        Ok(Self {
            tree: Some(Box::new(tree)),
            reference_is_in_area: summary.reference_is_in_area,
            parts: summary.parts.into(),
            first_vertex: Some(summary.first_vertex),
            vertex_count: header.vertex_count(),
            elements: summary.elements,
            has_degrees: true,
            bounds: header.bounds(),
            ..Self::default()
        })
    }

    fn of_outline(
        outline: Outline,
        vertices: Option<Coordinates>,
        bounds: Option<Box3>,
        grain: Grain,
    ) -> Self {
        let tree = is_large(&outline, grain).then(|| {
            let built = build(&outline, vertices, grain);
            let tree = Tree::new(Slices::InMemory(built.bytes), 0..built.root_bytes);
            Box::new(tree.expect("a new tree is sound").0)
        });
        let boxes = (tree.is_none() && outline.listings.len() > LANES / 2).then(|| {
            let boxes = outline.listings.iter().map(|listing| &listing.bounds);
            let around = boxes.fold(Box3::NOTHING, |all, one| all.union(one));
            let mut columns = Vec::new();
            Boxes::put_columns(&mut columns, &around, &outline.listings);
            columns.extend([0; LANES]);
            Box::new((around, columns))
        });
        Self {
            tree,
            boxes,
            reference_is_in_area: outline.reference_is_in_area(),
            first_vertex: outline.rays().first().copied(),
            vertex_count: outline.rays().len(),
            elements: outline.elements(),
            has_degrees: vertices.is_some(),
            outline: outline.into(),
            bounds,
            ..Self::default()
        }
    }

    /// Every vertex and chain. For a value with a tree this reads all of it, once.
    #[inline]
    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let read = |tree: &Tree| Outline::new(Unpacked::new(&tree.slices.whole())?.view());
            let outline = self.tree.as_deref().map_or(Ok(Outline::default()), read);
            outline.unwrap_or_else(|error| interrupt::fail(error))
        })
    }

    /// The value's stored box, or `None` if it is EMPTY.
    #[inline]
    pub fn bounds(&self) -> Option<&Box3> {
        self.bounds.as_ref()
    }

    /// A few boxes that together hold the shape.
    #[inline]
    pub fn parts(&self) -> &[Box3] {
        self.parts.get_or_init(|| self.outline().parts())
    }

    #[inline]
    pub fn has(&self, element: Element) -> bool {
        self.elements & (1 << element as u8) != 0
    }

    #[inline]
    pub fn has_rings(&self) -> bool {
        self.has(Element::Shell)
    }

    /// That of its highest kind, even if a polygon or line has collapsed.
    pub fn dimension(&self) -> u8 {
        match (self.has_rings(), self.has(Element::Line)) {
            (true, _) => 2,
            (false, true) => 1,
            (false, false) => 0,
        }
    }

    /// Whether its [runs](super::Run::degrees) come with the value's own longitudes and latitudes,
    /// as those of every large value do.
    #[inline]
    pub fn has_degrees(&self) -> bool {
        self.has_degrees
    }

    pub fn first_vertex(&self) -> Option<Ray> {
        self.first_vertex
    }

    /// Near enough to weigh costs by.
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// How many runs and rings searches have looked at: a measure of work that no clock can disturb.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Whether it is read from a [`Source`], and so costs next to nothing to prepare again.
    pub fn is_sliced(&self) -> bool {
        self.tree
            .as_ref()
            .is_some_and(|tree| matches!(tree.slices, Slices::Fetched(_)))
    }

    /// Keeps of a sliced shape only the pages that lead to at least `least` bytes of its tree.
    pub fn trim(&mut self, least: u64) {
        if let Some(tree) = self
            .tree
            .as_mut()
            .filter(|tree| matches!(tree.slices, Slices::Fetched(_)))
        {
            tree.trim(least as usize);
            self.outline.take();
            self.lone_edges = LoneEdges::default();
        }
    }

    /// Bytes on the heap.
    pub fn memory(&self) -> usize {
        self.tree
            .as_ref()
            .map_or(0, |tree| size_of::<Tree>() + tree.memory())
            + self.outline.get().map_or(0, Outline::memory)
            + self.lone_edges.memory()
            + self.boxes.as_ref().map_or(0, |boxes| boxes.1.capacity())
    }
}

/// Whether a shape needs a tree. A run weighs as much as four vertices.
fn is_large(outline: &Outline, grain: Grain) -> bool {
    outline.rays().len().max(4 * outline.listings.len()) * size_of::<LonLat>() > grain.small_bytes
}
