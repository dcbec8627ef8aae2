//! Seeded schemas that all hold the same kind of rows: `places`, and the small tables they are joined to.

use fastrand::Rng;

pub fn one_of<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// How a place's shape is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Geodetic,
    /// As two numbers, of which queries and indexes make a `geodetic`.
    Coordinates,
    Geography,
    /// Queries cast it to `geography`.
    Geometry,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Table,
    /// One partition numbers its columns differently.
    Partitions,
    Inheritance,
    /// One partition is a foreign table, which leads back to the same database.
    Shards,
}

/// What stands between queries and the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    Direct,
    View,
    Barrier,
    Policy,
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub storage: Storage,
    pub layout: Layout,
    pub access: Access,
    is_domain: bool,
    indexes: Vec<&'static str>,
    seed: f64,
}

/// A window that queries and indexes share.
pub const DEPOT: &str = "'POINT(1.2 51.3)'::TYPE";

const OUR_INDEXES: &[&str] = &[
    "stored USING atoll (KEY)",
    "stored USING atoll (KEY)",
    "stored USING atoll (KEY, t, kind) INCLUDE (id)",
    "stored USING atoll (KEY, id) INCLUDE (lon, lat)",
    "stored USING atoll (kind, KEY)",
    "stored USING atoll (kind, KEY, t)",
    "stored USING atoll (KEY) WHERE kind < 4",
];

const OTHER_INDEXES: &[&str] = &[
    "stored (kind)",
    "stored (kind) WHERE ST_DWithin(SHAPE, DEPOT, 60000)",
    "stored ((SHAPE <-> DEPOT))",
    "stored ((ST_DWithin(SHAPE, DEPOT, 60000)))",
    "stores USING atoll ((zone::geodetic))",
    "stores USING atoll ((g::geodetic))",
];

const GIST_INDEXES: &[&str] = &[
    "stored USING gist ((SHAPE))",
    "stored USING gist (kind, (SHAPE))",
    "stores USING gist (zone)",
];

impl Schema {
    pub fn draw(random: &mut Rng, storage: Storage, has_shards: bool) -> Self {
        use Layout::{Inheritance, Partitions, Shards, Table};
        let layouts = [
            Table,
            Table,
            Table,
            Partitions,
            Partitions,
            Inheritance,
            Shards,
        ];
        let accesses = [
            Access::Direct,
            Access::Direct,
            Access::View,
            Access::Barrier,
            Access::Policy,
        ];
        let mut schema = Self {
            storage,
            layout: one_of(random, &layouts[..6 + usize::from(has_shards)]),
            access: one_of(random, &accesses),
            is_domain: random.u8(..4) == 0,
            indexes: vec![one_of(random, OUR_INDEXES)],
            seed: random.f64(),
        };
        let gist = if schema.is_postgis() {
            GIST_INDEXES
        } else {
            &[]
        };
        let others = [OTHER_INDEXES, gist, gist, OUR_INDEXES].concat();
        schema
            .indexes
            .extend(others.into_iter().filter(|_| random.u8(..5) == 0));
        schema
    }

    /// The same rows and the same access, in one ordinary table with no index of a shape.
    pub fn plain(&self) -> Self {
        Self {
            layout: Layout::Table,
            is_domain: false,
            indexes: Vec::new(),
            ..*self
        }
    }

    pub fn is_postgis(&self) -> bool {
        matches!(self.storage, Storage::Geography | Storage::Geometry)
    }

    /// Fills in the shape of the place `p`, and the type that queries work in.
    pub fn spelled(&self, sql: &str) -> String {
        let shape = match self.storage {
            Storage::Geodetic | Storage::Geography => "p.g",
            Storage::Coordinates => "geodetic_point(p.lon, p.lat)",
            Storage::Geometry => "p.g::geography",
        };
        let kind = if self.is_postgis() {
            "geography"
        } else {
            "geodetic"
        };
        sql.replace("SHAPE", shape)
            .replace("DEPOT", DEPOT)
            .replace("TYPE", kind)
    }

    /// Makes it anew as the SQL schema `name`, for the role `reader`. The table is `stored`, and
    /// queries read `places`, unless that is the table itself: see [`Self::places`].
    pub fn script(&self, name: &str, reader: &str) -> String {
        let base = match self.storage {
            Storage::Geodetic | Storage::Coordinates => "geodetic",
            Storage::Geography => "geography",
            Storage::Geometry => "geometry",
        };
        let column = if self.is_domain { "place" } else { base };
        let columns =
            format!("id int NOT NULL, kind int, t timestamptz, lon float8, lat float8, g {column}");
        let shuffled =
            format!("g {column}, lat float8, lon float8, t timestamptz, kind int, id int NOT NULL");
        let first =
            "CREATE TABLE part_0 PARTITION OF stored FOR VALUES WITH (MODULUS 2, REMAINDER 0)";
        let second = "FOR VALUES WITH (MODULUS 2, REMAINDER 1)";
        let tables = match self.layout {
            Layout::Table => format!("CREATE TABLE stored ({columns}, PRIMARY KEY (id)); INSERT INTO stored TABLE source"),
            Layout::Partitions => format!(
                "CREATE TABLE stored ({columns}, PRIMARY KEY (id)) PARTITION BY HASH (id); {first};
                 CREATE TABLE part_1 ({shuffled}); ALTER TABLE stored ATTACH PARTITION part_1 {second};
                 INSERT INTO stored TABLE source"
            ),
            Layout::Inheritance => format!(
                "CREATE TABLE stored ({columns}); CREATE TABLE part_1 () INHERITS (stored);
                 INSERT INTO stored SELECT * FROM source WHERE id % 3 > 0; INSERT INTO part_1 SELECT * FROM source WHERE id % 3 = 0"
            ),
            Layout::Shards => format!(
                "CREATE TABLE stored ({columns}) PARTITION BY HASH (id); {first};
                 CREATE TABLE remote PARTITION OF stored {second}; INSERT INTO stored TABLE source;
                 ALTER TABLE stored DETACH PARTITION remote;
                 CREATE FOREIGN TABLE part_1 PARTITION OF stored {second} SERVER itself OPTIONS (table_name 'remote')"
            ),
        };
        let shown = "kind < 6 AND NOT ST_DWithin(SHAPE, 'POINT(2 52)'::TYPE, 20000)";
        let access = match self.access {
            Access::Direct => String::new(),
            Access::View => format!("CREATE VIEW places AS SELECT * FROM stored p WHERE {shown}"),
            Access::Barrier => format!(
                "CREATE VIEW places WITH (security_barrier) AS SELECT * FROM stored p WHERE {shown}"
            ),
            Access::Policy => format!(
                "ALTER TABLE stored ENABLE ROW LEVEL SECURITY; CREATE POLICY shown ON stored USING ({})",
                self.unqualified(shown)
            ),
        };
        let key = match self.storage {
            Storage::Geodetic => "g",
            Storage::Coordinates => "geodetic_point(lon, lat)",
            Storage::Geography | Storage::Geometry => "(g::geodetic)",
        };
        let index = |index: &&str| {
            format!(
                "CREATE INDEX ON {};",
                self.unqualified(&index.replace("KEY", key))
            )
        };
        let indexes: String = self.indexes.iter().map(index).collect();
        // PostGIS is the judge only of points, none of which is on a border.
        let others = match self.storage {
            Storage::Geodetic => "WHEN id % 11 = 0 THEN geodetic_circle(geodetic_point(lon, lat), 9000, 5)
                                  WHEN id % 13 = 0 THEN ST_MakeLine(geodetic_point(lon, lat), geodetic_point(lon + 0.3, lat))",
            _ => "",
        };
        self.spelled(&format!(
            "DROP SCHEMA IF EXISTS {name} CASCADE; CREATE SCHEMA {name}; SET LOCAL search_path = {name}, public;
             CREATE DOMAIN place AS {base}; SELECT setseed({});
             CREATE TABLE source AS
               SELECT id, id % 7 AS kind, CASE WHEN id % 17 > 0 THEN timestamptz '2026-01-01' + id * interval '12 hours' END AS t, lon, lat,
                      CASE WHEN id = 5 THEN 'POINT EMPTY' {others} ELSE geodetic_point(lon, lat) END::{base} AS g
               FROM (SELECT id, CASE WHEN id % 41 > 0 THEN random() * 3 END AS lon, 50 + random() * 3 AS lat
                     FROM generate_series(1, 120) AS id) AS drawn;
             CREATE TABLE stores AS SELECT i AS id, i * 0.4::float8 AS lon,
                 CASE WHEN i < 4 THEN geodetic_point(i * 0.7, 50 + i * 0.7) END::TYPE AS g,
                 CASE WHEN i > 1 THEN geodetic_circle(geodetic_point(i * 0.5, 51), i * 20000, 6) END::TYPE AS zone
               FROM generate_series(1, 4) AS i;
             CREATE TABLE kinds AS SELECT generate_series(1, 2) AS kind;
             CREATE TABLE overrides (kind int PRIMARY KEY, metres float8); INSERT INTO overrides VALUES (2, 70000);
             {tables}; {access}; {indexes}
             GRANT USAGE ON SCHEMA {name} TO {reader}; GRANT ALL ON ALL TABLES IN SCHEMA {name} TO {reader}",
            self.seed
        ))
    }

    fn unqualified(&self, sql: &str) -> String {
        self.spelled(sql).replace("p.", "")
    }

    pub fn places(&self) -> &'static str {
        match self.access {
            Access::Direct | Access::Policy => "stored",
            Access::View | Access::Barrier => "places",
        }
    }
}
