//! Seeded tables, and every way to scan an index held against a sequential scan.

use fastrand::Rng;
use postgres::{Client, GenericClient};

use crate::support::Sql;

/// A point astride the 180th meridian, within 20° of longitude and 10° of latitude.
pub const POINT: &str = "geodetic_point(170 + 20 * random(), 55 + 10 * random())";

/// Mostly such points, with circles, EMPTY and NULL.
pub const ANYTHING: &str = "CASE floor(20 * random())
    WHEN 0 THEN NULL
    WHEN 1 THEN 'POLYGON EMPTY'::geodetic
    WHEN 2 THEN geodetic_circle(geodetic_point(170 + 20 * random(), 55 + 10 * random()), 100 + 30000 * random(), 5)
    ELSE geodetic_point(170 + 20 * random(), 55 + 10 * random()) END";

/// Covers about a fifth of the rows.
pub const WINDOW: &str = "geodetic_circle(geodetic_point(180, 60), 300000)";

/// So many points, built with `fillfactor = 100`, fill their leaves and nearly fill the root. The
/// first inserts then split leaves, and the thirtieth split splits the root.
pub const BRIMFUL: usize = 452 * 261;

/// Makes `t (id, g)` with these rows, all visible, and the index `t_g`.
pub fn table(db: &mut Client, rows: usize, value: &str) {
    db.run(&format!(
        "CREATE TABLE t (id serial, g geodetic); SELECT setseed(0.5); {};
         CREATE INDEX t_g ON t USING atoll (g) WITH (fillfactor = 100)",
        insert("t", rows, value)
    ));
    db.run("VACUUM ANALYZE t");
}

pub fn insert(table: &str, rows: usize, value: &str) -> String {
    format!("INSERT INTO {table} (g) SELECT {value} FROM generate_series(1, {rows})")
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    Sequential,
    Index,
    Bitmap,
    /// Rows go through the executor with no column.
    HeapFree,
}

impl Plan {
    /// Leaves the planner only this way, until the transaction ends.
    pub fn force(self, db: &mut impl GenericClient) {
        let [sequential, bitmap, heap_free] =
            [Self::Sequential, Self::Bitmap, Self::HeapFree].map(|plan| plan == self);
        db.run(&format!(
            "SET LOCAL enable_seqscan = {sequential}; SET LOCAL enable_bitmapscan = {bitmap};
             SET LOCAL enable_indexscan = {}; SET LOCAL enable_indexonlyscan = {heap_free};
             SET LOCAL max_parallel_workers_per_gather = 0",
            !sequential && !bitmap
        ));
    }

    /// The result of a query whose plan must have this `node`.
    #[track_caller]
    pub fn run(self, db: &mut impl GenericClient, node: &str, query: &str) -> String {
        self.force(db);
        let plan = db.explain(query);
        assert!(plan.contains(node), "no {node} in\n{plan}");
        db.text(query)
    }
}

/// Runs `work` in one snapshot.
pub fn in_snapshot<T>(db: &mut Client, work: impl FnOnce(&mut Client) -> T) -> T {
    db.run("BEGIN ISOLATION LEVEL REPEATABLE READ");
    let result = work(db);
    db.run("COMMIT");
    result
}

/// Holds four scans of `rows`, which is `table WHERE condition`, against a sequential one, and
/// returns their count. The index scans go first, to be the nearer to whatever else is going on.
#[track_caller]
pub fn scans_agree_here(db: &mut Client, rows: &str) -> i64 {
    let digest = format!("SELECT count(*), sum(hashint4(id)) FROM {rows}");
    let counted = Plan::HeapFree.run(db, "AtollCount", &format!("SELECT count(*) FROM {rows}"));
    let one_by_one = Plan::HeapFree.run(
        db,
        "Index Only Scan",
        &format!("SELECT count(1) FROM {rows}"),
    );
    let by_index = Plan::Index.run(db, "Index Scan", &digest);
    let by_bitmap = Plan::Bitmap.run(db, "Bitmap Index Scan", &digest);
    let expected = Plan::Sequential.run(db, "Seq Scan", &digest);
    let (count, _) = expected.split_once('|').unwrap();
    assert_eq!(
        [&by_index, &by_bitmap, &counted, &one_by_one],
        [&expected, &expected, count, count],
        "{rows}"
    );
    count.parse().unwrap()
}

#[track_caller]
pub fn scans_agree(db: &mut Client, rows: &str) -> i64 {
    in_snapshot(db, |db| scans_agree_here(db, rows))
}

/// Holds the first `limit` of `rows` by index against those by sorting.
#[track_caller]
pub fn nearest_agree_here(db: &mut Client, rows: &str, origin: &str, limit: usize) {
    let query = format!("SELECT g <-> {origin} FROM {rows} ORDER BY 1 LIMIT {limit}");
    let by_index = Plan::Index.run(db, "Order By", &query);
    assert!(
        by_index == Plan::Sequential.run(db, "Seq Scan", &query),
        "{query}"
    );
}

/// One random window and one nearest-neighbour search on `table`, in one snapshot.
pub fn probe(db: &mut Client, table: &str, random: &mut Rng) {
    let center = format!(
        "geodetic_point({}, {})",
        random.u16(170..190),
        random.u16(55..65)
    );
    let window = format!("geodetic_circle({center}, {})", random.u32(10_000..900_000));
    in_snapshot(db, |db| {
        scans_agree_here(db, &format!("{table} WHERE g @@ {window}"));
        nearest_agree_here(db, table, &center, random.usize(1..2000));
    });
}

/// Checks `t_g` and probes `t`.
pub fn is_sound(db: &mut Client) {
    db.run("SELECT atoll_check('t_g')");
    probe(db, "t", &mut Rng::with_seed(1));
}

/// A column of `atoll_index_info('t_g')`.
pub fn info(db: &mut Client, column: &str) -> i64 {
    db.value(&format!(
        "SELECT {column}::bigint FROM atoll_index_info('t_g')"
    ))
}
