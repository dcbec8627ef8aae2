//! Paths in degrees that are on their way to being a value.

use std::ops::Range;

use crate::error::Result;
use crate::geometry::side::default_holds_reference;
use crate::geometry::{
    Builder, Coordinates, Geometry, Kind, Ordinates, Path, Role, Srid, Value, limits, viewport,
};
use crate::memory;
use crate::shape::Shape;
use crate::sphere::LonLat;

/// A ring with its closing vertex, or a line. A point is a line of two equal vertices.
#[derive(Clone, Debug)]
pub struct Thread {
    pub role: Role,
    pub holds_reference: bool,
    /// Which operand it belongs to.
    pub owner: u8,
    pub vertices: Range<usize>,
}

/// No vertex repeats the one before but in a thread with no extent, so vertices and threads are
/// numbered as the [`Shape`] of the sketch numbers its vertices and chains.
#[derive(Clone, Default)]
pub struct Sketch {
    /// As a value's body holds them.
    vertices: Vec<[u8; 16]>,
    pub threads: Vec<Thread>,
}

/// Whether two spellings give one ray. Only neighbours among the floats, and places on the 180th
/// meridian or at a pole, can.
#[inline]
pub fn is_same_place(a: LonLat, b: LonLat) -> bool {
    let is_near = (a.lat - b.lat).abs() < 1e-12
        && ((a.lon - b.lon).abs() < 1e-12 || a.lon.abs() == 180.0 || a.lat.abs() == 90.0);
    is_near && a.ray() == b.ray()
}

impl Sketch {
    pub fn of(geometry: Geometry) -> Result<Self> {
        let mut sketch = Self::default();
        sketch.add_value(geometry, 0)?;
        Ok(sketch)
    }

    pub fn add_value(&mut self, geometry: Geometry, owner: u8) -> Result<()> {
        memory::reserve(&mut self.vertices, geometry.vertex_count());
        geometry.for_each_path(|path| {
            self.add(path.role, path.holds_reference, path.coordinates.iter())
                .owner = owner;
        })
    }

    /// `vertices` must yield something.
    pub fn add(
        &mut self,
        role: Role,
        holds_reference: bool,
        vertices: impl IntoIterator<Item = LonLat>,
    ) -> &mut Thread {
        let mut last = None;
        let is_new = |vertex: &LonLat| {
            let is_new = !last.is_some_and(|last| is_same_place(last, *vertex));
            last = if is_new { Some(*vertex) } else { last };
            is_new
        };
        let checked = vertices.into_iter().enumerate().map(|(step, vertex)| {
            crate::interrupt::check_at(step);
            vertex
        });
        self.add_distinct(role, holds_reference, checked.filter(is_new))
    }

    /// [`Self::add`], for vertices of which none is to be dropped as a repeat.
    pub fn add_distinct(
        &mut self,
        role: Role,
        holds_reference: bool,
        vertices: impl IntoIterator<Item = LonLat>,
    ) -> &mut Thread {
        let start = self.vertices.len();
        vertices.into_iter().for_each(|vertex| {
            crate::interrupt::check_at(self.vertices.len());
            let bits = u128::from(vertex.lon.to_bits()) | u128::from(vertex.lat.to_bits()) << 64;
            memory::push(&mut self.vertices, bits.to_le_bytes());
        });
        if self.vertices.len() == start + 1 {
            self.vertices.push(self.vertices[start]);
        }
        let role = if role == Role::Point {
            Role::Line
        } else {
            role
        };
        memory::push(
            &mut self.threads,
            Thread {
                role,
                holds_reference,
                owner: 0,
                vertices: start..self.vertices.len(),
            },
        );
        self.threads.last_mut().expect("it has just been added")
    }

    /// Adds a polygon of one ring, by the default reading. The ring need not be closed.
    pub fn add_polygon(&mut self, corners: &[LonLat]) -> Result<()> {
        let ring = self
            .add(
                Role::Shell,
                false,
                corners.iter().chain(&corners[..1]).copied(),
            )
            .clone();
        let holds_reference = default_holds_reference(self.coordinates(&ring))?;
        self.threads
            .last_mut()
            .expect("it has just been added")
            .holds_reference = holds_reference;
        limits::check_size(self.vertex_count(), 0)
    }

    /// Copies threads of another sketch, each hole after its shell.
    pub fn add_threads<'a>(
        &mut self,
        from: &Self,
        threads: impl IntoIterator<Item = &'a Thread>,
        owner: u8,
    ) {
        for thread in threads {
            crate::interrupt::check_at(self.threads.len());
            let start = self.vertices.len();
            memory::reserve(&mut self.vertices, thread.vertices.len());
            self.vertices
                .extend_from_slice(&from.vertices[thread.vertices.clone()]);
            memory::push(
                &mut self.threads,
                Thread {
                    owner,
                    vertices: start..self.vertices.len(),
                    ..*thread
                },
            );
        }
    }

    pub fn append(&mut self, other: &Self, owner: u8) {
        self.add_threads(other, &other.threads, owner);
    }

    /// A sketch of the threads that `keep` accepts.
    pub fn only(&self, keep: impl Fn(&Thread) -> bool) -> Self {
        let mut kept = Self::default();
        kept.add_threads(self, self.threads.iter().filter(|thread| keep(thread)), 0);
        kept
    }

    pub fn reserve(&mut self, vertices: usize) {
        memory::reserve(&mut self.vertices, vertices);
    }

    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    #[inline]
    pub fn vertex(&self, number: usize) -> LonLat {
        Coordinates::new(&self.vertices[number], Ordinates::XY).get(0)
    }

    #[inline]
    pub fn coordinates(&self, thread: &Thread) -> Coordinates<'_> {
        Coordinates::new(
            self.vertices[thread.vertices.clone()].as_flattened(),
            Ordinates::XY,
        )
    }

    pub fn is_point(&self, thread: &Thread) -> bool {
        thread.vertices.len() == 2
            && self.vertices[thread.vertices.start] == self.vertices[thread.vertices.start + 1]
    }

    /// Each polygon's rings, and each other thread alone.
    pub fn parts(&self) -> impl Iterator<Item = &[Thread]> {
        self.threads.chunk_by(|_, next| next.role == Role::Hole)
    }

    /// The shape of one operand's threads, or of all.
    pub fn shape(&self, owner: Option<u8>) -> Shape {
        let threads = self
            .threads
            .iter()
            .filter(|thread| owner.is_none_or(|owner| owner == thread.owner));
        Shape::of_paths(threads.map(|thread| Path {
            role: thread.role,
            coordinates: self.coordinates(thread),
            holds_reference: thread.holds_reference,
            is_flipped: false,
        }))
    }

    /// Adds the polygon that holds every place.
    pub fn add_globe(&mut self) -> Result<()> {
        self.add_value(viewport(-180.0, -90.0, 180.0, 90.0)?.view(), 0)
    }

    /// The narrowest kind of value that holds the parts, or an EMPTY one of the kind given.
    pub fn to_value(&self, srid: Srid, empty: Kind) -> Result<Value> {
        let kind_of = |part: &[Thread]| match part[0].role {
            Role::Line if self.is_point(&part[0]) => Kind::Point,
            Role::Line => Kind::LineString,
            _ => Kind::Polygon,
        };
        let mut kinds = self.parts().map(kind_of);
        let first = kinds.next();
        let wrapper = first.map_or(Some(empty), |first| {
            let wider = |kind: Kind| {
                if kind == first {
                    kind.collection()
                } else {
                    Kind::GeometryCollection
                }
            };
            kinds.map(wider).max()
        });
        let mut builder = Builder::of_srid(srid);
        builder.expect_vertices(self.vertex_count())?;
        wrapper
            .into_iter()
            .try_for_each(|kind| builder.begin(kind))?;
        for part in self.parts() {
            let kind = kind_of(part);
            builder.begin(kind)?;
            for thread in part {
                match kind {
                    Kind::Point => builder.push(self.coordinates(thread).vertex(0))?,
                    Kind::LineString => builder.extend(self.coordinates(thread).vertices())?,
                    _ => {
                        builder.begin_ring()?;
                        builder.extend(self.coordinates(thread).vertices())?;
                        // The whole globe has fewer places than a ring needs vertices.
                        (thread.vertices.len()..4)
                            .try_for_each(|_| builder.push(self.coordinates(thread).vertex(0)))?;
                        builder.end_ring_holding(thread.holds_reference)?;
                    }
                }
            }
            builder.end()?;
        }
        wrapper.into_iter().try_for_each(|_| builder.end())?;
        builder.finish()
    }
}
