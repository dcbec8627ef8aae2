//! The coordinate systems that a value may name.
//!
//! Each is longitude and latitude in degrees from Greenwich, on the WGS 84 or GRS 80 ellipsoid.
//! They differ by a few metres, so the number is a label and changes no answer.

use crate::error::{Error, Result, SqlState};

/// An EPSG code that [`Srid::new`] has accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Srid(pub(crate) u16);

const ACCEPTED: &[u16] = &[
    3824, 3889, 4023, 4046, 4075, 4081, 4126, 4130, 4133, 4140, 4148, 4151, 4152, 4163, 4166, 4167,
    4170, 4171, 4172, 4173, 4176, 4180, 4189, 4190, 4258, 4269, 4283, 4326, 4327, 4329, 4463, 4470,
    4480, 4483, 4490, 4558, 4612, 4617, 4619, 4624, 4627, 4640, 4659, 4661, 4667, 4669, 4670, 4674,
    4686, 4687, 4693, 4694, 4702, 4737, 4742, 4747, 4749, 4755, 4757, 4758, 4759, 4761, 4762, 4763,
    4764, 4765, 4893, 4937, 4939, 4947, 4955, 4957, 4959, 4965, 4977, 4979, 4989, 5013, 5246, 5252,
    5264, 5324, 5340, 5354, 5360, 5365, 5371, 5373, 5381, 5393, 5489, 5546, 5593, 5886, 6135, 6318,
    6319, 6322, 6325, 6365, 6667, 6668, 6706, 6783, 6980, 6987, 7035, 7037, 7039, 7041, 7073, 7084,
    7086, 7088, 7133, 7136, 7139, 7373, 7657, 7659, 7661, 7663, 7665, 7686, 7798, 7843, 7844, 7881,
    7886, 7909, 7910, 7911, 7912, 7931, 8086, 8232, 8237, 8240, 8246, 8249, 8252, 8255, 8403, 8427,
    8431, 8449, 8545, 8685, 8818, 8860, 8900, 8902, 8907, 8988, 8989, 8990, 8991, 8992, 8993, 8994,
    8995, 8996, 8997, 8998, 8999, 9000, 9003, 9006, 9009, 9012, 9014, 9017, 9019,
];

impl Srid {
    pub const WGS84: Self = Self(4326);

    /// Zero and -1 are how other systems say "unknown", and stand for the default.
    #[inline]
    pub fn new(code: i64) -> Result<Self> {
        match u16::try_from(code) {
            _ if matches!(code, 4326 | 0 | -1) => Ok(Self::WGS84),
            Ok(short) if ACCEPTED.binary_search(&short).is_ok() => Ok(Self(short)),
            _ => Err(refused(&format!("SRID {code}"))),
        }
    }

    pub fn code(self) -> i32 {
        self.0.into()
    }
}

impl Default for Srid {
    fn default() -> Self {
        Self::WGS84
    }
}

pub(crate) fn refused(system: &str) -> Error {
    Error::new(
        SqlState::INVALID_PARAMETER,
        format!("{system} is not longitude and latitude on the WGS 84 or GRS 80 ellipsoid"),
    )
    .with_hint(
        "Transform the data to SRID 4326 first, with PostGIS's ST_Transform or ogr2ogr -t_srs EPSG:4326.",
    )
}
