//! The first bytes of a stored value: all that a verdict or a cache look-up needs.
//!
//! `docs/format.md` gives the layout. Nothing in it is aligned, and numbers are little-endian.

use std::ops::Range;

use smallvec::SmallVec;

use super::coding::take;
use super::{Kind, Ordinates, Srid};
use crate::error::{Error, Result, SqlState};
use crate::sphere::{Box3, LonLat, Position};

// The versions of the format.
const PLAIN: u8 = 1;
/// The same with a tree before the body. It is no longer written, and its tree is passed over.
const PLAIN_WITH_TREE: u8 = 2;
const PACKED: u8 = 3;

// The tag, a value's first byte.
const KIND_BITS: u8 = 0b111;
const HAS_Z: u8 = 1 << 3;
const HAS_M: u8 = 1 << 4;
const HAS_SRID: u8 = 1 << 5;
const VERSION_SHIFT: u8 = 6;
const PLAIN_POINT: u8 = PLAIN << VERSION_SHIFT | Kind::Point as u8;
/// The tag has no room for further versions, so theirs is this, and their number comes next.
const LATER_VERSION: u8 = PACKED << VERSION_SHIFT;

// The flags of every kind but POINT.
const DIMENSION_BITS: u8 = 0b11;
const IS_MARKED: u8 = 1 << 2;
const HAS_DIGEST: u8 = 1 << 3;
const HAS_TREE: u8 = 1 << 4;

/// Shorter bodies are quicker to compare than to hash.
const LONGEST_BODY_WITHOUT_DIGEST: usize = 256;

pub type Digest = [u8; 16];

/// Holds any header, or any point, without an allocation.
pub(crate) type Bytes = SmallVec<[u8; 64]>;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub(crate) kind: Kind,
    pub(crate) ordinates: Ordinates,
    pub(crate) srid: Srid,
    pub(crate) dimension: Option<u8>,
    pub(crate) is_marked: bool,
    pub(crate) vertex_count: u32,
    pub(crate) place: Place,
    pub(crate) digest: Option<Digest>,
    pub(crate) is_packed: bool,
    /// The bytes of the tree's root page and of all of it. Zero if there is none.
    tree: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Nowhere,
    At(LonLat),
    Within(Box3),
}

impl Header {
    /// A prefix of this length, or the whole value if it is shorter, is enough for [`Self::new`].
    pub const MAX_LEN: usize = 1 + 2 + 1 + 4 + 24 + 16 + 8;

    #[inline]
    pub fn new(prefix: &[u8]) -> Result<Self> {
        Ok(Self::split(prefix)?.0)
    }

    /// The header and all that follows it. A POINT's body is its one vertex, or nothing.
    #[inline]
    pub(crate) fn split(bytes: &[u8]) -> Result<(Self, &[u8])> {
        if let [PLAIN_POINT, body @ ..] = bytes
            && body.len() == 16
            && let Some(at) = point_in_range(body)
        {
            return Ok((Self::of_point(Some(at), Ordinates::XY, Srid::WGS84), body));
        }
        Self::split_any(bytes).ok_or_else(|| unreadable(bytes))
    }

    fn split_any(mut rest: &[u8]) -> Option<(Self, &[u8])> {
        let [tag] = take(&mut rest)?;
        let version = Some(tag >> VERSION_SHIFT).filter(|&version| version >= PLAIN)?;
        let kind = Kind::from_code((tag & KIND_BITS).into())?;
        let ordinates = Ordinates {
            z: tag & HAS_Z != 0,
            m: tag & HAS_M != 0,
        };
        let srid = match tag & HAS_SRID {
            0 => Srid::WGS84,
            _ => Srid(u16::from_le_bytes(take(&mut rest)?)),
        };
        if kind == Kind::Point {
            let at = match rest.len() {
                _ if version != PLAIN => return None,
                0 => None,
                len if len == ordinates.stride() => Some(point_in_range(rest)?),
                _ => return None,
            };
            return Some((Self::of_point(at, ordinates, srid), rest));
        }
        let is_packed = version == PACKED;
        let last_flag = if is_packed { HAS_TREE } else { HAS_DIGEST };
        let [flags] = take(&mut rest).filter(|[flags]| *flags < last_flag << 1)?;
        let dimension = (flags & DIMENSION_BITS).checked_sub(1);
        let vertex_count = u32::from_le_bytes(take(&mut rest)?);
        let place = match dimension {
            None => Place::Nowhere,
            Some(_) => Place::Within(box_in_range(&take(&mut rest)?)?),
        };
        let digest = match flags & HAS_DIGEST {
            0 => None,
            _ => Some(take(&mut rest)?),
        };
        let mut tree = [0; 2];
        if version == PLAIN_WITH_TREE || flags & HAS_TREE != 0 {
            tree = [take(&mut rest)?, take(&mut rest)?].map(u32::from_le_bytes);
            let is_sound = 0 < tree[0] && tree[0] <= tree[1];
            dimension.and(digest).filter(|_| is_sound)?;
        }
        let header = Self {
            is_packed,
            tree,
            kind,
            ordinates,
            srid,
            dimension,
            is_marked: flags & IS_MARKED != 0,
            vertex_count,
            place,
            digest,
        };
        (vertex_count as usize <= super::limits::MAX_VERTICES).then_some((header, rest))
    }

    #[inline]
    pub(crate) fn of_point(at: Option<LonLat>, ordinates: Ordinates, srid: Srid) -> Self {
        Self {
            kind: Kind::Point,
            ordinates,
            srid,
            dimension: at.map(|_| 0),
            is_marked: false,
            vertex_count: at.is_some().into(),
            place: at.map_or(Place::Nowhere, Place::At),
            digest: None,
            is_packed: false,
            tree: [0; 2],
        }
    }

    /// The tag of version 1 and any SRID.
    #[inline]
    pub(crate) fn label(&self) -> Bytes {
        let has_srid = self.srid != Srid::WGS84;
        let mut bytes = SmallVec::new();
        bytes.push(
            PLAIN << VERSION_SHIFT
                | bit(has_srid, HAS_SRID)
                | bit(self.ordinates.m, HAS_M)
                | bit(self.ordinates.z, HAS_Z)
                | self.kind as u8,
        );
        if has_srid {
            bytes.extend_from_slice(&self.srid.0.to_le_bytes());
        }
        bytes
    }

    pub(crate) fn digest_of(&self, body: &[u8]) -> Digest {
        let mut hasher = blake3::Hasher::new();
        hasher.update(&self.label());
        for piece in body.chunks(1 << 20) {
            crate::interrupt::check();
            hasher.update(piece);
        }
        let hash = hasher.finalize();
        std::array::from_fn(|index| hash.as_bytes()[index])
    }

    /// The digest is computed here and never taken from input.
    pub(crate) fn with_digest_of(self, body: &[u8]) -> Self {
        let digest = (body.len() > LONGEST_BODY_WITHOUT_DIGEST).then(|| self.digest_of(body));
        Self { digest, ..self }
    }

    /// The header in format 1, or in format 3 if given the bytes of a root page and of a whole
    /// tree, which may be zero.
    pub(crate) fn encode(&self, packed: Option<[usize; 2]>) -> Bytes {
        let mut bytes = self.label();
        if self.kind == Kind::Point {
            return bytes;
        }
        bytes[0] |= bit(packed.is_some(), PACKED << VERSION_SHIFT);
        let tree = packed.filter(|&[root_bytes, _]| root_bytes > 0);
        bytes.push(
            self.dimension.map_or(0, |dimension| dimension + 1)
                | bit(self.is_marked, IS_MARKED)
                | bit(self.digest.is_some(), HAS_DIGEST)
                | bit(tree.is_some(), HAS_TREE),
        );
        bytes.extend_from_slice(&self.vertex_count.to_le_bytes());
        if let Place::Within(bounds) = self.place {
            for side in bounds.min.into_iter().chain(bounds.max) {
                bytes.extend_from_slice(&side.to_le_bytes());
            }
        }
        if let Some(digest) = &self.digest {
            bytes.extend_from_slice(digest);
        }
        for length in tree.into_iter().flatten() {
            bytes.extend_from_slice(&(length as u32).to_le_bytes());
        }
        bytes
    }

    /// Whether the value is stored with a tree that can be searched.
    #[inline]
    pub fn has_tree(&self) -> bool {
        self.is_packed && self.tree[1] > 0
    }

    /// How many bytes lie between the header and the body.
    #[inline]
    pub fn tree_bytes(&self) -> usize {
        self.tree[1] as usize
    }

    /// Where the tree's root page is in the value. Its other pages follow.
    pub(crate) fn root_page(&self) -> Range<usize> {
        let start = Self::MAX_LEN - 2 * usize::from(self.srid == Srid::WGS84);
        start..start + self.tree[0] as usize
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        self.kind
    }

    #[inline]
    pub fn ordinates(&self) -> Ordinates {
        self.ordinates
    }

    #[inline]
    pub fn srid(&self) -> Srid {
        self.srid
    }

    /// Whether it has no vertex, even if it has members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.dimension.is_none()
    }

    /// The highest dimension of any part that is not EMPTY.
    #[inline]
    pub fn dimension(&self) -> Option<u8> {
        self.dimension
    }

    /// Whether some ring encloses the other side than the default reading gives.
    #[inline]
    pub fn is_marked(&self) -> bool {
        self.is_marked
    }

    /// Counts the closing vertex of each ring.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_count as usize
    }

    /// The place of a POINT that is not EMPTY.
    #[inline]
    pub fn as_point(&self) -> Option<LonLat> {
        match self.place {
            Place::At(at) => Some(at),
            _ => None,
        }
    }

    /// A box around every point of the value, or `None` for EMPTY.
    #[inline]
    pub fn bounds(&self) -> Option<Box3> {
        match self.place {
            Place::Nowhere => None,
            Place::At(at) => Some(Position::of(at).bounds()),
            Place::Within(bounds) => Some(bounds),
        }
    }

    /// A hash of the kind, ordinates, SRID and body, from which all else follows. Only short
    /// values lack it.
    #[inline]
    pub fn digest(&self) -> Option<Digest> {
        self.digest
    }
}

#[inline]
fn bit(is_set: bool, bit: u8) -> u8 {
    if is_set { bit } else { 0 }
}

#[inline]
fn point_in_range(mut vertex: &[u8]) -> Option<LonLat> {
    let lon = f64::from_le_bytes(take(&mut vertex)?);
    let lat = f64::from_le_bytes(take(&mut vertex)?);
    (lon.abs() <= 180.0 && lat.abs() <= 90.0).then_some(LonLat { lon, lat })
}

#[inline]
pub(crate) fn box_in_range(bytes: &[u8; 24]) -> Option<Box3> {
    let (sides, _) = bytes.as_chunks();
    let min: [f32; 3] = std::array::from_fn(|axis| f32::from_le_bytes(sides[axis]));
    let max: [f32; 3] = std::array::from_fn(|axis| f32::from_le_bytes(sides[3 + axis]));
    let is_sound = |axis: usize| -2.0 < min[axis] && min[axis] <= max[axis] && max[axis] < 2.0;
    (0..3).all(is_sound).then_some(Box3 { min, max })
}

#[cold]
fn unreadable(bytes: &[u8]) -> Error {
    match *bytes {
        [LATER_VERSION, version, ..] if version > PACKED => {
            let message = format!("geodetic value has format version {version}");
            Error::new(SqlState::FEATURE_NOT_SUPPORTED, message)
                .with_detail(format!("This atoll reads versions up to {PACKED}."))
                .with_hint("Install the version of atoll that wrote it.")
        }
        [] => {
            let message = "a plan has read a geodetic value that its index scan did not fetch";
            Error::new(SqlState("XX000"), message)
                .with_hint("Set enable_indexonlyscan to off for this query, and report it.")
        }
        _ => damaged(),
    }
}

#[cold]
pub(crate) fn damaged() -> Error {
    Error::new(SqlState::DATA_CORRUPTED, "stored geodetic value is damaged")
        .with_hint("Restore the row from a backup.")
}
