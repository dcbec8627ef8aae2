//! Polygons larger than a hemisphere, up to the whole globe.

use atoll::geometry::viewport;

use crate::kit::case::{Case, Subject};
use crate::kit::definitions::Matrix;
use crate::kit::figure::{Figure, Kind};
use crate::kit::pen::{Care, Pen};
use crate::kit::sheet::Sheet;
use crate::kit::{for_seeds, pick};

/// The pen winds rings either way, so about half of them enclose the rest of the globe.
#[test]
fn rings_that_enclose_the_far_side_agree_with_brute_force() {
    for_seeds("oriented shapes", 5000, |random| {
        let care = pick(random, &[Care::Valid, Care::SimpleRings]);
        let mut pen = Pen::new(random, care);
        let area = pen.figure(pick(random, &[Kind::Polygon, Kind::MultiPolygon]));
        let case = Case::on(
            &Sheet::random(random, Pen::REACH),
            [&area, &pen.any_figure()],
            true,
        )?;
        if random.u8(..12) == 0 {
            case.check_everything(random)
        } else {
            case.check_matrix()
        }
        Some(())
    });
}

#[test]
fn the_whole_globe_has_everything_in_its_interior() {
    let globes = [
        Subject::of(
            "the widest box".into(),
            viewport(-180.0, -90.0, 180.0, 90.0).unwrap(),
        ),
        Subject::read(
            "POLYGON((-180 -90,180 -90,180 0,180 90,-180 90,-180 0,-180 -90))",
            true,
        ),
        Subject::read(
            "MULTIPOLYGON(((0 0,120 0,-120 0,0 0)),((30 0,-90 0,150 0,30 0)))",
            true,
        ),
    ];
    for_seeds("the whole globe", 400, |random| {
        let globe = globes[random.usize(..3)].clone();
        let (other, matrix) = if random.u8(..20) == 0 {
            (
                globes[random.usize(..3)].clone(),
                Matrix::parse("2FFFFFFFF"),
            )
        } else {
            let oriented = random.bool();
            let figure =
                Pen::new(random, if oriented { Care::Valid } else { Care::None }).any_figure();
            let nothing = Figure::empty(Kind::Point);
            let case = Case::on(
                &Sheet::random(random, Pen::REACH),
                [&nothing, &figure],
                oriented,
            )?;
            // The globe's interior is the exterior of EMPTY.
            let ([_, other], [interior, boundary, exterior]) = (case.subjects, case.matrix.0);
            (other, Matrix([exterior, boundary, interior], None))
        };
        Case::known([globe, other], matrix, "the whole globe").check_everything(random);
        Some(())
    });
}
