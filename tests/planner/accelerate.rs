//! `atoll.accelerate` could change an answer, a privilege, or a plan that is none of its business.

use fastrand::Rng;

use crate::generator::{TABLES, count, query, settings, spelled};
use crate::support::{self, Database, Sql};

fn database() -> Option<Database> {
    let mut db = support::database_with_postgis()?;
    db.run("CREATE EXTENSION atoll_postgis");
    db.run(&TABLES.replace("TYPE", "geography"));
    Some(db)
}

fn indexed() -> Option<Database> {
    let mut db = database()?;
    db.run("CREATE INDEX ours ON places USING atoll ((g::geodetic)); CREATE INDEX ON parts USING atoll ((g::geodetic)); CREATE INDEX ON stores USING gist (zone)");
    db.run("VACUUM ANALYZE");
    db.run("SET atoll.accelerate = on; SET enable_seqscan = off");
    Some(db)
}

#[test]
fn random_queries_answer_as_explicit_casts_and_as_postgis_do() {
    let (Some(mut plain), Some(mut db)) = (database(), indexed()) else {
        return;
    };
    let (random, mut served) = (&mut Rng::with_seed(3), 0);
    for _ in 0..count(200) {
        let (settings, query) = (settings(random), query(random, true));
        let theirs = spelled(&query, "geography", "");
        db.run(&format!("{settings}; SET atoll.accelerate = on"));
        let (plan, answer) = (db.explain(&theirs), db.text(&theirs));
        assert!(plan.contains("geodetic"), "{theirs}\n{plan}");
        served +=
            u64::from(plan.contains("Index Cond: ((g)::geodetic") || plan.contains("Order By"));
        assert_eq!(
            answer,
            plain.text(&spelled(&query, "geography", "::geodetic")),
            "{settings};\n{theirs}\n{plan}"
        );
        // These are points and simple polygons, none of them on a border.
        assert_eq!(answer, plain.text(&theirs), "{theirs}");
    }
    assert!(served > count(200) / 3, "{served} plans use the index");
}

const NEAR: &str = "ST_DWithin(g, 'POINT(1 51)'::geography, 20000)";

#[test]
fn changing_the_setting_or_the_indexes_replans() {
    let Some(mut db) = indexed() else { return };
    db.run("SET plan_cache_mode = force_generic_plan; PREPARE near AS SELECT count(*) FROM places WHERE ST_DWithin(g, $1::geography, $2)");
    let call = "EXECUTE near('POINT(1 51)', 20000)";
    let expected = db.text(call);
    for (change, is_ours) in [
        ("SELECT", true),
        ("SET atoll.accelerate = off", false),
        ("SET atoll.accelerate = on", true),
        ("DROP INDEX ours", false),
    ] {
        db.run(change);
        assert_eq!(
            db.explain(call).contains("geodetic"),
            is_ours,
            "after {change}"
        );
        assert_eq!(db.text(call), expected);
    }
}

#[test]
fn writes_and_a_geometry_column_are_served() {
    let Some(mut db) = indexed() else { return };
    db.run(
        "CREATE TABLE flat AS SELECT id, g::geometry AS geom FROM places; CREATE INDEX ON flat USING atoll ((geom::geodetic));
         CREATE VIEW round AS SELECT id, geom::geography AS g FROM flat",
    );
    for statement in [
        "SELECT * FROM round",
        "DELETE FROM round",
        "UPDATE places SET kind = 0",
        "WITH p AS (TABLE places) SELECT * FROM p",
    ] {
        assert!(
            db.explain(&format!("{statement} WHERE {NEAR}"))
                .contains("::geodetic @?"),
            "{statement}"
        );
    }
    assert!(
        !db.explain("SELECT * FROM flat WHERE ST_Intersects(geom, ST_Point(1, 51, 4326))")
            .contains("geodetic")
    );
}

#[test]
fn an_argument_that_atoll_refuses_gets_the_answer_of_postgis() {
    let Some(mut db) = indexed() else { return };
    // A ring that is closed by its first vertex alone.
    db.run("CREATE TABLE odd AS SELECT ST_MakeLine(ARRAY[g::geometry])::geography AS g, -1.0::float8 AS metres FROM places WHERE id = 1");
    for condition in [
        "ST_DWithin(p.g, p.g, -1)",
        "ST_DWithin(p.g, 'POINT(1 51)', o.metres)",
        "ST_DWithin(p.g, o.g, 20000)",
        "ST_Intersects(o.g, p.g)",
    ] {
        let query = format!("SELECT count(*) FROM places p, odd o WHERE {condition}");
        let ours = db.text(&query);
        assert_eq!(
            ours,
            db.text(&format!("SET LOCAL atoll.accelerate = off; {query}")),
            "{condition}"
        );
    }
}

#[test]
fn other_indexes_stay_usable() {
    let Some(mut db) = indexed() else { return };
    db.run(&format!("CREATE INDEX by_id ON places (id); CREATE INDEX only_near ON places (kind) WHERE {NEAR}; INSERT INTO stores SELECT s.* FROM stores s, generate_series(1, 50); ANALYZE"));
    let join = db.explain(
        "SELECT count(*) FROM places p JOIN stores s ON ST_DWithin(s.zone, p.g, 10) WHERE p.id = 5",
    );
    assert!(
        join.contains("stores_zone_idx")
            && join.contains("Index Cond: (zone &&")
            && join.contains("geodetic"),
        "{join}"
    );
    assert!(
        db.explain(&format!("SELECT kind FROM places WHERE {NEAR}"))
            .contains("only_near")
    );
    let elsewhere = format!("SELECT * FROM stores WHERE {NEAR}");
    let plan = db.explain(&elsewhere);
    db.run("SET atoll.accelerate = off");
    assert_eq!(plan, db.explain(&elsewhere));
}

#[test]
fn privileges_and_row_security_are_as_before() {
    let Some(mut db) = indexed() else { return };
    let (role, query) = (
        format!("{}_reader", db.name()),
        format!("SELECT count(*) FROM places WHERE {NEAR}"),
    );
    let expected = db.text(&format!("{query} AND kind = 1"));
    db.run(&format!(
        "CREATE ROLE {role}; GRANT SELECT ON places TO {role};
         ALTER TABLE places ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON places USING (kind = 1); SET ROLE {role}"
    ));
    assert_eq!(db.text(&query), expected);
    let revoke = |kind: &str| {
        format!(
            "RESET ROLE; REVOKE EXECUTE ON FUNCTION ST_DWithin({kind}, {kind}, float8, bool) FROM PUBLIC; SET ROLE {role}"
        )
    };
    db.run(&revoke("geodetic"));
    assert_eq!(db.text(&query), expected);
    db.run(&revoke("geography"));
    db.fails(&query, "42501");
}
