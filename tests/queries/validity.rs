//! `ST_IsValid` and `ST_IsValidReason`.

use crate::support::{self, Sql};

#[test]
fn each_flaw_is_named_with_its_place() {
    let mut db = support::database();
    let shell = "(0 0,8 0,8 8,0 8,0 0)";
    for (shape, reason) in [
        (
            format!("POLYGON({shell},(0 4,2 3,2 5,0 4))"),
            "Valid Geometry",
        ),
        (
            format!("GEOMETRYCOLLECTION(POLYGON({shell}),POLYGON({shell}))"),
            "Valid Geometry",
        ),
        (
            format!("MULTIPOLYGON(({shell},(1 1,7 1,7 7,1 1)),((5 2,6 2,6 3,5 2)))"),
            "Valid Geometry",
        ),
        (
            "POLYGON((0 70,120 70,-120 70,0 70),(0 86,120 86,-120 86,0 86))".into(),
            "Valid Geometry",
        ),
        ("POLYGON EMPTY".into(), "Valid Geometry"),
        (
            "LINESTRING(3 4,3 4)".into(),
            "Too few points in geometry component[3 4]",
        ),
        (
            "POLYGON((10 -2,14 2,14 -2,10 2,10 -2))".into(),
            "Self-intersection[12 0]",
        ),
        (
            "POLYGON((0 0,4 0,2 2,4 4,6 2,4 0,8 0,8 8,0 8,0 0))".into(),
            "Ring Self-intersection[4 0]",
        ),
        (
            format!("POLYGON({shell},(20 1,21 1,21 2,20 1))"),
            "Hole lies outside shell[20 1]",
        ),
        (
            format!("POLYGON({shell},(1 1,7 1,7 7,1 1),(5 2,6 2,6 3,5 2))"),
            "Holes are nested[5 2]",
        ),
        (
            format!("MULTIPOLYGON(({shell}),((5 2,6 2,6 3,5 2)))"),
            "Nested shells[5 2]",
        ),
        (
            format!("POLYGON({shell},(0 4,4 3,8 4,4 5,0 4))"),
            "Interior is disconnected[8 4]",
        ),
        (
            format!("POLYGON({shell},(0 3,1 4,0 5,-1 4,0 3))"),
            "Self-intersection[0 3]",
        ),
        (
            "MULTIPOLYGON(((176 64,180 64,180 68,176 64)),((-180 63,-175 63,-180 67,-180 63)))"
                .into(),
            "Valid Geometry",
        ),
        (
            "MULTIPOLYGON(((6 64,10 64,10 68,6 64)),((10 64,15 63,10 68,10 64)))".into(),
            "Self-intersection[10 64]",
        ),
        (
            "POLYGON((-180 -90,180 -90,180 -72,60 -72,-60 -72,-180 -72,-180 -90))".into(),
            "Valid Geometry",
        ),
    ] {
        let answers = db.text(&format!(
            "SELECT ST_IsValidReason('{shape}'::geodetic), ST_IsValid('{shape}'::geodetic)"
        ));
        assert_eq!(
            answers,
            format!(
                "{reason}|{}",
                if reason == "Valid Geometry" { 't' } else { 'f' }
            ),
            "{shape}"
        );
    }
}

#[test]
fn viewports_are_valid() {
    let mut db = support::database();
    for sides in [
        "-180, -90, 180, 90",
        "-180, -60, 180, 70",
        "170, -10, -170, 10",
        "-180, 60, 180, 90",
        "-170, -90, 170, 90",
    ] {
        assert_eq!(
            db.text(&format!("SELECT ST_IsValidReason(geodetic_box({sides}))")),
            "Valid Geometry",
            "{sides}"
        );
    }
}

#[test]
fn real_shores_agree_with_postgis() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.load_test_data();
    // On a flat map only short edges away from the 180th meridian mean the same.
    let wrong = db.text(
        "SELECT id FROM shores, ST_GeomFromEWKB(ST_AsEWKB(g)) flat
         WHERE ST_XMax(flat) - ST_XMin(flat) < 10 AND ST_IsValid(g) <> ST_IsValid(flat)",
    );
    assert_eq!(wrong, "");
}
