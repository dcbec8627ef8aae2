//! Circles, viewports and planar edges lie where they should, and bad arguments are refused.

use atoll::geometry::{Coordinates, Options, Value, circle, viewport};
use atoll::measure::{Surface, area};
use fastrand::Rng;
use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::shapes::{along, cases, listed, parse, parse_with, place, unit};
use crate::support::{self, Sql};

const PLANAR: Options = Options {
    oriented: false,
    planar: true,
};

fn first_path(value: &Value) -> Coordinates<'_> {
    value
        .view()
        .whole()
        .unwrap()
        .paths()
        .next()
        .unwrap()
        .coordinates
}

fn share_of_globe(value: &Value) -> f64 {
    area(&value.view(), Surface::Sphere).unwrap().result / 5.100_658_797e14
}

#[test]
fn a_circle_of_any_size_is_around_its_centre() {
    let mut random = Rng::with_seed(9);
    for _ in 0..cases(200) {
        let (lon, lat) = place(&mut random);
        let center = parse(&format!("POINT({lon} {lat})"));
        for metres in [
            0.0,
            1e-9,
            1.0,
            1e5,
            9.99e6,
            1.0e7,
            1.002e7,
            1.5e7,
            1.99e7,
            1.999e7,
            20_003_931.4,
            3e7,
        ] {
            let value = circle(&center.view(), metres, 64).unwrap();
            let cap = (1.0 - (metres / 6_371_008.8_f64).min(std::f64::consts::PI).cos()) / 2.0;
            assert!(
                (share_of_globe(&value) - cap).abs() < 0.004,
                "{metres} m around {lon} {lat}"
            );
            for vertex in first_path(&value)
                .iter()
                .step_by(9)
                .filter(|_| metres <= 1.99e7)
            {
                let distance: f64 = Geodesic::wgs84().inverse(lat, lon, vertex.lat, vertex.lon);
                assert!((distance - metres).abs() < 1e-6, "{distance} for {metres}");
            }
        }
    }
}

#[test]
fn a_viewport_is_what_the_map_shows() {
    let mut random = Rng::with_seed(10);
    for _ in 0..cases(300) {
        let west = f64::from(random.i32(-54..54)) * 10.0 + random.choice([0.0, 0.1]).unwrap();
        let width = random
            .choice([0.0, 1e-9, 10.0, 180.0, 200.0, 359.999_999, 360.0, 900.0])
            .unwrap();
        let mut lats = [(); 2].map(|()| {
            random
                .choice([-90.0, -85.0, -30.0, 0.0, 30.0, 85.0, 90.0_f64])
                .unwrap()
        });
        lats.sort_by(f64::total_cmp);
        let [south, north] = lats;
        let value = viewport(west, south, west + width, north).unwrap();
        let width = if west + width - west < 360.0 {
            width
        } else {
            360.0
        };
        let expected = width / 720.0 * (north.to_radians().sin() - south.to_radians().sin());
        assert!(
            (share_of_globe(&value) - expected).abs() < 2e-6,
            "{west} {south} +{width} {north}"
        );
    }
    let across = viewport(170.3, -20.0, -170.1, -10.0).unwrap();
    let on_sides = |lon: f64| lon >= 170.3 || lon <= -170.1;
    assert!(
        first_path(&across)
            .iter()
            .all(|at| on_sides(at.lon) && [-20.0, -10.0].contains(&at.lat))
    );
    assert!(first_path(&across).iter().any(|at| at.lon == -170.1));
}

#[test]
fn a_viewport_holds_the_places_between_its_sides() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE grid AS SELECT lon, lat, geodetic_point(lon, lat) AS g
         FROM generate_series(-180, 180, 20) AS lon, generate_series(-80, 80, 20) AS lat",
    );
    // No side passes through the grid, but the seam of a viewport that goes all round does.
    let misplaced = db.text(
        "SELECT west, width, south, north, lon, lat
         FROM unnest('{-530, -190, -10, 170}'::int[]) AS west, unnest('{20, 180, 340, 360}'::int[]) AS width,
              unnest('{-90, -70, -10, 50}'::int[]) AS south, unnest('{-30, 10, 70, 90}'::int[]) AS north,
              LATERAL (SELECT geodetic_box(west, south, west + width, north) AS box WHERE south < north OFFSET 0) AS b, grid
         WHERE (box @>> g) <> ((lon - west + 720) % 360 < width AND lat BETWEEN south AND north) LIMIT 5",
    );
    assert_eq!(misplaced, "");
}

#[test]
fn planar_edges_stay_within_ten_metres_either_way_round() {
    let mut random = Rng::with_seed(11);
    for _ in 0..cases(150) {
        let from = place(&mut random);
        let mut to = place(&mut random);
        let (reach, turn) = (
            10f64.powf(-3.0 * random.f64()),
            random.choice([0.0, 180.0]).unwrap(),
        );
        to = (
            from.0 + reach * (to.0 + turn - from.0),
            from.1 + reach * (to.1 - from.1),
        );
        let [forth, back] = [[from, to], [to, from]]
            .map(|ends| parse_with(&format!("LINESTRING{}", listed(&ends)), PLANAR));
        let vertices: Vec<_> = first_path(&forth).iter().collect();
        assert!(first_path(&back).iter().rev().eq(vertices.iter().copied()));
        let pieces = (vertices.len() - 1) as f64;
        for (index, edge) in vertices.windows(2).enumerate() {
            let share = (index as f64 + 0.5) / pieces;
            let drawn = unit((
                from.0 + share * (to.0 - from.0),
                from.1 + share * (to.1 - from.1),
            ));
            let middle = along(
                unit((edge[0].lon, edge[0].lat)),
                unit((edge[1].lon, edge[1].lat)),
                0.5,
            );
            let apart: f64 = drawn.iter().zip(middle).map(|(a, b)| (a - b).powi(2)).sum();
            assert!(apart.sqrt() * 6.4e6 < 10.0, "{from:?} to {to:?}");
        }
    }
}

#[test]
fn planar_edges_carry_z_and_m_along() {
    let line = parse_with("LINESTRING ZM(0 0 0 8,180 0 10 4)", PLANAR);
    assert_eq!(line, parse("LINESTRING ZM(0 0 0 8,90 0 5 6,180 0 10 4)"));
}

#[test]
fn edge_cases_from_sql() {
    let mut db = support::database();
    let made = [
        ("geodetic_point(190, 90.00000000001)", "POINT(-170 90)"),
        ("geodetic_circle('POINT EMPTY', 5)", "POLYGON EMPTY"),
        (
            "ST_MakePolygon('LINESTRING EMPTY'::geodetic)",
            "POLYGON EMPTY",
        ),
        (
            "ST_MakeLine(ARRAY['POINT(1 2)'::geodetic, 'POINT EMPTY'])",
            "LINESTRING(1 2,1 2)",
        ),
        ("ST_MakeLine('{}'::geodetic[])", "NULL"),
        ("(SELECT ST_Collect(NULL::geodetic))", "NULL"),
        (
            "(SELECT ST_MakeLine(geodetic_point(n, 0)) OVER (ORDER BY n) FROM generate_series(1, 4) AS n OFFSET 2 LIMIT 1)",
            "LINESTRING(1 0,2 0,3 0)",
        ),
        ("ST_Multi('POINT EMPTY'::geodetic)", "MULTIPOINT EMPTY"),
    ];
    for (call, expected) in made {
        assert_eq!(db.text(&format!("SELECT ST_AsText({call})")), expected);
    }
    let ring = "'LINESTRING(0 0,1 0,0 1,0 0)'::geodetic";
    let refused = [
        "geodetic_point(0, 91)",
        "geodetic_point('NaN', 0)",
        "geodetic_circle('POINT(0 0)', -1)",
        "geodetic_circle('POINT(0 0)', 'NaN')",
        "geodetic_circle('POINT(0 0)', 'Infinity')",
        "geodetic_circle('POINT(0 0)', 1, 2)",
        &format!("geodetic_circle({ring}, 1)"),
        "geodetic_box(0, 10, 5, 0)",
        "geodetic_box(0, 0, 'Infinity', 5)",
        "geodetic_box(0, 0, 5, 91.1)",
        "ST_MakeLine(geodetic_point(0, 0), geodetic_point(180, 0))",
        "ST_MakeLine(geodetic_point(0, 0), 'POLYGON EMPTY')",
        "ST_Collect(geodetic_point(0, 0), 'POINT(1 2 3)')",
        "ST_MakePolygon('LINESTRING(0 0,1 0,0 1,1 1)'::geodetic)",
        &format!("ST_MakePolygon({ring}, ARRAY[NULL::geodetic])"),
        &format!("ST_MakePolygon({ring}, ARRAY[geodetic_point(0, 0)])"),
        &format!("ST_X({ring})"),
        &format!("{ring}::point"),
        &format!("ST_SetSRID({ring}, 3857)"),
        &format!("ST_AsBinary({ring}, 'big')"),
    ];
    for call in refused {
        assert!(
            db.fails(&format!("SELECT {call}"), "22").hint().is_some(),
            "{call}"
        );
    }
}
