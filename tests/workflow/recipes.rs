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

const VECTOR_TILE: u32 = 30;

#[test]
fn all_but_the_tile_need_atoll_alone() {
    let (mut db, text) = (
        support::database(),
        code_blocks("docs/recipes.md", "sql").concat(),
    );
    load(&db, "geodetic", "atoll");
    assert_eq!(
        jobs(&text).into_keys().collect::<Vec<_>>(),
        (1..=46).collect::<Vec<_>>()
    );
    for (number, job) in jobs(&text).into_iter().filter(|job| job.0 != VECTOR_TILE) {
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

#[test]
fn tiles_are_right_from_zoom_0_and_at_the_180th_meridian() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run("CREATE TABLE places AS SELECT 'cut' AS name, geodetic_box(135, -90, -135, 0) AS g");
    let text = code_blocks("docs/recipes.md", "sql").concat();
    // The share of each tile that the box fills.
    for (tile, share) in [
        ("0, 0, 0", "0.125"),
        ("1, 0, 1", "0.250"),
        ("1, 1, 1", "0.250"),
        ("3, 7, 7", "1.000"),
    ] {
        let job = jobs(&text)[&VECTOR_TILE].replace("7, 72, 37", tile);
        let filled = "round((ST_Area(ST_ClipByBox2D(geom, ST_MakeEnvelope(0, 0, 4096, 4096))) / 4096 ^ 2)::numeric, 3)";
        assert_eq!(
            db.text(&job.replace("length(ST_AsMVT(t))", filled)),
            share,
            "{tile}"
        );
    }
}
