//! A split, a grown box or a sweep could come between two steps of someone else's work.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use atoll::rtree::page::Header;
use atoll::rtree::{self, Found, MemoryStore, Mode, RowId, Scope, Search, Store, Tree};
use atoll::sphere::{Box3, LonLat};
use fastrand::Rng;

use crate::scheduler::{Job, MOST, Scheduled, Scheduler};
use crate::world::{self, Origin, Row, Window, in_order, seeds};

fn is_dead(row: RowId) -> bool {
    row.offset.is_multiple_of(4)
}

/// Rows of one tree, so that everyone meets on the same pages.
fn points(random: &mut Rng, numbers: std::ops::Range<usize>) -> Vec<Row> {
    numbers
        .map(|number| (world::row_id(number), world::point(world::place(random))))
        .collect()
}

/// Three scans, each held against the rows that were in the tree when it began.
fn read(store: &Scheduled, committed: &Mutex<Vec<Row>>, mut random: Rng, is_ordered: bool) {
    for round in 0..3 {
        // As with `hot_standby_feedback`: no page that it may need is used again, so it must not fail.
        if round == 2 {
            store.begin_on_standby();
        }
        let snapshot = committed.lock().unwrap().clone();
        let keys: HashMap<_, _> = snapshot.iter().copied().collect();
        let mut window = if random.bool() {
            Window::random(&mut random)
        } else {
            Window::new(Box3::WHOLE)
        };
        let mut origin = Origin(world::place(&mut random).unit());
        let mut found = match is_ordered {
            true => origin.list(store, Scope::of(&window), &mut window),
            false => window.search(store),
        };
        let distinct: HashSet<_> = found.iter().map(|&(row, _)| row).collect();
        assert_eq!(distinct.len(), found.len(), "a row came twice");
        found.retain(|(row, _)| keys.contains_key(row));
        assert!(!is_ordered || found.is_sorted_by_key(|(row, _)| origin.rank(keys[row])));
        assert_eq!(in_order(found), window.by_brute_force(&snapshot));
    }
}

#[test]
fn writers_readers_vacuum_and_checks_agree_in_every_interleaving() {
    let mut reusable = 0;
    for seed in seeds(250) {
        let random = &mut Rng::with_seed(seed);
        let store = &MemoryStore::<MOST>::new(500);
        let count = random.usize(..30);
        let mut old = points(random, 0..count);
        rtree::create(store);
        world::insert_all(store, &old);
        // Rows that come and go leave free pages, which the writers' splits then take.
        world::insert_all(store, &points(random, 900..900 + seed as usize % 60));
        rtree::vacuum(store, |row| row.block == 9 && row.offset > 20, || {}).unwrap();
        store
            .epochs
            .iter()
            .for_each(|epoch| epoch.store(2, Ordering::SeqCst));
        reusable += rtree::vacuum(store, |_| false, || {}).unwrap().usable;
        old.retain(|&(row, _)| !is_dead(row));
        let committed = &Mutex::new(old);

        let mut jobs: Vec<Job> = Vec::new();
        for writer in 1..=3 {
            let rows = points(random, 100 * writer..100 * writer + 14);
            jobs.push(Box::new(move |store| {
                for (row, key) in rows {
                    rtree::insert(store, key, row, &[]).unwrap();
                    committed.lock().unwrap().push((row, key));
                }
            }));
        }
        for is_ordered in [false, true] {
            let random = random.fork();
            jobs.push(Box::new(move |store| {
                read(store, committed, random, is_ordered)
            }));
        }
        jobs.push(Box::new(|store| {
            rtree::vacuum(
                store,
                |row| row.block == 9 || (row.block == 0 && is_dead(row)),
                || {},
            )
            .unwrap();
        }));
        jobs.push(Box::new(|store| {
            let snapshot = committed.lock().unwrap().clone();
            world::check(store, &snapshot).unwrap();
        }));
        Scheduler::run(store, random.fork(), jobs);

        let rows = committed.lock().unwrap();
        world::check(store, &rows).unwrap();
        let entries = rtree::summarize(store).unwrap()[Tree::Points as usize].entries;
        assert_eq!(
            entries,
            rows.len() as u64,
            "a dead row escaped the sweep, seed {seed}"
        );
    }
    assert!(reusable > 250, "only {reusable} pages were free");
}

/// Every row of the tree, as a scan finds them.
fn all_rows(store: &Scheduled) -> atoll::error::Result<Vec<RowId>> {
    let (mut search, mut found, mut rows) = (Search::default(), Found::default(), Vec::new());
    search.restart(Scope::EVERYTHING);
    while search.next_leaf(store, &mut Window::new(Box3::WHOLE), &mut found)? {
        rows.extend(found.certain.iter().map(|hit| hit.row()));
    }
    Ok(rows)
}

/// One query, given the rows that stay.
type Reader<'a> = &'a (dyn Fn(&Scheduled, &[Row]) + Sync);

/// Runs `readers` beside writers whose rows soon die, and sweeps. Nobody holds back the reuse of
/// a page, so it may live several lives within one sweep or scan.
fn churn(seed: u64, readers: &[Reader]) {
    let random = &mut Rng::with_seed(seed);
    let store = &MemoryStore::<MOST>::new(2000);
    let lasting = &points(random, 0..12);
    rtree::create(store);
    world::insert_all(store, lasting);
    world::insert_all(store, &points(random, 900..960));

    let mut jobs: Vec<Job> = Vec::new();
    for writer in 1..=2 {
        let rows = points(random, 100 * writer..100 * writer + 60);
        jobs.push(Box::new(move |view| {
            for (row, key) in rows {
                rtree::insert(view, key, row, &[]).unwrap();
                let next = store.epoch() + 1;
                store
                    .epochs
                    .iter()
                    .for_each(|epoch| epoch.store(next, Ordering::SeqCst));
            }
        }));
    }
    jobs.push(Box::new(|view| {
        for _ in 0..8 {
            rtree::vacuum(view, |row| row.block > 0, || {}).unwrap();
        }
    }));
    for &reader in readers {
        jobs.push(Box::new(move |view| {
            (0..3).for_each(|_| reader(view, lasting))
        }));
    }
    Scheduler::run(store, random.fork(), jobs);
    world::check(store, lasting).unwrap();
}

#[test]
fn a_sweep_may_meet_the_pages_that_it_freed_in_their_next_life() {
    seeds(40).for_each(|seed| churn(seed, &[]));
}

#[test]
fn a_reader_on_a_standby_is_right_or_is_cancelled() {
    let (finished, cancelled) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let note = |outcome: atoll::error::Result<()>| {
        let count = match outcome {
            Ok(()) => &finished,
            Err(error) if error.state.0 == "40001" => &cancelled,
            Err(error) => panic!("a standby's reader fails with {error:?}"),
        };
        count.fetch_add(1, Ordering::Relaxed);
    };
    let scan = |store: &Scheduled, lasting: &[Row]| {
        store.begin_on_standby();
        note(all_rows(store).map(|mut rows| {
            rows.retain(|row| row.block == 0);
            rows.sort();
            assert!(
                rows.iter().eq(lasting.iter().map(|(row, _)| row)),
                "a standby's scan finds {rows:?}"
            );
        }));
    };
    let check = |store: &Scheduled, lasting: &[Row]| {
        store.begin_on_standby();
        note(world::check(store, lasting));
    };
    seeds(60).for_each(|seed| churn(seed, &[&scan, &scan, &scan, &check]));
    let counts = [finished, cancelled].map(AtomicUsize::into_inner);
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn a_leaf_that_has_lost_a_row_is_never_called_intact() {
    for seed in seeds(300) {
        let random = &mut Rng::with_seed(seed);
        let store = &MemoryStore::<MOST>::new(500);
        let count = random.usize(1..12);
        world::load(store, &points(random, 0..count), 100);
        let (mut search, mut found) = (Search::default(), Found::default());
        search.restart(Scope::EVERYTHING);
        assert!(
            search
                .next_leaf(store, &mut Window::random(random), &mut found)
                .unwrap()
        );
        rtree::vacuum(store, |_| false, || {}).unwrap();
        assert!(search.leaf_is_intact(store).unwrap());

        // A split may carry the row to another page before it is removed there.
        let (victim, added) = (*random.choice(&found.certain).unwrap(), random.usize(..12));
        world::insert_all(store, &points(random, 100..100 + added));
        rtree::vacuum(store, |row| row == victim.row(), || {}).unwrap();
        assert!(!search.leaf_is_intact(store).unwrap());
    }
}

#[test]
fn a_writer_needs_no_page_that_a_writer_elsewhere_holds() {
    let (here, there) = (LonLat::new(0.0, 0.0), LonLat::new(179.0, 0.0));
    let row = |number| {
        (
            world::row_id(number),
            world::point(if number < 1000 { here } else { there }),
        )
    };
    let store: &MemoryStore = &MemoryStore::new(100);
    world::load(store, &(0..2000).map(row).collect::<Vec<_>>(), 50);

    // What a writer holds at its most: the root shared, and its leaf, here the last, exclusively.
    let root = store.lock(Tree::Points.root(), Mode::Shared).unwrap();
    assert_eq!(Header::read(&root, Tree::Points.root()).unwrap().level, 1);
    let _leaf = store.lock(store.blocks() - 1, Mode::Exclusive).unwrap();
    let (done, is_done) = std::sync::mpsc::channel();
    std::thread::scope(move |scope| {
        scope.spawn(move || {
            done.send(rtree::insert(
                store,
                world::point(there),
                world::row_id(2000),
                &[],
            ))
        });
        let outcome = is_done.recv_timeout(std::time::Duration::from_secs(120));
        drop((root, _leaf));
        assert_eq!(outcome, Ok(Ok(())));
    });
}
