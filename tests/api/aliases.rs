//! Tests the aliases of the API's endpoint, such as `/genie-access/create`, which name the action.

use crate::support::*;

#[test]
fn every_path_has_aliases_that_answer_as_it_does() {
    let app = App::start();
    let genie = app.genie();
    genie.grant(json!({}));

    for path in ["/genie-access", "/functions/v1/genie-access", "/v1", "/v1/genie-access"] {
        let named = json!({"action": "list", "id": genie.id});
        let (alias, answer) = (format!("{path}/list"), genie.owner.post(path, &named).ok());
        assert_eq!(genie.owner.post(&alias, &json!({"id": genie.id})).ok(), answer);
        assert_eq!(genie.owner.post(&alias, &named).ok(), answer);
        app.visitor().post(&alias, &named).fails("UNAUTHORIZED");
        for method in ["GET", "PUT", "DELETE"] {
            let reply = genie.owner.send(method, &alias, "");
            reply.fails_with(405, "VALIDATION_ERROR");
            assert_eq!(reply.headers["allow"], "POST");
        }
    }
}

#[test]
fn a_body_that_names_another_action_is_refused_and_does_nothing() {
    let app = App::start();
    let genie = app.genie();

    for body in [
        json!({"id": genie.id, "action": "delete-genie"}),
        json!({"id": genie.id, "data": {"action": "delete-genie"}}),
        json!({"id": genie.id, "action": "made-up"}),
    ] {
        genie.owner.post("/genie-access/create", &body).rejects("action");
    }
    assert!(genie.grants().is_empty());
}

#[test]
fn an_unknown_action_in_the_path_is_refused_whatever_the_body() {
    let app = App::start();
    let ada = app.person("ada");

    for body in ["", "{", r#"{"action":"me"}"#] {
        let message = ada.send("POST", "/v1/list-genie", body).fails("INVALID_ACTION");
        assert!(message.contains("Did you mean `list-genies`?"), "{message}");
    }
    ada.send("POST", "/genie-access/%00%ff", "").fails("INVALID_ACTION");
    ada.send("POST", "/genie-access/me/more", "").fails("NOT_FOUND");
}

#[test]
fn the_body_may_be_empty_or_a_form() {
    let app = App::start();
    let genie = app.genie();
    let send = |kind, action: &str, body: &str| {
        genie.owner.header("content-type", kind).send(
            "POST",
            &format!("/genie-access/{action}"),
            body,
        )
    };
    let (form, multipart) =
        ("application/x-www-form-urlencoded", "multipart/form-data; boundary=b");

    for kind in ["application/json", form, multipart] {
        assert_eq!(send(kind, "ME", "").ok()["profile"]["id"], genie.owner.id);
        assert_eq!(send(kind, "create", "\n").fails("VALIDATION_ERROR"), "`id` is required.");
    }
    let made = send(form, "create", &format!("id={}&max_uses=3", genie.id)).created();
    assert_eq!(made["grant"]["max_uses"], 3);
    let part = format!(
        "--b\r\nContent-Disposition: form-data; name=\"id\"\r\n\r\n{}\r\n--b--\r\n",
        genie.id
    );
    send(multipart, "create", &part).created();
    genie.owner.send("POST", "/genie-access", "").fails("VALIDATION_ERROR");
}

#[test]
fn a_write_is_repeated_by_its_key_at_either_path() {
    let app = App::start();
    let genie = app.genie();
    let (owner, params) =
        (genie.owner.header("idempotency-key", "order-1"), json!({"id": genie.id}));

    let first = owner.post("/genie-access/create", &params).created();

    assert_eq!(owner.call("create", params.clone()).created(), first);
    assert_eq!(owner.post("/v1/create", &params).created()["data"], first);
    owner.post("/genie-access/delete-genie", &params).fails_with(422, "VALIDATION_ERROR");
    assert_eq!(genie.grants().len(), 1);
}

#[test]
fn only_a_file_of_addresses_may_be_larger_than_one_mebibyte() {
    let app = App::start();
    let (ada, padding) = (app.person("ada"), " ".repeat(1 << 20));
    let send = |action: &str, body: Value| {
        ada.send("POST", &format!("/genie-access/{action}"), format!("{body}{padding}"))
    };

    assert_eq!(send("read-addresses", json!({"text": ADA})).ok()["addresses"], json!([ADA]));
    send("me", json!({})).fails_with(413, "VALIDATION_ERROR");
    send("me", json!({"action": "read-addresses", "text": ADA}))
        .fails_with(413, "VALIDATION_ERROR");
}

#[test]
fn calls_at_an_alias_share_the_rate_limit_the_metrics_and_the_log() {
    let app = App::start_with(&[("GENIE_VISITOR_RATE_LIMIT", "3")]);
    let (visitor, alias) = (app.visitor(), "/genie-access/get-mail-status");

    visitor.call("get-mail-status", json!({})).ok();
    let reply = visitor.send("POST", alias, "");
    visitor.send("POST", "/genie-access/a-secret", "").fails("INVALID_ACTION");
    visitor.send("POST", alias, "").fails("RATE_LIMIT_EXCEEDED");

    let id = reply.headers["x-request-id"].to_str().unwrap();
    let logged = |field: &str, value: &str| {
        eventually("a log line", || {
            app.server.log_lines().into_iter().find(|line| line[field] == value)
        })
    };
    assert_eq!(logged("request_id", id)["action"], "get-mail-status");
    assert_eq!(logged("code", "INVALID_ACTION")["route"], "/genie-access/{action}");
    let report = text(&app.service().get("/metrics").ok());
    assert!(
        report.contains("genie_calls_total{action=\"get-mail-status\",code=\"OK\"} 2\n"),
        "{report}"
    );
    assert!(!report.contains("a-secret") && !app.server.logs().contains("a-secret"));
}

#[test]
fn a_page_on_another_origin_may_call_an_alias() {
    let app = App::start();
    let page = app.visitor().header("origin", "https://app.example.com");
    let preflight = page.header("access-control-request-method", "POST");

    for (client, method) in [(preflight, "OPTIONS"), (page, "POST")] {
        let reply = client.send(method, "/functions/v1/genie-access/get-mail-status", "");
        reply.ok();
        assert_eq!(reply.headers["access-control-allow-origin"], "*");
    }
}
