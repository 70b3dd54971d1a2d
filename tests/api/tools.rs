//! What proxies, automation tools and people put in and around a request.

use crate::support::*;

const BASIC: &str = "Basic cHJveHk6c2VzYW1l";

fn multipart(fields: &[(&str, &str)]) -> String {
    let part = |(name, value): &(&str, &str)| {
        format!("--edge\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
    };
    fields.iter().map(part).collect::<String>() + "--edge--\r\n"
}

#[test]
fn an_authorization_header_of_another_scheme_is_ignored() {
    let app = App::start();
    let genie = app.genie();
    let (key, token) = (genie.owner.new_key(), genie.grant(json!({})).token);

    for header in [BASIC, "Negotiate YIIB", "Digest username=\"proxy\", realm=\"x\""] {
        let behind_proxy = app.visitor().header("authorization", header);
        behind_proxy.enter(&token);
        behind_proxy.call("me", json!({})).fails("UNAUTHORIZED");
        assert_eq!(
            behind_proxy.header("x-api-key", &key).call("me", json!({})).ok()["profile"]["id"],
            genie.owner.id
        );
    }
    for mistaken in [key.clone(), format!("Token {key}")] {
        let message = app
            .visitor()
            .header("authorization", &mistaken)
            .call("me", json!({}))
            .fails("INVALID_TOKEN");
        assert!(message.contains("Bearer"), "{message}");
    }
}

#[test]
fn a_date_with_one_meaning_is_read_and_one_with_two_is_refused() {
    let app = App::start();
    let genie = app.genie();

    for date in ["2031/03/14", "14 March 2031", "Mar 14, 2031"] {
        let answer = genie.call("create", json!({"expires_at": date})).created();
        assert_eq!(answer["grant"]["expires_at"], "2031-03-14T23:59:59Z", "{date}");
    }
    genie.call("create", json!({"expires_at": "04/03/2031"})).rejects("expires_at");
}

#[test]
fn a_multipart_body_is_read_as_a_form() {
    let app = App::start();
    let genie = app.genie();
    let send = |content_type: &str, body: &str| {
        genie.owner.header("content-type", content_type).send("POST", "/genie-access", body)
    };
    let fields = [
        ("action", "create"),
        ("id", &genie.id),
        ("data[max_uses]", "3"),
        ("label", "Zoë & co = 100%"),
    ];
    let (body, with_boundary) = (multipart(&fields), "multipart/form-data; boundary=edge");

    let grant = &send(with_boundary, &body).created()["grant"];

    assert_eq!((&grant["max_uses"], &grant["label"]), (&json!(3), &json!("Zoë & co = 100%")));
    send("multipart/form-data", &body).rejects("boundary");
    send(with_boundary, &body[..body.len() - 12]).rejects("cut short");
    send(with_boundary, r#"{"action":"me"}"#).ok();
}

#[test]
fn json_with_something_around_it_is_refused_with_the_cause() {
    let app = App::start();
    let json = r#"{"action":"list-genies"}"#;

    for content_type in ["application/x-www-form-urlencoded", "application/json"] {
        for (body, cause) in [
            (format!("```json\n{json}\n```"), "Markdown fence"),
            (format!("'{json}'"), "inside quotes"),
            (format!("Here is the request: {json}"), "other text before"),
        ] {
            app.visitor()
                .header("content-type", content_type)
                .send("POST", "/genie-access", body)
                .rejects(cause);
        }
    }
}

#[test]
fn a_quoted_idempotency_key_is_the_same_key() {
    let app = App::start();
    let genie = app.genie();
    let create = |key: &str| {
        genie.owner.header("idempotency-key", key).call("create", json!({"id": genie.id})).created()
    };

    assert_eq!(create("\"run-1\""), create("run-1"));
}

#[test]
fn an_app_or_an_extension_may_be_an_allowed_origin() {
    let origins =
        ["capacitor://localhost", "chrome-extension://abcdefghijklmnop", "tauri://localhost"];
    let app = App::start_with(&[("GENIE_CORS_ORIGINS", &origins.join(","))]);
    let allowed_for = |origin: &str| {
        let reply = app.visitor().header("origin", origin).get("/healthz");
        reply
            .headers
            .get("access-control-allow-origin")
            .map(|value| value.to_str().unwrap().to_owned())
    };

    for origin in origins {
        assert_eq!(allowed_for(origin).as_deref(), Some(origin));
    }
    assert_eq!([allowed_for("null"), allowed_for("ionic://localhost")], [None, None]);
}

#[test]
fn metrics_come_in_the_format_that_the_client_asks_for() {
    let app = App::start();
    app.visitor().call("me", json!({})).fails("UNAUTHORIZED");

    let plain = app.service().get("/metrics");
    let open = app
        .service()
        .header("accept", "application/openmetrics-text;version=1.0.0")
        .get("/metrics");

    assert!(
        plain.headers["content-type"].to_str().unwrap().starts_with("text/plain; version=0.0.4")
    );
    let (plain, open) = (text(&plain.ok()), text(&open.ok()));
    assert!(
        plain.contains("# HELP genie_calls_total ")
            && plain.contains("# TYPE genie_calls_total counter\n")
    );
    assert!(!plain.contains("# EOF"));
    assert!(open.contains("# TYPE genie_calls counter\n") && open.ends_with("# EOF\n"));
}
