//! The bytes on disk stay as `docs/format.md` describes them, and damage to them is an error.
//!
//! The samples were encoded from that page, not by the library.

use atoll::formats::write::{Dialect, to_wkt};
use atoll::geometry::{Geometry, Header};
use atoll::measure::{self, Surface};
use atoll::relate;
use atoll::shape::Shape;
use atoll::sphere::LonLat;

use crate::shapes::{cases, parse, unhex};
use crate::support::{self, Sql};

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let lines = include_str!("stored_values.tsv").lines().skip(1);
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

/// Another release may cut differently, so this sample is only read.
#[test]
fn a_stored_directory_answers_as_the_value_without_it() {
    let (text, digits) = include_str!("stored_directory.tsv")
        .trim()
        .split_once('\t')
        .unwrap();
    let (plain, bytes) = (parse(text), unhex(digits));
    let stored = Geometry::new(&bytes).unwrap();
    assert!(stored.has_directory() && !plain.view().has_directory());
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
    for (text, bytes) in samples() {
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
    let error = Geometry::new(&[0xc1]).unwrap_err();
    assert!(error.message.contains("format version 3"), "{error}");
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
