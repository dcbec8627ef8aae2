//! Offering the planner a nested loop over a spool, for each clause of a join that one can serve.

use std::ptr::null_mut;
use std::sync::OnceLock;

use pgrx::pg_sys::{
    JoinPathExtraData, JoinType, List, Node, NodeTag, Path, PathTarget, PlannerInfo, RelOptInfo,
    RestrictInfo,
};
use pgrx::{PgBox, pg_guard, pg_sys};

use super::super::clause::{Clause, Question};

use super::super::custom::Methods;
use super::super::filters_first::{FEW_NEIGHBOURS, is_only_refuted};
use super::cost::{SpoolCosts, share_of_pairs};
use super::{NAME, node};
use crate::pg::errors::{foreign, guard};
use crate::pg::nodes::{allocate, list_of, members, tag};
use crate::pg::settings::is_spool_enabled;
use crate::pg::version;

static PATH_METHODS: Methods<pg_sys::CustomPathMethods> = Methods(pg_sys::CustomPathMethods {
    CustomName: NAME.as_ptr(),
    PlanCustomPath: Some(plan),
    ReparameterizeCustomPathByChild: None,
});

static EARLIER_HOOK: OnceLock<pg_sys::set_join_pathlist_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK.get_or_init(|| unsafe {
        (&raw mut pg_sys::set_join_pathlist_hook).replace(Some(add_paths))
    });
}

/// The function that an expression calls, and its clause, if it is one of ours.
///
/// # Safety
/// `call` must be an expression.
pub unsafe fn clause_of(call: *mut Node) -> Option<(pg_sys::Oid, Clause)> {
    // SAFETY: the node is read as what its tag says.
    unsafe {
        let (function, arguments) = match tag(call) {
            NodeTag::T_FuncExpr => {
                let call = &*call.cast::<pg_sys::FuncExpr>();
                (call.funcid, call.args)
            }
            NodeTag::T_OpExpr => {
                let call = &*call.cast::<pg_sys::OpExpr>();
                (pg_sys::get_opcode(call.opno), call.args)
            }
            _ => return None,
        };
        Some((function, Clause::new(function, arguments)?))
    }
}

/// A join that is being planned. Its pointers, and those given to its methods, must be live.
#[derive(Clone, Copy)]
struct Join {
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    outer: *mut RelOptInfo,
    inner: *mut RelOptInfo,
    kind: JoinType::Type,
    extra: *mut JoinPathExtraData,
}

/// A spool for one clause.
struct Offer {
    info: *mut RestrictInfo,
    clause: Clause,
    /// Which of the first two arguments is the inner shape.
    inner: usize,
    /// Whether the spool compares only boxes, and leaves the clause to the join.
    is_loose: bool,
    /// The clauses that are left to the join.
    others: *mut List,
    /// The columns that the join reads.
    output: *mut PathTarget,
    /// Those, and then the inner side's arguments.
    input: *mut PathTarget,
}

unsafe extern "C-unwind" fn add_paths(
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    outer: *mut RelOptInfo,
    inner: *mut RelOptInfo,
    kind: JoinType::Type,
    extra: *mut JoinPathExtraData,
) {
    use JoinType::{JOIN_ANTI, JOIN_INNER, JOIN_LEFT, JOIN_SEMI};
    let join = Join {
        root,
        rel,
        outer,
        inner,
        kind,
        extra,
    };
    // SAFETY: the planner passes its own live structures.
    unsafe {
        guard(|| {
            // A right join comes here as a left join too.
            if is_spool_enabled() && matches!(kind, JOIN_INNER | JOIN_LEFT | JOIN_SEMI | JOIN_ANTI)
            {
                for offer in members((*extra).restrictlist).filter_map(|info| join.offer(info)) {
                    join.add_loops(&offer);
                }
            }
            if let Some(&Some(earlier)) = EARLIER_HOOK.get() {
                foreign(|| earlier(root, rel, outer, inner, kind, extra));
            }
        })
    }
}

impl Join {
    unsafe fn offer(self, info: *mut RestrictInfo) -> Option<Offer> {
        // SAFETY: see the type.
        unsafe {
            // An equality is none of ours, which spares most joins a look in the catalog.
            if !(*info).mergeopfamilies.is_null() {
                return None;
            }
            let (_, clause) = clause_of((*info).clause.cast())?;
            let is_selective = clause
                .condition(null_mut())
                .is_none_or(|known| known.needs_nearness());
            if !is_selective || !self.may_run_first(info) {
                return None;
            }
            let inner_arguments = self.inner_arguments(&clause)?;
            let is_loose = self.lets_filters_go_first(info, &clause);
            let all = members((*self.extra).restrictlist);
            let others = list_of(all.filter(|&own| is_loose || own != info));
            let output = self.columns_read(others);
            let input = pg_sys::copy_pathtarget(output);
            for &position in &inner_arguments {
                pg_sys::add_new_column_to_pathtarget(input, clause.arguments[position].cast());
            }
            // A row's identity in a partitioned table has no name outside the scans of its parts.
            let is_identity = |column: *mut pg_sys::Var| {
                tag(column) == NodeTag::T_Var && (*column).varno == pg_sys::ROWID_VAR
            };
            (!members((*input).exprs).any(is_identity)).then(|| Offer {
                info,
                inner: inner_arguments[0],
                clause,
                is_loose,
                others,
                output: pg_sys::set_pathtarget_cost_width(self.root, output),
                input: pg_sys::set_pathtarget_cost_width(self.root, input),
            })
        }
    }

    /// Whether a clause may be tested before the join's others, with each argument computed once.
    unsafe fn may_run_first(self, info: *mut RestrictInfo) -> bool {
        // SAFETY: see the type.
        unsafe {
            let own = &*info;
            // Such a clause of an outer join filters its result, and not which rows match.
            let is_pushed_down = own.is_pushed_down
                || !pg_sys::bms_is_subset(own.required_relids, (*self.rel).relids);
            let is_outer_join = matches!(self.kind, JoinType::JOIN_LEFT | JoinType::JOIN_ANTI);
            let mut all = members::<RestrictInfo>((*self.extra).restrictlist);
            !(is_outer_join && is_pushed_down)
                && (own.leakproof || all.all(|other| (*other).security_level >= own.security_level))
                && !pg_sys::contain_volatile_functions(own.clause.cast())
        }
    }

    /// The rule of [`super::super::filters_first`], for arguments that cost nothing to get again.
    unsafe fn lets_filters_go_first(self, info: *mut RestrictInfo, clause: &Clause) -> bool {
        // SAFETY: see the type.
        unsafe {
            let share = || share_of_pairs(self.root, info, [self.outer, self.inner]);
            is_only_refuted(clause)
                && members((*self.extra).restrictlist).any(|own| own != info)
                && clause
                    .arguments
                    .iter()
                    .all(|&own| tag(own) == NodeTag::T_Var)
                && share() * (*self.inner).rows <= FEW_NEIGHBOURS
        }
    }

    /// The positions of the inner side's arguments, if they are one shape and perhaps the
    /// distance, and the others do not depend on that side.
    unsafe fn inner_arguments(self, clause: &Clause) -> Option<Vec<usize>> {
        let mut positions = Vec::new();
        for (position, &argument) in clause.arguments.iter().enumerate() {
            // SAFETY: see the type.
            let is_within = |side: *mut RelOptInfo| unsafe {
                pg_sys::bms_is_subset(pg_sys::pull_varnos(self.root, argument), (*side).relids)
            };
            if !is_within(self.outer) {
                positions.push(is_within(self.inner).then_some(position)?);
            }
        }
        let has_distance = matches!(clause.question, Question::Metres | Question::Degrees);
        match positions[..] {
            [0 | 1] => Some(positions),
            [0 | 1, 2] if has_distance => Some(positions),
            _ => None,
        }
    }

    /// The inner side's columns that the join's result or its `clauses` read. Often the shape is
    /// not among them, and then a row that its box settles is never read.
    unsafe fn columns_read(self, clauses: *mut List) -> *mut PathTarget {
        // SAFETY: see the type. Each node is read as what its tag says.
        unsafe {
            let clauses = members::<RestrictInfo>(clauses).map(|info| (*info).clause);
            let readers = list_of(clauses.chain(members((*(*self.rel).reltarget).exprs)));
            let flags = pg_sys::PVC_RECURSE_PLACEHOLDERS as i32;
            let read = members::<pg_sys::Var>(pg_sys::pull_var_clause(readers.cast(), flags));
            // Above an outer join a column is marked as nullable, and no longer equal to itself.
            let is_read = |&column: &*mut pg_sys::Var| {
                let name = |var: *mut pg_sys::Var| ((*var).varno, (*var).varattno);
                tag(column) != NodeTag::T_Var || read.clone().any(|var| name(var) == name(column))
            };
            let target = pg_sys::create_empty_pathtarget();
            (*target).exprs = list_of(members((*(*self.inner).reltarget).exprs).filter(is_read));
            target
        }
    }

    unsafe fn add_loops(self, offer: &Offer) {
        // SAFETY: see the type.
        unsafe {
            let is_plain = |&path: &*mut Path| !path.is_null() && (*path).param_info.is_null();
            if let Some(child) = Some((*self.inner).cheapest_total_path).filter(is_plain) {
                for outer in members((*self.outer).pathlist).filter(is_plain) {
                    pg_sys::add_path(self.rel, self.nested_loop(offer, outer, child));
                }
            }
            // Each worker builds a spool of its own.
            let child = pg_sys::get_cheapest_parallel_safe_total_inner((*self.inner).pathlist);
            if (*self.rel).consider_parallel && is_plain(&child) {
                for outer in members((*self.outer).partial_pathlist).filter(is_plain) {
                    let path = self.nested_loop(offer, outer, child);
                    if (*path).parallel_safe {
                        pg_sys::add_partial_path(self.rel, path);
                    }
                }
            }
        }
    }

    unsafe fn nested_loop(self, offer: &Offer, outer: *mut Path, child: *mut Path) -> *mut Path {
        // SAFETY: see the type. New nodes are made by the planner's own means, or with their tags.
        unsafe {
            let child: *mut Path =
                pg_sys::create_projection_path(self.root, self.inner, child, offer.input).cast();
            let (root, clause) = (self.root, &offer.clause);
            let costs = SpoolCosts::new(root, offer.info, clause, offer.inner, outer, child);
            let mut path = Path {
                type_: NodeTag::T_CustomPath,
                pathtype: NodeTag::T_CustomScan,
                parent: self.inner,
                pathtarget: offer.output,
                parallel_safe: (*child).parallel_safe,
                rows: costs.rows,
                startup_cost: costs.probe_startup,
                total_cost: costs.probe_total,
                ..Default::default()
            };
            version::inherit_disabling(&mut path, &*child);
            let [one_row, loose] = [costs.expects_one_row, offer.is_loose]
                .map(|flag| pg_sys::makeBoolConst(flag, false));
            let spool: *mut Path = allocate(&[pg_sys::CustomPath {
                path,
                custom_paths: list_of([child]),
                custom_private: list_of([(*offer.info).clause.cast(), one_row, loose]),
                methods: &PATH_METHODS.0,
                ..Default::default()
            }])
            .cast();

            let mut workspace = pg_sys::JoinCostWorkspace::default();
            pg_sys::initial_cost_nestloop(
                root,
                &mut workspace,
                self.kind,
                outer,
                spool,
                self.extra,
            );
            let join: *mut Path = pg_sys::create_nestloop_path(
                root,
                self.rel,
                self.kind,
                &mut workspace,
                self.extra,
                outer,
                spool,
                offer.others,
                pg_sys::build_join_pathkeys(root, self.rel, self.kind, (*outer).pathkeys),
                null_mut(),
            )
            .cast();
            // The planner charges a node that it does not know in full for each outer row.
            for path in [spool, join] {
                (*path).startup_cost += costs.build;
                (*path).total_cost += costs.build;
            }
            // With this, the planner turns the clause's outer columns into the loop's parameters.
            // It names no relation, so that nothing moves further clauses into the path.
            let mut parameters =
                PgBox::<pg_sys::ParamPathInfo>::alloc_node(NodeTag::T_ParamPathInfo);
            parameters.ppi_rows = costs.rows;
            (*spool).param_info = parameters.into_pg();
            join
        }
    }
}

#[pg_guard]
unsafe extern "C-unwind" fn plan(
    _root: *mut PlannerInfo,
    _rel: *mut RelOptInfo,
    path: *mut pg_sys::CustomPath,
    columns: *mut List,
    _clauses_of_child: *mut List,
    children: *mut List,
) -> *mut pg_sys::Plan {
    // SAFETY: the tag is that of the struct, and the path comes from `nested_loop`.
    unsafe {
        let copy = |node: *mut Node| pg_sys::copyObjectImpl(node.cast()).cast::<List>();
        let mut private = members::<Node>((*path).custom_private);
        let child = members::<pg_sys::Plan>(children).next();
        let mut plan = PgBox::<pg_sys::CustomScan>::alloc_node(NodeTag::T_CustomScan);
        plan.scan.plan.targetlist = columns;
        plan.custom_scan_tlist = copy((*child.expect("a spool has a child")).targetlist.cast());
        plan.custom_exprs = list_of(private.next().map(copy));
        plan.custom_private = list_of(private);
        plan.custom_plans = children;
        plan.methods = &node::PLAN_METHODS.0;
        plan.into_pg().cast()
    }
}
