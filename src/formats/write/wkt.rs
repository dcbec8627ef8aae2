//! WKT and EWKT.

use super::number::{make_room, write_numbers};
use super::{Dialect, mark};
use crate::error::Result;
use crate::formats::ewkb::MARK_WORD;
use crate::geometry::{Coordinates, Geometry, Kind, Ordinates, Part, Vertex};

/// Writes each number with at most `places` decimal places.
pub fn to_wkt(geometry: &Geometry, dialect: Dialect, places: i32) -> Result<String> {
    let mut prefix = String::new();
    for (index, ring) in mark(geometry, dialect)?.into_iter().enumerate() {
        prefix += &match index {
            0 => format!("{MARK_WORD}={ring}"),
            _ => format!(",{ring}"),
        };
    }
    if !prefix.is_empty() {
        prefix.push(';');
    }
    if dialect == Dialect::Extended {
        prefix += &format!("SRID={};", geometry.srid().code());
    }
    let mut writer = Writer {
        out: prefix.into_bytes(),
        dialect,
        places,
        ordinates: geometry.ordinates(),
    };
    writer.tagged(geometry.whole()?)?;
    Ok(String::from_utf8(writer.out).expect("WKT is ASCII"))
}

struct Writer {
    out: Vec<u8>,
    dialect: Dialect,
    places: i32,
    ordinates: Ordinates,
}

impl Writer {
    fn tagged(&mut self, shape: Part) -> Result<()> {
        make_room(&mut self.out)?;
        let name = shape.kind().name().bytes();
        self.out
            .extend(name.map(|letter| letter.to_ascii_uppercase()));
        let suffix = self.ordinates.suffix();
        match self.dialect {
            Dialect::Standard if !suffix.is_empty() => {
                self.out.extend([" ", suffix, " "].concat().bytes());
            }
            Dialect::Extended if self.ordinates == Ordinates::XYM => self.out.push(b'M'),
            _ => {}
        }
        if shape.count() == 0 && self.out.last() != Some(&b' ') {
            self.out.push(b' ');
        }
        self.content(shape)
    }

    fn content(&mut self, shape: Part) -> Result<()> {
        make_room(&mut self.out)?;
        if shape.count() == 0 {
            self.out.extend(b"EMPTY");
            return Ok(());
        }
        let mut paths = shape.paths().map(|path| path.coordinates);
        match shape.kind() {
            Kind::Point | Kind::LineString => paths.try_for_each(|only| self.path(only)),
            Kind::Polygon => self.list(paths, Self::path),
            Kind::GeometryCollection => self.list(shape.members(), Self::tagged),
            Kind::MultiPoint if self.dialect == Dialect::Extended => {
                self.list(shape.members(), |writer, point| {
                    match point.paths().next() {
                        Some(path) => writer.vertex(path.coordinates.vertex(0)),
                        None => writer.content(point),
                    }
                })
            }
            _ => self.list(shape.members(), Self::content),
        }
    }

    fn path(&mut self, coordinates: Coordinates) -> Result<()> {
        self.list(coordinates.vertices(), Self::vertex)
    }

    fn vertex(&mut self, vertex: Vertex) -> Result<()> {
        write_numbers(
            &mut self.out,
            &vertex[..self.ordinates.count()],
            b' ',
            self.places,
        )
    }

    /// `items` must not be empty.
    fn list<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        for (index, item) in items.enumerate() {
            self.out.push(if index == 0 { b'(' } else { b',' });
            write(self, item)?;
        }
        self.out.push(b')');
        Ok(())
    }
}
