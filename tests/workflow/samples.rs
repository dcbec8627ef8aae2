//! Values, index files and a dump that a release wrote, kept in `samples/` with its answers.
//!
//! The shapes are made up, by the release's own functions.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Database, Server, Sql, output};

/// `byteasend` hands back any varlena as it is, so these pass a value's stored bytes in and out.
const RAW: &str = "
    CREATE FUNCTION stored(geodetic) RETURNS bytea LANGUAGE internal STRICT AS 'byteasend';
    CREATE FUNCTION planted(bytea) RETURNS geodetic LANGUAGE internal STRICT AS 'byteasend';
    CREATE TABLE raw (id int, bytes bytea)";

const SHAPES: &str = "
    INSERT INTO raw SELECT i, stored(geodetic_point(i * 37 % 3600 / 10.0 - 180, i * 53 % 1800 / 10.0 - 90))
      FROM generate_series(1, 900) AS i;
    INSERT INTO raw SELECT 1000 + i, stored(geodetic_circle(geodetic_point(i * 47 % 360 - 180, i * 29 % 170 - 85), 9000 * i, 3 + i % 6))
      FROM generate_series(1, 70) AS i;
    INSERT INTO raw SELECT 2000 + row_number() OVER (), stored(g) FROM unnest(ARRAY[
      'POINT ZM(1 2 3 -0)', 'POLYGON EMPTY', NULL, 'SRID=4269;LINESTRING M(179 1 2,-179 4 5)', 'FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))',
      'GEOMETRYCOLLECTION(POINT(5 5),MULTILINESTRING((0 89,180 89)))',
      ST_MakePolygon(ST_ExteriorRing(geodetic_circle('POINT(179 60)', 3000000, 900)),
                     ARRAY[ST_ExteriorRing(geodetic_circle('POINT(-178 62)', 900000, 200))])]::geodetic[]) AS g";

/// The index is part built and part grown, and has had rows removed. Each row lands in the same
/// place in the table on every server, so the index files of one fit another's table.
const TABLES: &str = "
    CREATE TABLE t (id int, g geodetic);
    INSERT INTO t SELECT id, planted(bytes) FROM raw WHERE id % 3 = 0 ORDER BY id;
    CREATE INDEX plain ON t USING atoll (g); CREATE INDEX ordered ON t (g) WHERE id BETWEEN 850 AND 2006;
    CREATE INDEX hashed ON t USING hash (g) WHERE id > 1000;
    INSERT INTO t SELECT id, planted(bytes) FROM raw WHERE id % 3 <> 0 ORDER BY id;
    CREATE TABLE spread (LIKE t) PARTITION BY HASH (g);
    CREATE TABLE spread_0 PARTITION OF spread FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE spread_1 PARTITION OF spread FOR VALUES WITH (MODULUS 2, REMAINDER 1);
    INSERT INTO spread SELECT * FROM t WHERE id > 880;
    DELETE FROM t WHERE id % 7 = 0 AND id < 2000";

/// 0.1.0 had no further keys.
const KEYED: &str = "CREATE INDEX keyed ON t USING atoll (g, id) INCLUDE (id) WHERE id > 600";

const PLACES: &str = "SELECT md5(string_agg(ctid::text, '' ORDER BY id)) FROM t";

const QUESTIONS: &str = "
    SET enable_seqscan = off;
    SELECT md5(string_agg(md5(ST_AsEWKT(g, 30)), '' ORDER BY id)), md5(string_agg(id::text, ' ' ORDER BY g, id)) FROM t;
    SELECT string_agg(id::text, ' ' ORDER BY id) FROM spread_0;
    SELECT count(*) FROM t AS a, LATERAL (SELECT FROM t WHERE g = a.g::text::geodetic AND id > 1000 OFFSET 0) AS b;
    SELECT count(*) FROM t AS a, LATERAL (SELECT FROM t WHERE g = a.g::text::geodetic AND id BETWEEN 850 AND 2006 OFFSET 0) AS b;
    SELECT a.id, count(*), sum(b.id) FROM t AS a, t AS b WHERE a.id > 1060 AND ST_Intersects(a.g, b.g) GROUP BY 1 ORDER BY 1;
    SELECT count(*), sum(id) FROM t WHERE g @@ geodetic_circle('POINT(20 20)', 6000000) AND id > 600 AND id < 1040;
    SELECT id FROM t WHERE id < 2000 ORDER BY g <-> 'POINT(25 61)' LIMIT 5";

fn make_tables(db: &mut Database, has_keys: bool) {
    db.run(TABLES);
    if has_keys {
        db.run(KEYED);
    }
    db.run("VACUUM t");
}

/// The name and the file of each index.
fn index_files(db: &mut Database, server: &Server) -> Vec<(String, PathBuf)> {
    let query = "SELECT indexrelid::regclass::text, pg_relation_filepath(indexrelid) FROM pg_index WHERE indrelid = 't'::regclass";
    let rows = db.query(query, &[]).unwrap();
    let file = |row: &postgres::Row| server.data_folder().join(row.get::<_, &str>(1));
    rows.iter()
        .map(|row| (format!("{}.pages", row.get::<_, &str>(0)), file(row)))
        .collect()
}

fn copy_raw(db: &Database, direction: &str, folder: &Path) {
    db.psql(&format!(
        "\\copy raw {direction} '{}' (FORMAT binary)",
        folder.join("values.copy").display()
    ));
}

/// Has the release that is staged in `release` fill `folder`.
pub fn write(release: &Path, folder: &Path) {
    fs::create_dir_all(folder).unwrap();
    let server = Server::start_from(release, &[]);
    let mut db = server.database();
    db.run(RAW);
    db.run(SHAPES);
    copy_raw(&db, "TO", folder);
    let has_keys =
        db.value("SELECT extversion <> '0.1.0' FROM pg_extension WHERE extname = 'atoll'");
    make_tables(&mut db, has_keys);
    db.run("DROP TABLE raw; DROP FUNCTION stored, planted");
    fs::write(folder.join("places.txt"), db.text(PLACES)).unwrap();
    fs::write(folder.join("answers.txt"), db.text(QUESTIONS)).unwrap();
    output(
        db.tool("pg_dump")
            .args(["--format=custom", "--file"])
            .arg(folder.join("database.dump")),
    );
    let files = index_files(&mut db, &server);
    server.stop();
    for (name, file) in files {
        fs::write(folder.join(name), fs::read(file).unwrap()).unwrap();
    }
}

/// Makes a database of `version` from the samples, and questions it before and after the update.
pub fn check(version: &str, folder: &Path) {
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    let (server, expected) = (Server::start(&[]), read("answers.txt"));
    let mut db = server.empty_database();
    db.run(&format!(
        "CREATE EXTENSION atoll VERSION '{version}'; {RAW}"
    ));
    copy_raw(&db, "FROM", folder);
    make_tables(&mut db, folder.join("keyed.pages").exists());
    assert_eq!(db.text(PLACES), read("places.txt"));
    // The pages must not seem to come from the future.
    for _ in 0..2 {
        db.run("SELECT pg_switch_wal(); CHECKPOINT");
    }
    let files = index_files(&mut db, &server);
    server.stop();
    for (name, file) in files {
        fs::write(file, fs::read(folder.join(name)).unwrap()).unwrap();
    }
    server.start_again();

    for (stage, change) in [
        ("before the update", "SELECT"),
        ("after the update", "ALTER EXTENSION atoll UPDATE"),
        (
            "with some rows rewritten",
            "UPDATE t SET g = g::text::geodetic, id = id WHERE id % 2 = 1",
        ),
        ("after a vacuum", "VACUUM t"),
    ] {
        db.reconnect();
        db.run(change);
        assert_eq!(db.text(QUESTIONS), expected, "{version}, {stage}");
        db.run("SELECT atoll_check(oid) FROM pg_class WHERE relname IN ('plain', 'keyed')");
    }

    let mut restored = server.empty_database();
    let mut restore = restored.tool("pg_restore");
    output(
        restore
            .args(["--exit-on-error", "--dbname", restored.name()])
            .arg(folder.join("database.dump")),
    );
    assert_eq!(
        restored.text(QUESTIONS),
        expected,
        "{version}, from its dump"
    );
}
