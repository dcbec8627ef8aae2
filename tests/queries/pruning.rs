//! What `atoll_stats` and `atoll_circles` show is true.

use crate::scans::{self, METHODS, Scan};
use crate::support::{Database, Sql};

/// `candidates`, `shrunk_circle`, `void_boxes`, `own_circle`, `subtree` and `exact`.
fn stats_of(db: &mut Database, query: &str) -> Vec<i64> {
    db.run("SELECT atoll_stats_reset()");
    db.run(query);
    let counts: Vec<i64> = db
        .text("SELECT * FROM atoll_stats()")
        .split('|')
        .map(|n| n.parse().unwrap())
        .collect();
    assert_eq!(counts[0], counts[1..].iter().sum::<i64>());
    counts
}

/// 40,000 specks of about 20 m on a grid around Helsinki, as polygons and as points.
fn specks() -> Database {
    let mut db = scans::database();
    db.run(
        "CREATE TABLE points AS SELECT i * 200 + j AS id, geodetic_point(23 + i / 50.0, 59 + j / 100.0) AS g
         FROM generate_series(0, 199) i, generate_series(0, 199) j;
         CREATE TABLE specks AS SELECT id, geodetic_circle(g, 20, 3) AS g FROM points;
         CREATE INDEX ON points USING atoll (g); CREATE INDEX ON specks USING atoll (g); ANALYZE",
    );
    db
}

#[test]
fn each_method_settles_rows_under_its_own_name() {
    let mut db = specks();
    for table in ["specks", "points"] {
        let query =
            format!("SELECT sum(id) FROM {table} WHERE g @@ ringed('POINT(25 60)', 100000)");
        for scan in Scan::ALL {
            let [off, auto, named @ ..] = METHODS.map(|method| {
                scan.force(&mut db, method);
                stats_of(&mut db, &query)
            });
            assert!(
                off[0] > 20_000 && off[5] == off[0],
                "{table} by {scan:?}: {off:?}"
            );
            assert!(auto[5] * 10 < auto[0], "{table} by {scan:?}: {auto:?}");
            for (own, counts) in (1..).zip(named) {
                assert!(counts[5] < off[5], "{table} by {scan:?}: {counts:?}");
                assert!(
                    (1..=3).all(|step| (counts[step] > 0) == (step == own)),
                    "{counts:?}"
                );
                assert!(
                    counts[0] <= off[0] && (scan != Scan::Sequential || counts[0] == off[0]),
                    "{counts:?}"
                );
            }
        }
    }
}

#[test]
fn whole_subtrees_are_accepted_and_a_touch_skips_the_interior() {
    let mut db = specks();
    Scan::Index.force(&mut db, "auto");
    let window = "geodetic_circle('POINT(25 60)', 105000)";
    let covered = stats_of(
        &mut db,
        &format!("SELECT sum(id) FROM specks WHERE g <@ {window}"),
    );
    assert!(covered[4] * 3 > covered[0], "{covered:?}");
    let touching = stats_of(
        &mut db,
        &format!("SELECT sum(id) FROM specks WHERE g -|- {window}"),
    );
    assert!(
        touching[0] + covered[4] <= covered[0] + 10 && touching[5] < 200,
        "{touching:?}"
    );
}

#[test]
fn a_distance_is_pruned_by_grown_circles() {
    let mut db = specks();
    for window in [
        "'POINT(25 60)'",
        "'LINESTRING(24 59.5,26 60.5)'",
        "ringed('POINT(25 60)', 50000)",
    ] {
        for scan in [Scan::Sequential, Scan::Index] {
            scan.force(&mut db, "auto");
            let counts = stats_of(
                &mut db,
                &format!("SELECT sum(id) FROM specks WHERE ST_DWithin(g, {window}, 30000)"),
            );
            assert!(
                counts[0] > 2000 && counts[5] * 10 < counts[0],
                "{window} by {scan:?}: {counts:?}"
            );
        }
    }
}

#[test]
fn interior_circles_reach_the_shell_and_shrink_to_the_voids() {
    let mut db = scans::database();
    db.run(
        "CREATE TABLE w AS SELECT ringed('POINT(180 -17)', 100000) AS g;
         CREATE VIEW holes AS SELECT ST_MakePolygon(ST_InteriorRingN(g, n)) AS hole FROM w, generate_series(1, 5) n",
    );
    assert!((2..=12).contains(&db.value::<i64>("SELECT count(*) FROM w, atoll_circles(g)")));
    let wrong = db.text(
        "SELECT c.* FROM w, atoll_circles(g) c
         WHERE abs(radius - (center <-> ST_ExteriorRing(g))) > 0.001
            OR abs(shrunk_radius - least(radius, (SELECT min(center <-> hole) FROM holes))) > 0.001
            OR voids NOT BETWEEN (SELECT count(*) FROM holes WHERE center <-> hole < radius)
                             AND (SELECT count(*) FROM holes WHERE center <-> hole < radius + 15000)",
    );
    assert_eq!(wrong, "");
    for shape in [
        "POINT(1 1)",
        "LINESTRING(0 0,5 5)",
        "POLYGON EMPTY",
        "POLYGON((0 0,0 5,0 0,0 0))",
    ] {
        assert_eq!(
            db.value::<i64>(&format!("SELECT count(*) FROM atoll_circles('{shape}')")),
            0,
            "{shape}"
        );
    }
}
