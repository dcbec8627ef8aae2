//! Some kind of write could leave an index that `atoll_check` refuses, or that a scan misreads.

use crate::compare::{self, ANYTHING, WINDOW};
use crate::support::{self, Sql};

/// Rising keys, and entries so wide that a few thousand make three levels.
fn each_write_leaves_a_sound_index(keys: &str) {
    let mut db = support::database();
    db.run(&format!(
        "CREATE TABLE t (id serial PRIMARY KEY, g geodetic, note text, tenant int DEFAULT 9 * random(),
                         a name DEFAULT '', b name DEFAULT '', c name DEFAULT '') WITH (fillfactor = 80);
         CREATE INDEX t_g ON t USING atoll ({keys}) INCLUDE (a, b, c); SELECT setseed(0.5)"
    ));
    let insert = |rows| compare::insert("t", rows, ANYTHING);
    let mut writes = vec![insert(6000)];
    writes.extend(std::iter::repeat_n(insert(40), 12));
    writes.extend([
        format!("BEGIN; {}; ROLLBACK", insert(500)),
        format!("UPDATE t SET g = {ANYTHING} WHERE id % 9 = 0"),
        "UPDATE t SET note = 'stays in its block' WHERE id % 20 = 1".into(),
        "INSERT INTO t (id, g) SELECT id, g FROM t WHERE id % 11 = 0 ON CONFLICT (id) DO UPDATE SET tenant = 3".into(),
        "MERGE INTO t USING generate_series(-200, 200) AS n ON id = n
           WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT (id, g) VALUES (n, 'POINT(180 60)')".into(),
        // The scans that follow each write mark these entries dead.
        "DELETE FROM t WHERE id BETWEEN 500 AND 5000".into(),
        "VACUUM t".into(),
        "SELECT txid_current()".into(),
        "VACUUM t".into(),
        insert(1500),
        "REINDEX INDEX t_g".into(),
        insert(200),
        "REINDEX INDEX CONCURRENTLY t_g".into(),
        "CLUSTER t USING t_g".into(),
        "VACUUM FULL t".into(),
        format!("TRUNCATE t; {}", insert(300)),
    ]);
    for write in writes {
        db.run(&write);
        db.run("SELECT atoll_check('t_g')");
        compare::scans_agree(&mut db, &format!("t WHERE g @@ {WINDOW}"));
        db.run("SELECT atoll_check('t_g')");
    }
}

#[test]
fn each_write_leaves_a_sound_index_with_a_further_key() {
    each_write_leaves_a_sound_index("g, id");
}

#[test]
fn each_write_leaves_a_sound_index_with_a_leading_key() {
    each_write_leaves_a_sound_index("tenant, g, id");
}
