//! Some kind of key, order or plan could get other rows from the index than from the table.

use crate::compare::{
    self, ANYTHING, POINT, Plan, WINDOW, in_snapshot, nearest_agree_here, scans_agree,
};
use crate::support::{self, Sql};

#[test]
fn null_and_empty_keys_and_rows_are_answered_as_by_the_operators() {
    let mut db = support::database();
    compare::table(&mut db, 6000, ANYTHING);
    db.run(&compare::insert("t", 3000, ANYTHING));
    let everywhere = "geodetic_box(-180, -90, 180, 90)";
    for (condition, has_rows) in [
        ("g IS NULL", true),
        ("g IS NOT NULL", true),
        ("g ~= 'POINT EMPTY'::geodetic", true),
        ("g @@ 'POINT EMPTY'::geodetic", false),
        ("g @@ (SELECT NULL::geodetic)", false),
        (&format!("g @@ {everywhere}"), true),
        (&format!("g && {everywhere} AND g IS NOT NULL"), true),
        (&format!("g && {everywhere} AND g IS NULL"), false),
        (
            &format!("g <@ {WINDOW} AND ST_DWithin(g, geodetic_point(175, 60), 2e5)"),
            true,
        ),
    ] {
        assert_eq!(
            scans_agree(&mut db, &format!("t WHERE {condition}")) > 0,
            has_rows,
            "{condition}"
        );
    }
    let census = "count(*), count(*) FILTER (WHERE ST_NPoints(g) = 1), count(*) FILTER (WHERE ST_NPoints(g) > 1),
        count(*) FILTER (WHERE ST_IsEmpty(g)), count(*) - count(g)";
    assert_eq!(
        db.text("SELECT entries, points, shapes, empties, nulls FROM atoll_index_info('t_g')"),
        db.text(&format!("SELECT {census} FROM t"))
    );
}

#[test]
fn nearest_rows_come_in_order_with_null_distances_last() {
    let mut db = support::database();
    compare::table(&mut db, 3000, ANYTHING);
    db.run("INSERT INTO t (g) SELECT geodetic_point(180 + n * 1e-7, 60) FROM generate_series(-300, 300) n");
    in_snapshot(&mut db, |db| {
        for origin in [
            "geodetic_point(180, 60)",
            "geodetic_point(0, -60)",
            "geodetic_point(0, 90)",
            "'LINESTRING(175 50, -170 70)'::geodetic",
            "'POINT EMPTY'::geodetic",
            "(SELECT NULL::geodetic)",
            WINDOW,
        ] {
            for rows in [
                "t",
                &format!("t WHERE g @@ {WINDOW}"),
                "t WHERE g IS NOT NULL",
            ] {
                nearest_agree_here(db, rows, origin, 5000);
            }
        }
        for first in [WINDOW, "'POINT EMPTY'::geodetic"] {
            let query =
                format!("SELECT g <-> {first}, g <-> geodetic_point(175, 58) FROM t ORDER BY 1, 2");
            assert!(
                Plan::Index.run(db, "Order By", &query) == Plan::Sequential.run(db, "Sort", &query)
            );
        }
        let lateral = "SELECT a.id, n.* FROM t a,
            LATERAL (SELECT b.g <-> a.g FROM t b ORDER BY 1 LIMIT 3) n WHERE a.id <= 40 ORDER BY 1, 2";
        assert_eq!(
            Plan::Index.run(db, "Order By", lateral),
            Plan::Sequential.run(db, "Sort", lateral)
        );
    });
}

#[test]
fn parallel_scans_give_each_row_once() {
    let mut db = support::database();
    compare::table(&mut db, 150_000, ANYTHING);
    db.run("DELETE FROM t WHERE id % 1000 = 0 AND id < 50000");
    let rows = format!("t WHERE g @@ {WINDOW}");
    let cases = [
        (Plan::Index, format!("SELECT count(*), sum(id) FROM {rows}")),
        (
            Plan::Index,
            "SELECT count(*), sum(id) FROM t WHERE g IS NOT NULL".to_owned(),
        ),
        (Plan::HeapFree, format!("SELECT count(1) FROM {rows}")),
        (
            Plan::Bitmap,
            format!("SELECT count(*), sum(id) FROM {rows}"),
        ),
        (
            Plan::Index,
            format!("SELECT g <-> geodetic_point(181, 61) FROM {rows} ORDER BY 1"),
        ),
        // The Gather is run again for each outer row.
        (
            Plan::Index,
            format!(
                "SELECT * FROM (SELECT sum(id) FROM {rows}) s RIGHT JOIN (VALUES (1), (2), (3)) v ON true"
            ),
        ),
    ];
    for (plan, query) in cases {
        in_snapshot(&mut db, |db| {
            let expected = Plan::Sequential.run(db, "Seq Scan", &query);
            plan.force(db);
            db.run(
                "SET LOCAL max_parallel_workers_per_gather = 2; SET LOCAL enable_material = off;
                 SET LOCAL parallel_setup_cost = 0; SET LOCAL parallel_tuple_cost = 0; SET LOCAL cpu_tuple_cost = 1;
                 SET LOCAL min_parallel_index_scan_size = 0; SET LOCAL min_parallel_table_scan_size = 0",
            );
            let shown = db.explain(&query);
            assert!(
                shown.contains("Parallel") && shown.contains("t_g"),
                "{shown}"
            );
            for leader_helps in [true, false] {
                db.run(&format!(
                    "SET LOCAL parallel_leader_participation = {leader_helps}"
                ));
                assert!(db.text(&query) == expected, "{query}");
            }
        });
    }
}

#[test]
fn a_lookup_among_a_few_large_shapes_needs_no_bitmap() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE zones AS SELECT i AS id, geodetic_circle(geodetic_point(i % 20, i / 20), 90000, 600) AS g FROM generate_series(1, 250) i;
         CREATE INDEX ON zones USING atoll (g); ANALYZE zones",
    );
    let plan = db
        .explain("SELECT id FROM zones WHERE ST_Intersects(g, (SELECT geodetic_point(5.5, 5.5)))");
    assert!(plan.contains("Index Scan using zones_g_idx"), "{plan}");
}

#[test]
fn default_settings_choose_the_index() {
    let mut db = support::database();
    compare::table(&mut db, 60_000, POINT);
    db.run(&format!("CREATE TABLE windows AS SELECT geodetic_circle({POINT}, 30000) g FROM generate_series(1, 200); ANALYZE"));
    for (query, node) in [
        (
            &*format!("SELECT count(*) FROM t WHERE g <@ {WINDOW}"),
            "AtollCount",
        ),
        (
            "SELECT count(*) FROM t WHERE g <@ (SELECT g FROM windows LIMIT 1)",
            "AtollCount",
        ),
        (
            "SELECT count(*) FROM t WHERE ST_DWithin(g, geodetic_point(180, 60), 1e5)",
            "AtollCount",
        ),
        (&format!("SELECT sum(id) FROM t WHERE g <@ {WINDOW}"), "t_g"),
        (
            "SELECT count(*) FROM windows w JOIN t ON ST_Covers(w.g, t.g)",
            "Index Only Scan using t_g",
        ),
        (
            "SELECT id FROM t ORDER BY g <-> geodetic_point(180, 60) LIMIT 10",
            "Order By",
        ),
    ] {
        let plan = db.explain(query);
        assert!(plan.contains(node), "{plan}");
    }
}

#[test]
fn an_exclusion_constraint_refuses_only_true_contact() {
    let mut db = support::database();
    db.run(
        "CREATE TABLE plots (g geodetic, EXCLUDE USING atoll (g WITH @@));
         INSERT INTO plots VALUES ('POLYGON((0 0, 4 0, 0 4, 0 0))'), ('POINT(3 3)'), (NULL), (NULL), ('POINT EMPTY')",
    );
    db.fails("INSERT INTO plots VALUES ('POINT(1 1)')", "23P01");
    db.run(
        "INSERT INTO plots VALUES ('POINT(3 3)'), ('POINT(3 3.000000001)') ON CONFLICT DO NOTHING",
    );
    db.run("REINDEX TABLE plots; SELECT atoll_check('plots_g_excl')");
    assert_eq!(db.value::<i64>("SELECT count(*) FROM plots"), 6);
}
