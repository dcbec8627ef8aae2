//! `make map` could stop working, or draw one country where a click finds another.

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use crate::support::{self, output, repository};

/// The example, in a process group of its own.
struct Running(Child);

impl Drop for Running {
    /// As Ctrl-C does.
    fn drop(&mut self) {
        let group = format!("kill -INT -- -{}", self.0.id());
        output(Command::new("bash").args(["-c", &group]));
        self.0.wait().unwrap();
    }
}

#[test]
fn the_map_draws_the_countries_and_answers_a_click() {
    if !support::stage().join("root/usr/lib/postgresql").exists() {
        return support::skip("the map is tested on Debian's server only");
    }
    let need_browser = "source scripts/lib.sh; need_commands chromium chromium";
    let mut install = Command::new("bash");
    install
        .args(["-c", need_browser])
        .current_dir(repository(""));
    output(&mut install);

    let mut command = Command::new(repository("examples/map/run.sh"));
    command.env("PORT", "0").process_group(0);
    let started = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
    let mut example = Running(started.unwrap());
    let mut line = String::new();
    let mut printed = BufReader::new(example.0.stdout.as_mut().unwrap());
    printed.read_line(&mut line).unwrap();
    let address = line.split(' ').find(|word| word.starts_with("http://"));

    let mut browse = Command::new("node");
    browse.arg(repository("examples/map/browse.mjs"));
    let seen = output(browse.arg(address.expect("the address is printed")));
    assert_eq!(seen, "finland\nsaimaa\nsouth_africa\nfiji\nantarctica\n");
}
