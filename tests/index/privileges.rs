//! The index's functions or its counts could tell a user of rows that they may not read.

use crate::compare::{self, POINT, Plan, WINDOW, in_snapshot};
use crate::support::{self, Sql};

#[test]
fn inspecting_an_index_takes_the_right_to_read_all_of_its_table() {
    let mut db = support::database();
    compare::table(&mut db, 2000, POINT);
    db.run("CREATE ROLE index_visitor");
    let mut visitor = db.connect();
    visitor.run("SET ROLE index_visitor");
    let calls = [
        "SELECT atoll_check('t_g')",
        "SELECT atoll_index_info('t_g')",
    ];
    let count = format!("SELECT count(*) FROM t WHERE g <@ {WINDOW}");
    for statement in [calls[0], calls[1], &count] {
        visitor.fails(statement, "42501");
    }

    db.run("GRANT SELECT ON t TO index_visitor");
    calls.iter().for_each(|call| visitor.run(call));

    db.run("ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY even ON t USING (id % 2 = 0)");
    for call in calls {
        assert!(
            visitor
                .fails(call, "42501")
                .detail()
                .unwrap()
                .contains("Row security")
        );
    }
    let seen = in_snapshot(&mut visitor, |visitor| {
        Plan::HeapFree.run(visitor, "", &count)
    });
    assert_eq!(seen, db.text(&format!("{count} AND id % 2 = 0")));
}

#[test]
fn estimates_do_not_tell_where_hidden_rows_lie() {
    let mut db = support::database();
    compare::table(&mut db, 2000, POINT);
    let rows = |db: &mut support::Database, lon: i32| {
        let window = format!("geodetic_circle(geodetic_point({lon}, 60), 2e5, 4)");
        let plan = db.text(&format!("EXPLAIN SELECT id FROM t WHERE g <@ {window}"));
        plan.split(' ')
            .find(|word| word.starts_with("rows="))
            .unwrap()
            .to_owned()
    };
    db.run("ANALYZE t");
    assert_ne!(rows(&mut db, 180), rows(&mut db, 0));
    db.run(
        "CREATE ROLE estimate_visitor; GRANT SELECT ON t TO estimate_visitor;
         ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY most ON t USING (id % 2 <> 0);
         SET ROLE estimate_visitor",
    );
    assert_eq!(rows(&mut db, 180), rows(&mut db, 0));
}

#[test]
fn the_check_runs_an_index_expression_as_the_owner_of_the_table() {
    let mut db = support::database();
    db.run(
        "CREATE ROLE index_owner;
         CREATE FUNCTION as_owner(g geodetic) RETURNS geodetic IMMUTABLE LANGUAGE plpgsql AS
         $$ BEGIN ASSERT current_user = 'index_owner'; RETURN g; END $$;
         CREATE TABLE t AS SELECT geodetic_point(1, 2) AS g;
         ALTER TABLE t OWNER TO index_owner",
    );
    db.run("CREATE INDEX t_g ON t USING atoll (as_owner(g)); SELECT atoll_check('t_g')");
    assert_eq!(db.text("SELECT current_user"), "postgres");
}
