//! A build or a scan could take unbounded memory or time, or ignore a cancel.

use std::time::{Duration, Instant};

use crate::compare::{self, POINT, Plan, WINDOW, in_snapshot, info, insert, scans_agree};
use crate::support::{self, Sql, soak};

/// The bytes that a server process has to itself, shared buffers aside.
pub fn private_memory(process: i32) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("RssAnon:"))
        .unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<usize>().unwrap()
}

/// Kept in memory, the entries of the quick form would take 72 MB.
#[test]
fn a_large_build_keeps_to_its_memory_and_all_long_work_can_be_cancelled() {
    let (rows, megabytes) = if soak() {
        (5_000_000, 64)
    } else {
        (1_800_000, 1)
    };
    let mut db = support::database();
    db.run(&format!(
        "CREATE UNLOGGED TABLE t (g geodetic); {}",
        insert("t", rows, POINT)
    ));
    db.reconnect();
    let process: i32 = db.value("SELECT pg_backend_pid()");
    let (before, mut peak) = (private_memory(process), 0);
    db.run(&format!("SET maintenance_work_mem = '{megabytes}MB'"));
    let started = Instant::now();
    std::thread::scope(|scope| {
        let build = scope.spawn(|| db.run("CREATE INDEX t_g ON t USING atoll (g)"));
        while !build.is_finished() {
            peak = peak.max(private_memory(process));
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    let build_time = started.elapsed();
    println!(
        "a build of {rows} rows under {megabytes} MB took {} MB",
        (peak - before) >> 20
    );
    assert!(peak - before < (megabytes + 64) << 20);
    assert_eq!(info(&mut db, "entries"), rows as i64);
    assert!(info(&mut db, "pages") * 8192 < 21 * rows as i64);

    // Each is repeated without end, so that the timeout always falls somewhere within it.
    db.run("SET enable_seqscan = off");
    let mut slowest = Duration::ZERO;
    for statement in [
        "REINDEX INDEX t_g",
        "PERFORM atoll_check('t_g')",
        &format!("PERFORM count(*) FROM t WHERE g <@ {WINDOW}"),
        "PERFORM g FROM t ORDER BY g <-> geodetic_point(0, 0) OFFSET 1e7",
    ] {
        for tenths in if soak() { 1..12 } else { 1..2 } {
            let timeout = build_time * tenths / 10;
            db.run(&format!(
                "SET statement_timeout = {}",
                timeout.as_millis() + 1
            ));
            let started = Instant::now();
            db.fails(
                &format!("DO $$ BEGIN LOOP {statement}; END LOOP; END $$"),
                "57014",
            );
            slowest = slowest.max(started.elapsed().saturating_sub(timeout));
        }
    }
    println!("the slowest cancel took {slowest:?}");
    db.run("RESET statement_timeout");
    assert_eq!(
        db.text("SELECT count(*) FROM t WHERE g IS NOT NULL"),
        rows.to_string()
    );
}

#[test]
fn rescans_take_no_more_memory_than_one_scan() {
    let mut db = support::database();
    compare::table(&mut db, 3000, POINT);
    let process: i32 = db.value("SELECT pg_backend_pid()");
    let mut after = |probes: usize| {
        let measure = format!(
            "(SELECT substring(pg_read_file('/proc/{process}/status') FROM 'RssAnon:\\s*(\\d+)'))"
        );
        let query = format!(
            "SELECT {measure}::int FROM (SELECT {POINT} AS p FROM (SELECT generate_series(1, {probes})) n) probe,
               LATERAL (SELECT count(*) FROM t WHERE ST_DWithin(g, p, 20000)) near,
               LATERAL (SELECT id FROM t ORDER BY g <-> p LIMIT 1) nearest
             HAVING sum(count + id) > 0"
        );
        in_snapshot(&mut db, |db| Plan::HeapFree.run(db, "AtollCount", &query))
            .parse::<i64>()
            .unwrap()
    };
    let (few, many) = (after(1000), after(if soak() { 1_000_000 } else { 30_000 }));
    assert!(many < few + 1000, "{few} kB became {many} kB");
}

#[test]
fn equal_points_are_built_inserted_found_and_vacuumed() {
    let rows = if soak() { 1_000_000 } else { 30_000 };
    let (mut db, spot) = (support::database(), "geodetic_point(180, 60)");
    compare::table(&mut db, rows, spot);
    let started = Instant::now();
    db.run(&insert("t", rows, spot));
    println!(
        "{rows} equal points went in beside as many in {:?}",
        started.elapsed()
    );
    assert_eq!(
        scans_agree(&mut db, &format!("t WHERE g ~= {spot}")),
        2 * rows as i64
    );
    assert!(info(&mut db, "height") <= 3 && info(&mut db, "100 * fill") >= 49);
    db.run("DELETE FROM t WHERE id % 2 = 0");
    db.run("VACUUM t");
    compare::is_sound(&mut db);
}
