//! A scan's conditions on further keys.
//!
//! Each becomes a set of ordinals, by which the tree passes over entries. Where an ordinal cannot
//! settle a condition, the row is fetched, and the condition's own operator decides.

use pgrx::pg_sys::{self, Datum, ScanKeyData};

use super::further::{Further, Values};
use super::ordinal::Place;
use crate::rtree::ranges::{KeyTest, Spans, ordinal};

pub fn has_flag(key: &ScanKeyData, flag: u32) -> bool {
    key.sk_flags as u32 & flag != 0
}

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

/// A condition that some entries leave to their rows.
struct Recheck {
    scan_key: *mut ScanKeyData,
    key: usize,
    doubtful: Spans,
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
    /// The key must be one of a scan of that index, on a further key, and last until the clearing.
    pub unsafe fn add(&mut self, further: &Further, scan_key: *mut ScanKeyData) -> KeyTest {
        // SAFETY: the caller vouches for it.
        let own = unsafe { &*scan_key };
        let key = own.sk_attno as usize - 2;
        let spans = if has_flag(own, pg_sys::SK_SEARCHNULL) {
            None
        } else if has_flag(own, pg_sys::SK_SEARCHNOTNULL) {
            Some(Spans::new([[0, u64::MAX]]))
        } else if has_flag(own, pg_sys::SK_ISNULL) {
            Some(Spans::default())
        } else {
            let (scale, kind) = further.key(key);
            let operand_kind = Some(own.sk_subtype).filter(|&kind| kind != pg_sys::InvalidOid);
            let place = scale.place(kind, operand_kind.unwrap_or(kind), own.sk_argument);
            let doubtful = Spans::new(span(place.ordinals).filter(|_| !place.is_exact));
            if !doubtful.is_empty() {
                self.0.push(Recheck {
                    scan_key,
                    key,
                    doubtful,
                });
            }
            Some(Spans::new(passing(own.sk_strategy, place)))
        };
        KeyTest { key, spans }
    }

    /// Whether an entry that has passed the tree's tests needs its row all the same.
    #[inline]
    pub fn doubt(&self, extras: &[u8]) -> bool {
        self.0
            .iter()
            .any(|own| own.doubtful.meets([ordinal(extras, own.key); 2]))
    }

    /// Whether the row of such an entry meets the conditions.
    ///
    /// # Safety
    /// The values must be live, and of the scan's index.
    #[inline]
    pub unsafe fn hold(&self, values: Values) -> bool {
        // SAFETY: the scan keys are live, and their operators take a column's value and the operand.
        self.0.iter().all(|own| unsafe {
            let key = &mut *own.scan_key;
            let holds = |value: Datum| {
                pg_sys::FunctionCall2Coll(
                    &mut key.sk_func,
                    key.sk_collation,
                    value,
                    key.sk_argument,
                )
                .value()
                    != 0
            };
            values.get(key.sk_attno as usize - 1).is_some_and(holds)
        })
    }
}
