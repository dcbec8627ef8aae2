//! Reading the table's visibility map for rows in no particular order.

use pgrx::pg_sys;

use crate::rtree::{Block, PAGE_BYTES};

/// The map has two bits for each block of the table, after a bare page header.
pub const BLOCKS_PER_MAP_PAGE: Block = PAGE_BYTES as Block * 4;

/// Enough pinned map pages for a table of 8 GB. A larger one shares them.
const PINS: usize = 32;

const NO_BUFFER: pg_sys::Buffer = pg_sys::InvalidBuffer as _;

/// It has no `Drop`: after an error the server releases its pins.
pub struct VisibilityMap {
    table: pg_sys::Relation,
    /// A map page's number, and its buffer.
    pins: [(Block, pg_sys::Buffer); PINS],
}

impl VisibilityMap {
    /// # Safety
    /// `table` must stay open until [`VisibilityMap::close`].
    pub unsafe fn open(table: pg_sys::Relation) -> Self {
        Self {
            table,
            pins: [(0, NO_BUFFER); PINS],
        }
    }

    /// Whether every row of a table block is visible to all transactions.
    #[inline]
    pub fn is_all_visible(&mut self, block: Block) -> bool {
        let (page, place) = (block / BLOCKS_PER_MAP_PAGE, block % BLOCKS_PER_MAP_PAGE);
        let (pinned, buffer) = &mut self.pins[page as usize % PINS];
        // SAFETY: the table is open, and the byte lies within the pinned page. The server too reads
        // it without a lock.
        let status = unsafe {
            if *pinned == page && *buffer != NO_BUFFER {
                let bytes = pg_sys::BufferGetPage(*buffer)
                    .cast::<u8>()
                    .add(pg_sys::SizeOfPageHeaderData());
                bytes.add(place as usize / 4).read_volatile() >> (2 * (place % 4))
            } else {
                *pinned = page;
                pg_sys::visibilitymap_get_status(self.table, block, buffer)
            }
        };
        u32::from(status) & pg_sys::VISIBILITYMAP_ALL_VISIBLE != 0
    }

    pub fn close(self) {
        for (_, buffer) in self
            .pins
            .into_iter()
            .filter(|&(_, buffer)| buffer != NO_BUFFER)
        {
            // SAFETY: we hold the pin.
            unsafe { pg_sys::ReleaseBuffer(buffer) }
        }
    }
}
