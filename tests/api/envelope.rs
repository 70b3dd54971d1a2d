//! Tests the HTTP routes, and the JSON envelopes that wrap results and errors.

use crate::support::*;

#[test]
fn the_function_paths_answer_bare_and_the_v1_paths_wrap_the_same_answer() {
    let app = App::start();
    let genie = app.genie();
    let call = |path, action| genie.owner.post(path, &json!({"action": action, "id": genie.id}));

    for path in ["/genie-access", "/functions/v1/genie-access"] {
        assert_eq!(call(path, "all").ok(), json!({"users": []}));
    }
    for path in ["/v1", "/v1/genie-access"] {
        assert_eq!(call(path, "all").ok(), json!({"success": true, "data": {"users": []}}));
        assert_eq!(call(path, "create").created()["data"]["grant"]["agent_id"], genie.id);
    }
}

#[test]
fn a_failure_is_the_same_json_on_every_path() {
    let app = App::start();

    for path in ["/genie-access", "/functions/v1/genie-access", "/v1", "/v1/genie-access"] {
        let reply = app.visitor().post(path, &json!({"action": "me"}));
        reply.fails("UNAUTHORIZED");
        assert!(reply.headers["content-type"].to_str().unwrap().starts_with("application/json"));
    }
}

#[test]
fn a_wrong_path_or_method_gets_the_error_envelope() {
    let app = App::start();

    app.visitor().get("/nowhere").fails("NOT_FOUND");
    app.visitor().post("/v2/nowhere", &json!({"action": "me"})).fails("NOT_FOUND");
    for (method, path) in
        [("GET", "/genie-access"), ("PUT", "/v1"), ("DELETE", "/v1"), ("POST", "/healthz")]
    {
        app.visitor().send(method, path, "").fails_with(405, "VALIDATION_ERROR");
    }
}

#[test]
fn a_body_may_be_one_mebibyte_and_no_more() {
    let app = App::start();
    let (ada, request) = (app.person("ada"), r#"{"action":"me"}"#);
    let send = |size: usize| {
        ada.send("POST", "/v1", request.to_owned() + &" ".repeat(size - request.len()))
    };

    send(1 << 20).ok();
    send((1 << 20) + 1).fails_with(413, "VALIDATION_ERROR");
}

#[test]
fn an_unknown_action_or_resource_is_refused_with_the_nearest_action() {
    let app = App::start();

    let message = app.visitor().call("delete-usr", json!({})).fails("INVALID_ACTION");

    let (suggestion, _every_action) = message.rsplit_once("Actions: ").unwrap();
    assert!(suggestion.contains("delete-user"), "{message}");
    app.visitor().call("me", json!({"resource": "billing"})).fails("INVALID_ACTION");
}

#[test]
fn every_answer_carries_a_request_id_of_its_own_that_is_also_in_the_log() {
    let app = App::start();
    let ada = app.person("ada");

    let replies = [ada.call("me", json!({})), ada.call("list", json!({})), ada.get("/nowhere")];

    let ids = replies.map(|reply| reply.headers["x-request-id"].to_str().unwrap().to_owned());
    assert!(ids[0] != ids[1] && ids[1] != ids[2]);
    for id in ids {
        eventually("the request's log line", || {
            app.server.log_lines().into_iter().find(|line| line["request_id"] == id)
        });
    }
}

#[test]
fn an_internal_error_keeps_its_cause_for_the_log() {
    let app = App::start();
    let genie = app.genie();
    app.db.sql("ALTER TABLE agent_access_grants RENAME TO mislaid");

    let message = genie.call("list", json!({})).fails("INTERNAL_ERROR");

    assert!(!message.contains("agent_access_grants"), "{message}");
    assert!(app.server.logs().contains("agent_access_grants"));
}
