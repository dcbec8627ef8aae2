//! The spool could show a role more than a plain join would.

use crate::support::Sql;
use crate::{NODE, agree, database};

#[test]
fn an_expression_never_sees_a_hidden_row() {
    let mut db = database();
    db.run(
        "CREATE FUNCTION prying(id int, kind int, g geodetic) RETURNS geodetic STABLE COST 0.001 LANGUAGE plpgsql
           AS $$BEGIN ASSERT id % 2 = 1 OR kind < 4, 'saw ' || id; RETURN g; END$$;
         SET ROLE pg_read_all_data",
    );
    for (table, seen) in [("guarded", "b.id, 4"), ("barred", "0, b.kind")] {
        for join in ["JOIN", "LEFT JOIN", "RIGHT JOIN"] {
            let on = format!("a.g @@ prying({seen}, b.g)");
            agree(
                &mut db,
                &format!("SELECT count(*) FROM few a {join} {table} b ON {on}"),
            );
        }
    }
}

#[test]
fn the_relation_needs_the_right_to_execute_it() {
    let mut db = database();
    let query = "SELECT count(*) FROM few a JOIN many b ON ST_Crosses(a.g, b.g)";
    db.run("REVOKE EXECUTE ON FUNCTION ST_Crosses(geodetic, geodetic) FROM PUBLIC");
    assert!(db.explain(query).contains(NODE));
    db.run("SET ROLE pg_read_all_data");
    db.fails(query, "42501");
}

#[test]
fn the_server_s_errors_pass_through_whole() {
    let mut db = database();
    db.run(
        "CREATE FUNCTION refusing(id int, g geodetic) RETURNS geodetic STABLE LANGUAGE plpgsql
           AS $$BEGIN IF id > 250 THEN RAISE 'no' USING ERRCODE = 'AB123'; END IF; RETURN g; END$$;
         SET work_mem = '64kB'",
    );
    for on in ["a.g @@ refusing(b.id, b.g)", "refusing(a.id, a.g) @@ b.g"] {
        let query = format!("SELECT max(b.note) FROM few a LEFT JOIN many b ON {on}");
        assert!(db.explain(&query).contains(NODE));
        assert!(
            db.fails(&query, "AB123")
                .where_()
                .unwrap()
                .contains("refusing")
        );
    }
}
