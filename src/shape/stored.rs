//! Between a value and the bytes that are stored for it.
//!
//! Packing loses nothing, and changes neither equality, order nor hash: all three are defined on
//! the plain form, which unpacking gives back bit for bit.

use std::borrow::Cow;

use super::bsp::build::{Grain, build};
use super::bsp::tree::unpack_leaves;
use super::outline::Outline;
use crate::error::Result;
use crate::geometry::packed::Unpacking;
use crate::geometry::{Coordinates, Geometry, Header, damaged, limits};
use crate::memory;

/// Whether a value is long enough for packing to gain anything. No point is.
#[inline]
pub fn is_worth_packing(plain_bytes: usize) -> bool {
    plain_bytes > 96
}

/// The bytes to store: format 3 with a tree if the value is large, and otherwise the shorter of
/// formats 1 and 3. So whatever fits an index's entry in format 1 still does.
pub fn pack(value: Geometry, grain: Grain) -> Result<Vec<u8>> {
    let plain_header = value.encode(None);
    let plain_bytes = plain_header.len() + value.body().len();
    let all = value.vertex_bytes()?;
    let vertices = Coordinates::new(&all, value.ordinates());
    let mut bytes = memory::with_capacity(Header::MAX_LEN + plain_bytes / 2);
    if plain_bytes > grain.small_bytes && value.digest().is_some() && !value.is_empty() {
        let tree = build(&Outline::new(value)?, Some(vertices), grain);
        bytes.extend_from_slice(&value.encode(Some([tree.root_bytes, tree.bytes.len()])));
        limits::reserve(&mut bytes, tree.bytes.len())?;
        bytes.extend_from_slice(&tree.bytes);
        value.put_packed_body(&mut bytes, vertices, &tree.is_in_leaf)?;
        if bytes.len() <= limits::MAX_TEXT_BYTES {
            return Ok(bytes);
        }
    } else if is_worth_packing(plain_bytes) {
        bytes.extend_from_slice(&value.encode(Some([0; 2])));
        value.put_packed_body(&mut bytes, vertices, &[])?;
        // Unpacking takes time, which a few bytes do not repay.
        if bytes.len() < plain_bytes - plain_bytes / 8 {
            return Ok(bytes);
        }
    }
    bytes.clear();
    limits::reserve(&mut bytes, plain_bytes)?;
    bytes.extend_from_slice(&plain_header);
    bytes.extend_from_slice(value.body());
    Ok(bytes)
}

/// A stored value of any format, with its vertices at hand. A plain one is not copied.
pub struct Unpacked<'a> {
    header: Header,
    bytes: &'a [u8],
    body: Cow<'a, [u8]>,
}

impl<'a> Unpacked<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let (header, rest) = Header::split(bytes)?;
        let (tree, body) = rest
            .split_at_checked(header.tree_bytes())
            .ok_or_else(damaged)?;
        let body = match header.is_packed {
            true => Cow::Owned(unpack(&header, tree, body).ok_or_else(damaged)?),
            false => Cow::Borrowed(body),
        };
        Ok(Self {
            header,
            bytes,
            body,
        })
    }

    #[inline]
    pub fn view(&self) -> Geometry<'_> {
        Geometry::of_parts(self.header, self.bytes, &self.body)
    }
}

#[inline(never)]
fn unpack(header: &Header, tree: &[u8], packed_body: &[u8]) -> Option<Vec<u8>> {
    let mut body = Unpacking::new(header, packed_body)?;
    if header.has_tree() {
        unpack_leaves(tree, header.root_page().len(), &mut body)?;
    }
    Some(body.finish())
}
