use std::fs;

use super::folder::{Folder, fails, succeeds};
use crate::support::{App, Value, json, rows};

#[test]
fn every_start_prints_a_curl_line_that_works_in_any_folder() {
    let folder = Folder::named(&format!("Ann's \"déjà vu\", $5 & 100%/{}", "long ".repeat(30)));
    for _ in 0..2 {
        let server = folder.serve();
        let printed = server.logs();
        let line = printed.lines().find(|line| line.trim().starts_with("curl ")).unwrap();
        let answer = succeeds(folder.program("sh").args(["-c", line]).current_dir("/"));
        let genies = rows(&serde_json::from_str::<Value>(&answer).unwrap()["genies"]);
        assert_eq!(genies.len(), 1);
        assert_eq!(genies[0]["is_public"], false);
        for key in ["owner.key", "secret.key", "service.key"] {
            assert!(!printed.contains(&folder.read(key)), "{key} was printed");
        }
    }
}

#[test]
fn seeding_that_stopped_half_way_is_finished_by_the_next_start() {
    let folder = Folder::new();
    // A directory at the key file's path makes the last step of the first start's setup fail.
    fs::create_dir_all(folder.data("owner.key")).unwrap();
    fails(&mut folder.command(&[]), "cannot make the first owner");
    fs::remove_dir(folder.data("owner.key")).unwrap();

    let server = folder.serve();
    assert_eq!(folder.genies(&server), ["Sample Genie"]);
    let answer = folder.caller("owner.key", &server).call("list-keys", json!({})).ok();
    assert_eq!(rows(&answer["keys"]).len(), 1);
}

#[test]
fn a_database_that_was_given_is_never_seeded() {
    let app = App::start();
    assert_eq!(app.db.count("profiles"), 0);
    assert!(!app.server.logs().contains("curl"));
}
