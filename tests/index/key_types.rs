//! A key that is served only for `=` could lose a row, or take one that merely hashes alike.

use crate::compare::{ANYTHING, Plan, WINDOW, in_snapshot, nearest_agree_here, scans_agree_here};
use crate::further_keys::scans_agree;
use crate::support::{self, Database, Sql};

/// Each type, and four of its values.
const KINDS: [(&str, [&str; 4]); 8] = [
    (
        "uuid",
        [
            "00000000-0000-0000-0000-000000000001",
            // Has the same ordinal as the one before, by the formula of docs/format-index.md.
            "9e3779b9-7f4a-7c15-0000-000000000000",
            // Has the ordinal of NULL.
            "ffffffff-ffff-ffff-0000-000000000000",
            "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
        ],
    ),
    ("text", ["", "van 7", "Van 7", "ö"]),
    ("varchar(9)", ["a", "a ", "b", "c"]),
    ("boolean", ["t", "f", "t", "f"]),
    ("state", ["idle", "loading", "moving", "lost"]),
    ("label", ["x", "y", "z", "X"]),
    (
        "owner",
        [
            "00000000-0000-0000-0000-000000000001",
            "00000000-0000-0000-0000-000000000002",
            "00000001-0000-0000-0000-000000000002",
            "00000000-0000-0000-0000-000000000000",
        ],
    ),
    ("amount", ["1", "2", "3", "9223372036854775807"]),
];

fn database() -> Database {
    let mut db = support::database();
    db.run(
        "CREATE TYPE state AS ENUM ('idle', 'moving', 'lost'); CREATE DOMAIN label AS varchar(5);
         CREATE DOMAIN owner AS uuid; CREATE DOMAIN amount AS bigint CHECK (VALUE > 0)",
    );
    db.run("ALTER TYPE state ADD VALUE 'loading' BEFORE 'moving'");
    db
}

/// Holds each kind of scan against a sequential one, with `k` in an index condition.
#[track_caller]
fn all_scans_agree(db: &mut Database, condition: &str) -> i64 {
    in_snapshot(db, |db| {
        let rows = format!("t WHERE {condition}");
        Plan::Index.force(db);
        let plan = db.explain(&format!("SELECT * FROM {rows}"));
        assert!(
            plan.contains("Index Cond") && !plan.contains("Filter"),
            "{plan}"
        );
        nearest_agree_here(db, &rows, "'POINT(180 60)'", 40);
        scans_agree_here(db, &format!("{rows} AND g @@ {WINDOW}"));
        scans_agree_here(db, &rows)
    })
}

#[test]
fn each_type_is_served_in_each_position() {
    let mut db = database();
    for (kind, [a, b, c, d]) in KINDS {
        for keys in ["k, g", "g, k", "n, k, g, id"] {
            let rows = format!(
                "INSERT INTO t (k, n, g) SELECT k, i % 2, {ANYTHING}
                 FROM generate_series(1, 150) AS i, unnest(ARRAY['{a}', '{b}', '{c}', '{d}', NULL]::{kind}[]) AS k"
            );
            db.run(&format!(
                "DROP TABLE IF EXISTS t; CREATE TABLE t (id serial, k {kind}, n int2, g geodetic);
                 {rows}; CREATE INDEX t_g ON t USING atoll ({keys}); {rows}; DELETE FROM t WHERE id % 7 = 0"
            ));
            db.run("VACUUM ANALYZE t");
            db.run("SELECT atoll_check('t_g')");
            for condition in [
                format!("k = '{a}'"),
                format!("k = '{c}'"),
                format!("k IN ('{d}', NULL, '{b}', '{d}')"),
                format!("k = ANY (ARRAY(SELECT '{a}'::{kind}))"),
                "k IS NULL".into(),
                "k IS NOT NULL".into(),
            ] {
                assert!(
                    all_scans_agree(&mut db, &condition) > 200,
                    "{kind}: {condition}"
                );
            }
            for none in ["'{}'", "NULL", "'{NULL}'"] {
                let query = format!(
                    "SELECT count(*) FROM t WHERE k = ANY ((SELECT {none}::{kind}[])::{kind}[])"
                );
                assert_eq!(scans_agree(&mut db, &query), "0");
            }
            // Text is not stored, and every other key is given back.
            let query =
                format!("SELECT k, count(*) FROM t WHERE g @@ {WINDOW} GROUP BY k ORDER BY k");
            let is_text = ["text", "varchar(9)", "label"].contains(&kind);
            let node = if is_text {
                "Index Scan"
            } else {
                "Index Only Scan"
            };
            in_snapshot(&mut db, |db| {
                assert_eq!(
                    Plan::HeapFree.run(db, node, &query),
                    Plan::Sequential.run(db, "Seq Scan", &query)
                );
            });
        }
    }
}

#[test]
fn text_follows_its_collation() {
    let mut db = support::database();
    if !db.value::<bool>("SELECT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')") {
        return support::skip("this server was built without ICU");
    }
    db.run(&format!(
        "CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
         CREATE TABLE t (id serial, k text COLLATE caseless, g geodetic);
         INSERT INTO t (k, g) SELECT k, {ANYTHING} FROM unnest(ARRAY['van', 'VAN', 'Van', 'vän', repeat('long', 9000)]) AS k, generate_series(1, 100);
         CREATE INDEX t_g ON t USING atoll (k, g)"
    ));
    assert_eq!(all_scans_agree(&mut db, "k = 'vAN'"), 300);
    assert_eq!(
        all_scans_agree(&mut db, "k IN ('VÄN', upper(repeat('long', 9000)))"),
        200
    );
    assert_eq!(
        scans_agree(
            &mut db,
            "SELECT count(*) FROM t WHERE k = 'van' COLLATE \"C\""
        ),
        "100"
    );
}

#[test]
fn a_hash_alone_never_makes_a_row_match() {
    let mut db = support::database();
    // No two texts with one hash are known. So every row is filed as 'a', and then reads as it is.
    let filing = |body| {
        format!(
            "CREATE OR REPLACE FUNCTION filed(k text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN {body}; END $$"
        )
    };
    db.run(&format!(
        "{}; CREATE TABLE t AS SELECT id, chr(97 + id % 3) AS k, {ANYTHING} AS g FROM generate_series(1, 900) AS id;
         CREATE INDEX t_g ON t USING atoll (filed(k), g); {}",
        filing("'a'"),
        filing("k")
    ));
    db.run("VACUUM t");
    assert_eq!(all_scans_agree(&mut db, "filed(k) = 'a'"), 300);
    assert_eq!(all_scans_agree(&mut db, "filed(k) IN ('a', 'z')"), 300);
}

#[test]
fn a_key_of_text_that_is_computed_from_a_stored_column_is_not_read_from_the_index() {
    let mut db = support::database();
    db.run(&format!(
        "CREATE TABLE t AS SELECT id, {ANYTHING} AS g FROM generate_series(1, 900) AS id;
         CREATE INDEX t_g ON t USING atoll ((id::text), g) INCLUDE (id)"
    ));
    db.run("VACUUM t");
    scans_agree(
        &mut db,
        &format!("SELECT max(id::text), count(*) FROM t WHERE g @@ {WINDOW}"),
    );
}

#[test]
fn an_exclusion_constraint_holds_within_each_value() {
    let mut db = database();
    for (kind, [a, b, ..]) in KINDS {
        for keys in ["k WITH =, g WITH @@", "g WITH @@, k WITH ="] {
            db.run(&format!(
                "DROP TABLE IF EXISTS zones; CREATE TABLE zones (k {kind}, g geodetic);
                 INSERT INTO zones SELECT '{a}', geodetic_point(i * 0.1, 0) FROM generate_series(1, 600) AS i;
                 ALTER TABLE zones ADD CONSTRAINT apart EXCLUDE USING atoll ({keys});
                 INSERT INTO zones SELECT '{b}', g FROM zones; INSERT INTO zones SELECT NULL, g FROM zones"
            ));
            let overlapping =
                format!("INSERT INTO zones VALUES ('{b}', geodetic_box(5, -1, 6, 1))");
            db.fails(&overlapping, "23P01");
            db.run(&format!(
                "{overlapping} ON CONFLICT DO NOTHING; SELECT atoll_check('apart')"
            ));
            assert_eq!(db.text("SELECT count(*) FROM zones"), "2400");
        }
    }
}

#[test]
fn a_shape_is_served_for_any_of_an_array() {
    let mut db = support::database();
    crate::compare::table(&mut db, 6000, ANYTHING);
    let circles = "ARRAY(SELECT geodetic_circle(geodetic_point(172 + n, 60), 90000) FROM generate_series(1, 12) AS n)";
    let own = "ARRAY(SELECT g FROM t WHERE id % 40 = 0 ORDER BY id + 0)";
    db.run(&format!(
        "CREATE TABLE given AS SELECT {circles} AS circles, {own} AS own"
    ));
    let [circles, own] = ["circles", "own"].map(|array| {
        format!(
            "'{}'::geodetic[]",
            db.text(&format!("SELECT {array} FROM given"))
        )
    });
    for condition in [
        format!("g @@ ANY ({circles})"),
        format!("g <@ ANY ({circles}) AND g && {WINDOW}"),
        format!("g && ANY ({own}) AND g @@ ANY ({circles})"),
        format!("g ~= ANY ({own})"),
        format!("g @> ANY ({own})"),
    ] {
        assert!(all_scans_agree(&mut db, &condition) > 10);
    }
    assert_eq!(
        all_scans_agree(&mut db, "g @@ ANY ('{NULL}'::geodetic[])"),
        0
    );
}
