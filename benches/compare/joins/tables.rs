//! SpatialBench's trips, customers and buildings, with our counties and countries as zones.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use super::sedona::python;
use crate::cluster::Cluster;
use crate::data::{cache, sources};
use crate::system::System;

/// The indexes that a plan may do without.
pub const INDEXES: [&str; 5] = [
    "trip_pickup_idx",
    "trip_dropoff_idx",
    "building_g_idx",
    "zone_g_idx",
    "fence_tenant_idx",
];

/// Each table's columns, and those to index.
const TABLES: [(&str, &str, &[&str]); 4] = [
    (
        "trip",
        "id int8, customer int8, began timestamp, ended timestamp, fare float8, tip float8, total float8,
         distance float8, pickup TYPE, dropoff TYPE",
        &["pickup", "dropoff"],
    ),
    ("customer", "id int8, name text", &[]),
    ("building", "id int8, name text, g TYPE", &["g"]),
    ("zone", "id int8, name text, g TYPE", &["g"]),
];

pub fn without(indexes: &[&str]) -> String {
    format!("DROP INDEX IF EXISTS {};", indexes.join(", "))
}

/// The folder that has a file for each table, written if need be.
pub fn folder(cluster: &Cluster) -> PathBuf {
    let scale = cluster.options.scale();
    let folder = cache().join(format!("tables/spatialbench-{scale}"));
    if !folder.exists() {
        eprintln!("writing {}", folder.display());
        let partial = cache().join("tables/spatialbench-partial");
        fs::create_dir_all(&partial).unwrap();
        python(&["generate", partial.to_str().unwrap(), &scale.to_string()]);
        let countries = sources::countries().take((250.0 * scale).ceil() as usize);
        let counties = sources::counties().map(|shape| ("county".to_owned(), shape));
        let mut file = BufWriter::new(File::create(partial.join("zone.tsv")).unwrap());
        for (id, (name, shape)) in (1..).zip(counties.chain(countries)) {
            writeln!(file, "{id}\t{name}\t{}", shape.hex_ewkb()).unwrap();
        }
        file.flush().unwrap();
        fs::rename(partial, &folder).unwrap();
    }
    folder
}

pub fn provide(cluster: &Cluster, system: System) {
    for (table, columns, indexed) in TABLES {
        let name = format!("{}.{table}", system.schema());
        cluster.provide_relation(system, &name, || {
            let columns = columns.replace("TYPE", system.type_name());
            let file = folder(cluster).join(table).with_extension("tsv");
            let index = |column| {
                format!(
                    "CREATE INDEX ON {name} USING {} ({column});",
                    system.index_method()
                )
            };
            format!(
                "CREATE TABLE {name} ({columns}); COPY {name} FROM '{}' (FREEZE); {}",
                file.display(),
                indexed.iter().map(index).collect::<String>()
            )
        });
    }
}

/// Fences and pings of 200 tenants around five towns. One tenant has three in ten.
pub fn provide_hard_cases(cluster: &Cluster) {
    let count = (20_000.0 * cluster.options.scale()).ceil();
    let making = |table: &str, shape: &str| {
        format!(
            "SELECT setseed(0.{}); CREATE TABLE {table} AS SELECT id, tenant, {shape} AS g FROM (
               SELECT id, md5(CASE WHEN random() < 0.3 THEN 0 ELSE id % 200 END::text)::uuid AS tenant,
                 geodetic_point(id % 5 * 20 + 0.8 * random(), 50 + 0.5 * random()) AS at
               FROM generate_series(1, {count}) id) made",
            table.len()
        )
    };
    cluster.provide_relation(System::Atoll, "atoll.ping", || making("ping", "at"));
    cluster.provide_relation(System::Atoll, "atoll.fence", || {
        making("fence", "geodetic_circle(at, 100 + 900 * random(), 20)")
            + "; CREATE INDEX ON fence USING atoll (g); CREATE INDEX ON fence (tenant)"
    });
}
