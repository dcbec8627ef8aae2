//! The tuple that an index-only scan gives the executor.

use pgrx::pg_sys;

use super::further::Further;

const HAS_NULLS: u16 = 0x8000;
const HAS_VARYING_WIDTH: u16 = 0x4000;

/// It is laid out by hand, since forming one for each row would double the cost of a scan.
pub struct Tuple {
    /// Words, for their alignment.
    words: Box<[u64; 64]>,
    data: Vec<u8>,
}

impl Tuple {
    pub fn new() -> Self {
        let mut tuple = Self {
            words: Box::new([0; 64]),
            data: Vec::new(),
        };
        tuple.fill(&Further::default(), &[]);
        tuple
    }

    pub fn as_ptr(&mut self) -> pg_sys::IndexTuple {
        self.words.as_mut_ptr().cast()
    }

    #[inline]
    pub fn fill(&mut self, further: &Further, extras: &[u8]) {
        self.data.clear();
        let nulls = further.write_tuple(extras, &mut self.data);
        // The header takes a word, and a bitmap of the columns that are not NULL another.
        let start = if nulls == 0 { 1 } else { 2 };
        let [a, b, c, d] = (!nulls).to_le_bytes();
        self.words[1] = u64::from_ne_bytes([a, b, c, d, 0, 0, 0, 0]);
        let room = &mut self.words[start..];
        assert!(self.data.len() <= size_of_val(room));
        // SAFETY: there is room for the data, and the first word is the header.
        unsafe {
            room.as_mut_ptr()
                .cast::<u8>()
                .copy_from_nonoverlapping(self.data.as_ptr(), self.data.len());
            (*self.as_ptr()).t_info = (8 * start + self.data.len()) as u16
                | HAS_VARYING_WIDTH
                | if nulls == 0 { 0 } else { HAS_NULLS };
        }
    }
}
