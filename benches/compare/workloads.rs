//! Workloads 1 to 14 and their targets. The three that write are in `writes`.

use crate::case::Target::AtLeast;
use crate::case::{Case, INVALID_COUNTRIES, Query, Window};
use crate::check::measure;
use crate::cluster::Cluster;
use crate::data::Cut;
use crate::data::Table::{self, Counties, Countries, Fixes, Places, Shores};
use crate::data::windows::{ARCHIPELAGO_SEA, FRANKFURT};
use crate::race::{Measured, Samples, ask};
use crate::report::Report;
use crate::support::Sql;
use crate::system::System::{self, Geography, Geometry, Subdivided};
use crate::{chart, production, writes};

const OFF: System = System::OFF;
const UNCUT: [System; 3] = [OFF, Geography, Geometry];
const SMALLER_RADII: [f64; 8] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 25.0, 50.0];
pub const RINGED: [(Table, [f64; 2]); 2] = [(Fixes, FRANKFURT), (Shores, ARCHIPELAGO_SEA)];
const PLACES: u32 = 234_908;

/// The cases of one of the workloads 1 to 11.
pub fn cases(number: u32, rivals: &[System]) -> Vec<Case> {
    let some = |able: &[System]| -> Vec<System> {
        let is_able = |rival: &&System| rival.is_atoll() || able.contains(rival);
        rivals.iter().filter(is_able).copied().collect()
    };
    let country = |title, table, id| Case::window(title, table, &Window::Country(id), rivals);
    let mut cases = match number {
        1 => {
            vec![country("places in Germany", Places, "DEU").aiming(&[AtLeast(1000.0, Geography)])]
        }
        2 => vec![country("fixes in Germany", Fixes, "DEU").aiming(&[AtLeast(15.0, Subdivided)])],
        3 => vec![
            country("shores meeting Finland", Shores, "FIN").aiming(&[AtLeast(15.0, Subdivided)]),
        ],
        4 => vec![ringed(RINGED[0], 100.0, rivals).aiming(&[AtLeast(10.0, Geometry)])],
        5 => vec![
            ringed(RINGED[1], 100.0, rivals).aiming(&[AtLeast(4.0, Geometry), AtLeast(3.0, OFF)]),
        ],
        6 => (RINGED.iter())
            .flat_map(|&site| SMALLER_RADII.map(|miles| ringed(site, miles, &some(&UNCUT))))
            .map(|case| case.aiming(&[AtLeast(1.0, Geometry), AtLeast(1.0, OFF)]))
            .collect(),
        7 => vec![within_distance(&some(&[Geography])).aiming(&[AtLeast(10.0, Geography)])],
        8 => vec![nearest(&some(&UNCUT)).aiming(&[AtLeast(2.0, Geometry)])],
        9 => vec![counties_with_fixes(rivals).aiming(&[AtLeast(10.0, Geometry)])],
        10 => vec![touching(&some(&[Geometry])).aiming(&[AtLeast(5.0, Geometry)])],
        11 => vec![
            country_of_places("the country of every place", "", &some(&UNCUT))
                .aiming(&[AtLeast(5000.0, Geography), AtLeast(1.0, OFF)]),
        ],
        _ => Vec::new(),
    };
    for case in &mut cases {
        case.title = format!("{number}. {}", case.title);
    }
    cases
}

pub fn ringed((table, centre): (Table, [f64; 2]), miles: f64, rivals: &[System]) -> Case {
    let title = format!("{} in a {miles}-mile ringed window", table.name());
    Case::window(title, table, &Window::Ringed(centre, miles), rivals)
}

fn within_distance(rivals: &[System]) -> Case {
    let point = |[x, y]: [f64; 2], kind: &str| format!("'POINT({x} {y})'::{kind}");
    let near =
        |point: String, metres| format!("FROM fixes t WHERE ST_DWithin(t.g, {point}, {metres})");
    let nudged = FRANKFURT.map(|degrees| degrees + 1e-6);
    let centre = point(FRANKFURT, "TYPE");
    Case {
        doubt: Some("its ST_DWithin can disagree with its own ST_Distance"),
        cross_check: Some(format!(
            "FROM fixes t WHERE CASE WHEN 'TYPE' = 'geodetic' THEN ST_DWithin(t.g, {centre}, 100000)
                                     ELSE ST_Distance(t.g, {centre}) <= 100000 END
             AND ST_DWithin(t.g, {centre}, 102000)"
        )),
        ..Case::new(
            "fixes within 100 km of a point",
            &[Fixes],
            rivals,
            |system| Query {
                rehearsal: Some(near(point(nudged, system.type_name()), 100_000)),
                ..Query::new(system, near(point(FRANKFURT, system.type_name()), 100_000))
            },
        )
    }
}

fn nearest(rivals: &[System]) -> Case {
    // Spread evenly over the table, and so over the world.
    let rows = |places: u32| {
        let step = PLACES / places;
        format!(
            "FROM places p, LATERAL (SELECT id FROM fixes f ORDER BY f.g <-> p.g LIMIT 10) t
             WHERE p.id % {step} = 0 AND p.id <= {}",
            step * places
        )
    };
    let title = "10 nearest fixes to each of 10,000 places";
    Case {
        cross_check: Some(rows(200)),
        ..Case::new(title, &[Fixes, Places], rivals, |system| Query {
            rehearsal: Some(rows(200)),
            ..Query::new(system, rows(10_000))
        })
    }
}

fn counties_with_fixes(rivals: &[System]) -> Case {
    let join =
        |counties: &str| format!("FROM {counties} c JOIN fixes t ON ST_Intersects(c.g, t.g)");
    let cut = Cut {
        name: "counties".into(),
        source: "SELECT g FROM counties".into(),
    };
    let query = |system| match system {
        Subdivided => Query {
            cut: Some(cut.clone()),
            ..Query::new(system, cut.join(Fixes))
        },
        _ => Query::new(system, join("counties")),
    };
    Case {
        cross_check: Some(join("(SELECT g FROM counties WHERE id % 40 = 0 OFFSET 0)")),
        ..Case::new(
            "join counties with fixes",
            &[Counties, Fixes],
            rivals,
            query,
        )
    }
}

fn touching(rivals: &[System]) -> Case {
    let rows = "FROM counties c JOIN counties t ON ST_Touches(c.g, t.g) AND c.id < t.id";
    let query = |system| Query::new(system, rows.into());
    Case::new("counties that touch each other", &[Counties], rivals, query)
}

pub fn country_of_places(title: &str, order: &str, rivals: &[System]) -> Case {
    const STEP: u32 = 7_800;
    // OFFSET keeps the planner from letting the countries drive.
    let rows = |filter: &str| {
        format!(
            "FROM (SELECT * FROM places {filter} {order}) t,
             LATERAL (SELECT FROM countries c WHERE ST_Intersects(c.g, t.g) OFFSET 0) c"
        )
    };
    let query = |system| match system {
        Geography => Query {
            sampling: Some(f64::from(PLACES) / f64::from(PLACES / STEP)),
            ..Query::new(system, rows(&format!("WHERE id % {STEP} = 0")))
        },
        _ => Query::new(system, rows("")),
    };
    Case {
        doubt: Some(INVALID_COUNTRIES),
        ..Case::new(title, &[Places, Countries], rivals, query)
    }
}

/// Seconds a row for an index-only count in a B-tree: what the executor itself costs.
pub fn floor(cluster: &Cluster) -> f64 {
    cluster.provide_relation(Geometry, "public.floor", || {
        "CREATE TABLE public.floor AS SELECT generate_series(1, 500000) AS id;
         CREATE INDEX ON public.floor (id)"
            .into()
    });
    let mut db = cluster.connect(Geometry);
    db.run("SET enable_seqscan = off; SET enable_bitmapscan = off");
    let mut per_row = || {
        let counted = ask(&mut db, "SELECT count(*) FROM public.floor WHERE id > 0");
        counted.ok().map(|(rows, seconds)| seconds / rows as f64)
    };
    Samples(
        (0..9)
            .map(|_| per_row().expect("a B-tree can count"))
            .collect(),
    )
    .median()
}

/// Counts on which PostGIS and S2 agree.
fn check_known_answers(cluster: &Cluster, report: &mut Report) {
    for (id, expected) in [("FIN", 883), ("ZAF", 1029)] {
        let case = Case::window(id, Places, &Window::Country(id), &[]);
        let sql = format!("SELECT count(*) {}", case.prepare(cluster)[0].rows);
        let found: i64 = cluster.connect(System::Atoll).value(&sql);
        if found != expected {
            report.fault(format!(
                "{id} holds {expected} places, but atoll finds {found}"
            ));
        }
    }
}

fn chosen(cluster: &Cluster) -> impl Iterator<Item = (u32, Case)> {
    let numbers = cluster.options.workloads.iter();
    numbers.flat_map(|&number| {
        cases(number, &System::RIVALS)
            .into_iter()
            .map(move |case| (number, case))
    })
}

pub fn load(cluster: &Cluster) {
    for (_, case) in chosen(cluster) {
        case.prepare(cluster);
    }
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    if cluster.options.workloads.contains(&1) {
        check_known_answers(cluster, report);
    }
    let (mut main, mut radii) = (Vec::new(), Vec::new());
    for (number, case) in chosen(cluster) {
        let table = if number == 6 { &mut radii } else { &mut main };
        table.push(measure(cluster, report, case));
    }
    let floor = floor(cluster);
    report.queries("Queries", &main, floor);
    report.queries("Smaller windows", &radii, floor);
    let written = writes::run(cluster, report);
    production::run(cluster, report);

    let queries = main
        .iter()
        .map(|measured| (measured.case.title.as_str(), &measured.count));
    let writes = written.iter().map(|(title, heat)| (title.as_str(), heat));
    let heats: Vec<_> = queries.chain(writes).collect();
    if !heats.is_empty() {
        report.chart("workloads", "Time of each workload", chart::times(&heats));
    }
    for (site, smaller) in RINGED.iter().zip(radii.chunks(SMALLER_RADII.len())) {
        let largest = ringed(*site, 100.0, &[]).title;
        let largest = main
            .iter()
            .filter(|measured| measured.case.title.ends_with(&largest));
        let miles = SMALLER_RADII.into_iter().chain([100.0]);
        let heats = smaller
            .iter()
            .chain(largest)
            .map(|measured: &Measured| &measured.count);
        let name = site.0.name();
        let title = format!("Counting {name} in a ringed window");
        let svg = chart::by_radius(&title, &miles.zip(heats).collect::<Vec<_>>());
        report.chart(&format!("radius-{name}"), &title, svg);
    }
}
