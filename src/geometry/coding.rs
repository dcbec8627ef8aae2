//! Numbers in few bytes, and back again with every bit.
//!
//! A *column* holds some floats as integers, each in as many bits as its distance from the least
//! one needs. So any of them can be read without the others. `docs/format.md` gives the bytes.

use crate::memory;

// A column's first byte is a number of trailing zero bits, or one of these plus a number of places.
/// Division rounds correctly, and so gives the float that parsing the decimal would.
const DIVIDED: u8 = 64;
/// Snapping to a grid multiplies by its step instead, which may differ in the last bit.
const MULTIPLIED: u8 = DIVIDED + POWERS_OF_TEN.len() as u8;
const POWERS_OF_TEN: [f64; 13] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12,
];
/// A wider field could span nine bytes, so it takes eight whole ones instead.
const WIDEST_PACKED: u8 = 56;

/// Appends seven bits to a byte, the lowest first.
#[inline]
pub fn put_number(out: &mut Vec<u8>, mut number: u64) {
    memory::reserve(out, 10);
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
pub fn take_number(rest: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *rest.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

/// A number below 2³², so that sums and small multiples of such cannot overflow.
#[inline]
pub fn take_count(rest: &mut &[u8]) -> Option<usize> {
    Some(u32::try_from(take_number(rest)?).ok()? as usize)
}

#[inline]
pub fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    let (first, after) = rest.split_first_chunk()?;
    *rest = after;
    Some(*first)
}

/// How many bits the numbers from 0 to `most` need.
#[inline]
pub fn width_of(most: u64) -> u8 {
    (u64::BITS - most.leading_zeros()) as u8
}

/// Appends fields, each a number and its width in bits, and then zeros to fill a byte.
#[inline]
pub fn put_bits(out: &mut Vec<u8>, fields: impl Iterator<Item = (u64, u8)>) {
    let (mut pending, mut filled) = (0_u64, 0_u32);
    for (number, width) in fields {
        pending |= number << filled;
        let room = u64::BITS - filled;
        filled += u32::from(width);
        if filled >= u64::BITS {
            memory::reserve(out, 8);
            out.extend_from_slice(&pending.to_le_bytes());
            (pending, filled) = (number.unbounded_shr(room), filled - u64::BITS);
        }
    }
    memory::reserve(out, 8);
    out.extend_from_slice(&pending.to_le_bytes()[..filled.div_ceil(8) as usize]);
}

/// The field that starts at `bit`. It must lie within eight bytes. Bits past the end are zero.
#[inline(always)]
pub fn bits_at(bytes: &[u8], bit: usize, width: u8) -> u64 {
    let word = match bytes
        .get(bit / 8..bit / 8 + 8)
        .and_then(<[u8]>::first_chunk)
    {
        Some(word) => u64::from_le_bytes(*word),
        None => (bytes.iter().skip(bit / 8).rev()).fold(0, |all, &byte| all << 8 | u64::from(byte)),
    };
    word >> (bit % 8) & !u64::MAX.unbounded_shl(width.into())
}

/// A float's bits as an integer that rises with it, and in which -0 is just below 0.
#[inline(always)]
fn rank(value: f64) -> i64 {
    flip_if_negative(value.to_bits().cast_signed())
}

#[inline(always)]
fn flip_if_negative(bits: i64) -> i64 {
    bits ^ (bits >> 63 & i64::MAX)
}

#[inline(always)]
fn from_binary(integer: i64, shift: u8) -> f64 {
    let sign = integer >> 63;
    f64::from_bits(((integer ^ sign) << shift | sign << 63).cast_unsigned())
}

#[inline(always)]
fn scaled(value: f64, power: f64) -> i64 {
    // Adding this leaves no bits for a fraction, which rounds without a call.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    (value * power + ROUNDER - ROUNDER) as i64
}

/// The mode, and the power of ten, for decimals from which each of `values` comes back exactly.
fn decimal_mode(values: &[f64]) -> Option<(u8, f64)> {
    // Most floats that are no decimals show it at once.
    let (first, finest) = (values[0], POWERS_OF_TEN[POWERS_OF_TEN.len() - 1]);
    let error = (scaled(first, finest) as f64 / finest - first).abs();
    (first.abs() > 1000.0 || error <= first.abs() * f64::EPSILON).then_some(())?;
    #[inline(always)]
    fn search(
        values: &[f64],
        first_mode: u8,
        restore: impl Fn(f64, f64) -> f64,
    ) -> Option<(u8, f64)> {
        (first_mode..).zip(POWERS_OF_TEN).find(|&(_, power)| {
            let back = |value| restore(scaled(value, power) as f64, power);
            values
                .iter()
                .all(|&value| back(value).to_bits() == value.to_bits())
        })
    }
    search(values, DIVIDED, |integer, power| integer / power)
        .or_else(|| search(values, MULTIPLIED, |integer, power| integer * (1.0 / power)))
}

/// Appends a column of at least one float, as decimals or as binary, whichever is shorter.
pub fn put_column(out: &mut Vec<u8>, values: &[f64]) {
    let (mut least, mut most, mut used_bits) = (i64::MAX, i64::MIN, 1 << 63);
    for &value in values {
        (least, most) = (least.min(rank(value)), most.max(rank(value)));
        used_bits |= value.to_bits();
    }
    let shift = used_bits.trailing_zeros() as u8;
    let binary = [least >> shift, most >> shift];
    if let Some((mode, power)) = decimal_mode(values) {
        let decimal = [least, most].map(|rank| scaled(from_binary(rank, 0), power));
        if decimal[0].abs_diff(decimal[1]) <= binary[0].abs_diff(binary[1]) {
            return put_integers(out, mode, decimal, values, |value| scaled(value, power));
        }
    }
    put_integers(out, shift, binary, values, |value| rank(value) >> shift);
}

#[inline(always)]
fn put_integers(
    out: &mut Vec<u8>,
    mode: u8,
    [least, most]: [i64; 2],
    values: &[f64],
    integer: impl Fn(f64) -> i64,
) {
    let width = match width_of(most.abs_diff(least)) {
        width @ ..=WIDEST_PACKED => width,
        _ => 64,
    };
    memory::reserve(out, 12 + 8 * values.len());
    out.extend([mode, width]);
    put_number(out, (least << 1 ^ least >> 63).cast_unsigned());
    let excess = |&value| integer(value).wrapping_sub(least).cast_unsigned();
    put_bits(out, values.iter().map(|value| (excess(value), width)));
}

/// A column, read where it lies.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    mode: u8,
    width: u8,
    least: i64,
    /// With all that follows them, so that the last are read as quickly as the others.
    bits: &'a [u8],
}

impl<'a> Column<'a> {
    /// The column of `len` floats at the start of `rest`, which is advanced past it.
    #[inline]
    pub fn take(rest: &mut &'a [u8], len: usize) -> Option<Self> {
        let ([mode, width], folded) = (take(rest)?, take_number(rest)?);
        let least = (folded >> 1 ^ (folded & 1).wrapping_neg()).cast_signed();
        let bits = *rest;
        *rest = rest.get((len * usize::from(width)).div_ceil(8)..)?;
        let is_sound = mode < MULTIPLIED + POWERS_OF_TEN.len() as u8
            && (width <= WIDEST_PACKED || width == 64);
        is_sound.then_some(Self {
            mode,
            width,
            least,
            bits,
        })
    }

    /// Hands `put` each of `places` with a float, the first with the one at `start`.
    #[inline(always)]
    pub fn read<T>(&self, start: usize, places: impl Iterator<Item = T>, put: impl Fn(T, f64)) {
        let (mode, power) = (self.mode, |places: u8| POWERS_OF_TEN[usize::from(places)]);
        match mode {
            0..DIVIDED => self.each(start, places, |at, own| put(at, from_binary(own, mode))),
            DIVIDED..MULTIPLIED => {
                let power = power(mode - DIVIDED);
                self.each(start, places, |at, own| put(at, own as f64 / power));
            }
            _ => {
                let step = 1.0 / power(mode - MULTIPLIED);
                self.each(start, places, |at, own| put(at, own as f64 * step));
            }
        }
    }

    #[inline(always)]
    fn each<T>(self, start: usize, places: impl Iterator<Item = T>, put: impl Fn(T, i64)) {
        let mut bit = start * usize::from(self.width);
        for place in places {
            put(
                place,
                self.least
                    .wrapping_add_unsigned(bits_at(self.bits, bit, self.width)),
            );
            bit += usize::from(self.width);
        }
    }
}
