//! Valid shapes of every pair of kinds, against planar matrices carried onto the globe. Wherever
//! `geo`'s Relate is reliable, it must agree with the brute force that the other tests rest on.

use geo::coordinate_position::CoordPos;
use geo::dimensions::Dimensions;
use geo::{Geometry, GeometryCollection, LineString, Point, Polygon, Relate};

use crate::kit::case::Case;
use crate::kit::definitions::Matrix;
use crate::kit::figure::{Figure, Kind, Path};
use crate::kit::pen::{Care, Pen};
use crate::kit::rules::{crossings, is_simple, pairs};
use crate::kit::{for_seeds, plane};

fn to_geo(figure: &Figure) -> Geometry {
    let line = |path: &Path| -> LineString {
        path.chunk_by(|a, b| a == b)
            .map(|repeats| repeats[0].map(|steps| steps as f64))
            .collect()
    };
    let point = |part: &Figure| Point(line(&part.paths[0])[0]);
    let polygon = |part: &Figure| {
        Polygon::new(
            line(&part.paths[0]),
            part.paths[1..].iter().map(line).collect(),
        )
    };
    let members = figure.members.iter();
    match figure.kind {
        Kind::Point => point(figure).into(),
        Kind::Line => line(&figure.paths[0]).into(),
        Kind::Polygon => polygon(figure).into(),
        Kind::MultiPoint => Geometry::MultiPoint(members.map(point).collect()),
        Kind::MultiLine => {
            Geometry::MultiLineString(members.map(|part| line(&part.paths[0])).collect())
        }
        Kind::MultiPolygon => Geometry::MultiPolygon(members.map(polygon).collect()),
        Kind::Collection => {
            Geometry::GeometryCollection(GeometryCollection(members.map(to_geo).collect()))
        }
    }
}

fn matrix_by_geo(a: &Figure, b: &Figure) -> Matrix {
    let matrix = to_geo(a).relate(&to_geo(b));
    let places = [CoordPos::Inside, CoordPos::OnBoundary, CoordPos::Outside];
    Matrix(
        places.map(|row| {
            places.map(|column| match matrix.get(row, column) {
                Dimensions::Empty => -1,
                Dimensions::ZeroDimensional => 0,
                Dimensions::OneDimensional => 1,
                Dimensions::TwoDimensional => 2,
            })
        }),
        None,
    )
}

/// `geo` errs where edges overlap at a crossing, which it rounds; on lines that retrace themselves;
/// on closed lines that meet themselves; on open lines whose ends all pair up; and on collections
/// of mixed dimensions.
fn suits_geo(figures: [&Figure; 2]) -> bool {
    let is_plain = |figure: &Figure| {
        let edges: Vec<_> = figure
            .edges()
            .map(|edge| Figure::simple(Kind::Line, vec![edge.to_vec()]))
            .collect();
        let retraces = figure.dimension() == 1
            && pairs(&edges).any(|(a, b)| plane::matrix([a, b], false).matches("1********"));
        let is_open = figure.all_paths().any(|path| path.first() != path.last());
        let has_paired_ends =
            is_open && plane::matrix([figure, figure], false).matches("****F****");
        let is_mixed = figure
            .parts()
            .iter()
            .any(|part| part.kind as u8 != figure.dimension());
        let is_knot = |path: &Path| path.first() == path.last() && !is_simple(path);
        let has_knot = figure.dimension() == 1 && figure.all_paths().any(is_knot);
        !(retraces || has_knot || has_paired_ends || is_mixed)
    };
    crossings(figures).values().all(|edges| edges.len() == 2) && figures.into_iter().all(is_plain)
}

#[test]
fn every_pair_of_kinds_agrees_with_geo_and_brute_force() {
    for (at, &first) in Kind::ALL.iter().enumerate() {
        for &second in &Kind::ALL[at..] {
            let mut by_both = 0;
            for_seeds(&format!("valid {first:?} and {second:?}"), 2000, |random| {
                let mut pen = Pen::new(random, Care::Valid);
                let (a, b) = (pen.figure(first), pen.figure(second));
                let case = Case::anywhere(random, [&a, &b])?;
                if suits_geo([&a, &b]) {
                    by_both += 1;
                    assert_eq!(
                        matrix_by_geo(&a, &b).to_string(),
                        case.matrix.to_string(),
                        "{}",
                        case.origin
                    );
                }
                case.check_matrix();
                Some(())
            });
            assert!(by_both > 200, "only {by_both} cases suit geo");
            println!("  of which {by_both} suit geo");
        }
    }
}
