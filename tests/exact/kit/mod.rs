//! The oracles, and what draws their cases. None of it uses atoll's geometry to find an answer.

pub mod case;
pub mod definitions;
pub mod figure;
pub mod globe;
pub mod page;
pub mod pen;
pub mod plain;
pub mod plane;
pub mod rules;
pub mod sheet;
pub mod windows;
pub mod work;

use fastrand::Rng;

/// How many times more cases the long form runs.
const SOAK_FACTOR: u64 = 10;

/// Runs `case` with `count` seeds, or more in the long form. A case that does not apply returns
/// `None`, which most must not.
pub fn for_seeds(what: &str, count: u64, mut case: impl FnMut(&mut Rng) -> Option<()>) {
    let soak =
        std::env::var_os("ATOLL_SOAK").is_some_and(|value| !value.is_empty() && value != "0");
    let count = if soak { count * SOAK_FACTOR } else { count };
    let mut random = Rng::with_seed(
        what.bytes()
            .fold(0, |seed: u64, byte| seed.rotate_left(7) ^ u64::from(byte)),
    );
    let ran = (0..count).filter_map(|_| case(&mut random.fork())).count() as u64;
    assert!(2 * ran > count, "{what}: only {ran} of {count} cases apply");
    println!("{what}: {ran} cases");
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Between `least` and `most`, with every order of magnitude as likely.
pub fn magnitude(random: &mut Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}
