//! A scan's conditions on further keys.
//!
//! Each becomes a set of ordinals, by which the tree passes over entries. Where an ordinal cannot
//! settle a condition, the row is fetched, and the condition's own operator decides.

use pgrx::pg_sys::{self, Datum, ScanKeyData};

use super::further::{Column, Further, Values};
use super::ordinal::{Place, Scale, uuid_parts};
use super::scan_keys::{column, has_flag, operands};
use crate::rtree::ranges::{KeyTest, Spans, ordinal};
use crate::{interrupt, memory};

/// The ordinals from the first up to the second, if there are any.
fn span([start, end]: [u128; 2]) -> Option<[u64; 2]> {
    (start < end).then(|| [start as u64, (end - 1) as u64])
}

/// The ordinals of the values that may stand to an operand as a B-tree's strategy says.
fn passing(
    strategy: u16,
    Place {
        ordinals: [start, end],
        is_exact,
    }: Place,
) -> Option<[u64; 2]> {
    span(match u32::from(strategy) {
        pg_sys::BTLessStrategyNumber if is_exact => [0, start],
        pg_sys::BTLessStrategyNumber | pg_sys::BTLessEqualStrategyNumber => [0, end],
        pg_sys::BTEqualStrategyNumber => [start, end],
        pg_sys::BTGreaterStrategyNumber if is_exact => [end, 1 << 64],
        _ => [start, 1 << 64],
    })
}

/// Which entries leave a condition to their rows.
enum Doubt {
    Within(Spans),
    /// Those that are none of these uuids, though they have the ordinal of one.
    Besides(Column, Vec<[u64; 2]>),
}

struct Recheck {
    scan_key: *mut ScanKeyData,
    key: usize,
    scale: Scale,
    doubt: Doubt,
    /// Each operand, after ordinals outside which nothing meets it. Neither end of those falls.
    operands: Vec<([u64; 2], Datum)>,
}

impl Recheck {
    /// # Safety
    /// The value must be of the key's column.
    unsafe fn holds(&self, value: Datum) -> bool {
        // SAFETY: the scan key is live, and its operator takes the value and an operand.
        unsafe {
            let key = &mut *self.scan_key;
            let mut operands = &self.operands[..];
            if operands.len() > 1 {
                let own = self.scale.ordinal(value);
                operands = &operands[operands.partition_point(|([_, last], _)| *last < own)..];
                operands = &operands[..operands.partition_point(|([first, _], _)| *first <= own)];
            }
            operands.iter().any(|&(_, operand)| {
                interrupt::check();
                pg_sys::FunctionCall2Coll(&mut key.sk_func, key.sk_collation, value, operand)
                    .value()
                    != 0
            })
        }
    }
}

#[derive(Default)]
pub struct Rechecks(Vec<Recheck>);

impl Rechecks {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the tree is to ask of entries for a scan key. What that leaves open is noted here.
    ///
    /// # Safety
    /// The key must be one of a scan of that index, on a further key. It and the current memory
    /// context must last until the clearing.
    pub unsafe fn add(&mut self, further: &Further, scan_key: *mut ScanKeyData) -> KeyTest {
        // SAFETY: the caller vouches for it.
        let own = unsafe { &*scan_key };
        let (key, column) = further.column_at(column(own)).expect("it is not the shape");
        if has_flag(own, pg_sys::SK_SEARCHNULL | pg_sys::SK_SEARCHNOTNULL) {
            let spans =
                has_flag(own, pg_sys::SK_SEARCHNOTNULL).then(|| Spans::new([[0, u64::MAX]]));
            return KeyTest { key, spans };
        }
        let (scale, kind) = column.key.expect("only keys have conditions");
        let operand_kind = Some(own.sk_subtype)
            .filter(|&kind| kind != pg_sys::InvalidOid)
            .unwrap_or(kind);
        // SAFETY: the operands are of the type that the operator takes.
        let places = memory::collect(unsafe { operands(own) }.iter().filter_map(|&operand| {
            interrupt::check();
            // SAFETY: as above.
            let place = unsafe { scale.place(kind, operand_kind, operand) };
            Some((passing(own.sk_strategy, place)?, operand, place))
        }));
        if places.iter().any(|(.., place)| !place.is_exact) {
            let doubt = if scale == Scale::Uuid {
                // SAFETY: the operands are uuids.
                let mut uuids =
                    memory::collect(places.iter().map(|own| unsafe { uuid_parts(own.1) }));
                uuids.sort_unstable();
                Doubt::Besides(*column, uuids)
            } else {
                let inexact = places.iter().filter(|(.., place)| !place.is_exact);
                Doubt::Within(Spans::new(
                    inexact.filter_map(|(.., place)| span(place.ordinals)),
                ))
            };
            let mut operands =
                memory::collect(places.iter().map(|&(span, operand, _)| (span, operand)));
            operands.sort_unstable_by_key(|&(span, _)| span);
            operands.iter_mut().fold(0, |highest, ([_, last], _)| {
                *last = highest.max(*last);
                *last
            });
            self.0.push(Recheck {
                scan_key,
                key,
                scale,
                doubt,
                operands,
            });
        }
        let spans = Some(Spans::new(places.iter().map(|own| own.0)));
        KeyTest { key, spans }
    }

    /// Whether an entry that has passed the tree's tests needs its row all the same.
    #[inline]
    pub fn doubt(&self, extras: &[u8]) -> bool {
        self.0.iter().any(|own| {
            let ordinal = ordinal(extras, own.key);
            match &own.doubt {
                Doubt::Within(spans) => spans.meets([ordinal; 2]),
                Doubt::Besides(column, uuids) => uuids
                    .binary_search(&[ordinal, column.tail(extras)])
                    .is_err(),
            }
        })
    }

    /// Whether the row of such an entry meets the conditions.
    ///
    /// # Safety
    /// The values must be live, and of the scan's index.
    #[inline]
    pub unsafe fn hold(&self, values: Values) -> bool {
        // SAFETY: the caller vouches for the values, and the scan keys are live.
        self.0.iter().all(|own| unsafe {
            values
                .get(column(&*own.scan_key))
                .is_some_and(|value| own.holds(value))
        })
    }
}
