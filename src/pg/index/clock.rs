//! Comparing a date or timestamp with one of another type.
//!
//! The server converts a local time by the session's time zone, and that is not monotonic: where
//! summer time skips from 02:00 to 03:00, 02:30 comes after 03:00. So no search by comparisons can
//! place an operand. Instead it is bounded by all the offsets that the zone has around that time.

use std::ffi::c_long;

use pgrx::pg_sys::{self, Datum, Oid};

/// In microseconds.
const SECOND: i128 = 1_000_000;
const DAY: i128 = 86_400 * SECOND;

/// More than any time zone's offset, which may be a week.
const ANY_OFFSET: i128 = 8 * DAY;

/// Only the offsets this near to an operand have a say.
const REACH: i128 = 3 * ANY_OFFSET;

/// The timestamps that are far from both ends of their range, where conversions overflow.
const ORDINARY: std::ops::Range<i128> =
    -211_813_488_000_000_000 + REACH..9_223_371_331_200_000_000 - REACH;

/// The server counts from 2000, and its time zones from 1970.
const SECONDS_TO_2000: i128 = 946_684_800;

pub fn is_time(kind: Oid) -> bool {
    matches!(
        kind,
        pg_sys::DATEOID | pg_sys::TIMESTAMPOID | pg_sys::TIMESTAMPTZOID
    )
}

/// The microseconds in a type's tick, and the ticks that stand for its two infinities.
fn ticks_of(kind: Oid) -> (i128, [i128; 2]) {
    match kind {
        pg_sys::DATEOID => (DAY, [i32::MIN, i32::MAX].map(i128::from)),
        _ => (1, [i64::MIN, i64::MAX].map(i128::from)),
    }
}

/// The ticks of the type `own`, from the first up to the second, that are not surely before or
/// after an operand of the type `kind`; and whether they surely equal it.
pub fn equal_ticks(own: Oid, kind: Oid, operand: Datum) -> ([i128; 2], bool) {
    let ((own_tick, [least, greatest]), (tick, infinities)) = (ticks_of(own), ticks_of(kind));
    let ticks = match kind {
        pg_sys::DATEOID => i128::from(operand.value() as i32),
        _ => i128::from(operand.value() as i64),
    };
    if infinities.contains(&ticks) {
        let infinity = if ticks < 0 { least } else { greatest };
        return ([infinity, infinity + 1], true);
    }
    let moment = ticks * tick;
    let offsets = || offsets_around(moment).unwrap_or([-ANY_OFFSET, ANY_OFFSET]);
    let [earliest, latest] = match (own, kind) {
        (_, pg_sys::TIMESTAMPTZOID) => offsets().map(|offset| moment + offset),
        (pg_sys::TIMESTAMPTZOID, _) => {
            let [west, east] = offsets();
            [moment - east, moment - west]
        }
        _ => [moment; 2],
    };
    let ends =
        [earliest - 1, latest].map(|end| (end.div_euclid(own_tick) + 1).clamp(least + 1, greatest));
    (ends, earliest == latest)
}

/// The least and the greatest offset from UTC that the session's zone has within [`REACH`].
fn offsets_around(moment: i128) -> Option<[i128; 2]> {
    if !ORDINARY.contains(&moment) {
        return None;
    }
    let [mut time, end] =
        [moment - REACH, moment + REACH].map(|end| (end / SECOND + SECONDS_TO_2000) as i64);
    let (mut least, mut greatest) = (c_long::MAX, c_long::MIN);
    while time < end {
        let (mut before, mut after, mut change, mut is_summer) = (0, 0, 0, [0; 2]);
        // SAFETY: a session always has a time zone, and the rest are places for the answers.
        let changes = unsafe {
            pg_sys::pg_next_dst_boundary(
                &time,
                &mut before,
                &mut is_summer[0],
                &mut change,
                &mut after,
                &mut is_summer[1],
                pg_sys::session_timezone,
            )
        };
        (least, greatest) = (least.min(before), greatest.max(before));
        time = match changes {
            0 => end,
            1 if change > time => change,
            _ => return None,
        };
    }
    Some([least, greatest].map(|offset| i128::from(offset) * SECOND))
}
