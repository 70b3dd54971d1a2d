//! Tests the OpenAPI document that has an operation for each action.

use super::busy_scene;
use crate::support::actions::{ACTIONS, Audience, READS};
use crate::support::*;

fn example(body: &Value) -> &Value {
    &body["content"]["application/json"]["example"]
}

/// Lists the fields of `example` that `real` lacks, as JSON pointers that start with `at`.
fn invented(at: &str, example: &Value, real: &Value) -> Vec<String> {
    match (example, real) {
        (Value::Object(example), Value::Object(real)) => (example.iter())
            .flat_map(|(name, value)| match real.get(name) {
                Some(real) => invented(&format!("{at}/{name}"), value, real),
                None => vec![format!("{at}/{name} is in the example, and not in the real answer")],
            })
            .collect(),
        (Value::Array(example), Value::Array(real)) => (example.iter())
            .filter_map(|row| real.iter().map(|real| invented(at, row, real)).min_by_key(Vec::len))
            .flatten()
            .collect(),
        _ => Vec::new(),
    }
}

#[test]
fn each_actions_example_fits_its_schemas_and_the_real_service() {
    let (scene, api) = (busy_scene(), PerActionApi::printed());
    assert_eq!(api.document["paths"].as_object().unwrap().len(), ACTIONS.len());

    let mut breaches = Vec::new();
    for &(action, audience, params) in ACTIONS {
        let operation = api.operation(action);
        let mut request = example(&operation["requestBody"]).clone();
        assert!(request.is_object(), "{action} needs a row in src/http/openapi/examples.rs");
        breaches.extend(api.breaches(action, &operation["requestBody"], &request));

        // The sample's parameters replace the example's made-up ids, secrets and URLs.
        request.as_object_mut().unwrap().append(params(&scene).as_object_mut().unwrap());
        let reply = scene.caller(audience).post(&format!("/genie-access/{action}"), &request);
        assert!(reply.status < 300, "{action} answered {}", reply.body);
        let response = &operation["responses"][reply.status.to_string()];
        breaches.extend(api.breaches(action, response, &reply.body));
        breaches.extend(api.breaches(action, response, example(response)));
        breaches.extend(invented(action, example(response), &reply.body));
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn each_operation_names_its_errors_and_whether_it_needs_a_credential() {
    let (app, api) = (App::start(), PerActionApi::printed());

    for &(action, audience, _) in ACTIONS {
        let operation = api.operation(action);
        assert_eq!(
            operation["security"].is_null(),
            matches!(audience, Audience::Anyone),
            "{action}"
        );
        let reply = app.visitor().post(&format!("/genie-access/{action}"), &json!({"made_up": 1}));
        assert_eq!(reply.status == 401, operation["security"].is_array(), "{action}");
        let response = &operation["responses"][reply.status.to_string()];
        assert_eq!(api.breaches(action, response, &reply.body), [""; 0]);
        assert!(text(&response["description"]).contains(&text(&reply.body["error"]["code"])));
    }
}

#[test]
fn only_writes_take_an_idempotency_key() {
    let api = PerActionApi::printed();

    for &(action, ..) in ACTIONS {
        let headers = column(&rows(&api.operation(action)["parameters"]), "name");
        let takes_key = rows(&headers).contains(&json!("Idempotency-Key"));
        assert_eq!(takes_key, !READS.contains(&action), "{action}");
    }
}

#[test]
fn actions_that_only_serve_the_pages_have_a_tag_of_their_own() {
    let api = PerActionApi::printed();

    assert_eq!(api.operation("get-mail-status")["tags"], json!(["Pages"]));
    assert_eq!(api.operation("create")["tags"], json!(["Links"]));
}
