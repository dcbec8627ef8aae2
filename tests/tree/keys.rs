//! Further keys could be filed so that a check fails, a scan misses a row, or a group is scattered.

use atoll::rtree::ranges::{Columns, KeyTest, Spans};
use atoll::rtree::{
    self, Key, Loader, MemorySpill, MemoryStore, RowCheck, RowId, Scope, Search, Store,
};
use atoll::sphere::{Box3, LonLat};
use fastrand::Rng;

use crate::world::{self, Window, in_order, seeds};

fn extras(ordinals: &[u64]) -> Vec<u8> {
    let bytes = ordinals.iter().flat_map(|ordinal| ordinal.to_le_bytes());
    bytes.chain([0]).collect()
}

#[test]
fn the_check_passes_after_each_insert_of_a_rising_key() {
    for seed in seeds(5) {
        let random = &mut Rng::with_seed(seed);
        let mut store = MemoryStore::<6>::new(1000);
        store.columns = Columns {
            keys: 1,
            leading: 0,
            payload: 1,
        };
        rtree::create(&store);
        for number in 0..300 {
            let key = world::point(world::place(random));
            let extras = extras(&[1000 * number as u64]);
            rtree::insert(&store, key, world::row_id(number), &extras).unwrap();
            rtree::check_structure(&store).unwrap();
        }
    }
}

type KeyedRow = (RowId, Key, [u64; 3]);

/// An index of three keys, built from the first rows and grown by the others.
fn index<const MOST: usize>(leading: u8, rows: &[KeyedRow], built: usize) -> MemoryStore<MOST> {
    let mut store = MemoryStore::new(20_000);
    store.columns = Columns {
        keys: 3,
        leading,
        payload: 1,
    };
    let mut loader = Loader::<_, 48>::new(store.columns, MemorySpill::default(), 0);
    for (row, key, ordinals) in &rows[..built] {
        loader.push(*key, *row, &extras(ordinals));
    }
    loader.finish(&store, 90, |_| {}).unwrap();
    for (row, key, ordinals) in &rows[built..] {
        rtree::insert(&store, *key, *row, &extras(ordinals)).unwrap();
    }
    store
}

/// The rows in a window whose key has one of some ordinals.
fn search(
    store: &impl Store,
    window: &mut Window,
    key: usize,
    ordinals: &[u64],
) -> Vec<(RowId, rtree::filter::Match)> {
    let mut search = Search::default();
    search.restart(Scope::of(window));
    let spans = Some(Spans::new(ordinals.iter().map(|&ordinal| [ordinal; 2])));
    search.sieve().tests.push(KeyTest { key, spans });
    in_order(window.run(store, &mut search))
}

#[test]
fn any_number_of_leading_keys_agrees_with_brute_force() {
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let distinct = [(); 3].map(|()| 1 << random.u8(..9));
        let count = random.usize(..900);
        let rows: Vec<KeyedRow> = (0..count)
            .map(|number| {
                (
                    world::row_id(number),
                    world::key(random),
                    distinct.map(|end| random.u64(..end)),
                )
            })
            .collect();
        let store = &index::<5>(seed as u8 % 4, &rows, random.usize(..=count));
        let mut check = RowCheck::<MemorySpill>::start(store, Default::default(), 0).unwrap();
        rows.iter()
            .for_each(|(row, key, ordinals)| check.expect(*key, *row, &extras(ordinals)));
        check.finish().unwrap();
        for key in [0, 1, 2, 0, 1, 2] {
            let wanted: Vec<u64> = (0..random.usize(..5))
                .map(|_| random.u64(..distinct[key]))
                .collect();
            let own = rows.iter().filter(|row| wanted.contains(&row.2[key]));
            let own: Vec<_> = own.map(|&(row, key, _)| (row, key)).collect();
            let mut window = Window::random(random);
            assert_eq!(
                search(store, &mut window, key, &wanted),
                window.by_brute_force(&own)
            );
        }
    }
}

#[test]
fn a_group_lies_in_few_leaves_however_its_rows_came() {
    let random = &mut Rng::with_seed(1);
    let tenants: Vec<u64> = (0..300).map(|_| random.u64(..)).collect();
    // All share their ground. The first has a sixth of the rows, and the last about a hundred.
    let rows: Vec<KeyedRow> = (0..100_000)
        .map(|number| {
            let place = LonLat::new(10.0 * random.f64(), 10.0 * random.f64());
            let tenant = tenants[(300.0 * random.f64().powi(3)) as usize];
            (world::row_id(number), world::point(place), [tenant, 0, 0])
        })
        .collect();
    for built in [rows.len(), rows.len() / 10, 0] {
        let store = &index::<{ usize::MAX }>(1, &rows, built);
        let points = rtree::summarize(store).unwrap()[0];
        assert!(2 * points.entries > points.room, "{points:?}");
        for &tenant in &tenants {
            let mut all = Window::new(Box3::WHOLE);
            let found = search(store, &mut all, 0, &[tenant]).len();
            assert!(
                all.leaves <= 2 + found / 80,
                "{} leaves for {found} rows",
                all.leaves
            );
            let mut spot = Window::new(world::box_around(LonLat::new(3.0, 3.0), 0.0));
            search(store, &mut spot, 0, &[tenant]);
            assert!(spot.leaves <= 4, "{} leaves for one place", spot.leaves);
        }
    }
}
