//! The fuzzer's targets, chosen by `ATOLL_FUZZ_TARGET`. `fuzz/run.sh` builds and runs them.
//!
//! No input may panic, hang or exhaust memory, and whatever is accepted must keep its promises.
#![no_main]

mod overlay;
mod packed;
mod polyline;
mod relate;
mod seeds;
mod values;

use std::sync::OnceLock;

struct Target {
    name: &'static str,
    run: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

static TARGETS: &[Target] = &[
    Target {
        name: "wkt",
        run: values::text,
        seeds: seeds::wkt,
    },
    Target {
        name: "wkb",
        run: values::wkb,
        seeds: seeds::wkb,
    },
    Target {
        name: "geojson",
        run: values::geojson,
        seeds: seeds::geojson,
    },
    Target {
        name: "polyline",
        run: polyline::read,
        seeds: polyline::seeds,
    },
    Target {
        name: "stored",
        run: values::stored,
        seeds: seeds::stored,
    },
    Target {
        name: "constructors",
        run: values::constructors,
        seeds: seeds::numbers,
    },
    Target {
        name: "pages",
        run: |bytes| drop(atoll::rtree::exercise_pages(bytes)),
        seeds: seeds::pages,
    },
    Target {
        name: "relate",
        run: relate::pair,
        seeds: seeds::pairs,
    },
    Target {
        name: "overlay",
        run: overlay::pair,
        seeds: seeds::pairs,
    },
    Target {
        name: "packed",
        run: packed::read,
        seeds: packed::seeds,
    },
];

static CHOSEN: OnceLock<&Target> = OnceLock::new();

fn choose() {
    let name = std::env::var("ATOLL_FUZZ_TARGET").unwrap_or_default();
    let Some(target) = TARGETS.iter().find(|target| target.name == name) else {
        eprintln!("there is no target named \"{name}\"");
        std::process::exit(2);
    };
    CHOSEN.get_or_init(|| target);
    if let Ok(corpus) = std::env::var("ATOLL_FUZZ_CORPUS") {
        for (number, seed) in (target.seeds)().into_iter().enumerate() {
            std::fs::write(format!("{corpus}/seed-{number}"), seed)
                .expect("the corpus is writable");
        }
    }
}

libfuzzer_sys::fuzz_target!(init: choose(), |bytes: &[u8]| (CHOSEN.wait().run)(bytes));
