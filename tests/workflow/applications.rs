//! An application that nobody rewrites could break on installing, or miss the index.

use crate::code_blocks;
use crate::support::{self, Database, Sql, output, repository};

/// A PostGIS database, after the short way of the guide.
fn application() -> Option<Database> {
    support::has_extension("postgis").then_some(())?;
    let mut db = support::shared_server().empty_database();
    db.run(
        "CREATE EXTENSION postgis; CREATE TABLE shops (id serial PRIMARY KEY, geog geography(Point, 4326));
         INSERT INTO shops (geog) SELECT ST_Point(20 + n % 173 * 0.0571, 58 + n / 173 * 0.0313) FROM generate_series(1, 30000) AS n;
         CREATE INDEX ON shops USING gist (geog)",
    );
    db.psql(
        &code_blocks("docs/from-postgis.md", "sql")[0]
            .replace(" app ", &format!(" {} ", db.name())),
    );
    db.reconnect();
    Some(db)
}

#[test]
fn geodjango_and_geoalchemy_get_the_index_and_the_same_rows() {
    let Some(db) = application() else { return };
    let printed = output(
        db.program(repository("scripts/python.sh"))
            .arg("tests/workflow/clients/applications.py"),
    );
    assert_eq!(printed.lines().count(), 7, "{printed}");
}

#[test]
fn off_the_path_no_call_changes_its_meaning() {
    let Some(mut db) = application() else { return };
    db.run("PREPARE twice AS SELECT count(*) FROM shops WHERE ST_IsValid($1) AND ST_DWithin(geog, $1, 5000)");
    assert!(
        db.explain("EXECUTE twice('SRID=4326;POINT(24 60)')")
            .contains("shops_atoll")
    );
    assert_eq!(
        db.text("SELECT round(ST_Distance(geog1 => 'POINT(0 0)', geog2 => 'POINT(1 0)'))"),
        "111319"
    );
    let marked = db.fails(
        "SELECT 'FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))'::atoll.geodetic::geometry",
        "22023",
    );
    assert!(marked.hint().unwrap().contains("geodetic_flat_wkb"));
}

#[test]
fn a_large_shape_is_cast_once_and_never_mistaken_for_another() {
    let Some(mut db) = application() else { return };
    db.run(
        "SET search_path = public, atoll; CREATE TABLE zones AS SELECT geodetic_circle('POINT(24 60)', 50000, 50000)::geometry AS geom;
         CREATE INDEX ON zones USING atoll ((geom::geodetic)); SET enable_seqscan = off",
    );
    let count = "SELECT count(*) FROM generate_series(1, 200) AS n, zones WHERE geom::geodetic @> geodetic_point(24, 60 + n * 0.004)";
    let plan: serde_json::Value =
        serde_json::from_str(&db.text(&format!("EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) {count}")))
            .unwrap();
    // The shape takes about a hundred.
    assert!(
        plan[0]["Plan"]["Shared Hit Blocks"].as_i64().unwrap() < 1500,
        "{plan}"
    );
    assert_eq!(db.text(count), "112");
    db.run("UPDATE zones SET geom = geodetic_circle('POINT(24 60)', 25000, 50000)");
    assert_eq!(db.text(count), "56");
}

#[test]
fn gdal_exports_and_draws_a_geodetic_column() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.load_test_data();
    db.run("CREATE EXTENSION atoll_postgis");
    db.psql(&crate::clients::recipe("sql", "places_map"));
    let registered = "SELECT srid, type FROM geometry_columns WHERE f_table_name = 'places_map'";
    assert_eq!(db.text(registered), "4326|POINT");
    db.run("SET enable_seqscan = off");
    // What QGIS asks for the part of the map that it shows.
    let shown =
        "SELECT count(*) FROM places_map WHERE geom && ST_MakeEnvelope(24, 60, 26, 61, 4326)";
    assert!(db.explain(shown).contains("Index Cond"));
    assert_eq!(db.text(shown), db.text("SELECT count(*) FROM places WHERE ST_X(g) BETWEEN 24 AND 26 AND ST_Y(g) BETWEEN 60 AND 61"));

    let folder = db.scratch("export");
    std::fs::create_dir(&folder).unwrap();
    let script = format!(
        "{}\nogrinfo -al places.gpkg | grep -c '^  POINT'",
        crate::clients::recipe("sh", "places.gpkg")
    );
    assert_eq!(
        output(db.program("sh").current_dir(folder).args(["-ec", &script])).trim(),
        db.text("SELECT count(*) FROM places")
    );
}
