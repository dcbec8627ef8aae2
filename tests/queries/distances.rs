//! Distances against PostGIS `geography`, and against their own definitions.

use crate::scans;
use crate::support::{self, Sql};

#[test]
fn distances_agree_with_postgis_to_a_centimetre() {
    let Some(mut db) = support::database_with_postgis() else {
        return;
    };
    db.load_test_data();
    db.run(
        "CREATE TABLE shapes AS
         SELECT row_number() OVER () AS id, g, ST_AsText(g, 17)::geography AS theirs FROM (
           (SELECT g FROM places ORDER BY md5(id::text) LIMIT 25) UNION ALL
           (SELECT g FROM shores WHERE ST_NPoints(g) < 60 ORDER BY md5(id::text) LIMIT 25) UNION ALL
           VALUES ('LINESTRING(170 -20,-170 -12)'::geodetic), ('LINESTRING(10 55,40 66,41 50)'), ('POINT(0 -90)'),
                  ('MULTIPOINT(20 -30,25 61)')) picked",
    );
    // PostGIS picks the nearest pair on the sphere, so on the spheroid it is right only for two points.
    for spheroid in [true, false] {
        let wrong = db.text(&format!(
            "SELECT a.id, b.id, ours, far FROM shapes a, shapes b, ST_Distance(a.g, b.g, {spheroid}) AS ours,
               LATERAL (SELECT ST_Distance(a.theirs, b.theirs, {spheroid})) AS postgis (far)
             WHERE ours > far + 0.01
                OR ours < far - CASE WHEN {spheroid} AND ST_NPoints(a.g) + ST_NPoints(b.g) > 2 THEN 0.001 * far ELSE 0.01 END"
        ));
        assert_eq!(wrong, "", "use_spheroid => {spheroid}");
    }
}

#[test]
fn within_is_exactly_distance_at_most_the_limit() {
    let mut db = scans::indexed_test_data();
    let wrong = db.text(
        "SELECT a.id, b.id
         FROM (SELECT id, g FROM places WHERE id % 97 = 0 UNION ALL SELECT id, g FROM shores WHERE id % 89 = 0) a,
              (SELECT id, g FROM places WHERE id % 101 = 0 UNION ALL SELECT id, g FROM shores WHERE id % 83 = 0) b,
              LATERAL (VALUES (ST_Distance(a.g, b.g), a.g <-> b.g, geodetic_separation(a.g, b.g))) d (spheroid, sphere, degrees),
              (VALUES (1::float8), (1 - 1e-15), (0.998), (1.002)) f (factor)
         WHERE ST_DWithin(a.g, b.g, spheroid * factor) <> (spheroid <= spheroid * factor)
            OR ST_DWithin(a.g, b.g, sphere * factor, false) <> (sphere <= sphere * factor)
            OR geodetic_within_degrees(a.g, b.g, degrees * factor) <> (degrees <= degrees * factor)
            OR spheroid <> ST_Distance(b.g, a.g) OR sphere <> ST_Distance(b.g, a.g, false)",
    );
    assert_eq!(wrong, "");
}

#[test]
fn a_point_in_a_lake_is_as_far_as_the_shore() {
    let mut db = support::database();
    let answers = db.text(
        "SELECT round(geodetic_separation(land, boat)::numeric, 9), ST_AsText(ST_ClosestPoint(land, boat), 9),
                ST_AsText(ST_ClosestPoint(boat, land)), ST_Distance(land, 'POINT(21 0)'),
                ST_AsText(ST_ClosestPoint(land, 'POINT(21.3 0.1)')), ST_AsText(ST_ClosestPoint(land, 'POINT(40 40)'))
         FROM (VALUES ('POLYGON((20 -6,32.1 -6,32.1 6.7,20 6.7,20 -6),(24 -3,24 3,28 3,28 -3,24 -3))'::geodetic,
                       'POINT(25 0)'::geodetic)) pair (land, boat)",
    );
    assert_eq!(
        answers,
        "1.000000000|POINT(24 0)|POINT(25 0)|0|POINT(21.3 0.1)|POINT(32.1 6.7)"
    );
}

#[test]
fn among_ties_on_the_sphere_the_least_on_the_spheroid_wins() {
    let mut db = support::database();
    let metres: f64 =
        db.value("SELECT ST_Distance('POINT(0 0)'::geodetic, 'MULTIPOINT(1 0,0 1,-1 0)')");
    // A degree of the meridian at the equator. One of the equator is 111,319.49 m.
    assert!((metres - 110_574.389).abs() < 0.001, "{metres}");
}
