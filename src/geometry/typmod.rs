//! What a column such as `geodetic(MultiPolygonZ, 4326)` asks of its values.

use std::fmt;

use super::builder::invalid;
use super::kind::split_name;
use super::{Header, Kind, Ordinates, Srid};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Typmod {
    /// `None` allows any.
    kind: Option<Kind>,
    ordinates: Ordinates,
    srid: Srid,
}

impl Typmod {
    pub fn parse(words: &[&str]) -> Result<Self> {
        let unknown = || {
            invalid(format!("invalid type modifier ({}) for geodetic", words.join(", "))).with_hint(
                "Give a kind or Geometry, perhaps ending in Z, M or ZM, and then perhaps an SRID, as in geodetic(PointZ, 4326).",
            )
        };
        let (name, srid) = match words {
            [name] => (name, Srid::WGS84),
            [name, code] => (
                name,
                Srid::new(code.trim().parse().map_err(|_| unknown())?)?,
            ),
            _ => return Err(unknown()),
        };
        let name = name.replace(' ', "").to_ascii_lowercase();
        let any = name
            .strip_prefix("geometry")
            .and_then(Ordinates::from_suffix);
        let (kind, ordinates) = match (any, split_name(&name)) {
            (Some(ordinates), _) => (None, ordinates),
            (_, Some((kind, ordinates))) => (Some(kind), ordinates),
            _ => return Err(unknown()),
        };
        Ok(Self {
            kind,
            ordinates,
            srid,
        })
    }

    /// The same number as PostGIS gives the same modifier.
    pub fn pack(self) -> i32 {
        let kind = self.kind.map_or(0, |kind| kind as i32);
        let Ordinates { z, m } = self.ordinates;
        self.srid.code() << 8 | kind << 2 | i32::from(z) << 1 | i32::from(m)
    }

    /// `None` for the -1 that means no modifier.
    #[inline]
    pub fn unpack(packed: i32) -> Option<Self> {
        let packed = u32::try_from(packed).ok()?;
        Some(Self {
            kind: Kind::from_code(packed >> 2 & 0x3f),
            ordinates: Ordinates {
                z: packed & 2 != 0,
                m: packed & 1 != 0,
            },
            srid: Srid((packed >> 8) as u16),
        })
    }

    #[inline]
    pub fn check(self, value: &Header) -> Result<()> {
        let hint = match self.kind {
            Some(kind) if kind != value.kind => match kind.member() == Some(value.kind) {
                true => "Wrap the value in ST_Multi(), or declare the column as plain geodetic.",
                false => "Declare the column as plain geodetic to hold every kind.",
            },
            _ if self.ordinates != value.ordinates => {
                "Declare the column with the same Z and M as the data, or drop them with ST_Force2D()."
            }
            _ if self.srid != value.srid => {
                "Declare the column with the data's SRID, or relabel the value with ST_SetSRID()."
            }
            _ => return Ok(()),
        };
        let found = Self {
            kind: Some(value.kind),
            ordinates: value.ordinates,
            srid: value.srid,
        };
        Err(invalid(format!(
            "geodetic{found} does not match the declared geodetic{self}"
        ))
        .with_hint(hint))
    }
}

impl fmt::Display for Typmod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.kind.map_or("Geometry", Kind::name);
        write!(
            f,
            "({name}{},{})",
            self.ordinates.suffix(),
            self.srid.code()
        )
    }
}
