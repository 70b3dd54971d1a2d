//! Runs the commands of the README's walk-through, exactly as a new user would paste them.

use std::fs::{self, File};
use std::process::Child;

use crate::lifecycle::Folder;
use crate::support::{Client, Server, eventually, json};

/// Returns the concatenated code blocks in `language` from the README's section "Try it".
fn blocks(language: &str) -> String {
    let (_, section) = include_str!("../../README.md").split_once("\n## Try it\n").unwrap();
    let section = section.split("\n## ").next().unwrap();
    section
        .split("```")
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Runs the README's shell commands, and asserts that they print what the README shows. Returns the
/// last pass (access token) that the commands obtained.
fn walk_through(folder: &Folder, server: &Server) -> String {
    let script = blocks("sh").replace("http://127.0.0.1:8080", &server.url) + "echo $pass >pass";
    let printed = folder.path.join("printed");
    let mut shell = folder
        .program("bash")
        .args(["-euo", "pipefail", "-c", &script])
        .stdout(File::create(&printed).unwrap())
        .spawn()
        .map(KilledOnDrop)
        .unwrap();
    let status = eventually("the README's commands", || shell.0.try_wait().unwrap());
    assert_eq!(fs::read_to_string(printed).unwrap(), blocks("json"));
    assert!(status.success());
    serde_json::from_slice(&fs::read(folder.path.join("pass")).unwrap()).unwrap()
}

/// Kills a child process when dropped. Without this, a failed test would leave the README's script
/// waiting forever for a mail that never comes.
struct KilledOnDrop(Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
fn the_walk_through_prints_what_it_shows_and_its_data_survives_a_restart() {
    let folder = Folder::new();
    let pass = walk_through(&folder, &folder.serve());

    let server = folder.serve();
    let visitor = Client::new(&server.url);
    let genie = visitor.call("get-genie", json!({"url_name": "sample"})).ok();
    let verdict = visitor.call("check", json!({"id": genie["genie"]["id"], "pass": pass})).ok();
    assert_eq!(verdict["allowed"], true);
    assert_eq!(walk_through(&folder, &server).len(), pass.len(), "it can be done again");
}
