//! Reading a stored value a slice at a time, until reading all of it would have been quicker.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use crate::geometry::damaged;
use crate::{interrupt, memory};

/// Fetching one slice takes about as long as copying this many bytes into new memory.
const BYTES_FOR_FETCH: usize = 4 << 10;
/// No lookup takes so many slices of one value.
const FREE_FETCHES: usize = 32;

/// A value that is not in memory.
pub trait Source {
    /// Its length in bytes.
    fn size(&self) -> usize;

    /// Hands `take` the bytes of a range that lies within it.
    fn fetch(&self, range: Range<usize>, take: &mut dyn FnMut(&[u8]));
}

pub struct Slices {
    source: Option<Box<dyn Source>>,
    whole: OnceCell<Vec<u8>>,
    fetches: Cell<usize>,
}

impl Slices {
    pub fn of_source(source: Box<dyn Source>) -> Self {
        Self {
            source: Some(source),
            whole: OnceCell::new(),
            fetches: Cell::new(0),
        }
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        Self {
            source: None,
            whole: bytes.into(),
            fetches: Cell::new(0),
        }
    }

    pub fn has_source(&self) -> bool {
        self.source.is_some()
    }

    /// Whether reading fetches nothing.
    pub fn is_at_hand(&self) -> bool {
        self.whole.get().is_some()
    }

    pub fn size(&self) -> usize {
        self.source
            .as_ref()
            .map_or_else(|| self.whole().len(), |source| source.size())
    }

    pub fn whole(&self) -> &[u8] {
        self.whole.get_or_init(|| {
            let source = self
                .source
                .as_ref()
                .expect("bytes that are not at hand have a source");
            let mut bytes = memory::with_capacity(source.size());
            // In pieces that the host can take from memory that it has used before.
            for start in (0..source.size()).step_by(1 << 18) {
                interrupt::check();
                let end = source.size().min(start + (1 << 18));
                source.fetch(start..end, &mut |piece| bytes.extend_from_slice(piece));
            }
            bytes
        })
    }

    /// Fails if the range is not within the value.
    pub fn read<T>(&self, range: Range<usize>, take: impl FnOnce(&[u8]) -> T) -> T {
        let (mut take, mut result) = (Some(take), None);
        let mut take_once = |bytes: &[u8]| {
            result = take
                .take_if(|_| bytes.len() == range.len())
                .map(|take| take(bytes));
        };
        let fetches = self.fetches.replace(self.fetches.get() + 1);
        match &self.source {
            _ if range.end > self.size() => {}
            Some(source)
                if self.whole.get().is_none()
                    && fetches < FREE_FETCHES + source.size() / BYTES_FOR_FETCH =>
            {
                source.fetch(range.clone(), &mut take_once)
            }
            _ => take_once(self.whole().get(range.clone()).unwrap_or_default()),
        }
        result.unwrap_or_else(|| interrupt::fail(damaged()))
    }

    /// Lets go of what can be fetched again, and forgets how much was.
    pub fn rest(&mut self) {
        if self.source.is_some() {
            self.whole.take();
            self.fetches.set(0);
        }
    }

    pub fn memory(&self) -> usize {
        self.whole.get().map_or(0, Vec::capacity)
    }
}
