//! The plan node `AtollCount`: a bare `count(*)` that takes an index-only scan's rows a leaf at a
//! time, where an Aggregate would take them one by one.
//!
//! Its child is an ordinary plan, and is run as one until it gives a row. If that row came straight
//! from an index-only scan of ours, the scan is asked to count the rest of its rows itself.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::OnceLock;

use pgrx::pg_sys::{CustomScanState, List, NodeTag, Path, PlanState, PlannerInfo, RelOptInfo};
use pgrx::{PgBox, pg_guard, pg_sys};

use super::custom::{Methods, begin_child, next_row};
use super::paths;
use crate::pg::errors::{foreign, guard, unwrapped};
use crate::pg::index::{is_atoll, scan};
use crate::pg::nodes::{allocate, list_of, members, tag};
use crate::pg::version;

const NAME: &CStr = c"AtollCount";

/// The share of a row's usual cost that is saved when the executor never sees it.
const SAVED_SHARE: f64 = 0.9;

static PATH_METHODS: Methods<pg_sys::CustomPathMethods> = Methods(pg_sys::CustomPathMethods {
    CustomName: NAME.as_ptr(),
    PlanCustomPath: Some(plan),
    ReparameterizeCustomPathByChild: None,
});

static PLAN_METHODS: Methods<pg_sys::CustomScanMethods> = Methods(pg_sys::CustomScanMethods {
    CustomName: NAME.as_ptr(),
    CreateCustomScanState: Some(create_state),
});

static RUN_METHODS: Methods<pg_sys::CustomExecMethods> = Methods(pg_sys::CustomExecMethods {
    CustomName: NAME.as_ptr(),
    BeginCustomScan: Some(begin),
    ExecCustomScan: Some(run),
    EndCustomScan: Some(end),
    ReScanCustomScan: Some(rescan),
    // SAFETY: the other callbacks are optional, and zeros are `None`.
    ..unsafe { std::mem::zeroed() }
});

static EARLIER_HOOK: OnceLock<pg_sys::create_upper_paths_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread, and the methods are static.
    EARLIER_HOOK.get_or_init(|| unsafe {
        pg_sys::RegisterCustomScanMethods(&PLAN_METHODS.0);
        (&raw mut pg_sys::create_upper_paths_hook).replace(Some(add_path))
    });
}

unsafe extern "C-unwind" fn add_path(
    root: *mut PlannerInfo,
    stage: pg_sys::UpperRelationKind::Type,
    input: *mut RelOptInfo,
    output: *mut RelOptInfo,
    extra: *mut c_void,
) {
    // SAFETY: the planner passes its own live structures.
    unsafe {
        guard(|| {
            if stage == pg_sys::UpperRelationKind::UPPERREL_GROUP_AGG {
                let cost = |&child: &*mut Path| (*child).total_cost - saving(child);
                let children = members::<Path>((*input).pathlist);
                let children =
                    children.filter(|&child| (*child).param_info.is_null() && saving(child) > 0.0);
                if let Some(child) = children.min_by(|a, b| cost(a).total_cmp(&cost(b)))
                    && let Some(counts) = bare_counts(root, output)
                {
                    pg_sys::add_path(
                        output,
                        count_path(root, output, child, counts, cost(&child)),
                    );
                }
            }
            if let Some(&Some(earlier)) = EARLIER_HOOK.get() {
                foreign(|| earlier(root, stage, input, output, extra));
            }
        })
    }
}

/// The query's aggregates, if it has one group and they are all a plain `count(*)`.
unsafe fn bare_counts(root: *mut PlannerInfo, output: *mut RelOptInfo) -> Option<*mut List> {
    // SAFETY: the caller passes the planner's live structures.
    unsafe {
        let query = &*(*root).parse;
        if !query.groupClause.is_null() || !query.groupingSets.is_null() || (*root).hasHavingQual {
            return None;
        }
        let flags = pg_sys::PVC_INCLUDE_AGGREGATES
            | pg_sys::PVC_INCLUDE_WINDOWFUNCS
            | pg_sys::PVC_INCLUDE_PLACEHOLDERS;
        let inputs = pg_sys::pull_var_clause((*(*output).reltarget).exprs.cast(), flags as i32);
        let is_count = |input: *mut pg_sys::Aggref| {
            tag(input) == NodeTag::T_Aggref
                && (*input).aggfnoid.to_u32() == pg_sys::F_COUNT_
                && (*input).aggfilter.is_null()
        };
        (!inputs.is_null() && members(inputs).all(is_count)).then_some(inputs)
    }
}

/// What counting a path's rows in bulk would save: nothing unless they come from our scans.
unsafe fn saving(path: *mut Path) -> f64 {
    // SAFETY: a path's tag says which struct it is.
    unsafe {
        match tag(path) {
            NodeTag::T_ProjectionPath => saving((*path.cast::<pg_sys::ProjectionPath>()).subpath),
            NodeTag::T_AppendPath => {
                let children = members((*path.cast::<pg_sys::AppendPath>()).subpaths);
                children.map(|child| saving(child)).sum()
            }
            NodeTag::T_IndexPath
                if (*path).pathtype == NodeTag::T_IndexOnlyScan
                    && paths::is_ours((*path.cast::<pg_sys::IndexPath>()).indexinfo) =>
            {
                SAVED_SHARE * pg_sys::cpu_tuple_cost * (*path).rows
            }
            _ => 0.0,
        }
    }
}

unsafe fn count_path(
    root: *mut PlannerInfo,
    output: *mut RelOptInfo,
    child: *mut Path,
    counts: *mut List,
    cost: f64,
) -> *mut Path {
    // SAFETY: the caller passes the planner's live structures.
    unsafe {
        let target = pg_sys::create_empty_pathtarget();
        pg_sys::add_new_columns_to_pathtarget(target, counts);
        let mut path = Path {
            type_: NodeTag::T_CustomPath,
            pathtype: NodeTag::T_CustomScan,
            parent: output,
            pathtarget: pg_sys::set_pathtarget_cost_width(root, target),
            parallel_safe: (*output).consider_parallel && (*child).parallel_safe,
            rows: 1.0,
            startup_cost: cost,
            total_cost: cost,
            ..Default::default()
        };
        version::inherit_disabling(&mut path, &*child);
        let path = allocate(&[pg_sys::CustomPath {
            path,
            custom_paths: list_of([child]),
            methods: &PATH_METHODS.0,
            ..Default::default()
        }]);
        // This adds a node only if the query computes something from the count.
        pg_sys::create_projection_path(root, output, path.cast(), (*output).reltarget).cast()
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn plan(
    _root: *mut PlannerInfo,
    _rel: *mut RelOptInfo,
    _path: *mut pg_sys::CustomPath,
    counts: *mut List,
    _clauses: *mut List,
    children: *mut List,
) -> *mut pg_sys::Plan {
    // SAFETY: the tag is that of the struct, and the planner passes a target list.
    unsafe {
        let mut plan = PgBox::<pg_sys::CustomScan>::alloc_node(NodeTag::T_CustomScan);
        plan.scan.plan.targetlist = counts;
        plan.custom_scan_tlist = pg_sys::copyObjectImpl(counts.cast()).cast();
        plan.custom_plans = children;
        plan.methods = &PLAN_METHODS.0;
        plan.into_pg().cast()
    }
}

#[repr(C)]
struct CountState {
    node: CustomScanState,
    child: *mut PlanState,
    is_done: bool,
}

#[pg_guard]
unsafe extern "C-unwind" fn create_state(_plan: *mut pg_sys::CustomScan) -> *mut pg_sys::Node {
    // SAFETY: zeros are a valid `CountState`.
    let mut state = unsafe { PgBox::<CountState>::alloc0() };
    state.node.ss.ps.type_ = NodeTag::T_CustomScanState;
    state.node.methods = &RUN_METHODS.0;
    state.into_pg().cast()
}

unsafe extern "C-unwind" fn begin(
    node: *mut CustomScanState,
    executor: *mut pg_sys::EState,
    flags: i32,
) {
    // SAFETY: the node comes from `create_state`, and its plan from `plan`.
    unsafe { guard(|| (*node.cast::<CountState>()).child = begin_child(node, executor, flags)) }
}

unsafe extern "C-unwind" fn run(node: *mut CustomScanState) -> *mut pg_sys::TupleTableSlot {
    // SAFETY: the node has begun, and its result is a virtual slot of `int8` columns.
    unsafe {
        guard(|| {
            let state = node.cast::<CountState>();
            if std::mem::replace(&mut (*state).is_done, true) {
                return null_mut();
            }
            let child = (*state).child;
            // The executor takes a predicate lock on each table block that it skips.
            let in_bulk = pg_sys::XactIsoLevel != pg_sys::XACT_SERIALIZABLE as i32;
            let mut count = 0;
            while next_row(child).is_some() {
                count += 1 + if in_bulk { count_rest(child) } else { 0 };
            }

            let slot = (*node).ss.ps.ps_ResultTupleSlot;
            let clear = (*(*slot).tts_ops).clear.expect("a slot can be cleared");
            foreign(|| clear(slot));
            for column in 0..(*(*slot).tts_tupleDescriptor).natts as usize {
                (*slot).tts_values.add(column).write(count.into());
                (*slot).tts_isnull.add(column).write(false);
            }
            pg_sys::ExecStoreVirtualTuple(slot)
        })
    }
}

/// Finishes the scan from which `node` has just given a row, if that can be done in bulk, and
/// returns how many more rows it had.
unsafe fn count_rest(node: *mut PlanState) -> u64 {
    // SAFETY: a node's tag says which struct it is, and one that gave a row has begun its scan.
    unsafe {
        let rows = match tag(node) {
            NodeTag::T_AppendState => {
                let append = &*node.cast::<pg_sys::AppendState>();
                // A row of an asynchronous child does not come from the current one.
                if append.as_nasyncplans > 0 {
                    return 0;
                }
                count_rest(*append.appendplans.add(append.as_whichplan as usize))
            }
            NodeTag::T_IndexOnlyScanState if (*node).qual.is_null() => {
                let scan = (*node.cast::<pg_sys::IndexOnlyScanState>()).ioss_ScanDesc;
                let rows = is_atoll((*scan).indexRelation).then(|| scan::count_rest(scan));
                rows.flatten().unwrap_or(0)
            }
            _ => 0,
        };
        if !(*node).instrument.is_null() {
            pg_sys::InstrUpdateTupleCount((*node).instrument, rows as f64);
        }
        rows
    }
}

unsafe extern "C-unwind" fn rescan(node: *mut CustomScanState) {
    // SAFETY: the node has begun.
    unsafe {
        guard(|| {
            let state = &mut *node.cast::<CountState>();
            state.is_done = false;
            if !state.node.ss.ps.chgParam.is_null() {
                pg_sys::UpdateChangedParamSet(state.child, state.node.ss.ps.chgParam);
            }
            // A child whose parameters changed is rescanned when it is next run.
            if (*state.child).chgParam.is_null() {
                foreign(|| unwrapped::ExecReScan(state.child));
            }
        })
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn end(node: *mut CustomScanState) {
    // SAFETY: the node has begun.
    unsafe { pg_sys::ExecEndNode((*node.cast::<CountState>()).child) }
}
