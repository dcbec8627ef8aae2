//! A private server, from its start to the removal of its folder.

use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use super::stage::{server_program, server_user, stage};
use super::{Database, Sql, output, repository, wait_until};

pub struct Server {
    folder: PathBuf,
    /// The installation that it runs from.
    stage: PathBuf,
    /// Variables that its processes get.
    environment: Vec<(String, String)>,
    /// Stops the server once its input is closed.
    guard: Child,
}

impl Server {
    /// Starts a throwaway server with these settings.
    pub fn start(settings: &[(&str, &str)]) -> Server {
        Server::start_from(stage(), settings)
    }

    /// The same with these variables in its environment.
    pub fn start_in(environment: &[(&str, &str)], settings: &[(&str, &str)]) -> Server {
        let mut server = Server::throwaway();
        let owned = |&(name, value): &(&str, &str)| (name.into(), value.into());
        server.environment = environment.iter().map(owned).collect();
        server.copy_template();
        server.configure(settings);
        server.start_again();
        server
    }

    /// The same from another installation, laid out as the stage is.
    pub fn start_from(stage: &Path, settings: &[(&str, &str)]) -> Server {
        let mut server = Server::throwaway();
        server.stage = stage.to_owned();
        server.copy_template();
        server.configure(settings);
        server.start_again();
        server
    }

    /// Starts the server that lives in `folder`, making it if need be. Its files are kept.
    pub fn start_kept(folder: &Path, settings: &[(&str, &str)]) -> Server {
        let server = Server::guarded(folder.to_owned(), &["--keep"]);
        if !server.data_folder().exists() {
            server.copy_template();
        }
        server.configure(settings);
        server.start_again();
        server
    }

    fn throwaway() -> Server {
        // Near the top of the work folder, since a socket's path must be short.
        let pattern = stage().ancestors().nth(2).unwrap().join("server-XXXXXX");
        let folder = output(Command::new("mktemp").arg("-d").arg(pattern));
        Server::guarded(folder.trim_end().into(), &[])
    }

    fn guarded(folder: PathBuf, guard_options: &[&str]) -> Server {
        let (user, group) = server_user();
        let owner = ["-o", &user.to_string(), "-g", &group.to_string()];
        output(
            Command::new("install")
                .args(["-d", "-m700"])
                .args(owner)
                .arg(&folder),
        );
        let guard = Command::new(repository("scripts/guard.sh"))
            .arg(stage().join("bin/pg_ctl"))
            .arg(&folder)
            .args(guard_options)
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("scripts/guard.sh starts");
        Server {
            folder,
            stage: stage().to_owned(),
            environment: Vec::new(),
            guard,
        }
    }

    fn copy_template(&self) {
        let template = stage().join("template");
        output(
            Command::new("cp")
                .arg("-a")
                .arg(template)
                .arg(self.data_folder()),
        );
        self.configure(&[("autovacuum", "off"), ("wal_keep_size", "256MB")]);
    }

    /// Changes settings from the next start on.
    pub fn configure(&self, settings: &[(&str, &str)]) {
        let path = self.data_folder().join("postgresql.conf");
        let mut file = fs::File::options().append(true).open(path).unwrap();
        for (name, value) in settings {
            writeln!(file, "{name} = '{}'", value.replace('\'', "''")).unwrap();
        }
    }

    /// The folder of the socket, which clients take as the host. The port is 5432.
    pub fn host(&self) -> &Path {
        &self.folder
    }

    pub fn data_folder(&self) -> PathBuf {
        self.folder.join("data")
    }

    pub fn log(&self) -> String {
        read_log(&self.folder)
    }

    /// A fresh database with atoll.
    pub fn database(&self) -> Database {
        let mut database = self.empty_database();
        database.run("CREATE EXTENSION atoll");
        database
    }

    /// A fresh database with no extension.
    pub fn empty_database(&self) -> Database {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("test_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        self.open("postgres")
            .run(&format!("CREATE DATABASE {name}"));
        self.open(&name)
    }

    /// Connects to a database that exists.
    pub fn open(&self, name: &str) -> Database {
        Database::open(&self.folder, name)
    }

    /// Starts a stopped server, and waits until it has recovered.
    pub fn start_again(&self) {
        let socket = format!("--options=-k '{}'", self.folder.display());
        let log = format!("--log={}/log", self.folder.display());
        // How `scripts/valgrind.sh` has its own program start the server.
        let wrapper = std::env::var("ATOLL_POSTGRES").ok();
        let mut arguments = vec!["start", &socket, &log];
        arguments.extend(wrapper.iter().flat_map(|program| ["-p", program]));
        self.control(&arguments);
    }

    /// After one of its processes has died, has the server take connections again.
    pub fn recover(&self) {
        // It may not have noticed yet, so it is not left to restart by itself.
        self.crash();
        self.start_again();
    }

    /// Stops cleanly, after a checkpoint.
    pub fn stop(&self) {
        self.control(&["stop", "--mode=fast"]);
    }

    /// Stops in immediate mode, so that the next start must replay the WAL.
    pub fn crash(&self) {
        self.control(&["stop", "--mode=immediate"]);
    }

    pub fn restart(&self) {
        self.stop();
        self.start_again();
    }

    /// Goes on with the same data under another installation.
    pub fn restart_from(&mut self, stage: &Path) {
        self.stop();
        self.stage = stage.to_owned();
        self.start_again();
    }

    /// A streaming replica, made by `pg_basebackup`, with our settings and then these.
    pub fn standby(&self, settings: &[(&str, &str)]) -> Server {
        let standby = Server::throwaway();
        output(
            server_program(&self.stage, "pg_basebackup")
                .args(["--username=postgres", "--port=5432", "--checkpoint=fast"])
                .args(["--no-sync", "--write-recovery-conf", "--host"])
                .arg(&self.folder)
                .arg("--pgdata")
                .arg(standby.data_folder()),
        );
        standby.configure(settings);
        standby.start_again();
        standby
    }

    /// Waits until this standby has replayed all that `primary` has logged.
    pub fn catch_up_with(&self, primary: &Server) {
        // The commit flushes all WAL before it, which is then free to be streamed.
        let logged: String = primary
            .open("postgres")
            .value("SELECT pg_logical_emit_message(true, 'test', '')::text");
        let replayed = format!("SELECT pg_last_wal_replay_lsn() >= '{logged}'");
        let mut standby = self.open("postgres");
        wait_until("the standby catches up", || standby.value(&replayed));
    }

    pub fn promote(&self) {
        self.control(&["promote"]);
    }

    fn control(&self, arguments: &[&str]) {
        output(
            server_program(&self.stage, "pg_ctl")
                .envs(self.environment.iter().cloned())
                .args(arguments)
                .args(["--wait", "--timeout=600", "--pgdata"])
                .arg(self.data_folder()),
        );
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        show_log_after_failure(&self.folder);
        // Waiting closes the guard's input first.
        let _ = self.guard.wait();
    }
}

fn read_log(folder: &Path) -> String {
    String::from_utf8_lossy(&fs::read(folder.join("log")).unwrap_or_default()).into_owned()
}

pub fn show_log_after_failure(folder: &Path) {
    if std::thread::panicking() {
        let log = read_log(folder);
        eprintln!("The server's log ends:");
        for line in log.lines().skip(log.lines().count().saturating_sub(15)) {
            eprintln!("  {line:.300}");
        }
    }
}
