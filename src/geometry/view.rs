//! Reading a stored value in place. Damaged bytes give an error, never a panic.

use super::coding::take;
use super::header::damaged;
use super::limits::MAX_NESTING;
use super::path::{HOLDS_REFERENCE, IS_FLIPPED, LENGTH_BITS};
use super::{Coordinates, Header, Kind, Ordinates, Path, Role};
use crate::error::Result;
use crate::interrupt;

/// A value whose vertices are at hand. It dereferences to its [`Header`].
#[derive(Clone, Copy, Debug)]
pub struct Geometry<'a> {
    header: Header,
    bytes: &'a [u8],
    body: &'a [u8],
}

impl<'a> Geometry<'a> {
    /// A value in a plain format, 1 or 2, of which this reads the header alone. Bytes from a table
    /// may be in format 3, and so go through [`Unpacked`](crate::shape::Unpacked) instead.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        match Header::split(bytes)? {
            (header, _) if header.is_packed => Err(damaged()),
            (header, rest) => {
                let body = rest.get(header.tree_bytes()..).ok_or_else(damaged)?;
                Ok(Self::of_parts(header, bytes, body))
            }
        }
    }

    /// The value that is stored as `bytes`, given its header and its plain body.
    #[inline]
    pub(crate) fn of_parts(header: Header, bytes: &'a [u8], body: &'a [u8]) -> Self {
        Self {
            header,
            bytes,
            body,
        }
    }

    #[inline]
    pub fn header(&self) -> Header {
        self.header
    }

    /// As it is stored, in whichever format.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub(crate) fn body(&self) -> &'a [u8] {
        self.body
    }

    /// Visits every point, line and ring in order, each hole after its shell, and nothing EMPTY.
    #[inline]
    pub fn for_each_path(&self, mut visit: impl FnMut(Path<'a>)) -> Result<()> {
        if self.kind == Kind::Point {
            self.root().paths().for_each(visit);
            return Ok(());
        }
        let mut vertices = 0;
        let mut dimension = None;
        let mut reader = self.root().reader;
        let walked = reader.walk(self.kind, 0, &mut |path: Path<'a>| {
            vertices += path.coordinates.len();
            dimension = dimension.max(Some(path.role.dimension()));
            visit(path);
        });
        let matches_header = vertices == self.vertex_count() && dimension == self.dimension;
        walked
            .filter(|()| reader.rest.is_empty() && matches_header)
            .ok_or_else(damaged)
    }

    /// The value with its nesting, once its whole structure has been checked.
    pub fn whole(&self) -> Result<Part<'a>> {
        self.for_each_path(|_| {})?;
        Ok(self.root())
    }

    #[inline]
    fn root(&self) -> Part<'a> {
        let mut reader = Reader {
            rest: self.body,
            ordinates: self.ordinates,
            point_length: None,
        };
        if self.kind == Kind::Point {
            reader.point_length = Some(self.vertex_count);
        }
        Part {
            kind: self.kind,
            reader,
        }
    }
}

impl std::ops::Deref for Geometry<'_> {
    type Target = Header;

    #[inline]
    fn deref(&self) -> &Header {
        &self.header
    }
}

/// A value or one of its members.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a> {
    kind: Kind,
    reader: Reader<'a>,
}

impl<'a> Part<'a> {
    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn ordinates(&self) -> Ordinates {
        self.reader.ordinates
    }

    /// How many vertices, rings or members it has, according to its kind.
    pub fn count(&self) -> usize {
        let mut reader = self.reader;
        reader.word().map_or(0, |word| word & LENGTH_BITS) as usize
    }

    /// Whether it has no vertex, even if it has members.
    pub fn is_empty(&self) -> bool {
        match self.kind.is_collection() {
            true => self.members().all(|member| member.is_empty()),
            false => self.count() == 0,
        }
    }

    /// The path of a point or line, or the rings of a polygon. A collection has none of its own.
    pub fn paths(&self) -> impl Iterator<Item = Path<'a>> + use<'a> {
        let mut reader = self.reader;
        let (count, first) = match self.kind {
            Kind::Point => (self.count().min(1), Role::Point),
            Kind::LineString => (self.count().min(1), Role::Line),
            Kind::Polygon => (reader.word().unwrap_or(0) as usize, Role::Shell),
            _ => (0, Role::Point),
        };
        (0..count).map_while(move |index| {
            interrupt::check_at(index);
            reader.path(if index == 0 { first } else { Role::Hole })
        })
    }

    /// The members of a collection or a multi-kind.
    pub fn members(&self) -> impl Iterator<Item = Part<'a>> + use<'a> {
        let Self { kind, mut reader } = *self;
        let count = reader.word().filter(|_| kind.is_collection()).unwrap_or(0);
        (0..count as usize).map_while(move |index| {
            interrupt::check_at(index);
            let kind = reader.member_kind(kind)?;
            let member = Part { kind, reader };
            reader.walk(kind, 0, &mut |_| {})?;
            Some(member)
        })
    }
}

#[derive(Clone, Copy, Debug)]
struct Reader<'a> {
    rest: &'a [u8],
    ordinates: Ordinates,
    /// Stands in for the length word that a lone POINT does not store.
    point_length: Option<u32>,
}

impl<'a> Reader<'a> {
    #[inline]
    fn word(&mut self) -> Option<u32> {
        self.point_length
            .or_else(|| take(&mut self.rest).map(u32::from_le_bytes))
    }

    fn member_kind(&mut self, parent: Kind) -> Option<Kind> {
        let stored = || Kind::from_code(u8::from_le_bytes(take(&mut self.rest)?).into());
        parent.member().or_else(stored)
    }

    #[inline]
    fn path(&mut self, role: Role) -> Option<Path<'a>> {
        let word = self.word()?;
        let len = if role.is_ring() {
            word & LENGTH_BITS
        } else {
            word
        };
        let is_sound = match role {
            Role::Point => len <= 1,
            Role::Line => len != 1,
            Role::Shell | Role::Hole => len >= 4,
        };
        let coordinates = Coordinates::take(&mut self.rest, len, self.ordinates)?;
        is_sound.then_some(Path {
            role,
            coordinates,
            holds_reference: word & HOLDS_REFERENCE != 0,
            is_flipped: word & IS_FLIPPED != 0,
        })
    }

    fn walk(&mut self, kind: Kind, depth: usize, visit: &mut impl FnMut(Path<'a>)) -> Option<()> {
        match kind {
            Kind::Point | Kind::LineString => {
                let role = if kind == Kind::Point {
                    Role::Point
                } else {
                    Role::Line
                };
                let path = self.path(role)?;
                if !path.coordinates.is_empty() {
                    visit(path);
                }
            }
            Kind::Polygon => {
                for index in 0..self.word()? as usize {
                    interrupt::check_at(index);
                    visit(self.path(if index == 0 { Role::Shell } else { Role::Hole })?);
                }
            }
            _ if depth == MAX_NESTING => return None,
            _ => {
                interrupt::check();
                for index in 0..self.word()? as usize {
                    interrupt::check_at(index);
                    let member = self.member_kind(kind)?;
                    self.walk(member, depth + 1, visit)?;
                }
            }
        }
        Some(())
    }
}
