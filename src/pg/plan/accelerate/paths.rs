//! Offers our indexes for the twins' calls, beside the paths that the planner has found by itself.
//!
//! The planner tries an index only on an expression that has its key in it, and a twin's call has
//! the `geography` and not its cast. So each such call gives way for a moment to an expression that
//! does have the key, the planner looks for index paths once more, and the calls are put back.

use std::mem::replace;
use std::ptr::null_mut;

use pgrx::pg_sys::{
    self, IndexOptInfo, IndexPath, Node, NodeTag, Oid, OpExpr, Path, PlannerInfo, RelOptInfo,
    RestrictInfo,
};
use pgrx::{FromDatum, IntoDatum, is_a};

use super::casts::keys_for;
use super::support::condition_maker;
use crate::pg::cache::postgis::Converter;
use crate::pg::catalog::{self, Extension};
use crate::pg::errors::{OrRaise, foreign, unwrapped};
use crate::pg::nodes::{allocate, as_call, list_of, members, tag};
use crate::pg::plan::catalog::{constant, may_execute, operation, planners_call};
use crate::pg::plan::clause::known_value;
use crate::pg::plan::heap_free;
use crate::pg::query::twin::{Twin, cast_to_geography};
use crate::pg::settings::is_accelerating;
use crate::pg::version;

/// # Safety
/// The planner `root` must have just made its own paths for `rel`, whose entry is `entry`.
pub unsafe fn add_paths(
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    entry: &pg_sys::RangeTblEntry,
) {
    // SAFETY: the caller vouches for all three.
    unsafe {
        let is_scanned = !entry.inh && entry.tablesample.is_null() && !pg_sys::is_dummy_rel(rel);
        if !(is_accelerating() && is_scanned && !(*rel).indexlist.is_null()) {
            return;
        }
        let mut offer = Offer {
            root,
            rel,
            stand_ins: Vec::new(),
            conditions: Vec::new(),
            has_order: false,
            // A policy's conditions have a lower level, on a partition too.
            is_guarded: (*rel).baserestrict_min_security < (*root).qual_security_level,
        };
        let clauses = members::<Node>((*rel).baserestrictinfo).chain(members((*rel).joininfo));
        clauses.for_each(|clause| offer.note_conditions(clause));
        for key in members::<pg_sys::PathKey>((*root).query_pathkeys) {
            let sorted = version::class_members((*key).pk_eclass, rel);
            sorted.for_each(|member| offer.has_order |= offer.note_order(member).is_some());
        }
        if !offer.stand_ins.is_empty() {
            offer.drop_superseded_paths();
            offer.plan_again();
        }
        members((*rel).pathlist).for_each(|path| leave_order_to_postgis(path));
        for path in members::<Path>((*rel).pathlist).chain(members((*rel).partial_pathlist)) {
            if tag(path) == NodeTag::T_BitmapHeapPath {
                keep_filters((*path.cast::<pg_sys::BitmapHeapPath>()).bitmapqual);
            }
        }
    }
}

/// A table that is being planned. Its pointers, and those given to its methods, must be live.
struct Offer {
    root: *mut PlannerInfo,
    rel: *mut RelOptInfo,
    /// Where a twin's call is, and what is to take its place.
    stand_ins: Vec<(*mut *mut pg_sys::Expr, *mut Node)>,
    /// The clauses among those.
    conditions: Vec<*mut RestrictInfo>,
    has_order: bool,
    /// Whether a policy hides some of its rows.
    is_guarded: bool,
}

impl Offer {
    /// The executor checks each function of an index's conditions, even those that it never calls.
    unsafe fn may_run(&self, key: *mut Node, operator: Oid, maker: Oid) -> bool {
        // SAFETY: see the type.
        unsafe {
            let cast = as_call(key).map(|(function, _)| function);
            [
                cast,
                cast_to_geography(),
                Some(pg_sys::get_opcode(operator)),
                Some(maker),
            ]
            .into_iter()
            .all(|function| function.is_some_and(|function| may_execute(self.root, function)))
        }
    }

    /// A scan that asks PostGIS about hidden rows could raise an error that tells of them. So under a
    /// policy all arguments but one must be constants that atoll accepts.
    unsafe fn may_search(&self, twin: Oid, arguments: *mut pg_sys::List) -> bool {
        // SAFETY: see the type. A twin takes two shapes, and then perhaps a distance and a flag.
        let is_doubtful = |(position, argument)| unsafe {
            known_value(null_mut(), argument).is_none_or(|value| match position {
                0 | 1 => Converter::for_argument_of(twin)
                    .accept(value)
                    .or_raise()
                    .is_none(),
                2 => !f64::from_datum(value, false).is_some_and(|metres| metres >= 0.0),
                _ => false,
            })
        };
        // SAFETY: see the type.
        let arguments = unsafe { members::<Node>(arguments) };
        !self.is_guarded
            || arguments
                .enumerate()
                .filter(|&own| is_doubtful(own))
                .count()
                == 1
    }

    /// Whether the executor may test a row's newer version against the index condition. That version
    /// may have left a partial index, and be one that the key's cast refuses.
    unsafe fn may_recheck(&self) -> bool {
        // SAFETY: see the type.
        let query = unsafe { &*(*self.root).parse };
        query.commandType != pg_sys::CmdType::CMD_SELECT || !query.rowMarks.is_null()
    }

    /// Finds the calls in a clause, or in the arms of its `OR`.
    unsafe fn note_conditions(&mut self, node: *mut Node) {
        // SAFETY: see the type. A node's tag says which struct it is.
        unsafe {
            pg_sys::check_stack_depth();
            if tag(node) == NodeTag::T_BoolExpr {
                let arms = members((*node.cast::<pg_sys::BoolExpr>()).args);
                arms.for_each(|arm| self.note_conditions(arm));
            } else if tag(node) == NodeTag::T_RestrictInfo {
                // The planner keeps a clause's cost, which must be that of the call itself.
                pg_sys::cost_qual_eval_node(&mut pg_sys::QualCost::default(), node, self.root);
                match (*node.cast::<RestrictInfo>()).orclause {
                    arms if arms.is_null() => drop(self.note_condition(node.cast())),
                    arms => self.note_conditions(arms.cast()),
                }
            }
        }
    }

    /// The stand-in is the same call with our keys as further arguments, which the twin's support
    /// function turns into an index condition.
    unsafe fn note_condition(&mut self, clause: *mut RestrictInfo) -> Option<()> {
        // SAFETY: see the type.
        unsafe {
            let call = (*clause).clause.cast::<pg_sys::FuncExpr>();
            let call = is_a(call.cast(), NodeTag::T_FuncExpr).then(|| &*call)?;
            Twin::of_ours(call.funcid)?;
            let sides = [
                catalog::geodetic()?,
                Extension::Atoll.type_named(c"atoll_condition")?,
            ];
            let (operator, maker) = (Extension::Atoll.operator(c"@?", sides)?, condition_maker()?);
            let shapes = members(call.args).take(2);
            let keys: Vec<_> = (shapes.flat_map(|shape| keys_for(self.rel, shape)))
                .filter(|&(index, _)| (*index).indpred.is_null() || !self.may_recheck())
                .map(|(_, key)| key)
                .filter(|&key| self.may_run(key, operator, maker))
                .collect();
            keys.first()?;
            self.may_search(call.funcid, call.args).then_some(())?;
            let args = list_of(members(call.args).chain(keys));
            let stand_in = allocate(&[pg_sys::FuncExpr { args, ..*call }]).cast();
            self.stand_ins.push((&raw mut (*clause).clause, stand_in));
            self.conditions.push(clause);
            Some(())
        }
    }

    /// The stand-in for something that the query sorts by is `key <-> atoll_geography_origin(…)`.
    unsafe fn note_order(&mut self, member: *mut pg_sys::EquivalenceMember) -> Option<()> {
        // SAFETY: see the type.
        unsafe {
            let (function, arguments) = as_call((*member).em_expr.cast())?;
            (Twin::of_ours(function)? == Twin::Distance).then_some(())?;
            pg_sys::bms_equal((*member).em_relids, (*self.rel).relids).then_some(())?;
            let shapes: Vec<_> = members(arguments).collect();
            let (side, key) = (0..2).find_map(|side| {
                let mut keys = keys_for(self.rel, shapes[side]);
                let is_usable = |index: &IndexOptInfo| index.indpred.is_null() || index.predOK;
                Some((side, keys.find(|&(index, _)| is_usable(&*index))?.1))
            })?;
            let operator = Extension::Atoll.operator(c"<->", [catalog::geodetic()?; 2])?;
            let types = [catalog::geography()?, pg_sys::BOOLOID];
            let maker = Extension::Companion.function(c"atoll_geography_origin", &types)?;
            (self.may_run(key, operator, maker) && self.may_search(function, arguments))
                .then_some(())?;
            let is_reversed = constant(pg_sys::BOOLOID, (side == 1).into_datum());
            let origin = planners_call(maker, [shapes[1 - side], is_reversed]);
            let stand_in = operation(operator, pg_sys::FLOAT8OID, [key, origin]);
            self.stand_ins.push((&raw mut (*member).em_expr, stand_in));
            Some(())
        }
    }

    unsafe fn plan_again(&self) {
        let (root, rel) = (self.root, self.rel);
        // SAFETY: see the type. An error before the calls are back ends the planning.
        unsafe {
            let calls = self.stand_ins.iter();
            let calls: Vec<_> = calls
                .map(|&(place, own)| (place, place.replace(own.cast())))
                .collect();
            let ours = members::<IndexOptInfo>((*rel).indexlist)
                .filter(|&index| catalog::is_atoll((*index).relam));
            // What `may_search` lets pass is leakproof as an index condition. It is not as the
            // call itself, which a bitmap scan may run on any row of a page.
            let promote = |is_promoted: bool| {
                if self.is_guarded {
                    self.conditions
                        .iter()
                        .for_each(|&clause| (*clause).leakproof = is_promoted);
                    ours.clone()
                        .for_each(|index| (*index).amhasgetbitmap = !is_promoted);
                }
            };
            promote(true);
            foreign(|| unwrapped::create_index_paths(root, rel));
            ours.clone()
                .for_each(|index| heap_free::add_paths(root, rel, index));
            promote(false);
            calls
                .into_iter()
                .rev()
                .for_each(|(place, call)| place.write(call));
        }
    }

    /// Takes out the scans of a GiST index that ours will do with less work. Cost cannot choose
    /// between the two, since PostGIS and atoll estimate the same condition differently.
    unsafe fn drop_superseded_paths(&self) {
        // SAFETY: see the type.
        unsafe {
            let rel = &mut *self.rel;
            let kept = |paths| list_of(members(paths).filter(|&path| !self.is_superseded(path)));
            let paths = kept(rel.pathlist);
            let before = replace(&mut rel.pathlist, paths);
            rel.partial_pathlist = kept(rel.partial_pathlist);
            // One of them may have displaced the sequential scan.
            if members::<Path>(before).count() > members::<Path>(paths).count() {
                pg_sys::add_path(
                    rel,
                    pg_sys::create_seqscan_path(self.root, rel, rel.lateral_relids, 0),
                );
            }
        }
    }

    /// Whether it only serves twins' calls, by a GiST index on nothing but a shape that leads one
    /// of ours, and neither index is partial.
    unsafe fn is_superseded(&self, mut path: *mut Path) -> bool {
        // SAFETY: see the type. A path's tag says which struct it is.
        unsafe {
            if tag(path) == NodeTag::T_BitmapHeapPath {
                path = (*path.cast::<pg_sys::BitmapHeapPath>()).bitmapqual;
            }
            if tag(path) != NodeTag::T_IndexPath {
                return false;
            }
            let path = &*path.cast::<IndexPath>();
            let first_key = |index: *mut IndexOptInfo| {
                let key = members::<pg_sys::TargetEntry>((*index).indextlist).next();
                let key = key.filter(|_| (*index).indpred.is_null());
                key.map_or(null_mut(), |key| (*key).expr.cast::<Node>())
            };
            let (gist, shape) = (&*path.indexinfo, first_key(path.indexinfo));
            gist.relam == pg_sys::GIST_AM_OID
                && gist.ncolumns == 1
                && !shape.is_null()
                && members::<pg_sys::IndexClause>(path.indexclauses)
                    .all(|used| self.conditions.contains(&(*used).rinfo))
                && (self.has_order || path.indexorderbys.is_null())
                && keys_for(self.rel, shape)
                    .any(|(index, key)| pg_sys::equal(first_key(index).cast(), key.cast()))
        }
    }
}

/// The executor measures each row of an ordered GiST scan again, and raises an error if that falls
/// short of the index's bound. The bounds are made for PostGIS's own function.
unsafe fn leave_order_to_postgis(path: *mut Path) {
    // SAFETY: a path's tag says which struct it is, and an index is ordered by operators.
    unsafe {
        if tag(path) == NodeTag::T_IndexPath {
            let path = &mut *path.cast::<IndexPath>();
            path.indexorderbys = list_of(members::<OpExpr>(path.indexorderbys).map(|order| {
                let opfuncid = pg_sys::get_opcode((*order).opno);
                allocate(&[OpExpr { opfuncid, ..*order }])
            }));
        }
    }
}

/// A clause that our index answers exactly gets a mark, which spares a bitmap scan its filter. The
/// planner would heed that for a GiST scan of the same clause too, on either table of a join. So
/// such a scan gets a copy of the clause that nothing will mark.
unsafe fn keep_filters(bitmap: *mut Path) {
    // SAFETY: the caller passes a live path, whose tag says which struct it is.
    unsafe {
        if tag(bitmap) == NodeTag::T_BitmapAndPath {
            members((*bitmap.cast::<pg_sys::BitmapAndPath>()).bitmapquals)
                .for_each(|part| keep_filters(part));
        } else if tag(bitmap) == NodeTag::T_IndexPath {
            for used in members::<pg_sys::IndexClause>((*bitmap.cast::<IndexPath>()).indexclauses) {
                let clause = *(*used).rinfo;
                let twin =
                    as_call(clause.clause.cast()).and_then(|(function, _)| Twin::of_ours(function));
                if (*used).lossy && twin.is_some() {
                    (*used).rinfo = allocate(&[RestrictInfo {
                        parent_ec: null_mut(),
                        ..clause
                    }]);
                }
            }
        }
    }
}
