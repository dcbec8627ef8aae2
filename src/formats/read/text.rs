//! What all text formats share: undoing what editors do to text, and saying where an error is.

use std::borrow::Cow;

use crate::error::{Error, Result, SqlState};
use crate::geometry::limits;
use crate::interrupt;

/// Characters of the input that an error quotes.
const QUOTED: usize = 24;

pub(super) const SAVE_AS_UTF8: &str =
    "Save the file as UTF-8, or convert it with iconv -f UTF-16 -t UTF-8.";

/// Turns every kind of space and minus sign into the ASCII one, but not within JSON strings.
/// One character becomes one, so places in the result are places in the input.
pub(super) fn tidy(input: &str) -> Result<Cow<'_, str>> {
    reject_utf16(input)?;
    // A fold has no early exit, so it compiles to vector instructions.
    let is_plain = |byte: u8| (0x20..0x80).contains(&byte) || matches!(byte, b'\t' | b'\n' | b'\r');
    if input.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        return Ok(Cow::Borrowed(input));
    }
    let mut room = Vec::new();
    limits::reserve(&mut room, input.len())?;
    let mut tidied = String::from_utf8(room).expect("nothing is valid UTF-8");
    let (mut in_string, mut is_escaped) = (false, false);
    for (step, character) in input.chars().enumerate() {
        interrupt::check_at(step);
        in_string ^= character == '"' && !is_escaped;
        is_escaped = in_string && character == '\\' && !is_escaped;
        tidied.push(match character {
            _ if in_string => character,
            '\n' => '\n',
            '\u{2212}' => '-',
            // Byte-order mark, zero-width space, word joiner, and the separator of JSON sequences.
            '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1e}' => ' ',
            _ if character.is_whitespace() => ' ',
            _ => character,
        });
    }
    Ok(Cow::Owned(tidied))
}

fn reject_utf16(input: &str) -> Result<()> {
    // The byte-order mark as Latin-1 or a lossy decoder shows it.
    let has_mark = ["ÿþ", "þÿ", "\u{fffd}\u{fffd}"]
        .iter()
        .any(|mark| input.starts_with(mark));
    if has_mark || input.bytes().take(4).any(|byte| byte == 0) {
        return Err(malformed("input looks like UTF-16").with_hint(SAVE_AS_UTF8));
    }
    // psql ends a value at its first zero byte, which in UTF-16 is the second.
    if matches!(input, "{" | "P" | "L" | "M" | "G" | "S" | "0") {
        return Err(malformed("input ends after its first character")
            .with_hint(format!("It may be UTF-16. {SAVE_AS_UTF8}")));
    }
    Ok(())
}

#[cold]
pub(super) fn malformed(message: impl Into<String>) -> Error {
    Error::new(SqlState::INVALID_TEXT, message)
}

/// Where `part`, a slice of `text`, starts in it.
pub(super) fn offset_of(part: &str, text: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// Enough of `text` to recognise it in a message.
pub(super) fn excerpt(text: &str) -> String {
    let printable = |character: char| {
        if character.is_control() {
            ' '
        } else {
            character
        }
    };
    text.chars().take(QUOTED).map(printable).collect()
}

/// A sentence that says where byte `offset` of `text` is.
#[cold]
pub(super) fn place(text: &str, offset: usize) -> String {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let character = before[line_start..].chars().count() + 1;
    let line = match before.bytes().filter(|&byte| byte == b'\n').count() {
        0 => String::new(),
        earlier => format!("line {}, ", earlier + 1),
    };
    match after.trim_ascii() {
        "" => format!("At {line}character {character}, the end of the input."),
        after => format!(
            "At {line}character {character}, near \"{}\".",
            excerpt(after)
        ),
    }
}
