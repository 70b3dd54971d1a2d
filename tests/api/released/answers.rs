//! Replays the API calls that were recorded from earlier releases, and tests that the current
//! binary gives the recorded responses.

use super::recording::{Recording, departures};
use crate::lifecycle::Folder;
use crate::support::*;

/// The one allowed difference from the recorded responses. The release with data format 2 wrongly
/// listed this person under a former email address, which someone else had since taken.
const CORRECTED: &str = r#"answers.jsonl:127 "list-people": answer.people[8].email was "leaver@example.com", and is "leaver-now@example.com""#;

#[track_caller]
fn assert_answers(recording: &Recording, server: &Server) {
    let answers = recording.read("answers.jsonl");
    assert_ne!(answers, "");
    let mut found = Vec::new();
    for (number, line) in (1..).zip(answers.lines()) {
        let recorded: Value = serde_json::from_str(line).unwrap();
        let mut caller = recording.caller(&text(&recorded["caller"]), server);
        if let Some(key) = recorded["key"].as_str() {
            caller = caller.header("idempotency-key", key);
        }
        let reply = caller.post("/genie-access", &recorded["call"]);
        let at = format!("answers.jsonl:{number} {}: ", recorded["call"]["action"]);
        found.extend(departures(&format!("{at}status"), &recorded["status"], &json!(reply.status)));
        found.extend(departures(&format!("{at}answer"), &recorded["answer"], &reply.body));
    }
    found.retain(|departure| departure != CORRECTED);
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn the_dump_gives_the_recorded_answers_at_the_upgrade_and_after_a_restart() {
    for recording in Recording::each() {
        let settings: Vec<_> = recording.pairs("settings").chain(recording.pairs("keys")).collect();
        let mut app = App::start_on(recording.load(), &settings);
        assert_answers(&recording, &app.server);

        app.restart();
        assert_answers(&recording, &app.server);
    }
}

#[test]
fn the_backup_restores_with_its_keys_and_gives_the_recorded_answers() {
    for recording in Recording::each() {
        let folder = Folder::new();
        let restored =
            folder.command(&["restore"]).arg(recording.path("backup.tar")).output().unwrap();
        assert!(restored.status.success(), "{}", String::from_utf8_lossy(&restored.stderr));

        let mut serve = folder.command(&[]);
        serve.envs(recording.pairs("settings"));
        assert_answers(&recording, &Server::spawn(serve));
    }
}
