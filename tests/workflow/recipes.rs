//! A recipe could rot, or mean something else than it does in PostGIS.

use std::collections::BTreeMap;

use crate::code_blocks;
use crate::support::{self, Database, Sql};

fn jobs(text: &str) -> BTreeMap<u32, &str> {
    let numbered = text.split("-- ").filter_map(|job| {
        Some((
            job.split_once('.')?.0.parse().ok()?,
            job.split_once('\n')?.1,
        ))
    });
    numbered.collect()
}

fn load(db: &Database, kind: &str, method: &str) {
    db.psql(&format!(
        "\\set T {kind}\n\\set AM {method}\n\\i tests/workflow/cases/tables.sql"
    ));
}

/// The numbers in a text, and the rest of it.
fn numbers_and_words(text: &str) -> (Vec<f64>, String) {
    let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.' || letter == '-';
    (
        text.split(|letter| !is_digit(letter))
            .filter_map(|word| word.parse().ok())
            .collect(),
        text.replace(is_digit, ""),
    )
}

#[test]
fn each_needs_atoll_alone() {
    let (mut db, text) = (
        support::database(),
        code_blocks("docs/recipes.md", "sql").concat(),
    );
    load(&db, "geodetic", "atoll");
    assert_eq!(
        jobs(&text).into_keys().collect::<Vec<_>>(),
        (1..=50).collect::<Vec<_>>()
    );
    for (number, job) in jobs(&text) {
        let answer = db.text(job);
        assert!(
            !answer.is_empty() && !answer.contains("NULL"),
            "job {number} gives {answer:?}"
        );
    }
}

#[test]
fn each_gives_what_postgis_does_where_that_is_right() {
    let Some(mut ours) = support::database_with_postgis() else {
        return;
    };
    let mut theirs = support::shared_server().empty_database();
    theirs.run("CREATE EXTENSION postgis");
    load(&ours, "geodetic", "atoll");
    load(&theirs, "geography", "gist");
    let (text, expected) = (
        code_blocks("docs/recipes.md", "sql").concat(),
        jobs(include_str!("cases/postgis_jobs.sql")),
    );
    let mut wrong = String::new();
    for (number, job) in jobs(&text) {
        // How far numbers may differ, as a share, where PostGIS works on a flat map or in degrees.
        let tolerance = match number {
            // Other vertices, units or layouts, which are tested elsewhere.
            11 | 22 | 28 | 33 | 35 | 40 | 44 => continue,
            31 => 0.15,
            15 | 16 | 20 | 21 | 25 | 26 | 34 | 36 => 0.005,
            // The order of the rows decides which names get a number of one byte.
            30 => 0.001,
            23 | 29 => 1e-5,
            _ => 0.0,
        };
        let [found, wanted] = [ours.text(job), theirs.text(expected[&number])];
        let [(numbers, words), (right_numbers, right_words)] =
            [&found, &wanted].map(|text| numbers_and_words(text));
        let are_close = numbers
            .iter()
            .zip(&right_numbers)
            .all(|(a, b)| (a - b).abs() <= tolerance * b.abs());
        if words != right_words || !are_close {
            wrong += &format!("job {number}: {found}, not {wanted}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}
