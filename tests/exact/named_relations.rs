//! Each relation stops as soon as it can, and pruning answers many unasked. Both must give what
//! the definitions give from the whole matrix.

use crate::kit::case::Case;
use crate::kit::figure::{Figure, Kind};
use crate::kit::pen::{Care, Pen};
use crate::kit::sheet::Sheet;
use crate::kit::{for_seeds, pick};

#[test]
fn relations_of_entwined_shapes_follow_from_the_matrix() {
    for_seeds("relations of entwined shapes", 1500, |random| {
        let care = pick(random, &[Care::Valid, Care::None]);
        let mut pen = Pen::new(random, care);
        let a = pen.any_figure();
        let b = if random.u8(..12) == 0 {
            a.map_paths(&|path| path.iter().rev().copied().collect())
        } else {
            pen.any_figure()
        };
        Case::anywhere(random, [&a, &b]).map(|case| case.check_everything(random))
    });
}

/// Here the boxes alone often decide.
#[test]
fn relations_of_a_small_shape_to_a_large_one_follow_from_the_matrix() {
    const SCALE: i64 = 12;
    for_seeds("relations of small to large", 1500, |random| {
        let large = Pen::between(random, Care::None, [[-3; 2], [3; 2]]).any_figure();
        let large = large.map_paths(&|path| {
            path.iter()
                .map(|dot| dot.map(|steps| steps * SCALE))
                .collect()
        });
        let corner = [(); 2].map(|()| random.i64(-2 * SCALE..2 * SCALE));
        let small =
            Pen::between(random, Care::None, [corner, corner.map(|steps| steps + 2)]).any_figure();
        Case::on(&Sheet::random(random, 3 * SCALE), [&large, &small], false)
            .map(|case| case.check_everything(random))
    });
}

#[test]
fn empty_meets_nothing_and_equals_only_empty() {
    for_seeds("relations of EMPTY", 400, |random| {
        let [empty, other] = [(); 2].map(|()| Figure::empty(pick(random, &Kind::ALL)));
        let other = if random.u8(..4) == 0 {
            other
        } else {
            Pen::new(random, Care::None).any_figure()
        };
        Case::anywhere(random, [&empty, &other]).map(|case| case.check_everything(random))
    });
}
