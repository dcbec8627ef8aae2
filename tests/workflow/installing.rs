//! What works in the checkout could still be missing from what people install.
//!
//! Each test installs into its own copy of the stage, from which atoll was first removed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use crate::code_blocks;
use crate::support::{self, Server, Sql, output, repository, stage};

struct BareServer(PathBuf);

impl BareServer {
    fn new(name: &str) -> BareServer {
        let bare = BareServer(stage().with_extension(name));
        let _ = std::fs::remove_dir_all(&bare.0);
        output(Command::new("cp").arg("-a").arg(stage()).arg(&bare.0));
        make(&repository(""), &["uninstall", &bare.destination()]);
        let files = output(Command::new("find").arg(bare.root()).args([
            "-name",
            "atoll[._-]*",
            "-type",
            "f",
        ]));
        assert_eq!(files, "");
        bare
    }

    fn root(&self) -> PathBuf {
        self.0.join("root")
    }

    fn destination(&self) -> String {
        format!("DESTDIR={}", self.root().display())
    }

    fn runs_the_readmes_first_query(&self) {
        let server = Server::start_from(&self.0, &[]);
        let mut db = server.empty_database();
        let library: String = db.value("SELECT setting FROM pg_config WHERE name = 'PKGLIBDIR'");
        assert!(Path::new(&library).starts_with(&self.0));
        let answers = db.psql(&code_blocks("README.md", "sql")[0]);
        assert_ne!(answers.trim(), "");
        let indexes =
            "SELECT count(*) FROM pg_class, pg_am a WHERE relam = a.oid AND amname = 'atoll'";
        assert!(db.value::<i64>(indexes) > 0);
        if support::has_extension("postgis") {
            db.run("CREATE EXTENSION atoll_postgis CASCADE");
        }
    }
}

impl Drop for BareServer {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

/// Runs make for the server that `make test` was given.
fn make(folder: &Path, arguments: &[&str]) -> String {
    static ONE_BUILD_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_BUILD_AT_A_TIME.lock();
    let mut make = Command::new("make");
    output(
        make.current_dir(folder)
            .arg("--no-print-directory")
            .args(arguments),
    )
}

#[test]
fn the_debian_package_runs_the_readmes_first_query() {
    if !std::fs::read_link(stage().join("bin"))
        .unwrap()
        .starts_with("root/usr/lib/postgresql")
    {
        return support::skip("this server is not Debian's");
    }
    let bare = BareServer::new("deb");
    let package = make(&repository(""), &["deb"]);
    let dpkg = |action| {
        let mut dpkg = Command::new("dpkg-deb");
        dpkg.args([action, package.trim()]);
        dpkg
    };
    let needs = output(dpkg("--field").arg("Depends"));
    assert!(
        needs.starts_with("postgresql-") && needs.contains("libc6"),
        "{needs}"
    );
    output(dpkg("--extract").arg(bare.root()));
    let docs = bare.root().join("usr/share/doc");
    let credits = output(
        Command::new("sh")
            .args(["-c", "cat */copyright"])
            .current_dir(docs),
    );
    for part in [
        "==== pgrx ",
        "==== geo ",
        "==== rstar ",
        "==== libm ",
        "Apache License",
    ] {
        assert!(credits.contains(part), "{part}");
    }
    assert!(!credits.contains("==== postgres "));
    bare.runs_the_readmes_first_query();
}

/// A clone must be compiled anew, so the quick form installs from the checkout instead.
#[test]
fn make_install_runs_the_readmes_first_query() {
    if std::env::var_os("PG").is_some_and(|version| !version.is_empty()) {
        return support::skip("a copy of conda-forge's server reads the original's files");
    }
    let bare = BareServer::new("install");
    if support::soak() || std::env::var_os("CI").is_some() {
        let clone = bare.0.join("clone");
        let url = format!("file://{}", repository("").display());
        output(
            Command::new("git")
                .args(["clone", "--quiet", &url])
                .arg(&clone),
        );
        // The dependencies are the same, and take minutes to build.
        let target = clone.join("target");
        std::fs::create_dir(&target).unwrap();
        let built = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release");
        output(Command::new("cp").arg("-a").arg(built).arg(&target));
        let target = format!("CARGO_TARGET_DIR={}", target.display());
        make(&clone, &["install", &bare.destination(), &target]);
        std::fs::remove_dir_all(clone).unwrap();
    } else {
        make(&repository(""), &["install", &bare.destination()]);
    }
    bare.runs_the_readmes_first_query();
}

#[test]
fn no_fetch_names_what_is_missing_and_installs_nothing() {
    for (step, named) in [
        (
            "need_commands absent-one its-package absent-two another",
            "its-package another",
        ),
        ("PG=17 install_conda_server absent", "PostgreSQL 17"),
    ] {
        let script = format!(
            "source scripts/lib.sh; as_root() {{ exit 9; }}; micromamba() {{ exit 9; }}; {step}"
        );
        let mut bash = Command::new("bash");
        bash.args(["-c", &script]).current_dir(repository(""));
        let outcome = bash.env("NO_FETCH", "1").output().unwrap();
        assert_eq!(outcome.status.code(), Some(1));
        assert!(
            String::from_utf8_lossy(&outcome.stderr).contains(named),
            "{outcome:?}"
        );
    }
}
