//! Memory contexts of our own.

use std::ffi::CStr;

use pgrx::pg_sys;

/// A context under the current one, which frees it at the latest.
#[derive(Clone, Copy)]
pub struct Context(pub pg_sys::MemoryContext);

impl Context {
    pub fn new(name: &'static CStr) -> Self {
        // SAFETY: there is always a current context, and the name outlives the new one.
        Self(unsafe {
            pg_sys::AllocSetContextCreateInternal(
                pg_sys::CurrentMemoryContext,
                name.as_ptr(),
                pg_sys::ALLOCSET_DEFAULT_MINSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_INITSIZE as usize,
                pg_sys::ALLOCSET_DEFAULT_MAXSIZE as usize,
            )
        })
    }

    /// Runs `work` with this as the current context. After an error the server restores its own.
    ///
    /// # Safety
    /// The context must not have been deleted.
    #[inline]
    pub unsafe fn within<T>(self, work: impl FnOnce() -> T) -> T {
        // SAFETY: both contexts are live.
        unsafe {
            let outer = pg_sys::MemoryContextSwitchTo(self.0);
            let result = work();
            pg_sys::MemoryContextSwitchTo(outer);
            result
        }
    }

    /// Frees all that is in the context. Nearly free if nothing is.
    ///
    /// # Safety
    /// The context must not have been deleted, and its contents must not be used again.
    #[inline]
    pub unsafe fn reset(self) {
        // SAFETY: the caller vouches for both.
        unsafe {
            if !(*self.0).isReset {
                pg_sys::MemoryContextReset(self.0);
            }
        }
    }
}
