//! Output, accessors and measures agree with PostGIS in the same database.

use crate::shapes::{any_ewkt, cases};
use crate::support::{self, Database, Sql};

/// A table `t` of seeded values as `g`, as `geog` and as `geom`.
fn seeded_values() -> Option<Database> {
    let mut db = support::database_with_postgis()?;
    let mut random = fastrand::Rng::with_seed(7);
    let texts: Vec<_> = (0..cases(1500)).map(|_| any_ewkt(&mut random)).collect();
    db.run("CREATE TABLE t (source text, g geodetic, geog geography, geom geometry)");
    let insert = "INSERT INTO t SELECT w, w::geodetic, w::geography, w::geography::geometry FROM unnest($1::text[]) AS w";
    db.execute(insert, &[&texts]).unwrap();
    Some(db)
}

/// `expression` has `@` for the value. Where `condition` holds, it must print the same for `g`
/// and for the column `theirs`.
#[track_caller]
fn assert_same(db: &mut Database, expression: &str, theirs: &str, condition: &str) {
    let [ours, theirs] = ["g", theirs].map(|column| expression.replace('@', column));
    let rows = format!("(SELECT * FROM t WHERE {condition} OFFSET 0) AS t");
    assert!(db.value::<i64>(&format!("SELECT count(*) FROM {rows}")) > 0);
    let differences = db.text(&format!(
        "SELECT left(source, 600), left(({ours})::text, 900), left(({theirs})::text, 900) FROM {rows}
         WHERE ({ours})::text IS DISTINCT FROM ({theirs})::text ORDER BY length(source) LIMIT 1"
    ));
    assert_eq!(differences, "", "{expression}");
}

#[test]
fn output_is_the_same_byte_for_byte() {
    let Some(mut db) = seeded_values() else {
        return;
    };
    for form in [
        "@",
        "@::bytea",
        "ST_AsText(@)",
        "ST_AsEWKT(@)",
        "ST_AsBinary(@)",
        "ST_AsBinary(@, 'XDR')",
    ] {
        assert_same(&mut db, form, "geog", "true");
    }
    assert_same(&mut db, "ST_AsEWKB(@, 'xdr')", "geom", "true");
    // PostGIS refuses nested collections, and writes unsound JSON for an EMPTY in a multipoint.
    let has_geojson = "source !~ 'COLLECTION.*COLLECTION|MULTIPOINT.*EMPTY'";
    for places in [-1, 0, 1, 3, 9, 14, 17, 30] {
        assert_same(&mut db, &format!("ST_AsText(@, {places})"), "geog", "true");
    }
    for arguments in ["", ", 4, 1", ", maxdecimaldigits => 2, options => 0"] {
        assert_same(
            &mut db,
            &format!("ST_AsGeoJSON(@{arguments})"),
            "geog",
            has_geojson,
        );
    }
    // For a geography, PostGIS names EPSG:4326 whatever the SRID is.
    for options in [2, 5, 6, 8] {
        assert_same(
            &mut db,
            &format!("ST_AsGeoJSON(@, 15, {options})"),
            "geom",
            has_geojson,
        );
    }
    assert_eq!(
        db.text("SELECT count(*) FROM t WHERE geodetic_send(g) <> geography_send(geog)"),
        "0"
    );
}

#[test]
fn what_postgis_writes_reads_as_the_same_value() {
    let Some(mut db) = seeded_values() else {
        return;
    };
    let forms = [
        "geog::text::geodetic",
        "geodetic_from_wkb(ST_AsEWKB(geom, 'XDR'))",
        "ST_SetSRID(geodetic_from_wkb(ST_AsBinary(geom)), ST_SRID(g))",
    ];
    for form in forms {
        assert_eq!(
            db.text(&format!(
                "SELECT source FROM t WHERE {form} <> g AND source !~ 'EMPTY' LIMIT 1"
            )),
            ""
        );
    }
}

#[test]
fn accessors_and_constructors_give_the_same() {
    let Some(mut db) = seeded_values() else {
        return;
    };
    let of_any = [
        "ST_SRID(@)",
        "ST_GeometryType(@)",
        "ST_IsEmpty(@)",
        "ST_NPoints(@)",
        "ST_NumGeometries(@)",
        "ST_GeometryN(@, 0)",
        "ST_GeometryN(@, 1)",
        "ST_GeometryN(@, 3)",
        "ST_ExteriorRing(@)",
        "ST_NumInteriorRings(@)",
        "ST_InteriorRingN(@, 0)",
        "ST_InteriorRingN(@, 2)",
        "ST_PointN(@, 0)",
        "ST_PointN(@, 3)",
        "ST_PointN(@, -3)",
        "ST_SetSRID(@, 4258)",
        "ST_Collect(@, @)",
        "ST_Collect(@, NULL)",
        "ST_Collect(ARRAY[@, NULL, ST_GeometryN(@, 1)])",
        "ARRAY(SELECT (d.path, d.geom)::text FROM ST_Dump(@) AS d)",
    ];
    for expression in of_any {
        assert_same(&mut db, expression, "geom", "true");
    }
    let is = |kinds| format!("GeometryType(geom) ~ '^({kinds})M?$' AND source !~ 'EMPTY'");
    // PostGIS joins lines whose ends are within 1e-12°, whatever their Z and M. Ours must be equal.
    let ends = "ST_StartPoint(geom) a, ST_EndPoint(geom) b";
    let gap = "abs(ST_X(a) - ST_X(b)) + abs(ST_Y(a) - ST_Y(b))";
    let no_near_miss =
        format!(" AND NOT EXISTS (SELECT FROM {ends} WHERE {gap} < 1e-11 AND a::text <> b::text)");
    let of_some = [
        ("ST_Multi(@)", "source !~ 'EMPTY'".to_owned()),
        ("ST_Force2D(@)", "source !~ 'EMPTY'".to_owned()),
        (
            "(ST_X(@), ST_Y(@), ST_Z(@), ST_M(@))",
            "ST_GeometryType(geom) = 'ST_Point'".to_owned(),
        ),
        (
            "ST_MakeLine(ARRAY[@, ST_PointN(@, 1), @, NULL])",
            is("LINESTRING|MULTIPOINT") + &no_near_miss,
        ),
        ("ST_MakeLine(@, @)", is("POINT|LINESTRING") + &no_near_miss),
        (
            "ST_MakePolygon(ST_ExteriorRing(@), ARRAY[ST_ExteriorRing(@)])",
            is("POLYGON"),
        ),
    ];
    for (expression, condition) in of_some {
        assert_same(&mut db, expression, "geom", &condition);
    }
    // Lines that start near a whole degree may just miss the end of the one before.
    let start = "ST_X(ST_StartPoint(geom))";
    let starts_apart =
        format!(" AND (ST_NPoints(geom) = 1 OR abs({start} - round({start})) > 1e-9)");
    for (aggregate, narrower) in [("ST_Collect", ""), ("ST_MakeLine", starts_apart.as_str())] {
        let [ours, theirs] = ["g", "geom"].map(|column| {
            db.text(&format!(
                "SELECT {aggregate}({column} ORDER BY source) FROM t WHERE {} GROUP BY ST_SRID(g), ST_Zmflag(geom) ORDER BY min(source)",
                is("POINT|LINESTRING") + narrower
            ))
        });
        assert!(ours == theirs && !ours.is_empty(), "{aggregate}");
    }
}

#[test]
fn real_shapes_print_and_measure_the_same() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.run("CREATE TABLE t (source text, g geodetic, geog geography); CREATE TABLE raw (source text, value text)");
    db.psql(
        "\\copy raw FROM 'pg_test_data/countries.tsv'\n\\copy raw FROM 'pg_test_data/shores.tsv'",
    );
    db.run("INSERT INTO t SELECT source, value::geodetic, value::geography FROM raw");
    for form in ["@", "ST_AsText(@)", "ST_AsGeoJSON(@)", "ST_AsBinary(@)"] {
        assert_same(&mut db, form, "geog", "true");
    }
    let measures = [
        "ST_Area(@)",
        "ST_Perimeter(@)",
        "ST_Perimeter(@, false)",
        "ST_Length(ST_ExteriorRing(g)::text::#)",
    ];
    for measure in measures {
        let [ours, theirs] = [("g", "geodetic"), ("geog", "geography")]
            .map(|(column, name)| measure.replace('@', column).replace('#', name));
        let worst: f64 = db.value(&format!(
            "SELECT max(abs({ours} / nullif({theirs}, 0) - 1)) FROM t"
        ));
        assert!(worst < 1e-6, "{measure} is off by {worst}");
    }
}
