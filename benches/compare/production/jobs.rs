//! Workloads 21 to 24: constructions.

use super::duel::Duel;
use crate::cluster::Cluster;
use crate::data::Table::{self, Counties, Countries, Shores};
use crate::system::System::{self, Atoll, Geography, Geometry};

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
        _ => Vec::new(),
    }
}
