//! Overlapping parts, self-crossing and collapsed rings, stray holes and overlapping collections,
//! against the exact planar oracle.

use crate::kit::case::Case;
use crate::kit::figure::Kind;
use crate::kit::pen::{Care, Pen};
use crate::kit::{for_seeds, pick};

#[test]
fn any_two_shapes_agree_with_brute_force() {
    for_seeds("any shapes", 15_000, |random| {
        let mut pen = Pen::new(random, Care::None);
        Case::anywhere(random, [&pen.any_figure(), &pen.any_figure()])
            .map(|case| case.check_matrix())
    });
}

#[test]
fn tangled_areas_agree_with_brute_force() {
    for_seeds("tangled areas", 4000, |random| {
        let mut pen = Pen::between(random, Care::None, [[-2, -1], [1, 1]]);
        let [a, b] = [(); 2].map(|()| {
            pen.figure(pick(
                random,
                &[Kind::Polygon, Kind::MultiPolygon, Kind::Collection],
            ))
        });
        Case::anywhere(random, [&a, &b]).map(|case| case.check_matrix())
    });
}
