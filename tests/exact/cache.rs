//! The cache of prepared windows gives back what was put in, and keeps its budget.

use std::collections::HashMap;
use std::rc::{Rc, Weak};

use atoll::geometry;
use atoll::prune::Window;
use atoll::query::Cache;
use atoll::sphere::LonLat;

use crate::kit::{for_seeds, pick};

fn window(corners: i32) -> Rc<Window> {
    let center = geometry::point(LonLat::new(10.0, 20.0)).unwrap();
    Window::new(
        geometry::circle(&center.view(), 1e5, corners)
            .unwrap()
            .view(),
    )
    .unwrap()
    .into()
}

/// Of the windows that something still holds, measured without asking the cache.
fn bytes_alive(windows: &HashMap<u8, Weak<Window>>) -> Vec<usize> {
    windows
        .values()
        .filter_map(Weak::upgrade)
        .map(|window| window.memory())
        .collect()
}

#[test]
fn it_returns_the_right_window_and_frees_what_exceeds_the_budget() {
    const IN_USE: usize = 4;
    for_seeds("caches of 200 lookups", 20, |random| {
        let (mut cache, mut inserted) = (<Cache>::default(), HashMap::<u8, Weak<Window>>::new());
        let budget = pick(random, &[0, 20_000, 300_000, 2_000_000]);
        for _ in 0..200 {
            let key = random.u8(..40);
            match cache.get(&[key], budget) {
                Some(found) => assert!(Weak::ptr_eq(&Rc::downgrade(found), &inserted[&key])),
                None => {
                    assert!(
                        inserted.get(&key).is_none_or(|old| old.strong_count() == 0),
                        "kept but not found"
                    );
                    let new =
                        cache.insert(&[key], window(pick(random, &[4, 50, 500, 4000])), budget);
                    inserted.insert(key, Rc::downgrade(new));
                }
            }
            let mut alive = bytes_alive(&inserted);
            assert_eq!(cache.usage().0, alive.len());
            alive.sort_unstable();
            assert!(alive.iter().rev().skip(IN_USE).sum::<usize>() <= budget);
            if random.u8(..20) == 0 {
                cache.end_transaction(budget);
                let alive: usize = bytes_alive(&inserted).iter().sum();
                assert!(alive <= cache.usage().1 && cache.usage().1 <= budget);
            }
        }
        Some(())
    });
}

#[test]
fn windows_that_alternate_are_prepared_once_and_outlast_a_stream_of_strangers() {
    const BUDGET: usize = 4 << 20;
    let mut cache = <Cache>::default();
    let mut prepared = 0;
    for stranger in 0..1000_u32 {
        let regular = [stranger as u8 % 10];
        if cache.get(&regular, BUDGET).is_none() {
            prepared += 1;
            cache.insert(&regular, window(4000), BUDGET);
        }
        cache.insert(&stranger.to_le_bytes(), window(200), BUDGET);
    }
    assert_eq!(prepared, 10);
}
