//! Workloads 34 to 37: vector tiles and H3.

use std::process::Command;

use super::duel::Duel;
use super::lookups::pieces_of;
use crate::cluster::Cluster;
use crate::data::Table::{self, Countries, Places, Shores};
use crate::race::{Samples, ask};
use crate::report::{Report, duration, grouped, met, rounded};
use crate::support::{output, repository};
use crate::system::System::{Atoll, Geometry};

/// The tiles are those of these places, which lie inland, on coasts, among lakes and on borders.
const SITES: &str = "(VALUES (24.94, 60.17), (27.68, 62.89), (18.07, 59.33), (5.32, 60.39), (13.40, 52.52), (9.99, 53.55),
    (7.59, 47.56), (12.34, 45.44), (16.37, 48.21), (21.01, 52.23), (4.90, 52.37), (2.35, 48.86)) AS site (lon, lat)";
/// Holds all their tiles from zoom 3 on, with the buffers. The peer's pieces are cut only here.
const REGION: &str = "ST_MakeEnvelope(-4, 37, 49, 68.5, 4326)";
const MAP: &str = "ST_MakeEnvelope(-180, -85.06, 180, 85.06, 4326)";

/// Has the peer's copy of some rows, in Web Mercator and indexed.
fn provide_projected(cluster: &Cluster, name: &str, rows: &str) {
    cluster.provide_relation(Geometry, &format!("geometry.{name}"), || {
        format!(
            "CREATE TABLE {name} AS SELECT id, ST_Transform(ST_ClipByBox2D(g, {MAP}), 3857) AS g
             FROM ({rows}) AS t WHERE g && {REGION};
             CREATE INDEX ON {name} USING gist (g)"
        )
    });
}

/// The sites' tiles at these zooms: of `table` in atoll, and of the projected `copy` in the peer.
fn duel(cluster: &Cluster, table: Table, copy: Peer, zooms: [u8; 2], target: f64) -> Duel {
    let (name, [first, last]) = (table.name(), zooms);
    cluster.provide(Atoll, table);
    cluster.provide(Geometry, table);
    let (label, rows) = match copy {
        Peer::Whole => ("whole", format!("TABLE {name}")),
        Peer::Pieces => {
            let near = format!(
                "SELECT id, ST_ClipByBox2D(g, {REGION}) AS g FROM {name} WHERE g && {REGION}"
            );
            ("pieces", pieces_of(&format!("({near}) AS near")))
        }
    };
    let projected = format!("mercator_{name}_{label}");
    provide_projected(cluster, &projected, &rows);
    let each = |tile: String| {
        format!(
            "SELECT sum(length(({tile}))) FROM (
               SELECT DISTINCT z, floor((lon / 360 + 0.5) * 2 ^ z)::int AS x,
                      floor((0.5 - asinh(tan(radians(lat))) / 2 / pi()) * 2 ^ z)::int AS y
               FROM {SITES}, generate_series({first}, {last}) AS z) AS tile"
        )
    };
    let ours = each(format!(
        "SELECT geodetic_mvt(g, z, x, y, 'layer', ROW(id)) FROM {name} WHERE ST_Intersects(g, geodetic_tile(z, x, y, 0.0625))"
    ));
    let theirs = each(format!(
        "SELECT ST_AsMVT(t, 'layer') FROM (SELECT id, ST_AsMVTGeom(g, ST_TileEnvelope(z, x, y)) FROM {projected}
         WHERE g && ST_TileEnvelope(z, x, y, margin => 0.0625)) AS t"
    ));
    let title = format!("tiles of {name} at zooms {first} to {last}, against {label}");
    Duel::of(&title, Geometry, [&ours, &theirs], target)
}

#[derive(Clone, Copy)]
enum Peer {
    Whole,
    Pieces,
}

/// Each workload's table, the peer's copy of it, the zooms and the target.
const TILES: [(u32, Table, Peer, [u8; 2], f64); 5] = [
    (34, Countries, Peer::Pieces, [8, 14], 1.0),
    (34, Countries, Peer::Whole, [8, 14], 30.0),
    (35, Countries, Peer::Pieces, [3, 5], 3.0),
    (36, Shores, Peer::Whole, [4, 7], 1.5),
    (36, Places, Peer::Whole, [3, 6], 1.0),
];

pub fn tiles(cluster: &Cluster, report: &mut Report) {
    let chosen = TILES
        .iter()
        .filter(|own| cluster.options.workloads.contains(&own.0));
    let rows = chosen.map(|&(number, table, copy, zooms, target)| {
        duel(cluster, table, copy, zooms, target).row(cluster, number)
    });
    let headings = ["workload", "atoll", "peer", "ratio", "target"];
    report.table("Vector tiles", &headings, rows.collect());
}

/// Workload 37. The peer runs in Python, and is timed there without reading its input.
pub fn fills(cluster: &Cluster, report: &mut Report) {
    const TARGET: f64 = 5.0;
    cluster.provide(Atoll, Countries);
    let rows = ["DEU", "CAN"].map(|id| {
        let cells = format!("SELECT geodetic_h3_cells(g, 7) FROM countries WHERE id = '{id}'");
        let count = format!("SELECT count(*) FROM ({cells}) AS t");
        let asked = [(); 3].map(|()| {
            ask(&mut cluster.connect_loaded(Atoll), &count)
                .ok()
                .expect("a fill ends")
        });
        let ours = Samples(asked.iter().map(|answer| answer.1).collect()).median();
        let limit = cluster.options.timeout.max(1.05 * TARGET * ours);
        let mut peer = Command::new(repository("scripts/python.sh"));
        peer.arg("benches/compare/production/h3_fill.py")
            .arg(Countries.file(0))
            .args([id, "7", &limit.to_string()]);
        let theirs: f64 = output(&mut peer).trim().parse().unwrap();
        let over = if theirs >= limit { "over " } else { "" };
        let row = vec![
            format!("37. H3 cells of {id}"),
            grouped(asked[0].0),
            duration(ours),
            format!("{over}{}", duration(theirs)),
            format!("{over}{}×", rounded(theirs / ours)),
            format!("{TARGET}×: {}", met(theirs >= TARGET * ours)),
        ];
        eprintln!("{}", row.join("  "));
        row
    });
    let headings = ["workload", "cells", "atoll", "`h3`", "ratio", "target"];
    report.table("H3 at resolution 7", &headings, rows.into());
}
