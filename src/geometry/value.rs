//! A stored value that owns its bytes.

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
        let prefix = header.encode(&body);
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
    /// The same value with a directory, which it must lack, unless that makes it too long to store.
    pub(crate) fn with_directory(
        &self,
        directory: &[u8],
        root_bytes: usize,
    ) -> Result<Option<Value>> {
        let total = Header::MAX_LEN + directory.len() + self.body().len();
        if total > limits::MAX_TEXT_BYTES {
            return Ok(None);
        }
        let plain = &self.bytes()[..self.bytes().len() - self.body().len()];
        let lengths = [root_bytes, directory.len()].map(|bytes| bytes as u32);
        let mut bytes = Vec::new();
        limits::reserve(&mut bytes, total)?;
        for part in [
            &Header::encode_with_directory(plain, lengths),
            directory,
            self.body(),
        ] {
            bytes.extend_from_slice(part);
        }
        Ok(Some(Value(Bytes::from_vec(bytes))))
    }

    pub fn to_value(&self) -> Value {
        let mut bytes = crate::memory::with_capacity(self.bytes().len());
        bytes.extend_from_slice(self.bytes());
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
