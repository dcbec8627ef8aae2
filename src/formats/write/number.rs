//! Numbers as PostGIS prints them: the shortest digits that read back the same, rounded half to
//! even at a given decimal place, and with an exponent only up to 1e-8 and from 1e15.

use std::io::Write;

use crate::error::Result;
use crate::geometry::limits;
use crate::interrupt;

/// Enough decimal places for every number to read back exactly.
pub const ALL_DIGITS: i32 = 32;

/// Writes one vertex, and sees that the text stays within its limit.
pub(super) fn write_numbers(
    out: &mut Vec<u8>,
    numbers: &[f64],
    separator: u8,
    places: i32,
) -> Result<()> {
    make_room(out)?;
    for (index, number) in numbers.iter().enumerate() {
        if index > 0 {
            out.push(separator);
        }
        write_number(out, *number, places.clamp(0, ALL_DIGITS));
    }
    Ok(())
}

/// Makes room for a vertex or a kind's name, and the brackets around it.
pub(super) fn make_room(out: &mut Vec<u8>) -> Result<()> {
    interrupt::check();
    limits::check_text(out.len())?;
    limits::reserve(out, 256)
}

fn write_number(out: &mut Vec<u8>, number: f64, places: i32) {
    let size = number.abs();
    if size == 0.0 || !size.is_finite() {
        return out.push(b'0');
    }
    // Most coordinates were read from few decimals, which are then their shortest digits.
    let has_few_decimals = places > 9 && (size * 1e9 + 0.5) as u64 as f64 / 1e9 == size;
    if write_by_scaling(out, number, if has_few_decimals { 9 } else { places }) {
        return;
    }
    let mut decimal = Decimal::shortest(size);
    let is_scientific = size <= 1e-8 || size >= 1e15;
    // It is chosen before rounding, so 9.99e19 can become 10e+19.
    let exponent = if is_scientific { decimal.point - 1 } else { 0 };
    decimal.keep(places + decimal.point - exponent);
    let Decimal { digits, len, point } = decimal;
    if len == 0 {
        return out.push(b'0');
    }
    if number < 0.0 {
        out.push(b'-');
    }
    let whole = point - exponent;
    let digit = |at: i32| {
        if (0..len).contains(&at) {
            digits[at as usize]
        } else {
            b'0'
        }
    };
    match whole {
        ..=0 => out.push(b'0'),
        _ => out.extend((0..whole).map(digit)),
    }
    if len > whole {
        out.push(b'.');
        out.extend((whole..len).map(digit));
    }
    if is_scientific {
        write!(out, "e{exponent:+}").expect("writing to memory succeeds");
    }
}

/// The quick way for few digits, as in GeoJSON. Scaling errs by less than a hundredth of the last
/// place, so it declines only near a tie.
#[inline]
fn write_by_scaling(out: &mut Vec<u8>, number: f64, places: i32) -> bool {
    const SCALES: [f64; 11] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10];
    let Some(scaled) = SCALES
        .get(places as usize)
        .map(|scale| scale * number.abs())
    else {
        return false;
    };
    let mut rest = (scaled + 0.5) as u64;
    if number.abs() < 1e-7 || !(1.0..1e13).contains(&scaled) || (scaled - rest as f64).abs() > 0.49
    {
        return false;
    }
    let mut digits = [0; 13];
    for digit in digits.iter_mut().rev() {
        (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    let (whole, fraction) = digits.split_at(digits.len() - places as usize);
    let first = whole
        .iter()
        .position(|&digit| digit != b'0')
        .unwrap_or(whole.len() - 1);
    if rest > 0 {
        return false;
    }
    out.extend((number < 0.0).then_some(b'-'));
    out.extend_from_slice(&whole[first..]);
    if let Some(last) = fraction.iter().rposition(|&digit| digit != b'0') {
        out.push(b'.');
        out.extend_from_slice(&fraction[..=last]);
    }
    true
}

/// The number 0.`digits` × 10^`point`, with no zero at either end of its digits.
struct Decimal {
    digits: [u8; 24],
    len: i32,
    point: i32,
}

impl Decimal {
    fn shortest(size: f64) -> Self {
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format_finite(size);
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let whole = mantissa.find('.').unwrap_or(mantissa.len()) as i32;
        let mut decimal = Self {
            digits: [b'0'; 24],
            len: 0,
            point: whole
                + exponent
                    .parse::<i32>()
                    .expect("ryu writes a sound exponent"),
        };
        for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
            if decimal.len == 0 && digit == b'0' {
                decimal.point -= 1;
            } else {
                decimal.digits[decimal.len as usize] = digit;
                decimal.len += 1;
            }
        }
        decimal.trim(b'0');
        decimal
    }

    fn trim(&mut self, digit: u8) {
        while self.len > 0 && self.digits[self.len as usize - 1] == digit {
            self.len -= 1;
        }
    }

    /// Rounds to the first `count` digits, which may be none or fewer.
    fn keep(&mut self, count: i32) {
        if count >= self.len {
            return;
        }
        let rounds_up = usize::try_from(count).is_ok_and(|at| {
            let is_tie = self.digits[at] == b'5' && count + 1 == self.len;
            let is_odd = at > 0 && self.digits[at - 1] % 2 == 1;
            if is_tie {
                is_odd
            } else {
                self.digits[at] >= b'5'
            }
        });
        self.len = count.max(0);
        self.trim(if rounds_up { b'9' } else { b'0' });
        if rounds_up && self.len == 0 {
            (self.digits[0], self.len) = (b'1', 1);
            self.point += 1;
        } else if rounds_up {
            self.digits[self.len as usize - 1] += 1;
        }
    }
}
