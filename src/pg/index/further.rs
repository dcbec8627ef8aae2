//! An index's columns besides its shape, between datums and an entry's [extras](crate::rtree::ranges).

use pgrx::pg_sys::{self, Datum, Oid};
use pgrx::{PgTupleDesc, pg_guard};

use super::ordinal::{ANY_OTHER_TYPE, Scale, is_key_type, shape_among, uuid_bytes, uuid_parts};
use crate::error::{Error, Result, SqlState};
use crate::pg::catalog::is_geodetic;
use crate::rtree::ranges::{Columns, Extras, NULL, ordinal};

/// What the server itself says of a type that has none.
const NO_OPERATOR_CLASS: SqlState = SqlState("42704");

/// A value of varying width and no bytes. In a tuple it stands in for what the index does not store.
const STAND_IN: u8 = if cfg!(target_endian = "big") {
    0x81
} else {
    0x03
};

#[derive(Clone, Copy)]
pub struct Column {
    /// The scale and the type of its operator class, or `None` for an included column.
    pub key: Option<(Scale, Oid)>,
    /// 0 for one of varying width.
    len: usize,
    is_by_value: bool,
    alignment: usize,
    /// Where its bytes are in the extras, besides any ordinal.
    at: usize,
}

impl Column {
    /// The tail of a uuid key.
    #[inline]
    pub fn tail(&self, extras: &[u8]) -> u64 {
        ordinal(&extras[self.at..], 0)
    }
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

/// The types of the operator classes of an index's keys.
///
/// # Safety
/// `index` must be open while the result is used.
unsafe fn classes<'a>(index: pg_sys::Relation) -> &'a [Oid] {
    // SAFETY: an index has an operator class for each key.
    unsafe {
        std::slice::from_raw_parts(
            (*index).rd_opcintype,
            (*(*index).rd_index).indnkeyatts as usize,
        )
    }
}

/// Refuses to build an index unless one key is a shape, and the others are of types that we take.
///
/// # Safety
/// `index` must be open.
pub unsafe fn check_keys(index: pg_sys::Relation) -> Result<()> {
    // SAFETY: an open index has its description, and the rest only reads the catalog.
    unsafe {
        let (classes, description) = (
            classes(index),
            PgTupleDesc::from_pg_unchecked((*index).rd_att),
        );
        let has_shape = is_geodetic(classes[shape_among(classes)]);
        for (&class, column) in classes.iter().zip(description.iter()) {
            if class == ANY_OTHER_TYPE
                && !pg_sys::type_is_enum(pg_sys::getBaseType(column.atttypid))
            {
                let name = std::ffi::CStr::from_ptr(pg_sys::format_type_be(column.atttypid))
                    .to_string_lossy();
                let hint = match has_shape {
                    true => {
                        "Keys besides the shape may be integers, floats, date, timestamp, timestamptz, uuid, text, varchar, boolean, enums, or domains over these."
                    }
                    false => "Index a column of type geodetic, or an expression that casts to it.",
                };
                let message = format!("an atoll index cannot have a key of type {name}");
                return Err(Error::new(NO_OPERATOR_CLASS, message).with_hint(hint));
            }
        }
        match classes.iter().filter(|&&class| !is_key_type(class)).count() {
            1 if has_shape => Ok(()),
            _ => Err(unsupported(
                "an atoll index must have exactly one key of type geodetic",
                "Name the shape once, as in USING atoll (tenant, g, t).",
            )),
        }
    }
}

impl Further {
    /// # Safety
    /// `index` must be open, and have passed [`check_keys`].
    #[inline]
    pub unsafe fn of(index: pg_sys::Relation) -> Result<Self> {
        // SAFETY: an open index has its description, and a class and a collation for each key.
        let (description, classes, collations) = unsafe {
            if (*(*index).rd_index).indnatts == 1 {
                return Ok(Self::default());
            }
            for key in 0..(*(*index).rd_index).indnkeyatts as usize {
                // Only enums have passed the check. The server prints the keys of a row that breaks
                // an exclusion constraint as this type, and always opens a scan first.
                let class = &mut *(*index).rd_opcintype.add(key);
                if *class == ANY_OTHER_TYPE {
                    *class = pg_sys::ANYENUMOID;
                }
            }
            let classes = classes(index);
            let collations = std::slice::from_raw_parts((*index).rd_indcollation, classes.len());
            (
                PgTupleDesc::from_pg_unchecked((*index).rd_att),
                classes,
                collations,
            )
        };
        let (keys, shape) = (classes.len() - 1, shape_among(classes));
        let (mut list, mut end) = (Vec::new(), 8 * keys + (description.len() - 1).div_ceil(8));
        for (number, column) in description
            .iter()
            .enumerate()
            .filter(|&(number, _)| number != shape)
        {
            let key = classes
                .get(number)
                .and_then(|&kind| Some((Scale::of(kind, collations[number])?, kind)));
            let (at, len) = (end, column.attlen.max(0) as usize);
            end += match key {
                Some((Scale::Uuid, _)) => 8,
                Some(_) => 0,
                None if len > 0 => len,
                None => {
                    return Err(unsupported(
                        "an atoll index cannot include a column of varying width",
                        "Include types of fixed width, such as bigint, timestamptz or uuid.",
                    ));
                }
            };
            let alignment = match column.attalign as u8 {
                b'c' => 1,
                b's' => 2,
                b'i' => 4,
                _ => 8,
            };
            list.push(Column {
                key,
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
                leading: shape as u8,
                payload: (end - 8 * keys) as u8,
            },
        })
    }

    /// The shape's place among the index's columns, from 0.
    #[inline]
    pub fn shape(&self) -> usize {
        self.columns.leading.into()
    }

    /// The number and the description of the further column at this place. `None` for the shape.
    #[inline]
    pub fn column_at(&self, place: usize) -> Option<(usize, &Column)> {
        let number = place - usize::from(place > self.shape());
        (place != self.shape()).then(|| (number, &self.list[number]))
    }

    /// The byte of the extras and the bit in it that say whether a further column is NULL.
    #[inline]
    fn null_bit(&self, number: usize) -> (usize, u8) {
        (
            8 * usize::from(self.columns.keys) + number / 8,
            1 << (number % 8),
        )
    }

    /// # Safety
    /// The values must be live, and of this index.
    #[inline]
    pub unsafe fn extras(&self, values: Values) -> Extras {
        let mut extras = Extras::from_elem(0, self.columns.width(0));
        for (number, column) in self.list.iter().enumerate() {
            let mut set =
                |at: usize, bytes: &[u8]| extras[at..][..bytes.len()].copy_from_slice(bytes);
            // SAFETY: the caller vouches for the values. One of fixed width that is passed by
            // reference has that many bytes.
            unsafe {
                let value = values.get(number + usize::from(number >= self.shape()));
                if let Some((scale, _)) = column.key {
                    set(
                        8 * number,
                        &value
                            .map_or(NULL, |value| scale.ordinal(value))
                            .to_le_bytes(),
                    );
                }
                match (column.key, value) {
                    (_, None) => {
                        let (byte, bit) = self.null_bit(number);
                        extras[byte] |= bit;
                    }
                    (Some((Scale::Uuid, _)), Some(value)) => {
                        set(column.at, &uuid_parts(value)[1].to_le_bytes())
                    }
                    (Some(_), _) => {}
                    (None, Some(value)) if column.is_by_value => {
                        set(column.at, &value.value().to_le_bytes()[..column.len])
                    }
                    (None, Some(value)) => set(
                        column.at,
                        std::slice::from_raw_parts(value.cast_mut_ptr(), column.len),
                    ),
                }
            }
        }
        extras
    }

    /// Appends to a tuple's data each column that is not NULL, as the server lays it out, and
    /// returns a bit for each that is. The data must start aligned.
    #[inline]
    pub fn write_tuple(&self, extras: &[u8], data: &mut Vec<u8>) -> u32 {
        let mut nulls = 0;
        for place in 0..=self.list.len() {
            let Some((number, column)) = self.column_at(place).filter(|(_, column)| column.len > 0)
            else {
                data.push(STAND_IN);
                continue;
            };
            let (byte, bit) = self.null_bit(number);
            if extras[byte] & bit != 0 {
                nulls |= 1 << place;
                continue;
            }
            data.resize(data.len().next_multiple_of(column.alignment), 0);
            let start = data.len();
            match column.key {
                Some((Scale::Uuid, _)) => {
                    data.extend(uuid_bytes([ordinal(extras, number), column.tail(extras)]))
                }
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
}

/// The columns of fixed width can be given back. Of the shape and of text the index keeps too little.
#[pg_guard]
pub unsafe extern "C-unwind" fn can_return(index: pg_sys::Relation, column: i32) -> bool {
    // SAFETY: the server passes an open index.
    let description = unsafe { PgTupleDesc::from_pg_unchecked((*index).rd_att) };
    description
        .get(column as usize - 1)
        .is_some_and(|column| column.attlen > 0)
}
