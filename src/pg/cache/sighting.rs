//! The headers of values in the TOAST table, remembered so that passing over a row fetches nothing.
//!
//! A pointer names one value until the server hands out that value's OID again. So a header serves
//! later transactions for as long as the counter of OIDs has not passed it.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::geometry::Header;
use crate::pg::value::Toasted;
use crate::pg::version::next_oid;

const MOST_IN_TRANSACTION: usize = 1 << 14;
const MOST_BETWEEN_TRANSACTIONS: usize = 1 << 10;
/// No server can use up all four billion OIDs in this time, and bring the counter round unseen.
const LONGEST_ABSENCE: Duration = Duration::from_secs(10);

/// When a pointer was last known to name its value.
#[derive(Clone, Copy)]
struct Sighting {
    time: Instant,
    /// `None` on a standby, whose counter runs ahead of the primary's.
    next_oid: Option<u32>,
}

impl Sighting {
    fn now() -> Self {
        Self {
            time: Instant::now(),
            next_oid: next_oid(),
        }
    }

    /// Whether `oid` surely was not handed out between this and a `later` one.
    fn rules_out_reuse(self, later: Self, oid: u32) -> bool {
        let counters = self.next_oid.zip(later.next_oid);
        later.time - self.time < LONGEST_ABSENCE
            && counters.is_some_and(|(from, to)| oid.wrapping_sub(from) >= to.wrapping_sub(from))
    }
}

struct Known {
    header: Header,
    transaction: u64,
    seen: Sighting,
}

#[derive(Default)]
struct Headers {
    known: FxHashMap<Toasted, Known>,
    /// Counts this connection's transactions.
    transaction: u64,
}

thread_local! {
    static HEADERS: RefCell<Headers> = RefCell::default();
}

impl Headers {
    fn get(&mut self, pointer: Toasted) -> Option<Header> {
        let known = self.known.get_mut(&pointer)?;
        if known.transaction != self.transaction {
            let now = Sighting::now();
            if !known.seen.rules_out_reuse(now, pointer.value_oid()) {
                return None;
            }
            (known.transaction, known.seen) = (self.transaction, now);
        }
        Some(known.header)
    }

    fn insert(&mut self, pointer: Toasted, header: Header) {
        if self.known.len() >= MOST_IN_TRANSACTION {
            self.known.clear();
        }
        let (transaction, seen) = (self.transaction, Sighting::now());
        self.known.insert(
            pointer,
            Known {
                header,
                transaction,
                seen,
            },
        );
    }
}

/// The header behind the pointer of a live datum, which `read` fetches if need be.
pub fn of(pointer: Toasted, read: impl FnOnce() -> Result<Header>) -> Result<Header> {
    if let Some(header) = HEADERS.with_borrow_mut(|headers| headers.get(pointer)) {
        return Ok(header);
    }
    read().inspect(|&header| HEADERS.with_borrow_mut(|headers| headers.insert(pointer, header)))
}

pub fn end_transaction() {
    // A connection that is terminated ends its transaction without unwinding.
    HEADERS.with(|headers| {
        if let Ok(mut headers) = headers.try_borrow_mut() {
            headers.transaction += 1;
            if headers.known.len() > MOST_BETWEEN_TRANSACTIONS {
                headers.known = FxHashMap::default();
            }
        }
    });
}
