//! The types of keys, and how their values become [ordinals](crate::rtree::ranges).

use pgrx::pg_sys::{self, Datum, Oid};

use super::clock;

const SIGN: u64 = 1 << 63;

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
    /// A whole number of so many bytes.
    Whole(u8),
    Float4,
    Float8,
}

impl Scale {
    pub fn of(kind: Oid) -> Option<Self> {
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
    pub fn ordinal(self, datum: Datum) -> u64 {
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
    pub fn datum(self, ordinal: u64) -> Datum {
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

    /// Where an operand of the type `kind` falls among the ordinals of a key of the type `own`.
    pub fn place(self, own: Oid, kind: Oid, operand: Datum) -> Place {
        if kind != own && clock::is_time(own) {
            let (ticks, is_exact) = clock::equal_ticks(own, kind, operand);
            return Place {
                ordinals: ticks.map(|tick| (tick + i128::from(SIGN)).cast_unsigned()),
                is_exact,
            };
        }
        let ordinal = Self::of(kind).unwrap_or(self).ordinal(operand);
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
            is_exact: true,
        }
    }
}

pub fn is_key_type(kind: Oid) -> bool {
    Scale::of(kind).is_some()
}
