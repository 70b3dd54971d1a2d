//! Tests that each API action's real requests and responses match the OpenAPI document.

mod events;
mod per_action;

use std::collections::BTreeSet;

use crate::support::actions::{ACTIONS, Scene};
use crate::support::*;

/// Returns a scene with rows in its listings, because an empty listing would match any row schema.
fn busy_scene() -> Scene {
    let scene = Scene::new(App::start());
    let genie = &scene.genie;
    genie.grant(json!({"expires_at": PAST}));
    scene.app.visitor().enter(&genie.grant(json!({"max_uses": 2, "expires_at": LATER})).token);
    genie.add_user(&scene.new_person(), Some(LATER));
    genie.add_user(&scene.new_person(), None);
    genie.resolve(&genie.ask("ada@example.com"), "approved").ok();
    genie.call("request-access", json!({"email": "bo@example.com", "message": "Please"})).ok();
    scene
}

#[test]
fn every_described_action_has_a_sample() {
    let api = OpenApi::served_by(&App::start());

    let described: BTreeSet<_> = api.action_names().collect();

    assert_eq!(described, ACTIONS.iter().map(|row| row.0).collect());
}

#[test]
fn each_actions_request_and_answer_fit_its_schemas() {
    let scene = busy_scene();
    let api = OpenApi::served_by(&scene.app);

    let mut breaches = Vec::new();
    for &(action, audience, params) in ACTIONS {
        let mut request = params(&scene);
        request["action"] = json!(action);
        let reply = scene.caller(audience).post("/genie-access", &request);
        assert!(reply.status < 300, "{action} answered {}", reply.body);
        breaches.extend(api.request_breaches(action, &request));
        breaches.extend(api.answer_breaches(action, reply.status, &reply.body));
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn each_actions_refusals_are_among_its_errors() {
    let scene = Scene::new(App::start());
    let api = OpenApi::served_by(&scene.app);
    let callers = [
        scene.app.visitor(),
        scene.app.visitor().bearer("nonsense"),
        scene.app.service(),
        Client::clone(&scene.new_person()),
    ];

    let mut breaches = Vec::new();
    for &(action, _, params) in ACTIONS {
        for caller in &callers {
            let reply = caller.call(action, params(&scene));
            breaches.extend(api.answer_breaches(action, reply.status, &reply.body));
        }
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn no_answer_schema_is_so_loose_that_an_empty_object_fits() {
    let api = OpenApi::served_by(&App::start());

    for action in api.action_names() {
        let breaches = api.answer_breaches(action, 200, &json!({})).join("\n");
        assert!(breaches.contains("required"), "{action} requires no field");
    }
}

#[test]
fn the_first_schema_that_fits_an_answer_requires_all_that_the_actions_own_does() {
    let scene = busy_scene();
    let api = OpenApi::served_by(&scene.app);
    let responses = &api.document["paths"]["/genie-access"]["post"]["responses"];
    let choices = ["200", "201"].map(|status| {
        let schemas = rows(&responses[status]["content"]["application/json"]["schema"]["anyOf"]);
        Vec::from_iter(schemas.into_iter().map(|schema| (api.validator(&schema), schema)))
    });

    for &(action, audience, params) in ACTIONS {
        let reply = scene.caller(audience).call(action, params(&scene));
        let choices = &choices[usize::from(reply.status == 201)];
        let (_, first) = choices.iter().find(|(schema, _)| schema.is_valid(&reply.body)).unwrap();
        let own = &api.document["x-actions"][action]["answer"];
        let (read, sent) = (required(&api.document, first), required(&api.document, own));
        assert!(read.is_superset(&sent), "a client reads the answer of {action} as {first}");
    }
}

/// Lists the fields that `schema` requires at any depth outside lists, as paths such as `grant.id`.
fn required(document: &Value, schema: &Value) -> BTreeSet<String> {
    if let Some(location) = schema["$ref"].as_str() {
        return required(document, document.pointer(&location[1..]).unwrap());
    }
    let mut paths = BTreeSet::new();
    for field in schema["required"].as_array().into_iter().flatten().map(text) {
        let nested = required(document, &schema["properties"][&field]);
        paths.extend(nested.iter().map(|path| format!("{field}.{path}")));
        paths.insert(field);
    }
    paths
}
