//! The private copy of the server that `scripts/stage.sh` made.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The folder with the server's `bin`, `lib` and `extension`, and an empty cluster in `template`.
pub fn stage() -> &'static Path {
    static STAGE: LazyLock<PathBuf> = LazyLock::new(|| {
        let latest = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("stage");
        let named = std::env::var_os("ATOLL_STAGE").map_or(latest, PathBuf::from);
        named
            .canonicalize()
            .expect("no server is staged: run `make test` or `make stage`")
    });
    &STAGE
}

/// Whether the server has this extension. If not, says that the calling test checks nothing.
pub fn has_extension(name: &str) -> bool {
    let found = stage().join(format!("extension/{name}.control")).exists();
    if !found {
        skip(&format!("this server has no {name}"));
    }
    found
}

/// Says that the calling test leaves something unchecked. In CI, on Debian's server, that fails it.
pub fn skip(reason: &str) {
    // Debian's server can have all that any test needs.
    let has_everything = stage().join("root/usr/lib/postgresql").exists();
    assert!(
        !(has_everything && std::env::var_os("CI").is_some()),
        "a test was skipped: {reason}"
    );
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // Unlike `eprintln!`, this gets past the capture of a passing test's output.
    let _ = writeln!(std::io::stderr(), "SKIPPED in {test}: {reason}");
}

/// The user and group that servers run as: ours, unless we are root.
pub fn server_user() -> (u32, u32) {
    let template = stage().join("template").metadata().unwrap();
    (template.uid(), template.gid())
}

/// A program, deaf to the `PG*` variables that could lead it to somebody's real server.
pub fn isolated(program: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"PG") {
            command.env_remove(name);
        }
    }
    command
}

/// One of the server's programs, run as the server's user.
pub fn server_program(stage: &Path, name: &str) -> Command {
    let mut command = isolated(&stage.join("bin").join(name));
    as_server_user(&mut command);
    command
}

pub fn as_server_user(command: &mut Command) -> &mut Command {
    let (user, group) = server_user();
    command.uid(user).gid(group).current_dir("/")
}
