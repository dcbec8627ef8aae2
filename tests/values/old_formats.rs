//! Rows in formats 1 and 2 live beside those in format 3, and the documented rewrite shrinks them.

use crate::shapes::parse;
use crate::stored_form::{samples, samples_with_trees};
use crate::support::{self, Database, Sql};

/// The table `old` has the bytes of earlier releases, and `new` has the same values as of today.
fn tables() -> Database {
    let mut db = support::database();
    db.run(
        "CREATE CAST (bytea AS varbit) WITHOUT FUNCTION; CREATE CAST (varbit AS geodetic) WITHOUT FUNCTION;
         CREATE TABLE old (id serial, g geodetic, is_short boolean)",
    );
    let spiral = |count: i32| {
        let vertex = |step: i32| {
            let (sin, cos) = libm::sincos(f64::from(step) / 3000.0);
            let radius = 1.0 + f64::from(step) / 2000.0;
            format!("{:.5} {:.5}", 5.0 + radius * cos, 5.0 + radius * sin)
        };
        let text = format!(
            "LINESTRING({})",
            (0..count).map(vertex).collect::<Vec<_>>().join(",")
        );
        parse(&text).bytes().to_vec()
    };
    let kept = samples()
        .into_iter()
        .chain(samples_with_trees().into_iter().take(1));
    for bytes in kept
        .map(|(_, bytes)| bytes)
        .chain([10, 100, 1000, 30_000].map(spiral))
    {
        db.value_with::<i32>(
            "INSERT INTO old (g, is_short) VALUES ($1::bytea::varbit::geodetic, length($1) < 2000) RETURNING id",
            &[&bytes],
        );
    }
    db.run("CREATE TABLE new AS SELECT id, g::text::geodetic AS g, is_short FROM old");
    db
}

#[test]
fn indexes_and_partitions_of_old_rows_find_them_by_new_values() {
    let mut db = tables();
    let count = db.text("SELECT count(*) FROM old");
    let differ = "SELECT count(*) > 5 FROM old JOIN new USING (id) WHERE pg_column_size(old.g) > pg_column_size(new.g)";
    assert_eq!(db.text(differ), "t");
    db.run(
        "CREATE TABLE parts (id int, g geodetic) PARTITION BY HASH (g);
         CREATE TABLE part0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
         CREATE TABLE part1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
         INSERT INTO parts SELECT id, g FROM old; CREATE INDEX ON parts USING hash (g);
         CREATE INDEX ON old (g) WHERE is_short; SET enable_seqscan = off",
    );
    for found in [
        "SELECT id FROM parts WHERE g = new.g",
        "SELECT id FROM old WHERE g = new.g AND is_short UNION ALL SELECT id WHERE NOT new.is_short",
    ] {
        let query = format!("SELECT count(*) FROM new WHERE id = ({found})");
        assert_eq!(db.text(&query), count, "{found}");
    }
    let sorted = |table| format!("SELECT array_agg(id ORDER BY g) FROM {table}");
    assert_eq!(db.text(&sorted("old")), db.text(&sorted("new")));
}

#[test]
fn the_documented_rewrite_shrinks_old_rows_and_changes_no_answer() {
    let mut db = tables();
    db.run("DELETE FROM old WHERE ST_SRID(g) <> 4326; CREATE INDEX ON old USING atoll (g); SET enable_seqscan = off");
    let answers = "SELECT md5(string_agg(concat(a.g, ST_Relate(a.g, w), ST_Distance(a.g, w), ST_Intersection(a.g, w)), '' ORDER BY id, n))
        FROM generate_series(0, 12) AS n, geodetic_circle(geodetic_point(n, 4), 5e4, 8) AS w, old a WHERE ST_DWithin(a.g, w, 1e5)";
    let size = "SELECT pg_table_size('old')";
    let before = (db.text(answers), db.value::<i64>(size));
    let rewrite = include_str!("../../docs/operations.md")
        .lines()
        .find(|line| line.starts_with("ALTER TABLE countries ALTER g TYPE"));
    db.run(&rewrite.unwrap().replace("countries", "old"));
    assert_eq!(db.text(answers), before.0);
    assert!(db.value::<i64>(size) < before.1 * 2 / 3);
    let same = "SELECT bool_and(pg_column_size(old.g) = pg_column_size(new.g)) FROM old JOIN new USING (id)";
    assert_eq!(db.text(same), "t");
}
