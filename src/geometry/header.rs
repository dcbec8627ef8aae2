//! The first bytes of a stored value: all that a verdict or a cache look-up needs.
//!
//! `docs/format.md` gives the layout. Nothing in it is aligned, and numbers are little-endian.

use smallvec::SmallVec;

use super::{Kind, Ordinates, Srid};
use crate::error::{Error, Result, SqlState};
use crate::sphere::{Box3, LonLat, Position};

const VERSION: u8 = 1;
/// The same with a directory between the header and the body.
const VERSION_WITH_DIRECTORY: u8 = 2;

// The tag, a value's first byte.
const KIND_BITS: u8 = 0b111;
const HAS_Z: u8 = 1 << 3;
const HAS_M: u8 = 1 << 4;
const HAS_SRID: u8 = 1 << 5;
const VERSION_SHIFT: u8 = 6;
const PLAIN_POINT: u8 = VERSION << VERSION_SHIFT | Kind::Point as u8;

// The flags of every kind but POINT.
const DIMENSION_BITS: u8 = 0b11;
const IS_MARKED: u8 = 1 << 2;
const HAS_DIGEST: u8 = 1 << 3;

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
    /// The bytes of the directory's root page and of all of it. Zero if there is none.
    directory: [u32; 2],
}

/// Where the parts of a value with a directory start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub root: usize,
    pub pages: usize,
    pub body: usize,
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
        let has_directory = match tag >> VERSION_SHIFT {
            VERSION => false,
            VERSION_WITH_DIRECTORY if tag & KIND_BITS != Kind::Point as u8 => true,
            _ => return None,
        };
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
                0 => None,
                len if len == ordinates.stride() => Some(point_in_range(rest)?),
                _ => return None,
            };
            return Some((Self::of_point(at, ordinates, srid), rest));
        }
        let [flags] = take(&mut rest).filter(|[flags]| *flags < HAS_DIGEST << 1)?;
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
        let mut directory = [0; 2];
        if has_directory {
            directory = [take(&mut rest)?, take(&mut rest)?].map(u32::from_le_bytes);
            let is_sound = 0 < directory[0] && directory[0] <= directory[1];
            dimension.and(digest).filter(|_| is_sound)?;
        }
        let header = Self {
            directory,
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
            directory: [0; 2],
        }
    }

    /// The tag of version 1 and any SRID.
    #[inline]
    pub(crate) fn label(&self) -> Bytes {
        let has_srid = self.srid != Srid::WGS84;
        let mut bytes = SmallVec::new();
        bytes.push(
            VERSION << VERSION_SHIFT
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

    /// The bytes that go before `body`. The digest is computed here and never taken from input.
    pub(crate) fn encode(&self, body: &[u8]) -> Bytes {
        let mut bytes = self.label();
        if self.kind == Kind::Point {
            return bytes;
        }
        let has_digest = body.len() > LONGEST_BODY_WITHOUT_DIGEST;
        let dimension = self.dimension.map_or(0, |dimension| dimension + 1);
        bytes.push(dimension | bit(self.is_marked, IS_MARKED) | bit(has_digest, HAS_DIGEST));
        bytes.extend_from_slice(&self.vertex_count.to_le_bytes());
        if let Place::Within(bounds) = self.place {
            for side in bounds.min.into_iter().chain(bounds.max) {
                bytes.extend_from_slice(&side.to_le_bytes());
            }
        }
        if has_digest {
            bytes.extend_from_slice(&self.digest_of(body));
        }
        bytes
    }

    /// The header of the same value with a directory, given its bytes without one.
    pub(crate) fn encode_with_directory(plain: &[u8], directory: [u32; 2]) -> Bytes {
        let mut bytes = Bytes::from_slice(plain);
        bytes[0] ^= (VERSION ^ VERSION_WITH_DIRECTORY) << VERSION_SHIFT;
        bytes.extend(directory.into_iter().flat_map(u32::to_le_bytes));
        bytes
    }

    #[inline]
    pub fn has_directory(&self) -> bool {
        self.directory[1] > 0
    }

    #[inline]
    pub fn directory_bytes(&self) -> usize {
        self.directory[1] as usize
    }

    pub fn layout(&self) -> Option<Layout> {
        let root = Self::MAX_LEN - 2 * usize::from(self.srid == Srid::WGS84);
        let [pages, body] = self.directory.map(|bytes| root + bytes as usize);
        self.has_directory().then_some(Layout { root, pages, body })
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
pub(crate) fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    let (first, after) = rest.split_first_chunk()?;
    *rest = after;
    Some(*first)
}

#[inline]
fn point_in_range(mut vertex: &[u8]) -> Option<LonLat> {
    let lon = f64::from_le_bytes(take(&mut vertex)?);
    let lat = f64::from_le_bytes(take(&mut vertex)?);
    (lon.abs() <= 180.0 && lat.abs() <= 90.0).then_some(LonLat { lon, lat })
}

fn box_in_range(bytes: &[u8; 24]) -> Option<Box3> {
    let (sides, _) = bytes.as_chunks();
    let min: [f32; 3] = std::array::from_fn(|axis| f32::from_le_bytes(sides[axis]));
    let max: [f32; 3] = std::array::from_fn(|axis| f32::from_le_bytes(sides[3 + axis]));
    let is_sound = |axis: usize| -2.0 < min[axis] && min[axis] <= max[axis] && max[axis] < 2.0;
    (0..3).all(is_sound).then_some(Box3 { min, max })
}

#[cold]
fn unreadable(bytes: &[u8]) -> Error {
    match bytes.first().map(|tag| tag >> VERSION_SHIFT) {
        Some(version) if version > VERSION_WITH_DIRECTORY => Error::new(
            SqlState::FEATURE_NOT_SUPPORTED,
            format!("geodetic value has format version {version}, but this atoll reads up to {VERSION_WITH_DIRECTORY}"),
        )
        .with_hint("Install the version of atoll that wrote it."),
        None => Error::new(SqlState("XX000"), "a plan has read a geodetic value that its index scan did not fetch")
            .with_hint("Set enable_indexonlyscan to off for this query, and report it."),
        _ => damaged(), }
}

#[cold]
pub(crate) fn damaged() -> Error {
    Error::new(SqlState::DATA_CORRUPTED, "stored geodetic value is damaged")
        .with_hint("Restore the row from a backup.")
}
