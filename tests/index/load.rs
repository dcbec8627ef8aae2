//! Other connections at work while a test looks on.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fastrand::Rng;
use postgres::Client;

use crate::compare::{self, ANYTHING};
use crate::support::{Database, Sql};

/// One round of a connection's work, given seeded randomness of its own.
pub type Chore<'a> = &'a (dyn Fn(&mut Client, &mut Rng) + Sync);

struct StopOnDrop<'a>(&'a AtomicBool);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Repeats each chore on its own connection for as long as `work` runs. Returns their rounds.
pub fn beside(db: &Database, chores: &[Chore], work: impl FnOnce()) -> Vec<usize> {
    let stop = &AtomicBool::new(false);
    let rounds: Vec<_> = chores.iter().map(|_| AtomicUsize::new(0)).collect();
    std::thread::scope(|scope| {
        let _stop = StopOnDrop(stop);
        for (number, (chore, rounds)) in chores.iter().zip(&rounds).enumerate() {
            let mut client = db.connect();
            client.run(&format!("SELECT setseed(0.{number}1)"));
            scope.spawn(move || {
                let mut random = Rng::with_seed(number as u64);
                while !stop.load(Ordering::Relaxed) {
                    chore(&mut client, &mut random);
                    rounds.fetch_add(1, Ordering::Relaxed);
                }
            });
        }
        work();
    });
    rounds.into_iter().map(AtomicUsize::into_inner).collect()
}

/// Inserts, moves or deletes some rows of `t`, and now and then rolls back.
pub fn write(db: &mut Client, random: &mut Rng) {
    let some = format!(
        "ctid = ANY (ARRAY(SELECT ctid FROM t ORDER BY g <-> geodetic_point({}, {}) LIMIT 100 FOR UPDATE SKIP LOCKED))",
        170.0 + 20.0 * random.f64(),
        55.0 + 10.0 * random.f64()
    );
    // A table that kept growing would make each probe of a long run slower than the last.
    let is_full: bool = db.value("SELECT reltuples > 2e5 FROM pg_class WHERE oid = 't'::regclass");
    let change = match random.u8(..if is_full { 2 } else { 4 }) {
        0 => format!("UPDATE t SET g = {ANYTHING} WHERE {some}"),
        1 => format!("DELETE FROM t WHERE {some}"),
        _ => compare::insert("t", 80, ANYTHING),
    };
    let ending = if random.u8(..10) == 0 {
        "ROLLBACK"
    } else {
        "COMMIT"
    };
    db.run(&format!(
        "BEGIN; {change}; {ending}; SELECT pg_sleep(0.005)"
    ));
}

pub fn vacuum(db: &mut Client, _: &mut Rng) {
    db.run("VACUUM (INDEX_CLEANUP ON, TRUNCATE OFF) t");
}

pub fn check(db: &mut Client, _: &mut Rng) {
    db.run("SELECT atoll_check('t_g')");
}
