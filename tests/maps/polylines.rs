//! An encoded polyline could differ from PostGIS's, or bad text be read as some line.

use crate::support::{self, Sql};

#[test]
fn the_formats_own_example_is_read_and_written() {
    let (text, line) = (
        "_p~iF~ps|U_ulLnnqC_mqNvxq`@",
        "LINESTRING(-120.2 38.5,-120.95 40.7,-126.453 43.252)",
    );
    let both = format!(
        "SELECT ST_AsEncodedPolyline('{line}'::geodetic), ST_AsText(geodetic_from_polyline('{text}'))"
    );
    assert_eq!(support::database().text(&both), format!("{text}|{line}"));
}

#[test]
fn random_lines_agree_with_postgis() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run(
        "SELECT setseed(0.25);
         CREATE TABLE t AS SELECT n % 7 AS places, ST_SetSRID(ST_MakeLine(ST_MakePoint(
             round((random() - 0.5)::numeric * 170, n % 9), round((random() - 0.5)::numeric * 170, n % 9))), 4326) AS line
         FROM generate_series(1, 300) AS n, generate_series(0, 1 + n % 5) GROUP BY n",
    );
    let counts = db.text(
        "SELECT count(*) FILTER (WHERE ST_AsEncodedPolyline(ST_AsText(line)::geodetic, places) = text),
                count(*) FILTER (WHERE ST_AsEncodedPolyline(ST_AsText(ST_Points(line))::geodetic, places) = text),
                -- PostGIS reads in single precision, so it judges what we read by writing it again.
                count(*) FILTER (WHERE ST_AsEncodedPolyline(read, places) = text AND ST_AsText(read, 12) = ST_AsText(read, places))
         FROM t, ST_AsEncodedPolyline(line, places) AS text, ST_GeomFromWKB(ST_AsBinary(geodetic_from_polyline(text, places)), 4326) AS read",
    );
    assert_eq!(counts, "300|300|300");
}

#[test]
fn extremes_come_back() {
    let mut db = support::database();
    for (given, places, back) in [
        ("LINESTRING(-180 -89,179.5 90)", 13, None),
        ("LINESTRING EMPTY", 5, None),
        ("MULTIPOINT(1 2)", 5, Some("LINESTRING(1 2,1 2)")),
        (
            "LINESTRING Z(1.4 2 3,4 5 6)",
            0,
            Some("LINESTRING(1 2,4 5)"),
        ),
    ] {
        let text = format!("ST_AsEncodedPolyline('{given}'::geodetic, {places})");
        let line = db.text(&format!(
            "SELECT ST_AsText(geodetic_from_polyline({text}, {places}))"
        ));
        assert_eq!(line, back.unwrap_or(given));
    }
}

#[test]
fn bad_text_is_refused_with_its_place() {
    let mut db = support::database();
    for (text, state, place) in [
        ("_p~iF~ps|U _ulL", "22P02", "At character 11:"),
        ("_p~iF~ps|Ué", "22P02", "At character 11:"),
        ("_p~iF", "22P02", "At character 6:"),
        ("_p~iF~ps", "22P02", "At character 9:"),
        ("??~~~~~~~~~~~~~~~~?", "22P02", "At character 13:"),
        // Written with six decimals.
        ("??_izlhA~rlgdF", "22003", "At character 3."),
    ] {
        let error = db.fails(&format!("SELECT geodetic_from_polyline('{text}')"), state);
        assert!(error.detail().unwrap().starts_with(place), "{error}");
    }
    for call in [
        "geodetic_from_polyline('', 14)",
        "ST_AsEncodedPolyline('LINESTRING(0 0,1 1)'::geodetic, -1)",
        "ST_AsEncodedPolyline('POLYGON((0 0,1 0,1 1,0 0))'::geodetic)",
    ] {
        db.fails(&format!("SELECT {call}"), "22023");
    }
}
