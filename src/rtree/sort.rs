//! Sorting entries within a memory budget.
//!
//! Entries are sorted in runs short enough that a cancel never waits long. Runs stay in memory
//! while they fit the budget, and go to a temporary file after that. One pass merges them all,
//! and with them what other processes have sorted.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::entry::{Entry, RowId};
use super::groups;
use crate::interrupt;
use crate::sphere::{Box3, curve};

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

/// The chunks that another process [exports](super::Loader::export).
pub trait Feed {
    /// `None` after the last.
    fn next_chunk(&mut self) -> Option<&[u8]>;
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

/// Records are sorted by their order, but those of one tree first by their group.
#[inline]
fn compare<const W: usize>(leading: u8, a: (u64, &[u8; W]), b: (u64, &[u8; W])) -> Ordering {
    if W == 0 || leading == 0 {
        return a.0.cmp(&b.0);
    }
    (a.0 >> curve::KEY_BITS)
        .cmp(&(b.0 >> curve::KEY_BITS))
        .then_with(|| groups::compare(leading, a.1, b.1))
        .then(a.0.cmp(&b.0))
}

/// What a merge knows of a run's next record. The greatest is the one that comes first.
struct Head<const W: usize> {
    order: u64,
    extras: [u8; W],
    leading: u8,
    run: u32,
}

impl<const W: usize> Ord for Head<W> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        compare(
            self.leading,
            (other.order, &other.extras),
            (self.order, &self.extras),
        )
    }
}

impl<const W: usize> PartialOrd for Head<W> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const W: usize> PartialEq for Head<W> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<const W: usize> Eq for Head<W> {}

/// Sorted records: those at hand, then the rest.
struct Run<const W: usize> {
    records: Vec<Record<W>>,
    next: usize,
    rest: Rest,
}

enum Rest {
    /// Some chunks of the file.
    Spilled(Range<usize>),
    Fed(Box<dyn Feed>),
}

pub(super) struct Sorter<S, const W: usize> {
    spill: S,
    leading: u8,
    /// The bytes that runs may still take.
    budget: usize,
    filling: Vec<Record<W>>,
    runs: Vec<Run<W>>,
    chunk: Box<[u8; CHUNK_BYTES]>,
    chunks: usize,
}

impl<S: Spill, const W: usize> Sorter<S, W> {
    pub fn new(spill: S, budget: usize, leading: u8) -> Self {
        Self {
            leading,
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
        self.filling.sort_unstable_by(|a, b| {
            compare(self.leading, (a.order, &a.extras), (b.order, &b.extras))
        });
    }

    fn keep_run(&mut self) {
        self.sort_run();
        self.runs.push(Run {
            records: std::mem::take(&mut self.filling),
            next: 0,
            rest: Rest::Spilled(0..0),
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
            rest: Rest::Spilled(first..self.chunks),
        });
    }

    /// A run's next record, which is then at hand.
    #[inline]
    fn peek(&mut self, number: usize) -> Option<Head<W>> {
        let run = &mut self.runs[number];
        if run.next == run.records.len() {
            interrupt::check();
            let chunk = match &mut run.rest {
                Rest::Spilled(chunks) => {
                    self.spill.read(chunks.next()?, &mut self.chunk);
                    &self.chunk[..]
                }
                Rest::Fed(feed) => feed.next_chunk()?,
            };
            run.records.clear();
            run.records
                .extend(chunk.chunks_exact(Record::<W>::BYTES).map(Record::decode));
            run.next = 0;
        }
        let Record { order, extras, .. } = run.records[run.next];
        Some(Head {
            order,
            extras,
            leading: self.leading,
            run: number as u32,
        })
    }

    pub fn import(&mut self, feed: Box<dyn Feed>) {
        self.runs.push(Run {
            records: Vec::new(),
            next: 0,
            rest: Rest::Fed(feed),
        });
    }

    /// Gives all records in order to `send`, in chunks that are not empty.
    pub fn export(self, mut send: impl FnMut(&[u8])) {
        let (mut records, mut chunk) = (self.sorted(), crate::memory::filled(0, CHUNK_BYTES));
        loop {
            let filled = chunk.chunks_exact_mut(Record::<W>::BYTES).zip(&mut records);
            match filled.map(|(bytes, record)| record.encode(bytes)).count() {
                0 => return,
                count => send(&chunk[..count * Record::<W>::BYTES]),
            }
        }
    }

    /// All records, in order.
    pub fn sorted(mut self) -> impl Iterator<Item = Record<W>> {
        self.keep_run();
        let mut heads: BinaryHeap<_> = (0..self.runs.len())
            .filter_map(|run| self.peek(run))
            .collect();
        std::iter::from_fn(move || {
            let mut head = heads.peek_mut()?;
            let number = head.run as usize;
            let run = &mut self.runs[number];
            let record = run.records[run.next];
            interrupt::check_at(run.next);
            run.next += 1;
            match self.peek(number) {
                Some(next) => *head = next,
                None => drop(PeekMut::pop(head)),
            }
            Some(record)
        })
    }
}
