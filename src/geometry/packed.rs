//! The body of a value in format 3, and the way back to the plain body that all readers use.
//!
//! A packed body is the plain one's words and kinds as short *tokens*, and then its vertices as
//! [columns](super::coding). It leaves out the longitudes and latitudes that the leaves of the
//! value's tree hold. A vertex's *position* is the number of vertices before it in the value.

use std::borrow::Cow;

use super::coding::{Column, put_column, put_number, take_count, take_number};
use super::path::{HOLDS_REFERENCE, IS_FLIPPED};
use super::{Coordinates, Geometry, Header, Kind, Part, Path};
use crate::error::Result;
use crate::{interrupt, memory};

/// Longer columns spend less on their headings, and more on each float.
const COLUMN_LEN: usize = 64;
/// More than sound columns and leaves can hold. Damage must not ask for memory out of proportion.
const MOST_VERTICES_IN_BYTE: usize = 16;

// A token's two lowest bits.
const COUNT: u64 = 0;
const KIND: u64 = 1;
const PATH: u64 = 2;
const END: u64 = 3;

impl<'a> Geometry<'a> {
    /// The bytes of all vertices, in order, with nothing between them.
    pub(crate) fn vertex_bytes(&self) -> Result<Cow<'a, [u8]>> {
        let mut all = Cow::Borrowed(&[][..]);
        self.for_each_path(|path| match &mut all {
            Cow::Borrowed([]) => all = Cow::Borrowed(path.coordinates.bytes()),
            Cow::Borrowed(first) => {
                let mut bytes = memory::with_capacity(self.body().len());
                bytes.extend_from_slice(first);
                bytes.extend_from_slice(path.coordinates.bytes());
                all = Cow::Owned(bytes);
            }
            Cow::Owned(bytes) => bytes.extend_from_slice(path.coordinates.bytes()),
        })?;
        Ok(all)
    }

    /// Appends the packed body. `is_in_leaf` has an entry for each of `vertices`, or none.
    pub(crate) fn put_packed_body(
        &self,
        out: &mut Vec<u8>,
        vertices: Coordinates,
        is_in_leaf: &[bool],
    ) -> Result<()> {
        put_tokens(out, self.whole()?);
        put_number(out, END);
        let mut at = 0;
        while at < vertices.len() {
            let rest = is_in_leaf.get(at..).unwrap_or_default();
            let held = rest.iter().take_while(|&&is_held| is_held).count();
            let loose = rest[held..].iter().position(|&is_held| is_held);
            let loose = loose.unwrap_or(vertices.len() - at - held);
            put_number(out, held as u64);
            put_number(out, loose as u64);
            at += held;
            (0..2).for_each(|ordinate| put_ordinate(out, vertices, ordinate, at..at + loose));
            at += loose;
        }
        for ordinate in 2..self.ordinates.count() {
            put_ordinate(out, vertices, ordinate, 0..vertices.len());
        }
        Ok(())
    }
}

fn put_tokens(out: &mut Vec<u8>, part: Part) {
    let count = (part.count() as u64) << 2 | COUNT;
    let token = |path: Path| {
        let word = path.coordinates.len() as u32
            | (u32::from(path.holds_reference) * HOLDS_REFERENCE)
            | (u32::from(path.is_flipped) * IS_FLIPPED);
        u64::from(word.rotate_left(2)) << 2 | PATH
    };
    match part.kind() {
        Kind::Point | Kind::LineString => put_number(out, part.paths().next().map_or(PATH, token)),
        Kind::Polygon => {
            put_number(out, count);
            part.paths().for_each(|ring| put_number(out, token(ring)));
        }
        kind => {
            put_number(out, count);
            for member in part.members() {
                if kind.member().is_none() {
                    put_number(out, (member.kind() as u64) << 2 | KIND);
                }
                put_tokens(out, member);
            }
        }
    }
}

fn put_ordinate(
    out: &mut Vec<u8>,
    vertices: Coordinates,
    ordinate: usize,
    positions: std::ops::Range<usize>,
) {
    let mut values = [0.0; COLUMN_LEN];
    for start in positions.clone().step_by(COLUMN_LEN) {
        interrupt::check();
        let values = &mut values[..COLUMN_LEN.min(positions.end - start)];
        for (value, position) in values.iter_mut().zip(start..) {
            *value = vertices.ordinate(position, ordinate);
        }
        put_column(out, values);
    }
}

/// What a token stands for in the plain body: some bytes, and the vertices after them.
struct Token {
    word: u32,
    bytes: usize,
    vertices: usize,
}

impl Token {
    #[inline]
    fn new(number: u64) -> Option<Self> {
        let content = u32::try_from(number >> 2).ok()?;
        let (word, bytes, vertices) = match number & 3 {
            COUNT => (content, 4, 0),
            KIND => (content, 1, 0),
            PATH => (content.rotate_right(2), 4, content as usize >> 2),
            _ => return None,
        };
        Some(Self {
            word,
            bytes,
            vertices,
        })
    }
}

/// A plain body that is being put together. Until it is finished, the vertices lie side by side at
/// its end, where a position leads straight to each.
pub(crate) struct Unpacking<'a> {
    tokens: &'a [u8],
    body: Vec<u8>,
    first_vertex: usize,
    stride: usize,
}

impl<'a> Unpacking<'a> {
    /// Reads all that `packed` holds. `None` if it is damaged.
    pub fn new(header: &Header, packed: &'a [u8]) -> Option<Self> {
        let (mut rest, count) = (packed, header.vertex_count());
        let (mut word_bytes, mut vertices) = (0, 0);
        while let number = take_number(&mut rest)?
            && number != END
        {
            interrupt::check_at(word_bytes / 4);
            let token = Token::new(number)?;
            (word_bytes, vertices) = (word_bytes + token.bytes, vertices + token.vertices);
        }
        let most = (packed.len() + header.tree_bytes()) * MOST_VERTICES_IN_BYTE;
        (vertices == count && count <= most).then_some(())?;
        let stride = header.ordinates.stride();
        let mut own = Self {
            tokens: packed,
            body: memory::filled(0, word_bytes + count * stride),
            first_vertex: word_bytes,
            stride,
        };
        let mut at = 0;
        while at < count {
            let (held, loose) = (take_count(&mut rest)?, take_count(&mut rest)?);
            (held + loose > 0 && (header.has_tree() || held == 0)).then_some(())?;
            at += held;
            (0..2).try_for_each(|ordinate| own.take_ordinate(&mut rest, ordinate, at, loose))?;
            at += loose;
        }
        for ordinate in 2..header.ordinates.count() {
            own.take_ordinate(&mut rest, ordinate, 0, count)?;
        }
        (at == count && rest.is_empty()).then_some(own)
    }

    fn take_ordinate(
        &mut self,
        rest: &mut &[u8],
        ordinate: usize,
        position: usize,
        count: usize,
    ) -> Option<()> {
        (0..count).step_by(COLUMN_LEN).try_for_each(|done| {
            interrupt::check_at(done / COLUMN_LEN);
            let len = COLUMN_LEN.min(count - done);
            self.fill(
                ordinate,
                position + done,
                len,
                (&Column::take(rest, len)?, 0),
            )
        })
    }

    /// Sets an ordinate of `count` vertices from a column, starting at a place in it.
    #[inline(always)]
    pub fn fill(
        &mut self,
        ordinate: usize,
        position: usize,
        count: usize,
        (column, start): (&Column, usize),
    ) -> Option<()> {
        let from = self.first_vertex + position * self.stride;
        let vertices = self.body.get_mut(from..from + count * self.stride)?;
        column.read(
            start,
            vertices.chunks_exact_mut(self.stride),
            |vertex, value| {
                vertex[8 * ordinate..][..8].copy_from_slice(&value.to_le_bytes());
            },
        );
        Some(())
    }

    /// Moves each path's vertices forward, and puts the words between them.
    pub fn finish(mut self) -> Vec<u8> {
        let (mut from, mut to) = (self.first_vertex, 0);
        while let Some(token) = take_number(&mut self.tokens).and_then(Token::new) {
            interrupt::check_at((from - to) / 4);
            self.body[to..][..token.bytes]
                .copy_from_slice(&token.word.to_le_bytes()[..token.bytes]);
            to += token.bytes;
            let bytes = token.vertices * self.stride;
            if from != to {
                self.body.copy_within(from..from + bytes, to);
            }
            (from, to) = (from + bytes, to + bytes);
        }
        self.body
    }
}
