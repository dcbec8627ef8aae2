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

const RECORD_BYTES: usize = 40;
const CHUNK_RECORDS: usize = 1024;

/// A whole number of 8 kB blocks.
pub const CHUNK_BYTES: usize = CHUNK_RECORDS * RECORD_BYTES;

/// 20 MB. One run is being filled besides those that the budget holds.
const RUN_RECORDS: usize = 512 * CHUNK_RECORDS;

const _: () = assert!(size_of::<Record>() == RECORD_BYTES && CHUNK_BYTES.is_multiple_of(8192));

/// A temporary file of chunks. All are appended before any is read.
pub trait Spill {
    fn append(&mut self, chunk: &[u8; CHUNK_BYTES]);

    fn read(&mut self, number: usize, chunk: &mut [u8; CHUNK_BYTES]);
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub order: u64,
    pub entry: Entry,
}

impl Record {
    fn encode(&self, bytes: &mut [u8; RECORD_BYTES]) {
        let Entry { extent, target } = self.entry;
        let words: &mut [[u8; 4]] = bytes.as_chunks_mut().0;
        for axis in 0..3 {
            words[axis] = extent.min[axis].to_ne_bytes();
            words[3 + axis] = extent.max[axis].to_ne_bytes();
        }
        words[6] = target.block.to_ne_bytes();
        words[7] = u32::from(target.offset).to_ne_bytes();
        bytes[32..].copy_from_slice(&self.order.to_ne_bytes());
    }

    fn decode(bytes: &[u8; RECORD_BYTES]) -> Self {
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
        Self {
            order: u64::from_ne_bytes(bytes.as_chunks().0[4]),
            entry: Entry { extent, target },
        }
    }
}

/// Sorted records: those at hand, then those in some chunks of the file.
struct Run {
    records: Vec<Record>,
    next: usize,
    chunks: Range<usize>,
}

pub(super) struct Sorter<S> {
    spill: S,
    /// The bytes that runs may still take.
    budget: usize,
    filling: Vec<Record>,
    runs: Vec<Run>,
    chunk: Box<[u8; CHUNK_BYTES]>,
    chunks: usize,
}

impl<S: Spill> Sorter<S> {
    pub fn new(spill: S, budget: usize) -> Self {
        Self {
            spill,
            budget: budget.saturating_sub(RUN_RECORDS * RECORD_BYTES),
            filling: Vec::new(),
            runs: Vec::new(),
            chunk: Box::new([0; CHUNK_BYTES]),
            chunks: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, record: Record) {
        if self.filling.len() == RUN_RECORDS {
            match self.budget.checked_sub(RUN_RECORDS * RECORD_BYTES) {
                Some(left) => {
                    self.budget = left;
                    self.keep_run();
                }
                None => self.spill_run(),
            }
        }
        self.filling.push(record);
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
        for records in self.filling.chunks(CHUNK_RECORDS) {
            interrupt::check();
            for (record, bytes) in records.iter().zip(self.chunk.as_chunks_mut().0) {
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
            run.records
                .extend(self.chunk.as_chunks().0.iter().map(Record::decode));
            run.next = 0;
        }
        Some(run.records[run.next].order)
    }

    /// All records, by rising order.
    pub fn sorted(mut self) -> impl Iterator<Item = Record> {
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
