//! Workloads 21 to 25: constructions, and each function that PostGIS has too.

use super::duel::Duel;
use crate::cluster::Cluster;
use crate::data::Table::{self, Counties, Countries, Places, Shores};
use crate::system::System::{self, Atoll, Geography, Geometry};

/// For each call: its rows, whether `geography` has it, and PostGIS's spelling if that differs.
const CALLS: [(&str, &str, bool, &str); 32] = [
    ("ST_IsValid(g)", "shores", false, ""),
    ("ST_AsGeoJSON(g)", "shores", true, ""),
    ("ST_Area(g)", "shores", true, ""),
    ("ST_LineLocatePoint(g, p)", "lines", false, ""),
    ("ST_LineInterpolatePoint(g, 0.3)", "lines", false, ""),
    ("ST_LineInterpolatePoints(g, 0.3)", "lines", false, ""),
    ("ST_LineSubstring(g, 0.3, 0.6)", "lines", false, ""),
    ("ST_Segmentize(g, 200)", "shores", true, ""),
    ("ST_LineMerge(g)", "lines", false, ""),
    (
        "ST_Azimuth(g, 'SRID=4326;POINT(8 50)'::TYPE)",
        "places",
        true,
        "",
    ),
    ("ST_Project(g, 1000, 1)", "places", true, ""),
    ("ST_ShortestLine(g, p)", "lines", false, ""),
    ("ST_MaxDistance(g, p)", "lines", false, ""),
    ("ST_HausdorffDistance(g, p)", "lines", false, ""),
    (
        "ST_Simplify(g, 500)",
        "shores WHERE id > 1000",
        false,
        "ST_SimplifyPreserveTopology(g, 0.005)",
    ),
    ("ST_ConvexHull(g)", "shores", false, ""),
    ("ST_PointOnSurface(g)", "shores", false, ""),
    ("ST_Boundary(g)", "shores", false, ""),
    ("ST_Reverse(g)", "shores", false, ""),
    ("ST_SnapToGrid(g, 0.5)", "places", false, ""),
    ("*", "lines, ST_DumpPoints(g)", false, ""),
    ("*", "shores, ST_DumpRings(g)", false, ""),
    ("ST_StartPoint(g)", "lines", false, ""),
    ("ST_EndPoint(g)", "lines", false, ""),
    ("ST_Dimension(g)", "shores", false, ""),
    ("GeometryType(g)", "shores", true, ""),
    ("ST_IsClosed(g)", "lines", false, ""),
    ("ST_IsRing(g)", "lines", false, ""),
    ("ST_IsCollection(g)", "shores", false, ""),
    ("ST_GeoHash(g, 9)", "places", true, ""),
    ("ST_Length(g)", "lines", true, ""),
    (
        "c",
        "(SELECT ST_ClusterDBSCAN(g, 10000, 5) OVER () AS c FROM places) t",
        false,
        "c",
    ),
];

fn provide(cluster: &Cluster, systems: &[System], tables: &[Table]) {
    systems.iter().for_each(|&system| {
        tables
            .iter()
            .for_each(|&table| cluster.provide(system, table))
    });
}

pub fn duels(cluster: &Cluster, number: u32) -> Vec<Duel> {
    match number {
        21 => {
            provide(cluster, &[Atoll, Geometry], &[Counties]);
            vec![Duel::new(
                "union of all counties",
                Geometry,
                "SELECT ST_NPoints(ST_Union(g)) FROM counties",
                2.0,
            )]
        }
        22 => {
            provide(cluster, &[Atoll, Geometry], &[Counties, Shores]);
            let cell = "('SRID=4326;POLYGON((' || concat_ws(',', x||' '||y, x+1||' '||y, x+1||' '||y+1, x||' '||y+1, x||' '||y) || '))')::TYPE";
            let grid = format!(
                "(SELECT {cell} AS g FROM generate_series(-179, -66) AS x, generate_series(17, 71) AS y OFFSET 0)"
            );
            // GEOS throws on invalid shapes.
            cluster.provide_relation(Geometry, "geometry.invalid", || {
                "CREATE TABLE invalid AS SELECT id FROM shores WHERE NOT ST_IsValid(g)".into()
            });
            let shores = "(SELECT g FROM shores WHERE id NOT IN (TABLE geometry.invalid))";
            let clip = |(title, other): (&str, &str)| {
                let sql = format!(
                    "SELECT sum(ST_NPoints(ST_Intersection(c.g, o.g))) FROM {other} o JOIN counties c ON ST_Intersects(c.g, o.g)"
                );
                Duel::new(
                    &format!("intersection of counties with {title}"),
                    Geometry,
                    &sql,
                    1.0,
                )
            };
            [("shores", shores), ("a grid of 1°", &grid)]
                .map(clip)
                .into()
        }
        23 => {
            provide(cluster, &[Atoll, Geometry], &[Countries]);
            let repair = |count| {
                format!(
                    "SELECT sum(ST_NPoints(ST_MakeValid(g))) FROM (SELECT g FROM countries ORDER BY ST_NPoints(g), id LIMIT {count}) c"
                )
            };
            let mut all = Duel::new("repair of all 250 countries", Geometry, &repair(250), 1.0);
            all.sides.pop();
            let mut some = Duel::new(
                "repair of the 200 smallest countries",
                Geometry,
                &repair(200),
                10.0,
            );
            // GEOS 3.11 can crash the server in a repair that runs into the time limit.
            some.stops_peer = false;
            vec![some, all]
        }
        24 => {
            provide(cluster, &[Atoll, Geography], &[Countries]);
            let buffer = |id| {
                Duel::new(
                    &format!("a buffer of 10 km around {id}"),
                    Geography,
                    &format!("SELECT ST_Buffer(g, 10000) IS NULL FROM countries WHERE id = '{id}'"),
                    3.0,
                )
            };
            ["IRL", "GBR", "NOR"].map(buffer).into()
        }
        25 => {
            provide(cluster, &[Atoll, Geometry, Geography], &[Shores, Places]);
            for (system, cast) in [(Atoll, ""), (Geometry, ""), (Geography, "::geometry")] {
                cluster.provide_relation(system, &format!("{}.lines", system.schema()), || {
                    let kind = system.type_name();
                    format!("CREATE TABLE lines AS SELECT ST_ExteriorRing(g{cast})::{kind} AS g, ST_Centroid(g) AS p FROM shores WHERE id % 10 = 0")
                });
            }
            let each = |(call, rows, has_geography, theirs): (&str, &str, bool, &str)| {
                let theirs = format!(
                    "SELECT count({}) FROM {}",
                    if theirs.is_empty() { call } else { theirs },
                    rows.replace("10000", "0.1")
                );
                let name = format!("{call} {rows}");
                let name = name
                    .split(['(', ' '])
                    .find(|word| word.starts_with("ST_") || word.starts_with("Geo"))
                    .unwrap_or_default();
                Duel::of(
                    &format!("`{name}`"),
                    if has_geography { Geography } else { Geometry },
                    [&format!("SELECT count({call}) FROM {rows}"), &theirs],
                    1.0,
                )
            };
            CALLS.map(each).into()
        }
        _ => Vec::new(),
    }
}
