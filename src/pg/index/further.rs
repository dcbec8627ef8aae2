//! An index's columns after the first, between datums and an entry's [extras](crate::rtree::ranges).

use pgrx::pg_sys::{self, Datum, Oid};
use pgrx::{PgTupleDesc, pg_guard};

use super::ordinal::Scale;
use crate::error::{Error, Result, SqlState};
use crate::pg::catalog::is_geodetic;
use crate::rtree::ranges::{Columns, Extras, NULL, ordinal};

#[derive(Clone, Copy)]
struct Column {
    /// `None` for an included column.
    key: Option<(Scale, Oid)>,
    len: usize,
    is_by_value: bool,
    alignment: usize,
    /// Where it is in the extras.
    at: usize,
}

/// A row's values for all of an index's columns, as the server hands them over.
#[derive(Clone, Copy)]
pub struct Values {
    pub datums: *const Datum,
    pub nulls: *const bool,
}

impl Values {
    /// `None` for NULL.
    ///
    /// # Safety
    /// The values must be live, and the index have that column.
    #[inline]
    pub unsafe fn get(self, column: usize) -> Option<Datum> {
        // SAFETY: the caller vouches for both.
        unsafe { (!*self.nulls.add(column)).then(|| *self.datums.add(column)) }
    }
}

/// Empty for an index of one column.
#[derive(Clone, Default)]
pub struct Further {
    list: Vec<Column>,
    pub columns: Columns,
}

fn unsupported(message: &str, hint: &str) -> Error {
    Error::new(SqlState::FEATURE_NOT_SUPPORTED, message).with_hint(hint)
}

/// # Safety
/// `index` must be open.
pub unsafe fn check_first_column(index: pg_sys::Relation) -> Result<()> {
    // SAFETY: an index has an operator class for each key.
    match is_geodetic(unsafe { *(*index).rd_opcintype }) {
        true => Ok(()),
        false => Err(unsupported(
            "the first column of an atoll index must be geodetic",
            "Put the shape first, as in USING atoll (g, t).",
        )),
    }
}

impl Further {
    /// # Safety
    /// `index` must be open.
    #[inline]
    pub unsafe fn of(index: pg_sys::Relation) -> Result<Self> {
        // SAFETY: an open index has its description, and an operator class for each key.
        let (description, classes) = unsafe {
            let own = &*(*index).rd_index;
            if own.indnatts == 1 {
                return Ok(Self::default());
            }
            (
                PgTupleDesc::from_pg_unchecked((*index).rd_att),
                std::slice::from_raw_parts((*index).rd_opcintype, own.indnkeyatts as usize),
            )
        };
        let keys = classes.len() - 1;
        let (mut list, mut end) = (Vec::new(), 8 * keys + (description.len() - 1).div_ceil(8));
        for (number, column) in description.iter().enumerate().skip(1) {
            let key = classes.get(number).map(|&kind| {
                let hint = "Keys after the first are integers, floats, dates or timestamps.";
                Scale::of(kind).zip(Some(kind)).ok_or_else(|| {
                    unsupported(
                        "an atoll index cannot have a further key of this type",
                        hint,
                    )
                })
            });
            let len = usize::try_from(column.attlen).map_err(|_| {
                unsupported(
                    "an atoll index cannot have a further column of varying width",
                    "Use types of fixed width, such as bigint, timestamptz or uuid.",
                )
            })?;
            let at = if key.is_some() { 8 * (number - 1) } else { end };
            end = end.max(at + len);
            let alignment = match column.attalign as u8 {
                b'c' => 1,
                b's' => 2,
                b'i' => 4,
                _ => 8,
            };
            list.push(Column {
                key: key.transpose()?,
                len,
                is_by_value: column.attbyval,
                alignment,
                at,
            });
        }
        if keys > Columns::MOST_KEYS || end >= Columns::MOST_BYTES {
            let message = format!(
                "an atoll index can have {} further keys, and {} bytes in its further columns",
                Columns::MOST_KEYS,
                Columns::MOST_BYTES - 1
            );
            return Err(
                Error::new(SqlState::LIMIT_EXCEEDED, message).with_hint("Leave some columns out.")
            );
        }
        Ok(Self {
            list,
            columns: Columns {
                keys: keys as u8,
                leading: 0,
                payload: (end - 8 * keys) as u8,
            },
        })
    }

    /// # Safety
    /// The values must be live, and of this index.
    #[inline]
    pub unsafe fn extras(&self, values: Values) -> Extras {
        let mut extras = Extras::from_elem(0, self.columns.width(0));
        for (number, column) in self.list.iter().enumerate() {
            // SAFETY: the caller vouches for them.
            let value = unsafe { values.get(number + 1) };
            extras[8 * usize::from(self.columns.keys) + number / 8] |=
                u8::from(value.is_none()) << (number % 8);
            let own = &mut extras[column.at..];
            match (column.key, value) {
                (Some((scale, _)), _) => own[..8].copy_from_slice(
                    &value
                        .map_or(NULL, |value| scale.ordinal(value))
                        .to_le_bytes(),
                ),
                (None, None) => {}
                (None, Some(value)) if column.is_by_value => {
                    own[..column.len].copy_from_slice(&value.value().to_le_bytes()[..column.len])
                }
                // SAFETY: a value of fixed width that is passed by reference has that many bytes.
                (None, Some(value)) => own[..column.len].copy_from_slice(unsafe {
                    std::slice::from_raw_parts(value.cast_mut_ptr(), column.len)
                }),
            }
        }
        extras
    }

    /// Appends to a tuple's data each further column that is not NULL, as the server lays it out,
    /// and returns a bit for each that is. The data must start aligned.
    #[inline]
    pub fn write_tuple(&self, extras: &[u8], data: &mut Vec<u8>) -> u32 {
        let mut nulls = 0;
        for (number, column) in self.list.iter().enumerate() {
            if extras[8 * usize::from(self.columns.keys) + number / 8] >> (number % 8) & 1 == 1 {
                nulls |= 1 << number;
                continue;
            }
            data.resize(data.len().next_multiple_of(column.alignment), 0);
            let start = data.len();
            match column.key {
                Some((scale, _)) => data.extend_from_slice(
                    &scale.datum(ordinal(extras, number)).value().to_le_bytes()[..column.len],
                ),
                None => data.extend_from_slice(&extras[column.at..][..column.len]),
            }
            if cfg!(target_endian = "big") && column.is_by_value {
                data[start..].reverse();
            }
        }
        nulls
    }

    /// The scale and the type of a further key.
    pub fn key(&self, key: usize) -> (Scale, Oid) {
        self.list[key].key.expect("the column is a key")
    }
}

/// Every column can be given back but the shape.
#[pg_guard]
pub unsafe extern "C-unwind" fn can_return(_index: pg_sys::Relation, column: i32) -> bool {
    column > 1
}
