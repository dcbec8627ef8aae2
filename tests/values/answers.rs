//! Inputs from published files and bug reports, each with its right answer.

use std::sync::{Arc, Mutex};

use crate::support::{self, Sql};

#[test]
fn every_row_of_the_table_has_its_answer() {
    let mut db = support::database();
    let tables = [
        include_str!("answers.tsv"),
        include_str!("line_answers.tsv"),
    ];
    for row in tables.iter().flat_map(|table| table.lines().skip(1)) {
        let [name, query, right] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        assert_eq!(db.text(&format!("SELECT ({query})::text")), right, "{name}");
    }
}

#[test]
fn a_ring_that_a_flat_map_reads_otherwise_gets_one_warning_a_statement() {
    let warnings = Arc::new(Mutex::new(0));
    let (db, heard) = (support::database(), warnings.clone());
    db.load_test_data();
    let mut client = db
        .config()
        .notice_callback(move |notice| {
            *heard.lock().unwrap() += usize::from(notice.hint().unwrap().contains("planar"))
        })
        .connect(postgres::NoTls)
        .unwrap();
    for (ring, options, expected) in [
        (
            "-180 -90,180 -90,180 90,-180 90,-180 -90",
            "oriented => true",
            0,
        ),
        ("-180 -85,180 -85,180 85,-180 85,-180 -85", "", 1),
        (
            "-180 -85,180 -85,180 85,-180 85,-180 -85",
            "planar => true",
            0,
        ),
        (
            "-180 -60,-60 -60,60 -60,180 -60,180 90,-180 90,-180 -60",
            "",
            1,
        ),
        (
            "-180 -70,-60 -70,60 -70,180 -70,180 -90,-180 -90,-180 -70",
            "",
            0,
        ),
        (
            "170 0,180 0,-180 0,-170 0,-170 9,-180 9,180 9,170 9,170 0",
            "",
            0,
        ),
        ("170 0,180 0,180 9,170 9,170 0", "", 0),
    ] {
        let options = if options.is_empty() {
            String::new()
        } else {
            format!(", {options}")
        };
        let ring = if options.contains("oriented") {
            ring.replace("180 -90,180 90", "180 -90,180 0,180 90")
                .replace("90,-180 -90", "90,-180 0,-180 -90")
        } else {
            ring.into()
        };
        client.run(&format!("SELECT geodetic_from_text('POLYGON(({ring}))' || repeat(' ', n){options}) FROM generate_series(1, 3) AS n"));
        assert_eq!(
            std::mem::take(&mut *warnings.lock().unwrap()),
            expected,
            "{ring}{options}"
        );
    }
    client.run("SELECT g::text::geodetic FROM countries");
    assert_eq!(*warnings.lock().unwrap(), 0);
}

#[test]
fn other_readers_refuse_the_mark_and_we_read_both() {
    let mut db = support::database();
    let marked: Vec<u8> =
        db.value("SELECT ST_AsEWKB('FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))'::geodetic)");
    // As a reader that takes no notice of a bad byte order would see it.
    for order in [0, 1] {
        assert!(wkb::reader::read_wkb(&[&[order], &marked[1..]].concat()).is_err());
    }
    for bytes in [marked.clone(), [&marked[..1], &marked[5..]].concat()] {
        assert!(db.value_with::<bool>("SELECT $1::bytea::geodetic @> 'POINT(50 50)'", &[&bytes]));
    }
}
