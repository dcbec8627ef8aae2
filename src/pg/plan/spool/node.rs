//! The node's life in the executor.

use std::ptr::null_mut;

use pgrx::pg_sys::{CustomScanState, Datum, ExprState, Node, NodeTag, TupleTableSlot};
use pgrx::{PgBox, PgMemoryContexts, pg_guard, pg_sys};

use super::super::clause::Question;
use super::super::custom::{Methods, begin_child};
use super::join::{Inner, Spool, Usage};
use super::path::clause_of;
use super::probe::{Outer, Probe, Split};
use super::record::{Columns, Layout};
use super::{NAME, explain};
use crate::error::Result;
use crate::pg::errors::{OrRaise, foreign, guard};
use crate::pg::nodes::{members, tag};
use crate::pg::version;
use crate::query::Condition;

pub static PLAN_METHODS: Methods<pg_sys::CustomScanMethods> = Methods(pg_sys::CustomScanMethods {
    CustomName: NAME.as_ptr(),
    CreateCustomScanState: Some(create_state),
});

static RUN_METHODS: Methods<pg_sys::CustomExecMethods> = Methods(pg_sys::CustomExecMethods {
    CustomName: NAME.as_ptr(),
    BeginCustomScan: Some(begin),
    ExecCustomScan: Some(run),
    EndCustomScan: Some(end),
    ReScanCustomScan: Some(rescan),
    ExplainCustomScan: Some(describe),
    // SAFETY: the other callbacks are optional, and zeros are `None`.
    ..unsafe { std::mem::zeroed() }
});

pub fn init() {
    // SAFETY: the methods are static.
    unsafe { pg_sys::RegisterCustomScanMethods(&PLAN_METHODS.0) }
}

#[repr(C)]
struct SpoolState {
    node: CustomScanState,
    /// Dropped with the query's memory, which an error frees too.
    state: *mut State,
}

enum Phase {
    /// The outer row has changed, and nothing has been done for it yet.
    Rescanned,
    Passing(Outer),
    Probing(Outer),
    Done,
}

struct State {
    split: Split,
    /// For each of the clause's arguments, how to compute it, unless it is the inner side's.
    arguments: Vec<Option<*mut ExprState>>,
    inner: Inner,
    /// Whether the planner expects one outer row, for which an index would not pay.
    expects_one_row: bool,
    /// Whether the child, with its present parameters, has been read for an outer row.
    has_passed: bool,
    spool: Option<Spool>,
    probe: Probe,
    phase: Phase,
    usage: Usage,
}

/// # Safety
/// The node must have begun, and no other reference to its state be in use.
unsafe fn state<'a>(node: *mut CustomScanState) -> &'a mut State {
    // SAFETY: the caller vouches for it.
    unsafe { &mut *(*node.cast::<SpoolState>()).state }
}

#[pg_guard]
unsafe extern "C-unwind" fn create_state(_plan: *mut pg_sys::CustomScan) -> *mut Node {
    // SAFETY: zeros are a valid `SpoolState`.
    let mut state = unsafe { PgBox::<SpoolState>::alloc0() };
    state.node.ss.ps.type_ = NodeTag::T_CustomScanState;
    state.node.methods = &RUN_METHODS.0;
    state.into_pg().cast()
}

unsafe extern "C-unwind" fn begin(
    node: *mut CustomScanState,
    executor: *mut pg_sys::EState,
    flags: i32,
) {
    const REREADING: u32 =
        pg_sys::EXEC_FLAG_REWIND | pg_sys::EXEC_FLAG_BACKWARD | pg_sys::EXEC_FLAG_MARK;
    // SAFETY: the node comes from `create_state`, and its plan from `path::plan`.
    unsafe {
        guard(|| {
            let plan = &*(*node).ss.ps.plan.cast::<pg_sys::CustomScan>();
            let clause = members(plan.custom_exprs).find_map(|call| clause_of(call));
            let (function, clause) = clause.expect("a spool has a clause");
            // The function is never called, so the executor would not ask.
            if !version::may_execute(function) {
                pg_sys::aclcheck_error(
                    pg_sys::AclResult::ACLCHECK_NO_PRIV,
                    pg_sys::ObjectType::OBJECT_FUNCTION,
                    pg_sys::get_func_name(function),
                );
            }
            // By now each inner argument is a column of the child, and no other has a column.
            let column = |position: usize| {
                let argument = *clause.arguments.get(position)?;
                (tag(argument) == NodeTag::T_Var)
                    .then(|| (*argument.cast::<pg_sys::Var>()).varattno as usize - 1)
            };
            let (inner, shape) = (0..2)
                .find_map(|position| Some((position, column(position)?)))
                .expect("one shape is the inner side's");
            let prepare = |(position, &argument): (usize, &*mut Node)| {
                let is_outer = column(position).is_none();
                is_outer.then(|| pg_sys::ExecInitExpr(argument.cast(), node.cast()))
            };
            let mut flags_of_plan = members::<pg_sys::Const>(plan.custom_private);
            let [expects_one_row, is_loose] = [(); 2].map(|()| {
                flags_of_plan
                    .next()
                    .is_some_and(|flag| (*flag).constvalue.value() != 0)
            });
            let state = State {
                split: Split {
                    question: match is_loose {
                        true => Question::Fixed(Condition::BoxesOverlap),
                        false => clause.question,
                    },
                    inner,
                    has_inner_distance: column(2).is_some(),
                },
                arguments: clause.arguments.iter().enumerate().map(prepare).collect(),
                inner: Inner {
                    child: begin_child(node, executor, flags & !REREADING as i32),
                    layout: Layout::new(plan.custom_scan_tlist, shape),
                    distance: column(2),
                    is_used: false,
                },
                expects_one_row,
                has_passed: false,
                spool: None,
                probe: Probe::default(),
                phase: Phase::Rescanned,
                usage: Usage::default(),
            };
            (*node.cast::<SpoolState>()).state =
                PgMemoryContexts::For((*executor).es_query_cxt).leak_and_drop_on_delete(state);
        })
    }
}

/// Each method takes this state's own node, under a `guard`.
impl State {
    /// Computes the outer side's arguments, which last until the next call. `None` for a NULL.
    unsafe fn outer_arguments(&self, node: *mut CustomScanState) -> Option<[Datum; 4]> {
        let mut values = [Datum::null(); 4];
        // SAFETY: see above. This is `ExecEvalExprSwitchContext`, which is inline in the server.
        unsafe {
            let context = (*node).ss.ps.ps_ExprContext;
            let memory = (*context).ecxt_per_tuple_memory;
            if !(*memory).isReset {
                pg_sys::MemoryContextReset(memory);
            }
            let (before, mut is_null) = (pg_sys::MemoryContextSwitchTo(memory), false);
            for (value, argument) in values.iter_mut().zip(&self.arguments) {
                if let Some(argument) = argument.filter(|_| !is_null) {
                    let evaluate = (*argument).evalfunc.expect("an expression can be run");
                    *value = foreign(|| evaluate(argument, context, &mut is_null));
                }
            }
            pg_sys::MemoryContextSwitchTo(before);
            (!is_null).then_some(values)
        }
    }

    unsafe fn start(&mut self, node: *mut CustomScanState) -> Result<Phase> {
        // SAFETY: see above. The arguments outlive the phase, which the next rescan ends.
        unsafe {
            let Some(arguments) = self.outer_arguments(node) else {
                return Ok(Phase::Done);
            };
            if self.expects_one_row && !std::mem::replace(&mut self.has_passed, true) {
                self.inner.rewind();
                return Outer::new(self.split, arguments).map(Phase::Passing);
            }
            let spool = match &mut self.spool {
                Some(spool) => spool,
                none => none.insert(self.inner.build(self.split, &mut self.usage)?),
            };
            if spool.is_empty() {
                return Ok(Phase::Done);
            }
            let outer = Outer::new(self.split, arguments)?;
            spool.restart(&mut self.probe, &outer)?;
            Ok(Phase::Probing(outer))
        }
    }

    unsafe fn next(&mut self, node: *mut CustomScanState) -> Result<Option<*mut TupleTableSlot>> {
        // SAFETY: see above. The node's result is the first few of the child's columns.
        unsafe {
            if matches!(self.phase, Phase::Rescanned) {
                self.phase = self.start(node)?;
            }
            let slot = (*node).ss.ps.ps_ResultTupleSlot;
            let count = (*(*slot).tts_tupleDescriptor).natts as usize;
            let found = match (&self.phase, &mut self.spool) {
                (Phase::Passing(outer), _) => {
                    let row = self.inner.next_meeting(outer)?;
                    row.map(|row| fill(slot, count, || row))
                }
                (Phase::Probing(outer), Some(spool)) => {
                    let place = spool.next(&self.inner, &mut self.probe, outer)?;
                    let layout = &self.inner.layout;
                    place.map(|place| fill(slot, count, || spool.row(layout, place, count)))
                }
                _ => None,
            };
            if found.is_none() {
                self.phase = Phase::Done;
            }
            Ok(found)
        }
    }

    fn discard(&mut self) {
        self.has_passed = false;
        self.spool.take().into_iter().for_each(Spool::close);
    }
}

/// Puts a row in the node's slot. One of which no column is wanted is not even read.
///
/// # Safety
/// `slot` must be a virtual slot for the row's first `count` columns.
#[inline]
unsafe fn fill<Row: Columns>(
    slot: *mut TupleTableSlot,
    count: usize,
    row: impl FnOnce() -> Row,
) -> *mut TupleTableSlot {
    // SAFETY: the caller vouches for the slot. This is `ExecClearTuple`, which raises no error for
    // such a slot, and then `ExecStoreVirtualTuple`.
    unsafe {
        (*(*slot).tts_ops).clear.expect("a slot can be cleared")(slot);
        if count > 0 {
            let row = row();
            for column in 0..count {
                let value = row.get(column);
                *(*slot).tts_values.add(column) = value.unwrap_or(Datum::null());
                *(*slot).tts_isnull.add(column) = value.is_none();
            }
        }
        (*slot).tts_flags &= !(pg_sys::TTS_FLAG_EMPTY as u16);
        (*slot).tts_nvalid = count as i16;
    }
    slot
}

unsafe extern "C-unwind" fn run(node: *mut CustomScanState) -> *mut TupleTableSlot {
    // SAFETY: the node has begun. After an error the server restores its own memory context.
    unsafe {
        guard(|| {
            let before = pg_sys::MemoryContextSwitchTo((*(*node).ss.ps.state).es_query_cxt);
            let found = state(node).next(node).or_raise();
            pg_sys::MemoryContextSwitchTo(before);
            found.unwrap_or(null_mut())
        })
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn rescan(node: *mut CustomScanState) {
    // SAFETY: the node has begun.
    unsafe {
        let state = state(node);
        state.phase = Phase::Rescanned;
        let (child, changed) = (state.inner.child, (*node).ss.ps.chgParam);
        if !changed.is_null() && !(*(*child).plan).allParam.is_null() {
            pg_sys::UpdateChangedParamSet(child, changed);
        }
        if !(*child).chgParam.is_null() {
            state.discard();
        }
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn end(node: *mut CustomScanState) {
    // SAFETY: the node has begun.
    unsafe {
        let state = state(node);
        state.probe.report();
        state.discard();
        pg_sys::ExecEndNode(state.inner.child);
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn describe(
    node: *mut CustomScanState,
    ancestors: *mut pg_sys::List,
    output: *mut pg_sys::ExplainState,
) {
    // SAFETY: the node has begun, and the rest is EXPLAIN's own.
    unsafe { explain::describe((*node).ss.ps.plan, state(node).usage, ancestors, output) }
}
