//! A value prepared for comparing: a small one as its outline, a large one behind its cells.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::bsp::build::{Grain, divide};
use super::bsp::sieve::{LANES, Sieve};
use super::bsp::slices::{Slices, Source};
use super::bsp::tree::Cells;
use super::outline::Outline;
use super::search::lone::LoneEdges;
use super::strand::Element;
use crate::error::Result;
use crate::geometry::{Geometry, Header, Layout, Ordinates, Path, damaged};
use crate::sphere::{Box3, LonLat, Position, Ray};
use crate::{interrupt, memory};

#[derive(Default)]
pub struct Shape {
    /// `None` for a small shape, whose runs are searched one by one.
    pub(super) cells: Option<Box<Cells>>,
    /// Only for a small shape with more than a few runs.
    pub(super) sieve: Option<Box<Sieve>>,
    /// Always there unless the value came with a directory.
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
    bounds: Option<Box3>,
}

impl Shape {
    pub fn new(geometry: Geometry) -> Result<Self> {
        Self::with_grain(geometry, Grain::USUAL)
    }

    pub fn with_grain(geometry: Geometry, grain: Grain) -> Result<Self> {
        if geometry.has_directory() {
            let mut bytes = memory::with_capacity(geometry.bytes().len());
            bytes.extend_from_slice(geometry.bytes());
            return Self::of_slices(&geometry, Slices::of_bytes(bytes));
        }
        Ok(Self::of_outline(
            Outline::new(geometry)?,
            geometry.bounds(),
            grain,
        ))
    }

    /// A value that has a directory, of which only what is needed will be read.
    pub fn stored(header: &Header, source: Box<dyn Source>) -> Result<Self> {
        Self::of_slices(header, Slices::of_source(source))
    }

    /// Some of a value's paths, each hole after its shell.
    pub(crate) fn of_paths<'a>(paths: impl Iterator<Item = Path<'a>>) -> Self {
        Self::of_outline(Outline::of_paths(paths), Some(Box3::WHOLE), Grain::USUAL)
    }

    pub fn of_point(point: LonLat) -> Self {
        Self::of_outline(
            Outline::of_point(point),
            Some(Position::of(point).bounds()),
            Grain::USUAL,
        )
    }

    fn of_slices(header: &Header, slices: Slices) -> Result<Self> {
        let (cells, top) = Cells::new(
            slices,
            header.layout().ok_or_else(damaged)?,
            header.ordinates(),
        )?;
        Ok(Self {
            cells: Some(Box::new(cells)),
            reference_is_in_area: top.reference_is_in_area,
            parts: top.parts.into(),
            first_vertex: Some(top.first_vertex),
            vertex_count: header.vertex_count(),
            elements: top.elements,
            bounds: header.bounds(),
            ..Self::default()
        })
    }

    fn of_outline(outline: Outline, bounds: Option<Box3>, grain: Grain) -> Self {
        let stride = Ordinates::XY.stride();
        let is_large =
            outline.rays().len().max(4 * outline.listings.len()) * stride > grain.small_bytes;
        let cells = is_large.then(|| {
            let (directory, root_bytes) = divide(&outline, stride, grain);
            let layout = Layout {
                root: 0,
                pages: root_bytes,
                body: directory.len(),
            };
            let cells = Cells::new(Slices::of_bytes(directory), layout, Ordinates::XY);
            Box::new(cells.expect("a new directory is sound").0)
        });
        let sieve = (!is_large && outline.listings.len() > LANES / 2).then(|| {
            let boxes = outline.listings.iter().map(|listing| &listing.bounds);
            Box::new(Sieve::new(
                &boxes.fold(Box3::NOTHING, |all, one| all.union(one)),
                &outline.listings,
            ))
        });
        Self {
            cells,
            sieve,
            reference_is_in_area: outline.reference_is_in_area(),
            first_vertex: outline.rays().first().copied(),
            vertex_count: outline.rays().len(),
            elements: outline.elements(),
            outline: outline.into(),
            bounds,
            ..Self::default()
        }
    }

    /// Every vertex and strand. For a value with a directory this reads all of it, once.
    #[inline]
    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let read = |cells: &Cells| Outline::new(Geometry::new(cells.slices.whole())?);
            let outline = self.cells.as_deref().map_or(Ok(Outline::default()), read);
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

    /// The degrees of `count` vertices from a [run's](super::Run) offset on. Only a shape made of
    /// a value with a directory has them.
    pub(crate) fn degrees(&self, offset: u32, count: usize) -> Vec<LonLat> {
        self.cells
            .as_ref()
            .map_or_else(Vec::new, |cells| cells.degrees(offset, count))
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
        self.cells
            .as_ref()
            .is_some_and(|cells| cells.slices.has_source())
    }

    /// Drops the copy of the value that a long job has made.
    pub fn rest(&mut self) {
        self.cells.iter_mut().for_each(|cells| cells.slices.rest());
    }

    /// Keeps of a sliced shape only the pages that lead to at least `least` bytes of its directory.
    pub fn trim(&mut self, least: u64) {
        if let Some(cells) = self
            .cells
            .as_mut()
            .filter(|cells| cells.slices.has_source())
        {
            cells.trim(least);
            self.outline.take();
            self.lone_edges = LoneEdges::default();
        }
    }

    /// Bytes on the heap.
    pub fn memory(&self) -> usize {
        self.cells
            .as_ref()
            .map_or(0, |cells| size_of::<Cells>() + cells.memory())
            + self.outline.get().map_or(0, Outline::memory)
            + self.lone_edges.memory()
            + self.sieve.as_deref().map_or(0, Sieve::memory)
    }
}
