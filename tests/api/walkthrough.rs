//! Runs the shell commands of a page of the docs, exactly as a new user would paste them.

use std::fs::{self, File};
use std::process::Child;

use crate::lifecycle::Folder;
use crate::support::{Server, eventually};

/// Returns the code blocks in `language` from some Markdown.
pub fn blocks<'a>(markdown: &'a str, language: &str) -> Vec<&'a str> {
    let code = |block: &'a str| block.strip_prefix(language)?.strip_prefix('\n');
    markdown.split("```").skip(1).step_by(2).filter_map(code).collect()
}

/// Runs `script` in `folder`, with `server` in place of the address that the docs use. Asserts that
/// the script succeeds, and returns what it printed.
#[track_caller]
pub fn run(script: &str, folder: &Folder, server: &Server, variables: &[(&str, String)]) -> String {
    let script = script.replace("http://127.0.0.1:8080", &server.url);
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
