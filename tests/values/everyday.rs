//! The everyday functions against closed forms, GeographicLib, brute force and PostGIS.

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use crate::support::{self, Sql};

#[test]
fn closed_forms_hold_at_a_pole_and_across_the_180th_meridian() {
    let mut db = support::database();
    for (query, expected) in [
        (
            "ST_AsText(ST_LineInterpolatePoint('LINESTRING Z (170 0 2,-170 0 6)', 0.75), 9)",
            "POINT Z (-175 0 5)",
        ),
        (
            "round(ST_Y(ST_LineInterpolatePoint('LINESTRING(10 80,-170 80)', 0.5))::numeric, 8)",
            "90.00000000",
        ),
        (
            "ST_AsText(ST_LineInterpolatePoints('LINESTRING(170 0,-150 0)', 0.5), 9)",
            "MULTIPOINT((-170 0),(-150 0))",
        ),
        (
            "round(ST_LineLocatePoint('LINESTRING(170 0,-170 0)', 'POINT(-175 3)')::numeric, 9)",
            "0.750000000",
        ),
        (
            "ST_AsText(ST_LineSubstring('LINESTRING(170 0,179 0,-170 0)', 0.25, 0.75), 9)",
            "LINESTRING(175 0,179 0,-175 0)",
        ),
        (
            "ST_AsText(ST_Segmentize('LINESTRING(178.5 0,-178.5 0)', 112000), 9)",
            "LINESTRING(178.5 0,179.5 0,-179.5 0,-178.5 0)",
        ),
        (
            "ST_AsText(ST_LineMerge('MULTILINESTRING((170 0,180 0),(-170 0,-180 0))'))",
            "LINESTRING(170 0,180 0,-170 0)",
        ),
        (
            "ST_AsText(ST_LineMerge('MULTILINESTRING((0 80,0 90),(50 90,50 80))'))",
            "LINESTRING(0 80,0 90,50 80)",
        ),
        (
            "ST_AsText(ST_ShortestLine('POINT(180 5)', 'LINESTRING(170 0,-170 0)'), 6) IN ('LINESTRING(180 5,180 0)', 'LINESTRING(180 5,-180 0)')",
            "t",
        ),
        (
            "round(ST_MaxDistance('LINESTRING(179 0,-179 0)', 'POINT(-177 0)'))",
            "445278",
        ),
        (
            "round(ST_MaxDistance('POLYGON((0 80,120 80,-120 80,0 80))', 'POINT(0 -90)'))",
            "20003931",
        ),
        (
            "round(ST_HausdorffDistance('LINESTRING(179 0,-179 0)', 'LINESTRING(179 0,-177 0)'))",
            "222639",
        ),
        (
            "ST_AsText(ST_Simplify('LINESTRING(179 0,180 0.001,-179 0)', 200))",
            "LINESTRING(179 0,-179 0)",
        ),
        (
            "ST_IsValid(ST_Simplify(geodetic_box(-180, 0, 180, 85), 445000))",
            "t",
        ),
        (
            "ST_NPoints(ST_ConvexHull('MULTIPOINT(0 80,120 80,-120 80,5 90)'))",
            "4",
        ),
        (
            "ST_ConvexHull('MULTIPOINT(0 -10,120 -10,-120 -10,5 90)') ~= geodetic_box(-180, -90, 180, 90)",
            "t",
        ),
        (
            "ST_AsText(ST_SnapToGrid('MULTIPOINT(-179.9 -0.1,179.8 89.9)', 0.5))",
            "MULTIPOINT((180 0),(180 90))",
        ),
        ("ST_SnapToGrid('POINT(-0.1 -0.1)', 1) = 'POINT(0 0)'", "t"),
        (
            "geodetic_bounds('MULTIPOINT(170 1,-175 2)')",
            "(170,1,-175,2)",
        ),
        (
            "geodetic_bounds('POLYGON((0 80,120 80,-120 80,0 80))')",
            "(-180,80,180,90)",
        ),
        // tan 45° / cos 45° is the tangent of the highest latitude.
        (
            "round((geodetic_bounds('LINESTRING(-45 45,45 45)')).north::numeric, 6)",
            "54.735610",
        ),
        (
            "(SELECT geodetic_extent(g) FROM unnest('{POINT(179 0),NULL,POINT EMPTY,POINT(-179 5)}'::geodetic[]) AS g)",
            "(179,0,-179,5)",
        ),
        (
            "ST_GeoHash('POINT(-5.6 42.6)', 5), geodetic_from_geohash('ezs42') @> 'POINT(-5.6 42.6)'",
            "ezs42|t",
        ),
        (
            "geodetic_tile(0, 0, 0) @> 'MULTIPOINT(180 85,0 0)', geodetic_tile(0, 0, 0) @@ 'POINT(0 85.06)', geodetic_tile(2, 3, 1) @> 'POINT(179 1)'",
            "t|f|t",
        ),
        (
            "ST_IsClosed('LINESTRING(180 0,170 5,170 0,-180 0)'), ST_IsRing('LINESTRING(0 80,120 80,-120 80,0 80)')",
            "t|t",
        ),
        (
            "geodetic_flat_geojson('LINESTRING(179 0,-179 0)')",
            r#"{"type":"MultiLineString","coordinates":[[[179,0],[180,0]],[[-180,0],[-179,0]]]}"#,
        ),
        (
            "geodetic_as_feature(t) FROM (SELECT '\"<a>' AS \"a\"\"b\", 'POINT(1 2)'::geodetic AS g, 5 AS n) t",
            r#"{"type": "Feature", "geometry": {"type":"Point","coordinates":[1,2]}, "properties": {"a\"b": "\"<a>", "n": 5}}"#,
        ),
        (
            "round(ST_Area('POLYGON((0 0,1 0,1 1,0 1,0 0),(0.5 -5,9 -5,9 5,0.5 5,0.5 -5))') / ST_Area('POLYGON((0 0,0.5 0,0.5 1,0 1,0 0))'))",
            "1",
        ),
        (
            "round(ST_Area(ST_Buffer('LINESTRING(179.99 0,-179.99 0)', 100, 'endcap=flat')) / 1000), round(ST_Area(ST_Buffer('POINT(0 90)', 100, 'endcap=square')))",
            "445|40000",
        ),
    ] {
        assert_eq!(db.text(&format!("SELECT {query}")), expected, "{query}");
    }
    for (call, state) in [
        ("ST_Segmentize('LINESTRING(0 0,90 0)', 0.001)", "54000"),
        (
            "ST_LineInterpolatePoints('LINESTRING(0 0,90 0)', 1e-12)",
            "54000",
        ),
        (
            "geodetic_flat_wkb('LINESTRING(0 50,90 50)', 1e-300), ST_Buffer('POINT(0 0)', 1, 100000000)",
            "54000",
        ),
        ("ST_Buffer('POINT(0 0)', 1, 'join=dovetail')", "22023"),
        ("ST_LineSubstring('POINT(0 0)', 0, 1)", "22023"),
        ("geodetic_tile(2, 4, 0)", "22023"),
    ] {
        db.fails(&format!("SELECT {call}"), state);
    }
}

#[test]
fn bearings_and_projections_are_those_of_geographiclib() {
    let (mut db, geodesic) = (support::database(), Geodesic::wgs84());
    for [lon, lat, to_lon, to_lat] in [
        [179.0, 10.0, -170.0, -20.0],
        [30.0, 90.0, 100.0, 60.0],
        [0.0, -89.0, 180.0, -88.0],
    ] {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) =
            geodesic.inverse(lat, lon, to_lat, to_lon);
        let from = format!("geodetic_point({lon}, {lat})");
        let found: f64 = db.value(&format!(
            "SELECT degrees(ST_Azimuth({from}, geodetic_point({to_lon}, {to_lat})))"
        ));
        assert!((found - azimuth.rem_euclid(360.0)).abs() < 1e-9);
        let (half_lat, half_lon): (f64, f64) = geodesic.direct(lat, lon, azimuth, metres / 2.0);
        assert!(db.value::<bool>(&format!("SELECT ST_DWithin(ST_Project({from}, {metres} / 2.0, radians({azimuth})), geodetic_point({half_lon}, {half_lat}), 1e-6)")));
    }
}

#[test]
fn clusters_and_greatest_distances_agree_with_brute_force() {
    let mut db = support::database();
    for place in [
        "179.7 + random() * 0.6, random() * 0.6",
        "random() * 360, 90 - random() * 0.3",
    ] {
        db.run(&format!(
            "DROP TABLE IF EXISTS t, near; SELECT setseed(0.4);
             CREATE TABLE t AS SELECT id, g, ST_ClusterDBSCAN(g, 4000, 4) OVER (ORDER BY id) AS cluster
               FROM (SELECT id, CASE id % 9 WHEN 0 THEN geodetic_circle(g, 900) ELSE g END AS g
                     FROM (SELECT id, geodetic_point({place}) AS g FROM generate_series(1, 250) AS id) s) s;
             CREATE TABLE near AS SELECT a.id, b.id AS other, count(*) OVER (PARTITION BY a.id) >= 4 AS is_core FROM t a, t b WHERE ST_Distance(a.g, b.g) <= 4000"
        ));
        let expected = "WITH RECURSIVE reached AS (SELECT id AS seed, id FROM near WHERE is_core UNION SELECT seed, other FROM reached JOIN near USING (id) WHERE is_core)
            SELECT id, dense_rank() OVER (ORDER BY min(seed)) - 1 FROM reached GROUP BY 1 ORDER BY 1";
        assert_eq!(
            db.text("SELECT id, cluster FROM t WHERE cluster IS NOT NULL ORDER BY 1"),
            db.text(expected)
        );
        assert!(db.value::<bool>(
            "SELECT abs(ST_MaxDistance(ST_Collect(g), ST_Collect(g)) - (SELECT max(ST_Distance(a.g, b.g)) FROM t a, t b WHERE a.id % 9 > 0 AND b.id % 9 > 0)) < 0.001
             FROM t WHERE id % 9 > 0"
        ));
    }
}

#[test]
fn parts_and_empty_values_are_as_in_postgis() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    let shapes = [
        "POINT M (1 2 3)",
        "POINT EMPTY",
        "LINESTRING EMPTY",
        "POLYGON EMPTY",
        "LINESTRING Z (0 0 1,1 0 2,1 1 3,0 0 1)",
        "LINESTRING(0 0,1 1,1 0,0 1,0 0)",
        "LINESTRING(0 0,2 1)",
        "POLYGON((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1))",
        "MULTILINESTRING((0 0,1 1),(1 1,2 0))",
        "MULTIPOINT(1 2,3 4)",
        "MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))",
    ];
    let calls = [
        "ST_AsText(ST_StartPoint(g))",
        "ST_AsText(ST_EndPoint(g))",
        "ST_Dimension(g)",
        "GeometryType(g)",
        "ST_IsClosed(g)",
        "ST_IsRing(g)",
        "ST_IsCollection(g)",
        "ST_AsText(ST_Reverse(g))",
        "ST_AsText(ST_Boundary(g))",
        "ST_AsText(ST_SnapToGrid(g, 2))",
        "ST_GeoHash(g, 4)",
        "ST_AsText(ST_LineMerge(g))",
        "(SELECT string_agg(path::text || ST_AsText(geom), ' ') FROM ST_DumpPoints(g))",
        "(SELECT string_agg(path::text || ST_AsText(geom), ' ') FROM ST_DumpRings(g))",
    ];
    let calls_on_empty = [
        "ST_ConvexHull(g)",
        "ST_PointOnSurface(g)",
        "ST_MakeValid(g)",
        "ST_Buffer(g, 1)",
        "ST_Simplify(g, 1)",
        "ST_UnaryUnion(g)",
        "ST_Intersection(g, g)",
        "ST_Difference(g, g)",
        "ST_Union(g, g)",
    ];
    let mut differences = Vec::new();
    for shape in shapes {
        let more = calls_on_empty
            .iter()
            .filter(|_| shape.ends_with("EMPTY"))
            .map(|call| format!("ST_AsText({call})"));
        for call in calls.iter().map(|call| call.to_string()).chain(more) {
            // PostGIS's box for a geohash is flat, and its merging drops polygons' rings otherwise.
            if (call.contains("GeoHash") && !shape.starts_with("POINT M"))
                || (call.contains("Merge") && !shape.contains("LINE"))
            {
                continue;
            }
            let [ours, theirs] = ["geodetic", "geometry"].map(|kind| {
                let row = db.query_one(
                    &format!("SELECT ({call})::text FROM (SELECT '{shape}'::{kind} AS g) t"),
                    &[],
                );
                row.map(|row| row.get::<_, Option<String>>(0)).ok()
            });
            differences.extend(
                (ours != theirs).then(|| format!("{call} of {shape}: {ours:?}, not {theirs:?}")),
            );
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
