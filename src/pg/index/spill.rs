//! Temporary files for sorting, which obey `temp_tablespaces` and `temp_file_limit`.

use pgrx::pg_sys;

use crate::rtree::{CHUNK_BYTES, Spill};

/// The file is made when it is first written.
#[derive(Default)]
pub struct TemporaryFile(Option<*mut pg_sys::BufFile>);

/// The bytes that a sort may keep in memory.
pub fn budget() -> usize {
    // SAFETY: only this process changes its settings.
    unsafe { pg_sys::maintenance_work_mem as usize * 1024 }
}

impl Spill for TemporaryFile {
    fn append(&mut self, chunk: &[u8; CHUNK_BYTES]) {
        // SAFETY: the file is open until the drop, and the server only reads the chunk.
        unsafe {
            let file = *self
                .0
                .get_or_insert_with(|| pg_sys::BufFileCreateTemp(false));
            pg_sys::BufFileWrite(file, chunk.as_ptr() as _, CHUNK_BYTES);
        }
    }

    fn read(&mut self, number: usize, chunk: &mut [u8; CHUNK_BYTES]) {
        let file = self.0.expect("chunks are written before they are read");
        let block = number * (CHUNK_BYTES / pg_sys::BLCKSZ as usize);
        // SAFETY: the file is open, and the chunk has the room.
        let whole = unsafe {
            pg_sys::BufFileSeekBlock(file, block as _) == 0
                && pg_sys::BufFileRead(file, chunk.as_mut_ptr().cast(), CHUNK_BYTES) == CHUNK_BYTES
        };
        assert!(whole, "could not read block {block} of a temporary file");
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        // After an error the abort closes it, and closing it here could raise another.
        if let Some(file) = self.0.filter(|_| !std::thread::panicking()) {
            // SAFETY: the file is open.
            unsafe { pg_sys::BufFileClose(file) }
        }
    }
}
