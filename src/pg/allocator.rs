//! Running out of memory as an error, where Rust would abort the process.
//!
//! 1. A failed allocation gives up the cache and tries again.
//! 2. What grows with the input is reserved through [`crate::memory`], which raises the error.
//! 3. For the small rest a reserve is given up, and the next check for interrupts raises it.
//! 4. For what other crates allocate, a build with `unwind-on-oom` raises it from Rust's own hook.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use super::errors::raise;
use crate::memory::exhausted;

/// It is never written to, and so takes address space only.
const RESERVE: Layout = Layout::new::<[u8; 2 << 20]>();
/// With less than this to spare after an error, the server is better off without our cache.
const ELBOW_ROOM: Layout = Layout::new::<[u8; 32 << 20]>();

static HELD: AtomicPtr<u8> = AtomicPtr::new(null_mut());
static IS_SHORT: AtomicBool = AtomicBool::new(false);

static GIVE_UP_CACHE: OnceLock<fn()> = OnceLock::new();

struct Careful;

#[global_allocator]
static ALLOCATOR: Careful = Careful;

fn give_up_cache() {
    if let Some(give_up) = GIVE_UP_CACHE.get() {
        give_up();
    }
}

fn give_up_reserve() {
    let held = HELD.swap(null_mut(), Relaxed);
    if !held.is_null() {
        // SAFETY: it came from `System`, with this layout.
        unsafe { System.dealloc(held, RESERVE) }
    }
}

#[inline]
fn insist(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let mut start = allocate();
    if start.is_null() {
        give_up_cache();
        start = allocate();
    }
    if start.is_null() {
        give_up_reserve();
        // A larger request would leave nothing with which to raise the error.
        if size <= RESERVE.size() / 8 {
            start = allocate();
            IS_SHORT.store(true, Relaxed);
        }
    }
    start
}

// SAFETY: every call goes to `System` as it came, and nothing here unwinds.
unsafe impl GlobalAlloc for Careful {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        insist(layout.size(), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above. A failed call leaves the block as it was.
        insist(size, || unsafe { System.realloc(start, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(start, layout) }
    }
}

pub fn init(give_up_cache: fn()) {
    GIVE_UP_CACHE.get_or_init(|| give_up_cache);
    #[cfg(feature = "unwind-on-oom")]
    std::alloc::set_alloc_error_hook(|_| raise(exhausted()));
    recover(false);
}

/// Raises the error if the reserve has been drawn on.
#[inline]
pub fn check() {
    if IS_SHORT.load(Relaxed) {
        IS_SHORT.store(false, Relaxed);
        raise(exhausted());
    }
}

/// Takes the reserve again, at the end of a transaction.
pub fn recover(has_failed: bool) {
    // SAFETY: the layouts are not empty, and the probe is freed as it was allocated.
    unsafe {
        if has_failed {
            match std::hint::black_box(System.alloc(ELBOW_ROOM)) {
                probe if probe.is_null() => give_up_cache(),
                probe => System.dealloc(probe, ELBOW_ROOM),
            }
        }
        if HELD.load(Relaxed).is_null() {
            HELD.store(System.alloc(RESERVE), Relaxed);
            IS_SHORT.store(false, Relaxed);
        }
    }
}
