//! The bytes on disk stay as `docs/format.md` describes them, and damage to them is an error.
//!
//! The samples were encoded from that page, not by the library.

use atoll::formats::write::{Dialect, to_wkt};
use atoll::geometry::{Geometry, Header, Value};
use atoll::measure::{self, Surface};
use atoll::relate;
use atoll::shape::{Grain, Shape, Unpacked, pack};
use atoll::sphere::LonLat;

use crate::shapes::{cases, parse, unhex};
use crate::support::{self, Sql};

/// In format 1.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    rows(include_str!("stored_values.tsv"))
}

/// In format 3, without a tree.
fn packed_samples() -> Vec<(&'static str, Vec<u8>)> {
    rows(include_str!("stored_packed.tsv"))
}

/// One shape, in formats 2 and 3. Another release may cut differently, so these are only read.
pub fn samples_with_trees() -> Vec<(&'static str, Vec<u8>)> {
    rows(include_str!("stored_trees.tsv"))
}

fn rows(file: &'static str) -> Vec<(&'static str, Vec<u8>)> {
    let lines = file.lines().skip(1);
    let rows = lines.map(|line| line.split_once('\t').unwrap());
    rows.map(|(text, digits)| (text, unhex(digits))).collect()
}

#[test]
fn samples_are_written_and_read_as_they_always_were() {
    for (text, bytes) in samples() {
        assert_eq!(parse(text).bytes(), bytes, "{text}");
        let stored = Geometry::new(&bytes).unwrap();
        assert_eq!(
            parse(&to_wkt(&stored, Dialect::Extended, 15).unwrap()),
            parse(text)
        );
        let header = Header::new(&bytes[..bytes.len().min(Header::MAX_LEN)]).unwrap();
        assert_eq!(format!("{header:?}"), format!("{:?}", stored.header()));
    }
}

#[test]
fn packed_samples_are_written_and_read_as_the_page_says() {
    for (text, bytes) in packed_samples() {
        let plain = parse(text);
        assert_eq!(pack(plain.view(), Grain::USUAL).unwrap(), bytes, "{text}");
        assert_eq!(Unpacked::new(&bytes).unwrap().view().to_value(), plain);
    }
}

#[test]
fn a_value_with_a_tree_answers_as_the_value_without_it() {
    let samples = samples_with_trees();
    assert!(samples.iter().map(|(_, bytes)| bytes[0] >> 6).eq([2, 3]));
    for (text, bytes) in samples {
        answers_alike(&parse(text), Unpacked::new(&bytes).unwrap().view());
    }
}

fn answers_alike(plain: &Value, stored: Geometry) {
    assert!(stored.tree_bytes() > 0 && stored.to_value() == *plain);
    assert_eq!(
        (stored.digest(), stored.order(&plain.view()).unwrap()),
        (plain.view().digest(), std::cmp::Ordering::Equal)
    );
    let shapes = [stored, plain.view()].map(|value| Shape::new(value).unwrap());
    for step in 0..41 * 41 {
        let point = Shape::of_point(LonLat::new(
            f64::from(step % 41 - 4) / 2.0,
            f64::from(step / 41 - 4) / 2.0,
        ));
        let [found, expected] = shapes.each_ref().map(|shape| {
            (
                relate::matrix(shape, &point),
                measure::distance(shape, &point, measure::Metric::Degrees),
            )
        });
        assert_eq!(found, expected, "step {step}");
    }
}

#[test]
fn the_server_stores_the_same_bytes() {
    let mut db = support::database();
    db.run("CREATE CAST (geodetic AS varbit) WITHOUT FUNCTION");
    db.run("CREATE CAST (varbit AS bytea) WITHOUT FUNCTION");
    let short = samples().into_iter().filter(|(_, bytes)| bytes.len() <= 96);
    for (text, bytes) in short.chain(packed_samples()) {
        assert_eq!(
            db.value::<Vec<u8>>(&format!("SELECT '{text}'::geodetic::varbit::bytea")),
            bytes
        );
    }
    db.run("CREATE TABLE t AS SELECT 'POINT(1 2)'::geodetic AS g");
    assert_eq!(db.value::<i32>("SELECT pg_column_size(g) FROM t"), 18);
}

#[test]
fn headers_are_read_from_every_kind_of_storage() {
    let mut db = support::database();
    for storage in ["external", "extended", "main"] {
        db.run(&format!(
            "CREATE TABLE {storage} (g geodetic); ALTER TABLE {storage} ALTER g SET STORAGE {storage};
             INSERT INTO {storage} SELECT ('LINESTRING(' || repeat('1 2,', n) || '3 4)')::geodetic
             FROM unnest('{{1, 20, 1000, 100000}}'::int[]) AS n"
        ));
        let query =
            format!("SELECT sum(ST_NPoints(g)), sum(ST_X(ST_PointN(g, -1))) FROM {storage}");
        assert_eq!(db.text(&query), "101025|12");
    }
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let error = Geometry::new(&[0xc0, 4]).unwrap_err();
    assert!(error.message.contains("format version 4"), "{error}");
}

#[test]
fn damage_never_panics() {
    let mut random = fastrand::Rng::with_seed(6);
    for (text, bytes) in samples() {
        // A point with no coordinates is EMPTY.
        for len in (1..bytes.len()).filter(|_| !text.contains("POINT") || text.contains("MULTI")) {
            let outcome = Geometry::new(&bytes[..len]).and_then(|value| value.whole());
            assert_eq!(outcome.unwrap_err().state.0, "XX001", "{text} cut to {len}");
        }
        for _ in 0..cases(2000) {
            let mut damaged = bytes.clone();
            damaged[random.usize(..bytes.len())] = random.u8(..);
            if let Ok(value) = Geometry::new(&damaged) {
                let is_sound = value.whole().is_ok();
                assert_eq!(to_wkt(&value, Dialect::Extended, 15).is_ok(), is_sound);
                assert!(is_sound || measure::centroid(&value, Surface::Spheroid).is_err());
            }
        }
    }
}
