//! WKB in the escape format of `bytea`, which is what GDAL sends to a column that it does not know.

use super::text::{malformed, place};
use crate::error::Result;
use crate::geometry::limits;
use crate::interrupt;

pub(super) fn is_escaped(text: &str) -> bool {
    [r"\000", r"\001"]
        .iter()
        .any(|byte_order| text.starts_with(byte_order))
}

pub(super) fn decode(text: &str) -> Result<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    limits::reserve(&mut bytes, text.len())?;
    loop {
        interrupt::check_at(bytes.len());
        let byte;
        (byte, rest) = match *rest {
            [] => return Ok(bytes),
            [b'\\', b'\\', ref after @ ..] => (b'\\', after),
            [
                b'\\',
                a @ b'0'..=b'3',
                b @ b'0'..=b'7',
                c @ b'0'..=b'7',
                ref after @ ..,
            ] => ((a & 7) << 6 | (b & 7) << 3 | c & 7, after),
            [plain, ref after @ ..] if plain != b'\\' && plain.is_ascii() => (plain, after),
            _ => {
                return Err(malformed("escaped WKB has a bad escape")
                    .with_detail(place(text, text.len() - rest.len()))
                    .with_hint(
                        "Write each byte as a backslash and three octal digits, or use hex.",
                    ));
            }
        };
        bytes.push(byte);
    }
}
