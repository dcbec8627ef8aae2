//! `atoll.accelerate`: PostGIS's calls on `geography` become ours, where an argument has our index.
//!
//! They are rewritten before planning, so every plan gives the same answer. With `c` the indexed
//! argument and `x` one that is not known to be acceptable, `theirs(c, x)` becomes
//!
//! ```text
//! ours(c::geodetic, atoll_or_globe(x)) AND CASE WHEN atoll_accepts(x) THEN true ELSE theirs(c, x) END
//! ```

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null_mut;
use std::sync::OnceLock;

use pgrx::FromDatum;
use pgrx::pg_sys::{self, Node, NodeTag, Oid, Query};

use super::catalog::{function_call, may_execute, operation};
use super::origin::{IndexedCast, Origin, geometry_within, origins};
use crate::pg::catalog::Extension;
use crate::pg::errors::{foreign, guard, unwrapped};
use crate::pg::nodes::{allocate, list_of, members, tag};

use crate::pg::cache::postgis::is_acceptable;
use crate::pg::settings::is_accelerating;
use crate::pg::version;

/// Marks a cast for [`skip_geography`]. No cast that a user writes has a collation, and unlike a
/// call's format, it reaches a support function.
const SKIPS_GEOGRAPHY: Oid = pg_sys::C_COLLATION_OID;

static EARLIER_HOOK: OnceLock<pg_sys::planner_hook_type> = OnceLock::new();

pub fn init() {
    // SAFETY: a backend has one thread.
    EARLIER_HOOK.get_or_init(|| unsafe { (&raw mut pg_sys::planner_hook).replace(Some(plan)) });
}

unsafe extern "C-unwind" fn plan(
    query: *mut Query,
    text: *const c_char,
    options: i32,
    parameters: pg_sys::ParamListInfo,
) -> *mut pg_sys::PlannedStmt {
    // SAFETY: the server passes a query that the planner may change.
    unsafe {
        guard(|| {
            let mut rewriter = Rewriter {
                queries: Vec::new(),
                has_asked_role: false,
            };
            if is_accelerating() {
                rewriter.query(query);
            }
            let earlier = EARLIER_HOOK
                .get()
                .copied()
                .flatten()
                .unwrap_or(unwrapped::standard_planner);
            let plan = foreign(|| earlier(query, text, options, parameters));
            (*plan).dependsOnRole |= rewriter.has_asked_role;
            plan
        })
    }
}

/// Its methods take the planner's live structures.
struct Rewriter {
    /// The query at hand, last, and those around it.
    queries: Vec<*mut Query>,
    has_asked_role: bool,
}

unsafe extern "C-unwind" fn mutate(node: *mut Node, rewriter: *mut c_void) -> *mut Node {
    // SAFETY: the context is the rewriter that `expression` passed.
    unsafe { guard(|| (*rewriter.cast::<Rewriter>()).expression(node)) }
}

impl Rewriter {
    /// Row security's own conditions are elsewhere, and stay as they are.
    unsafe fn query(&mut self, query: *mut Query) {
        // SAFETY: see the type.
        unsafe {
            pg_sys::check_stack_depth();
            self.queries.push(query);
            let own = &mut *query;
            for list in [&mut own.targetList, &mut own.returningList] {
                *list = self.expression(list.cast()).cast();
            }
            own.jointree = self.expression(own.jointree.cast()).cast();
            own.havingQual = self.expression(own.havingQual);
            version::further_expressions(own)
                .into_iter()
                .for_each(|place| *place = self.expression(*place));
            let entries = members::<pg_sys::RangeTblEntry>(own.rtable)
                .filter(|&entry| (*entry).rtekind == pg_sys::RTEKind::RTE_SUBQUERY);
            let named = members::<pg_sys::CommonTableExpr>(own.cteList)
                .map(|named| (*named).ctequery.cast());
            entries
                .map(|entry| (*entry).subquery)
                .chain(named)
                .for_each(|inner| self.query(inner));
            self.queries.pop();
        }
    }

    unsafe fn expression(&mut self, node: *mut Node) -> *mut Node {
        // SAFETY: see the type. A node's tag says which struct it is.
        unsafe {
            if node
                .as_ref()
                .is_some_and(|node| tag(node) == NodeTag::T_Query)
            {
                self.query(node.cast());
                return node;
            }
            let context = std::ptr::from_mut(self).cast();
            let node = foreign(|| version::expression_tree_mutator(node, mutate, context));
            let call = match node.as_ref().map(|node| tag(node)) {
                Some(NodeTag::T_FuncExpr) => Theirs::of_call(node.cast()),
                Some(NodeTag::T_OpExpr) => Theirs::of_operation(node.cast()),
                _ => None,
            };
            call.and_then(|call| self.rewrite(&call)).unwrap_or(node)
        }
    }

    unsafe fn rewrite(&mut self, theirs: &Theirs) -> Option<*mut Node> {
        // SAFETY: see the type. Each function is looked up by the types of what it is given.
        unsafe {
            let origins = [0, 1].map(|side| origins(theirs.arguments[side], &self.queries));
            let indexes = origins
                .each_ref()
                .map(|own| own.iter().find_map(|origin| origin.atoll_index()));
            let indexed = indexes.iter().position(Option::is_some)?;
            let other = 1 - indexed;
            if origins[indexed]
                .iter()
                .any(|origin| origin.is_in_predicate(|column| theirs.with(indexed, column)))
            {
                return None;
            }
            let ours = Ours::new(theirs.geography)?;
            self.has_asked_role = true;
            let mut arguments: Vec<_> = theirs
                .arguments
                .iter()
                .map(|&argument| copy(argument))
                .collect();
            arguments[indexed] = ours.cast(arguments[indexed], indexes[indexed]);

            // What is constant is tried now. What is volatile cannot be computed twice.
            let is_volatile = pg_sys::contain_volatile_functions(theirs.node);
            let shape = indexes[other].is_none().then(|| constant(arguments[other]));
            let metres = arguments.get(2).map(|&metres| constant(metres));
            if shape
                .flatten()
                .is_some_and(|shape| !is_acceptable(theirs.geography, shape))
                || metres
                    .flatten()
                    .and_then(|metres| f64::from_datum(metres, false))
                    .is_some_and(|metres| metres.is_nan() || metres < 0.0)
            {
                return None;
            }
            let [doubts_shape, doubts_metres] = [shape, metres]
                .map(|known| known == Some(None) && !is_volatile && theirs.name != c"<->");
            let mut guards = Vec::new();
            if doubts_metres {
                guards.push(ours.call(
                    Extension::Companion,
                    c"atoll_accepts",
                    vec![copy(arguments[2])],
                )?);
                arguments[2] =
                    ours.call(Extension::Companion, c"atoll_or_zero", vec![arguments[2]])?;
            }
            arguments[other] = match doubts_shape {
                true => {
                    guards.push(ours.call(
                        Extension::Companion,
                        c"atoll_accepts",
                        vec![copy(arguments[other])],
                    )?);
                    ours.call(
                        Extension::Companion,
                        c"atoll_or_globe",
                        vec![arguments[other]],
                    )?
                }
                false => ours.cast(arguments[other], indexes[other]),
            };
            if ![
                theirs.function,
                ours.from_geography,
                indexes[indexed]?.function,
            ]
            .into_iter()
            .all(|function| may_execute(null_mut(), function))
            {
                return None;
            }
            if theirs.name == c"<->" {
                let operator = Extension::Atoll
                    .operator(c"<->", [ours.geodetic; 2])
                    .filter(|&own| may_execute(null_mut(), pg_sys::get_opcode(own)))?;
                return Some(operation(
                    operator,
                    pg_sys::FLOAT8OID,
                    [arguments[0], arguments[1]],
                ));
            }
            let mut parts = vec![ours.call(Extension::Atoll, theirs.name, arguments.clone())?];
            if !guards.is_empty() {
                // Little covers the globe, so there the index is asked only what meets the shape.
                let mut answer = pg_sys::makeBoolConst(true, false);
                if doubts_shape && theirs.name == [c"st_covers", c"st_coveredby"][indexed] {
                    answer = copy(std::mem::replace(
                        &mut parts[0],
                        ours.call(Extension::Atoll, c"st_intersects", arguments)?,
                    ));
                }
                parts.push(case(
                    pg_sys::make_ands_explicit(list_of(guards)).cast(),
                    answer,
                    theirs.node,
                ));
            }
            if indexes[other].is_none()
                && !is_volatile
                && origins[other]
                    .iter()
                    .any(|origin: &Origin| origin.has_gist_index())
            {
                parts.extend(theirs.boxes_overlap(indexed));
            }
            Some(pg_sys::make_ands_explicit(list_of(parts)).cast())
        }
    }
}

unsafe fn copy(node: *mut Node) -> *mut Node {
    // SAFETY: the caller passes an expression.
    unsafe { pg_sys::copyObjectImpl(node.cast()).cast() }
}

/// The value of an expression that needs no row and no parameter, unless it is NULL.
unsafe fn constant(node: *mut Node) -> Option<pg_sys::Datum> {
    // SAFETY: the caller passes an expression.
    unsafe {
        super::clause::known_value(
            null_mut(),
            foreign(|| unwrapped::eval_const_expressions(null_mut(), node)),
        )
    }
}

fn case(test: *mut Node, then: *mut Node, otherwise: *mut Node) -> *mut Node {
    let node = |type_| pg_sys::Expr { type_ };
    let when = allocate(&[pg_sys::CaseWhen {
        xpr: node(NodeTag::T_CaseWhen),
        expr: test.cast(),
        result: then.cast(),
        location: -1,
    }]);
    let (args, defresult) = (list_of([when]), otherwise.cast());
    allocate(&[pg_sys::CaseExpr {
        xpr: node(NodeTag::T_CaseExpr),
        casetype: pg_sys::BOOLOID,
        args,
        defresult,
        location: -1,
        ..Default::default()
    }])
    .cast()
}

/// A call of PostGIS's that we serve.
struct Theirs {
    node: *mut Node,
    function: Oid,
    /// Ours has the same.
    name: &'static CStr,
    /// In order, with the defaults.
    arguments: Vec<*mut Node>,
    geography: Oid,
}

impl Theirs {
    unsafe fn of_call(call: *mut pg_sys::FuncExpr) -> Option<Self> {
        const NAMES: [&CStr; 4] = [
            c"st_intersects",
            c"st_covers",
            c"st_coveredby",
            c"st_dwithin",
        ];
        // SAFETY: the function exists, and its row is held while its defaults are read.
        unsafe {
            let function =
                Some((*call).funcid).filter(|_| (*call).funcresulttype == pg_sys::BOOLOID)?;
            let name = NAMES
                .into_iter()
                .find(|&name| name == CStr::from_ptr(pg_sys::get_func_name(function)))?;
            let row =
                pg_sys::SearchSysCache1(pg_sys::SysCacheIdentifier::PROCOID as _, function.into());
            let arguments =
                pg_sys::expand_function_arguments((*call).args, false, pg_sys::BOOLOID, row);
            pg_sys::ReleaseSysCache(row);
            Self::new(call.cast(), function, name, arguments)
        }
    }

    unsafe fn of_operation(call: *mut pg_sys::OpExpr) -> Option<Self> {
        // SAFETY: the operator exists.
        unsafe {
            let is_distance = (*call).opresulttype == pg_sys::FLOAT8OID
                && CStr::from_ptr(pg_sys::get_opname((*call).opno)) == c"<->";
            is_distance.then(|| {
                Self::new(
                    call.cast(),
                    pg_sys::get_opcode((*call).opno),
                    c"<->",
                    (*call).args,
                )
            })?
        }
    }

    unsafe fn new(
        node: *mut Node,
        function: Oid,
        name: &'static CStr,
        arguments: *mut pg_sys::List,
    ) -> Option<Self> {
        // SAFETY: the arguments are expressions.
        unsafe {
            let arguments: Vec<_> = members::<Node>(arguments).collect();
            let geography = pg_sys::exprType(*arguments.get(1)?);
            let is_theirs = Extension::Postgis.type_named(c"geography") == Some(geography)
                && pg_sys::exprType(arguments[0]) == geography
                && Extension::Postgis.has_function(function);
            is_theirs.then_some(Self {
                node,
                function,
                name,
                arguments,
                geography,
            })
        }
    }

    /// The call with another argument on one side, as an index's predicate would have it.
    unsafe fn with(&self, side: usize, column: *mut Node) -> *mut Node {
        let mut arguments = self.arguments.clone();
        arguments[side] = column;
        // SAFETY: the column has the argument's type.
        unsafe {
            let call = function_call(self.function, arguments);
            foreign(|| unwrapped::eval_const_expressions(null_mut(), call))
        }
    }

    /// PostGIS's `&&`, widened for a distance, which keeps the other side's own index usable.
    unsafe fn boxes_overlap(&self, indexed: usize) -> Option<*mut Node> {
        // SAFETY: each is looked up by the types of what it is given.
        unsafe {
            let mut own = copy(self.arguments[indexed]);
            if let Some(&metres) = self.arguments.get(2) {
                let expand = Extension::Postgis
                    .function(c"_st_expand", &[self.geography, pg_sys::FLOAT8OID])
                    .filter(|&own| may_execute(null_mut(), own))?;
                own = function_call(expand, [own, copy(metres)]);
            }
            let operator = Extension::Postgis
                .operator(c"&&", [self.geography; 2])
                .filter(|&own| may_execute(null_mut(), pg_sys::get_opcode(own)))?;
            Some(operation(
                operator,
                pg_sys::BOOLOID,
                [copy(self.arguments[1 - indexed]), own],
            ))
        }
    }
}

/// Where our functions are.
struct Ours {
    geodetic: Oid,
    from_geography: Oid,
}

impl Ours {
    fn new(geography: Oid) -> Option<Self> {
        Some(Self {
            geodetic: crate::pg::catalog::geodetic()?,
            from_geography: Extension::Companion
                .function(c"geodetic_from_geography", &[geography])?,
        })
    }

    /// `None` if the role may not run it.
    unsafe fn call(
        &self,
        extension: Extension,
        name: &CStr,
        arguments: Vec<*mut Node>,
    ) -> Option<*mut Node> {
        // SAFETY: the arguments are expressions.
        unsafe {
            let types: Vec<_> = arguments
                .iter()
                .map(|&argument| pg_sys::exprType(argument))
                .collect();
            let function = extension
                .function(name, &types)
                .filter(|&function| may_execute(null_mut(), function))?;
            Some(function_call(function, arguments))
        }
    }

    unsafe fn cast(&self, geography: *mut Node, index: Option<IndexedCast>) -> *mut Node {
        // SAFETY: the argument is a `geography`.
        unsafe {
            let call = function_call(self.from_geography, [geography]);
            let own = &mut *call.cast::<pg_sys::FuncExpr>();
            own.funcformat = pg_sys::CoercionForm::COERCE_EXPLICIT_CAST;
            if index.is_some_and(|index| index.skips_geography) {
                own.inputcollid = SKIPS_GEOGRAPHY;
            }
            call
        }
    }
}

/// Takes a cast of ours straight from the `geometry` that an index is on. This waits until views
/// are merged into the query, since one of them may hold the cast to `geography`.
///
/// # Safety
/// The call must be the planner's, of the cast from `geography`.
pub unsafe fn skip_geography(call: &pg_sys::FuncExpr) -> Option<*mut Node> {
    // SAFETY: the cast has one argument.
    unsafe {
        let geometry = geometry_within(
            members(call.args)
                .next()
                .filter(|_| call.inputcollid == SKIPS_GEOGRAPHY)?,
        )?;
        let function = Extension::Companion.function(
            c"geodetic_from_geometry",
            &[Extension::Postgis.type_named(c"geometry")?],
        )?;
        let cast = function_call(function, [geometry]);
        (*cast.cast::<pg_sys::FuncExpr>()).funcformat = pg_sys::CoercionForm::COERCE_EXPLICIT_CAST;
        Some(cast)
    }
}
