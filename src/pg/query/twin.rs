//! Twins: the functions that `atoll.accelerate` puts in the place of PostGIS's.
//!
//! A twin takes the same arguments as the function it replaces. It gives atoll's answer, and where
//! atoll refuses an argument, PostGIS's. An index scan does the same, by way of a [`Referral`].

use std::ffi::CStr;

use pgrx::pg_sys::ffi::pg_guard_ffi_boundary;
use pgrx::pg_sys::{self, Datum, FmgrInfo, NullableDatum, Oid};
use pgrx::varlena;

use super::condition::metres;
use crate::error::{Error, Result, SqlState};
use crate::measure::Reach;
use crate::memory;
use crate::pg::catalog::{self, Extension};
use crate::pg::nodes::allocate;
use crate::pg::value::varlena_of;
use crate::pg::version::may_execute;
use crate::query::Condition;
use crate::relate::Relation;

#[derive(Clone, Copy, PartialEq)]
pub enum Twin {
    Intersects,
    Covers,
    CoveredBy,
    DWithin,
    /// The function behind `<->`.
    Distance,
}

impl Twin {
    const ALL: [Self; 5] = [
        Self::Intersects,
        Self::Covers,
        Self::CoveredBy,
        Self::DWithin,
        Self::Distance,
    ];

    /// Those of PostGIS's function and of ours.
    pub fn names(self) -> [&'static CStr; 2] {
        match self {
            Self::Intersects => [c"st_intersects", c"atoll_geography_intersects"],
            Self::Covers => [c"st_covers", c"atoll_geography_covers"],
            Self::CoveredBy => [c"st_coveredby", c"atoll_geography_covered_by"],
            Self::DWithin => [c"st_dwithin", c"atoll_geography_dwithin"],
            Self::Distance => [c"geography_distance_knn", c"atoll_geography_distance"],
        }
    }

    pub fn arity(self) -> usize {
        if self == Self::DWithin { 4 } else { 2 }
    }

    fn function(self, extension: Extension, name: &CStr) -> Option<Oid> {
        let geography = catalog::geography()?;
        let types = [geography, geography, pg_sys::FLOAT8OID, pg_sys::BOOLOID];
        extension.function(name, &types[..self.arity()])
    }

    pub fn theirs(self) -> Option<Oid> {
        self.function(Extension::Postgis, self.names()[0])
    }

    /// `None` until the companion has been updated to a version that has it.
    pub fn ours(self) -> Option<Oid> {
        self.function(Extension::Companion, self.names()[1])
    }

    pub fn of_theirs(function: Oid) -> Option<Self> {
        Extension::Postgis.has_function(function).then_some(())?;
        let mut all = Self::ALL.into_iter();
        all.find(|twin| twin.theirs() == Some(function))
    }

    pub fn of_ours(function: Oid) -> Option<Self> {
        Extension::Companion.has_function(function).then_some(())?;
        let mut all = Self::ALL.into_iter();
        all.find(|twin| twin.ours() == Some(function))
    }

    pub fn of_their_name(name: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|twin| twin.names()[0].to_bytes() == name.as_bytes())
    }
}

/// A twin's call but for its shapes. Only `ST_DWithin` has the last two.
#[derive(Clone, Copy)]
pub struct Request {
    pub twin: Twin,
    pub metres: f64,
    pub use_spheroid: bool,
}

impl Request {
    pub fn of(twin: Twin) -> Self {
        Self {
            twin,
            metres: 0.0,
            use_spheroid: false,
        }
    }

    /// `None` for `<->`, and for a distance that atoll refuses.
    pub fn condition(&self) -> Option<Condition> {
        Some(match self.twin {
            Twin::Intersects => Condition::Relation(Relation::Intersects),
            Twin::Covers => Condition::Relation(Relation::Covers),
            Twin::CoveredBy => Condition::Relation(Relation::CoveredBy),
            Twin::DWithin => {
                Condition::Within(Reach::new(self.metres, metres(self.use_spheroid)).ok()?)
            }
            Twin::Distance => return None,
        })
    }

    /// PostGIS's answer.
    ///
    /// # Safety
    /// `theirs` must be the twin's original, and both shapes be `geography`.
    pub unsafe fn refer(&self, theirs: Callee, [a, b]: [Datum; 2]) -> Option<Datum> {
        let arguments = [a, b, self.metres.to_bits().into(), self.use_spheroid.into()];
        // SAFETY: a `float8` is passed as its bits, and the caller vouches for the rest.
        unsafe { theirs.call(&arguments[..self.twin.arity()]) }
    }
}

/// A function that is ready to be called, for as long as the memory context lasts in which it was made.
#[derive(Clone, Copy)]
pub struct Callee(*mut FmgrInfo);

impl Callee {
    pub fn new(function: Option<Oid>) -> Result<Self> {
        let function = function.filter(|&function| may_execute(function));
        let function = function.ok_or_else(|| {
            Error::new(
                SqlState::INSUFFICIENT_PRIVILEGE,
                "permission denied for the PostGIS function that atoll hands this call to",
            )
        })?;
        let info = allocate(&[FmgrInfo::default()]);
        // SAFETY: the function exists, and the description is ours to fill.
        unsafe { pg_sys::fmgr_info(function, info) };
        Ok(Self(info))
    }

    /// # Safety
    /// The function must take these arguments, of which there are at most four.
    unsafe fn call(self, arguments: &[Datum]) -> Option<Datum> {
        #[repr(C)]
        #[derive(Default)]
        struct Frame(pg_sys::FunctionCallInfoBaseData, [NullableDatum; 4]);
        let mut frame = Frame::default();
        (frame.0.flinfo, frame.0.nargs) = (self.0, arguments.len() as i16);
        for (place, &value) in frame.1.iter_mut().zip(arguments) {
            place.value = value;
        }
        // SAFETY: the frame ends in its arguments, as the function manager lays it out.
        unsafe {
            let (function, info) = ((*self.0).fn_addr?, (&raw mut frame).cast());
            let result = pg_guard_ffi_boundary(|| function(info));
            (!frame.0.isnull).then_some(result)
        }
    }
}

/// Starts the operand of an index scan that holds a referral. No value or condition starts with 0.
const REFERRAL: &[u8] = b"\0postgis";

/// The key of an index scan whose argument atoll refuses. The scan asks PostGIS about every row.
/// It lasts as long as the memory context in which it was read.
pub struct Referral {
    request: Request,
    /// Whether the row is the call's second shape.
    is_reversed: bool,
    shape: Datum,
    theirs: Callee,
    to_geography: Callee,
}

impl Referral {
    /// The operand for a scan, given the bytes of the call's other `geography`.
    pub fn operand(request: Request, is_reversed: bool, shape: &[u8]) -> Datum {
        let flags = [
            request.twin as u8,
            request.use_spheroid.into(),
            is_reversed.into(),
        ];
        let head = [REFERRAL, &flags, &request.metres.to_ne_bytes()].concat();
        let mut bytes = memory::filled(0, head.len() + shape.len());
        bytes[..head.len()].copy_from_slice(&head);
        bytes[head.len()..].copy_from_slice(shape);
        varlena_of(&bytes)
    }

    /// `None` for an ordinary operand.
    ///
    /// # Safety
    /// `operand` must be a varlena.
    #[inline]
    pub unsafe fn read(operand: Datum) -> Result<Option<Self>> {
        let start = operand.cast_mut_ptr();
        // SAFETY: a plain varlena is followed by as many bytes as its header says.
        let bytes = unsafe {
            varlena::varatt_is_4b_u(start).then(|| varlena::varlena_to_byte_slice(start))
        };
        let parts = bytes.and_then(|bytes| {
            let (flags, rest) = bytes.strip_prefix(REFERRAL)?.split_first_chunk()?;
            Some((flags, rest.split_first_chunk()?))
        });
        let Some((&[twin, use_spheroid, is_reversed], (&metres, shape))) = parts else {
            return Ok(None);
        };
        let twin = Twin::ALL[usize::from(twin)];
        Ok(Some(Self {
            request: Request {
                twin,
                metres: f64::from_ne_bytes(metres),
                use_spheroid: use_spheroid != 0,
            },
            is_reversed: is_reversed != 0,
            shape: varlena_of(shape),
            theirs: Callee::new(twin.theirs())?,
            to_geography: Callee::new(cast_to_geography())?,
        }))
    }

    /// # Safety
    /// `row` must be a `geodetic` that was cast from one of PostGIS's types.
    unsafe fn answer(&self, row: Datum) -> Option<Datum> {
        // SAFETY: the cast takes a `geodetic`, and gives the same vertices as a `geography`.
        unsafe {
            let mut shapes = [self.to_geography.call(&[row])?, self.shape];
            shapes.rotate_left(self.is_reversed.into());
            self.request.refer(self.theirs, shapes)
        }
    }

    /// # Safety
    /// As for [`Self::answer`].
    pub unsafe fn holds(&self, row: Datum) -> bool {
        // SAFETY: the caller vouches for the row.
        unsafe { self.answer(row) }.is_some_and(|answer| answer.value() as u8 != 0)
    }

    /// # Safety
    /// As for [`Self::answer`].
    pub unsafe fn distance(&self, row: Datum) -> Option<f64> {
        // SAFETY: the caller vouches for the row.
        unsafe { self.answer(row) }.map(|metres| f64::from_bits(metres.value() as u64))
    }
}

pub fn cast_to_geography() -> Option<Oid> {
    Extension::Companion.function(c"geodetic_to_geography", &[catalog::geodetic()?])
}
