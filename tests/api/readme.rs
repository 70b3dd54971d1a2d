//! Runs the commands of the README's walk-through, exactly as a new user would paste them.

use std::fs;

use crate::lifecycle::Folder;
use crate::support::{Client, Server, json};
use crate::walkthrough::{blocks, run};

/// Runs the shell commands of the README's section "Try it", and asserts that they print what it
/// shows. Returns the last pass (access token) that the commands obtained.
fn walk_through(folder: &Folder, server: &Server) -> String {
    let (_, section) = include_str!("../../README.md").split_once("\n## Try it\n").unwrap();
    let section = section.split("\n## ").next().unwrap();
    let script = blocks(section, "sh").concat() + "echo $pass >pass";
    assert_eq!(run(&script, folder, server, &[]), blocks(section, "json").concat());
    serde_json::from_slice(&fs::read(folder.path.join("pass")).unwrap()).unwrap()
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
