//! Countries in new connections: their first use as windows, and workloads 15 to 17.

use std::time::{Duration, Instant};

use crate::cluster::Cluster;
use crate::data::Table::{Countries, Places};
use crate::race::{Samples, ask};
use crate::report::{Report, duration, grouped, megabytes, met, rounded};
use crate::support::{Sql, output};
use crate::system::System::{self, Atoll, Geometry};

const SECONDS: u64 = 15;
const ROUNDS: u32 = 3;

/// Halves each country with GEOS's rectangle clip until no part has over 128 vertices.
pub fn pieces_of(countries: &str) -> String {
    format!("WITH RECURSIVE cut (id, g, depth) AS (
      SELECT id, (ST_Dump(g)).geom, 0 FROM {countries}
      UNION ALL
      SELECT id, (ST_Dump(ST_ClipByBox2D(g, half))).geom, depth + 1
      FROM cut, LATERAL (SELECT ST_XMin(g) w, ST_YMin(g) s, ST_XMax(g) e, ST_YMax(g) n OFFSET 0) box,
        unnest(CASE WHEN e - w > n - s THEN ARRAY[ST_MakeEnvelope(w, s, (w + e) / 2, n), ST_MakeEnvelope((w + e) / 2, s, e, n)]
                    ELSE ARRAY[ST_MakeEnvelope(w, s, e, (s + n) / 2), ST_MakeEnvelope(w, (s + n) / 2, e, n)] END) AS half
      WHERE ST_NPoints(g) > 128 AND depth < 40)
    SELECT id, g FROM cut WHERE ST_NPoints(g) <= 128")
}

fn table(system: System) -> &'static str {
    if system == Atoll {
        "countries"
    } else {
        "pieces"
    }
}

/// Lookups a second, and the most private memory of a connection.
fn under_load(cluster: &Cluster, system: System, setting: &str) -> (f64, i64) {
    let mut db = cluster.connect(system);
    let script = db.scratch("lookup.sql");
    let lookup = format!(
        "SELECT c.id FROM spots p, {} c WHERE p.id = :id AND ST_Intersects(c.g, p.g)",
        table(system)
    );
    std::fs::write(&script, format!("\\set id random(1, 234908)\n{lookup}")).unwrap();
    let mut pgbench = db.tool("pgbench");
    pgbench.env(
        "PGOPTIONS",
        format!("-c search_path={},public {setting}", system.schema()),
    );
    pgbench
        .args([
            "-n",
            "-c32",
            "-j2",
            "-Mprepared",
            &format!("-T{SECONDS}"),
            "-f",
        ])
        .arg(script);
    std::thread::scope(|scope| {
        let run = scope.spawn(|| output(&mut pgbench));
        std::thread::sleep(Duration::from_secs(SECONDS - 1));
        let private = |process: i32| {
            let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
            status
                .split("RssAnon:")
                .nth(1)?
                .split_whitespace()
                .next()?
                .parse::<i64>()
                .ok()
        };
        let processes =
            db.column("SELECT pid FROM pg_stat_activity WHERE application_name = 'pgbench'");
        let most = processes.into_iter().filter_map(private).max().unwrap_or(0) << 10;
        let printed = run.join().unwrap();
        (
            printed
                .split("tps = ")
                .nth(1)
                .and_then(|rest| rest.split(' ').next()?.parse().ok())
                .unwrap(),
            most,
        )
    })
}

fn first_lookup(cluster: &Cluster, system: System, place: &str) -> f64 {
    let times = (0..21).map(|_| {
        let mut db = cluster.connect_loaded(system);
        let start = Instant::now();
        db.run(&format!(
            "SELECT id FROM {} WHERE ST_Intersects(g, 'SRID=4326;POINT({place})'::{})",
            table(system),
            system.type_name()
        ));
        start.elapsed().as_secs_f64()
    });
    Samples(times.collect()).median()
}

/// For each country, how many times longer counting its places takes the first time than later.
pub fn first_uses(cluster: &Cluster, report: &mut Report) {
    [Countries, Places]
        .into_iter()
        .for_each(|table| cluster.provide(Atoll, table));
    let count = |id: &str| {
        format!(
            "SELECT count(*) FROM places WHERE g <@ (SELECT g FROM countries WHERE id = '{id}')"
        )
    };
    let ratio = |id: &str| {
        let mut db = cluster.connect_loaded(Atoll);
        let mut seconds = |id| ask(&mut db, &count(id)).map_or(f64::NAN, |(_, seconds)| seconds);
        // Another country warms the connection.
        (0..2).for_each(|_| _ = seconds(if id == "AUT" { "CHE" } else { "AUT" }));
        seconds(id) / Samples((0..3).map(|_| seconds(id)).collect()).median()
    };
    let ids: Vec<String> = cluster.connect(Atoll).column("SELECT id FROM countries");
    let mut ratios: Vec<_> = ids
        .iter()
        .map(|id| (Samples((0..3).map(|_| ratio(id)).collect()).median(), id))
        .collect();
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (worst, id) = ratios[ratios.len() - 1];
    let over = ratios.iter().filter(|(ratio, _)| *ratio > 2.0).count();
    let row = vec![
        format!("{}×", rounded(ratios[ratios.len() / 2].0)),
        format!("{}× ({id})", rounded(worst)),
        over.to_string(),
        format!("2×: {}", met(over == 0)),
    ];
    report.table(
        "A first use of each country over places, against a repeated one",
        &["median", "worst", "countries over 2×", "target"],
        vec![row],
    );
}

pub fn run(cluster: &Cluster, report: &mut Report) {
    let wants = |number| cluster.options.workloads.contains(&number);
    if !(15..=17).any(wants) {
        return;
    }
    for system in [Atoll, Geometry] {
        [Countries, Places]
            .into_iter()
            .for_each(|table| cluster.provide(system, table));
        let spots = "CREATE TABLE spots AS TABLE places; ALTER TABLE spots ADD PRIMARY KEY (id)";
        cluster.provide_relation(system, &format!("{}.spots", system.schema()), || {
            spots.into()
        });
    }
    cluster.provide_relation(Geometry, "geometry.pieces", || {
        let pieces = pieces_of("countries");
        format!("CREATE TABLE pieces AS {pieces}; CREATE INDEX ON pieces USING gist (g)")
    });
    let mut rows = Vec::new();
    let mut add = |title: &str, [ours, theirs]: [String; 2], ratio: f64, target: f64| {
        rows.push(vec![
            title.to_owned(),
            ours,
            theirs,
            format!("{}×", rounded(ratio)),
            format!("{target}×: {}", met(ratio >= target)),
        ]);
        eprintln!("{}", rows[rows.len() - 1].join("  "));
    };
    let rate = |(rate, bytes): (f64, i64)| {
        format!(
            "{} a second, {} a connection",
            grouped(rate as i64),
            megabytes(bytes)
        )
    };
    if wants(15) || wants(17) {
        // The machine's speed drifts, so they take turns.
        let mut runs = vec![(Atoll, ""), (Geometry, "")];
        runs.extend(wants(17).then_some((Atoll, "-c atoll.cache_size=16MB")));
        let mut means = vec![(0.0, 0); runs.len()];
        for _ in 0..ROUNDS {
            for (mean, (system, setting)) in means.iter_mut().zip(&runs) {
                let (rate, bytes) = under_load(cluster, *system, setting);
                *mean = (mean.0 + rate / f64::from(ROUNDS), mean.1.max(bytes));
            }
        }
        let (ours, pieces) = (means[0], means[1]);
        add(
            "15. the country of a place, 32 connections",
            [ours, pieces].map(rate),
            ours.0 / pieces.0,
            1.2,
        );
        add(
            "15. memory, against 16 MB",
            [megabytes(ours.1), "16 MB".into()],
            f64::from(16 << 20) / ours.1 as f64,
            1.0,
        );
        if let Some(&small) = means.get(2) {
            add(
                "17. with a cache of 16 MB, against 15",
                [small, ours].map(rate),
                small.0 / ours.0,
                0.8,
            );
        }
    }
    for (country, place) in [
        ("Canada", "-75.7 45.42"),
        ("Russia", "37.62 55.75"),
        ("Germany", "8.68 50.11"),
    ]
    .into_iter()
    .filter(|_| wants(16))
    {
        let times = [Atoll, Geometry].map(|system| first_lookup(cluster, system, place));
        add(
            &format!("16. a connection's first lookup, in {country}"),
            times.map(duration),
            times[1] / times[0],
            0.5,
        );
    }
    report.table(
        "Lookups",
        &["workload", "atoll", "pieces", "ratio", "target"],
        rows,
    );
}
