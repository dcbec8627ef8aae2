//! Errors across the boundary: ours into the server, and the server's through our frames.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use pgrx::pg_sys::panic::{CaughtError, ErrorReport, pgrx_extern_c_guard};
use pgrx::{PgLogLevel, PgSqlErrorCode, pg_sys};

use crate::error::{Error, Result};
use crate::geometry::{Parsed, Value};
use crate::memory;

/// The server packs a SQLSTATE at six bits a character, the first lowest.
pub fn code(error: &Error) -> i32 {
    let characters = error.state.0.bytes().rev();
    characters.fold(0, |code, character| code << 6 | i32::from(character - b'0'))
}

/// Text that is sound in the database's encoding. Converting it could itself fail, so outside
/// UTF-8 anything but ASCII is escaped.
pub fn wording(text: &str) -> String {
    // SAFETY: it only reads a setting.
    if unsafe { pg_sys::GetDatabaseEncoding() } == pg_sys::pg_enc::PG_UTF8 as i32 {
        return text.to_owned();
    }
    let escaped = |character: char| match character.is_ascii() {
        true => character.to_string(),
        false => character.escape_unicode().to_string(),
    };
    text.chars().map(escaped).collect()
}

/// pgrx passes a server error through our frames as a panic, and under `RUST_BACKTRACE` its hook
/// takes a backtrace of each. Running out of memory in a hook aborts, so those skip it.
pub fn init() {
    let pgrx_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.payload().is::<CaughtError>() {
            pgrx_hook(panic);
        }
    }));
}

static IS_RAISING: AtomicBool = AtomicBool::new(false);

/// Whether one of our errors is on its way to the server, which has yet to roll back.
pub fn is_raising() -> bool {
    IS_RAISING.load(Relaxed)
}

pub fn forget_error() {
    IS_RAISING.store(false, Relaxed);
}

/// Raises "out of memory", whose very making may need the allocator's pool.
#[cold]
pub fn raise_exhausted() -> ! {
    IS_RAISING.store(true, Relaxed);
    raise(memory::exhausted())
}

/// Raises `error` in the server, unwinding the Rust frames on the way.
#[cold]
pub fn raise(error: Error) -> ! {
    IS_RAISING.store(true, Relaxed);
    let state = PgSqlErrorCode::from(code(&error));
    let mut report = ErrorReport::new(state, wording(&error.message), "atoll");
    if let Some(detail) = &error.detail {
        report = report.set_detail(wording(detail));
    }
    if let Some(hint) = &error.hint {
        report = report.set_hint(wording(hint));
    }
    // Unlike a panic, this runs no hook, which might want memory for a backtrace.
    resume_unwind(Box::new(report))
}

thread_local! {
    static IS_REREADING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Computes a stored row's key again, without the warnings that its writer got. The row may be hidden
/// from this role.
#[inline]
pub fn without_warnings<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_REREADING.set(self.0);
        }
    }
    let _restore = Restore(IS_REREADING.replace(true));
    work()
}

/// The value, once the user has been warned of whatever was doubtful in its input.
#[inline]
pub fn heed(parsed: Parsed) -> Value {
    if parsed.is_misread && !IS_REREADING.get() {
        warn_of_misreading();
    }
    parsed.value
}

/// Warns, once in a statement, that a ring was not read as a flat map draws it.
#[cold]
fn warn_of_misreading() {
    thread_local! {
        static WARNED_AT: std::cell::Cell<(i64, u32)> = const { std::cell::Cell::new((0, 0)) };
    }
    // SAFETY: both only read the transaction's state.
    let statement = unsafe {
        (
            pg_sys::GetCurrentStatementStartTimestamp(),
            pg_sys::GetCurrentCommandId(false),
        )
    };
    if WARNED_AT.replace(statement) != statement {
        let message = "a ring from longitude -180 to 180 does not enclose what a flat map shows";
        ErrorReport::new(PgSqlErrorCode::ERRCODE_WARNING, message, "atoll")
            .set_detail("Its edges were read as the shortest ways on the globe, and its inside as the smaller side.")
            .set_hint("Read it with planar => true, or use geodetic_box().")
            .report(PgLogLevel::WARNING);
    }
}

pub trait OrRaise<T> {
    fn or_raise(self) -> T;
}

impl<T> OrRaise<T> for Result<T> {
    #[inline]
    fn or_raise(self) -> T {
        self.unwrap_or_else(|error| raise(error))
    }
}

/// The panic for an error that is still on the server's own error stack.
struct Pending;

/// Calls server code that may run a user's function or another extension. pgrx would pass on a
/// copy of its error that lacks the context, the fields and any custom SQLSTATE. This leaves the
/// error where it is, as `PG_CATCH` does, for [`guard`] to throw again.
///
/// # Safety
/// `call` must own nothing to drop and call no wrapper of pgrx, and a [`guard`] must be the
/// nearest to catch a panic.
#[inline]
pub unsafe fn foreign<T>(call: impl FnOnce() -> T) -> T {
    let mut result = None;
    // SAFETY: a backend has one thread, and a jump skips only frames with nothing to drop.
    unsafe {
        let (handler, contexts) = (pg_sys::PG_exception_stack, pg_sys::error_context_stack);
        let memory = pg_sys::CurrentMemoryContext;
        let jumped = cee_scape::call_with_sigsetjmp(false, |target| {
            pg_sys::PG_exception_stack = std::ptr::from_ref(target).cast_mut().cast();
            result = Some(call());
            0
        });
        (pg_sys::PG_exception_stack, pg_sys::error_context_stack) = (handler, contexts);
        if jumped != 0 {
            pg_sys::CurrentMemoryContext = memory;
            resume_unwind(Box::new(Pending));
        }
    }
    result.expect("the call returned")
}

/// `#[pg_guard]`, for a callback that may reach [`foreign`].
///
/// # Safety
/// The caller must be the outermost Rust frame, and own nothing to drop.
#[inline]
pub unsafe fn guard<T>(work: impl FnOnce() -> T) -> T {
    unsafe extern "C-unwind" {
        fn pg_re_throw() -> !;
    }
    let unless_pending = || match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(panic) if panic.is::<Pending>() => None,
        Err(panic) => {
            // pgrx allocates to report a panic, where nothing would catch a failure.
            IS_RAISING.store(true, Relaxed);
            resume_unwind(panic)
        }
    };
    // SAFETY: the caller vouches for the frames that the jump skips.
    unsafe { pgrx_extern_c_guard(unless_pending).unwrap_or_else(|| pg_re_throw()) }
}

/// Server functions that may run users' code, without pgrx's wrappers, to call in [`foreign`].
#[allow(improper_ctypes, reason = "these are the server's own types")]
pub mod unwrapped {
    use pgrx::pg_sys::{
        Datum, EState, IndexInfo, Node, ParamListInfo, Plan, PlanState, PlannedStmt, PlannerInfo,
        Query, QueryDesc, RelOptInfo, TupleTableSlot,
    };

    unsafe extern "C-unwind" {
        pub fn create_index_paths(root: *mut PlannerInfo, rel: *mut RelOptInfo);
        pub fn estimate_expression_value(root: *mut PlannerInfo, node: *mut Node) -> *mut Node;
        pub fn ExecInitNode(plan: *mut Plan, executor: *mut EState, flags: i32) -> *mut PlanState;
        pub fn ExecReScan(node: *mut PlanState);
        pub fn standard_planner(
            query: *mut Query,
            text: *const std::ffi::c_char,
            options: i32,
            parameters: ParamListInfo,
        ) -> *mut PlannedStmt;
        pub fn standard_ExecutorStart(query: *mut QueryDesc, flags: i32);
        pub fn FormIndexDatum(
            info: *mut IndexInfo,
            slot: *mut TupleTableSlot,
            executor: *mut EState,
            values: *mut Datum,
            nulls: *mut bool,
        );
    }
}
