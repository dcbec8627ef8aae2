//! Running out of memory as an error, where Rust would abort the process.
//!
//! 1. A failed allocation gives up the cache and tries again.
//! 2. What grows with the input is reserved through [`crate::memory`], which raises the error.
//! 3. For the small rest a reserve is given up, and the next check for interrupts raises it.
//! 4. For what other crates allocate, a build with `unwind-on-oom` raises it from Rust's own hook.
//! 5. Raising an error takes memory too. That comes from a static pool, which nothing else may use.
//!
//! The reserve is taken again whenever a transaction ends or a subtransaction is rolled back.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use super::errors::{forget_error, is_raising, raise_exhausted};

/// It is never written to, and so takes address space only.
const RESERVE: Layout = Layout::new::<[u8; 2 << 20]>();
/// With less than this to spare after an error, the server is better off without our cache.
const ELBOW_ROOM: Layout = Layout::new::<[u8; 32 << 20]>();

static HELD: AtomicPtr<u8> = AtomicPtr::new(null_mut());
static IS_SHORT: AtomicBool = AtomicBool::new(false);

static GIVE_UP_CACHE: OnceLock<fn()> = OnceLock::new();

/// Blocks for the strings and boxes of an error, when the system has none.
#[repr(C, align(16))]
struct Pool {
    blocks: UnsafeCell<[Block; BLOCKS]>,
    is_taken: [AtomicBool; BLOCKS],
}

type Block = [u8; 1024];
const BLOCKS: usize = 128;

// SAFETY: a block is reached only by whoever set its flag.
unsafe impl Sync for Pool {}

static POOL: Pool = Pool {
    blocks: UnsafeCell::new([[0; _]; _]),
    is_taken: [const { AtomicBool::new(false) }; _],
};

impl Pool {
    /// Null unless an error is on its way.
    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        let fits = layout.size() <= size_of::<Block>() && layout.align() <= align_of::<Self>();
        if !fits || !(is_raising() || std::thread::panicking()) {
            return null_mut();
        }
        let free = self
            .is_taken
            .iter()
            .position(|is_taken| !is_taken.swap(true, Relaxed));
        free.map_or(null_mut(), |at| {
            self.blocks.get().cast::<Block>().wrapping_add(at).cast()
        })
    }

    #[inline]
    fn flag_of(&self, start: *mut u8) -> Option<&AtomicBool> {
        self.is_taken
            .get(start.addr().wrapping_sub(self.blocks.get().addr()) / size_of::<Block>())
    }
}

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
        // A larger request would leave the server nothing with which to roll back.
        if size <= RESERVE.size() / 8 {
            start = allocate();
            IS_SHORT.store(true, Relaxed);
        }
    }
    start
}

// SAFETY: a block goes back to where it came from, the pool or `System`, and nothing here unwinds.
unsafe impl GlobalAlloc for Careful {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        match insist(layout.size(), || unsafe { System.alloc(layout) }) {
            start if start.is_null() => POOL.take(layout),
            start => start,
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above, and they include that `size` makes a layout. A failed call leaves the
        // block as it was.
        unsafe {
            let larger = Layout::from_size_align_unchecked(size, layout.align());
            let moved = match POOL.flag_of(start) {
                Some(_) => self.alloc(larger),
                None => match insist(size, || System.realloc(start, layout, size)) {
                    failed if failed.is_null() => POOL.take(larger),
                    grown => return grown,
                },
            };
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(start, layout.size().min(size));
                self.dealloc(start, layout);
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        match POOL.flag_of(start) {
            Some(is_taken) => is_taken.store(false, Relaxed),
            // SAFETY: as above.
            None => unsafe { System.dealloc(start, layout) },
        }
    }
}

/// Takes the place of glibc's, within this library. That one notes a thread-local's destructor at
/// its first use, and aborts the process if it has no memory for the note. A backend has one thread,
/// which ends with the process, so no such destructor need run.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[unsafe(no_mangle)]
extern "C" fn __cxa_thread_atexit_impl(_destructor: usize, _value: usize, _library: usize) -> i32 {
    0
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
std::arch::global_asm!(".hidden __cxa_thread_atexit_impl");

pub fn init(give_up_cache: fn()) {
    GIVE_UP_CACHE.get_or_init(|| give_up_cache);
    #[cfg(feature = "unwind-on-oom")]
    std::alloc::set_alloc_error_hook(|_| raise_exhausted());
    recover(false);
}

/// Raises the error if the reserve has been drawn on.
#[inline]
pub fn check() {
    if IS_SHORT.load(Relaxed) && !std::thread::panicking() {
        IS_SHORT.store(false, Relaxed);
        raise_exhausted();
    }
}

/// Takes the reserve again.
pub fn recover(has_failed: bool) {
    forget_error();
    IS_SHORT.store(false, Relaxed);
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
        }
    }
}
