//! Fuzzes the API with Schemathesis from a fixed seed. No request may cause a 500, or a response
//! that violates the OpenAPI schema.

use std::collections::BTreeSet;
use std::fs;

use tempfile::TempDir;

use crate::programs::{here, installed, run};
use crate::support::actions::{ACTIONS, Audience, Row, Scene};
use crate::support::*;

/// These actions aren't fuzzed, because they make the service contact a URL from their parameters,
/// which could then be any host. Add any new action that does so.
const NOT_FUZZED: &[&str] = &["create-webhook"];

/// The Schemathesis checks to run. The check that invalid input is rejected is left out, because
/// the service deliberately accepts more spellings than its schema lists.
const CHECKS: &str = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";

fn fuzzed() -> impl Iterator<Item = &'static Row> {
    ACTIONS.iter().filter(|row| !NOT_FUZZED.contains(&row.0))
}

/// Returns the OpenAPI document with a separate operation for each fuzzed action, at
/// `<path>#<action>`, so that the fuzzer calls each action equally often. The actions are spread
/// over the API's real paths.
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

/// Returns the data that hooks.py needs: valid parameters for each action, and the headers of a
/// caller who is allowed to call that action.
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

    // Each response is also validated against its own action's schema, because the schema that
    // Schemathesis checks accepts the response of any action.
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
