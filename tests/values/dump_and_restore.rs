//! Every value comes back bit for bit, marks included, and no output drops a mark in silence.

use crate::shapes::any_ewkt;
use crate::support::{self, Database, Sql, output};

const MARKED: &[&str] = &[
    "geodetic_box(-180, -90, 180, 90)",
    "geodetic_circle('POINT(10 20)', 15000000)",
    "geodetic_from_text('POLYGON((0 0,0 1,1 0,0 0))', oriented => true)",
    "ST_Collect('POLYGON((0 0,0 1,1 0,0 0))', geodetic_box(-170, -80, 170, 80))",
    "ST_GeometryN(ST_Multi(ST_Force2D(ST_SetSRID('FLIPPED=1;POLYGON((0 0 1,0 1 1,1 0 1,0 0 1))'::geodetic, 4269))), 1)",
];

fn filled() -> Database {
    let mut db = support::database();
    let mut random = fastrand::Rng::with_seed(12);
    let texts: Vec<_> = (0..300).map(|_| any_ewkt(&mut random)).collect();
    db.run("CREATE TABLE t (id serial, g geodetic, p geodetic(PointZ, 4269), a geodetic[])");
    db.execute(
        "INSERT INTO t (g) SELECT unnest($1::text[])::geodetic",
        &[&texts],
    )
    .unwrap();
    db.run(&format!(
        "INSERT INTO t (g) VALUES (NULL), ({})",
        MARKED.join("), (")
    ));
    db.run("UPDATE t SET p = 'SRID=4269;POINT(-0 0.1 5e-324)', a = ARRAY[g, NULL, g]");
    db
}

/// The stored bytes of every value, as the server's own `byteasend` passes them on.
fn stored(db: &mut Database, schema: &str, table: &str) -> String {
    db.run(&format!("CREATE OR REPLACE FUNCTION pg_temp.raw({schema}.geodetic) RETURNS bytea AS 'byteasend' LANGUAGE internal STRICT"));
    db.text(&format!(
        "SELECT id, pg_temp.raw(g), pg_temp.raw(p), pg_temp.raw(a[3]) FROM {table} ORDER BY id"
    ))
}

#[test]
fn copy_in_every_format() {
    let mut db = filled();
    let before = stored(&mut db, "public", "t");
    for format in ["text", "csv", "binary"] {
        let file = db.scratch(format).display().to_string();
        db.psql(&format!("\\copy t TO '{file}' (FORMAT {format})\nTRUNCATE t;\n\\copy t FROM '{file}' (FORMAT {format})"));
        assert!(stored(&mut db, "public", "t") == before, "{format}");
    }
}

#[test]
fn dumps_of_an_extension_in_another_schema() {
    let mut db = filled();
    db.run("CREATE INDEX ON t (p); CREATE SCHEMA geo; ALTER EXTENSION atoll SET SCHEMA geo");
    let before = stored(&mut db, "geo", "t");
    for format in ["plain", "custom"] {
        let file = db.scratch(format);
        output(
            db.tool("pg_dump")
                .args(["--format", format, "--file"])
                .arg(&file),
        );
        let mut copy = support::shared_server().empty_database();
        match format {
            "plain" => copy.psql(&format!("\\i {}", file.display())),
            _ => output(
                copy.tool("pg_restore")
                    .args(["--exit-on-error", "--dbname", copy.name()])
                    .arg(&file),
            ),
        };
        copy.run("SET search_path = ''");
        assert!(stored(&mut copy, "geo", "public.t") == before, "{format}");
        let column = "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'public.t'::regclass AND attname = 'p'";
        assert_eq!(copy.text(column), "geo.geodetic(PointZ,4269)");
    }
}

#[test]
fn a_mark_is_kept_or_the_output_is_refused() {
    let mut db = support::database();
    for value in MARKED {
        let kept = format!(
            "SELECT g::text LIKE '46%', g::text::geodetic = g, g::bytea::geodetic = g, ST_AsEWKB(g, 'XDR')::geodetic = g,
                    ST_AsEWKT(g, 30)::geodetic = g, ST_Area(g) > 2.6e14 FROM (SELECT {value} AS g) AS v"
        );
        assert_eq!(db.text(&kept), "t|t|t|t|t|t", "{value}");
        for lossy in [
            "ST_AsText(@)",
            "ST_AsBinary(@)",
            "ST_AsGeoJSON(@)",
            "@::json",
            "@::jsonb",
        ] {
            let error = db.fails(&format!("SELECT {}", lossy.replace('@', value)), "22023");
            assert!(error.hint().unwrap().contains("ST_AsEWKT"));
        }
    }
    let unmarked = "SELECT geodetic_from_text(w, oriented => true) = w::geodetic FROM (SELECT 'POLYGON((0 0,1 0,0 1,0 0))' AS w) AS v";
    assert!(db.value::<bool>(unmarked));
}

#[test]
fn json_casts_keep_every_digit_and_the_srid() {
    let mut db = support::database();
    let value =
        "'SRID=4258;LINESTRING(0.1234567890123456 1.2345678901234567e-8 1e300,1 2 3)'::geodetic";
    assert_eq!(
        db.text(&format!(
            "SELECT g::json::geodetic = g, g::jsonb::geodetic = g FROM (SELECT {value} AS g) AS v"
        )),
        "t|t"
    );
}
