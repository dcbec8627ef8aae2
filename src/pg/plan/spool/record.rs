//! The child's rows as words.
//!
//! A record's head has a bit for each NULL, a word for each column, and then the bytes of the
//! columns that are passed by reference, whose words say where those start. The shape's bytes are
//! the tail. A value in the TOAST table stays a pointer, as it does under `Materialize`.

use std::ffi::CStr;

use pgrx::pg_sys::{self, Datum};
use pgrx::varlena;

use crate::memory;
use crate::pg::nodes::members;
use crate::pg::value::Toasted;
use crate::spool::Record;

/// A row's columns, from 0.
pub trait Columns {
    fn get(&self, column: usize) -> Option<Datum>;
}

/// A row of the child, whose columns have all been taken out of its tuple.
pub struct Slot(*const pg_sys::TupleTableSlot);

impl Slot {
    /// # Safety
    /// The slot must hold its row while the result is used, and no other column be asked for.
    #[inline]
    pub unsafe fn new(slot: *mut pg_sys::TupleTableSlot) -> Self {
        // SAFETY: the caller vouches for the slot.
        unsafe {
            let count = (*(*slot).tts_tupleDescriptor).natts;
            if i32::from((*slot).tts_nvalid) < count {
                pg_sys::slot_getsomeattrs_int(slot, count);
            }
        }
        Self(slot)
    }
}

impl Columns for Slot {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum> {
        // SAFETY: `new` was promised a row with this column.
        unsafe { (!*(*self.0).tts_isnull.add(column)).then(|| *(*self.0).tts_values.add(column)) }
    }
}

pub struct Layout {
    /// Each column's `typlen`, or `None` if it is passed by value.
    lengths: Vec<Option<i16>>,
    pub shape: usize,
}

/// Room in which a record is put together.
#[derive(Default)]
pub struct Draft([Vec<u64>; 2]);

impl Layout {
    /// # Safety
    /// `columns` must be a target list.
    pub unsafe fn new(columns: *mut pg_sys::List, shape: usize) -> Self {
        // SAFETY: each member is a target entry, with an expression.
        let lengths = unsafe {
            members::<pg_sys::TargetEntry>(columns).map(|column| {
                let (mut length, mut is_by_value) = (0, false);
                let kind = pg_sys::exprType((*column).expr.cast());
                pg_sys::get_typlenbyval(kind, &mut length, &mut is_by_value);
                (!is_by_value).then_some(length)
            })
        };
        Self {
            lengths: lengths.collect(),
            shape,
        }
    }

    fn words_of_nulls(&self) -> usize {
        self.lengths.len().div_ceil(64)
    }

    /// # Safety
    /// The row must have the columns that the layout was made for.
    pub unsafe fn write<'a>(&self, row: &Slot, Draft([head, tail]): &'a mut Draft) -> Record<'a> {
        let first = self.words_of_nulls();
        head.clear();
        head.resize(first + self.lengths.len(), 0);
        tail.clear();
        for (column, &length) in self.lengths.iter().enumerate() {
            match (row.get(column), length) {
                (None, _) => head[column / 64] |= 1 << (column % 64),
                (Some(value), None) => head[first + column] = value.value() as u64,
                (Some(value), Some(length)) => {
                    head[first + column] = head.len() as u64;
                    let part = if column == self.shape {
                        &mut *tail
                    } else {
                        &mut *head
                    };
                    // SAFETY: the value is of a type with that length.
                    unsafe { append(part, value, length) };
                }
            }
        }
        Record { head, tail }
    }

    pub fn read<'a>(&'a self, record: Record<'a>) -> impl Columns + 'a {
        (self, record)
    }
}

impl Columns for (&Layout, Record<'_>) {
    #[inline]
    fn get(&self, column: usize) -> Option<Datum> {
        let (layout, Record { head, tail }) = *self;
        let word = head[layout.words_of_nulls() + column];
        (head[column / 64] >> (column % 64) & 1 == 0).then(|| match layout.lengths[column] {
            None => word.into(),
            Some(_) if column == layout.shape => tail.as_ptr().into(),
            Some(_) => head[word as usize..].as_ptr().into(),
        })
    }
}

/// # Safety
/// `value` must point to a value of a type whose `typlen` is `length`.
unsafe fn append(words: &mut Vec<u64>, value: Datum, length: i16) {
    let mut start = value.cast_mut_ptr::<u8>();
    // SAFETY: each kind of value says how long it is, and the words have room for it.
    unsafe {
        let size = match length {
            -1 => {
                // An expanded value points to memory that will not last.
                if varlena::varatt_is_1b_e(start.cast()) && Toasted::of(value).is_none() {
                    start = pg_sys::pg_detoast_datum_packed(start.cast()).cast();
                }
                varlena::varsize_any(start.cast())
            }
            -2 => CStr::from_ptr(start.cast()).count_bytes() + 1,
            fixed => fixed as usize,
        };
        let (before, more) = (words.len(), size.div_ceil(size_of::<u64>()));
        memory::reserve(words, more);
        words.resize(before + more, 0);
        let room = words[before..].as_mut_ptr().cast::<u8>();
        room.copy_from_nonoverlapping(start, size);
        if start != value.cast_mut_ptr() {
            pg_sys::pfree(start.cast());
        }
    }
}

/// The start of the value in a record's tail, after its length, unless it is compressed.
pub fn start_of_shape(Record { tail, .. }: Record<'_>) -> Option<&[u8]> {
    // SAFETY: words can be read as bytes, and a tail starts with a varlena's header.
    unsafe {
        let bytes = std::slice::from_raw_parts(tail.as_ptr().cast::<u8>(), size_of_val(tail));
        varlena::varatt_is_4b_u(tail.as_ptr().cast()).then(|| &bytes[pg_sys::VARHDRSZ..])
    }
}
