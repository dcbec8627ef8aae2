//! Rows within a budget of memory: all of them if they fit, and otherwise a cache of a file's blocks.
//!
//! Rows are made of 8-byte words, so that any value in one can be used where it lies.

use crate::{interrupt, memory};

pub const BLOCK_WORDS: usize = 1024;
pub type Block = [u64; BLOCK_WORDS];

const WORD_BYTES: usize = size_of::<u64>();
const NO_BLOCK: usize = usize::MAX;

/// A temporary file. All of it is written before any is read.
pub trait File {
    fn append(&mut self, block: &Block);

    fn read(&mut self, number: usize, block: &mut Block);
}

/// How many words come before a row.
#[derive(Clone, Copy, Debug)]
pub struct Place(usize);

/// A row in two parts. The tail may be long, and need not be read with the head.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub head: &'a [u64],
    pub tail: &'a [u64],
}

/// A row is a word with the lengths of its parts, and then the parts.
fn lengths(word: u64) -> [usize; 2] {
    [word >> 32, word & u64::from(u32::MAX)].map(|length| length as usize)
}

pub struct Rows<F> {
    file: F,
    budget_words: usize,
    /// The rows that are not in the file. Once that is finished, the cached blocks.
    words: Vec<u64>,
    words_in_file: usize,
    /// The block being written. Later, the row last read, if it lies in several blocks.
    spare: Vec<u64>,
    /// For each block of the cache, which one of the file it holds.
    cached: Vec<usize>,
}

impl<F: File> Rows<F> {
    pub(super) fn new(file: F, budget: usize) -> Self {
        Self {
            file,
            budget_words: (budget / WORD_BYTES).max(BLOCK_WORDS),
            words: Vec::new(),
            words_in_file: 0,
            spare: Vec::new(),
            cached: Vec::new(),
        }
    }

    pub(super) fn has_room_for(&self, Record { head, tail }: Record) -> bool {
        self.words.len() + head.len() + tail.len() < self.budget_words
    }

    pub(super) fn push(&mut self, Record { head, tail }: Record) -> Place {
        let start = self.words.len();
        let end = start + 1 + head.len() + tail.len();
        if end > self.words.capacity() {
            let room = (2 * end).min(self.budget_words).max(end);
            if self.words.try_reserve_exact(room - start).is_err() {
                interrupt::fail(memory::exhausted());
            }
        }
        let [high, low] = [head, tail]
            .map(|part| u32::try_from(part.len()).expect("a row is under 32 GB"))
            .map(u64::from);
        self.words.push(high << 32 | low);
        self.words.extend_from_slice(head);
        self.words.extend_from_slice(tail);
        Place(start)
    }

    /// Moves the rows in memory to the file, in this order, and updates their places.
    pub(super) fn spill<'a>(&mut self, places: impl Iterator<Item = &'a mut Place>) {
        for place in places {
            let [head, tail] = lengths(self.words[place.0]);
            let mut rest = &self.words[place.0..][..1 + head + tail];
            *place = Place(self.words_in_file);
            self.words_in_file += rest.len();
            while !rest.is_empty() {
                let part;
                (part, rest) = rest.split_at(rest.len().min(BLOCK_WORDS - self.spare.len()));
                self.spare.extend_from_slice(part);
                if let Some(block) = self.spare.first_chunk() {
                    interrupt::check();
                    self.file.append(block);
                    self.spare.clear();
                }
            }
        }
        self.words.clear();
    }

    pub(super) fn finish_file(&mut self) {
        let mut last = [0; BLOCK_WORDS];
        last[..self.spare.len()].copy_from_slice(&self.spare);
        self.file.append(&last);
        let blocks = self.budget_words / BLOCK_WORDS;
        self.words = Vec::new();
        self.words = memory::filled(0, blocks * BLOCK_WORDS);
        self.cached = memory::filled(NO_BLOCK, blocks);
    }

    /// A row, and whether it is whole. From the file it has at most `most_of_tail` words of tail.
    #[inline]
    pub fn read(&mut self, Place(start): Place, most_of_tail: usize) -> (Record<'_>, bool) {
        let [head, tail] = lengths(self.words_at(start, 1)[0]);
        let wanted = match self.cached.is_empty() {
            true => tail,
            false => tail.min(most_of_tail),
        };
        let (head, part) = self.words_at(start + 1, head + wanted).split_at(head);
        (Record { head, tail: part }, wanted == tail)
    }

    #[inline]
    fn words_at(&mut self, start: usize, count: usize) -> &[u64] {
        if self.cached.is_empty() {
            return &self.words[start..][..count];
        }
        if start % BLOCK_WORDS + count <= BLOCK_WORDS {
            let at = self.fetch(start);
            return &self.words[at..][..count];
        }
        self.spare.clear();
        memory::reserve(&mut self.spare, count);
        while self.spare.len() < count {
            let at = self.fetch(start + self.spare.len());
            let part = (BLOCK_WORDS - at % BLOCK_WORDS).min(count - self.spare.len());
            self.spare.extend_from_slice(&self.words[at..][..part]);
        }
        &self.spare
    }

    /// Brings a word of the file into the cache, and tells where it is there.
    fn fetch(&mut self, word: usize) -> usize {
        let number = word / BLOCK_WORDS;
        let slot = number % self.cached.len();
        if self.cached[slot] != number {
            interrupt::check();
            self.cached[slot] = NO_BLOCK;
            self.file
                .read(number, &mut self.words.as_chunks_mut().0[slot]);
            self.cached[slot] = number;
        }
        slot * BLOCK_WORDS + word % BLOCK_WORDS
    }

    pub fn memory(&self) -> usize {
        self.words.capacity() * WORD_BYTES
    }

    pub fn bytes_in_file(&self) -> usize {
        self.words_in_file * WORD_BYTES
    }

    pub fn into_file(self) -> F {
        self.file
    }
}
