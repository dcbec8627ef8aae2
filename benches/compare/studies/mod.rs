//! Measurements beyond the workloads, each chosen by its name.

mod grown;
mod growth;
pub mod others;
mod pruning;
mod tangles;

use crate::cluster::Cluster;
use crate::report::Report;

pub fn run(name: &str, cluster: &Cluster, report: &mut Report) {
    match name {
        "others" => others::run(cluster, report),
        "grown" => grown::run(cluster, report),
        "pruning" => pruning::run(cluster, report),
        _ => {
            tangles::run(cluster, report);
            growth::run(cluster, report);
        }
    }
}
