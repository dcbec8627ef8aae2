//! Removing the entries of dead rows.
//!
//! Pages are swept in block order until the end, wherever that is by then. A split moves entries
//! only to a new last block, so none can slip behind the sweep. Boxes are left as they are, and an
//! emptied leaf stays in the tree to take the next rows that fall in its box.

use super::entry::{Entry, RowId};
use super::page::{FIXED_BLOCKS, Header, Node, is_unused};
use super::store::{Block, Mode, Store};
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Swept {
    pub blocks: Block,
    pub kept: u64,
    pub removed: u64,
}

/// `is_dead` is called under a page's lock, and `between_pages` under none.
pub fn vacuum(
    store: &impl Store,
    mut is_dead: impl FnMut(RowId) -> bool,
    mut between_pages: impl FnMut(),
) -> Result<Swept> {
    let mut swept = Swept {
        blocks: 1,
        ..Swept::default()
    };
    let mut node = Node::default();
    let mut kept: Vec<Entry> = Vec::new();
    loop {
        let end = store.blocks();
        if swept.blocks >= end {
            return Ok(swept);
        }
        for block in swept.blocks..end {
            between_pages();
            let mut lock = store.lock(block, Mode::Exclusive)?;
            if block >= FIXED_BLOCKS && is_unused(&lock) {
                continue;
            }
            let mut header = Header::read(&lock, block)?;
            if header.level > 0 {
                continue;
            }
            node.load(&lock, header)?;
            kept.clear();
            kept.extend(node.entries().filter(|entry| !is_dead(entry.target)));
            swept.kept += kept.len() as u64;
            if kept.len() < header.count {
                swept.removed += (header.count - kept.len()) as u64;
                // Tells a scan that copied this leaf that some of its rows may now be freed.
                header.counter += 1;
                store.write([&mut lock], |[page]| {
                    header.fill(page, kept.iter().copied())
                });
            }
        }
        swept.blocks = end;
    }
}
