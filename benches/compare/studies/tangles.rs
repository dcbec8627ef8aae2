//! Shapes that users bring and on which simple methods are quadratic, at two sizes.

use crate::cluster::Cluster;
use crate::race::ask;
use crate::report::{Report, duration, rounded};
use crate::support::Sql;
use crate::system::System::Atoll;

const LAPS: &str = "ST_MakeLine(geodetic_point(24.9 + 0.01 * cos(2 * pi() * (i % 100) / 100) + NOISE * 2 * random(),
    60.2 + 0.005 * sin(2 * pi() * (i % 100) / 100) + NOISE * random()) ORDER BY i)";
const DISCS: &str = "ST_Collect(geodetic_circle(geodetic_point(24.9 + random() * 0.1, 60.15 + random() * 0.05), 3000, 32))";
const BANDS: &str =
    "ST_Collect(ST_MakePolygon(ST_ExteriorRing(geodetic_circle('POINT(20 50)', i * 100 + 50, 16)),
    ARRAY[ST_ExteriorRing(geodetic_circle('POINT(20 50)', i * 100, 16))]))";
const STREETS: &str = "ST_MakeLine(geodetic_point(24 + 0.02 * random(), 50 + 0.01 * random()))";
const ROUTES: &str = "ST_Collect(ST_MakeLine(geodetic_point(4 + 4.5 * side, 51), geodetic_point(side * (40 + 60 * random()), 10 + 50 * random())))";

pub fn run(cluster: &Cluster, report: &mut Report) {
    let (road, laps) = (LAPS.replace("NOISE", "0"), LAPS.replace("NOISE", "1e-4"));
    let jobs = [
        (
            "a road driven again and again: `ST_DWithin`",
            &road[..],
            3000,
            "ST_DWithin(a.g, b.g, 0)",
        ),
        (
            "noisy laps: `ST_Equals` with themselves",
            &laps,
            3000,
            "ST_Equals(a.g, a.g)",
        ),
        (
            "noisy laps: `ST_Relate`",
            &laps,
            1000,
            "ST_Relate(a.g, b.g)",
        ),
        (
            "scribbles at street scale: `ST_Relate`",
            STREETS,
            100,
            "ST_Relate(a.g, b.g)",
        ),
        (
            "overlapping discs: `ST_Covers`",
            DISCS,
            100,
            "ST_Covers(a.g, geodetic_circle('POINT(24.95 60.175)', 2000, 32))",
        ),
        (
            "overlapping discs: `ST_UnaryUnion`",
            DISCS,
            100,
            "ST_UnaryUnion(a.g)",
        ),
        (
            "route networks: `ST_Distance`",
            ROUTES,
            300,
            "ST_Distance(a.g, b.g)",
        ),
        ("nested bands: `ST_IsValid`", BANDS, 300, "ST_IsValid(a.g)"),
    ];
    let rows = jobs.map(|(title, shape, size, call)| {
        let [small, large] = [size, 10 * size].map(|size| {
            let mut db = cluster.connect_loaded(Atoll);
            db.run(&format!(
                "SELECT setseed(0.2); CREATE TEMP TABLE t AS SELECT side, {shape} AS g
                 FROM unnest('{{-1,1}}'::int[]) AS side, generate_series(1, {size}) AS i GROUP BY side"
            ));
            ask(&mut db, &format!("SELECT count({call}) FROM t a, t b WHERE a.side < b.side")).map_or(f64::NAN, |(_, seconds)| seconds)
        });
        vec![title.to_owned(), size.to_string(), duration(small), duration(large), format!("{}×", rounded(large / small))]
    });
    report.table(
        "Tangled shapes",
        &["job", "size", "time", "at ten times the size", "growth"],
        rows.into(),
    );
}
