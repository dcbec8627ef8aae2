//! Work that would take far longer ends when it is cancelled, and leaves the connection sound.

use crate::support::{self, Database, Sql};

const COMB: &str = "(SELECT ST_MakePolygon(ST_MakeLine(ARRAY(
    SELECT geodetic_point(40 + i / 2 * (2.0 / $n), CASE WHEN i % 4 IN (0, 3) THEN 31 ELSE 50 END)
    FROM generate_series(0, $n - 1) i) || '{POINT(42 30),POINT(40 30),POINT(40 31)}')))";

/// Two combs whose 100,000 teeth each cross all of the other's: ten billion crossings.
fn crossing_combs() -> Database {
    let mut db = support::database();
    let comb = COMB.replace("$n", "200000");
    db.run(&format!(
        "CREATE TABLE t AS SELECT a, ST_MakeLine(ARRAY(
           SELECT geodetic_point(CASE WHEN i % 4 IN (0, 3) THEN 39 ELSE 43 END, 35 + i / 2 * 0.0001)
           FROM generate_series(0, 199999) i)) AS b FROM {comb} comb (a)"
    ));
    db
}

#[test]
fn a_timeout_ends_a_comparison() {
    let mut db = crossing_combs();
    for timeout in [1, 5, 20, 100, 700] {
        db.fails(
            &format!("SET LOCAL statement_timeout = {timeout}; SELECT ST_Relate(a, b) FROM t"),
            "57014",
        );
    }
    assert_eq!(
        db.text("SELECT a @> 'POINT(41 30.5)', ST_Crosses(a, b) FROM t"),
        "t|t"
    );
}

#[test]
fn a_timeout_ends_a_construction() {
    let mut db = crossing_combs();
    for call in [
        "ST_Intersection(a, b)",
        "ST_UnaryUnion(ST_Collect(a, b))",
        "ST_Buffer(a, 5000)",
        "ST_HausdorffDistance(a, b, 0.001)",
    ] {
        db.fails(
            &format!("SET LOCAL statement_timeout = 300; SELECT {call} FROM t"),
            "57014",
        );
    }
}

#[test]
fn a_terminated_connection_takes_no_other_with_it() {
    let mut db = crossing_combs();
    let mut busy = db.connect();
    let process: i32 = busy.value("SELECT pg_backend_pid()");
    std::thread::scope(|scope| {
        scope.spawn(|| assert!(busy.batch_execute("SELECT ST_Relate(a, b) FROM t").is_err()));
        let is_busy = format!(
            "SELECT count(*) = 1 FROM pg_stat_activity WHERE pid = {process} AND state = 'active'"
        );
        support::wait_until("the comparison runs", || db.value(&is_busy));
        assert!(db.value::<bool>(&format!("SELECT pg_terminate_backend({process}, 200000)")));
    });
    assert_eq!(db.text("SELECT a @> 'POINT(41 30.5)' FROM t"), "t");
}
