//! WKB written in hex digits, which is how dumps and `COPY` carry values.

use super::text::{malformed, offset_of, place};
use super::wkb::MARK;
use crate::error::Result;
use crate::geometry::{Options, Value, limits};
use crate::interrupt;

/// A point with an SRID, Z and M.
const LONGEST_POINT: usize = 1 + 4 + 4 + 32;

/// Reads a point in bare hex with no allocation. For any other input, sound or not, gives `None`.
#[inline]
pub fn parse_hex_point(digits: &[u8]) -> Option<Value> {
    let mut buffer = [0; LONGEST_POINT];
    let bytes = buffer.get_mut(..digits.len() / 2)?;
    digits.starts_with(b"0101").then_some(())?;
    faster_hex::hex_decode(digits, bytes).ok()?;
    super::parse_wkb(bytes, Options::default()).ok()
}

/// The part of `text` after any `\x` or `0x`, if it starts like WKB in hex.
pub(super) fn digits(text: &str) -> Option<&str> {
    let text = text.trim_ascii();
    let prefixes = ["\\x", "\\X", "0x", "0X", "\\\\x"];
    if let Some(digits) = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)) {
        return Some(digits);
    }
    let first = u8::from_str_radix(text.get(..2)?, 16).ok()?;
    let is_hex = text.bytes().take(10).all(|byte| byte.is_ascii_hexdigit());
    (is_hex && (matches!(first, 0 | 1 | MARK) || text.len() >= 10)).then_some(text)
}

/// Decodes `digits`, a slice of `text`.
pub(super) fn decode(text: &str, digits: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    limits::reserve(&mut bytes, digits.len() / 2)?;
    for piece in digits.as_bytes().chunks(1 << 20) {
        interrupt::check();
        let done = bytes.len();
        bytes.resize(done + piece.len() / 2, 0);
        if faster_hex::hex_decode(piece, &mut bytes[done..]).is_err() {
            bytes.truncate(done);
            return decode_wrapped(text, &digits[2 * done..], bytes);
        }
    }
    Ok(bytes)
}

/// The slow way, which allows line breaks and finds what is wrong.
fn decode_wrapped(text: &str, digits: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    let hint = "Give two hex digits for each byte. The text may have been cut short or altered.";
    let mut high = None;
    for (offset, byte) in digits.bytes().enumerate() {
        interrupt::check_at(offset);
        match char::from(byte).to_digit(16) {
            Some(digit) => match high.take() {
                Some(high) => bytes.push((high << 4 | digit) as u8),
                None => high = Some(digit),
            },
            None if byte.is_ascii_whitespace() => {}
            None => {
                return Err(malformed("hex WKB has a character that is not a hex digit")
                    .with_detail(place(text, offset_of(digits, text) + offset))
                    .with_hint(hint));
            }
        }
    }
    match high {
        None => Ok(bytes),
        Some(_) => Err(malformed("hex WKB has an odd number of digits")
            .with_detail(place(text, text.len()))
            .with_hint(hint)),
    }
}
