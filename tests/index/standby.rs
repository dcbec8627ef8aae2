//! A replica could answer wrongly while it replays splits and sweeps, or after promotion.

use fastrand::Rng;

use crate::compare::{self, ANYTHING, BRIMFUL, POINT, WINDOW, info, insert};
use crate::load::{self, beside};
use crate::support::{Server, Sql, soak};

#[test]
fn a_standby_answers_as_its_primary_while_replaying_and_after_promotion() {
    let primary = Server::start(&[]);
    let mut db = primary.database();
    compare::table(&mut db, BRIMFUL, POINT);
    db.run("CREATE UNLOGGED TABLE lost (g geodetic); CREATE INDEX lost_g ON lost USING atoll (g)");

    // The base backup is taken under load. Replay waits for a query rather than cancel it.
    let (mut started, mut probed) = (None, 0);
    beside(&db, &[&load::write, &load::write, &load::vacuum], || {
        let standby = started.insert(primary.standby(&[("max_standby_streaming_delay", "-1")]));
        let (mut copy, random) = (standby.open(db.name()), &mut Rng::with_seed(8));
        while probed < if soak() { 150 } else { 3 } || info(&mut copy, "height") < 3 {
            compare::probe(&mut copy, "t", random);
            load::check(&mut copy, random);
            probed += 1;
        }
    });
    println!("{probed} probes and checks during replay");

    let standby = started.unwrap();
    db.run("CREATE TABLE late AS SELECT * FROM t LIMIT 3000; CREATE INDEX ON late USING atoll (g)");
    standby.catch_up_with(&primary);
    let mut copy = standby.open(db.name());
    for rows in ["t", "late"].map(|table| format!("{table} WHERE g @@ {WINDOW}")) {
        assert_eq!(
            compare::scans_agree(&mut copy, &rows),
            compare::scans_agree(&mut db, &rows)
        );
    }
    copy.fails("SELECT atoll_check('lost_g')", "55000");

    standby.promote();
    copy.run(&format!(
        "{}; DELETE FROM t WHERE id % 9 = 0",
        insert("t", 3000, ANYTHING)
    ));
    copy.run("VACUUM t");
    compare::is_sound(&mut copy);
    copy.run(&format!(
        "{}; SELECT atoll_check('lost_g')",
        insert("lost", 1000, ANYTHING)
    ));
}
