//! Windows that no workload uses, to show that the speed is not fitted to those.

use crate::case::Target::AtLeast;
use crate::case::{Case, Window};
use crate::check::measure_count;
use crate::cluster::Cluster;
use crate::data::Table::{Fixes, Shores};
use crate::report::Report;
use crate::system::System::{self, Geography, Geometry, Subdivided};
use crate::workloads::{country_of_places, floor, ringed};

/// Each has the target of the workload that it resembles.
pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (id, name) in [
        ("CAN", "Canada"),
        ("NOR", "Norway"),
        ("IDN", "Indonesia"),
        ("FRA", "France"),
    ] {
        for table in [Fixes, Shores] {
            let title = format!("{} meeting {name}", table.name());
            let case = Case::window(
                title,
                table,
                &Window::Country(id),
                &[System::OFF, Subdivided],
            );
            cases.push(case.aiming(&[AtLeast(5.0, Subdivided)]));
        }
    }
    let rivals = [System::OFF, Geography, Geometry];
    for (site, name, ratio, rivals) in [
        ((Fixes, [139.69, 35.69]), "Tokyo", 10.0, &rivals[..]),
        ((Fixes, [-99.13, 19.43]), "Mexico City", 10.0, &rivals),
        ((Shores, [-74.5, -50.5]), "Patagonia", 4.0, &rivals),
        // A flat window across the 180th meridian would span the whole map.
        ((Shores, [180.0, -17.0]), "Fiji", 4.0, &rivals[..2]),
    ] {
        let mut case = ringed(site, 100.0, rivals).aiming(&[AtLeast(ratio, Geometry)]);
        case.title += &format!(" at {name}");
        cases.push(case);
    }
    let shuffled = "the country of every place, in random order";
    cases.push(country_of_places(
        shuffled,
        "ORDER BY hashint4(id)",
        &[System::OFF],
    ));
    cases
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    let measure = |case| measure_count(cluster, report, case);
    let measured: Vec<_> = cases().into_iter().map(measure).collect();
    report.queries("Other countries and centres", &measured, floor(cluster));
}
