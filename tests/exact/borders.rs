//! Long borders that two shapes share vertex for vertex, and whatever may interrupt one: a loop, a
//! fold, a stray vertex, or a third path that comes to it.

use fastrand::Rng;

use crate::kit::case::Case;
use crate::kit::figure::{Dot, Figure, Kind, Path, closed};
use crate::kit::sheet::Sheet;
use crate::kit::{for_seeds, pick};

const REACH: i64 = 24;

fn beside(random: &mut Rng, at: Dot) -> Dot {
    at.map(|place| place + random.i64(-2..=2))
}

/// Heads east, and now and then turns back on itself.
fn border(random: &mut Rng) -> Path {
    let mut path = vec![[-18, 0]];
    for _ in 0..random.usize(4..30) {
        let [x, y] = path[path.len() - 1];
        path.push(match random.u8(..40) {
            0 => path[path.len().saturating_sub(2)],
            1 => [(x - 2).max(-18), y],
            _ => [x + 1, (y + random.i64(-2..=2)).clamp(-8, 8)],
        });
    }
    path
}

/// A shape along `border`, which if it has area lies toward `far` in the north or south.
fn neighbour(random: &mut Rng, border: &Path, far: i64) -> Figure {
    let mut path = border.clone();
    if random.u8(..6) == 0 {
        let at = random.usize(..path.len());
        path[at] = beside(random, path[at]);
    }
    let is_line = random.u8(..4) == 0;
    if !is_line {
        path.extend([[path[path.len() - 1][0], far], [path[0][0], far]]);
        let start = random.usize(..path.len());
        path.rotate_left(start);
        path = closed(path);
    }
    if random.bool() {
        path.reverse();
    }
    let kind = if is_line { Kind::Line } else { Kind::Polygon };
    let mut main = Figure::simple(kind, vec![path]);

    let at = pick(random, border);
    let [b, c] = [(); 2].map(|()| beside(random, at));
    let extra = match random.u8(..8) {
        0 => Figure::simple(Kind::Point, vec![vec![b]]),
        1 => Figure::simple(Kind::Line, vec![vec![at, b]]),
        2 => Figure::polygon(vec![closed(vec![at, b, c])]),
        3 if !is_line => {
            main.paths.push(closed(vec![at, b, c]));
            return main;
        }
        _ => return main,
    };
    Figure::multi(Kind::Collection, vec![main, extra])
}

#[test]
fn shared_borders_agree_with_brute_force() {
    for_seeds("shared borders", 3000, |random| {
        let border = border(random);
        let sides = [20, pick(random, &[-20, -20, 20, 21])];
        let [a, b] = sides.map(|far| neighbour(random, &border, far));
        Case::on(&Sheet::random(random, REACH), [&a, &b], false)
            .map(|case| case.check_everything(random))
    });
}
