//! Whether a TOAST pointer still names the value that it once did.
//!
//! It names another only after the value has been removed and the server has handed out its OID
//! again. So what was learnt of it holds while either of the two can be ruled out.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pgrx::pg_sys;

use crate::pg::value::Toasted;
use crate::pg::version::next_oid;

/// No server can use up all four billion OIDs in this time, and bring the counter round unseen.
const LONGEST_ABSENCE: Duration = Duration::from_secs(10);

thread_local! {
    static ENDINGS: Cell<u64> = const { Cell::new(0) };
}

/// Tells that a transaction has ended or a subtransaction has been rolled back. Either releases
/// locks, and may leave dead values behind.
pub fn note_ending() {
    ENDINGS.set(ENDINGS.get() + 1);
}

/// While this stays the same, no value that the connection has seen can be removed: not by VACUUM,
/// which respects its `xmin`; not by another's TRUNCATE, for its locks; nor by a command of its own.
#[derive(Clone, Copy, PartialEq)]
struct Horizon {
    endings: u64,
    command: pg_sys::CommandId,
    xmin: pg_sys::TransactionId,
}

impl Horizon {
    #[inline]
    fn now() -> Self {
        unsafe extern "C" {
            fn GetCurrentCommandId(used: bool) -> pg_sys::CommandId;
        }
        // SAFETY: both only read the state of this backend, and raise no error.
        let (command, xmin) = unsafe { (GetCurrentCommandId(false), pg_sys::TransactionXmin) };
        Self {
            endings: ENDINGS.get(),
            command,
            xmin,
        }
    }
}

/// When a pointer was last known to name its value.
#[derive(Clone, Copy)]
pub struct Sighting {
    horizon: Horizon,
    time: Instant,
    /// `None` on a standby, whose counter runs ahead of the primary's.
    next_oid: Option<u32>,
}

impl Sighting {
    pub fn now() -> Self {
        Self {
            horizon: Horizon::now(),
            time: Instant::now(),
            next_oid: next_oid(),
        }
    }

    /// Whether the pointer surely names the same value now. If so, this is a new sighting.
    #[inline]
    pub fn renew(&mut self, pointer: Toasted) -> bool {
        if self.horizon == Horizon::now() {
            return true;
        }
        let (now, oid) = (Self::now(), pointer.value_oid());
        let counters = self.next_oid.zip(now.next_oid);
        let is_same = now.time - self.time < LONGEST_ABSENCE
            && counters.is_some_and(|(from, to)| oid.wrapping_sub(from) >= to.wrapping_sub(from));
        if is_same {
            *self = now;
        }
        is_same
    }
}
