//! A temporary working directory, in which the binary runs without `DATABASE_URL` and so starts its
//! own private Postgres.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::support::{Client, Server, eventually, json, rows, text};

pub const BINARY: &str = env!("CARGO_BIN_EXE_genie-access");

pub struct Folder {
    pub path: PathBuf,
    _parent: TempDir,
}

impl Folder {
    pub fn new() -> Self {
        Self::named("project")
    }

    pub fn named(name: &str) -> Self {
        // `/tmp` is used rather than `TMPDIR`, because some tests run the binary as another user,
        // who may have no access to `TMPDIR`.
        let parent = TempDir::new_in("/tmp").unwrap();
        let path = parent.path().join(name);
        fs::create_dir_all(&path).unwrap();
        Self { path, _parent: parent }
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = self.program(BINARY);
        command.args(args);
        command
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.path)
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap())
            .env("GENIE_BIND", "127.0.0.1:0");
        command
    }

    pub fn serve(&self) -> Server {
        Server::spawn(self.command(&[]))
    }

    pub fn data(&self, name: &str) -> PathBuf {
        self.path.join(".genie").join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.data(name)).unwrap().trim().to_owned()
    }

    /// Returns a client that authenticates with the API key in the data directory's `key_file`.
    pub fn caller(&self, key_file: &str, server: &Server) -> Client {
        Client::new(&server.url).bearer(&self.read(key_file))
    }

    /// Returns the names of the Genies of the owner account that the first start created.
    #[track_caller]
    pub fn genies(&self, server: &Server) -> Vec<String> {
        let answer = self.caller("owner.key", server).call("list-genies", json!({})).ok();
        rows(&answer["genies"]).iter().map(|genie| text(&genie["name"])).collect()
    }

    /// Sends `signal` to the process whose id is on the first line of the data directory's
    /// `pid_file`.
    pub fn signal(&self, pid_file: &str, signal: Signal) {
        let pid = self.read(pid_file).lines().next().unwrap().parse().unwrap();
        kill(Pid::from_raw(pid), signal).unwrap();
    }

    /// Waits until the binary and all Postgres processes have released their locks on the data
    /// directory.
    pub fn wait_until_unused(&self) {
        for file in ["lock", "postgres"].iter().flat_map(|name| File::open(self.data(name))) {
            eventually("the data folder to be free", || file.try_lock().ok());
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Postgres writes files while it shuts down, which would make removing the directory fail.
        if !std::thread::panicking() {
            self.wait_until_unused();
        }
    }
}

/// Runs `command`, asserts that it succeeds, and returns its stdout.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs `command`, asserts that it fails with `reason` in its stderr, and returns that stderr.
#[track_caller]
pub fn fails(command: &mut Command, reason: &str) -> String {
    let output = command.output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{stderr}");
    assert!(stderr.contains(reason), "{stderr} does not say {reason}");
    assert_eq!(output.stdout, b"");
    stderr
}
