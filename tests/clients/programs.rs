//! Running the clients.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in this folder.
pub fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/clients").join(path)
}

/// Inherits only what finds the program, so that no proxy setting diverts its calls.
pub fn program(name: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(name);
    let kept = env::vars_os().filter(|(name, _)| name == "PATH" || name == "HOME");
    command.current_dir(here("")).env_clear().envs(kept);
    command
}

#[track_caller]
pub fn installed(path: &str) -> Command {
    assert!(here(path).exists(), "{path} is missing; scripts/test installs it");
    program(here(path))
}

pub fn node() -> Command {
    let mut node = program("node");
    // supabase-js needs a WebSocket, which Node.js 20 keeps behind this flag.
    node.arg("--experimental-websocket");
    node
}

/// Runs a command that must succeed, and gives what it printed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let name = command.get_program().display().to_string();
    let output = command.output().unwrap_or_else(|error| panic!("{name} did not start: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{name} failed:\n{printed}\n{complaints}");
    printed
}

/// Runs a file of `node:test` tests.
#[track_caller]
pub fn run_node_tests(file: &str, variables: &[(&str, &str)]) {
    let report = run(node().args(["--test-reporter=tap", file]).envs(variables.iter().copied()));
    assert!(report.contains("\nok 1 "), "{file} ran no test:\n{report}");
}
