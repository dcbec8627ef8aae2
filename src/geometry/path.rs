//! Runs of stored vertices.

use super::Ordinates;
use crate::sphere::{LonLat, Ray, Vec3, rays_and_units};

/// Longitude, latitude, then Z and M as far as the value has them. The rest is zero.
pub type Vertex = [f64; 4];

// A path starts with a word that holds its length and, for a ring, these.
pub(crate) const HOLDS_REFERENCE: u32 = 1 << 31;
pub(crate) const IS_FLIPPED: u32 = 1 << 30;
pub(crate) const LENGTH_BITS: u32 = IS_FLIPPED - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Point,
    Line,
    Shell,
    Hole,
}

impl Role {
    #[inline]
    pub fn is_ring(self) -> bool {
        matches!(self, Self::Shell | Self::Hole)
    }

    pub fn dimension(self) -> u8 {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Shell | Self::Hole => 2,
        }
    }

    /// The fewest vertices of a path that is not EMPTY.
    #[inline]
    pub(crate) fn fewest_vertices(self) -> usize {
        1 << self.dimension()
    }
}

/// A point, a line of at least two vertices, or a ring of at least four with its closing vertex.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    pub role: Role,
    pub coordinates: Coordinates<'a>,
    /// Whether the region that a ring encloses, for a hole the void, holds the reference point.
    pub holds_reference: bool,
    /// Whether a ring encloses the other side than the default reading gives.
    pub is_flipped: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Coordinates<'a> {
    bytes: &'a [u8],
    len: u32,
    stride: u32,
}

impl<'a> Coordinates<'a> {
    /// The first `len` vertices of `rest`, which is advanced past them.
    #[inline]
    pub(crate) fn take(rest: &mut &'a [u8], len: u32, ordinates: Ordinates) -> Option<Self> {
        let stride = ordinates.stride();
        Some(Self {
            bytes: rest.split_off(..(len as usize).checked_mul(stride)?)?,
            len,
            stride: stride as u32,
        })
    }

    pub(crate) fn new(bytes: &'a [u8], ordinates: Ordinates) -> Self {
        let stride = ordinates.stride();
        Self {
            bytes,
            len: (bytes.len() / stride) as u32,
            stride: stride as u32,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Always in range, even if the stored bytes are damaged. Panics past the end.
    #[inline]
    pub fn get(&self, index: usize) -> LonLat {
        lon_lat(&self.bytes[index * self.stride as usize..])
    }

    #[inline]
    pub fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = LonLat> + DoubleEndedIterator + Clone + use<'a> {
        self.bytes.chunks_exact(self.stride as usize).map(lon_lat)
    }

    /// Quicker than converting each vertex by itself.
    #[inline(always)]
    pub fn rays_and_units(&self) -> impl Iterator<Item = (Ray, Vec3)> + use<'a> {
        rays_and_units(self.iter())
    }

    #[inline(always)]
    pub fn units(&self) -> impl Iterator<Item = Vec3> + use<'a> {
        self.rays_and_units().map(|(_, unit)| unit)
    }

    /// With Z and M, exactly as stored.
    #[inline]
    pub fn vertex(&self, index: usize) -> Vertex {
        let stride = self.stride as usize;
        let (numbers, _) = self.bytes[index * stride..][..stride].as_chunks();
        std::array::from_fn(|i| numbers.get(i).map_or(0.0, |n| f64::from_le_bytes(*n)))
    }

    /// One number of a vertex, exactly as stored.
    #[inline]
    pub(crate) fn ordinate(&self, index: usize, ordinate: usize) -> f64 {
        let (numbers, _) = self.bytes[index * self.stride as usize..].as_chunks();
        f64::from_le_bytes(numbers[ordinate])
    }

    #[inline]
    pub fn vertices(self) -> impl ExactSizeIterator<Item = Vertex> + DoubleEndedIterator + use<'a> {
        (0..self.len()).map(move |index| {
            crate::interrupt::check_at(index);
            self.vertex(index)
        })
    }

    /// The ends of each edge. Checks for a cancel as it goes.
    pub fn edges(self) -> impl Iterator<Item = (LonLat, LonLat)> + use<'a> {
        (1..self.len()).map(move |index| {
            crate::interrupt::check_at(index);
            (self.get(index - 1), self.get(index))
        })
    }

    /// The same bytes as in little-endian WKB.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

#[inline]
fn lon_lat(vertex: &[u8]) -> LonLat {
    let (numbers, _) = vertex[..16].as_chunks();
    in_range([numbers[0], numbers[1]].map(f64::from_le_bytes))
}

/// Exact arithmetic cannot take the NaN or infinity that a damaged page could hold.
#[inline]
pub(crate) fn in_range([lon, lat]: [f64; 2]) -> LonLat {
    let within = |degrees: f64, limit: f64| if degrees.abs() <= limit { degrees } else { 0.0 };
    LonLat::new(within(lon, 180.0), within(lat, 90.0))
}
