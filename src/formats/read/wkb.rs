//! WKB in either byte order, ISO or extended, with or without the mark.
//!
//! The `wkb` crate reads points, lines and polygons. Collections are walked here, so that their
//! members stream into the builder and no count is trusted before it is checked.

use geo_traits::{LineStringTrait, PolygonTrait};
use wkb::Endianness;

use super::text::SAVE_AS_UTF8;
use crate::error::{Error, Result, SqlState};
use crate::formats::ewkb::{HAS_M, HAS_SRID, HAS_Z, NO_TYPE};
use crate::geometry::builder::invalid;
use crate::geometry::{Builder, Kind, Options, Ordinates, Parsed, Srid, Value, Vertex, limits};

pub(super) use crate::formats::ewkb::MARK;

/// Reads WKB or EWKB. A point takes no allocation.
pub fn read_wkb(bytes: &[u8], options: Options) -> Result<Parsed> {
    let mut reader = Reader {
        bytes,
        at: 0,
        order: Endianness::LittleEndian,
        blame: 0,
    };
    let value = reader.value(options);
    value.map_err(|error| error.with_detail(format!("At byte offset {}.", reader.blame)))
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
    order: Endianness,
    /// The offset that an error reports.
    blame: usize,
}

struct Head {
    start: usize,
    kind: Kind,
    ordinates: Ordinates,
    srid: Option<Srid>,
}

impl<'a> Reader<'a> {
    #[inline]
    fn value(&mut self, options: Options) -> Result<Parsed> {
        let mark = match self.bytes.first() {
            Some(0 | 1) => None,
            Some(&MARK) if !is_text(self.bytes) => Some(self.mark()?),
            _ => return Err(not_wkb(self.bytes)),
        };
        let head = self.head()?;
        let srid = head.srid.unwrap_or_default();
        if head.kind == Kind::Point
            && mark.is_none()
            && self.bytes.len() - self.at == head.ordinates.stride()
            && let vertex = self.vertex(&self.bytes[self.at..])
            && !vertex[0].is_nan()
        {
            return Value::point(vertex, head.ordinates, srid).map(Parsed::from);
        }
        let mut builder = Builder::new(options);
        builder.set_srid(srid);
        if let Some(rings) = mark {
            builder.set_mark(rings);
        }
        self.shape(&head, srid, &mut builder)?;
        self.blame = self.at;
        match self.bytes.len() - self.at {
            0 => builder.finish_input(),
            extra => Err(malformed(format!("WKB has {extra} bytes after its end"))
                .with_hint("Give one value at a time.")),
        }
    }

    fn mark(&mut self) -> Result<Vec<u32>> {
        self.at += 1;
        if self.bytes[self.at..].starts_with(&NO_TYPE) {
            self.at += NO_TYPE.len();
        }
        let count = self.count(4)?;
        limits::check_size(4 * count, 0)?;
        (0..count).map(|_| self.word()).collect()
    }

    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.blame = self.at;
        let taken = self.bytes[self.at..].first_chunk().ok_or_else(cut_short)?;
        self.at += N;
        Ok(*taken)
    }

    #[inline]
    fn word(&mut self) -> Result<u32> {
        Ok(match self.order {
            Endianness::LittleEndian => u32::from_le_bytes(self.take()?),
            Endianness::BigEndian => u32::from_be_bytes(self.take()?),
        })
    }

    /// A count of things that take at least `least_bytes` each.
    fn count(&mut self, least_bytes: usize) -> Result<usize> {
        let count = self.word()? as usize;
        let left = self.bytes.len() - self.at;
        match count <= left / least_bytes {
            true => Ok(count),
            false => Err(cut_short().with_detail(format!(
                "A count of {count} is followed by only {left} bytes."
            ))),
        }
    }

    #[inline]
    fn head(&mut self) -> Result<Head> {
        let start = self.at;
        self.order = match self.take()? {
            [0] => Endianness::BigEndian,
            [1] => Endianness::LittleEndian,
            [other] => return Err(bad_byte_order(other)),
        };
        let word = self.word()?;
        let code = word & !(HAS_Z | HAS_M | HAS_SRID);
        let kind = Kind::from_code(code % 1000).filter(|_| code < 4000);
        let kind = kind.ok_or_else(|| unknown_type(code))?;
        let ordinates = Ordinates {
            z: word & HAS_Z != 0 || (code / 1000) & 1 != 0,
            m: word & HAS_M != 0 || (code / 1000) & 2 != 0,
        };
        let srid = match word & HAS_SRID {
            0 => None,
            _ => Some(Srid::new(self.word()?.cast_signed().into())?),
        };
        Ok(Head {
            start,
            kind,
            ordinates,
            srid,
        })
    }

    fn shape(&mut self, head: &Head, srid: Srid, builder: &mut Builder) -> Result<()> {
        self.blame = head.start;
        if head.srid.is_some_and(|own| own != srid) {
            return Err(invalid("a member has another SRID than its collection")
                .with_hint("Give the SRID once, on the outermost shape."));
        }
        builder.set_ordinates(head.ordinates)?;
        builder.begin(head.kind)?;
        if head.kind.is_collection() {
            for _ in 0..self.count(9)? {
                let member = self.head()?;
                self.shape(&member, srid, builder)?;
            }
        } else {
            self.leaf(head, builder)?;
        }
        self.blame = head.start;
        builder.end()
    }

    fn leaf(&mut self, head: &Head, builder: &mut Builder) -> Result<()> {
        match head.kind {
            Kind::LineString => drop(self.count(head.ordinates.stride())?),
            Kind::Polygon => limits::check_size(4 * self.count(4)?, 0)?,
            _ => {}
        }
        self.blame = head.start;
        let leaf = wkb::reader::read_wkb(&self.bytes[head.start..]).map_err(|_| cut_short())?;
        if leaf.dimension() != dimension(head.ordinates) {
            return Err(malformed("WKB type mixes ISO and extended ordinates")
                .with_hint("Write either ISO WKB or EWKB."));
        }
        self.at = head.start + leaf.buf().len();
        match geo_traits::GeometryTrait::as_type(&leaf) {
            geo_traits::GeometryType::Point(point) if point.is_empty() => Ok(()),
            geo_traits::GeometryType::Point(point) => self.path(point.coord_slice(), builder),
            geo_traits::GeometryType::LineString(line) => self.path(line.coords_slice(), builder),
            geo_traits::GeometryType::Polygon(polygon) => {
                // Some writers give an EMPTY polygon one ring with no vertices.
                let has_holes = polygon.num_interiors() > 0;
                let shell = polygon
                    .exterior()
                    .filter(|ring| has_holes || ring.num_coords() > 0);
                for ring in shell.into_iter().chain(polygon.interiors()) {
                    builder.begin_ring()?;
                    self.path(ring.coords_slice(), builder)?;
                    self.blame = self.offset_of(ring.coords_slice()) - 4;
                    builder.end_ring()?;
                }
                Ok(())
            }
            _ => unreachable!("the head named a point, a line or a polygon"),
        }
    }

    fn offset_of(&self, part: &[u8]) -> usize {
        part.as_ptr().addr() - self.bytes.as_ptr().addr()
    }

    fn path(&mut self, coordinates: &[u8], builder: &mut Builder) -> Result<()> {
        let stride = builder.ordinates().unwrap_or_default().stride();
        builder.expect_vertices(coordinates.len() / stride)?;
        for vertex in coordinates.chunks_exact(stride) {
            self.blame = self.offset_of(vertex);
            builder.push(self.vertex(vertex))?;
        }
        Ok(())
    }

    #[inline]
    fn vertex(&self, bytes: &[u8]) -> Vertex {
        let (numbers, _) = bytes.as_chunks();
        std::array::from_fn(|i| match (numbers.get(i), self.order) {
            (None, _) => 0.0,
            (Some(number), Endianness::LittleEndian) => f64::from_le_bytes(*number),
            (Some(number), Endianness::BigEndian) => f64::from_be_bytes(*number),
        })
    }
}

fn dimension(ordinates: Ordinates) -> wkb::reader::Dimension {
    use wkb::reader::Dimension::{Xy, Xym, Xyz, Xyzm};
    [Xy, Xyz, Xym, Xyzm][usize::from(ordinates.z) + 2 * usize::from(ordinates.m)]
}

#[cold]
fn malformed(message: impl Into<String>) -> Error {
    Error::new(SqlState::INVALID_BINARY, message)
}

#[cold]
fn cut_short() -> Error {
    malformed("WKB ends too early").with_hint("The value may have been cut short on its way here.")
}

#[cold]
fn bad_byte_order(byte: u8) -> Error {
    malformed(format!("WKB has byte order {byte}, which is neither 0 nor 1"))
        .with_hint("Give WKB or EWKB with nothing before it. A GeoPackage, SpatiaLite or MySQL blob must be converted to WKB first.")
}

#[cold]
fn unknown_type(code: u32) -> Error {
    malformed(format!(
        "WKB type {code} is not one of the seven supported kinds"
    ))
    .with_hint(super::wkt::SEVEN_KINDS)
}

fn is_text(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .take(5)
        .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}

#[cold]
fn not_wkb(bytes: &[u8]) -> Error {
    match bytes {
        [] => cut_short(),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0x20..0x7f, 0, 0x20..0x7f, 0, ..] => {
            malformed("input looks like UTF-16 text, not WKB").with_hint(SAVE_AS_UTF8)
        }
        _ if is_text(bytes) => malformed("input is text, not WKB")
            .with_hint("Pass WKT, GeoJSON and hex digits as text, not as bytea."),
        [first, ..] => bad_byte_order(*first),
    }
}
