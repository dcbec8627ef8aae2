//! The pairs of `pg_test_data/relations.tsv`, whose matrices were worked out beforehand.

use fastrand::Rng;

use crate::kit::case::{Case, Subject};
use crate::kit::definitions::Matrix;

#[test]
fn every_row_gives_its_matrix_and_relations_both_ways() {
    let rows: Vec<_> = include_str!("../../pg_test_data/relations.tsv")
        .lines()
        .skip(1)
        .collect();
    assert!(rows.len() > 30);
    for row in rows {
        let [name, a, b, matrix] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not four columns: {row}");
        };
        Case::known([a, b].map(Subject::new), Matrix::parse(matrix), name)
            .check_everything(&mut Rng::with_seed(1));
    }
}
