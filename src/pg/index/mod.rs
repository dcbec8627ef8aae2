//! The index access method: the server's side of [`crate::rtree`], a file for each duty.

mod clock;
mod ordinal;
mod scan_keys;

mod buffers;
mod further;
mod memory;
mod spill;
mod table;
mod workers;

mod build;
mod insert;
mod options;
mod vacuum;
mod validate;

mod key_conditions;
mod matches;
mod nearest;
mod parallel;
pub mod scan;
mod shape_conditions;
mod tuple;
mod visibility;

mod inspect;

use pgrx::{PgBox, pg_sys};

use super::version;

/// Installs what the method needs when the library loads.
pub fn init() {
    options::init();
}

/// The callbacks of the method, but for its costs, which are the planner's to give.
pub fn routine() -> PgBox<pg_sys::IndexAmRoutine> {
    // SAFETY: the tag is that of the struct, and zeros mean "cannot" and "no callback".
    let mut method =
        unsafe { PgBox::<pg_sys::IndexAmRoutine>::alloc_node(pg_sys::NodeTag::T_IndexAmRoutine) };
    method.amstrategies = validate::SPHEROID_STRATEGY;
    method.amcanmulticol = true;
    method.amcaninclude = true;
    method.amcanreturn = Some(further::can_return);
    method.amcanorderbyop = true;
    method.amoptionalkey = true;
    method.amsearcharray = true;
    method.amsearchnulls = true;
    method.amclusterable = true;
    method.amcanparallel = true;
    method.amparallelvacuumoptions = pg_sys::VACUUM_OPTION_PARALLEL_BULKDEL as u8;

    version::allow_parallel_builds(&mut method);
    method.ambuild = Some(build::build);
    method.ambuildempty = Some(build::build_empty);
    method.ambuildphasename = Some(build::phase_name);
    method.aminsert = Some(insert::insert);
    method.ambulkdelete = Some(vacuum::bulk_delete);
    method.amvacuumcleanup = Some(vacuum::clean_up);
    method.amoptions = Some(options::parse);
    method.amproperty = Some(validate::property);
    method.amvalidate = Some(validate::validate);

    method.ambeginscan = Some(scan::begin);
    method.amrescan = Some(scan::rescan);
    method.amgettuple = Some(scan::get_tuple);
    method.amgetbitmap = Some(scan::get_bitmap);
    method.amendscan = Some(scan::end);
    method.amestimateparallelscan = Some(version::parallel_scan_size::<parallel::Shares>);
    method.aminitparallelscan = Some(parallel::init);
    method.amparallelrescan = Some(parallel::rescan);
    method.into_pg_boxed()
}

/// Whether a relation is an index of this method.
///
/// # Safety
/// `relation` must be open.
pub unsafe fn is_atoll(relation: pg_sys::Relation) -> bool {
    // SAFETY: an open relation has a routine if it is an index.
    let routine = unsafe { (*relation).rd_indam.as_ref() };
    let begin = routine.and_then(|routine| routine.ambeginscan);
    begin.is_some_and(|begin| begin as *const () == scan::begin as *const ())
}

/// Which of an index's keys is its shape, from 0. Those before it are its leading keys.
///
/// # Safety
/// `index` must be live, and one of ours.
pub unsafe fn shape_key(index: *const pg_sys::IndexOptInfo) -> usize {
    // SAFETY: the planner notes the type of each key's operator class.
    ordinal::shape_among(unsafe {
        std::slice::from_raw_parts((*index).opcintype, (*index).nkeycolumns as usize)
    })
}
