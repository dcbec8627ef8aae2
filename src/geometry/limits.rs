//! How large a value may be. Beyond these it could not be dumped, or could exhaust the stack.

use crate::error::{Error, Result, SqlState};

/// Collections within collections. A multi-kind counts as one.
pub const MAX_NESTING: usize = 32;

pub const MAX_VERTICES: usize = 20_000_000;

/// Twice this, as hex, still fits in the server's largest string.
pub const MAX_EWKB_BYTES: usize = 500 << 20;

/// The server's largest string, less its header and some slack.
pub const MAX_TEXT_BYTES: usize = (1 << 30) - 1024;

const SPLIT_IT: &str = "Split the shape over several rows, or simplify it.";

#[cold]
fn exceeded(message: String, hint: &str) -> Error {
    Error::new(SqlState::LIMIT_EXCEEDED, message).with_hint(hint)
}

pub(crate) fn check_nesting(depth: usize) -> Result<()> {
    if depth <= MAX_NESTING {
        return Ok(());
    }
    let message = format!("collections are nested more than {MAX_NESTING} deep");
    Err(exceeded(message, "Put the members in one collection."))
}

#[inline]
pub fn check_size(vertices: usize, ewkb_bytes: usize) -> Result<()> {
    if vertices > MAX_VERTICES {
        let message = format!("geodetic value has more than {MAX_VERTICES} vertices");
        return Err(exceeded(message, SPLIT_IT));
    }
    if ewkb_bytes > MAX_EWKB_BYTES {
        let message = format!("geodetic value exceeds {} MB of EWKB", MAX_EWKB_BYTES >> 20);
        return Err(exceeded(message, SPLIT_IT));
    }
    Ok(())
}

#[inline]
pub(crate) fn check_text(bytes: usize) -> Result<()> {
    if bytes <= MAX_TEXT_BYTES {
        return Ok(());
    }
    let hint = "Ask for fewer decimal digits, or use a binary form.";
    Err(exceeded("text of geodetic value exceeds 1 GB".into(), hint))
}

/// Makes room, with an error where a plain allocation would abort the process.
#[inline]
pub fn reserve<T>(buffer: &mut Vec<T>, more: usize) -> Result<()> {
    buffer
        .try_reserve(more)
        .map_err(|_| crate::memory::exhausted())
}
