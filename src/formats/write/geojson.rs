//! GeoJSON geometries. M is left out, since the format has no place for it.

use super::number::{make_room, write_numbers};
use super::{Dialect, mark};
use crate::error::Result;
use crate::geometry::{Coordinates, Geometry, Kind, Part, Role, Srid, Vertex};

/// How to name the coordinate system, in the `crs` member of the 2008 specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crs {
    Omitted,
    Short,
    Long,
    ShortUnlessWgs84,
}

#[derive(Clone, Copy, Debug)]
pub struct GeoJsonStyle {
    pub places: i32,
    /// The least and greatest coordinates of the vertices, holes aside.
    pub has_bbox: bool,
    pub crs: Crs,
}

pub fn to_geojson(geometry: &Geometry, style: GeoJsonStyle) -> Result<String> {
    mark(geometry, Dialect::Standard)?;
    let shape = geometry.whole()?;
    let mut writer = Writer {
        out: Vec::new(),
        places: style.places,
        width: 2 + usize::from(geometry.ordinates().z),
    };
    let authority = match style.crs {
        Crs::Omitted => None,
        Crs::ShortUnlessWgs84 if geometry.srid() == Srid::WGS84 => None,
        Crs::Short | Crs::ShortUnlessWgs84 => Some("EPSG:"),
        Crs::Long => Some("urn:ogc:def:crs:EPSG::"),
    };
    let mut extras = authority.map_or_else(String::new, |authority| {
        let code = geometry.srid().code();
        format!(r#""crs":{{"type":"name","properties":{{"name":"{authority}{code}"}}}},"#)
    });
    let is_bare = shape.kind() == Kind::GeometryCollection && shape.count() == 0;
    if style.has_bbox && !is_bare {
        extras += &writer.bbox(geometry)?;
    }
    writer.object(shape, &extras)?;
    Ok(String::from_utf8(writer.out).expect("our GeoJSON is ASCII"))
}

struct Writer {
    out: Vec<u8>,
    places: i32,
    width: usize,
}

impl Writer {
    fn bbox(&self, geometry: &Geometry) -> Result<String> {
        // Between 0 and -0, the second wins. The order of merging is PostGIS's.
        let merge = |[a, b]: [Vertex; 2], [c, d]: [Vertex; 2]| -> [Vertex; 2] {
            [
                std::array::from_fn(|i| if a[i] < c[i] { a[i] } else { c[i] }),
                std::array::from_fn(|i| if b[i] > d[i] { b[i] } else { d[i] }),
            ]
        };
        let mut corners = None;
        geometry.for_each_path(|path| {
            if path.role != Role::Hole {
                let own = path
                    .coordinates
                    .vertices()
                    .map(|vertex| [vertex; 2])
                    .reduce(merge);
                corners = own.into_iter().chain(corners).reduce(merge);
            }
        })?;
        let places = self.places.clamp(0, super::ALL_DIGITS) as usize;
        let corners = corners.unwrap_or_default();
        let numbers = corners.iter().flat_map(|corner| &corner[..self.width]);
        let numbers: Vec<_> = numbers.map(|number| format!("{number:.places$}")).collect();
        Ok(format!(r#""bbox":[{}],"#, numbers.join(",")))
    }

    fn object(&mut self, shape: Part, extras: &str) -> Result<()> {
        make_room(&mut self.out)?;
        let is_collection = shape.kind() == Kind::GeometryCollection;
        let key = if is_collection {
            "geometries"
        } else {
            "coordinates"
        };
        let opening = format!(r#"{{"type":"{}",{extras}"{key}":"#, shape.kind().name());
        self.out.extend(opening.bytes());
        match shape.kind() {
            _ if shape.is_empty() => self.out.extend(b"[]"),
            _ if is_collection => self.array(shape.members(), |w, member| w.object(member, ""))?,
            _ => self.coordinates(shape)?,
        }
        self.out.push(b'}');
        Ok(())
    }

    fn coordinates(&mut self, shape: Part) -> Result<()> {
        let paths = || shape.paths().map(|path| path.coordinates);
        match (shape.kind(), paths().next()) {
            (Kind::Point, Some(point)) => self.position(point.vertex(0)),
            (Kind::LineString, Some(line)) => self.path(line),
            (Kind::Polygon, _) => self.array(paths(), Self::path),
            // A position cannot be empty.
            (Kind::MultiPoint, _) => self.array(
                shape.members().filter(|point| !point.is_empty()),
                Self::coordinates,
            ),
            _ => self.array(shape.members(), Self::coordinates),
        }
    }

    fn path(&mut self, coordinates: Coordinates) -> Result<()> {
        self.array(coordinates.vertices(), Self::position)
    }

    fn position(&mut self, vertex: Vertex) -> Result<()> {
        self.out.push(b'[');
        write_numbers(&mut self.out, &vertex[..self.width], b',', self.places)?;
        self.out.push(b']');
        Ok(())
    }

    fn array<T>(
        &mut self,
        mut elements: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        make_room(&mut self.out)?;
        self.out.push(b'[');
        elements.try_for_each(|element| write(self, element).map(|()| self.out.push(b',')))?;
        self.out.pop_if(|last| *last == b',');
        self.out.push(b']');
        Ok(())
    }
}
