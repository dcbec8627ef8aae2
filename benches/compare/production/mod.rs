//! Workloads 15 to 27 and 34 to 37: many connections, live tables, new shapes, unchanged
//! applications, sizes and web maps.

mod duel;
mod jobs;
mod live;
mod lookups;
mod maps;
mod sizes;
mod tenants;

use crate::cluster::Cluster;
use crate::report::Report;
use crate::system::System;

pub fn run(cluster: &Cluster, report: &mut Report) {
    if cluster.options.workloads.contains(&1) {
        lookups::first_uses(cluster, report);
    }
    tenants::run(cluster, report);
    if cluster.options.workloads.contains(&37) {
        maps::fills(cluster, report);
    }
    if !cluster.options.includes(System::Geometry) {
        return;
    }
    lookups::run(cluster, report);
    if cluster.options.workloads.contains(&27) {
        sizes::run(cluster, report);
    }
    let mut rows = Vec::new();
    for &number in &cluster.options.workloads {
        let duels = [live::duels(cluster, number), jobs::duels(cluster, number)];
        rows.extend(duels.iter().flatten().map(|duel| duel.row(cluster, number)));
    }
    report.table(
        "Live tables, new shapes and unchanged applications",
        &["workload", "atoll", "peer", "ratio", "target"],
        rows,
    );
    maps::tiles(cluster, report);
}
