//! Builds `probe.c`, and starts a server that has it preloaded.

use std::process::Command;
use std::sync::LazyLock;

use crate::support::{Sql, output, repository, stage};
use crate::sweep::Sweep;
use crate::table::Kind;

/// In the stage, where the server's user can read it.
static LIBRARY: LazyLock<String> = LazyLock::new(|| {
    let library = format!("{}/probe.so", stage().display());
    let pg_config = std::env::var("PGRX_PG_CONFIG_PATH").expect("cargo names the server");
    let headers = output(Command::new(pg_config).arg("--includedir-server"));
    output(
        Command::new("cc")
            .args(["-shared", "-fPIC", "-O2", "-Wall", "-D_GNU_SOURCE"])
            .args(["-isystem", headers.trim(), "-o", &library])
            .arg(repository("tests/sweeps/probe.c")),
    );
    library
});

pub fn start() -> (Sweep, Vec<Kind>) {
    let (mut sweep, kinds) = Sweep::start(&[("LD_PRELOAD", &LIBRARY)]);
    for function in [
        "run_out_at(int8) RETURNS void",
        "restore_memory() RETURNS int8",
        "count_steps(int8, int8) RETURNS void",
        "longest_stretch() RETURNS int8",
        "caller(int4) RETURNS int8",
    ] {
        let library = &*LIBRARY;
        (sweep.db).run(&format!(
            "CREATE FUNCTION {function} AS '{library}' LANGUAGE C"
        ));
    }
    (sweep, kinds)
}
