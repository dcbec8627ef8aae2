//! An object that only has one of our names could be taken for ours, or ours be missed after an update.

use crate::support::{self, Database, Sql};

#[test]
fn a_type_of_the_same_name_is_no_shape() {
    let mut db = support::database();
    db.run("CREATE TYPE pg_temp.geodetic AS ENUM ('a')");
    db.fails(
        "SELECT geodetic_as_feature(r) FROM (SELECT 'a'::pg_temp.geodetic AS kind) AS r",
        "22023",
    );
    let both = "SELECT geodetic_as_feature(r)::json #>> '{properties, kind}'
                FROM (SELECT 'a'::pg_temp.geodetic AS kind, geodetic_point(1, 2) AS g) AS r";
    assert_eq!(db.text(both), "a");
}

fn places_in(version: &str) -> Database {
    let mut db = support::shared_server().empty_database();
    db.run(&format!(
        "CREATE EXTENSION atoll VERSION '{version}';
         CREATE TABLE places AS SELECT i AS id, geodetic_point(i * 0.01, 0) AS g FROM generate_series(1, 2000) AS i;
         CREATE INDEX ours ON places USING atoll (g); ANALYZE places; SET enable_seqscan = off"
    ));
    db
}

const NEAR: &str = "SELECT count(*) FROM places WHERE ST_DWithin(g, 'POINT(1 0)', 2000)";

#[test]
fn the_planner_calls_no_function_that_stands_where_ours_did() {
    let mut db = places_in(env!("CARGO_PKG_VERSION"));
    db.run(
        "CREATE SCHEMA aside; ALTER FUNCTION atoll_make_condition(geodetic, float8, bool) SET SCHEMA aside;
         CREATE FUNCTION atoll_make_condition(geodetic, float8, bool) RETURNS atoll_condition IMMUTABLE
           LANGUAGE plpgsql AS 'BEGIN RAISE ''trapped''; END'",
    );
    assert!(db.explain(NEAR).contains("Index Cond"));
    assert_eq!(db.text(NEAR), "3");
}

#[test]
fn a_connection_follows_the_extension_through_a_new_installation() {
    let mut db = places_in(env!("CARGO_PKG_VERSION"));
    assert_eq!(db.text(NEAR), "3");
    db.connect().run(
        "DROP EXTENSION atoll CASCADE; CREATE EXTENSION atoll; ALTER TABLE places ADD g geodetic;
         UPDATE places SET g = geodetic_point(id * 0.01, 0); CREATE INDEX ON places USING atoll (g)",
    );
    assert!(db.explain(NEAR).contains("Index Cond"));
    assert_eq!(db.text(NEAR), "3");
}

#[test]
fn an_open_connection_keeps_its_indexes_through_an_update() {
    let by_distance = "SELECT id FROM places WHERE ST_Distance(g, 'POINT(0 0)'::geodetic) < 5000";
    let nearest = "SELECT id FROM places ORDER BY ST_Distance(g, 'POINT(1 0)') LIMIT 1";
    for version in ["0.1.0", "0.2.0"] {
        let mut db = places_in(version);
        db.run("CREATE INDEX from_depot ON places (ST_Distance(g, 'POINT(0 0)'::geodetic))");
        for change in ["SELECT", "ALTER EXTENSION atoll UPDATE"] {
            db.connect().run(change);
            assert!(db.explain(by_distance).contains("from_depot"), "{version}");
            assert!(db.explain(NEAR).contains("Index Cond"), "{version}");
            assert_eq!([db.text(NEAR), db.text(nearest)], ["3", "100"]);
        }
        assert!(db.explain(nearest).contains("Order By"), "{version}");
    }
}

#[test]
fn an_open_connection_keeps_an_index_on_a_cast_through_an_update() {
    if !support::has_extension("postgis") {
        return;
    }
    let mut db = support::database();
    db.run(
        "CREATE EXTENSION postgis; CREATE EXTENSION atoll_postgis VERSION '0.1.0';
         CREATE TABLE shops AS SELECT ST_Point(i * 0.01, 0)::geography AS geog FROM generate_series(1, 200) AS i;
         CREATE INDEX ON shops USING atoll ((geog::geodetic)); SET enable_seqscan = off",
    );
    let near = "SELECT * FROM shops WHERE ST_DWithin(geog::geodetic, 'POINT(1 0)', 2000)";
    for change in ["SELECT", "ALTER EXTENSION atoll_postgis UPDATE"] {
        db.connect().run(change);
        assert!(db.explain(near).contains("Index Cond"), "after {change}");
    }
}
