//! The storage parameter `fillfactor`.

use std::ffi::CStr;
use std::sync::OnceLock;

use pgrx::{pg_guard, pg_sys};

const FILLFACTOR: &CStr = c"fillfactor";
const DEFAULT_FILL_PERCENT: i32 = 90;

static KIND: OnceLock<pg_sys::relopt_kind::Type> = OnceLock::new();

#[repr(C)]
struct Options {
    varlena_header: i32,
    fill_percent: i32,
}

pub fn init() {
    // SAFETY: the server copies both texts.
    KIND.get_or_init(|| unsafe {
        let kind = pg_sys::add_reloption_kind();
        let about = c"How full a build packs the leaves, in percent";
        let lock = pg_sys::ShareUpdateExclusiveLock as _;
        pg_sys::add_int_reloption(
            kind,
            FILLFACTOR.as_ptr(),
            about.as_ptr(),
            DEFAULT_FILL_PERCENT,
            10,
            100,
            lock,
        );
        kind
    });
}

#[pg_guard]
pub unsafe extern "C-unwind" fn parse(
    options: pg_sys::Datum,
    validate: bool,
) -> *mut pg_sys::bytea {
    let kind = *KIND.get().expect("the library is initialised");
    #[allow(clippy::needless_update, reason = "newer servers have another field")]
    let field = pg_sys::relopt_parse_elt {
        optname: FILLFACTOR.as_ptr(),
        opttype: pg_sys::relopt_type::RELOPT_TYPE_INT,
        offset: std::mem::offset_of!(Options, fill_percent) as i32,
        ..Default::default()
    };
    // SAFETY: the field lies within `Options`.
    unsafe {
        pg_sys::build_reloptions(options, validate, kind, size_of::<Options>(), &field, 1).cast()
    }
}

/// # Safety
/// `index` must be an open atoll index.
pub unsafe fn fill_percent(index: pg_sys::Relation) -> usize {
    // SAFETY: the options are null or what `parse` made.
    let options = unsafe { (*index).rd_options.cast::<Options>().as_ref() };
    options.map_or(DEFAULT_FILL_PERCENT, |options| options.fill_percent) as usize
}
