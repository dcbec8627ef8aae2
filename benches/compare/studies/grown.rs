//! An index grown by inserts alone, beside one built at once over the same rows.

use crate::case::Target;
use crate::check::measure_count;
use crate::cluster::Cluster;
use crate::report::{Report, megabytes};
use crate::support::Sql;
use crate::system::System;
use crate::workloads::{cases, floor};

pub fn run(cluster: &Cluster, report: &mut Report) {
    let mut measured = Vec::new();
    for number in [2, 3, 4, 5, 7, 8, 9] {
        for case in cases(number, &[System::Grown]) {
            let case = case.aiming(&[Target::AtMost(1.5, System::Grown)]);
            measured.push(measure_count(cluster, report, case));
        }
    }
    report.queries("An index grown by inserts", &measured, floor(cluster));

    let row = |table: &str| {
        let size = format!("SELECT pg_indexes_size('{table}')");
        let sizes = [System::Atoll, System::Grown]
            .map(|system| megabytes(cluster.connect(system).value(&size)));
        [&[table.to_owned()], &sizes[..]].concat()
    };
    report.table(
        "Size of the index",
        &["table", "fresh", "grown"],
        vec![row("fixes"), row("shores")],
    );
}
