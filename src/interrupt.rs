//! Lets the host cancel long loops.
//!
//! A cancel unwinds, so whatever outlives a call must be whole wherever [`check`] is called.

use std::sync::OnceLock;

static HOOK: OnceLock<fn()> = OnceLock::new();

/// Installs the host's test for a pending cancel. Only the first call counts.
pub fn install(hook: fn()) {
    HOOK.get_or_init(|| hook);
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
