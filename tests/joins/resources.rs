//! The spool could take more memory or work than it should, or leave something behind.

use crate::support::{self, Database, Sql};
use crate::{NODE, agree, figure};

/// Enough points for a tree of three levels.
fn points_and_zones() -> Database {
    let mut db = support::database();
    db.run(
        "SELECT setseed(0.5);
         CREATE TABLE points AS SELECT id, md5(id::text) AS note, geodetic_point(random() * 40 - 20, 60 + random() * 30) AS g
           FROM generate_series(1, 9000) id;
         CREATE TABLE zones AS SELECT id, geodetic_circle(g, id * 60000, 200) AS g FROM points WHERE id <= 12;
         ANALYZE",
    );
    db
}

const JOIN: &str = "SELECT z.id, count(p.id), sum(hashtext(p.note))
    FROM zones z LEFT JOIN points p ON ST_Covers(z.g, p.g) GROUP BY 1 ORDER BY 1";

#[test]
fn rows_beyond_work_mem_go_to_a_file() {
    let mut db = points_and_zones();
    let plan = agree(&mut db, JOIN);
    assert_eq!(figure(&plan, "Rows Indexed"), 9000);
    assert_eq!(figure(&plan, "Disk Usage"), 0);
    db.run("SET work_mem = '64kB'");
    let plan = agree(&mut db, JOIN);
    assert!(figure(&plan, "Disk Usage") > 9000 * 50 / 1024, "{plan}");
    // The tree takes 21 bytes for a point.
    assert!(
        figure(&plan, "Memory Usage") <= 64 + 9000 * 21 / 1024,
        "{plan}"
    );
}

#[test]
fn the_file_obeys_its_limit_and_is_gone_afterwards() {
    let server = support::Server::start(&[("work_mem", "64kB")]);
    let mut db = server.database();
    db.run("CREATE TABLE points AS SELECT id, geodetic_point(id / 100.0, 0) AS g FROM generate_series(1, 9000) id");
    let query = "SELECT sum(b.id) FROM points a LEFT JOIN points b ON a.g ~= b.g";
    assert_eq!(db.value::<i64>(query), 9000 * 9001 / 2);
    db.fails(
        &format!("SET LOCAL temp_file_limit = '100kB'; {query}"),
        "53400",
    );
    assert_eq!(db.value::<i64>("SELECT count(*) FROM pg_ls_tmpdir()"), 0);
    assert!(!server.log().contains("leak"));
}

#[test]
fn pruning_settles_most_rows_as_in_an_index_scan() {
    let mut db = points_and_zones();
    db.run(&format!("SELECT atoll_stats_reset(); {JOIN}"));
    let stats = "SELECT subtree > 0, shrunk_circle > 0, exact * 5 < candidates FROM atoll_stats()";
    assert_eq!(db.text(stats), "t|t|t");
}

#[test]
fn a_large_shape_in_the_file_is_not_read_for_each_point() {
    let mut db = points_and_zones();
    db.run("SET work_mem = '64kB'");
    let query = "SELECT count(z.id) FROM (SELECT * FROM points LIMIT 2000) p
        LEFT JOIN (SELECT id, geodetic_circle(ST_Centroid(g), 900000, 8000) AS g FROM zones WHERE id < 4 OFFSET 0) z ON z.g @> p.g";
    let plan = agree(&mut db, query);
    let file_blocks = figure(&plan, "Disk Usage") / 8;
    let plan = db.text(&format!("EXPLAIN (ANALYZE, BUFFERS) {query}"));
    let (_, rest) = plan.split_once("temp read=").expect(&plan);
    let read: u64 = rest.split_whitespace().next().unwrap().parse().unwrap();
    assert!(read < 2 * file_blocks + 3 * 2000, "{plan}");
}

#[test]
fn a_timeout_ends_a_build_and_a_search() {
    let mut db = points_and_zones();
    for query in [
        "SELECT count(*) FROM zones z LEFT JOIN (SELECT a.g FROM points a, points b OFFSET 0) p ON z.g @> p.g",
        "SELECT count(*) FROM points a, zones z, points b WHERE ST_DWithin(a.g, b.g, 1e7 + z.id)",
    ] {
        assert!(db.explain(query).contains(NODE));
        db.fails(
            &format!("SET LOCAL statement_timeout = 150; {query}"),
            "57014",
        );
    }
    agree(&mut db, JOIN);
}

#[test]
fn a_new_connection_needs_no_loading_and_workers_build_their_own() {
    let mut db = points_and_zones();
    db.reconnect();
    let query =
        "SELECT count(*) FROM points p WHERE NOT EXISTS (SELECT FROM zones z WHERE z.g @> p.g)";
    assert!(db.explain(query).contains(NODE));
    db.run(
        "SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;
         SET parallel_leader_participation = off",
    );
    assert!(agree(&mut db, query).contains("Gather"));
}
