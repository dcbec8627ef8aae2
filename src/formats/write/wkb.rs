//! ISO WKB and EWKB.

use super::{Dialect, mark};
use crate::error::Result;
use crate::formats::ewkb::{HAS_M, HAS_SRID, HAS_Z, MARK, NO_TYPE};
use crate::geometry::{Geometry, Kind, Part, Srid, limits};
use crate::interrupt;

/// The NaN that other writers give the ordinates of an EMPTY point.
const NAN: u64 = 0x7ff8 << 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Big = 0,
    Little = 1,
}

pub fn to_wkb(geometry: &Geometry, dialect: Dialect, order: ByteOrder) -> Result<Vec<u8>> {
    let flipped = mark(geometry, dialect)?;
    let mut writer = Writer {
        out: Vec::new(),
        dialect,
        order,
    };
    limits::reserve(
        &mut writer.out,
        geometry.body().len() + 4 * flipped.len() + 48,
    )?;
    if !flipped.is_empty() {
        writer.out.push(MARK);
        writer.out.extend(NO_TYPE);
        let words = [flipped.len() as u32].into_iter().chain(flipped);
        writer.out.extend(words.flat_map(u32::to_le_bytes));
    }
    let srid = (dialect == Dialect::Extended).then(|| geometry.srid());
    writer.shape(geometry.whole()?, srid)?;
    Ok(writer.out)
}

struct Writer {
    out: Vec<u8>,
    dialect: Dialect,
    order: ByteOrder,
}

impl Writer {
    fn shape(&mut self, shape: Part, srid: Option<Srid>) -> Result<()> {
        let (kind, ordinates) = (shape.kind(), shape.ordinates());
        let (z, m) = (u32::from(ordinates.z), u32::from(ordinates.m));
        let flags = match self.dialect {
            Dialect::Standard => 1000 * z + 2000 * m,
            Dialect::Extended => z * HAS_Z + m * HAS_M + u32::from(srid.is_some()) * HAS_SRID,
        };
        self.put(&[self.order as u8], 1)?;
        self.word(flags + kind as u32)?;
        if let Some(srid) = srid {
            self.word(srid.code().cast_unsigned())?;
        }
        // PostGIS's standard form leaves out the members of a collection that has no vertex.
        let is_cleared = self.dialect == Dialect::Standard && shape.is_empty();
        let count = if is_cleared { 0 } else { shape.count() };
        match kind {
            Kind::Point if count == 0 => {
                self.put(&NAN.to_le_bytes().repeat(ordinates.count()), 8)?;
            }
            Kind::Point => {}
            _ => self.word(count as u32)?,
        }
        for path in shape.paths() {
            if path.role.is_ring() {
                self.word(path.coordinates.len() as u32)?;
            }
            for piece in path.coordinates.bytes().chunks(1 << 20) {
                interrupt::check();
                self.put(piece, 8)?;
            }
        }
        shape
            .members()
            .take(count)
            .try_for_each(|member| self.shape(member, None))
    }

    fn word(&mut self, word: u32) -> Result<()> {
        self.put(&word.to_le_bytes(), 4)
    }

    /// Appends little-endian numbers of `size` bytes each, in the order that was asked for.
    #[inline]
    fn put(&mut self, numbers: &[u8], size: usize) -> Result<()> {
        limits::reserve(&mut self.out, numbers.len())?;
        let start = self.out.len();
        self.out.extend_from_slice(numbers);
        if self.order == ByteOrder::Big {
            self.out[start..]
                .chunks_exact_mut(size)
                .for_each(<[u8]>::reverse);
        }
        Ok(())
    }
}
