//! The types of keys, and how their values become [ordinals](crate::rtree::ranges).

use pgrx::pg_sys::{self, Datum, Oid};

use super::clock;

const SIGN: u64 = 1 << 63;

/// The class for enums is declared for this type, so that the server also picks it for every type
/// that has no class. A build refuses those, and can say which types it takes.
pub const ANY_OTHER_TYPE: Oid = pg_sys::ANYELEMENTOID;

/// Where an operand falls among a key's ordinals.
#[derive(Clone, Copy)]
pub struct Place {
    /// Values below the first are less than the operand, and those from the second on greater.
    pub ordinals: [u128; 2],
    /// Whether those in between are equal to it. If not, only the operator can tell what they are.
    pub is_exact: bool,
}

/// How a key's values become ordinals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// A whole number of so many bytes. An enum is its OID, which tells only whether two are equal.
    Whole(u8),
    Float4,
    Float8,
    /// Its two halves, mixed. An entry keeps the second as its *tail*, and so has all of it.
    Uuid,
    /// Its hash under this collation, which hash partitions rest on too, and so never changes.
    Text(Oid),
}

/// Spreads the bits of a uuid's tail, since some differ from each other only at their very end.
fn mixed(tail: u64) -> u64 {
    tail.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// A uuid's ordinal and tail.
///
/// # Safety
/// The datum must be a `uuid`.
#[inline]
pub unsafe fn uuid_parts(datum: Datum) -> [u64; 2] {
    // SAFETY: a uuid is 16 bytes, passed by reference.
    let whole = u128::from_be_bytes(unsafe { datum.cast_mut_ptr::<[u8; 16]>().read() });
    [(whole >> 64) as u64 ^ mixed(whole as u64), whole as u64]
}

pub fn uuid_bytes([ordinal, tail]: [u64; 2]) -> [u8; 16] {
    (u128::from(ordinal ^ mixed(tail)) << 64 | u128::from(tail)).to_be_bytes()
}

impl Scale {
    /// That of an operator class for the type `kind`.
    pub fn of(kind: Oid, collation: Oid) -> Option<Self> {
        Some(match kind {
            pg_sys::BOOLOID => Self::Whole(1),
            pg_sys::INT2OID => Self::Whole(2),
            pg_sys::INT4OID | pg_sys::DATEOID | pg_sys::ANYENUMOID | ANY_OTHER_TYPE => {
                Self::Whole(4)
            }
            pg_sys::INT8OID | pg_sys::TIMESTAMPOID | pg_sys::TIMESTAMPTZOID => Self::Whole(8),
            pg_sys::FLOAT4OID => Self::Float4,
            pg_sys::FLOAT8OID => Self::Float8,
            pg_sys::UUIDOID => Self::Uuid,
            pg_sys::TEXTOID => Self::Text(collation),
            _ => return None,
        })
    }

    /// # Safety
    /// The datum must be of a type that has this scale.
    #[inline]
    pub unsafe fn ordinal(self, datum: Datum) -> u64 {
        let bits = datum.value() as u64;
        let float = match self {
            Self::Whole(bytes) => {
                return ((bits << (64 - 8 * bytes)).cast_signed() >> (64 - 8 * bytes))
                    .cast_unsigned()
                    ^ SIGN;
            }
            // SAFETY: the caller vouches for the datum.
            Self::Uuid => return unsafe { uuid_parts(datum) }[0],
            Self::Text(collation) => {
                let (hash, seed) = (pg_sys::F_HASHTEXTEXTENDED.into(), Datum::from(0i64));
                // SAFETY: the function takes a text and a `bigint`.
                return unsafe { pg_sys::OidFunctionCall2Coll(hash, collation, datum, seed) }.value()
                    as u64;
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

    /// The value of a number's ordinal.
    #[inline]
    pub fn datum(self, ordinal: u64) -> Datum {
        let float = || {
            if ordinal & SIGN == 0 {
                !ordinal
            } else {
                ordinal ^ SIGN
            }
        };
        match self {
            Self::Float4 => (f64::from_bits(float()) as f32).to_bits().into(),
            Self::Float8 => float().into(),
            _ => (ordinal ^ SIGN).into(),
        }
    }

    /// Where an operand of the type `kind` falls among the ordinals of a key of the type `own`.
    ///
    /// # Safety
    /// The operand must be of that type, and an operator of the key's class take it.
    pub unsafe fn place(self, own: Oid, kind: Oid, operand: Datum) -> Place {
        if kind != own && clock::is_time(own) {
            let (ticks, is_exact) = clock::equal_ticks(own, kind, operand);
            return Place {
                ordinals: ticks.map(|tick| (tick + i128::from(SIGN)).cast_unsigned()),
                is_exact,
            };
        }
        let scale = Self::of(kind, pg_sys::InvalidOid).filter(|_| kind != own);
        // SAFETY: the caller vouches for the operand.
        let ordinal = unsafe { scale.unwrap_or(self).ordinal(operand) };
        // The two zeros are equal.
        let is_zero =
            matches!(self, Self::Float4 | Self::Float8) && [SIGN - 1, SIGN].contains(&ordinal);
        let [first, last] = if is_zero {
            [SIGN - 1, SIGN]
        } else {
            [ordinal; 2]
        };
        Place {
            ordinals: [first.into(), u128::from(last) + 1],
            is_exact: !matches!(self, Self::Uuid | Self::Text(_)),
        }
    }
}

pub fn is_key_type(kind: Oid) -> bool {
    Scale::of(kind, pg_sys::InvalidOid).is_some()
}

/// Which of an index's keys is its shape, given the types of their operator classes.
pub fn shape_among(classes: &[Oid]) -> usize {
    classes
        .iter()
        .position(|&kind| !is_key_type(kind))
        .unwrap_or(0)
}
