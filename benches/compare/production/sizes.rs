//! Workload 27: the room that tables of polygons take, with their TOAST tables and without indexes.

use crate::cluster::Cluster;
use crate::data::Table::{Counties, Countries, Shores};
use crate::report::{Report, megabytes, met};
use crate::support::Sql;
use crate::system::System::{Atoll, Geometry};

pub fn run(cluster: &Cluster, report: &mut Report) {
    let rows = [(Countries, 1.0), (Shores, 0.7), (Counties, 1.0)].map(|(table, most)| {
        let [ours, theirs] = [Atoll, Geometry].map(|system| {
            cluster.provide(system, table);
            let query = format!("SELECT pg_table_size('{}')", table.name());
            cluster.connect(system).value::<i64>(&query)
        });
        let ratio = ours as f64 / theirs as f64;
        vec![
            format!("27. the size of {}", table.name()),
            megabytes(ours),
            megabytes(theirs),
            format!("{ratio:.2}×"),
            format!("at most {most}×: {}", met(ratio <= most)),
        ]
    });
    let headings = ["workload", "atoll", "geometry", "ratio", "target"];
    report.table("Sizes", &headings, rows.into());
}
