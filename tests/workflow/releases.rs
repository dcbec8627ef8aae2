//! What a release wrote could fail to open, or answer otherwise, under later code.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::samples;
use crate::support::{self, Database, Server, Sql, output, repository, server_program, stage};

/// Each release's version and commit.
const RELEASES: [(&str, &str); 2] = [("0.1.0", "8bf0589"), ("0.2.0", "896ac84")];

const SCHEMA: &str = "
    CREATE INDEX ON places USING atoll (g); CREATE INDEX ON countries USING atoll (g); CREATE INDEX ON shores USING atoll (g);
    CREATE INDEX ON shores USING hash (g); CREATE INDEX ON places (g);
    CREATE TABLE spread (g geodetic) PARTITION BY HASH (g);
    CREATE TABLE spread_0 PARTITION OF spread FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE spread_1 PARTITION OF spread FOR VALUES WITH (MODULUS 2, REMAINDER 1);
    INSERT INTO spread SELECT g FROM shores UNION ALL SELECT g FROM countries UNION ALL SELECT 'FLIPPED=1;POLYGON((0 0,1 0,0 1,0 0))';
    CREATE VIEW homes AS SELECT c.id, count(*) FROM countries c JOIN places p ON ST_Covers(c.g, p.g) GROUP BY 1 ORDER BY 1";

const QUESTIONS: &str = "
    SET enable_seqscan = off; TABLE homes;
    SELECT count(*) FROM shores s, countries c WHERE ST_DWithin(s.g, c.g, 300, false) AND c.id = 'FIN';
    SELECT id FROM places ORDER BY g <-> 'POINT(25 61)' LIMIT 5;
    SELECT id, (SELECT tableoid::regclass FROM spread WHERE g = (SELECT c.g::text::geodetic)) FROM countries c ORDER BY 1;
    SELECT md5(string_agg(md5(ST_AsEWKT(g, 30)), '' ORDER BY g)), count(DISTINCT g) FROM spread";

/// Builds a release from git, which takes minutes, and returns its stage.
fn released(commit: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(commit);
    let script = format!(
        "mkdir -p {0} && git archive {commit} | tar -xC {0} && env -u CARGO_TARGET_DIR -u MAKEFLAGS make -C {0} stage QUICK=1",
        folder.display()
    );
    output(
        Command::new("sh")
            .args(["-ec", &script])
            .current_dir(repository("")),
    );
    folder.join("target/stage").canonicalize().unwrap()
}

#[test]
fn what_each_release_wrote_gives_the_same_answers() {
    for (version, commit) in RELEASES {
        let samples = repository("tests/workflow/samples").join(version);
        if !samples.exists() {
            samples::write(&released(commit), &samples);
            panic!(
                "{} was missing: commit what is there now",
                samples.display()
            );
        }
        samples::check(version, &samples);
        if support::soak() {
            check_a_whole_database(&released(commit));
        }
    }
}

fn check_a_whole_database(release: &Path) {
    let mut server = Server::start_from(release, &[]);
    let mut db = server.database();
    db.load_test_data();
    db.run(SCHEMA);
    let (expected, dump) = (db.text(QUESTIONS), output(&mut db.tool("pg_dump")));
    server.restart_from(stage());
    db.reconnect();
    assert_eq!(db.text(QUESTIONS), expected, "before the update");
    db.run("ALTER EXTENSION atoll UPDATE");
    assert_eq!(db.text(QUESTIONS), expected, "after the update");

    // Old and new forms side by side, in indexes that were never rebuilt.
    db.run("UPDATE countries SET g = ST_SetSRID(g, ST_SRID(g)) WHERE id < 'G'; UPDATE places SET g = g::text::geodetic, id = id WHERE id % 2 = 0");
    db.run("VACUUM");
    db.run("SELECT atoll_check(name) FROM unnest('{places_g_idx, countries_g_idx, shores_g_idx}'::regclass[]) AS name");
    assert_eq!(db.text(QUESTIONS), expected, "after rewriting");
    let mut restored = server.empty_database();
    restored.psql(&dump);
    assert_eq!(restored.text(QUESTIONS), expected, "from the dump");
}

/// What psql prints when it updates a database of this version and schema.
fn warnings_of_update(version: &str, schema: &str) -> String {
    let mut db = support::shared_server().empty_database();
    db.run(&format!(
        "CREATE EXTENSION atoll VERSION '{version}'; {schema}"
    ));
    let update = db
        .tool("psql")
        .args(["-Xc", "ALTER EXTENSION atoll UPDATE"])
        .output()
        .unwrap();
    assert!(update.status.success(), "{update:?}");
    String::from_utf8_lossy(&update.stderr).replace("public.", "")
}

#[test]
fn the_update_from_0_1_0_warns_of_what_depends_on_a_corrected_function() {
    let printed = warnings_of_update(
        "0.1.0",
        "CREATE TABLE t (g geodetic CONSTRAINT sound CHECK (ST_IsValid(g)), area float8 GENERATED ALWAYS AS (ST_Area(g)) STORED);
         CREATE INDEX touching ON t (area) WHERE g -|- 'POINT(0 0)'; CREATE INDEX fine ON t (ST_NPoints(g));
         CREATE TABLE parted (g geodetic) PARTITION BY RANGE (ST_Distance(g, 'POINT(0 0)'))",
    );
    for part in [
        "constraint sound",
        "column area",
        "index touching",
        "partition key of table parted",
        "REINDEX",
    ] {
        assert!(printed.contains(part), "{printed}");
    }
    assert!(!printed.contains("fine"), "{printed}");
}

#[test]
fn the_update_from_0_2_0_warns_of_what_depends_on_a_corrected_function() {
    let printed = warnings_of_update(
        "0.2.0",
        "CREATE FUNCTION coarse(g geodetic) RETURNS geodetic IMMUTABLE RETURN ST_Simplify(g, 100);
         CREATE TABLE t (g geodetic CONSTRAINT compact CHECK (ST_MaxDistance(g, g) < 1e6),
                         label geodetic GENERATED ALWAYS AS (ST_PointOnSurface(g)) STORED);
         CREATE INDEX widened ON t USING atoll (ST_Buffer(g, 10)); CREATE INDEX indirect ON t USING atoll (coarse(g));
         CREATE INDEX fine ON t (ST_NPoints(g));
         CREATE VIEW hulls AS SELECT ST_ConvexHull(g) FROM t; CREATE MATERIALIZED VIEW kept AS TABLE hulls",
    );
    let parts = [
        "constraint compact",
        "column label",
        "index widened",
        "index indirect",
        "materialized view kept",
    ];
    for part in parts {
        assert!(printed.contains(part), "{printed}");
    }
    assert_eq!(printed.matches("WARNING").count(), parts.len(), "{printed}");
}

#[test]
fn pg_upgrade_carries_the_companion_and_a_cast_index() {
    if !support::has_extension("postgis") {
        return;
    }
    let (old, new) = (Server::start(&[]), Server::start(&[]));
    let databases = ["0.1.0", "0.2.0", env!("CARGO_PKG_VERSION")].map(|version| {
        let mut db = old.empty_database();
        db.run(&format!(
            "CREATE EXTENSION postgis; CREATE EXTENSION atoll VERSION '{version}'; CREATE EXTENSION atoll_postgis VERSION '{version}';
             CREATE TABLE t AS SELECT 'POINT(1 2)'::geography AS geog; CREATE INDEX t_cast ON t USING atoll ((geog::geodetic));
             ALTER EXTENSION atoll UPDATE; ALTER EXTENSION atoll_postgis UPDATE"
        ));
        db.name().to_owned()
    });
    old.stop();
    new.stop();
    let (programs, data) = (stage().join("bin"), [&old, &new].map(Server::data_folder));
    let mut upgrade = server_program(stage(), "pg_upgrade");
    upgrade
        .current_dir(new.host())
        .args(["--username=postgres", "--no-sync", "-b"])
        .arg(&programs)
        .arg("-B")
        .arg(&programs);
    output(upgrade.arg("-d").arg(&data[0]).arg("-D").arg(&data[1]));
    new.start_again();
    for mut db in databases.map(|name| -> Database { new.open(&name) }) {
        db.run("SET enable_seqscan = off; SELECT atoll_check('t_cast')");
        assert_eq!(
            db.text("SELECT ST_X('POINT(3 4)') FROM t WHERE geog::geodetic @@ 'POINT(1 2)'"),
            "3"
        );
    }
}
