//! Lets the host cancel long loops.
//!
//! A cancel unwinds, so whatever outlives a call must be whole wherever [`check`] is called.

use std::sync::OnceLock;

use crate::error::Error;

static HOOK: OnceLock<fn()> = OnceLock::new();
static RAISE: OnceLock<fn(Error) -> !> = OnceLock::new();

/// Installs the host's test for a pending cancel. Only the first call counts.
pub fn install(hook: fn()) {
    HOOK.get_or_init(|| hook);
}

/// Installs the host's way to raise an error. Only the first call counts.
pub fn install_raise(raise: fn(Error) -> !) {
    RAISE.get_or_init(|| raise);
}

/// Ends the work as a cancel does, where an error is too rare to be worth a `Result`. Without a
/// host, the [`Error`] is the payload of the unwinding.
#[cold]
pub fn fail(error: Error) -> ! {
    match RAISE.get() {
        Some(raise) => raise(error),
        None => std::panic::resume_unwind(Box::new(error)),
    }
}

/// Unwinds if the host wants the work to stop. Costs a couple of nanoseconds.
#[inline]
pub fn check() {
    if let Some(hook) = HOOK.get() {
        hook();
    }
}

/// [`check`], once in 1,024 steps of a tight loop.
#[inline]
pub fn check_at(step: usize) {
    if step % 1024 == 1023 {
        check();
    }
}
