//! Values that have just the edges of another. They keep its box and its rings' sides, so no vertex
//! need be checked or placed on the globe again.

use super::{Geometry, Header, Kind, Value, limits};
use crate::error::Result;
use crate::interrupt;

impl Geometry<'_> {
    fn room(&self) -> Result<Vec<u8>> {
        let mut body = Vec::new();
        limits::reserve(&mut body, Header::MAX_LEN + self.body().len())?;
        Ok(body)
    }

    /// With each path run backward. `None` if it has rings and is so wide that the way a ring runs
    /// might decide which side is the default.
    pub fn reversed(&self) -> Result<Option<Value>> {
        let is_narrow = self
            .bounds()
            .is_some_and(|bounds| bounds.diagonal_squared() < 1.0);
        if self.dimension() == Some(2) && !is_narrow {
            return Ok(None);
        }
        let (old, mut body) = (self.body(), self.room()?);
        self.for_each_path(|path| {
            let bytes = path.coordinates.bytes();
            body.extend_from_slice(&old[body.len()..bytes.as_ptr().addr() - old.as_ptr().addr()]);
            match self.ordinates().count() {
                2 => add_backward::<16>(&mut body, bytes),
                3 => add_backward::<24>(&mut body, bytes),
                _ => add_backward::<32>(&mut body, bytes),
            }
        })?;
        body.extend_from_slice(&old[body.len()..]);
        Value::assemble(self, body).map(Some)
    }

    /// The rings of a polygon or multipolygon as lines. `None` for anything else, or if the box may
    /// be wider than theirs because the area holds a point of an axis.
    pub fn rings_as_lines(&self) -> Result<Option<Value>> {
        let avoids_axes = self.bounds().is_some_and(|bounds| {
            (bounds.min.iter().chain(&bounds.max)).all(|side| side.abs() < 1.0)
        });
        if !(avoids_axes && matches!(self.kind(), Kind::Polygon | Kind::MultiPolygon)) {
            return Ok(None);
        }
        let (mut rings, mut body) = (0_u32, self.room()?);
        self.for_each_path(|_| rings += 1)?;
        // In WKB a line has five bytes more than a ring.
        let ewkb_bytes = 13 + 9 * rings as usize + self.vertex_count() * self.ordinates().stride();
        limits::check_size(0, ewkb_bytes - if rings == 1 { 9 } else { 0 })?;
        if rings > 1 {
            body.extend_from_slice(&rings.to_le_bytes());
        }
        self.for_each_path(|ring| {
            body.extend_from_slice(&(ring.coordinates.len() as u32).to_le_bytes());
            body.extend_from_slice(ring.coordinates.bytes());
        })?;
        let mut header = self.header();
        header.kind = if rings > 1 {
            Kind::MultiLineString
        } else {
            Kind::LineString
        };
        (header.dimension, header.is_marked) = (Some(1), false);
        Value::assemble(&header, body).map(Some)
    }
}

fn add_backward<const STRIDE: usize>(body: &mut Vec<u8>, vertices: &[u8]) {
    let start = body.len();
    body.resize(start + vertices.len(), 0);
    let places = body[start..].as_chunks_mut::<STRIDE>().0.iter_mut();
    for (step, (place, vertex)) in places.zip(vertices.as_chunks().0.iter().rev()).enumerate() {
        interrupt::check_at(step);
        *place = *vertex;
    }
}
