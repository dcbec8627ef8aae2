//! A damaged file could crash the server, hang it, or go unnoticed.

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::compare::{self, POINT, Plan, insert};
use crate::support::{Server, Sql};

const BLOCK: u64 = 8192;

/// Where our part of a block starts.
const PAGE: u64 = 24;

/// The first leaf of a build.
const LEAF: u64 = 5;

#[test]
fn damage_is_an_error_that_names_the_block_and_advises_reindex() {
    // Checksums would catch all of this before we could.
    let server = Server::start(&[
        ("ignore_checksum_failure", "on"),
        ("client_min_messages", "error"),
    ]);
    let mut db = server.database();
    let children = PAGE + 32 + 6 * 4 * 290;
    let nan = f32::NAN.to_le_bytes();
    let cases: [(&str, u64, u64, &[u8], &str); 7] = [
        (
            "zeroed",
            LEAF,
            0,
            &[0; BLOCK as usize],
            "is damaged at block 5",
        ),
        ("noise", 1, PAGE, &[0x5A; 4000], "is damaged at block 1"),
        (
            "overfull",
            LEAF,
            PAGE + 4,
            &[255; 4],
            "is damaged at block 5",
        ),
        ("not_a_number", 1, PAGE + 32, &nan, "is damaged at block 1"),
        (
            "dangling",
            1,
            children,
            &9999u32.to_le_bytes(),
            "is damaged at block 9999",
        ),
        ("foreign_file", 0, PAGE, b"btree", "is damaged at block 0"),
        ("newer", 0, PAGE + 8, &[3], "has format version 3"),
    ];
    compare::table(&mut db, 2000, POINT);
    let paths = cases.map(|(name, ..)| {
        db.run(&format!(
            "CREATE TABLE {name} AS TABLE t; CREATE INDEX {name}_g ON {name} USING atoll (g)"
        ));
        db.value::<String>(&format!("SELECT pg_relation_filepath('{name}_g')"))
    });
    server.stop();
    for ((_, block, at, bytes, _), path) in cases.iter().zip(paths) {
        let file = File::options()
            .write(true)
            .open(server.data_folder().join(path))
            .unwrap();
        file.write_all_at(bytes, block * BLOCK + at).unwrap();
    }
    server.start_again();
    db.reconnect();

    for (name, .., message) in cases {
        let all = format!("{name} WHERE g <@ geodetic_circle(geodetic_point(180, 60), 3e6)");
        for (plan, statement) in [
            (Plan::Index, format!("SELECT atoll_check('{name}_g')")),
            (Plan::Index, format!("SELECT sum(id) FROM {all}")),
            (Plan::Bitmap, format!("SELECT sum(id) FROM {all}")),
            (Plan::HeapFree, format!("SELECT count(*) FROM {all}")),
            (
                Plan::Index,
                format!("SELECT id FROM {name} ORDER BY g <-> geodetic_point(180, 60)"),
            ),
            (Plan::Index, insert(name, 200, POINT)),
        ] {
            db.run("BEGIN");
            plan.force(&mut *db);
            let error = db.fails(&statement, if name == "newer" { "0A000" } else { "XX002" });
            assert_eq!(error.message(), format!("index \"{name}_g\" {message}"));
            assert!(error.hint().unwrap().contains("REINDEX"));
            db.run("ROLLBACK");
        }
        db.run(&format!(
            "REINDEX INDEX {name}_g; SELECT atoll_check('{name}_g')"
        ));
    }
    assert!(!server.log().contains("terminated by signal"));
}

#[test]
fn the_check_finds_a_row_that_was_never_indexed() {
    let mut db = crate::support::database();
    compare::table(&mut db, 100, POINT);
    let set_ready = |ready| {
        format!("UPDATE pg_index SET indisready = {ready} WHERE indexrelid = 't_g'::regclass")
    };
    db.run(&set_ready(false));
    let address: String = db.value("INSERT INTO t (g) VALUES ('POINT(1 2)') RETURNING ctid::text");
    db.run(&set_ready(true));
    let error = db.fails("SELECT atoll_check('t_g')", "XX002");
    assert!(error.detail().unwrap().contains(&address), "{error}");
}
