//! The metapage, which names the format.

use super::entry::Tree;
use super::page::{FIXED_BLOCKS, Header, field};
use super::store::{Mode, Store, damaged, set_field};
use crate::error::{Error, Result, SqlState};

const MAGIC: [u8; 8] = *b"atollidx";

pub const FORMAT_VERSION: u32 = 2;

/// Writes an index of no rows into a store of no blocks.
pub fn create(store: &impl Store) {
    let (_, mut meta) = store.extend();
    store.write([&mut meta], |[page]| {
        set_field(page, 0, &MAGIC);
        set_field(page, MAGIC.len(), &FORMAT_VERSION.to_le_bytes());
    });
    for tree in Tree::ALL {
        let (block, mut root) = store.extend();
        assert!(
            block == tree.root() && block < FIXED_BLOCKS,
            "the store was empty"
        );
        store.write([&mut root], |[page]| {
            Header::new(tree, 0, block, store.columns()).write(page)
        });
    }
}

/// Refuses an index that this code cannot read. Call it before anything else. Returns the version.
pub fn check_format(store: &impl Store) -> Result<u32> {
    let page = store.lock(0, Mode::Shared)?;
    let version = u32::from_le_bytes(field(&page, MAGIC.len()));
    if field(&page, 0) != MAGIC || version == 0 {
        return Err(damaged(0, "It is not the metapage of an atoll index."));
    }
    if version > FORMAT_VERSION {
        let message = format!("has format version {version}");
        return Err(Error::new(SqlState::FEATURE_NOT_SUPPORTED, message)
            .with_detail(format!(
                "This release of atoll reads format versions up to {FORMAT_VERSION}."
            ))
            .with_hint("Upgrade atoll, or rebuild the index with REINDEX."));
    }
    Ok(version)
}

/// Version 2 only adds to version 1, so an index takes its number before its first dead mark or
/// free page. No other page may be locked.
pub(super) fn raise_format(store: &impl Store) -> Result<()> {
    if check_format(store)? < FORMAT_VERSION {
        let mut meta = store.lock(0, Mode::Exclusive)?;
        store.write([&mut meta], |[page]| {
            set_field(page, MAGIC.len(), &FORMAT_VERSION.to_le_bytes())
        });
    }
    Ok(())
}
