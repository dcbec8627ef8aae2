//! Marking the entries of rows that no snapshot can see, so that later scans pass over them.
//!
//! Only VACUUM removes entries. A mark is logged as any other change is.

use super::entry::RowId;
use super::meta::raise_format;
use super::node::Node;
use super::page::{Header, IS_DEAD};
use super::store::{Block, Mode, Store};
use crate::error::Result;

/// A leaf as a scan copied it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leaf {
    block: Block,
    counter: u64,
}

impl Leaf {
    pub(super) fn of(header: &Header) -> Self {
        Self {
            block: header.block,
            counter: header.counter,
        }
    }
}

/// Marks and forgets the rows, a leaf at a time.
///
/// A leaf that has lost an entry since it was copied is left alone: the address of a dead row may
/// by now be that of a new one.
pub fn mark_dead(store: &impl Store, dead: &mut Vec<(Leaf, RowId)>) -> Result<()> {
    if dead.is_empty() {
        return Ok(());
    }
    raise_format(store)?;
    dead.sort_unstable();
    let mut node = Node::default();
    for rows in dead.chunk_by(|a, b| a.0 == b.0) {
        let leaf = rows[0].0;
        let mut lock = store.lock(leaf.block, Mode::Exclusive)?;
        let header = Header::read(&lock, leaf.block)?;
        if Leaf::of(&header) == leaf && header.level == 0 {
            node.load(&lock, header)?;
            let marked = node.rows().map(|(mut entry, extras)| {
                entry.target.offset |=
                    u16::from(rows.binary_search(&(leaf, entry.target)).is_ok()) * IS_DEAD;
                (entry, extras)
            });
            store.write([&mut lock], |[page]| header.fill(page, marked));
        }
    }
    dead.clear();
    Ok(())
}
