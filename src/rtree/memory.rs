//! Pages and temporary files in plain memory, for tests and fuzzing.

use std::ops::Deref;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::ranges::Columns;
use super::sort::{CHUNK_BYTES, Spill};
use super::store::{Block, Mode, PAGE_BYTES, Page, Store};

const UNPOISONED: &str = "no thread panics under a lock";

/// A store whose pages hold at most `MOST` entries.
pub struct MemoryStore<const MOST: usize = { usize::MAX }> {
    pages: Vec<OnceLock<Box<RwLock<Page>>>>,
    blocks: AtomicU32,
    pub columns: Columns,
    /// The epoch now, and that in which the oldest reader began. Tests move them.
    pub epochs: [AtomicU64; 2],
    offered: Mutex<Vec<Block>>,
}

impl<const MOST: usize> MemoryStore<MOST> {
    /// A store of no blocks, which can grow to `limit`.
    pub fn new(limit: usize) -> Self {
        Self {
            pages: std::iter::repeat_with(OnceLock::new).take(limit).collect(),
            blocks: AtomicU32::new(0),
            columns: Columns::default(),
            epochs: [1, 0].map(AtomicU64::new),
            offered: Mutex::default(),
        }
    }

    /// A store of pages laid end to end, the last padded with zeros, and `spare` blocks to grow.
    pub fn from_bytes(bytes: &[u8], spare: usize) -> Self {
        let store = Self::new(bytes.len().div_ceil(PAGE_BYTES) + spare);
        for chunk in bytes.chunks(PAGE_BYTES) {
            let (_, mut lock) = store.extend();
            store.write([&mut lock], |[page]| {
                page[..chunk.len()].copy_from_slice(chunk)
            });
        }
        store
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for block in 0..self.blocks() {
            bytes.extend_from_slice(&*self.locked(block, Mode::Shared));
        }
        bytes
    }

    fn locked(&self, block: Block, mode: Mode) -> MemoryLock<'_> {
        let page =
            self.pages[block as usize].get_or_init(|| Box::new(RwLock::new([0; PAGE_BYTES])));
        match mode {
            Mode::Shared => MemoryLock::Shared(page.read().expect(UNPOISONED)),
            Mode::Exclusive => MemoryLock::Exclusive(page.write().expect(UNPOISONED)),
        }
    }
}

pub enum MemoryLock<'a> {
    Shared(RwLockReadGuard<'a, Page>),
    Exclusive(RwLockWriteGuard<'a, Page>),
}

impl Deref for MemoryLock<'_> {
    type Target = Page;

    fn deref(&self) -> &Page {
        match self {
            Self::Shared(page) => page,
            Self::Exclusive(page) => page,
        }
    }
}

impl<const MOST: usize> Store for MemoryStore<MOST> {
    type Lock<'a> = MemoryLock<'a>;

    const MOST_ENTRIES: usize = MOST;

    fn blocks(&self) -> Block {
        self.blocks.load(Ordering::SeqCst)
    }

    fn lock_existing(&self, block: Block, mode: Mode) -> Option<MemoryLock<'_>> {
        (block < self.blocks()).then(|| self.locked(block, mode))
    }

    fn extend(&self) -> (Block, MemoryLock<'_>) {
        let block = self.blocks.fetch_add(1, Ordering::SeqCst);
        (block, self.locked(block, Mode::Exclusive))
    }

    fn columns(&self) -> Columns {
        self.columns
    }

    fn epoch(&self) -> u64 {
        self.epochs[0].load(Ordering::SeqCst)
    }

    fn has_passed(&self, epoch: u64) -> bool {
        epoch < self.epochs[1].load(Ordering::SeqCst)
    }

    fn may_hold_links_from(&self, _: u64) -> bool {
        false
    }

    fn offer(&self, block: Block) {
        self.offered.lock().expect(UNPOISONED).push(block);
    }

    fn take_offered(&self) -> Option<(Block, MemoryLock<'_>)> {
        let block = self.offered.lock().expect(UNPOISONED).pop()?;
        Some((
            block,
            MemoryLock::Exclusive(self.pages[block as usize].get()?.try_write().ok()?),
        ))
    }

    fn write<'a, const N: usize>(
        &'a self,
        pages: [&mut MemoryLock<'a>; N],
        edit: impl FnOnce([&mut Page; N]),
    ) {
        edit(pages.map(|lock| match lock {
            MemoryLock::Exclusive(page) => &mut **page,
            MemoryLock::Shared(_) => panic!("a page is written under a shared lock"),
        }));
    }
}

#[derive(Default)]
pub struct MemorySpill(Vec<[u8; CHUNK_BYTES]>);

impl Spill for MemorySpill {
    fn append(&mut self, chunk: &[u8; CHUNK_BYTES]) {
        self.0.push(*chunk);
    }

    fn read(&mut self, number: usize, chunk: &mut [u8; CHUNK_BYTES]) {
        *chunk = self.0[number];
    }
}
