//! A column's modifier is printed as in PostGIS and holds on every way in.

use crate::support::{self, Sql};

#[test]
fn modifiers_are_read_and_printed() {
    let mut db = support::database();
    let forms = [
        ("point", "Point,4326"),
        ("MULTIPOLYGONZ, 4269", "MultiPolygonZ,4269"),
        ("Geometry", "Geometry,4326"),
        ("geometryzm, 0", "GeometryZM,4326"),
        ("'GeometryCollection M'", "GeometryCollectionM,4326"),
    ];
    for (written, printed) in forms {
        db.run(&format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (g geodetic({written}))"
        ));
        let query = "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum = 1";
        assert_eq!(db.text(query), format!("geodetic({printed})"));
    }
    for refused in [
        "Circle",
        "4326",
        "Point, 3857",
        "Point, x",
        "Point, 4326, 2",
        "PointMZ",
    ] {
        db.fails(&format!("SELECT NULL::geodetic({refused})"), "22023");
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    let mut db = support::database();
    db.run("CREATE TABLE t (g geodetic(MultiPoint)); INSERT INTO t VALUES ('MULTIPOINT(1 2)'), ('MULTIPOINT EMPTY')");
    let misfits = [
        ("POINT(1 2)", "ST_Multi"),
        ("MULTIPOINT(1 2 3)", "ST_Force2D"),
        ("SRID=4269;MULTIPOINT(1 2)", "ST_SetSRID"),
    ];
    let file = db.scratch("misfit").display().to_string();
    for (value, remedy) in misfits {
        let error = db.fails(&format!("INSERT INTO t VALUES ('{value}')"), "22023");
        assert!(error.hint().unwrap().contains(remedy));
        db.fails(
            &format!("UPDATE t SET g = geodetic_from_text('{value}')"),
            "22023",
        );
        for format in ["text", "binary"] {
            db.psql(&format!(
                "\\copy (SELECT '{value}'::geodetic) TO '{file}' (FORMAT {format})"
            ));
            db.fails(&format!("COPY t FROM '{file}' (FORMAT {format})"), "22023");
        }
    }
    db.fails("ALTER TABLE t ALTER g TYPE geodetic(Point)", "22023");
}

#[test]
fn no_other_cast_is_implicit_and_the_type_is_not_preferred() {
    let query = "SELECT castsource = casttarget, typispreferred FROM pg_cast, pg_type
                 WHERE typname = 'geodetic' AND pg_type.oid IN (castsource, casttarget) AND castcontext = 'i'";
    assert_eq!(support::database().text(query), "t|f");
}
