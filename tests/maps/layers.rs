//! A layer could lose a property's type, mix up its features, or take what it cannot hold.

use serde_json::json;

use crate::readers::decode;
use crate::support::{self, Server, Sql};

const HERE: &str = "'POINT(0 0)'::geodetic, 0, 0, 0";

#[test]
fn properties_keep_their_types() {
    let mut db = support::database();
    db.run(
        r#"CREATE DOMAIN count AS int; CREATE TYPE mood AS ENUM ('calm');
           CREATE TABLE t (gone int, g geodetic, small int2, count count, large int8, single float4, double float8,
                           whole numeric, part numeric, yes bool, digits text, mood mood, day date, nothing text, more jsonb);
           ALTER TABLE t DROP gone;
           INSERT INTO t VALUES ('POINT(0 0)', -2, 7, -9223372036854775808, 0.5, 3, 18446744073709551615, 1.25, true, '12',
                                 'calm', '2020-02-29', NULL, '{"extra": "Åland", "count": 8}')"#,
    );
    let object = r#"{"text": "</b>\"'; 雪", "": "", "one": 1, "real": 1.0, "minus": -1, "no": false, "huge": 1e30, "null": null}"#;
    let literal = object.replace('\'', "''");
    let tile: Vec<u8> = db.value(&format!(
        "SELECT geodetic_mvt(g, 0, 0, 0, 'row', t, 9223372036854775807)
             || geodetic_mvt(g, 0, 0, 0, 'jsonb', '{literal}'::jsonb)
             || geodetic_mvt(g, 0, 0, 0, 'json', '{literal}'::json)
             || geodetic_mvt(g, 0, 0, 0, 'untyped', '{literal}')
             || geodetic_mvt(g, 0, 0, 0, 'näme', (SELECT r FROM (SELECT yes AS a) AS r))
             || geodetic_mvt(g, 0, 0, 0) FROM t"
    ));
    let features = decode(&db, &tile);
    let of_row = json!({"small": -2, "count": 8, "large": i64::MIN, "single": 0.5, "double": 3.0, "whole": u64::MAX,
                        "part": 1.25, "yes": true, "digits": "12", "mood": "calm", "day": "2020-02-29", "extra": "Åland"});
    let mut of_object: serde_json::Value = serde_json::from_str(object).unwrap();
    of_object.as_object_mut().unwrap().remove("null");
    let found: Vec<_> = features
        .iter()
        .map(|one| (one.layer.as_str(), one.id, &one.properties))
        .collect();
    assert_eq!(
        found,
        [
            ("row", i64::MAX as u64, &of_row),
            ("jsonb", 0, &of_object),
            ("json", 0, &of_object),
            ("untyped", 0, &of_object),
            ("näme", 0, &json!({"a": true})),
            ("default", 0, &json!({})),
        ]
    );
}

#[test]
fn each_row_and_dimension_is_a_feature_of_its_own() {
    let mut db = support::database();
    let tile: Vec<u8> = db.value(
        "SELECT geodetic_mvt(g::geodetic, 1, 1, 0, 'all', jsonb_build_object('n', n), n ORDER BY n) FROM (VALUES
           (1, 'GEOMETRYCOLLECTION(POINT(45 0),LINESTRING(0 0,90 0),POINT(90 0),POLYGON((10 10,20 10,20 20,10 10)))'),
           (2, NULL), (3, 'POLYGON EMPTY'), (4, 'POINT(-90 10)'), (5, 'POINT(90 89)'), (6, 'LINESTRING(5 5,5.0001 5)'),
           (7, 'POINT Z(-175.78125 0 9)'), (8, 'MULTIPOINT(90 0,90.0001 0)')) AS t (n, g)",
    );
    let features = decode(&db, &tile);
    let found: Vec<_> = features.iter().map(|one| (one.id, one.dimension)).collect();
    assert_eq!(found, [(1, 2), (1, 1), (1, 0), (7, 0), (8, 0)]);
    assert!(
        features
            .iter()
            .all(|one| one.properties == json!({"n": one.id}))
    );
    assert_eq!(features[1].parts, [[[[0.0, 4096.0], [2048.0, 4096.0]]]]);
    assert_eq!(features[2].parts.len(), 2);
    // From across the 180th meridian.
    assert_eq!(features[3].parts, [[[[4192.0, 4096.0]]]]);
}

#[test]
fn points_lie_where_postgis_puts_them() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.load_test_data();
    let tile: Vec<u8> = db.value(
        "SELECT (SELECT geodetic_mvt(g, 5, 18, 9, 'ours', jsonb_build_object('name', name), id ORDER BY id) FROM places)
             || ST_AsMVT(t, 'theirs', 4096, 'geom', 'id' ORDER BY id)
         FROM (SELECT id, name, ST_AsMVTGeom(ST_Transform(ST_GeomFromWKB(ST_AsBinary(g), 4326), 3857), ST_TileEnvelope(5, 18, 9)) AS geom
               FROM places) AS t WHERE geom IS NOT NULL",
    );
    let features = decode(&db, &tile);
    let [ours, theirs] = ["ours", "theirs"].map(|layer| {
        let own = features.iter().filter(|one| one.layer == layer);
        Vec::from_iter(own.map(|one| (one.id, &one.properties, &one.parts)))
    });
    assert!(ours.len() > 300);
    assert_eq!(ours, theirs);
}

#[test]
fn nothing_to_show_gives_the_empty_tile() {
    let mut db = support::database();
    for rest in [
        &format!("{HERE}) WHERE false"),
        "NULL::geodetic, 0, 0, 0)",
        "'POINT(100 50)'::geodetic, 4, 0, 0)",
    ] {
        assert_eq!(db.text(&format!("SELECT geodetic_mvt({rest}")), "\\x");
    }
}

#[test]
fn groups_and_windows_keep_their_layers_apart() {
    let mut db = support::database();
    db.load_test_data();
    db.run("CREATE VIEW few AS SELECT * FROM places ORDER BY id LIMIT 200");
    let tile = "geodetic_mvt(g, 0, 0, 0, 'places', ROW(name))";
    let grouped = format!("SELECT {tile} AS tile, id % 50 AS part FROM few GROUP BY 2");
    let windowed = format!("SELECT {tile} OVER (ORDER BY id) AS tile, id AS last FROM few");
    for (query, rows) in [(grouped, "id % 50 = part"), (windowed, "id <= last")] {
        let is_same = format!("length(tile) = (SELECT length({tile}) FROM few WHERE {rows})");
        assert!(db.value::<bool>(&format!("SELECT bool_and({is_same}) FROM ({query}) AS t")));
    }
}

#[test]
fn text_is_utf8_whatever_the_databases_encoding() {
    let server: &Server = support::shared_server();
    let mut db = support::database();
    db.run("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    let mut latin = server.open("latin");
    latin.run("CREATE EXTENSION atoll");
    let query = format!(
        r#"SELECT geodetic_mvt({HERE}, 'é', t) FROM (SELECT 'ö' AS "å", '{{"ü": "ñ"}}'::jsonb) AS t"#
    );
    assert_eq!(latin.value::<Vec<u8>>(&query), db.value::<Vec<u8>>(&query));
}

#[test]
fn what_a_tile_cannot_hold_is_refused() {
    let mut db = support::database();
    for (arguments, state, words) in [
        ("g, 2, 4, 0", "22023", "no tile 2/4/0"),
        ("NULL, 32, 0, 0", "22023", "no tile 32/0/0"),
        ("g, 0, 0, -1", "22023", "no tile"),
        ("g, 0, NULL, 0", "22004", "NULL"),
        ("g, 2, n, 0", "22023", "same tile"),
        ("g, 0, 0, 0, n::text", "22023", "same tile"),
        ("g, 0, 0, 0, '', NULL, -n", "22003", "id -1"),
        ("g, 0, 0, 0, '', NULL, n, 0, 0", "22023", "extent 0"),
        ("g, 0, 0, 0, '', NULL, n, 9, -1", "22023", "buffer -1"),
        ("g, 0, 0, 0, '', NULL, n, 9, 2147483647", "22023", "buffer"),
        ("g, 0, 0, 0, '', n", "42804", "jsonb or a row"),
        ("g, 0, 0, 0, '', '[1]'::jsonb", "22023", "JSON object"),
        ("g, 0, 0, 0, '', '1'::jsonb", "22023", "JSON object"),
        ("g, 0, 0, 0, '', 'words'", "22P02", "json"),
        (r#"g, 0, 0, 0, '', '{"tags": []}'"#, "22023", "\"tags\""),
        (r#"g, 0, 0, 0, '', '{"in": {"a": 1}}'"#, "22023", "\"in\""),
        (r#"g, 0, 0, 0, '', '{"far": 1e400}'"#, "22003", "\"far\""),
        ("g, 0, 0, 0, '', ROW(ARRAY[n])", "22023", "\"f1\""),
        ("g, 0, 0, 0, '', ROW(1, ROW(n))", "22023", "\"f2\""),
        ("g, 0, 0, 0, '', ROW('[1]'::jsonb)", "22023", "\"f1\""),
    ] {
        let query = format!(
            "SELECT geodetic_mvt({arguments}) FROM geodetic_point(0, 0) AS g, generate_series(1, 2) AS n"
        );
        let error = db.fails(&query, state);
        assert!(error.to_string().contains(words), "{arguments}: {error}");
    }
}
