//! Equality, order and hash of values, for B-trees, hashing and `DISTINCT`.
//!
//! Values are equal when their EWKB and marks are, so `0` differs from `-0`. Indexes and hash
//! partitions on disk rely on the order and the hash: neither may ever change.

use std::cmp::Ordering;

use super::{Geometry, Header};
use crate::error::Result;
use crate::sphere::LonLat;

impl Header {
    /// Whether two values are equal, if their headers suffice to tell.
    pub fn same_value(&self, other: &Self) -> Option<bool> {
        match (self.digest, other.digest) {
            (None, None) => None,
            (own, others) => Some(own == others),
        }
    }

    /// [`Geometry::hash`], if the header suffices to tell.
    pub fn known_hash(&self) -> Option<u64> {
        self.digest.map(|digest| u128::from_le_bytes(digest) as u64)
    }
}

impl Geometry<'_> {
    /// Orders by first vertex along a space-filling curve, so that sorted rows are near their
    /// neighbours. EMPTY comes first.
    pub fn order(&self, other: &Self) -> Result<Ordering> {
        let key = |value: &Self| -> Result<_> {
            let place = value.first_vertex()?.map(curve_position);
            Ok((place, value.kind, value.ordinates, value.srid))
        };
        Ok(key(self)?
            .cmp(&key(other)?)
            .then_with(|| self.body().cmp(other.body())))
    }

    /// A number that never contradicts [`Self::order`], for sorting by before comparing.
    pub fn sort_key(&self) -> Result<u64> {
        Ok(self.first_vertex()?.map_or(0, curve_position))
    }

    pub fn hash(&self) -> u64 {
        let digest = self.digest.unwrap_or_else(|| self.digest_of(self.body()));
        u128::from_le_bytes(digest) as u64
    }

    fn first_vertex(&self) -> Result<Option<LonLat>> {
        let mut first = self.as_point();
        if first.is_none() {
            self.for_each_path(|path| first = first.or_else(|| Some(path.coordinates.get(0))))?;
        }
        Ok(first)
    }
}

/// Morton's order: the bits of longitude and latitude, interleaved.
fn curve_position(at: LonLat) -> u64 {
    let spread = |share: f64| {
        let steps = [
            (16, 0x0000_ffff_0000_ffff),
            (8, 0x00ff_00ff_00ff_00ff),
            (4, 0x0f0f_0f0f_0f0f_0f0f),
            (2, 0x3333_3333_3333_3333),
            (1, 0x5555_5555_5555_5555),
        ];
        let cell = (share * f64::from(u32::MAX)) as u64;
        steps
            .iter()
            .fold(cell, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(at.lon / 360.0 + 0.5) << 1 | spread(at.lat / 180.0 + 0.5)
}
