//! The seven OGC kinds, and the ordinates that a value's vertices have.

/// Numbered as in WKB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Kind {
    Point = 1,
    LineString = 2,
    Polygon = 3,
    MultiPoint = 4,
    MultiLineString = 5,
    MultiPolygon = 6,
    GeometryCollection = 7,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Point,
        Self::LineString,
        Self::Polygon,
        Self::MultiPoint,
        Self::MultiLineString,
        Self::MultiPolygon,
        Self::GeometryCollection,
    ];

    #[inline]
    pub fn from_code(code: u32) -> Option<Self> {
        Self::ALL.get((code as usize).wrapping_sub(1)).copied()
    }

    /// As GeoJSON and type modifiers spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "Point",
            Self::LineString => "LineString",
            Self::Polygon => "Polygon",
            Self::MultiPoint => "MultiPoint",
            Self::MultiLineString => "MultiLineString",
            Self::MultiPolygon => "MultiPolygon",
            Self::GeometryCollection => "GeometryCollection",
        }
    }

    /// In any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let mut kinds = Self::ALL.into_iter();
        kinds.find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    /// Whether it has members, as opposed to paths.
    pub fn is_collection(self) -> bool {
        self >= Self::MultiPoint
    }

    /// The kind of every member of a multi-kind.
    pub fn member(self) -> Option<Self> {
        match self {
            Self::MultiPoint => Some(Self::Point),
            Self::MultiLineString => Some(Self::LineString),
            Self::MultiPolygon => Some(Self::Polygon),
            _ => None,
        }
    }

    /// The narrowest kind that can have this one as a member.
    pub fn collection(self) -> Self {
        match self {
            Self::Point => Self::MultiPoint,
            Self::LineString => Self::MultiLineString,
            Self::Polygon => Self::MultiPolygon,
            _ => Self::GeometryCollection,
        }
    }
}

/// What every vertex of a value has after its longitude and latitude.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ordinates {
    pub z: bool,
    pub m: bool,
}

impl Ordinates {
    pub const XY: Self = Self { z: false, m: false };
    pub const XYZ: Self = Self { z: true, m: false };
    pub const XYM: Self = Self { z: false, m: true };
    pub const XYZM: Self = Self { z: true, m: true };

    /// Numbers in a vertex.
    #[inline]
    pub fn count(self) -> usize {
        2 + usize::from(self.z) + usize::from(self.m)
    }

    /// Bytes in a vertex.
    #[inline]
    pub fn stride(self) -> usize {
        8 * self.count()
    }

    pub fn suffix(self) -> &'static str {
        match (self.z, self.m) {
            (false, false) => "",
            (true, false) => "Z",
            (false, true) => "M",
            (true, true) => "ZM",
        }
    }

    /// In any letter case.
    pub fn from_suffix(suffix: &str) -> Option<Self> {
        let mut all = [Self::XY, Self::XYZ, Self::XYM, Self::XYZM].into_iter();
        all.find(|ordinates| ordinates.suffix().eq_ignore_ascii_case(suffix))
    }
}

/// Splits a word such as `MultiPointZ`, in any letter case.
pub fn split_name(word: &str) -> Option<(Kind, Ordinates)> {
    let name = word.trim_end_matches(['z', 'Z', 'm', 'M']);
    let ordinates = Ordinates::from_suffix(&word[name.len()..])?;
    Some((Kind::from_name(name)?, ordinates))
}
