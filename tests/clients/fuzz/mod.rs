//! A seeded schemathesis pass: no request may cause a 500, or an answer that breaks its schema.

use std::collections::BTreeSet;
use std::fs;

use tempfile::TempDir;

use crate::programs::{here, installed, run};
use crate::support::actions::{ACTIONS, Audience, Row, Scene};
use crate::support::*;

/// An action that makes the service contact an address in its parameters belongs here.
const NOT_FUZZED: &[&str] = &["create-webhook"];

/// None checks that bad input is refused: the service accepts more spellings than its schema.
const CHECKS: &str = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";

fn fuzzed() -> impl Iterator<Item = &'static Row> {
    ACTIONS.iter().filter(|row| !NOT_FUZZED.contains(&row.0))
}

/// The document with an operation for each fuzzed action, at `<path>#<action>`, so that each gets
/// an equal share of the calls. They take the real paths in turn.
fn fuzzed_document(api: &OpenApi) -> Value {
    let mut document = api.document.clone();
    let paths = api.document["paths"].as_object().unwrap().iter().cycle();
    let narrow = |(&(action, ..), (path, item)): (&Row, (&String, &Value))| {
        let mut operation = item["post"].clone();
        operation["operationId"] = json!(action);
        operation["requestBody"]["content"]["application/json"]["schema"] =
            api.document["x-actions"][action]["request"].clone();
        (format!("{path}#{action}"), json!({"post": operation}))
    };
    document["paths"] = fuzzed().zip(paths).map(narrow).collect();
    document
}

/// For hooks.py: each action's real parameters, and the headers of someone who may call it.
fn samples(scene: &Scene) -> Value {
    let sample = |&(action, audience, params): &Row| {
        let mut headers = json!({"Authorization": format!("Bearer {SERVICE_KEY}")});
        if !matches!(audience, Audience::Service) {
            headers["x-user-id"] = json!(scene.genie.owner.id);
        }
        (action, json!({"params": params(scene), "headers": headers}))
    };
    fuzzed().map(sample).collect()
}

#[test]
fn schemathesis_finds_no_server_error_and_no_schema_breach() {
    let unlimited = [("GENIE_KEY_RATE_LIMIT", "0"), ("GENIE_VISITOR_RATE_LIMIT", "0")];
    let scene = Scene::new(App::start_with(&unlimited));
    let api = OpenApi::served_by(&scene.app);
    let folder = TempDir::new().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("openapi.json"), fuzzed_document(&api).to_string()).unwrap();
    fs::write(file("samples.json"), samples(&scene).to_string()).unwrap();

    let report = run(installed(".venv/bin/schemathesis")
        .current_dir(&folder)
        .env("SCHEMATHESIS_HOOKS", here("fuzz/hooks.py"))
        .env("PYTHONDONTWRITEBYTECODE", "1")
        .args(["run", "openapi.json", "--url", &scene.app.server.url, "--checks", CHECKS])
        .args(["--seed=1", "--phases=fuzzing", "--max-examples=40", "--mode=all"])
        .args(["--suppress-health-check=all", "--request-timeout=30", "--no-shrink"]));
    println!("{report}");

    // The operation's schema admits any action's answer, so hold each to its own.
    let (mut breaches, mut succeeded) = (BTreeSet::new(), BTreeSet::new());
    for line in fs::read_to_string(file("answers.jsonl")).unwrap().lines() {
        let answer: Value = serde_json::from_str(line).unwrap();
        let action = text(&answer["action"]);
        let status = answer["status"].as_u64().unwrap().try_into().unwrap();
        breaches.extend(api.answer_breaches(&action, status, &answer["body"]));
        succeeded.extend((status < 400).then_some(action));
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
    let unreached: Vec<_> = fuzzed().map(|row| row.0).filter(|&a| !succeeded.contains(a)).collect();
    assert!(unreached.is_empty(), "no generated call of {unreached:?} succeeded");
}
