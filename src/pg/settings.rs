//! `atoll.pruning`, `atoll.cache_size` and `atoll.accelerate`.

use pgrx::{GucContext, GucFlags, GucRegistry, GucSetting, PostgresGucEnum, pg_sys};

use crate::prune::Method;

#[derive(Clone, Copy, PostgresGucEnum)]
enum Pruning {
    #[name = c"auto"]
    Auto,
    #[name = c"shrunk_circle"]
    ShrunkCircle,
    #[name = c"void_boxes"]
    VoidBoxes,
    #[name = c"own_circle"]
    OwnCircle,
    #[name = c"off"]
    Off,
}

static PRUNING: GucSetting<Pruning> = GucSetting::<Pruning>::new(Pruning::Auto);
static CACHE_KILOBYTES: GucSetting<i32> = GucSetting::<i32>::new(512 << 10);

static ACCELERATE: GucSetting<bool> = GucSetting::<bool>::new(false);

static ENABLE_SPOOL: GucSetting<bool> = GucSetting::<bool>::new(true);

#[pgrx::pg_guard]
extern "C-unwind" fn replan(value: bool, _extra: *mut std::ffi::c_void) {
    if value != ACCELERATE.get() {
        // SAFETY: it only marks this connection's plans as stale.
        unsafe { pg_sys::ResetPlanCache() }
    }
}

#[inline]
pub fn is_accelerating() -> bool {
    ACCELERATE.get()
}

pub fn is_spool_enabled() -> bool {
    ENABLE_SPOOL.get()
}

pub fn define() {
    // SAFETY: the texts are static, and the hook is guarded.
    unsafe {
        GucRegistry::define_bool_guc_with_hooks(
            c"atoll.accelerate",
            c"Lets atoll answer PostGIS's calls on geography, where an argument has an atoll index.",
            c"The calls are ST_Intersects, ST_Covers, ST_CoveredBy, ST_DWithin and <->.",
            &ACCELERATE,
            GucContext::Userset,
            GucFlags::EXPLAIN,
            None,
            Some(replan),
            None,
        );
    }
    GucRegistry::define_enum_guc(
        c"atoll.pruning",
        c"Chooses how rows are settled before the exact comparison.",
        c"A named method runs alone. The setting changes speed, never results.",
        &PRUNING,
        GucContext::Userset,
        GucFlags::default(),
    );
    GucRegistry::define_int_guc(
        c"atoll.cache_size",
        c"Sets the memory that one connection may keep in prepared shapes, headers and casts.",
        c"The shapes that a query is comparing stay until its transaction ends, whatever their size.",
        &CACHE_KILOBYTES,
        0,
        i32::MAX,
        GucContext::Userset,
        GucFlags::UNIT_KB,
    );
    GucRegistry::define_bool_guc(
        c"atoll.enable_spool",
        c"Lets the planner index one side of a spatial join in memory.",
        c"The setting changes speed, never results.",
        &ENABLE_SPOOL,
        GucContext::Userset,
        GucFlags::EXPLAIN,
    );
    // SAFETY: the prefix is a static C string.
    unsafe { pg_sys::MarkGUCPrefixReserved(c"atoll".as_ptr()) };
}

#[inline]
pub fn method() -> Method {
    Method::ALL[PRUNING.get() as usize]
}

#[inline]
pub fn cache_bytes() -> usize {
    (CACHE_KILOBYTES.get() as usize) << 10
}
