//! An index's columns after the first, between datums and an entry's [extras](crate::rtree::ranges).

use std::cmp::Ordering;

use pgrx::pg_sys::{self, Datum, Oid};
use pgrx::{PgTupleDesc, pg_guard};

use crate::error::{Error, Result, SqlState};
use crate::pg::catalog::is_geodetic;
use crate::rtree::ranges::{Columns, Extras, KeyTest, NULL, ordinal};

const SIGN: u64 = 1 << 63;
/// The server's B-tree family of dates and timestamps.
const DATETIME_FAMILY: u32 = 434;

/// How a key's values become ordinals.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    /// A whole number of so many bytes.
    Whole(u8),
    Float4,
    Float8,
}

impl Scale {
    fn of(kind: Oid) -> Option<Self> {
        Some(match kind {
            pg_sys::INT2OID => Self::Whole(2),
            pg_sys::INT4OID | pg_sys::DATEOID => Self::Whole(4),
            pg_sys::INT8OID | pg_sys::TIMESTAMPOID | pg_sys::TIMESTAMPTZOID => Self::Whole(8),
            pg_sys::FLOAT4OID => Self::Float4,
            pg_sys::FLOAT8OID => Self::Float8,
            _ => return None,
        })
    }

    #[inline]
    fn ordinal(self, datum: Datum) -> u64 {
        let bits = datum.value() as u64;
        let float = match self {
            Self::Whole(bytes) => {
                return ((bits << (64 - 8 * bytes)).cast_signed() >> (64 - 8 * bytes))
                    .cast_unsigned()
                    ^ SIGN;
            }
            Self::Float4 => f32::from_bits(bits as u32).into(),
            Self::Float8 => f64::from_bits(bits),
        };
        // To the server all NaNs are equal, and above infinity.
        let bits = if float.is_nan() {
            f64::NAN.abs()
        } else {
            float
        }
        .to_bits();
        if bits & SIGN == 0 { bits ^ SIGN } else { !bits }
    }

    #[inline]
    fn datum(self, ordinal: u64) -> Datum {
        let float = || {
            if ordinal & SIGN == 0 {
                !ordinal
            } else {
                ordinal ^ SIGN
            }
        };
        match self {
            Self::Whole(_) => (ordinal ^ SIGN).into(),
            Self::Float4 => (f64::from_bits(float()) as f32).to_bits().into(),
            Self::Float8 => float().into(),
        }
    }
}

pub fn is_key_type(kind: Oid) -> bool {
    Scale::of(kind).is_some()
}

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
                payload: (end - 8 * keys) as u8,
            },
        })
    }

    /// # Safety
    /// The two must point to all of the index's columns, as the server hands them over.
    #[inline]
    pub unsafe fn extras(&self, values: *const Datum, nulls: *const bool) -> Extras {
        let mut extras = Extras::from_elem(0, self.columns.width(0));
        for (number, column) in self.list.iter().enumerate() {
            // SAFETY: the caller vouches for both.
            let value = unsafe { (!*nulls.add(number + 1)).then(|| *values.add(number + 1)) };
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

    /// What a scan key on a further column asks.
    pub fn test(&self, scan_key: &pg_sys::ScanKeyData) -> KeyTest {
        const NOTHING: [u64; 2] = [1, 0];
        let key = scan_key.sk_attno as usize - 2;
        let has = |flag: u32| scan_key.sk_flags as u32 & flag != 0;
        let range = match self.list[key].key {
            _ if has(pg_sys::SK_SEARCHNULL) => None,
            _ if has(pg_sys::SK_SEARCHNOTNULL) => Some([0, u64::MAX]),
            Some(own) if !has(pg_sys::SK_ISNULL) => {
                // The ordinals below the first are less than the operand, and those from the second on greater.
                let [equal, greater] = equal_range(own, scan_key.sk_subtype, scan_key.sk_argument);
                let (start, end) = match u32::from(scan_key.sk_strategy) {
                    pg_sys::BTLessStrategyNumber => (0, equal),
                    pg_sys::BTLessEqualStrategyNumber => (0, greater),
                    pg_sys::BTEqualStrategyNumber => (equal, greater),
                    pg_sys::BTGreaterEqualStrategyNumber => (equal, 1 << 64),
                    _ => (greater, 1 << 64),
                };
                Some(if start < end {
                    [start as u64, (end - 1) as u64]
                } else {
                    NOTHING
                })
            }
            _ => Some(NOTHING),
        };
        KeyTest { key, range }
    }
}

/// The ordinals of a key's values that equal an operand, from the first up to the second.
fn equal_range((scale, kind): (Scale, Oid), operand_kind: Oid, operand: Datum) -> [u128; 2] {
    let operand_kind = if operand_kind == pg_sys::InvalidOid {
        kind
    } else {
        operand_kind
    };
    if operand_kind == kind
        || !matches!(
            kind,
            pg_sys::DATEOID | pg_sys::TIMESTAMPOID | pg_sys::TIMESTAMPTZOID
        )
    {
        let ordinal = Scale::of(operand_kind).unwrap_or(scale).ordinal(operand);
        // The two zeros are equal.
        let is_zero =
            !matches!(scale, Scale::Whole(_)) && matches!(ordinal, SIGN | 0x7fff_ffff_ffff_ffff);
        return if is_zero {
            [u128::from(SIGN) - 1, u128::from(SIGN) + 1]
        } else {
            [ordinal.into(), u128::from(ordinal) + 1]
        };
    }
    // Between dates and timestamps the time zone has a say, so the server's own comparison is asked.
    // SAFETY: the family has a comparison for each pair of these types, which take any value in
    // their range, the infinities included.
    let compare = |value: i64| unsafe {
        let function = pg_sys::get_opfamily_proc(DATETIME_FAMILY.into(), kind, operand_kind, 1);
        (pg_sys::OidFunctionCall2Coll(function, pg_sys::InvalidOid, value.into(), operand).value()
            as i32)
            .cmp(&0)
    };
    let (infinities, finite) = match kind {
        pg_sys::DATEOID => (
            [i32::MIN, i32::MAX].map(i64::from),
            -2_451_545..2_145_031_949,
        ),
        _ => (
            [i64::MIN, i64::MAX],
            -211_813_488_000_000_000..9_223_371_331_200_000_000,
        ),
    };
    [Ordering::Equal, Ordering::Greater].map(|wanted| {
        let (mut low, mut high): (i64, i64) = (finite.start, finite.end);
        while low < high {
            let middle = low + (high.abs_diff(low) / 2) as i64;
            (low, high) = if compare(middle) < wanted {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        match infinities.map(|infinity| compare(infinity) >= wanted) {
            [true, _] => 0,
            [_, false] => 1 << 64,
            _ => (low.cast_unsigned() ^ SIGN).into(),
        }
    })
}

/// Every column can be given back but the shape.
#[pg_guard]
pub unsafe extern "C-unwind" fn can_return(_index: pg_sys::Relation, column: i32) -> bool {
    column > 1
}
