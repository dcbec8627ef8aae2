//! A value prepared for comparing: its vertices as rays, in strands, under a hierarchy of boxes.

use std::cell::OnceCell;
use std::ops::Range;

use super::contacts::Contacts;
use super::groups::Groups;
use super::hierarchy;
use super::lone::LoneEdges;
use crate::error::Result;
use crate::geometry::{self, Geometry, Role};
use crate::interrupt;
use crate::sphere::{Arc, Box3, Extent, LonLat, Position, Ray, Vec3, curve};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Shell,
    Hole,
    Line,
    /// All the shape's single points.
    Points,
    /// All the places where an odd number of lines end.
    LineEnds,
}

impl Element {
    pub(crate) const ALL: [Self; 5] = [
        Self::Shell,
        Self::Hole,
        Self::Line,
        Self::Points,
        Self::LineEnds,
    ];

    #[inline]
    pub fn is_ring(self) -> bool {
        matches!(self, Self::Shell | Self::Hole)
    }

    /// Whether each edge leads to the next. The others' "edges" are single points.
    #[inline]
    pub fn is_chain(self) -> bool {
        matches!(self, Self::Shell | Self::Hole | Self::Line)
    }
}

/// A ring, a line or a set of points. A shell's holes are the strands that follow it.
#[derive(Clone, Copy, Debug)]
pub struct Strand {
    pub element: Element,
    pub(crate) holds_reference: bool,
    /// The ring encloses what lies outside its hull.
    pub(crate) encloses_far_side: bool,
    /// For a ring, its polygon's shell.
    pub(crate) shell: u32,
    pub(crate) first_vertex: u32,
    /// At least one: a strand with no extent has one edge with equal ends.
    pub(crate) edge_count: u32,
    pub(crate) first_run: u32,
}

impl Strand {
    #[inline]
    pub fn is_hole_of(&self, shell: u32) -> bool {
        self.element == Element::Hole && self.shell == shell
    }

    /// Whether this strand can change what an edge of that kind is to their common shape. Other
    /// lines and points cannot.
    #[inline]
    pub(crate) fn matters_to(&self, element: Element) -> bool {
        self.element.is_ring() || (self.element == Element::LineEnds && !element.is_ring())
    }

    pub(crate) fn edges(&self) -> Range<u32> {
        self.first_vertex..self.first_vertex + self.edge_count
    }
}

/// The edge that starts at `vertex`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub vertex: u32,
    pub strand: u32,
}

#[derive(Default)]
pub struct Shape {
    /// No vertex repeats the one before, but in a strand with no extent.
    pub(super) rays: Vec<Ray>,
    pub(super) strands: Vec<Strand>,
    pub(super) runs: Vec<Box3>,
    pub(super) groups: Groups,
    pub(super) lone_edges: LoneEdges,
    pub(super) contacts: Contacts,
    pub(crate) reference_is_in_area: bool,
    pub(crate) lacks_interior: OnceCell<bool>,
    elements: u8,
    bounds: Option<Box3>,
}

impl Shape {
    pub fn new(geometry: Geometry) -> Result<Self> {
        let mut builder = Builder::default();
        builder.shape.bounds = geometry.bounds();
        let vertices = geometry.vertex_count();
        builder.shape.rays.reserve_exact(vertices + 1);
        geometry.for_each_path(|strand| builder.add(strand))?;
        Ok(builder.finish())
    }

    /// Some of a value's strands, each hole after its shell.
    pub(crate) fn of_paths<'a>(strands: impl Iterator<Item = geometry::Path<'a>>) -> Self {
        let mut builder = Builder::default();
        builder.shape.bounds = Some(Box3::WHOLE);
        strands.for_each(|strand| builder.add(strand));
        builder.finish()
    }

    pub fn of_point(point: LonLat) -> Self {
        let mut builder = Builder::default();
        builder.shape.bounds = Some(Position::of(point).bounds());
        builder.add_strand(
            Element::Points,
            false,
            std::iter::once(point.ray_and_unit()),
        );
        builder.finish()
    }

    /// The value's stored box, or `None` if it is EMPTY.
    #[inline]
    pub fn bounds(&self) -> Option<&Box3> {
        self.bounds.as_ref()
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

    /// Each strand with its number.
    pub fn strands(&self) -> impl Iterator<Item = (u32, &Strand)> {
        (0..).zip(&self.strands)
    }

    pub fn strand_count(&self) -> usize {
        self.strands.len()
    }

    /// The vertex at which the edge of this number starts.
    #[inline]
    pub fn ray(&self, vertex: u32) -> Ray {
        self.rays[vertex as usize]
    }

    pub fn vertex_count(&self) -> usize {
        self.rays.len()
    }

    pub fn vertices(&self, strand: &Strand) -> impl Iterator<Item = Ray> + Clone {
        let edges = strand.edges();
        (edges.start..=edges.end).map(|vertex| self.ray(vertex))
    }

    #[inline]
    pub fn strand(&self, index: u32) -> &Strand {
        &self.strands[index as usize]
    }

    #[inline]
    pub(crate) fn arc(&self, edge: Edge) -> Arc {
        let step = usize::from(self.strand(edge.strand).element.is_chain());
        let vertex = edge.vertex as usize;
        Arc::new(self.rays[vertex], self.rays[vertex + step])
    }

    /// Bytes on the heap.
    pub fn memory(&self) -> usize {
        self.rays.capacity() * size_of::<Ray>()
            + self.strands.capacity() * size_of::<Strand>()
            + self.runs.capacity() * size_of::<Box3>()
            + self.groups.memory()
            + self.lone_edges.memory()
            + self.contacts.memory()
    }
}

#[derive(Default)]
struct Builder {
    shape: Shape,
    last_shell: u32,
    points: Vec<Ray>,
    line_ends: Vec<Ray>,
    /// The vertices' extent for each lowest run of the strand at hand.
    extents: hierarchy::Extents,
}

impl Builder {
    fn add(&mut self, strand: geometry::Path) {
        interrupt::check();
        let coordinates = strand.coordinates;
        let element = match strand.role {
            _ if coordinates.is_empty() => return,
            Role::Point => return self.points.extend(coordinates.iter().map(LonLat::ray)),
            Role::Line => Element::Line,
            Role::Shell => Element::Shell,
            Role::Hole => Element::Hole,
        };
        if element == Element::Line {
            let ends = [0, coordinates.len() - 1].map(|end| coordinates.get(end).ray());
            self.line_ends.extend(ends);
        }
        let vertices = coordinates.iter().map(LonLat::ray_and_unit);
        self.add_strand(element, strand.holds_reference, vertices);
    }

    /// `vertices` must yield something.
    fn add_strand(
        &mut self,
        element: Element,
        holds_reference: bool,
        vertices: impl Iterator<Item = (Ray, Vec3)>,
    ) {
        let shape = &mut self.shape;
        let first_vertex = shape.rays.len();
        self.extents.clear();
        let mut extent = Extent::default();
        for (step, (ray, unit)) in vertices.enumerate() {
            interrupt::check_at(step);
            let count = shape.rays.len() - first_vertex;
            if count > 0 && shape.rays.last() == Some(&ray) {
                continue;
            }
            shape.rays.push(ray);
            extent.add(unit);
            if count > 0 && count.is_multiple_of(hierarchy::EDGES_IN_RUN) {
                self.extents.push(std::mem::take(&mut extent));
                extent.add(unit);
            }
        }
        if !element.is_chain() || shape.rays.len() == first_vertex + 1 {
            shape.rays.push(shape.rays[shape.rays.len() - 1]);
        }
        let edge_count = shape.rays.len() - first_vertex - 1;
        if !edge_count.is_multiple_of(hierarchy::EDGES_IN_RUN) || !element.is_chain() {
            self.extents.push(extent);
        }
        self.extents
            .truncate(edge_count.div_ceil(hierarchy::EDGES_IN_RUN));

        let index = shape.strands.len() as u32;
        if element == Element::Shell {
            self.last_shell = index;
        }
        shape.elements |= 1 << element as u8;
        shape.strands.push(Strand {
            element,
            holds_reference,
            encloses_far_side: false,
            shell: self.last_shell,
            first_vertex: first_vertex as u32,
            edge_count: edge_count as u32,
            first_run: shape.runs.len() as u32,
        });
        hierarchy::add_runs(&mut shape.runs, &mut self.extents);
        if element.is_ring() {
            shape.strands[index as usize].encloses_far_side = shape.encloses_far_side(index);
        }
    }

    /// Adds as one strand those of `rays` whose number of repeats passes `keep`.
    fn add_scattered(&mut self, element: Element, rays: Vec<Ray>, keep: fn(usize) -> bool) {
        if rays.is_empty() {
            return;
        }
        // In this order neighbours on the globe mostly share a run.
        let keyed = rays.into_iter().map(|ray| {
            interrupt::check();
            let unit = ray.unit();
            (curve::key(&Box3::between(unit, unit)), ray)
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_unstable_by(|a, b| {
            interrupt::check();
            a.0.cmp(&b.0).then_with(|| a.1.order(&b.1))
        });
        let mut kept = keyed
            .chunk_by(|a, b| a.1 == b.1)
            .filter(|repeats| keep(repeats.len()))
            .map(|repeats| (repeats[0].1, repeats[0].1.unit()))
            .peekable();
        if kept.peek().is_some() {
            self.add_strand(element, false, kept);
        }
    }

    fn finish(mut self) -> Shape {
        let points = std::mem::take(&mut self.points);
        self.add_scattered(Element::Points, points, |_| true);
        let line_ends = std::mem::take(&mut self.line_ends);
        self.add_scattered(Element::LineEnds, line_ends, |repeats| repeats % 2 == 1);
        let mut shape = self.shape;
        // Giving back spare room costs more than it saves for the many small rows.
        if shape.rays.capacity() > 256 {
            shape.rays.shrink_to_fit();
            shape.strands.shrink_to_fit();
            shape.runs.shrink_to_fit();
        }
        shape.groups = shape.group_strands();
        shape.reference_is_in_area = shape.rings_around_reference().is_area(&shape);
        shape
    }
}
