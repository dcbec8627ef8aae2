//! Sorting entries within a memory budget.
//!
//! Entries are sorted in runs short enough that a cancel never waits long. Runs stay in memory
//! while they fit the budget, and go to a temporary file after that. One pass merges them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::entry::{Entry, RowId};
use crate::interrupt;
use crate::sphere::Box3;

const PLAIN_BYTES: usize = 40;

/// A whole number of 8 kB blocks.
pub const CHUNK_BYTES: usize = 1024 * PLAIN_BYTES;

/// 20 MB. One run is being filled besides those that the budget holds.
const RUN_CHUNKS: usize = 512;

const _: () = assert!(size_of::<Record<0>>() == PLAIN_BYTES && CHUNK_BYTES.is_multiple_of(8192));

/// A temporary file of chunks. All are appended before any is read.
pub trait Spill {
    fn append(&mut self, chunk: &[u8; CHUNK_BYTES]);

    fn read(&mut self, number: usize, chunk: &mut [u8; CHUNK_BYTES]);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record<const W: usize> {
    pub order: u64,
    pub entry: Entry,
    /// Padded to `W` bytes.
    pub extras: [u8; W],
}

impl<const W: usize> Record<W> {
    const BYTES: usize = PLAIN_BYTES + W;
    const IN_CHUNK: usize = CHUNK_BYTES / Self::BYTES;
    const IN_RUN: usize = RUN_CHUNKS * Self::IN_CHUNK;

    pub fn new(order: u64, entry: Entry, extras: &[u8]) -> Self {
        let mut record = Self {
            order,
            entry,
            extras: [0; W],
        };
        record.extras[..extras.len()].copy_from_slice(extras);
        record
    }

    fn encode(&self, bytes: &mut [u8]) {
        bytes[PLAIN_BYTES..].copy_from_slice(&self.extras);
        let Entry { extent, target } = self.entry;
        let words: &mut [[u8; 4]] = bytes.as_chunks_mut().0;
        for axis in 0..3 {
            words[axis] = extent.min[axis].to_ne_bytes();
            words[3 + axis] = extent.max[axis].to_ne_bytes();
        }
        words[6] = target.block.to_ne_bytes();
        words[7] = u32::from(target.offset).to_ne_bytes();
        bytes[32..PLAIN_BYTES].copy_from_slice(&self.order.to_ne_bytes());
    }

    fn decode(bytes: &[u8]) -> Self {
        let words: &[[u8; 4]] = bytes.as_chunks().0;
        let corner =
            |first: usize| std::array::from_fn(|axis| f32::from_ne_bytes(words[first + axis]));
        let extent = Box3 {
            min: corner(0),
            max: corner(3),
        };
        let target = RowId {
            block: u32::from_ne_bytes(words[6]),
            offset: u32::from_ne_bytes(words[7]) as u16,
        };
        Self::new(
            u64::from_ne_bytes(bytes.as_chunks().0[4]),
            Entry { extent, target },
            &bytes[PLAIN_BYTES..],
        )
    }
}

/// Sorted records: those at hand, then those in some chunks of the file.
struct Run<const W: usize> {
    records: Vec<Record<W>>,
    next: usize,
    chunks: Range<usize>,
}

pub(super) struct Sorter<S, const W: usize> {
    spill: S,
    /// The bytes that runs may still take.
    budget: usize,
    filling: Vec<Record<W>>,
    runs: Vec<Run<W>>,
    chunk: Box<[u8; CHUNK_BYTES]>,
    chunks: usize,
}

impl<S: Spill, const W: usize> Sorter<S, W> {
    pub fn new(spill: S, budget: usize) -> Self {
        Self {
            spill,
            budget: budget.saturating_sub(RUN_CHUNKS * CHUNK_BYTES),
            filling: Vec::new(),
            runs: Vec::new(),
            chunk: Box::new([0; CHUNK_BYTES]),
            chunks: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, record: Record<W>) {
        if self.filling.len() == Record::<W>::IN_RUN {
            match self.budget.checked_sub(RUN_CHUNKS * CHUNK_BYTES) {
                Some(left) => {
                    self.budget = left;
                    self.keep_run();
                }
                None => self.spill_run(),
            }
        }
        crate::memory::push(&mut self.filling, record);
    }

    fn sort_run(&mut self) {
        interrupt::check();
        self.filling.sort_unstable_by_key(|record| record.order);
    }

    fn keep_run(&mut self) {
        self.sort_run();
        self.runs.push(Run {
            records: std::mem::take(&mut self.filling),
            next: 0,
            chunks: 0..0,
        });
    }

    fn spill_run(&mut self) {
        self.sort_run();
        let first = self.chunks;
        for records in self.filling.chunks(Record::<W>::IN_CHUNK) {
            interrupt::check();
            for (record, bytes) in records
                .iter()
                .zip(self.chunk.chunks_exact_mut(Record::<W>::BYTES))
            {
                record.encode(bytes);
            }
            self.spill.append(&self.chunk);
            self.chunks += 1;
        }
        self.filling.clear();
        self.runs.push(Run {
            records: Vec::new(),
            next: 0,
            chunks: first..self.chunks,
        });
    }

    /// The order of a run's next record, which is then at hand.
    #[inline]
    fn peek(&mut self, run: usize) -> Option<u64> {
        let run = &mut self.runs[run];
        if run.next == run.records.len() {
            interrupt::check();
            self.spill.read(run.chunks.next()?, &mut self.chunk);
            run.records.clear();
            run.records.extend(
                self.chunk
                    .chunks_exact(Record::<W>::BYTES)
                    .map(Record::decode),
            );
            run.next = 0;
        }
        Some(run.records[run.next].order)
    }

    /// All records, by rising order.
    pub fn sorted(mut self) -> impl Iterator<Item = Record<W>> {
        self.keep_run();
        let mut heads: BinaryHeap<_> = (0..self.runs.len())
            .filter_map(|run| Some(Reverse((self.peek(run)?, run))))
            .collect();
        std::iter::from_fn(move || {
            let mut head = heads.peek_mut()?;
            let Reverse((_, number)) = *head;
            let run = &mut self.runs[number];
            let record = run.records[run.next];
            interrupt::check_at(run.next);
            run.next += 1;
            match self.peek(number) {
                Some(order) => *head = Reverse((order, number)),
                None => drop(PeekMut::pop(head)),
            }
            Some(record)
        })
    }
}
