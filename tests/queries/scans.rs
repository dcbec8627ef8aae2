//! What the tests share: ways to force a plan, and a few shapes.

use crate::support::{self, Database, Sql};

pub const METHODS: [&str; 5] = ["off", "auto", "shrunk_circle", "void_boxes", "own_circle"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scan {
    Sequential,
    Index,
    Bitmap,
}

impl Scan {
    pub const ALL: [Self; 3] = [Self::Sequential, Self::Index, Self::Bitmap];

    pub fn force(self, db: &mut Database, method: &str) {
        let [sequential, index, bitmap] = Self::ALL.map(|scan| scan == self);
        db.run(&format!(
            "SET enable_seqscan = {sequential}; SET enable_indexscan = {index};
             SET enable_indexonlyscan = {index}; SET enable_bitmapscan = {bitmap};
             SET max_parallel_workers_per_gather = 0; SET atoll.pruning = {method}"
        ));
    }

    #[track_caller]
    pub fn assert_used(self, db: &mut Database, query: &str) {
        let plan = db.explain(query);
        let by_index = plan.contains("_g_idx");
        let used = match (by_index, plan.contains("Bitmap")) {
            (false, _) => Self::Sequential,
            (true, false) => Self::Index,
            (true, true) => Self::Bitmap,
        };
        assert_eq!(used, self, "{query:.300}\n{plan:.1000}");
    }
}

/// Every condition that an index serves, between `$a` and `$b`.
pub const CONDITIONS: [&str; 24] = [
    "$a && $b",
    "$a @@ $b",
    "$a @> $b",
    "$a @>> $b",
    "$a -|- $b",
    "$a ~= $b",
    "ST_Intersects($a, $b)",
    "ST_Covers($a, $b)",
    "ST_CoveredBy($a, $b)",
    "ST_Contains($a, $b)",
    "ST_Within($a, $b)",
    "ST_ContainsProperly($a, $b)",
    "ST_Touches($a, $b)",
    "ST_Equals($a, $b)",
    "ST_Overlaps($a, $b)",
    "ST_Crosses($a, $b)",
    "ST_Relate($a, $b, 'T*F**F***')",
    "ST_Relate($a, $b, '2***1****')",
    "geodetic_relate($a, $b, 'inside+COVEREDBY')",
    "geodetic_relate($a, $b, 'touch+equal+covers')",
    "ST_DWithin($a, $b, 0)",
    "ST_DWithin($a, $b, 9000)",
    "ST_DWithin($a, $b, 30000, false)",
    "geodetic_within_degrees($a, $b, 0.1)",
];

/// Each of [`CONDITIONS`], with the column first and then second.
pub fn conditions(column: &str, window: &str) -> Vec<String> {
    let both = |condition: &&str| {
        [(column, window), (window, column)]
            .map(|(a, b)| condition.replace("$a", a).replace("$b", b))
    };
    CONDITIONS.iter().flat_map(both).collect()
}

/// A database with `ringed(center, metres)`: a 64-gon with five round holes.
pub fn database() -> Database {
    let mut db = support::database();
    db.run(
        "CREATE FUNCTION ringed(center geodetic, metres float8) RETURNS geodetic IMMUTABLE
         RETURN ST_MakePolygon(
           ST_ExteriorRing(geodetic_circle(center, metres)),
           ARRAY(SELECT ST_ExteriorRing(geodetic_circle(ST_PointN(middle, hole), 0.15 * metres, 32))
                 FROM ST_ExteriorRing(geodetic_circle(center, metres / 2, 5)) middle,
                      generate_series(1, 5) hole))",
    );
    db
}

/// The same, with the test data loaded and indexed.
pub fn indexed_test_data() -> Database {
    let mut db = database();
    db.load_test_data();
    for table in ["countries", "places", "shores"] {
        db.run(&format!("CREATE INDEX ON {table} USING atoll (g)"));
    }
    db
}
