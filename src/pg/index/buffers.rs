//! An index's pages in shared buffers, changed through Generic WAL.

use std::cell::Cell;
use std::ffi::CStr;
use std::ops::Deref;

use pgrx::pg_sys::{self, ForkNumber, ReadBufferMode};
use smallvec::SmallVec;

use super::further::Further;
use super::version;
use crate::error::{Error, Result};
use crate::pg::errors::{OrRaise, raise};
use crate::pg::value::to_utf8;
use crate::rtree::ranges::Columns;
use crate::rtree::{self, Block, Mode, PAGE_BYTES, Page, Patch, Store};

const BLOCK_BYTES: usize = pg_sys::BLCKSZ as usize;
const HEADER_BYTES: usize = std::mem::offset_of!(pg_sys::PageHeaderData, pd_linp);

const _: () = assert!(
    HEADER_BYTES + PAGE_BYTES == BLOCK_BYTES,
    "atoll needs 8 kB blocks"
);

/// Asks `ReadBufferExtended` for a new last block.
const NEW_BLOCK: Block = Block::MAX;

pub struct Buffers {
    index: pg_sys::Relation,
    fork: ForkNumber::Type,
    strategy: pg_sys::BufferAccessStrategy,
    /// A build writes in place, and logs all its pages at the end.
    building: bool,
    /// At least so many exist, so that following a link seldom needs a system call.
    known_blocks: Cell<Block>,
    pub further: Further,
    /// That of the scan or the check that reads through it, if any.
    pub snapshot: pg_sys::Snapshot,
}

impl Buffers {
    /// Raises an error unless the index is of a format that we read.
    ///
    /// # Safety
    /// `index` must be an atoll index, and stay open while the result is used.
    pub unsafe fn open(index: pg_sys::Relation) -> Self {
        // SAFETY: only `blocks` sets the cache, to a `Block`. The server frees it and clears the
        // pointer when the index gets new storage.
        let cached = unsafe { (*index).rd_amcache.cast::<Block>().as_ref() }.copied();
        let buffers = Self {
            index,
            fork: ForkNumber::MAIN_FORKNUM,
            strategy: std::ptr::null_mut(),
            building: false,
            known_blocks: Cell::new(cached.unwrap_or(0)),
            // SAFETY: the index is open.
            further: unsafe { Further::of(index) }.or_raise(),
            snapshot: std::ptr::null_mut(),
        };
        if cached.is_none() {
            buffers.or_raise(rtree::check_format(&buffers));
            // SAFETY: the server expects one chunk in the index's own context.
            unsafe {
                let cache = pg_sys::MemoryContextAlloc((*index).rd_indexcxt, size_of::<Block>());
                cache.cast::<Block>().write(buffers.known_blocks.get());
                (*index).rd_amcache = cache;
            }
        }
        buffers
    }

    /// # Safety
    /// `index` must stay open while the result is used, and the fork be empty and ours alone.
    pub unsafe fn for_build(index: pg_sys::Relation, fork: ForkNumber::Type) -> Self {
        Self {
            index,
            fork,
            strategy: std::ptr::null_mut(),
            building: true,
            known_blocks: Cell::new(0),
            // SAFETY: the index is open.
            further: unsafe { Further::of(index) }.or_raise(),
            snapshot: std::ptr::null_mut(),
        }
    }

    /// Reads through a ring of buffers, so as not to flush the cache.
    ///
    /// # Safety
    /// `strategy` must outlive the result.
    pub unsafe fn with_strategy(self, strategy: pg_sys::BufferAccessStrategy) -> Self {
        Self { strategy, ..self }
    }

    /// `RelationNeedsWAL`, which is inline in the server. Under `wal_level = minimal` an index that
    /// is new in this transaction is not logged, and the commit syncs its file.
    pub fn needs_wal(&self) -> bool {
        // SAFETY: the index is open.
        unsafe {
            (*(*self.index).rd_rel).relpersistence as u8 == pg_sys::RELPERSISTENCE_PERMANENT
                && (pg_sys::wal_level > pg_sys::WalLevel::WAL_LEVEL_MINIMAL as i32
                    || !version::has_new_storage(&*self.index))
        }
    }

    /// Ends a build.
    pub fn log_all(&self) {
        // SAFETY: the index is open, and all its pages have a standard header.
        unsafe { pg_sys::log_newpage_range(self.index, self.fork, 0, self.blocks(), true) }
    }

    /// Raises an error of the tree, whose message lacks only the index as its subject.
    #[inline]
    pub fn or_raise<T>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| self.raise(&error))
    }

    #[cold]
    fn raise(&self, error: &Error) -> ! {
        // SAFETY: the index is open.
        let index = unsafe { name(self.index) };
        let message = format!("index \"{index}\" {}", error.message);
        let named = Error::new(error.state, message);
        let named = error.detail.iter().fold(named, Error::with_detail);
        raise(error.hint.iter().fold(named, Error::with_hint))
    }

    fn pin(&self, block: Block) -> pg_sys::Buffer {
        let mode = ReadBufferMode::RBM_NORMAL;
        // SAFETY: the index is open.
        unsafe { pg_sys::ReadBufferExtended(self.index, self.fork, block, mode, self.strategy) }
    }
}

/// # Safety
/// `relation` must be open.
pub unsafe fn name(relation: pg_sys::Relation) -> String {
    // SAFETY: a name ends in a zero byte.
    let name = unsafe { CStr::from_ptr((*(*relation).rd_rel).relname.data.as_ptr()) };
    to_utf8(name.to_bytes()).map_or_else(|_| name.to_string_lossy().into_owned(), str::to_owned)
}

/// A pinned and locked buffer.
pub struct Locked {
    buffer: pg_sys::Buffer,
    is_new: bool,
}

impl Locked {
    fn new(buffer: pg_sys::Buffer, mode: Mode, is_new: bool) -> Self {
        let mode = match mode {
            Mode::Shared => pg_sys::BUFFER_LOCK_SHARE,
            Mode::Exclusive => pg_sys::BUFFER_LOCK_EXCLUSIVE,
        };
        // SAFETY: the buffer is pinned.
        unsafe { pg_sys::LockBuffer(buffer, mode as _) };
        Self { buffer, is_new }
    }

    /// Our part of `block`, which is this buffer's page or an image of it, ready to be changed.
    ///
    /// # Safety
    /// Nothing else may refer to `block` while the result lives.
    unsafe fn prepare<'a>(&self, block: pg_sys::Page) -> &'a mut Page {
        // SAFETY: a block is a header and then `PAGE_BYTES`.
        unsafe {
            if self.is_new {
                pg_sys::PageInit(block, BLOCK_BYTES, 0);
            }
            // WAL drops what lies between these two, and our columns have no one gap.
            let header = block.cast::<pg_sys::PageHeaderData>();
            (*header).pd_lower = (*header).pd_upper;
            &mut *block.add(HEADER_BYTES).cast()
        }
    }
}

impl Deref for Locked {
    type Target = Page;

    #[inline]
    fn deref(&self) -> &Page {
        // SAFETY: the pin keeps the block in place, and the lock keeps others from changing it.
        unsafe { &*pg_sys::BufferGetPage(self.buffer).add(HEADER_BYTES).cast() }
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // An error has already reset the server's count of held locks, and the abort that follows
        // releases them all.
        if !std::thread::panicking() {
            // SAFETY: we hold the pin and the lock.
            unsafe { pg_sys::UnlockReleaseBuffer(self.buffer) }
        }
    }
}

impl Store for Buffers {
    type Lock<'a> = Locked;

    fn blocks(&self) -> Block {
        // SAFETY: the index is open, and its cache is null or as `open` left it.
        unsafe {
            let blocks = pg_sys::RelationGetNumberOfBlocksInFork(self.index, self.fork);
            self.known_blocks.set(blocks);
            if let Some(cached) = (*self.index).rd_amcache.cast::<Block>().as_mut()
                && !self.building
            {
                *cached = blocks;
            }
            blocks
        }
    }

    #[inline]
    fn lock_existing(&self, block: Block, mode: Mode) -> Option<Locked> {
        let exists = block < self.known_blocks.get() || block < self.blocks();
        let locked = exists.then(|| Locked::new(self.pin(block), mode, false))?;
        // SAFETY: the index is open, the page is locked, and a snapshot outlives its scan.
        unsafe {
            version::check_snapshot_age(
                self.snapshot,
                self.index,
                pg_sys::BufferGetPage(locked.buffer),
            )
        };
        Some(locked)
    }

    #[inline]
    fn columns(&self) -> Columns {
        self.further.columns
    }

    /// The next transaction id, which no snapshot's `xmin` is above.
    fn epoch(&self) -> u64 {
        // SAFETY: it only reads shared memory, under the server's lock.
        unsafe { pg_sys::ReadNextFullTransactionId() }.value
    }

    fn has_passed(&self, epoch: u64) -> bool {
        // SAFETY: with no table it takes the horizon of all databases, which is never too early.
        unsafe {
            pg_sys::GlobalVisCheckRemovableFullXid(
                std::ptr::null_mut(),
                pg_sys::FullTransactionId { value: epoch },
            )
        }
    }

    #[inline]
    fn may_hold_links_from(&self, epoch: u64) -> bool {
        // SAFETY: a snapshot outlives its scan.
        let snapshot = unsafe { self.snapshot.as_ref() };
        snapshot
            .filter(|snapshot| snapshot.takenDuringRecovery)
            .is_some_and(|snapshot| {
                let now = self.epoch();
                let age = (now as u32).wrapping_sub(snapshot.xmin.into());
                now.saturating_sub(age.into()) <= epoch
            })
    }

    fn offer(&self, block: Block) {
        // SAFETY: the index is open.
        unsafe { pg_sys::RecordFreeIndexPage(self.index, block) }
    }

    fn take_offered(&self) -> Option<(Block, Locked)> {
        // SAFETY: the index is open, and a buffer that we fail to lock is unpinned.
        unsafe {
            let block = Some(pg_sys::GetFreeIndexPage(self.index))
                .filter(|&block| block < self.known_blocks.get() || block < self.blocks())?;
            let buffer = self.pin(block);
            if !pg_sys::ConditionalLockBuffer(buffer) {
                pg_sys::ReleaseBuffer(buffer);
                return None;
            }
            Some((
                block,
                Locked {
                    buffer,
                    is_new: false,
                },
            ))
        }
    }

    fn extend(&self) -> (Block, Locked) {
        let lock = pg_sys::ExclusiveLock as pg_sys::LOCKMODE;
        // SAFETY: the index is open, and the buffer is pinned when it is asked for its number.
        unsafe {
            pg_sys::LockRelationForExtension(self.index, lock);
            let buffer = self.pin(NEW_BLOCK);
            pg_sys::UnlockRelationForExtension(self.index, lock);
            (
                pg_sys::BufferGetBlockNumber(buffer),
                Locked::new(buffer, Mode::Exclusive, true),
            )
        }
    }

    fn write<const N: usize>(&self, pages: [&mut Locked; N], edit: impl FnOnce([&mut Page; N])) {
        // SAFETY: the pages are distinct and locked exclusively. Outside a build only images
        // change until the record is finished, so an error leaves no trace.
        unsafe {
            if self.building {
                edit(
                    pages
                        .each_ref()
                        .map(|page| page.prepare(pg_sys::BufferGetPage(page.buffer))),
                );
                pages
                    .iter()
                    .for_each(|page| pg_sys::MarkBufferDirty(page.buffer));
            } else {
                let record = pg_sys::GenericXLogStart(self.index);
                edit(pages.each_ref().map(|page| {
                    let flags = if page.is_new {
                        pg_sys::GENERIC_XLOG_FULL_IMAGE
                    } else {
                        0
                    };
                    page.prepare(pg_sys::GenericXLogRegisterBuffer(
                        record,
                        page.buffer,
                        flags as _,
                    ))
                }));
                pg_sys::GenericXLogFinish(record);
            }
        }
        for page in pages {
            page.is_new = false;
        }
    }

    /// Writes the record that `GenericXLogFinish` would, without its copying and comparing of the
    /// whole page, which would be two thirds of an insert's time. The record's data is each field's
    /// offset and length as native `u16`, then its bytes. The crash tests have the server compare
    /// what it replays from this with the page itself.
    fn patch(&self, page: &mut Locked, patch: &Patch) {
        let mut delta = SmallVec::<[u8; 128]>::new();
        for (at, bytes) in patch.fields() {
            assert!(at + bytes.len() <= PAGE_BYTES && !page.is_new);
            delta.extend_from_slice(&((HEADER_BYTES + at) as u16).to_ne_bytes());
            delta.extend_from_slice(&(bytes.len() as u16).to_ne_bytes());
            delta.extend_from_slice(bytes);
        }
        let needs_wal = self.needs_wal();
        // SAFETY: the page is locked exclusively, and is changed, marked and logged in a critical
        // section, in which the checks above leave nothing to panic.
        unsafe {
            let block = pg_sys::BufferGetPage(page.buffer);
            pg_sys::CritSectionCount += 1;
            patch.apply(page.prepare(block));
            pg_sys::MarkBufferDirty(page.buffer);
            if needs_wal {
                pg_sys::XLogBeginInsert();
                pg_sys::XLogRegisterBuffer(0, page.buffer, pg_sys::REGBUF_STANDARD as u8);
                pg_sys::XLogRegisterBufData(0, delta.as_mut_ptr() as _, delta.len() as _);
                let end = pg_sys::XLogInsert(pg_sys::RmgrIds::RM_GENERIC_ID as _, 0);
                (*block.cast::<pg_sys::PageHeaderData>()).pd_lsn = pg_sys::PageXLogRecPtr {
                    xlogid: (end >> 32) as u32,
                    xrecoff: end as u32,
                };
            }
            pg_sys::CritSectionCount -= 1;
        }
    }
}
