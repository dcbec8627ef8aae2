//! The functions that `atoll.accelerate` puts into a plan: the twins, and the keys of their index scans.

use pgrx::pg_sys::{self, Datum, NodeTag};
use pgrx::{IntoDatum, PgMemoryContexts, is_a, varlena};

use crate::error::{Error, Result, SqlState};
use crate::geometry::viewport;
use crate::measure::Metric;
use crate::pg::cache::operand::Argument;
use crate::pg::cache::postgis::{Converter, from_postgis};
use crate::pg::call::Call;
use crate::pg::nodes::{allocate, as_call, members};
use crate::pg::query::condition::{Test, holds};
use crate::pg::query::twin::{Callee, Referral, Request, Twin};
use crate::pg::value::plain_form;
use crate::query;

/// An argument as PostGIS stores it, and what came of it.
#[derive(Clone, Copy)]
struct Converted {
    theirs: Datum,
    ours: Option<Datum>,
}

/// What one call in a plan keeps between rows, in the plan's memory.
#[derive(Clone, Copy)]
struct Site {
    memory: pg_sys::MemoryContext,
    converter: Converter,
    theirs: Option<Callee>,
    is_constant: [bool; 2],
    last: [Option<Converted>; 2],
}

impl Site {
    fn of<'a>(call: Call) -> &'a mut Self {
        // SAFETY: `fn_extra` is ours, and lives as long as the call's description.
        unsafe {
            let own = &mut *(*call.info()).flinfo;
            if own.fn_extra.is_null() {
                let arguments = as_call(own.fn_expr).map_or(std::ptr::null_mut(), |call| call.1);
                let is_constant = [0, 1].map(|side| {
                    let argument = members(arguments).nth(side);
                    argument.is_some_and(|argument| is_a(argument, NodeTag::T_Const))
                });
                let memory = own.fn_mcxt;
                own.fn_extra = PgMemoryContexts::For(memory).switch_to(|_| {
                    let converter = Converter::for_argument_of(own.fn_oid);
                    let site = Self {
                        memory,
                        converter,
                        theirs: None,
                        is_constant,
                        last: [None; 2],
                    };
                    allocate(&[site]).cast()
                });
            }
            &mut *own.fn_extra.cast()
        }
    }

    /// A shape argument as a `geodetic`, or `None` if atoll refuses it. One that is the same row
    /// after row is converted once: here if it lies in memory, and otherwise by the cache.
    fn shape(&mut self, call: Call, side: usize) -> Result<Option<Datum>> {
        let datum = call.datum(side);
        // SAFETY: all these datums are varlenas, and the copies are ours until they are replaced.
        unsafe {
            if varlena::varatt_is_1b_e(datum.cast_mut_ptr()) {
                return self.converter.accept(datum);
            }
            let bytes = |datum: Datum| {
                let start = datum.cast_mut_ptr();
                std::slice::from_raw_parts(start as *const u8, varlena::varsize_any(start))
            };
            match self.last[side].take() {
                Some(last) if self.is_constant[side] || bytes(last.theirs) == bytes(datum) => {
                    return Ok(self.last[side].insert(last).ours);
                }
                Some(last) => (last.ours.into_iter().chain([last.theirs]))
                    .for_each(|copy| pg_sys::pfree(copy.cast_mut_ptr())),
                None => {}
            }
            // An expanded datum is only a pointer to memory that ends with the row.
            let keep = |datum| {
                let datum = plain_form(datum);
                let copy = pg_sys::MemoryContextAlloc(self.memory, bytes(datum).len()).cast::<u8>();
                copy.copy_from_nonoverlapping(bytes(datum).as_ptr(), bytes(datum).len());
                Datum::from(copy)
            };
            let (ours, theirs) = (self.converter.accept(datum)?.map(keep), keep(datum));
            self.last[side] = Some(Converted { theirs, ours });
            Ok(ours)
        }
    }

    fn theirs(&mut self, twin: Twin) -> Result<Callee> {
        let callee = match self.theirs {
            Some(callee) => callee,
            // SAFETY: the context lasts as long as `self`.
            None => unsafe {
                PgMemoryContexts::For(self.memory).switch_to(|_| Callee::new(twin.theirs()))?
            },
        };
        Ok(*self.theirs.insert(callee))
    }
}

fn answer(call: Call, request: Request) -> Result<Option<Datum>> {
    let site = Site::of(call);
    // SAFETY: a twin's first two arguments are `geography`, and what comes of them outlives the call.
    unsafe {
        if let (Some(a), Some(b)) = (site.shape(call, 0)?, site.shape(call, 1)?) {
            let (a, b) = (Argument::new(a)?, Argument::new(b)?);
            if request.twin == Twin::Distance {
                return Ok(query::distance(&a, &b, Metric::Sphere)?.into_datum());
            } else if let Some(condition) = request.condition() {
                return Ok(holds(condition, &a, &b)?.into_datum());
            }
        }
        Ok(request.refer(site.theirs(request.twin)?, [call.datum(0), call.datum(1)]))
    }
}

/// The operand that has a scan ask PostGIS. Only a scan may have one: it is no value to store.
fn referral(call: Call, request: Request, is_reversed: bool) -> Result<Option<Datum>> {
    match call.is_planners() {
        true => Ok(Some(Referral::operand(
            request,
            is_reversed,
            &call.bytes(0),
        ))),
        false => Err(not_a_key()),
    }
}

fn not_a_key() -> Error {
    Error::new(
        SqlState::INVALID_PARAMETER,
        "atoll cannot search an index for these arguments",
    )
    .with_hint("Call PostGIS's function with atoll.accelerate on, and the planner makes the key.")
}

sql_function! {
    fn atoll_geography_intersects(call) {
        answer(call, Request::of(Twin::Intersects))
    }

    fn atoll_geography_covers(call) {
        answer(call, Request::of(Twin::Covers))
    }

    fn atoll_geography_covered_by(call) {
        answer(call, Request::of(Twin::CoveredBy))
    }

    fn atoll_geography_dwithin(call) {
        let (metres, use_spheroid) = (call.get(2), call.get(3));
        answer(call, Request { twin: Twin::DWithin, metres, use_spheroid })
    }

    fn atoll_geography_distance(call) {
        answer(call, Request::of(Twin::Distance))
    }

    fn atoll_geography_condition(call) {
        let twin = Twin::of_their_name(&call.word(1)).filter(|&twin| twin != Twin::Distance);
        let (twin, is_reversed) = (twin.ok_or_else(not_a_key)?, call.get(2));
        let request = Request { twin, metres: call.get(3), use_spheroid: call.get(4) };
        let test = request.condition().and_then(|condition| {
            Test::of(if is_reversed { condition.reversed() } else { condition })
        });
        match test.zip(from_postgis(call)?) {
            // SAFETY: the shape is a `geodetic` that lasts as long as the result.
            Some((test, shape)) => unsafe { test.with_shape(call, shape) },
            None => referral(call, request, is_reversed),
        }
    }

    fn atoll_geography_origin(call) {
        match from_postgis(call)? {
            None => referral(call, Request::of(Twin::Distance), call.get(1)),
            shape => Ok(shape),
        }
    }
}

// No plan calls these four, but programs may.
sql_function! {
    fn atoll_or_globe(call) {
        match from_postgis(call)? {
            None => viewport(-180.0, -90.0, 180.0, 90.0).map(IntoDatum::into_datum),
            shape => Ok(shape),
        }
    }

    fn atoll_accepts_shape(call) {
        Ok(from_postgis(call)?.is_some())
    }

    fn atoll_accepts_metres(call) {
        Ok(call.get::<f64>(0) >= 0.0)
    }

    fn atoll_or_zero(call) {
        Ok(call.get::<f64>(0).max(0.0))
    }
}
