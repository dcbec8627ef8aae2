//! Measurements beyond the fourteen workloads, each chosen by its name.

mod grown;
mod growth;
pub mod others;
mod pruning;

use crate::cluster::Cluster;
use crate::report::Report;

pub type Study = fn(&Cluster, &mut Report);

pub const STUDIES: [(&str, Study); 4] = [
    ("others", others::run),
    ("grown", grown::run),
    ("pruning", pruning::run),
    ("growth", growth::run),
];
