//! The benchmark's server, which is kept between runs and loads each table when it is first needed.

use std::cell::RefCell;
use std::collections::HashSet;
use std::process::ExitCode;
use std::time::Instant;

use crate::data::{Cut, Table, cache};
use crate::options::Options;
use crate::support::{Database, Server, Sql, has_extension, stage};
use crate::system::System;

pub const SETTINGS: [(&str, &str); 10] = [
    ("shared_buffers", "4GB"),
    ("work_mem", "64MB"),
    ("maintenance_work_mem", "512MB"),
    ("max_parallel_workers_per_gather", "0"),
    ("max_parallel_maintenance_workers", "0"),
    ("jit", "off"),
    ("fsync", "on"),
    ("max_wal_size", "4GB"),
    ("checkpoint_timeout", "1h"),
    ("synchronize_seqscans", "off"),
];

pub struct Cluster {
    pub options: Options,
    server: Server,
    database: String,
    /// The tables that this run has already read into shared buffers.
    warm: RefCell<HashSet<String>>,
}

impl Cluster {
    pub fn start(mut options: Options) -> Cluster {
        let major = std::fs::read_to_string(stage().join("template/PG_VERSION")).unwrap();
        let server = Server::start_kept(&cache().join(format!("pg{}", major.trim())), &SETTINGS);
        let database = format!("fixes_{}", options.fixes);
        let mut admin = server.open("postgres");
        let exists = "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)";
        if !admin.value_with::<bool>(exists, &[&database]) {
            admin.run(&format!("CREATE DATABASE {database}"));
        }
        let mut db = server.open(&database);
        db.run(
            "CREATE SCHEMA IF NOT EXISTS geography; CREATE SCHEMA IF NOT EXISTS geometry;
             CREATE SCHEMA IF NOT EXISTS subdivided",
        );
        if has_extension("pg_prewarm") {
            db.run("CREATE EXTENSION IF NOT EXISTS pg_prewarm");
        }
        if has_extension("postgis") {
            db.run("CREATE EXTENSION IF NOT EXISTS postgis");
        } else {
            options.rivals.retain(|rival| rival.is_atoll());
        }
        install_atoll(&mut db, &options);
        Cluster {
            options,
            server,
            database,
            warm: RefCell::default(),
        }
    }

    /// A new connection that sees this system's tables.
    pub fn connect(&self, system: System) -> Database {
        let mut db = self.server.open(&self.database);
        let extension = if system.is_atoll() { "atoll" } else { "public" };
        db.run(&format!(
            "SET search_path = {}, {extension}",
            system.schema()
        ));
        if let System::Pruning(method) = system {
            db.run(&format!("SET atoll.pruning = {method}"));
        }
        for (name, value) in &self.options.settings {
            db.value_with::<String>("SELECT set_config($1, $2, false)", &[name, value]);
        }
        db
    }

    /// A new connection that has loaded this system's library.
    pub fn connect_loaded(&self, system: System) -> Database {
        let mut db = self.connect(system);
        let point = format!("'POINT(0 0)'::{}", system.type_name());
        db.run(&format!("SELECT ST_Intersects({point}, {point})"));
        db
    }

    /// Has the table loaded, indexed, analysed and in memory.
    pub fn provide(&self, system: System, table: Table) {
        let name = format!("{}.{}", system.schema(), table.name());
        self.provide_relation(system, &name, || {
            let (id, kind) = (table.id_type(), system.type_name());
            let create = format!("CREATE TABLE {name} (id {id}, g {kind})");
            let file = table.file(self.options.fixes);
            let copy = format!("COPY {name} FROM '{}' (FREEZE)", file.display());
            let index = format!("CREATE INDEX ON {name} USING {} (g)", system.index_method());
            match system {
                System::Grown => format!("{create}; {index}; {copy}"),
                _ => format!("{create}; {copy}; {index}"),
            }
        });
    }

    /// Has the shapes repaired and subdivided, as an expert would before asking anything.
    pub fn provide_cut(&self, cut: &Cut) {
        let (name, source) = (cut.table(), &cut.source);
        self.provide_relation(System::Subdivided, &name, || {
            format!(
                "CREATE TABLE {name} AS
                 SELECT ST_Subdivide(ST_MakeValid(part.geom, 'method=structure keepcollapsed=false'), 128) AS g
                 FROM ({source}) AS whole (g), ST_Dump(whole.g) AS part;
                 CREATE INDEX ON {name} USING gist (g)"
            )
        });
    }

    pub fn provide_relation(&self, system: System, name: &str, making: impl Fn() -> String) {
        if !self.warm.borrow_mut().insert(name.to_owned()) {
            return;
        }
        let mut db = self.connect(system);
        if db.value_with("SELECT to_regclass($1) IS NULL", &[&name]) {
            let making = making();
            eprint!("loading {name} ... ");
            let start = Instant::now();
            db.run(&format!("{making}; ANALYZE {name}"));
            db.run(&format!("VACUUM (FREEZE) {name}"));
            db.run("CHECKPOINT");
            eprintln!("{:.1} s", start.elapsed().as_secs_f64());
        }
        if db.value("SELECT to_regproc('public.pg_prewarm') IS NOT NULL") {
            db.value_with::<i64>(
                "WITH heaps AS (SELECT unnest(ARRAY[oid, nullif(reltoastrelid, 0)]) AS oid
                                FROM pg_class WHERE oid = to_regclass($1))
                 SELECT count(public.pg_prewarm(oid)) FROM pg_class
                 WHERE oid IN (TABLE heaps UNION SELECT indexrelid FROM pg_index, heaps WHERE indrelid = oid)",
                &[&name],
            );
        }
    }

    pub fn psql(&self) -> ExitCode {
        let status = (self.server.open(&self.database).tool("psql"))
            .env("PGOPTIONS", "-c search_path=atoll,public")
            .args(&self.options.psql_arguments)
            .status();
        ExitCode::from(u8::from(!status.expect("psql starts").success()))
    }
}

/// The extension shares the schema `atoll` with its tables. The schema's comment is a digest of
/// the install script that it came from.
fn install_atoll(db: &mut Database, options: &Options) {
    let script = format!("extension/atoll--{}.sql", env!("CARGO_PKG_VERSION"));
    let digest = blake3::hash(&std::fs::read(stage().join(script)).unwrap()).to_string();
    if options.reload {
        db.run(
            "DROP TABLE IF EXISTS geography.has_casts; DROP SCHEMA IF EXISTS grown, atoll CASCADE",
        );
    }
    match db.value::<Option<String>>("SELECT obj_description(to_regnamespace('atoll'))") {
        None => db.run(&format!(
            "CREATE SCHEMA atoll; CREATE SCHEMA grown; CREATE EXTENSION atoll SCHEMA atoll;
             COMMENT ON SCHEMA atoll IS '{digest}'"
        )),
        Some(loaded) if loaded != digest => {
            eprintln!("WARNING: the install script has changed since loading; pass --reload");
        }
        Some(_) => {}
    }
    if options.reindex {
        db.run("DROP SCHEMA grown CASCADE; CREATE SCHEMA grown");
        db.run("REINDEX SCHEMA atoll");
    }
}
