//! The type `atoll_condition`: a test and a shape in one operand, since an index takes only one.
//!
//! The planner makes these for functions that have no operator, and EXPLAIN shows them. As text
//! one reads `spheroid 500;0101…`: the test, a semicolon and the shape. It is stored the same way,
//! but with the shape in its plain form. One that the planner has a scan make holds only the
//! address of a large shape, which outlives it there.

use std::ffi::{CStr, CString};

use pgrx::{FromDatum, IntoDatum, pg_sys};

use super::tally::count;
use super::twin::Referral;
use crate::error::{Error, Result, SqlState};
use crate::formats;
use crate::formats::write::{ByteOrder, Dialect, to_wkb};
use crate::geometry::{Geometry, Options};
use crate::measure::{Metric, Reach};
use crate::pg::cache::operand::{Argument, Cached};
use crate::pg::call::Call;
use crate::pg::settings::method;
use crate::pg::value::detoast;
use crate::query;
use crate::query::{Condition, Operand};
use crate::relate::{Pattern, Relation};

const SEPARATOR: u8 = b';';
/// Stands before an address. No value starts with it.
const ELSEWHERE: u8 = 0;
/// How the planner's own calls of `atoll_make_condition` are told from any that a user can write.
pub const PLANNERS_CALL: pg_sys::CoercionForm::Type = pg_sys::CoercionForm::COERCE_SQL_SYNTAX;

/// # Safety
/// `node` must be a node or null.
pub unsafe fn is_planners_call(node: *mut pg_sys::Node) -> bool {
    // SAFETY: the node is read as what its tag says.
    unsafe {
        pgrx::is_a(node, pg_sys::NodeTag::T_FuncExpr)
            && (*node.cast::<pg_sys::FuncExpr>()).funcformat == PLANNERS_CALL
    }
}

/// Each is also the symbol of that relation's function, after `atoll_`.
const RELATIONS: [(&str, Relation); 12] = [
    ("intersects", Relation::Intersects),
    ("disjoint", Relation::Disjoint),
    ("covers", Relation::Covers),
    ("covered_by", Relation::CoveredBy),
    ("contains", Relation::Contains),
    ("within", Relation::Within),
    ("contains_properly", Relation::ContainsProperly),
    ("within_properly", Relation::WithinProperly),
    ("touches", Relation::Touches),
    ("equals", Relation::Equals),
    ("overlaps", Relation::Overlaps),
    ("crosses", Relation::Crosses),
];

const METRICS: [(&str, Metric); 3] = [
    ("spheroid", Metric::Spheroid),
    ("sphere", Metric::Sphere),
    ("degrees", Metric::Degrees),
];

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table
        .iter()
        .find(|(own, _)| *own == name)
        .map(|&(_, value)| value)
}

fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: T) -> Option<&'static str> {
    table
        .iter()
        .find(|(_, own)| *own == value)
        .map(|&(name, _)| name)
}

pub fn named_relation(name: &str) -> Option<Relation> {
    named(&RELATIONS, name)
}

pub fn name_of_relation(relation: Relation) -> Option<&'static str> {
    name_in(&RELATIONS, relation)
}

/// A name and perhaps an argument, which ask something of a row, first, and the shape, second.
pub struct Test(String);

impl Test {
    pub fn with_text(name: &str, argument: &str) -> Self {
        Self(format!("{name} {argument}"))
    }

    pub fn within(limit: f64, metric: Metric) -> Self {
        Self(format!(
            "{} {limit}",
            name_in(&METRICS, metric).unwrap_or_default()
        ))
    }

    pub fn condition(&self) -> Result<Condition> {
        parse_test(&self.0)
    }

    /// `None` for `&&`, a pattern and a mask.
    pub fn of(condition: Condition) -> Option<Self> {
        match condition {
            Condition::Relation(relation) => Some(Self(name_of_relation(relation)?.to_owned())),
            Condition::Within(reach) => Some(Self::within(reach.limit, reach.metric)),
            Condition::BoxesOverlap => None,
        }
    }

    /// With the first argument of `atoll_make_condition`.
    fn with_shape_of(&self, call: Call) -> Result<Option<pg_sys::Datum>> {
        // SAFETY: the install script declares a `geodetic` there.
        unsafe { self.with_shape(call, call.datum(0)) }
    }

    /// The result of a call that makes a condition.
    ///
    /// # Safety
    /// `shape` must be a `geodetic` that lasts as long as the call's arguments.
    pub unsafe fn with_shape(
        &self,
        call: Call,
        shape: pg_sys::Datum,
    ) -> Result<Option<pg_sys::Datum>> {
        if !call.is_planners() {
            // SAFETY: the caller vouches for the shape.
            return self.stored_with(unsafe { detoast(shape) }?.view());
        }
        self.condition()?;
        let address = shape.value().to_ne_bytes();
        Ok([self.0.as_bytes(), &[SEPARATOR, ELSEWHERE], &address]
            .concat()
            .into_datum())
    }

    /// No sound test holds the separator.
    fn stored_with(&self, shape: Geometry) -> Result<Option<pg_sys::Datum>> {
        self.condition()?;
        Ok([self.0.as_bytes(), &[SEPARATOR], shape.to_value().bytes()]
            .concat()
            .into_datum())
    }
}

fn parse_test(test: &str) -> Result<Condition> {
    let (name, argument) = test.split_once(' ').unwrap_or((test, ""));
    if let (Some(metric), Ok(limit)) = (named(&METRICS, name), argument.parse()) {
        return Reach::new(limit, metric).map(Condition::Within);
    }
    Ok(Condition::Relation(match name {
        "pattern" => Relation::Matches(Pattern::parse(argument)?),
        "reversed_pattern" => Relation::Matches(Pattern::parse(argument)?).reversed(),
        "mask" => Relation::parse_mask(argument)?,
        "reversed_mask" => Relation::parse_mask(argument)?.reversed(),
        _ => {
            named_relation(test).ok_or_else(|| malformed("It does not start with a known test."))?
        }
    }))
}

fn malformed(detail: &str) -> Error {
    Error::new(
        SqlState::INVALID_TEXT,
        "invalid input for type atoll_condition",
    )
    .with_detail(detail)
    .with_hint("Call ST_DWithin, ST_Contains and the like, and the planner makes the condition.")
}

fn split(bytes: &[u8]) -> Result<(&str, &[u8])> {
    let end = bytes.iter().position(|&byte| byte == SEPARATOR);
    let parts = end.and_then(|end| Some((str::from_utf8(&bytes[..end]).ok()?, &bytes[end + 1..])));
    parts.ok_or_else(|| malformed("It has no test followed by a semicolon."))
}

/// # Safety
/// `datum` must be a varlena. Any copy lasts as long as the current memory context.
unsafe fn bytes_of<'a>(datum: pg_sys::Datum) -> &'a [u8] {
    // SAFETY: the caller vouches for the datum.
    unsafe { <&[u8]>::from_datum(datum, false) }.unwrap_or_default()
}

/// A pattern, a mask or a test. These are ASCII, so any other byte only has to be refused.
///
/// # Safety
/// `datum` must be a `text`.
pub unsafe fn word(datum: pg_sys::Datum) -> String {
    // SAFETY: the caller vouches for the datum.
    let bytes = unsafe { bytes_of(datum) };
    bytes
        .iter()
        .map(|&byte| {
            if byte.is_ascii() {
                char::from(byte)
            } else {
                '?'
            }
        })
        .collect()
}

/// Calls `work` with the condition, which has the row first, and the shape.
///
/// # Safety
/// `datum` must be an `atoll_condition`.
pub unsafe fn with_decoded<T>(
    datum: pg_sys::Datum,
    work: impl FnOnce(Condition, &dyn Operand) -> Result<T>,
) -> Result<T> {
    // SAFETY: the caller vouches for the datum.
    let (test, shape) = split(unsafe { bytes_of(datum) })?;
    match shape {
        [ELSEWHERE, address @ ..] if let Ok(address) = address.try_into() => {
            // SAFETY: only a scan's own key holds an address, that of the argument it was made from.
            work(parse_test(test)?, &unsafe {
                Argument::new(usize::from_ne_bytes(address).into())
            }?)
        }
        _ => work(parse_test(test)?, &Cached(Geometry::new(shape)?)),
    }
}

#[inline]
pub fn holds(condition: Condition, a: &dyn Operand, b: &dyn Operand) -> Result<bool> {
    let (answer, step) = query::evaluate(condition, a, b, method())?;
    count(step);
    Ok(answer)
}

pub fn metres(use_spheroid: bool) -> Metric {
    if use_spheroid {
        Metric::Spheroid
    } else {
        Metric::Sphere
    }
}

sql_function! {
    fn atoll_condition_in(call) {
        let (test, shape) = split(call.get::<&CStr>(0).to_bytes())?;
        let shape = formats::parse_text(&String::from_utf8_lossy(shape), Options::default())?;
        Test(test.to_owned()).stored_with(shape.view())
    }

    fn atoll_condition_out(call) {
        let (test, shape) = split(call.get(0))?;
        let shape = to_wkb(&Geometry::new(shape)?, Dialect::Extended, ByteOrder::Little)?;
        let text = format!("{test};{}", faster_hex::hex_string_upper(&shape));
        CString::new(text).map_err(|_| malformed("It holds a zero byte."))
    }

    fn atoll_condition_of_test(call) {
        let words: Vec<_> = (1..call.count())
            .map(|position| call.word(position))
            .collect();
        Test(words.join(" ")).with_shape_of(call)
    }

    fn atoll_condition_of_metres(call) {
        Test::within(call.get(1), metres(call.get(2))).with_shape_of(call)
    }

    fn atoll_condition_of_degrees(call) {
        Test::within(call.get(1), Metric::Degrees).with_shape_of(call)
    }

    fn atoll_meets_condition(call) {
        let row = call.operand(0)?;
        // SAFETY: the install script declares an `atoll_condition` second.
        unsafe {
            if let Some(referral) = Referral::read(call.datum(1))? {
                return Ok(referral.holds(call.datum(0)));
            }
            with_decoded(call.datum(1), |condition, shape| {
                holds(condition, &row, shape)
            })
        }
    }
}

impl Call {
    /// Whether the planner has made this call, for the key of an index scan.
    pub fn is_planners(self) -> bool {
        // SAFETY: a call's description has no expression or a node.
        unsafe {
            (*self.info())
                .flinfo
                .as_ref()
                .is_some_and(|own| is_planners_call(own.fn_expr))
        }
    }

    pub fn word(self, position: usize) -> String {
        // SAFETY: the install script declares a `text` there.
        unsafe { word(self.datum(position)) }
    }
}
