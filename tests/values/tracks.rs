//! Tracks in SQL: the aggregate, the errors, and agreement with PostGIS where the globe is flat.

use crate::support::{self, Sql};

#[test]
fn a_track_is_its_distinct_rows_in_order_of_time() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE pings (g geodetic, t timestamptz);
         INSERT INTO pings VALUES (geodetic_point_z(-179, 2, 30), to_timestamp(1700000000.25)), (NULL, now()),
           (geodetic_point_zm(179, 1, 20, 99), to_timestamp(-5)), ('POINT EMPTY', now()), ('POINT Z (0 0 0)', NULL),
           (geodetic_point_z(179, 1, 20), to_timestamp(-5))",
    );
    let track = "SELECT ST_AsText(geodetic_track(g, t)) FROM pings";
    assert_eq!(
        db.text(track),
        "LINESTRING ZM (179 1 20 -5,-179 2 30 1700000000.25)"
    );
    assert_eq!(db.text(&format!("{track} WHERE false")), "NULL");
    assert_eq!(
        db.text(
            "SELECT ST_AsText(geodetic_track(geodetic_point_m(n, 0, 7), to_timestamp(-n)) OVER (ORDER BY n))
             FROM generate_series(1, 3) AS n"
        ),
        "LINESTRING M (1 0 -1,1 0 -1)\nLINESTRING M (2 0 -2,1 0 -1)\nLINESTRING M (3 0 -3,2 0 -2,1 0 -1)"
    );
}

#[test]
fn what_is_no_track_gets_a_clear_error() {
    let mut db = support::database();
    let sound = "'LINESTRING M (0 0 0,1 0 1)'::geodetic";
    for (call, words) in [
        (
            "ST_LocateAlong('LINESTRING Z (0 0 0,1 0 1)', 0.5)",
            "has no M",
        ),
        ("ST_LocateBetween('LINESTRING(0 0,1 0)', 0, 1)", "has no M"),
        (
            "ST_InterpolatePoint('LINESTRING(0 0,1 0)', 'POINT(0 0)')",
            "has no M",
        ),
        (
            "ST_LocateAlong('POLYGON M ((0 0 0,1 0 1,1 1 2,0 0 0))', 1)",
            "polygon",
        ),
        ("ST_LocateAlong(@, 'NaN')", "NaN"),
        ("ST_AddMeasure('POINT(0 0)', 0, 1)", "not a line"),
        ("ST_AddMeasure(@, 0, 'Infinity')", "finite"),
        (
            "ST_DistanceCPA(@, 'LINESTRING M (0 0 0,1 0 5,2 0 4)')",
            "second shape",
        ),
        ("ST_CPAWithin('LINESTRING(0 0,1 0)', @, 1)", "first shape"),
        ("ST_CPAWithin(@, @, -1)", "distance"),
        (
            "geodetic_clip('POLYGON((0 0,1 0,1 1,0 0))', @)",
            "cannot clip",
        ),
        ("geodetic_track(@, now())", "track through"),
        ("geodetic_track('POINT(0 0)', 'infinity')", "infinite"),
        (
            "geodetic_track(g, now()) FROM unnest('{POINT(0 0),POINT Z (0 0 0)}'::geodetic[]) AS g",
            "mix",
        ),
    ] {
        let error = db.fails(&format!("SELECT {}", call.replace('@', sound)), "22023");
        assert!(
            error.message().contains(words) && error.hint().is_some(),
            "{call}: {error:?}"
        );
    }
    db.fails("SELECT geodetic_point_m(0, 0, 'NaN')", "22003");
    let others = "unnest('{LINESTRING EMPTY,\"LINESTRING M (0 0 2,1 0 3)\"}'::geodetic[]) AS g";
    assert_eq!(
        db.text(&format!("SELECT DISTINCT ST_DistanceCPA({sound}, g), ST_CPAWithin({sound}, g, 1e9) FROM {others}")),
        "NULL|f"
    );
}

/// The calls on which the two types differ, given rows of text `a` and `b` and numbers `x` and `y`.
fn differences(db: &mut support::Database, rows: &str, calls: &[&str]) -> String {
    db.run(&format!(
        "DROP TABLE IF EXISTS t; SELECT setseed(0.3); CREATE TABLE t AS {rows}"
    ));
    let differing = |call: &&str| {
        let [ours, theirs] =
            [("geodetic", "111319.49"), ("geometry", "1")].map(|(kind, degree)| {
                let call = call.replace("DEGREE", degree);
                format!(
                    "(SELECT ({call})::text FROM (SELECT t.a::{kind} AS a, t.b::{kind} AS b) AS s)"
                )
            });
        // Numbers may differ by the flattening of the spheroid, and the words between them not at all.
        db.text(&format!(
            "SELECT $${call}$$, * FROM (SELECT *, {ours} AS ours, {theirs} AS theirs FROM t) AS s
             WHERE translate(ours, '0123456789.e-', '') IS DISTINCT FROM translate(theirs, '0123456789.e-', '')
                OR (SELECT bool_or(abs(p[1]::float8 - q[1]::float8) > 0.01 * abs(q[1]::float8) + 2e-5)
                    FROM ROWS FROM (regexp_matches(ours, '-?[0-9][0-9.e-]*', 'g'), regexp_matches(theirs, '-?[0-9][0-9.e-]*', 'g')) AS m (p, q))
             LIMIT 3"
        ))
    };
    let found: Vec<_> = calls
        .iter()
        .map(differing)
        .filter(|text| !text.is_empty())
        .collect();
    found.join("\n")
}

#[test]
fn small_tracks_near_the_equator_are_as_in_postgis() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    // A degree north is 0.67% shorter than one east, so all motion is nearly along the equator.
    let line = |m: &str| {
        format!(
            "(SELECT 'LINESTRING M (' || string_agg(concat_ws(' ', 0.01 * random(), 0.0005 * random(), {m}), ',' ORDER BY k) || ')'
              FROM generate_series(0 * n, 4) AS k)"
        )
    };
    let rows = |m: &str| {
        let line = line(m);
        format!(
            "SELECT {line} AS a, {line} AS b, floor(random() * 12) / 2 AS x, floor(random() * 12) / 2 AS y FROM generate_series(1, 150) AS n"
        )
    };
    let by_measure = [
        // At a vertex, PostGIS gives the place once for each edge.
        "ST_AsText(ST_LocateAlong(a, x + 0.25))",
        "ST_AsText(ST_LocateBetween(a, x + 0.25, x + 0.25))",
        "ST_AsText(ST_LocateAlong(a, x + 0.1, 0.001 * DEGREE))",
        "ST_AsText(ST_LocateBetween(a, x, nullif(y, x)))",
        "ST_AsText(ST_LocateBetween(ST_Collect(a, b), x, nullif(y, x)))",
        "ST_AsText(ST_LocateAlong(ST_Collect(ST_StartPoint(a), ST_EndPoint(b)), x))",
        "ST_AsText(ST_LocateBetween(ST_Collect(ST_StartPoint(a), ST_EndPoint(b)), x, y))",
        "ST_AsText(ST_AddMeasure(ST_Collect(a, b), x + 1, y + 1))",
        "ST_IsValidTrajectory(a), ST_IsValidTrajectory(ST_Collect(a, b)), ST_IsValidTrajectory(ST_Force2D(a))",
    ];
    let by_time = [
        "ST_IsValidTrajectory(a)",
        "ST_InterpolatePoint(a, ST_LineInterpolatePoint(a, 0.4))",
        "ST_ClosestPointOfApproach(a, b)",
        "ST_DistanceCPA(a, b) / DEGREE",
        "ST_CPAWithin(a, b, 0.002 * DEGREE)",
    ];
    let mut found = differences(&mut db, &rows("floor(random() * 6)"), &by_measure);
    found += &differences(&mut db, &rows("k + 0.9 * random()"), &by_time);
    assert!(found.is_empty(), "{found}");
}

#[test]
fn simplicity_is_as_in_postgis_on_a_grid() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    // With two rows, vertices are in line only on the equator, which is straight for both.
    let path = |count: u8| {
        format!(
            "(SELECT string_agg(floor(random() * 4) || ' 0', ',') || ',' || floor(random() * 2) || ' 1' FROM generate_series(0 * n, {count} - n % 2))"
        )
    };
    let (long, short) = (path(2), path(1));
    let rows = format!(
        "SELECT (ARRAY['LINESTRING(' || p || ',' || q || ')', 'MULTILINESTRING((' || p || '),(' || q || '))',
                       'MULTILINESTRING((0 0,' || q || ',0 0),(' || p || '))', 'POLYGON((0 0,' || p || ',0 0))',
                       'MULTIPOINT(' || p || ')', 'GEOMETRYCOLLECTION(LINESTRING(' || p || '),MULTIPOINT(' || q || '))',
                       'MULTILINESTRING((1 0,1 0),(' || p || '))'])[n % 7 + 1] AS a, 'POINT EMPTY' AS b
         FROM (SELECT n, {long} AS p, {short} AS q FROM generate_series(1, 1400) AS n OFFSET 0) AS s"
    );
    let found = differences(&mut db, &rows, &["ST_IsSimple(a)", "ST_IsSimple(b)"]);
    assert!(found.is_empty(), "{found}");
    assert!(
        (300..1100)
            .contains(&db.value::<i64>("SELECT count(*) FROM t WHERE ST_IsSimple(a::geodetic)"))
    );
}
