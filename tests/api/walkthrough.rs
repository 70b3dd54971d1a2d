//! Runs the shell commands of a page of the docs, exactly as a new user would paste them.

use std::fs::{self, File};
use std::process::Child;

use crate::lifecycle::Folder;
use crate::support::{Server, eventually, text};

const SERVICE_IN_DOCS: &str = "http://127.0.0.1:8080";
const GUARD_IN_DOCS: &str = "http://127.0.0.1:8081";

/// A shell function that runs the binary under test. It gives a guard any free port, as
/// `GENIE_BIND` gives the service, so that tests can run side by side.
const GENIE_ACCESS: &str = r#"genie-access() {
  if [ "${1-}" = guard ]; then set -- "$@" --listen 127.0.0.1:0; fi
  exec "$BINARY" "$@"
}
"#;

/// The service that a page's reader leaves running, while they paste commands in a second terminal.
pub struct FirstTerminal {
    pub server: Server,
    guard_url: Option<String>,
}

impl FirstTerminal {
    /// If the first of the page's `commands` runs `genie-access`, takes it out and starts it.
    /// Otherwise starts the service with no settings.
    pub fn open(commands: &mut Vec<&str>, folder: &Folder, variables: &[(&str, String)]) -> Self {
        let words: Vec<_> = commands[0].split_whitespace().collect();
        if !words.contains(&"genie-access") {
            return Self { server: folder.serve(), guard_url: None };
        }
        let mut shell = folder.program("bash");
        shell.args(["-euc", &[GENIE_ACCESS, commands.remove(0)].concat()]);
        shell.env("BINARY", env!("CARGO_BIN_EXE_genie-access")).envs(variables.iter().cloned());
        let server = Server::spawn(shell);
        let find_guard = || {
            let line = server.log_lines().into_iter().find(|line| line["message"] == "guarding")?;
            Some(text(&line["url"]))
        };
        let guard_url = words.contains(&"guard").then(|| eventually("the guard", find_guard));
        Self { server, guard_url }
    }

    /// Replaces the docs' addresses of the service and the guard with those that they really have.
    pub fn with_real_addresses(&self, code: &str) -> String {
        let guard_url = self.guard_url.as_deref().unwrap_or(GUARD_IN_DOCS);
        code.replace(SERVICE_IN_DOCS, &self.server.url).replace(GUARD_IN_DOCS, guard_url)
    }
}

/// Returns the code blocks in `language` from some Markdown.
pub fn blocks<'a>(markdown: &'a str, language: &str) -> Vec<&'a str> {
    let code = |block: &'a str| block.strip_prefix(language)?.strip_prefix('\n');
    markdown.split("```").skip(1).step_by(2).filter_map(code).collect()
}

/// Runs `script` in `folder`, with `server` in place of the address that the docs use. Asserts that
/// the script succeeds, and returns what it printed.
#[track_caller]
pub fn run(script: &str, folder: &Folder, server: &Server, variables: &[(&str, String)]) -> String {
    let script = script.replace(SERVICE_IN_DOCS, &server.url);
    let printed = folder.path.join("printed");
    let mut shell = folder
        .program("bash")
        .args(["-euo", "pipefail", "-c", &script])
        .envs(variables.iter().cloned())
        .stdout(File::create(&printed).unwrap())
        .spawn()
        .map(KilledOnDrop)
        .unwrap();
    let status = eventually("the page's commands", || shell.0.try_wait().unwrap());
    let printed = fs::read_to_string(printed).unwrap();
    assert!(status.success(), "the commands failed after printing: {printed}");
    printed
}

/// Kills a child process when dropped. Without this, a failed test would leave a script waiting
/// forever for a mail that never comes.
struct KilledOnDrop(Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}
