//! The tree could be right, but too large or too tangled to be fast.

use atoll::rtree::{self, MemoryStore, Store, Tree};
use atoll::sphere::LonLat;
use fastrand::Rng;

use crate::world::{self, Row, Window};

/// Points around 300 towns that lie at random on a continent.
fn clustered(random: &mut Rng, count: usize) -> Vec<LonLat> {
    let towns: Vec<_> = (0..300)
        .map(|_| (60.0 * random.f64(), 10.0 + 50.0 * random.f64()))
        .collect();
    let mut place = || {
        let &(lon, lat) = random.choice(&towns).unwrap();
        LonLat::new(
            lon + random.f64() - random.f64(),
            lat + random.f64() - random.f64(),
        )
    };
    (0..count).map(|_| place()).collect()
}

fn as_rows(places: &[LonLat]) -> Vec<Row> {
    places
        .iter()
        .enumerate()
        .map(|(number, &place)| (world::row_id(number), world::point(place)))
        .collect()
}

fn grown(rows: &[Row]) -> MemoryStore {
    let store = MemoryStore::new(10_000);
    rtree::create(&store);
    world::insert_all(&store, rows);
    store
}

fn built(rows: &[Row]) -> MemoryStore {
    let store = MemoryStore::new(10_000);
    world::load(&store, rows, 90);
    store
}

#[test]
fn a_grown_tree_reads_at_most_half_as_many_leaves_again_as_a_built_one() {
    let mut places = clustered(&mut Rng::with_seed(4), 200_000);
    let probes = places[..300].to_vec();
    let leaves = |store: &MemoryStore, chord| {
        let read = |&probe: &LonLat| {
            let mut window = Window::new(world::box_around(probe, chord));
            window.search(store);
            window.leaves as f64
        };
        probes.iter().map(read).sum::<f64>() / probes.len() as f64
    };
    let fresh = built(&as_rows(&places));
    assert!(
        leaves(&fresh, 0.0) < 1.2,
        "built leaves overlap: {}",
        leaves(&fresh, 0.0)
    );
    assert!(fresh.blocks() as usize * 8192 < 21 * places.len());

    let shuffled = grown(&as_rows(&places));
    places.sort_by(|a, b| a.lon.total_cmp(&b.lon));
    let west_to_east = grown(&as_rows(&places));
    for chord in [0.0, 0.003, 0.03] {
        let [fresh, shuffled, west_to_east] =
            [&fresh, &shuffled, &west_to_east].map(|store| leaves(store, chord));
        assert!(
            shuffled < 1.5 * fresh && west_to_east < 1.5 * fresh,
            "{fresh} {shuffled} {west_to_east}"
        );
    }
}

#[test]
fn equal_points_fill_pages_and_refill_them() {
    let rows = as_rows(&vec![LonLat::new(24.94, 60.17); 150_000]);
    let store = &grown(&rows);
    let points = rtree::summarize(store).unwrap()[Tree::Points as usize];
    assert!(
        points.height <= 3 && 2 * points.entries >= points.room,
        "{points:?}"
    );
    let blocks = store.blocks();
    rtree::vacuum(store, |_| true, || {}).unwrap();
    store.epochs[1].store(2, std::sync::atomic::Ordering::SeqCst);
    rtree::vacuum(store, |_| true, || {}).unwrap();
    world::insert_all(store, &rows[..rows.len() / 2]);
    assert!(
        store.blocks() < blocks + blocks / 10,
        "{blocks} became {}",
        store.blocks()
    );
}
