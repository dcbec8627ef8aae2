//! Workloads 18 to 20 and 26: indexes with further columns, and on a PostGIS column.

use super::duel::Duel;
use crate::case::{Case, Window};
use crate::cluster::Cluster;
use crate::data::Table::{Countries, Fixes, Places};
use crate::data::windows::FRANKFURT;
use crate::system::System::{self, Atoll, Geography, Geometry};

const KEYED: [&str; 2] = ["USING atoll (g, t) INCLUDE (id)", "USING gist (g, t)"];

fn provide_pings(cluster: &Cluster) {
    for (system, keyed) in [Atoll, Geometry].into_iter().zip(KEYED) {
        cluster.provide(system, Fixes);
        cluster.provide_relation(system, &format!("{}.pings", system.schema()), || {
            format!(
                "CREATE EXTENSION IF NOT EXISTS btree_gist SCHEMA public;
                 CREATE TABLE pings AS SELECT id, timestamptz '2026-01-01' + id * interval '6 s' AS t, g FROM fixes ORDER BY id;
                 CREATE INDEX ON pings (t); CREATE INDEX ON pings USING {} (g); CREATE INDEX ON pings {keyed}",
                system.index_method()
            )
        });
    }
}

/// `sum(id)` of a table's rows in a ringed window, for atoll and for `geometry`.
fn sums(cluster: &Cluster, table: &str, miles: f64, further: &str) -> [String; 2] {
    let case = Case::window("", Fixes, &Window::Ringed(FRANKFURT, miles), &[Geometry]);
    let queries = case.prepare(cluster);
    [0, 1].map(|side| {
        format!(
            "SELECT sum(id) {} {further}",
            queries[side].rows.replace("fixes", table)
        )
    })
}

pub fn duels(cluster: &Cluster, number: u32) -> Vec<Duel> {
    let duel = |title: &str, statements: [String; 2], target| {
        Duel::of(
            title,
            Geometry,
            statements.each_ref().map(String::as_str),
            target,
        )
    };
    match number {
        18 => {
            provide_pings(cluster);
            let cases = [15.0, 100.0, 400.0]
                .into_iter()
                .flat_map(|miles| [1, 7, 30, 400].map(|days| (miles, days)));
            let each = |(miles, days): (f64, i32)| {
                let start = if days > 30 {
                    "2026-01-01"
                } else {
                    "2026-06-01"
                };
                let span = format!(
                    "AND t.t >= '{start}' AND t.t < timestamptz '{start}' + interval '{days} days'"
                );
                duel(
                    &format!("pings within {miles} miles, over {days} days"),
                    sums(cluster, "pings", miles, &span),
                    if miles < 100.0 { 1.0 } else { 3.0 },
                )
            };
            cases.map(each).collect()
        }
        19 => {
            provide_pings(cluster);
            vec![duel(
                "build an index on place and time",
                KEYED.map(|keyed| format!("BEGIN; CREATE INDEX ON pings {keyed}; ROLLBACK")),
                10.0,
            )]
        }
        20 => {
            cluster.provide(Atoll, Fixes);
            let making = "CREATE TABLE covered AS TABLE fixes; CREATE INDEX ON covered USING atoll (g) INCLUDE (id)";
            cluster.provide_relation(Atoll, "atoll.covered", || making.into());
            let ([ours, _], [_, theirs]) = (
                sums(cluster, "covered", 100.0, ""),
                sums(cluster, "fixes", 100.0, ""),
            );
            vec![duel(
                "`sum(id)` in workload 4, with `INCLUDE (id)`",
                [ours, theirs],
                10.0,
            )]
        }
        26 => accelerated(cluster),
        _ => Vec::new(),
    }
}

fn accelerated(cluster: &Cluster) -> Vec<Duel> {
    [Countries, Places, Fixes]
        .into_iter()
        .for_each(|table| cluster.provide(Geography, table));
    cluster.provide_relation(Geography, "geography.has_casts", || {
        "CREATE EXTENSION IF NOT EXISTS atoll_postgis SCHEMA atoll; CREATE TABLE has_casts (g atoll.geodetic);
         CREATE INDEX ON places USING atoll ((g::atoll.geodetic)); CREATE INDEX ON fixes USING atoll ((g::atoll.geodetic)); ANALYZE places, fixes"
            .into()
    });
    let [lon, lat] = FRANKFURT;
    let near = format!("FROM fixes WHERE ST_DWithin(g, 'POINT({lon} {lat})'::geography, 100000)");
    let jobs = [
        (
            "places in Germany",
            "FROM places WHERE ST_Intersects(g, (SELECT g FROM countries WHERE id = 'DEU'))",
            100.0,
        ),
        ("fixes within 100 km", &near, 10.0),
        (
            "10 nearest fixes",
            "FROM places p, LATERAL (SELECT id FROM fixes f ORDER BY f.g <-> p.g LIMIT 10) t WHERE p.id % 23 = 0 AND p.id <= 230000",
            5.0,
        ),
    ];
    let side = |rows: &str, setting: &str| -> (System, String, String) {
        (
            Geography,
            format!("LOAD 'atoll'; SET atoll.accelerate = {setting}"),
            format!("SELECT count(*) {rows}"),
        )
    };
    let each = |(title, rows, target): (&str, &str, f64)| Duel {
        stops_peer: true,
        title: format!("{title}, in PostGIS's SQL"),
        sides: vec![side(rows, "on"), side(rows, "off")],
        target,
    };
    jobs.map(each).into()
}
