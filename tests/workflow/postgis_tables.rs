//! The companion's casts could alter a shape, miss the index, or depend on schemas and order.

use crate::code_blocks;
use crate::support::{self, Database, Sql, output};

fn with_companion(first: &str, second: &str) -> Option<Database> {
    support::has_extension("postgis").then(|| {
        let mut db = support::shared_server().empty_database();
        db.run(&format!(
            "CREATE EXTENSION {first}; CREATE EXTENSION {second}; CREATE EXTENSION atoll_postgis"
        ));
        db
    })
}

#[test]
fn casts_keep_every_byte_and_none_is_implicit() {
    let Some(mut db) = with_companion("postgis", "atoll") else {
        return;
    };
    for shape in [
        "SRID=4326;POINT(0.1 -0.30000000000000004)",
        "SRID=4269;LINESTRING ZM (179 1 2 3,-179 4 5 6)",
        "SRID=4326;MULTIPOLYGON(((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1)))",
        "SRID=4326;GEOMETRYCOLLECTION(POINT M (1 2 3))",
        "SRID=4326;POLYGON EMPTY",
    ] {
        for kind in ["geometry", "geography"] {
            let expected = db.text(&format!("SELECT '{shape}'::{kind}"));
            assert_eq!(
                db.text(&format!("SELECT '{shape}'::{kind}::geodetic")),
                expected
            );
            assert_eq!(
                db.text(&format!("SELECT '{shape}'::geodetic::{kind}")),
                expected
            );
        }
    }
    assert_eq!(
        db.text("SELECT ST_SRID('POINT(1 2)'::geometry::geodetic), NULL::geometry::geodetic"),
        "4326|NULL"
    );
    db.fails("SELECT 'SRID=3857;POINT(1 2)'::geometry::geodetic", "22");
    db.fails(
        "SELECT 'CIRCULARSTRING(0 0,1 1,2 0)'::geometry::geodetic",
        "22",
    );
    db.fails(
        "SELECT geodetic_from_text('POLYGON((0 0,0 1,1 0,0 0))', oriented => true)::geography",
        "",
    );
    db.fails(
        "SELECT ST_Touches('POINT(1 2)'::geometry, 'POINT(1 2)'::geodetic)",
        "42883",
    );
}

#[test]
fn an_index_on_the_cast_serves_and_prunes_in_either_order_of_installing() {
    for (first, second, kind) in [
        ("postgis", "atoll", "geometry"),
        ("atoll", "postgis", "geography"),
    ] {
        let Some(mut db) = with_companion(first, second) else {
            return;
        };
        db.load_test_data();
        db.run(&format!(
            "CREATE TABLE old AS SELECT id, g::{kind} AS geom FROM places;
             CREATE INDEX old_cast ON old USING atoll ((geom::geodetic));
             ANALYZE old; SET enable_seqscan = off"
        ));
        for (country, places) in [("FIN", 883), ("ZAF", 1029)] {
            let window = format!("(SELECT g FROM countries WHERE id = '{country}')");
            for condition in [
                format!("geom::geodetic <@ {window}"),
                format!("ST_Covers({window}, geom::geodetic)"),
            ] {
                let query = format!("SELECT count(*) FROM old WHERE {condition}");
                let plan = db.explain(&query);
                assert!(
                    plan.contains("old_cast") && plan.contains("Index Cond"),
                    "{plan}"
                );
                assert_eq!(db.value::<i64>(&query), places);
            }
        }
        db.run("SELECT atoll_stats_reset()");
        db.run("SELECT count(*) FROM old WHERE geom::geodetic <@ geodetic_circle('POINT(26 -29)', 600000)");
        assert!(db.value::<bool>("SELECT exact < candidates / 2 FROM atoll_stats()"));
        db.run("SELECT atoll_check('old_cast')");
    }
}

#[test]
fn the_guides_examples_run() {
    if !support::has_extension("postgis") {
        return;
    }
    let mut db = support::shared_server().empty_database();
    db.run(
        "CREATE EXTENSION postgis;
         CREATE TABLE shops AS SELECT ST_Point(25, 60 + n / 10.0, 4326)::geography AS geog FROM generate_series(0, 9) AS n;
         CREATE TABLE districts AS SELECT 'Centre' AS name, ST_MakeEnvelope(24.9, 60.05, 25.1, 60.35, 4326) AS geom",
    );
    // Three shops are in the district, and atoll refuses none.
    let examples = code_blocks("docs/from-postgis.md", "sql")
        .concat()
        .replace(" app ", &format!(" {} ", db.name()));
    assert_eq!(db.psql(&examples), "3\n");
    assert_eq!(
        db.text("SELECT pg_typeof(geom) FROM districts"),
        "atoll.geodetic"
    );
}

#[test]
fn three_schemas_survive_planted_functions_and_a_dump() {
    if !support::has_extension("postgis") {
        return;
    }
    let mut db = support::shared_server().empty_database();
    db.run(
        r#"CREATE SCHEMA "G is"; CREATE SCHEMA "A%toll"; CREATE SCHEMA "Com'panion";
           CREATE EXTENSION postgis SCHEMA "G is"; CREATE EXTENSION atoll SCHEMA "A%toll";
           CREATE FUNCTION "Com'panion".ST_AsEWKB("G is".geometry) RETURNS bytea RETURN NULL::bytea;
           CREATE FUNCTION "Com'panion".format(text, text, text) RETURNS text RETURN 'planted';
           CREATE EXTENSION atoll_postgis SCHEMA "Com'panion";
           CREATE TABLE t AS SELECT 'SRID=4326;POINT(1 2)'::"G is".geometry AS geom;
           CREATE INDEX ON t USING atoll ((geom::"A%toll".geodetic))"#,
    );
    let dump = output(&mut db.tool("pg_dump"));
    let mut restored = support::shared_server().empty_database();
    restored.psql(&dump);
    for db in [&mut db, &mut restored] {
        db.run("SET search_path = ''; SET enable_seqscan = off");
        let query = r#"SELECT count(*) FROM public.t WHERE "A%toll".ST_Equals(geom::"A%toll".geodetic, 'POINT(1 2)')"#;
        assert!(db.explain(query).contains("Index Cond"));
        assert_eq!(db.value::<i64>(query), 1);
    }
}
