//! Where pages live: shared buffers in the server, plain memory in tests.

use std::fmt::Display;
use std::ops::Deref;

use smallvec::SmallVec;

use super::ranges::Columns;
use crate::error::{Error, Result, SqlState};

pub type Block = u32;

/// What an 8 kB block leaves after the server's page header.
pub const PAGE_BYTES: usize = 8192 - 24;

pub type Page = [u8; PAGE_BYTES];

/// A change to a few fields of a page.
#[derive(Default)]
pub struct Patch(SmallVec<[(usize, SmallVec<[u8; 4]>); 9]>);

impl Patch {
    pub(super) fn set(&mut self, at: usize, bytes: &[u8]) {
        self.0.push((at, SmallVec::from_slice(bytes)));
    }

    /// Each field's offset and new bytes.
    pub fn fields(&self) -> impl Iterator<Item = (usize, &[u8])> {
        self.0.iter().map(|(at, bytes)| (*at, &bytes[..]))
    }

    pub fn apply(&self, page: &mut Page) {
        self.fields()
            .for_each(|(at, bytes)| set_field(page, at, bytes));
    }
}

#[inline]
pub(super) fn set_field(page: &mut Page, at: usize, bytes: &[u8]) {
    page[at..at + bytes.len()].copy_from_slice(bytes);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Shared,
    Exclusive,
}

pub trait Store {
    /// A locked page. Dropping it unlocks.
    type Lock<'a>: Deref<Target = Page>
    where
        Self: 'a;

    /// Caps the entries of a page, so that tests get tall trees from few rows. At least 4.
    const MOST_ENTRIES: usize = usize::MAX;

    /// The number of blocks now. It never falls.
    fn blocks(&self) -> Block;

    /// Waits for the lock. `None` if the block is past the end.
    fn lock_existing(&self, block: Block, mode: Mode) -> Option<Self::Lock<'_>>;

    /// Adds a page of zeros after all others, and locks it exclusively.
    fn extend(&self) -> (Block, Self::Lock<'_>);

    /// What its entries have besides a key and a row.
    fn columns(&self) -> Columns;

    /// A number that never falls, for the moment at which a page is freed.
    fn epoch(&self) -> u64;

    /// Whether every reader that began in that epoch or earlier has ended. Those of a standby do
    /// not count.
    fn has_passed(&self, epoch: u64) -> bool;

    /// Whether this reader may have begun by that epoch, and is one that [`Store::has_passed`]
    /// does not wait for.
    fn may_hold_links_from(&self, epoch: u64) -> bool;

    /// Notes that a block may be used again. The note is only a hint.
    fn offer(&self, block: Block);

    /// Takes a block that was offered and can be locked exclusively without waiting.
    fn take_offered(&self) -> Option<(Block, Self::Lock<'_>)>;

    /// Changes up to three exclusively locked pages, so that a crash keeps all of the change or
    /// none. A parent comes before its children, since replay locks them in this order.
    fn write<'a, const N: usize>(
        &'a self,
        pages: [&mut Self::Lock<'a>; N],
        edit: impl FnOnce([&mut Page; N]),
    );

    /// [`Store::write`] for a change that is known beforehand, which a store may log more cheaply.
    fn patch<'a>(&'a self, page: &mut Self::Lock<'a>, patch: &Patch) {
        self.write([page], |[page]| patch.apply(page));
    }

    fn lock(&self, block: Block, mode: Mode) -> Result<Self::Lock<'_>> {
        self.lock_existing(block, mode)
            .ok_or_else(|| damaged(block, "A link leads to it, but the index ends before it."))
    }
}

/// The error for a page that breaks an invariant. `fault` is a sentence.
#[cold]
pub fn damaged(block: Block, fault: impl Display) -> Error {
    Error::new(
        SqlState::INDEX_CORRUPTED,
        format!("is damaged at block {block}"),
    )
    .with_detail(fault.to_string())
    .with_hint("Rebuild the index with REINDEX.")
}

/// The error for a reader that may have followed a link into a page's next life.
#[cold]
pub fn reused(block: Block) -> Error {
    Error::new(
        SqlState("40001"),
        "has changed in a way that conflicts with recovery",
    )
    .with_detail(format!(
        "The primary has used block {block} again, which this query might have needed as it was."
    ))
    .with_hint("Run the query again, or turn on hot_standby_feedback.")
}
