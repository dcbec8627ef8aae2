//! Further keys could be filed so that a check fails, or a scan misses a row.

use atoll::rtree::ranges::Columns;
use atoll::rtree::{self, MemoryStore};
use fastrand::Rng;

use crate::world::{self, seeds};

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
