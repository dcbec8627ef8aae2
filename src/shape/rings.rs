//! Which of a shape's rings enclose a place.

use smallvec::SmallVec;

use super::chain::{ChainId, Element};
use crate::geometry::coding::{put_number, take_count};
use crate::memory;

/// The rings that enclose a place, in order.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Rings(SmallVec<[ChainId; 4]>);

impl Rings {
    /// Stands in for all the polygons that cover a whole cell.
    pub const COVER: ChainId = ChainId {
        number: u32::MAX,
        shell: u32::MAX,
        element: Element::Shell,
    };

    /// Steps across an edge of `ring`.
    #[inline]
    pub fn toggle(&mut self, ring: ChainId) {
        match self.0.binary_search_by_key(&ring.number, |own| own.number) {
            Ok(at) => drop(self.0.remove(at)),
            Err(at) => self.0.insert(at, ring),
        }
    }

    pub fn without(&self, ring: ChainId) -> Self {
        self.iter().filter(|&other| other != ring).collect()
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = ChainId> {
        self.0.iter().copied()
    }

    /// The shells here that have none of their holes here.
    #[inline]
    pub fn polygons(&self) -> impl Iterator<Item = u32> {
        let polygons = self.0.chunk_by(|a, b| a.shell == b.shell);
        polygons.filter_map(|rings| match rings {
            [only] if only.element == Element::Shell => Some(only.number),
            _ => None,
        })
    }

    #[inline]
    pub fn is_area(&self) -> bool {
        self.polygons().next().is_some()
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        put_number(out, self.0.len() as u64);
        memory::reserve(out, 8 * self.0.len());
        for ring in &self.0 {
            out.extend(
                [ring.number, ring.shell]
                    .map(u32::to_le_bytes)
                    .as_flattened(),
            );
        }
    }
}

/// Rings as a tree stores them: each one's number, and its shell's.
#[derive(Clone, Copy, Default)]
pub struct StoredRings<'a>(&'a [[u8; 8]]);

impl<'a> StoredRings<'a> {
    #[inline]
    pub fn take(rest: &mut &'a [u8]) -> Option<Self> {
        let count = take_count(rest)?;
        Some(Self(rest.split_off(..8 * count)?.as_chunks().0))
    }

    #[inline]
    fn ring(bytes: &[u8; 8]) -> ChainId {
        let both = u64::from_le_bytes(*bytes);
        let (number, shell) = (both as u32, (both >> 32) as u32);
        let element = if number == shell {
            Element::Shell
        } else {
            Element::Hole
        };
        ChainId {
            number,
            shell,
            element,
        }
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = ChainId> + use<'a> {
        self.0.iter().map(Self::ring)
    }

    /// Those of one polygon.
    pub fn of_polygon(self, shell: u32) -> impl Iterator<Item = ChainId> + use<'a> {
        let start = self
            .0
            .partition_point(|bytes| Self::ring(bytes).number < shell);
        Self(&self.0[start..])
            .iter()
            .take_while(move |ring| ring.shell == shell)
    }
}

/// Steps across each ring in turn, so those that come an even number of times drop out.
impl FromIterator<ChainId> for Rings {
    fn from_iter<T: IntoIterator<Item = ChainId>>(crossed: T) -> Self {
        let mut rings: SmallVec<[ChainId; 4]> = crossed.into_iter().collect();
        if !rings.is_sorted_by(|a, b| a.number < b.number) {
            rings.sort_by_key(|ring| ring.number);
            let repeats = rings.chunk_by(|a, b| a.number == b.number);
            rings = repeats
                .filter(|same| same.len() % 2 == 1)
                .map(|same| same[0])
                .collect();
        }
        Self(rings)
    }
}

impl Clone for Rings {
    /// A copy of the bytes, where a derived clone would go ring by ring.
    #[inline]
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}
