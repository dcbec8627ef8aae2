//! Neither the plan nor the pruning may change which rows come back.

use crate::scans::{self, METHODS, Scan, conditions};
use crate::support::{Database, Sql, soak};

#[track_caller]
fn assert_all_plans_agree(db: &mut Database, query: &str) -> String {
    Scan::Sequential.force(db, "off");
    let expected = db.text(query);
    for scan in Scan::ALL {
        for method in METHODS {
            scan.force(db, method);
            assert_eq!(
                db.text(query),
                expected,
                "{scan:?} scan under {method}: {query:.300}"
            );
        }
        scan.assert_used(db, query);
    }
    expected
}

#[test]
fn finland_and_south_africa_hold_their_known_places() {
    let mut db = scans::indexed_test_data();
    for (country, places) in [("FIN", "883"), ("ZAF", "1029")] {
        for rows in ["count(*)", "count(name)"] {
            let query = format!(
                "SELECT {rows} FROM places WHERE g <@ (SELECT g FROM countries WHERE id = '{country}')"
            );
            assert_eq!(assert_all_plans_agree(&mut db, &query), places);
        }
    }
}

#[test]
fn every_condition_agrees_on_real_shores() {
    let mut db = scans::indexed_test_data();
    let mut windows = vec![
        "ringed('POINT(21.6 60.3)', 40000)",
        "geodetic_box(178, -18, -179, -16)",
    ];
    if soak() {
        windows.push("(SELECT g FROM countries WHERE id = 'FIN')");
        windows.push("(SELECT g FROM countries WHERE id = 'ATA')");
    }
    for window in windows {
        let mut matched = 0;
        for condition in conditions("g", window) {
            let query = format!("SELECT count(*), sum(id) FROM shores WHERE {condition}");
            matched += usize::from(!assert_all_plans_agree(&mut db, &query).starts_with("0|"));
        }
        assert!(
            matched >= 20,
            "{window} met too few conditions to show anything"
        );
    }
}

/// Tiles that share borders as counties do, their corners, their sides, and what is not there.
fn tiles(west: i32, south: i32) -> Database {
    let mut db = scans::database();
    db.run(&format!(
        "CREATE TABLE tiles (id serial, g geodetic);
         WITH corners AS (
           SELECT {west} + i * 0.25 AS w, {south} + j * 0.25 AS s, {west} + (i + 1) * 0.25 AS e, {south} + (j + 1) * 0.25 AS n
           FROM generate_series(0, 11) i, generate_series(0, 11) j)
         INSERT INTO tiles (g)
         SELECT format(form, w, s, e, n)::geodetic FROM corners, (VALUES
           ('POLYGON((%1$s %2$s,%3$s %2$s,%3$s %4$s,%1$s %4$s,%1$s %2$s))'),
           ('POLYGON((%1$s %2$s,%1$s %4$s,%1$s %2$s,%1$s %2$s))'),
           ('LINESTRING(%1$s %2$s,%3$s %4$s)'), ('MULTIPOINT(%1$s %2$s,%3$s %2$s)'), ('POINT(%1$s %2$s)')) forms (form);
         INSERT INTO tiles (g) VALUES (NULL), ('POINT EMPTY'), ('POLYGON EMPTY'), (geodetic_box(-180, -90, 180, 90));
         CREATE INDEX ON tiles USING atoll (g)"
    ));
    db.run("VACUUM ANALYZE tiles");
    db
}

#[test]
fn every_condition_agrees_where_borders_are_shared() {
    // Across the 180th meridian, and up to the pole.
    for (west, south) in [(178, -18), (10, 87)] {
        let mut db = tiles(west, south);
        let block = "SELECT ST_Collect(g) FROM tiles WHERE ST_NPoints(g) = 5 AND id % 5 = 1 AND id BETWEEN 130 AND 400";
        let windows = [
            block,
            "SELECT g FROM tiles WHERE id = 331",
            "SELECT g FROM tiles WHERE id = 335",
        ];
        for window in &windows[..if soak() || south < 0 { 3 } else { 1 }] {
            for condition in conditions("g", &format!("({window})")) {
                assert_all_plans_agree(
                    &mut db,
                    &format!("SELECT count(*), sum(id) FROM tiles WHERE {condition}"),
                );
            }
        }
    }
}

#[test]
fn a_join_among_few_neighbours_runs_its_other_filters_first() {
    let mut db = tiles(178, -18);
    db.run(
        "DELETE FROM tiles WHERE id % 5 IN (2, 4) AND id < 720 OR ST_Area(g) > 1e14; ANALYZE tiles",
    );
    for condition in [
        "a.g -|- b.g",
        "ST_Touches(b.g, a.g)",
        "ST_Crosses(a.g, b.g)",
        "ST_Overlaps(b.g, a.g)",
    ] {
        let join =
            format!("SELECT count(*), count(b.g) FROM tiles a LEFT JOIN tiles b ON {condition}");
        let filtered = format!("{join} AND a.id < b.id");
        assert_all_plans_agree(&mut db, &filtered);
        Scan::Index.force(&mut db, "auto");
        assert!(db.explain(&filtered).contains("Index Cond: (g && a.g)"));
        assert!(!db.explain(&join).contains("&&"));
    }
}

#[test]
fn several_conditions_agree_in_one_scan() {
    let mut db = scans::indexed_test_data();
    let (ring, near) = (
        "ringed('POINT(23 61)', 200000)",
        "ST_DWithin(g, 'POINT(24.9 60.2)', 150000)",
    );
    for table in ["places", "shores"] {
        for condition in [
            format!("g <@ {ring} AND {near}"),
            format!("g && geodetic_box(21, 60, 24, 62) AND ST_Within(g, {ring})"),
            format!("{near} AND g @@ {ring} AND g && {ring}"),
        ] {
            let query = format!("SELECT count(*), sum(id) FROM {table} WHERE {condition}");
            assert!(
                !assert_all_plans_agree(&mut db, &query).starts_with("0|"),
                "{query}"
            );
        }
    }
}

#[test]
fn joins_agree_with_either_table_driving() {
    let mut db = scans::indexed_test_data();
    for condition in [
        "c.g @> p.g",
        "ST_Contains(c.g, p.g)",
        "ST_DWithin(p.g, c.g, 2000)",
    ] {
        let sums = "count(*), sum(p.id * ascii(c.id))";
        let by_country = format!(
            "SELECT {sums} FROM countries c, LATERAL (SELECT id FROM places p WHERE {condition} OFFSET 0) p"
        );
        let by_place = format!(
            "SELECT {sums} FROM places p, LATERAL (SELECT id FROM countries c WHERE {condition} OFFSET 0) c"
        );
        assert_eq!(
            assert_all_plans_agree(&mut db, &by_country),
            assert_all_plans_agree(&mut db, &by_place)
        );
    }
}

#[test]
fn windows_beyond_a_hemisphere_hold_what_their_complements_leave() {
    let mut db = scans::indexed_test_data();
    let ring = "POLYGON((20.051234 59.05,20.051234 63.05,27.051234 63.05,27.051234 59.05,20.051234 59.05))";
    let mut count = |window: &str| -> i64 {
        let query = format!("SELECT count(*) FROM places WHERE g <@ {window}");
        assert_all_plans_agree(&mut db, &query).parse().unwrap()
    };
    let (small, rest) = (
        count(&format!("'{ring}'")),
        count(&format!("geodetic_from_text('{ring}', oriented => true)")),
    );
    let globe = count("geodetic_box(-180, -90, 180, 90)");
    assert!(small > 100 && rest > 100);
    assert_eq!(
        [small + rest, globe],
        [db.value::<i64>("SELECT count(*) FROM places"); 2]
    );
}
