//! A scan's life: its keys, its memory, and the callbacks that drive it.
//!
//! Under an MVCC snapshot every row that a scan returns is known to match, so the executor never
//! rechecks. Under any other, an entry may have outlived its row, and all are rechecked.

use pgrx::pg_sys::{IndexScanDesc, ScanKeyData, SnapshotType};
use pgrx::{PgMemoryContexts, pg_guard, pg_sys};

use super::buffers::Buffers;
use super::further::{Further, Values};
use super::key_conditions::Rechecks;
use super::matches::Matches;
use super::memory::Context;
use super::nearest::Neighbours;
use super::scan_keys::{column, has_flag};
use super::shape_conditions::ShapeConditions;
use super::table::{self, Rows};
use super::tuple::Tuple;
use super::version;
use crate::pg::errors::guard;
use crate::rtree::filter::Match;
use crate::rtree::{self, Leaf, RowId, Sieve};

/// What both kinds of scan draw on.
pub struct Source {
    pub scan: IndexScanDesc,
    pub buffers: Buffers,
    pub conditions: ShapeConditions,
    pub rechecks: Rechecks,
    /// Whether the executor is to recheck each row, so that we need not settle any.
    pub recheck: bool,
    pub sieve: Sieve,
    /// Rows that have turned out dead to all, and whose entries are yet to be marked.
    dead: Vec<(Leaf, RowId)>,
    rows: Option<Rows>,
    memory: Context,
}

impl Source {
    /// The table's rows, opened when one is first needed.
    fn rows(&mut self) -> &mut Rows {
        // SAFETY: `end` closes them, before the scan and its memory go.
        let open = || unsafe { self.memory.within(|| Rows::open(self.scan)) };
        self.rows.get_or_insert_with(open)
    }

    pub fn is_visible(&mut self, leaf: Leaf, row: RowId) -> bool {
        let is_visible = self.rows().is_visible(row);
        self.note_if_dead(leaf, row);
        is_visible
    }

    /// Fetches a row, and reads its values if it is visible and meets the conditions. `answer` is
    /// what its entry says of those on the shape.
    #[inline]
    pub fn read_match<T>(
        &mut self,
        (leaf, row): (Leaf, RowId),
        answer: Match,
        read: impl FnOnce(&Further, Values) -> T,
    ) -> Option<T> {
        crate::interrupt::check();
        self.rows();
        // SAFETY: the values are those of our index, whose shape is a `geodetic`.
        let result = self.rows.as_mut()?.with_values(row, |values| unsafe {
            let holds = self.rechecks.hold(values)
                && (answer == Match::Yes
                    || values
                        .get(self.buffers.further.shape())
                        .is_some_and(|shape| self.conditions.holds(shape)));
            holds.then(|| read(&self.buffers.further, values))
        });
        self.note_if_dead(leaf, row);
        result.flatten()
    }

    /// A transaction that began in recovery neither sets marks nor obeys them.
    pub fn note_dead(&mut self, leaf: Leaf, row: RowId) {
        if self.sieve.skips_dead {
            self.dead.push((leaf, row));
            if self.dead.len() >= 1024 {
                self.mark_dead();
            }
        }
    }

    /// Notes the row just fetched, if it was dead.
    fn note_if_dead(&mut self, leaf: Leaf, row: RowId) {
        if self.rows.as_ref().is_some_and(|rows| rows.was_dead) {
            self.note_dead(leaf, row);
        }
    }

    #[inline]
    pub fn mark_dead(&mut self) {
        if !self.dead.is_empty() {
            self.buffers
                .or_raise(rtree::mark_dead(&self.buffers, &mut self.dead));
        }
    }

    /// The scan has given its last row.
    fn finish(&mut self) {
        self.mark_dead();
        self.rows.iter_mut().for_each(Rows::let_go);
    }

    /// Settles a row that its entry left undecided.
    pub fn keeps(&mut self, leaf: Leaf, row: RowId, answer: Match) -> bool {
        self.recheck || self.read_match((leaf, row), answer, |_, _| ()).is_some()
    }
}

struct State {
    source: Source,
    matches: Matches,
    neighbours: Option<Box<Neighbours>>,
    /// Holds what preparing the keys allocates, until the next rescan.
    key_memory: Context,
    is_started: bool,
    /// Only for an index-only scan.
    tuple: Option<Tuple>,
    /// The row last given, which the executor may tell us is dead.
    last: Option<(Leaf, RowId)>,
}

/// # Safety
/// `start` must point to `count` keys, unless that is 0.
unsafe fn keys<'a>(start: *const ScanKeyData, count: i32) -> &'a [ScanKeyData] {
    if count > 0 {
        // SAFETY: the caller vouches for them.
        unsafe { std::slice::from_raw_parts(start, count as usize) }
    } else {
        &[]
    }
}

impl State {
    /// The state of a scan that is ready to give rows.
    ///
    /// # Safety
    /// `scan` must come from `begin`, and no other reference to its state be in use.
    #[inline]
    unsafe fn started<'a>(scan: IndexScanDesc) -> &'a mut Self {
        // SAFETY: the caller vouches for it.
        unsafe {
            let state = &mut *(*scan).opaque.cast::<Self>();
            if !state.is_started {
                state.start(scan);
            }
            state
        }
    }

    /// Prepares the keys. A rescan leaves this until a row is wanted, which may be never.
    unsafe fn start(&mut self, scan: IndexScanDesc) {
        // SAFETY: the scan is live, its keys are those of our operator class, and nothing refers
        // to the old keys once they are cleared.
        unsafe {
            version::count_scan(scan);
            let source = &mut self.source;
            source.conditions.clear();
            self.neighbours
                .iter_mut()
                .for_each(|neighbours| neighbours.clear());
            self.key_memory.reset();

            let conditions = keys((*scan).keyData, (*scan).numberOfKeys);
            let is_mvcc = (*(*scan).xs_snapshot).snapshot_type == SnapshotType::SNAPSHOT_MVCC;
            source.recheck = !is_mvcc && !conditions.is_empty();
            (*scan).xs_recheck = source.recheck;
            source.buffers.snapshot = (*scan).xs_snapshot;
            source.mark_dead();
            self.last = None;
            source.sieve.skips_dead = (*scan).ignore_killed_tuples;
            source.sieve.tests.clear();
            source.rechecks.clear();
            let scope = self.key_memory.within(|| {
                let shape = source.buffers.further.shape();
                for key in (0..conditions.len()).map(|key| (*scan).keyData.add(key)) {
                    if column(&*key) != shape {
                        let test = source.rechecks.add(&source.buffers.further, key);
                        source.sieve.tests.push(test);
                    }
                }
                source
                    .conditions
                    .prepare(conditions.iter().filter(|key| column(key) == shape))
            });
            match &mut self.neighbours {
                None => self.matches.restart(source, scope),
                Some(neighbours) => {
                    let origins = keys((*scan).orderByData, (*scan).numberOfOrderBys).iter();
                    let origins = origins.map(|key| {
                        (!has_flag(key, pg_sys::SK_ISNULL))
                            .then_some((key.sk_argument, key.sk_strategy))
                    });
                    self.key_memory
                        .within(|| neighbours.restart(source, scope, origins));
                }
            }

            if (*scan).xs_want_itup {
                (*scan).xs_itup = self.tuple.get_or_insert_with(Tuple::new).as_ptr();
                (*scan).xs_itupdesc = (*(*scan).indexRelation).rd_att;
            }
        }
        self.is_started = true;
    }
}

#[pg_guard]
#[inline(never)]
pub unsafe extern "C-unwind" fn begin(
    index: pg_sys::Relation,
    keys: i32,
    orders: i32,
) -> IndexScanDesc {
    // SAFETY: the server keeps the index open until the scan ends. The state is dropped with the
    // scan's memory, which an error frees too.
    unsafe {
        let buffers = Buffers::open(index);
        let scan = pg_sys::RelationGetIndexScan(index, keys, orders);
        let memory = Context::new(c"atoll scan");
        let state = memory.within(|| State {
            source: Source {
                scan,
                buffers,
                conditions: ShapeConditions::default(),
                rechecks: Rechecks::default(),
                recheck: true,
                sieve: Sieve::default(),
                dead: Vec::new(),
                rows: None,
                memory,
            },
            matches: Matches::default(),
            neighbours: (orders > 0).then(|| Box::new(Neighbours::new(scan))),
            key_memory: Context::new(c"atoll scan keys"),
            is_started: false,
            tuple: None,
            last: None,
        });
        (*scan).opaque = PgMemoryContexts::For(memory.0)
            .leak_and_drop_on_delete(state)
            .cast();
        scan
    }
}

#[pg_guard]
pub unsafe extern "C-unwind" fn rescan(
    scan: IndexScanDesc,
    keys: pg_sys::ScanKey,
    _key_count: i32,
    orders: pg_sys::ScanKey,
    _order_count: i32,
) {
    // SAFETY: each array is null, to keep the old keys, or as long as when the scan began.
    unsafe {
        let scan = &mut *scan;
        if !keys.is_null() && scan.numberOfKeys > 0 {
            scan.keyData.copy_from(keys, scan.numberOfKeys as usize);
        }
        if !orders.is_null() && scan.numberOfOrderBys > 0 {
            scan.orderByData
                .copy_from(orders, scan.numberOfOrderBys as usize);
        }
        (*scan.opaque.cast::<State>()).is_started = false;
    }
}

pub unsafe extern "C-unwind" fn get_tuple(
    scan: IndexScanDesc,
    _direction: pg_sys::ScanDirection::Type,
) -> bool {
    // SAFETY: the server passes a scan from `begin`.
    unsafe {
        guard(|| {
            let state = State::started(scan);
            let State {
                source,
                matches,
                tuple,
                last,
                ..
            } = state;
            if let Some((leaf, row)) = last.filter(|_| (*scan).kill_prior_tuple) {
                source.note_dead(leaf, row);
            }
            // Whichever way a row is found, an index-only scan gets its columns.
            let tuple = tuple
                .as_mut()
                .filter(|_| source.buffers.further.columns.payload > 0);
            *last = match &mut state.neighbours {
                Some(neighbours) => neighbours.next(source).map(|(leaf, row, extras)| {
                    if let Some(tuple) = tuple {
                        tuple.fill(&source.buffers.further, &extras);
                    }
                    (leaf, row)
                }),
                None => matches.next(source).map(|hit| {
                    if let Some(tuple) = tuple {
                        tuple.fill(&source.buffers.further, matches.search.extras(hit));
                    }
                    (matches.search.leaf(), hit.row())
                }),
            };
            match *last {
                Some((_, row)) => (*scan).xs_heaptid = table::item_pointer(row),
                None => source.finish(),
            }
            last.is_some()
        })
    }
}

pub unsafe extern "C-unwind" fn get_bitmap(
    scan: IndexScanDesc,
    bitmap: *mut pg_sys::TIDBitmap,
) -> i64 {
    // SAFETY: the server passes a scan from `begin` and a bitmap, and a leaf's rows are few.
    unsafe {
        guard(|| {
            let State {
                source, matches, ..
            } = State::started(scan);
            let (mut pointers, recheck) = (Vec::new(), source.recheck);
            let count = matches.drain(source, |rows| {
                pointers.clear();
                pointers.extend(rows.iter().map(|hit| table::item_pointer(hit.row())));
                let count = pointers.len() as i32;
                pg_sys::tbm_add_tuples(bitmap, pointers.as_mut_ptr(), count, recheck);
            });
            source.finish();
            count as i64
        })
    }
}

/// Runs an index-only scan to its end, and returns how many more rows it would have given the
/// executor, all of them visible. `None`, with nothing done, if they must go through the executor.
///
/// # Safety
/// `scan` must come from `begin`.
pub unsafe fn count_rest(scan: IndexScanDesc) -> Option<u64> {
    // SAFETY: the caller vouches for the scan.
    unsafe {
        let State {
            source,
            matches,
            neighbours,
            ..
        } = State::started(scan);
        if source.recheck || neighbours.is_some() || !(*scan).xs_want_itup {
            return None;
        }
        let rows = matches.drain(source, |_| {});
        version::count_rows_read((*scan).indexRelation, rows);
        Some(rows)
    }
}

#[pg_guard]
pub unsafe extern "C-unwind" fn end(scan: IndexScanDesc) {
    // SAFETY: the server passes a scan from `begin`, and does not use it again.
    unsafe {
        let state = &mut *(*scan).opaque.cast::<State>();
        // The snapshot may be gone by now.
        state.source.buffers.snapshot = std::ptr::null_mut();
        state.source.mark_dead();
        state.source.rows.take().into_iter().for_each(Rows::close);
        state.matches.close();
        pg_sys::MemoryContextDelete(state.source.memory.0);
    }
}
