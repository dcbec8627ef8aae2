//! An index with leading keys could go wrong beside writers, in a crash or on a standby, and could
//! be read or costed as if it had none.

use fastrand::Rng;
use postgres::Client;

use crate::compare::{
    self, ANYTHING, POINT, WINDOW, in_snapshot, nearest_agree_here, scans_agree_here,
};
use crate::further_keys::buffers;
use crate::load;
use crate::support::{self, Server, Sql};

/// The first of 40 tenants has a third of the rows.
const TABLE: &str = "CREATE TYPE state AS ENUM ('idle', 'moving');
    CREATE TABLE t (id serial, g geodetic,
      tenant uuid DEFAULT md5(floor(40 * random() ^ 3)::text)::uuid,
      vehicle text DEFAULT 'van ' || floor(5 * random()),
      state state DEFAULT (enum_range(NULL::state))[1 + floor(2.2 * random())],
      is_late boolean DEFAULT random() < 0.3); SELECT setseed(0.5)";

fn probe(db: &mut Client, random: &mut Rng) {
    let [a, b] = [(); 2].map(|()| format!("md5('{}')::uuid", random.u8(..4).pow(3)));
    let conditions = [
        format!("tenant = {a}"),
        format!("tenant IN ({a}, {b}) AND vehicle = 'van 1'"),
        format!("tenant = {b} AND state = 'idle' AND NOT is_late"),
        "vehicle = 'van 4' AND state IS NULL AND is_late".into(),
    ];
    for condition in conditions {
        in_snapshot(db, |db| {
            scans_agree_here(db, &format!("t WHERE {condition} AND g @@ {WINDOW}"));
            nearest_agree_here(db, &format!("t WHERE {condition}"), "'POINT(175 58)'", 30);
        });
    }
}

#[test]
fn scans_agree_beside_writers_and_vacuum_after_a_crash_and_on_a_standby() {
    let primary = Server::start(&[("wal_consistency_checking", "generic")]);
    let (mut db, random) = (primary.database(), &mut Rng::with_seed(1));
    db.run(&format!(
        "{TABLE}; {}; CREATE INDEX t_g ON t USING atoll (tenant, vehicle, g, state) INCLUDE (id);
         CREATE INDEX t_other ON t USING atoll (is_late, state, g, tenant, vehicle)",
        compare::insert("t", 3000, ANYTHING)
    ));
    let standby = primary.standby(&[]);
    let mut reader = db.connect();
    load::beside(&db, &[&load::write, &load::vacuum, &load::check], || {
        for _ in 0..if support::soak() { 200 } else { 3 } {
            reader.run(&compare::insert("t", 300, ANYTHING));
            probe(&mut reader, random);
        }
    });
    db.run("CREATE TABLE flushed ()");
    standby.catch_up_with(&primary);
    primary.crash();
    primary.start_again();
    db.reconnect();
    for db in [&mut *standby.open(db.name()), &mut *db] {
        db.run("SELECT atoll_check('t_g'), atoll_check('t_other')");
        probe(db, random);
    }
}

#[test]
fn a_tenant_reads_its_own_pages_and_a_query_without_one_is_costed_for_all() {
    let mut db = support::database();
    db.run(&format!(
        "{TABLE}; CREATE INDEX t_g ON t USING atoll (tenant, g); {}",
        compare::insert("t", 60_000, POINT)
    ));
    db.run("VACUUM ANALYZE t");
    let (near, nearest) = (
        "ST_DWithin(g, 'POINT(180 60)', 3000)",
        "ORDER BY g <-> 'POINT(0 0)' LIMIT 10",
    );
    let own = "tenant = md5('39')::uuid";
    for _ in ["grown", "built"] {
        for (query, most) in [
            (
                format!("SELECT count(*) FROM t WHERE {own} AND {near}"),
                8.0,
            ),
            (format!("SELECT id FROM t WHERE {own} {nearest}"), 30.0),
        ] {
            db.run(&query);
            assert!(db.explain(&query).contains("t_g"));
            let read = buffers(&mut db, &query);
            assert!(read <= most, "{read} buffers for {query}");
        }
        db.run("REINDEX INDEX t_g");
    }

    db.run("CREATE INDEX t_plain ON t USING atoll (g) WITH (fillfactor = 40)");
    for (rest, index) in [
        (format!("WHERE {near}"), "t_plain"),
        (nearest.into(), "t_plain"),
        (format!("WHERE {own} AND g @@ {WINDOW}"), "t_g"),
        (
            format!("WHERE tenant IN (md5('38')::uuid, md5('39')::uuid) {nearest}"),
            "t_g",
        ),
    ] {
        let plan = db.explain(&format!("SELECT id FROM t {rest}"));
        assert!(plan.contains(index), "{plan}");
    }
    let orderable = "SELECT array_agg(pg_index_column_has_property('t_g'::regclass, n, 'distance_orderable')) FROM generate_series(1, 2) AS n";
    assert_eq!(db.text(orderable), "{f,t}");
}

#[test]
fn the_example_of_the_manual_runs_as_an_ordinary_role() {
    let mut db = support::database();
    db.run("CREATE ROLE fleet_owner; GRANT CREATE ON SCHEMA public TO fleet_owner; SET ROLE fleet_owner");
    let page = std::fs::read_to_string(support::repository("docs/tenants.md")).unwrap();
    let code: String = page
        .split("```sql\n")
        .skip(1)
        .filter_map(|block| block.split("```").next())
        .collect();
    let (mut printed, mut plans) = (Vec::new(), Vec::new());
    let (shown, statements): (Vec<_>, Vec<_>) =
        code.lines().partition(|line| line.starts_with("--> "));
    for statement in statements.join("\n").split_inclusive(';').map(str::trim) {
        if statement.starts_with("SELECT") && statement.contains("FROM pings") {
            plans.push(db.explain(statement));
        }
        printed.extend(db.text(statement).lines().map(|line| format!("--> {line}")));
    }
    assert_eq!(printed, shown);
    assert!(plans[0].contains("Index Only Scan"), "{}", plans[0]);
    assert!(
        plans
            .iter()
            .all(|plan| plan.contains("pings_by_tenant") && !plan.contains("Filter")),
        "{plans:#?}"
    );
}
