//! An updated extension could differ from a fresh one. `sql/upgrades/README.md` has the routine.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{self, Database, Sql, output, repository};
use crate::{extensions, members};

/// The extension's objects with their definitions, free of object ids.
fn definitions(db: &mut Database, extension: &str) -> BTreeSet<String> {
    let rows = db.column(&format!(
        "SELECT concat_ws(' ', pg_describe_object(classid, objid, 0),
            (SELECT description FROM pg_description WHERE (classoid, objoid, objsubid) = (classid, objid, 0)),
            (SELECT pg_get_functiondef(oid) FROM pg_proc WHERE (tableoid, oid) = (classid, objid) AND prokind <> 'a'),
            (SELECT (aggtransfn, aggfinalfn, aggcombinefn)::text FROM pg_aggregate
             WHERE (classid, objid) = ('pg_proc'::regclass, aggfnoid)),
            (SELECT (typlen, typalign, typstorage, typcategory, typinput, typoutput, typreceive, typsend,
                     typmodin, typmodout, typanalyze)::text FROM pg_type WHERE (tableoid, oid) = (classid, objid)),
            (SELECT (oprcode, oprcom::regoperator, oprnegate::regoperator, oprrest, oprjoin, oprcanhash,
                     oprcanmerge)::text FROM pg_operator WHERE (tableoid, oid) = (classid, objid)),
            (SELECT (castfunc::regprocedure, castcontext)::text FROM pg_cast WHERE (tableoid, oid) = (classid, objid)),
            (SELECT string_agg(entry, ', ' ORDER BY entry)
             FROM (SELECT tableoid, oid, amopfamily FROM pg_amop UNION ALL SELECT tableoid, oid, amprocfamily FROM pg_amproc) AS a,
                  pg_describe_object(a.tableoid, a.oid, 0) AS entry
             WHERE (classid, objid) = ('pg_opfamily'::regclass, amopfamily)))
         FROM ({}) AS member",
        members(extension)
    ));
    rows.into_iter().collect()
}

fn installed(extension: &str, version: &str) -> Database {
    let mut db = support::shared_server().empty_database();
    db.run(&format!(
        "CREATE EXTENSION {extension} VERSION '{version}' CASCADE"
    ));
    db
}

#[test]
fn every_version_updates_to_what_a_fresh_installation_has() {
    for extension in extensions() {
        let mut fresh = installed(extension, env!("CARGO_PKG_VERSION"));
        let expected = definitions(&mut fresh, extension);
        let versions = format!(
            "SELECT version FROM pg_available_extension_versions WHERE name = '{extension}'"
        );
        for version in fresh.column::<String>(&versions) {
            let mut db = installed(extension, &version);
            db.run(&format!("ALTER EXTENSION {extension} UPDATE"));
            let found = definitions(&mut db, extension);
            let differences: Vec<_> = found.symmetric_difference(&expected).collect();
            assert!(differences.is_empty(), "from {version}: {differences:#?}");
        }
    }
}

#[test]
fn released_scripts_are_plain_files_that_never_change() {
    let folder = repository("sql/upgrades");
    let unreleased = format!("--{}.sql", env!("CARGO_PKG_VERSION"));
    let mut released = BTreeSet::new();
    for entry in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        assert!(entry.file_type().unwrap().is_file(), "{name}");
        if name.ends_with(".sql") && !name.ends_with(&unreleased) {
            released.insert(name);
        }
    }
    let found = output(
        Command::new("sha256sum")
            .args(released)
            .current_dir(&folder),
    );
    assert_eq!(
        found,
        std::fs::read_to_string(folder.join("SHA256SUMS")).unwrap()
    );
}

#[test]
fn a_change_left_out_of_an_upgrade_script_would_show() {
    let mut db = support::database();
    for change in [
        "ALTER FUNCTION ST_Intersects(geodetic, geodetic) COST 12345",
        "ALTER OPERATOR && (geodetic, geodetic) SET (RESTRICT = eqsel)",
        "ALTER TYPE geodetic SET (SEND = NONE)",
        "COMMENT ON ACCESS METHOD atoll IS 'another'",
    ] {
        let before = definitions(&mut db, "atoll");
        db.run(change);
        assert_eq!(
            definitions(&mut db, "atoll").difference(&before).count(),
            1,
            "{change}"
        );
    }
}
