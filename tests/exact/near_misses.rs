//! Vertices that miss edges, and edges that miss crossings, by a rounding error.
//!
//! Grid figures are laid on the globe with no vertex added, so nearly every coincidence of the grid
//! becomes a gap of about 1e-16. The oracle works on the rays themselves, as exact fractions on a
//! face of the cube, and so knows on which side each gap has opened.

use std::collections::HashMap;

use atoll::formats::parse_text;
use atoll::geometry::Options;
use atoll::relate;
use atoll::shape::{Grain, Shape};
use atoll::sphere::{LonLat, Vec3};
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::kit::case::{Case, Subject};
use crate::kit::for_seeds;
use crate::kit::pen::{Care, Pen};
use crate::kit::plane::{self, Node};
use crate::kit::sheet::Sheet;

/// `None` if the vertex is not in front of the face around `axis`.
fn on_face(axis: Vec3, vertex: LonLat) -> Option<Node<BigInt>> {
    let ray = vertex.ray().0;
    let others = [
        Vec3::new(axis.y, axis.z, axis.x),
        Vec3::new(axis.z, axis.x, axis.y),
    ];
    let fractions = [others[0], others[1], axis]
        .map(|axis| BigRational::from_float(ray.dot(axis)).expect("it is finite"));
    let denominator = fractions.iter().map(BigRational::denom).max()?.clone();
    (ray.dot(axis) > 0.0)
        .then(|| fractions.map(|fraction| fraction.numer() * (&denominator / fraction.denom())))
}

#[test]
fn gaps_of_one_rounding_error_are_seen() {
    let (mut cases, mut changed) = (0, 0);
    for_seeds("near misses", 1200, |random| {
        let mut pen = Pen::between(random, Care::None, [[-2, -1], [2, 1]]);
        let (a, b, sheet) = (
            pen.any_figure(),
            pen.any_figure(),
            Sheet::random(random, Pen::REACH),
        );
        let nodes = Vec3::AXIS_POINTS.into_iter().find_map(|axis| {
            let nodes = a
                .dots()
                .chain(b.dots())
                .map(|at| Some((at, on_face(axis, sheet.place(at))?)));
            nodes.collect::<Option<HashMap<_, _>>>()
        })?;
        let matrix = plane::matrix_with([&a, &b], false, &|at| nodes[&at].clone());
        let subjects = [&a, &b].map(|figure| Subject::new(&figure.wkt(&|at| sheet.place(at))));
        let case = Case::known(subjects, matrix, "the rays as fractions");
        if random.u8(..4) == 0 {
            case.check_everything(random)
        } else {
            case.check_matrix()
        }
        cases += 1;
        changed += usize::from(matrix != plane::matrix([&a, &b], false));
        Some(())
    });
    assert!(
        changed * 20 > cases,
        "rounding changed only {changed} of {cases} matrices"
    );
}

/// Each ring encloses all but a small part of the globe, and those parts overlap by 3e-14 radians.
#[test]
fn a_gap_thinner_than_a_cut_is_seen_between_two_covers() {
    let text =
        "GEOMETRYCOLLECTION(POINT(1e-9 1e-9),POLYGON((1e-9 1e-9,3 89,3 89,4 45,0 1,1e-9 1e-9)),
        POLYGON((4 4,1 -89,3 5,135 2,0 0,4 4)))";
    let options = Options {
        oriented: true,
        planar: false,
    };
    let (value, point) = (
        parse_text(text, options).unwrap(),
        Shape::of_point(LonLat::new(0.0, 0.0)),
    );
    for grain in [Grain::USUAL, Grain::FINEST] {
        let shape = Shape::with_grain(value.view(), grain).unwrap();
        assert_eq!(relate::matrix(&shape, &point).to_string(), "0F2FF1FF2");
    }
}
