//! `=` means the same value, and sorting, hashing and indexes agree with it.

use crate::shapes::any_ewkt;
use crate::support::{self, Sql};

#[test]
fn every_plan_groups_and_joins_as_the_text_does() {
    let mut db = support::database();
    let mut random = fastrand::Rng::with_seed(13);
    let texts: Vec<_> = (0..400).map(|_| any_ewkt(&mut random)).collect();
    db.run("CREATE TABLE t (g geodetic)");
    db.execute(
        "INSERT INTO t SELECT unnest($1::text[])::geodetic FROM generate_series(1, 2)",
        &[&texts],
    )
    .unwrap();
    db.run("INSERT INTO t SELECT ST_SetSRID(g, 4258) FROM t; INSERT INTO t SELECT ST_Multi(g) FROM t LIMIT 99; ANALYZE t");
    let groups = db.text("SELECT count(DISTINCT g::text) FROM t");
    let pairs = db.text("SELECT count(*) FROM t AS a JOIN t AS b ON a.g::text = b.g::text");
    let plans = [
        ("hashagg", "hashjoin", "Merge Join"),
        ("sort", "mergejoin", "Hash Join"),
    ];
    for (grouping, joining, expected) in plans {
        db.run(&format!("RESET ALL; SET enable_nestloop = off; SET enable_{grouping} = off; SET enable_{joining} = off"));
        let join = "SELECT count(*) FROM t AS a JOIN t AS b ON a.g = b.g";
        assert!(db.explain(join).contains(expected));
        assert_eq!(db.text(join), pairs);
        assert_eq!(
            db.text("SELECT count(*) FROM (SELECT FROM t GROUP BY g) AS groups"),
            groups
        );
    }
    let disorder =
        "SELECT count(*) FROM (SELECT lag(g) OVER (ORDER BY g) AS a, g AS b FROM t) AS pairs
                    WHERE a > b OR NOT a <= b OR (a < b) <> (a <> b) OR (a >= b) <> (a = b)";
    assert_eq!(db.text(disorder), "0");
    let classes = "SELECT bool_and(amvalidate(oid)), count(*) FROM pg_opclass
                   WHERE opcintype = 'geodetic'::regtype AND opcmethod IN (SELECT oid FROM pg_am WHERE amname IN ('btree', 'hash'))";
    assert_eq!(db.text(classes), "t|2");
    let seedless =
        "SELECT bool_and(geodetic_hash_extended(g, 0)::bit(32) = geodetic_hash(g)::bit(32)) FROM t";
    assert!(db.value::<bool>(seedless));
}

#[test]
fn the_same_points_need_not_be_the_same_value() {
    let mut db = support::database();
    let pairs = [
        ("POINT(180 0)", "POINT(-180 0)"),
        ("POINT(1 2)", "MULTIPOINT(1 2)"),
        ("POINT Z(1 2 3)", "POINT M(1 2 3)"),
        ("LINESTRING(0 0,1 1)", "LINESTRING(1 1,0 0)"),
        (
            "POLYGON((0 0,1 0,0 1,0 0))",
            "FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))",
        ),
        ("POINT EMPTY", "POLYGON EMPTY"),
    ];
    for (a, b) in pairs {
        assert_eq!(
            db.text(&format!(
                "SELECT '{a}'::geodetic = '{b}', '{a}'::geodetic = '{a}'"
            )),
            "f|t"
        );
    }
}

#[test]
fn the_order_on_disk_stays_the_same() {
    let sorted = [
        "POINT EMPTY",
        "POINT(-10 -10)",
        "POINT(-170 10)",
        "LINESTRING(-170 10,0 0)",
        "POINT(170 -10)",
        "POINT(10 10)",
    ];
    let query = format!(
        "SELECT ST_AsText(g) FROM unnest(ARRAY['{}']::geodetic[]) AS g ORDER BY g",
        sorted.join("','")
    );
    assert_eq!(support::database().text(&query), sorted.join("\n"));
}

#[test]
fn the_hash_on_disk_stays_the_same() {
    let digest = blake3::hash(&crate::shapes::unhex("41000000000000f03f0000000000000040"));
    let expected = i64::from_le_bytes(*digest.as_bytes().first_chunk().unwrap());
    let query = "SELECT geodetic_hash_extended('POINT(1 2)', 0)";
    assert_eq!(support::database().value::<i64>(query), expected);
}
