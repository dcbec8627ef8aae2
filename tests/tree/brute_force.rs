//! The tree could lose, repeat or misjudge a row.

use std::collections::HashMap;

use atoll::rtree::filter::Match;
use atoll::rtree::{self, Key, MemoryStore, Nearest, Scope, Search, Store};
use fastrand::Rng;

use crate::world::{self, Origin, Row, Window, in_order, seeds};

fn agrees(store: &impl Store, rows: &[Row], random: &mut Rng) {
    world::check(store, rows).unwrap();
    let entries: u64 = rtree::summarize(store)
        .unwrap()
        .iter()
        .map(|tree| tree.entries)
        .sum();
    assert_eq!(entries, rows.len() as u64);
    let keys: HashMap<_, _> = rows.iter().copied().collect();

    for _ in 0..8 {
        let mut window = Window::random(random);
        let expected = window.by_brute_force(rows);
        assert_eq!(window.search(store), expected);

        let mut search = Search::default();
        search.restart(Scope::of(&window));
        let mut shares = search
            .divide(store, &mut window, random.usize(4..400))
            .unwrap();
        random.shuffle(&mut shares);
        let found = shares.into_iter().flat_map(|share| {
            search.resume(share);
            window.run(store, &mut search)
        });
        assert_eq!(in_order(found.collect()), expected);

        let mut origin = Origin(world::place(random).unit());
        let listed = origin.list(store, Scope::of(&window), &mut window);
        assert!(listed.is_sorted_by_key(|(row, _)| origin.rank(keys[row])));
        assert_eq!(in_order(listed), expected);
    }

    let mut origin = Origin(world::place(random).unit());
    let listed = origin.list(store, Scope::EVERYTHING, &mut Window::random(random));
    assert!(listed.is_sorted_by_key(|(row, _)| origin.rank(keys[row])));
    let all = rows.iter().map(|&(row, _)| (row, Match::Yes));
    assert_eq!(in_order(listed), in_order(all.collect()));
}

fn lives_a_life<const MOST: usize>(seed: u64, most_rows: usize) {
    let random = &mut Rng::with_seed(seed);
    let store = &MemoryStore::<MOST>::new(20_000);
    let count = (random.f64().powi(2) * most_rows as f64) as usize;
    let mut rows = world::rows(random, count);
    let (built, inserted) = rows.split_at(random.usize(..=count));
    world::load(store, built, random.usize(10..=100));
    agrees(store, built, random);
    world::insert_all(store, inserted);
    agrees(store, &rows, random);

    let divisor = random.u16(1..5);
    let swept = rtree::vacuum(store, |row| row.offset % divisor == 0, || {}).unwrap();
    let dead: Vec<Row> = rows
        .extract_if(.., |(row, _)| row.offset % divisor == 0)
        .collect();
    assert_eq!(
        (swept.removed, swept.kept),
        (dead.len() as u64, rows.len() as u64)
    );
    agrees(store, &rows, random);

    let moved: Vec<Row> = dead
        .iter()
        .map(|&(row, _)| (row, world::key(random)))
        .collect();
    world::insert_all(store, &moved);
    rows.extend(moved);
    agrees(store, &rows, random);
}

#[test]
fn tall_trees_agree_with_brute_force() {
    for seed in seeds(40) {
        lives_a_life::<4>(seed, 300);
        lives_a_life::<9>(seed, 2000);
    }
}

#[test]
fn trees_of_whole_pages_agree_with_brute_force() {
    seeds(4).for_each(|seed| lives_a_life::<{ usize::MAX }>(seed, 40_000));
}

#[test]
fn a_build_of_every_small_size_holds_its_rows() {
    let rows: Vec<Row> = (0..400)
        .map(|number| (world::row_id(number), Key::Null))
        .collect();
    for count in 0..rows.len() {
        let store = &MemoryStore::<4>::new(1000);
        world::load(store, &rows[..count], 100);
        world::check(store, &rows[..count]).unwrap();
    }
}

#[test]
fn a_build_that_spills_holds_its_rows() {
    let random = &mut Rng::with_seed(1);
    let rows = world::rows(random, 1_100_000);
    let store: &MemoryStore = &MemoryStore::new(5000);
    world::load(store, &rows, 90);
    world::check(store, &rows).unwrap();
    let mut window = Window::random(random);
    assert_eq!(window.search(store), window.by_brute_force(&rows));
}

#[test]
fn a_limit_stops_the_listing_at_exactly_the_nearer_rows() {
    let random = &mut Rng::with_seed(2);
    let rows = world::rows(random, 3000);
    let store = &MemoryStore::<20>::new(1000);
    world::load(store, &rows, 90);
    let (mut nearest, mut window) = (Nearest::default(), Window::random(random));
    for _ in 0..20 {
        let mut origin = Origin(world::place(random).unit());
        let mut listed = 0;
        nearest.restart(Scope::EVERYTHING);
        for limit in [0.0, 0.01, 0.5, 5.0] {
            while let Ok(Some(_)) =
                nearest.next_within(store, &mut window, Some(&mut origin), Some(limit))
            {
                listed += 1;
            }
            assert_eq!(
                listed,
                rows.iter()
                    .filter(|&&(_, key)| origin.rank(key) < limit)
                    .count()
            );
        }
    }
}
