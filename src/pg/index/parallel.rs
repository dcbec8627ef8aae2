//! Sharing one scan between processes.
//!
//! The first to arrive reads the top of the tree and lays out the subtrees that may hold matches.
//! Then each process takes one subtree after another, and searches it as a lone scan would.

use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use pgrx::{pg_guard, pg_sys};

use super::version;
use crate::interrupt;
use crate::rtree::Visit;

pub const MOST_SHARES: usize = 2048;

/// The `count` until the shares are laid out.
const NOT_READY: usize = usize::MAX;

/// In shared memory.
pub struct Shares {
    is_led: AtomicBool,
    count: AtomicUsize,
    taken: AtomicUsize,
    visits: UnsafeCell<[MaybeUninit<Visit>; MOST_SHARES]>,
}

impl Shares {
    /// `None` unless the scan is parallel.
    ///
    /// # Safety
    /// `scan` must be live, and the result be used only while it runs.
    pub unsafe fn of<'a>(scan: pg_sys::IndexScanDesc) -> Option<&'a Self> {
        // SAFETY: `init` has prepared the area.
        unsafe {
            let shared = (*scan).parallel_scan;
            (!shared.is_null()).then(|| &*version::parallel_scan_area(shared).cast())
        }
    }

    /// True for exactly one process.
    fn take_lead(&self) -> bool {
        !self.is_led.swap(true, Ordering::AcqRel)
    }

    /// Calls `divide` if this process is the first, and otherwise waits for the one that is.
    pub fn lay_out(&self, divide: impl FnOnce() -> Vec<Visit>) {
        if self.take_lead() {
            let shares = divide();
            // SAFETY: only the first process writes, and none reads until the count is set.
            let places = unsafe { &mut *self.visits.get() };
            places[..shares.len()].write_copy_of_slice(&shares);
            self.count.store(shares.len(), Ordering::Release);
        }
        // If the first process fails, the query is cancelled in all the others.
        while self.count.load(Ordering::Acquire) == NOT_READY {
            interrupt::check();
            std::thread::sleep(std::time::Duration::from_micros(100));
        }
    }

    pub fn take(&self) -> Option<Visit> {
        let count = self.count.load(Ordering::Acquire);
        let next = self.taken.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the first `count` are written, and do not change while the scan runs.
        (count != NOT_READY && next < count)
            .then(|| unsafe { (*self.visits.get())[next].assume_init() })
    }
}

#[pg_guard]
pub unsafe extern "C-unwind" fn init(area: *mut c_void) {
    let shares = Shares {
        is_led: AtomicBool::new(false),
        count: AtomicUsize::new(NOT_READY),
        taken: AtomicUsize::new(0),
        visits: UnsafeCell::new([MaybeUninit::uninit(); MOST_SHARES]),
    };
    // SAFETY: the area has the size that we asked for, and no worker is running.
    unsafe { area.cast::<Shares>().write(shares) }
}

#[pg_guard]
pub unsafe extern "C-unwind" fn rescan(scan: pg_sys::IndexScanDesc) {
    // SAFETY: the server calls this for a parallel scan, between two sets of workers.
    unsafe { init(version::parallel_scan_area((*scan).parallel_scan)) }
}
