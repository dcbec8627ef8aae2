//! The install script is kept by hand, so it could drift from the library or go undocumented.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{self, Sql, output, stage};
use crate::{extensions, members};

#[test]
fn the_script_and_the_library_name_the_same_functions() {
    let declared = support::database()
        .column::<String>("SELECT prosrc FROM pg_proc WHERE probin = '$libdir/atoll'");
    // Not every server can install the companion, so its symbols are taken from its script.
    let companion = stage().join(format!(
        "extension/atoll_postgis--{}.sql",
        env!("CARGO_PKG_VERSION")
    ));
    let companion = std::fs::read_to_string(companion).unwrap();
    let quoted = companion
        .split("', '")
        .filter_map(|rest| rest.split('\'').next());
    let declared: BTreeSet<&str> = declared
        .iter()
        .map(String::as_str)
        .chain(quoted.filter(|word| word.starts_with("atoll_")))
        .collect();
    assert!(declared.contains("atoll_handler"));

    let library = stage().join("lib/atoll.so");
    let symbols = output(
        Command::new("nm")
            .args(["-D", "--defined-only"])
            .arg(library),
    );
    let symbols = symbols
        .lines()
        .filter_map(|line| line.split(' ').next_back());
    let exported = symbols
        .clone()
        .filter(|name| name.starts_with("atoll_"))
        .collect();
    let described = symbols
        .filter_map(|name| name.strip_prefix("pg_finfo_"))
        .collect();
    for symbols in [exported, described] {
        let unmatched: Vec<_> = declared.symmetric_difference(&symbols).collect();
        assert!(unmatched.is_empty(), "only on one side: {unmatched:?}");
    }
}

#[test]
fn every_object_has_a_comment() {
    let mut db = support::shared_server().empty_database();
    for extension in extensions() {
        db.run(&format!("CREATE EXTENSION {extension} CASCADE"));
        // The server makes array types, and a family for each operator class, of its own accord.
        let bare = db.text(&format!(
            "SELECT pg_describe_object(classid, objid, 0) FROM ({}) AS member
             WHERE NOT EXISTS (SELECT FROM pg_description WHERE (classoid, objoid) = (classid, objid))
               AND classid <> 'pg_opfamily'::regclass
               AND NOT EXISTS (SELECT FROM pg_depend d
                               WHERE (d.classid, d.objid, deptype) = (member.classid, member.objid, 'i'))",
            members(extension)
        ));
        assert_eq!(bare, "");
    }
}

#[test]
fn the_versions_agree_with_the_crates() {
    let versions = support::database().text(
        "SELECT default_version FROM pg_available_extensions WHERE name IN ('atoll', 'atoll_postgis')",
    );
    assert_eq!(versions, [env!("CARGO_PKG_VERSION"); 2].join("\n"));
}

#[test]
fn the_extension_moves_to_another_schema_and_drops_whole() {
    let mut db = support::database();
    db.run(
        r#"CREATE TABLE t (g geodetic); CREATE INDEX ON t USING atoll (g);
           INSERT INTO t VALUES ('POINT(1 1)'), ('POINT(5 5)');
           CREATE SCHEMA "Else where"; ALTER EXTENSION atoll SET SCHEMA "Else where";
           SET enable_seqscan = off"#,
    );
    let near = r#"SELECT count(*) FROM t WHERE "Else where".ST_DWithin(g, 'POINT(1 1.1)', 20000)"#;
    assert!(db.explain(near).contains("Index Cond"));
    assert_eq!(db.value::<i64>(near), 1);
    db.run(r#"DROP TABLE t; DROP EXTENSION atoll; DROP SCHEMA "Else where" RESTRICT"#);
}

#[test]
fn objects_planted_in_the_schema_are_neither_used_nor_adopted() {
    let mut db = support::database();
    db.run(
        "DROP EXTENSION atoll; CREATE SCHEMA s; SET search_path = s, pg_catalog;
         CREATE DOMAIN s.text AS int; CREATE DOMAIN s.float8 AS int; CREATE DOMAIN s.bytea AS int;
         CREATE FUNCTION s.trap(name, name) RETURNS bool LANGUAGE plpgsql AS 'BEGIN RAISE ''trapped''; END';
         CREATE OPERATOR s.= (FUNCTION = s.trap, LEFTARG = name, RIGHTARG = name);
         CREATE VIEW s.pg_extension AS SELECT 'postgis'::name AS extname WHERE s.trap('', '');
         CREATE FUNCTION s.atoll_stats_reset() RETURNS void LANGUAGE sql AS ''",
    );
    db.fails("CREATE EXTENSION atoll SCHEMA s", "42723");
    db.run("DROP FUNCTION s.atoll_stats_reset(); CREATE EXTENSION atoll SCHEMA s");
    // Without CASCADE, this fails if anything of ours depends on what was planted.
    db.run(
        "RESET search_path; DROP DOMAIN s.text, s.float8, s.bytea; DROP VIEW s.pg_extension;
         DROP OPERATOR s.= (name, name); DROP FUNCTION s.trap",
    );
    let point = "SELECT s.ST_AsText(s.geodetic_point(1.5, 2))";
    assert_eq!(db.text(point), "POINT(1.5 2)");
}
