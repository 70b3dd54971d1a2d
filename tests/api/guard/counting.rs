//! Which requests spend a visitor's allowance.

use super::*;

fn limited(flags: &[&str], each: u32) -> Guarded {
    let guarded = Guarded::start(flags);
    guarded.genie.call("save-genie", json!({"visitor_daily_limit": each})).ok();
    guarded
}

fn as_guest(guarded: &Guarded) -> Client {
    guarded.guard.visitor().bearer(&guarded.pass)
}

#[test]
fn each_kind_counts_its_messages_in_every_spelling_and_nothing_else() {
    let kinds: [(&[&str], &[&str], &[&str]); 5] = [
        (
            &["--app", "openai"],
            &["POST /v1/chat/completions?x", "POST /v1/responses"],
            &["GET /v1/models"],
        ),
        (
            &["--app", "ollama"],
            &["POST /api/chat", "POST /api/generate", "POST /v1/completions"],
            &["POST /api/show"],
        ),
        (
            &["--app", "gradio"],
            &[
                "POST /gradio_api/queue/join",
                "POST /gradio_api/queue/%6Aoin/",
                "POST /gradio_api/call/chat",
            ],
            &[
                "GET /",
                "GET /gradio_api/queue/data",
                "POST /gradio_api/upload",
                "GET /gradio_api/call/chat/1",
            ],
        ),
        (
            &["--count", "/ask"],
            &["POST /ask", "GET /ASK/more", "POST /x/../ask"],
            &["POST /asked", "GET /"],
        ),
        (&["--app", "gradio", "--count", "/ask"], &["POST /ask"], &["POST /gradio_api/queue/join"]),
    ];
    for (flags, messages, others) in kinds {
        let guarded = limited(flags, messages.len() as u32);
        let pass = guarded.by_header();

        for line in [others, messages, others].concat() {
            guarded.passes(line, &[&pass]);
        }
        assert!(messages.iter().all(|line| guarded.refusal(line, &[&pass]) == 429), "{flags:?}");
        let owners = format!("X-Genie-Pass: {}", guarded.genie.pass_for(&guarded.genie.owner));
        guarded.passes(messages[0], &[&owners]);
    }
}

#[test]
fn the_refusal_is_in_the_form_of_each_client_and_spend_shares_the_allowance() {
    let guarded = limited(&["--app", "ollama"], 2);
    let request = guarded.passes("POST /api/chat", &[&guarded.by_header()]);
    let spent = guarded.genie.call("spend", json!({"pass": guarded.pass})).ok();
    assert_eq!(
        (&spent["visitor"], &spent["remaining"]),
        (&json!(request.one("x-genie-visitor")), &json!(0))
    );

    let native = as_guest(&guarded).post("/api/chat", &json!({}));
    assert!(text(&native.with_status(429)["error"]).starts_with("You have reached today's limit"));
    let openai = as_guest(&guarded).post("/v1/chat/completions", &json!({}));
    assert_eq!(openai.with_status(429)["error"]["message"], native.body["error"]);
    assert_eq!(openai.body["error"]["code"], "RATE_LIMIT_EXCEEDED");
    assert_eq!(openai.headers["x-should-retry"], "false");
    assert!(openai.headers["retry-after"].to_str().unwrap().parse::<u32>().unwrap() <= 86_401);
}

#[test]
fn an_mcp_server_counts_tool_calls_however_they_are_wrapped() {
    let (app, server) = (App::start(), StandIn::answering(Canned::json(200, json!({}))));
    let genie = app.genie();
    genie.call("save-genie", json!({"visitor_daily_limit": 3})).ok();
    let guard =
        Guard::spawn(app.command(), &server.url, &["--genie", &genie.url_name, "--app", "mcp"]);
    let guest = guard.visitor().bearer(&app.visitor().enter(&genie.grant(json!({})).token));
    let (call, list) =
        (json!({"id": 7, "method": "tools/call"}), json!({"id": 1, "method": "tools/list"}));

    guest.post("/mcp", &call).ok();
    assert_eq!(server.wait_for(1)[0].json(), call);
    guest.post("/mcp", &json!([call, list, call])).ok();

    guest.post("/mcp", &list).ok();
    let refused = guest.post("/mcp", &call).with_status(429);
    assert_eq!((&refused["id"], &refused["error"]["code"]), (&json!(7), &json!(-32000)));
    for body in [r#"{"m\u0065thod":"tools\/call"}"#, r#"{"Method":"tools/call"}"#, "\u{feff}{}"] {
        guest.send("POST", "/mcp", body).with_status(429);
    }
    guest.send("POST", "/mcp", vec![b' '; (4 << 20) + 1]).fails_with(413, "VALIDATION_ERROR");
}

#[test]
fn opening_a_page_is_a_visit() {
    let guarded = Guarded::start(&[]);
    let admission = || guarded.genie.admissions(&guarded.grant).remove(0);
    assert_eq!(admission()["last_seen_at"], admission()["created_at"]);

    guarded.passes("GET /", &[&NAVIGATION[..], &[&guarded.by_cookie()]].concat());

    eventually("the visit", || {
        (admission()["last_seen_at"] != admission()["created_at"]).then_some(())
    });
}

#[test]
fn while_the_database_is_read_only_messages_pass_only_if_there_is_no_limit() {
    for (each, passes) in [(0, true), (5, false)] {
        let guarded = limited(&["--count", "/ask"], each);
        let db = &guarded.app.db;
        db.sql(&format!("ALTER DATABASE {} SET default_transaction_read_only = on", db.name));
        db.sql(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
             WHERE datname = current_database() AND pid <> pg_backend_pid()",
        );
        eventually("verdicts", || (guarded.refusal("GET /", &[]) == 401).then_some(()));

        if passes {
            guarded.passes("POST /ask", &[&guarded.by_header()]);
        } else {
            assert_eq!(guarded.refusal("POST /ask", &[&guarded.by_header()]), 500);
        }
    }
}
