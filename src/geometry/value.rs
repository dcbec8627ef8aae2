//! A value that owns its bytes. They are always in format 1, and are packed only when stored.

use super::header::Bytes;
use super::{Geometry, Header, Ordinates, Srid, Vertex, limits, range};
use crate::error::Result;
use crate::sphere::LonLat;

/// A point fits without an allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(Bytes);

impl Value {
    #[inline]
    pub fn view(&self) -> Geometry<'_> {
        Geometry::new(&self.0).expect("a value is built with a sound header")
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    #[inline]
    pub fn point(vertex: Vertex, ordinates: Ordinates, srid: Srid) -> Result<Self> {
        let mut vertex = range::check(vertex)?;
        vertex[0] = range::wrap(vertex[0]);
        let label = Header::of_point(None, ordinates, srid).label();
        // Copies of fixed lengths, of which the value then keeps what it has.
        let mut bytes = [0; 64];
        bytes
            .iter_mut()
            .zip(&label)
            .for_each(|(place, byte)| *place = *byte);
        bytes[label.len()..][..32].copy_from_slice(vertex.map(f64::to_le_bytes).as_flattened());
        Ok(Self(Bytes::from_buf_and_len(
            bytes,
            label.len() + ordinates.stride(),
        )))
    }

    pub(crate) fn assemble(header: &Header, mut body: Vec<u8>) -> Result<Self> {
        let prefix = header.with_digest_of(&body).encode(None);
        let len = body.len();
        limits::reserve(&mut body, prefix.len())?;
        body.resize(len + prefix.len(), 0);
        body.copy_within(..len, prefix.len());
        body[..prefix.len()].copy_from_slice(&prefix);
        Ok(Self(Bytes::from_vec(body)))
    }
}

/// A POINT with the default SRID.
#[inline]
pub fn point(at: LonLat) -> Result<Value> {
    Value::point([at.lon, at.lat, 0.0, 0.0], Ordinates::XY, Srid::WGS84)
}

impl Geometry<'_> {
    pub fn to_value(&self) -> Value {
        let header = self.encode(None);
        let mut bytes = crate::memory::with_capacity(header.len() + self.body().len());
        bytes.extend_from_slice(&header);
        bytes.extend_from_slice(self.body());
        Value(Bytes::from_vec(bytes))
    }

    /// The same coordinates under another label.
    pub fn with_srid(&self, srid: Srid) -> Result<Value> {
        let mut body = Vec::new();
        limits::reserve(&mut body, Header::MAX_LEN + self.body().len())?;
        body.extend_from_slice(self.body());
        let mut header = self.header();
        header.srid = srid;
        Value::assemble(&header, body)
    }
}
