//! Tests the script of `docs/guides/move-in.md` against a stand-in for HelpGenie's hosted API.

use super::*;
use crate::lifecycle::Folder;
use crate::walkthrough::{blocks, run};

const GUIDE: &str = include_str!("../../../docs/guides/move-in.md");
const GENIE_ID: &str = "3f2b8c1e-5d47-4a9b-8e60-1c2d3e4f5a6b";

/// A stand-in for the hosted API, with the variables that the guide's reader sets to reach it.
pub struct HostedApi {
    pub server: StandIn,
    pub variables: Vec<(&'static str, String)>,
}

impl HostedApi {
    /// Serves the rows that the guide's answers count.
    pub fn of_the_guide() -> Self {
        let mut rows = many_rows(2);
        rows["grants"][1] = expired_row(2);
        let later = json!({"requested_at": "2024-02-01T00:00:00Z"});
        rows["requests"] = json!([request_row(ADA), with(request_row(ADA), later)]);
        Self::serving(rows)
    }

    fn serving(rows: Value) -> Self {
        let server = StandIn::start(move |request| {
            let call = request.json();
            let list = match call["action"].as_str() {
                Some("all") => "users",
                Some("list") => "grants",
                _ => "requests",
            };
            match call["id"] == GENIE_ID && request.headers["authorization"] == "Bearer old-key" {
                true => Canned::json(200, json!({list: rows[list]})),
                false => Canned::json(403, json!({"error": {"code": "FORBIDDEN"}})),
            }
        });
        let variables = vec![
            ("OLD_URL", server.url.clone()),
            ("OLD_KEY", "old-key".to_owned()),
            ("GENIE_ID", GENIE_ID.to_owned()),
            ("OWNER_ID", new_id()),
            ("OWNER_EMAIL", new_address()),
        ];
        Self { server, variables }
    }
}

#[test]
fn the_script_moves_more_than_fits_in_one_body_and_can_be_run_again() {
    let mut exported = many_rows(500);
    for user in exported["users"].as_array_mut().unwrap() {
        user["profile"]["avatar_url"] = json!(format!("https://example.com/{}", "a".repeat(1980)));
        user["profile"]["full_name"] = json!(r#"Zoë "Z" O'Neil \ $HOME %s"#);
    }
    assert!(exported["users"].to_string().len() > 1 << 20);
    let (hosted, folder) = (HostedApi::serving(exported), Folder::new());
    let (server, blocks) = (folder.serve(), blocks(GUIDE, "sh"));
    let script = blocks[..3].concat();
    let owner = folder.caller("service.key", &server).header("x-user-id", &hosted.variables[3].1);
    let lists = || {
        [("all", "users"), ("list", "grants"), ("requests", "requests")]
            .map(|(action, list)| rows(&owner.call(action, json!({"id": GENIE_ID})).ok()[list]))
    };

    run(&script, &folder, &server, &hosted.variables);
    let moved = lists();
    run(&script, &folder, &server, &hosted.variables);

    assert_eq!(moved.each_ref().map(Vec::len), [500; 3]);
    assert_eq!(moved[0][0]["profile"]["full_name"], r#"Zoë "Z" O'Neil \ $HOME %s"#);
    assert_eq!(lists(), moved);
}
