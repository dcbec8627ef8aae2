//! The bytes of a tree, in memory or a slice at a time from elsewhere.

use std::borrow::Cow;
use std::ops::Range;

use crate::{interrupt, memory};

/// A value that is not in memory.
pub trait Source {
    /// Its length in bytes.
    fn size(&self) -> usize;

    /// Hands `take` the bytes of a range that lies within it.
    fn fetch(&self, range: Range<usize>, take: &mut dyn FnMut(&[u8]));
}

pub enum Slices {
    InMemory(Vec<u8>),
    Fetched(Box<dyn Source>),
}

impl Slices {
    pub fn size(&self) -> usize {
        match self {
            Self::InMemory(bytes) => bytes.len(),
            Self::Fetched(source) => source.size(),
        }
    }

    pub fn whole(&self) -> Cow<'_, [u8]> {
        // The host can take pieces of this size from memory that it has used before.
        const PIECE: usize = 1 << 18;
        let source = match self {
            Self::InMemory(bytes) => return Cow::Borrowed(bytes),
            Self::Fetched(source) => source,
        };
        let mut bytes = memory::with_capacity(source.size());
        for start in (0..source.size()).step_by(PIECE) {
            interrupt::check();
            let end = source.size().min(start + PIECE);
            source.fetch(start..end, &mut |piece| bytes.extend_from_slice(piece));
        }
        Cow::Owned(bytes)
    }

    /// `None` if the range is not within the value.
    pub fn read<T>(&self, range: Range<usize>, parse: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
        match self {
            Self::InMemory(bytes) => parse(bytes.get(range)?),
            Self::Fetched(source) => {
                let mut result = None;
                if range.end <= source.size() {
                    source.fetch(range, &mut |bytes| result = parse(bytes));
                }
                result
            }
        }
    }

    pub fn memory(&self) -> usize {
        match self {
            Self::InMemory(bytes) => bytes.capacity(),
            Self::Fetched(_) => 0,
        }
    }
}
