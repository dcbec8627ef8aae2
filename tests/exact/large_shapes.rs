//! Shapes with enough edges and rings to need the runs, the tree of paths and the partition.

use atoll::relate;
use atoll::shape::{Grain, Shape};
use fastrand::Rng;

use crate::kit::case::Case;
use crate::kit::figure::{Dot, Figure, Kind, Path, closed, rectangle};
use crate::kit::pen::{Care, Pen};
use crate::kit::sheet::Sheet;
use crate::kit::{for_seeds, pick};

const REACH: i64 = 60;

fn anywhere(random: &mut Rng, reach: i64) -> Dot {
    [(); 2].map(|()| random.i64(-reach..=reach))
}

fn small_figure(random: &mut Rng, near: Dot, kind: Kind) -> Figure {
    let corners = [-2, 2].map(|side| near.map(|steps| steps + side));
    Pen::between(random, Care::None, corners).figure(kind)
}

fn scattered(random: &mut Rng, kind: Kind, count: usize) -> Vec<Figure> {
    let mut place = |_| {
        let near = anywhere(random, REACH - 2);
        small_figure(random, near, kind)
    };
    (0..count).map(&mut place).collect()
}

/// Steps of one along the axes, which often retrace each other.
fn wander(random: &mut Rng, steps: usize) -> Path {
    let mut at = anywhere(random, 10);
    let mut step = |_| {
        let axis = random.usize(..2);
        at[axis] = (at[axis] + pick(random, &[-3, -1, 1, 3])).clamp(-REACH, REACH);
        at
    };
    (0..steps).map(&mut step).collect()
}

/// Has every length from 3 up, so that runs end in every way.
fn coast(random: &mut Rng) -> Path {
    let count = random.i64(2..=2 * REACH);
    let shore = |random: &mut Rng, side: i64| -> Path {
        let mut vertex = |step| {
            [
                side * (count / 2 - step),
                side * random.i64(REACH / 2..REACH / 2 + 4),
            ]
        };
        (0..count).map(&mut vertex).collect()
    };
    let mut ring = [shore(random, 1), shore(random, -1)].concat();
    ring.truncate(ring.len() - random.usize(..2));
    closed(ring)
}

fn large_figure(random: &mut Rng) -> Figure {
    let count = random.usize(9..120);
    match random.u8(..7) {
        0 => Figure::multi(Kind::MultiPoint, scattered(random, Kind::Point, 3 * count)),
        1 => Figure::multi(Kind::MultiLine, scattered(random, Kind::Line, count / 2)),
        2 => Figure::simple(Kind::Line, vec![wander(random, 3 * count)]),
        3 => Figure::polygon(vec![closed(wander(random, 2 * count))]),
        kind => {
            let islet = |_| {
                let [x, y] = anywhere(random, REACH - 4);
                rectangle([x, y], [x + random.i64(0..4), y + random.i64(0..4)])
            };
            let islets: Vec<Path> = (0..2 * count).map(islet).collect();
            let rings = std::iter::once(coast(random)).chain(islets);
            match kind {
                4 => Figure::multi(
                    Kind::MultiPolygon,
                    rings.map(|ring| Figure::polygon(vec![ring])).collect(),
                ),
                _ => Figure::polygon(rings.collect()),
            }
        }
    }
}

fn figure_on(random: &mut Rng, large: &Figure) -> Figure {
    let [from, to] = pick(
        random,
        &large
            .edges()
            .chain(large.dots().map(|at| [at; 2]))
            .collect::<Vec<_>>(),
    );
    let near = pick(
        random,
        &[from, [0, 1].map(|axis| (from[axis] + to[axis]) / 2)],
    );
    let kind = pick(random, &Kind::ALL[..3]);
    small_figure(random, near, kind)
}

#[test]
fn many_edges_and_rings_agree_with_brute_force() {
    for_seeds("large shapes", 250, |random| {
        let large = large_figure(random);
        let other = match random.u8(..5) {
            0 => large_figure(random),
            1 => {
                let near = anywhere(random, REACH - 2);
                small_figure(random, near, Kind::Polygon)
            }
            _ => figure_on(random, &large),
        };
        let case = Case::on(&Sheet::random(random, REACH), [&large, &other], false)?;
        if random.u8(..8) == 0 {
            case.check_everything(random)
        } else {
            case.check_matrix()
        }
        Some(())
    });
}

/// Bands around one centre. A few are solid or out of place, so some cover or cross the others.
fn bands(random: &mut Rng) -> Figure {
    let band = |half: i64| {
        let [x, y] = if random.u8(..8) == 0 {
            anywhere(random, 2)
        } else {
            [0; 2]
        };
        let square = |half: i64| rectangle([x - half, y - half], [x + half, y + half]);
        let rings = 1 + usize::from(random.u8(..40) > 0);
        Figure::polygon([half, half - 1].map(square)[..rings].to_vec())
    };
    Figure::multi(
        Kind::MultiPolygon,
        (2..REACH - 2).step_by(2).map(band).collect(),
    )
}

#[test]
fn deeply_nested_rings_agree_with_brute_force() {
    for_seeds("nested rings", 120, |random| {
        let (large, near, kind) = (
            bands(random),
            anywhere(random, 16),
            pick(random, &Kind::ALL[..3]),
        );
        let other = match random.u8(..10) {
            0 => bands(random),
            _ => small_figure(random, near, kind),
        };
        Case::on(&Sheet::random(random, REACH), [&large, &other], false)?.check_everything(random);
        Some(())
    });
}

const TEETH: i64 = 600;

/// Long slanting teeth, whose boxes all overlap.
fn comb() -> Path {
    let tooth = |at: i64| [[2 * at - 2 * TEETH, -TEETH], [2 * at + 1, TEETH + 1]];
    let mut ring: Path = (0..TEETH).flat_map(tooth).collect();
    ring.extend([[2 * TEETH, -TEETH - 5], [-2 * TEETH, -TEETH - 5]]);
    closed(ring)
}

/// A diamond that winds inward, so that each turn's box holds all the later ones.
fn spiral() -> Path {
    let corner = |at: i64| {
        let radius = 2 * TEETH - at;
        [[radius, 0], [0, radius], [-radius, 0], [0, -radius]][at as usize % 4]
    };
    (0..2 * TEETH - 2).map(corner).collect()
}

#[test]
fn combs_and_spirals_agree_with_brute_force_and_are_divided() {
    for_seeds("combs and spirals", 16, |random| {
        let large = match random.bool() {
            true => Figure::polygon(vec![comb()]),
            false => Figure::simple(Kind::Line, vec![spiral()]),
        };
        let other = figure_on(random, &large);
        let case = Case::on(&Sheet::random(random, 2 * TEETH), [&large, &other], false)?;
        let shape = case.subjects[0].shape();

        case.check_matrix();
        let with_itself = if large.kind == Kind::Line {
            "1FFF0FFF2"
        } else {
            "2FFF1FFF2"
        };
        assert_eq!(relate::matrix(shape, shape).to_string(), with_itself);
        // Without cuts along its edges, each search would look at most of the runs.
        let divided = Shape::with_grain(
            case.subjects[0].value.view(),
            Grain {
                leaf_edges: 8,
                ..Grain::FINEST
            },
        )
        .unwrap();
        let rays = divided.outline().rays();
        assert!(
            rays.iter()
                .all(|&vertex| divided.locate(vertex) != relate::Location::Exterior)
        );
        assert!(
            divided.steps() < 48 * rays.len() as u64,
            "{} steps for {} vertices",
            divided.steps(),
            rays.len()
        );
        case.check_everything(random);
        Some(())
    });
}
