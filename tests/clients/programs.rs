//! These helpers run the external programs, such as Node.js, that the client tests use.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Resolves `path` relative to the directory `tests/clients`.
pub fn here(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/clients").join(path)
}

/// Returns a command that inherits only `PATH` and `HOME`, so that no HTTP proxy variable can
/// redirect the program's requests.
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
    // supabase-js needs the global `WebSocket`, which Node.js 20 provides only with this flag.
    node.arg("--experimental-websocket");
    node
}

/// Runs `command`, asserts that it succeeds, and returns its stdout.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let name = command.get_program().display().to_string();
    let output = command.output().unwrap_or_else(|error| panic!("{name} did not start: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{name} failed:\n{printed}\n{complaints}");
    printed
}

/// Runs a file of `node:test` tests, and asserts that at least one test ran and that none failed.
#[track_caller]
pub fn run_node_tests(file: &str, variables: &[(&str, &str)]) {
    let report = run(node().args(["--test-reporter=tap", file]).envs(variables.iter().copied()));
    assert!(report.contains("\nok 1 "), "{file} ran no test:\n{report}");
}
