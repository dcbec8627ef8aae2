//! A timeout ends long work on values. The work would take far longer than the timeout.

use crate::support::{self, Sql};

#[test]
fn parsing_making_and_measuring_can_be_cancelled() {
    let mut db = support::database();
    db.run("CREATE TABLE t AS SELECT repeat('[170,80],[-170,-80],[10,80],', 1000000) AS positions");
    db.run("CREATE TABLE big AS SELECT ('POLYGON((' || repeat('0 0,1 0,1 1,', 300000) || '0 0))')::geodetic AS g");
    // A cancel that we missed would still end the statement afterwards, so the work ends in
    // another error.
    let works = [
        "('LINESTRING(' || repeat('170 80,-100 -80,', 3000000) || 'x)')::geodetic",
        r#"geodetic_from_geojson('{"type":"LineString","coordinates":[' || positions || '[0,99]]}') FROM t"#,
        r#"geodetic_features(repeat('{"type":"Point","coordinates":[1,2]}', 1000000) || 'x')"#,
        "1 / (ST_NPoints(geodetic_circle(geodetic_point(1, random()), 1000, 19000000)) * 0)",
        "ST_Perimeter(g) / 0 FROM big",
    ];
    db.run("SET statement_timeout = '100ms'");
    for work in works {
        db.fails(&format!("SELECT {work}"), "57014");
    }
}
