//! The file for rows beyond `work_mem`, which obeys `temp_tablespaces` and `temp_file_limit`.

use pgrx::pg_sys;

use crate::spool::{Block, File};

/// It is made when it is first written. Dropping it does nothing, since after an error the abort
/// has closed it already.
#[derive(Default)]
pub struct RowFile(Option<*mut pg_sys::BufFile>);

impl RowFile {
    pub fn close(self) {
        if let Some(file) = self.0 {
            // SAFETY: the file is open.
            unsafe { pg_sys::BufFileClose(file) }
        }
    }
}

impl File for RowFile {
    fn append(&mut self, block: &Block) {
        // SAFETY: the file lives in the query's memory, and the server only reads the block.
        unsafe {
            let file = *self
                .0
                .get_or_insert_with(|| pg_sys::BufFileCreateTemp(false));
            pg_sys::BufFileWrite(file, block.as_ptr() as _, size_of::<Block>());
        }
    }

    fn read(&mut self, number: usize, block: &mut Block) {
        /// The server keeps a temporary file in segments of this size.
        const SEGMENT_BYTES: usize = 1 << 30;
        let file = self.0.expect("blocks are written before they are read");
        let (start, size) = (number * size_of::<Block>(), size_of::<Block>());
        let (segment, offset) = (start / SEGMENT_BYTES, start % SEGMENT_BYTES);
        // SAFETY: the file is open, and the block has the room. 0 is `SEEK_SET`.
        let whole = unsafe {
            pg_sys::BufFileSeek(file, segment as _, offset as _, 0) == 0
                && pg_sys::BufFileRead(file, block.as_mut_ptr().cast(), size) == size
        };
        assert!(whole, "could not read block {number} of a temporary file");
    }
}
