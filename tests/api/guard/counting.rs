//! Tests which requests through the guard's proxy count towards a visitor's daily limit.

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
    let kinds: [(&[&str], &[&str], &[&str]); 7] = [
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
        (
            &["--count", "post /threads/*/runs"],
            &["POST /threads/1/runs", "POST /threads/a%20b/runs/stream"],
            &["GET /threads/1/runs", "POST /threads", "POST /threads/1/history"],
        ),
        (
            &["--app", "open-webui"],
            &[
                "POST /api/chat/completions",
                "POST /api/v1/chat/completions",
                "POST /api/v1/messages",
                "POST /api/message",
                "POST /api/embeddings",
                "POST /api/v1/tasks/moa/completions",
                "POST /ollama/api/chat",
                "POST /ollama/api/generate/0",
                "POST /ollama/v1/chat/completions/+1",
                "POST /openai/responses",
                "POST /openai/anything",
            ],
            &[
                "GET /api/models",
                "POST /api/v1/chats/new",
                "POST /api/chat/completed",
                "POST /ollama/api/show",
            ],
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
    let refused = guest.post("/mcp", &call).ok();
    assert_eq!((&refused["id"], &refused["result"]["isError"]), (&json!(7), &json!(true)));
    assert!(text(&refused["result"]["content"][0]["text"]).contains("today's limit"));
    for body in [r#"{"m\u0065thod":"tools\/call","id":1}"#, r#"[{"Method":"tools/call","id":1}]"#] {
        assert!(guest.send("POST", "/mcp", body).ok().to_string().contains("isError"));
    }
    let unreadable = [
        "\u{feff}{}",
        r#"[{"method":"tools/call","params":"\ud800"}]"#,
        r#"{"method":"tools/call","method":"ping"}"#,
    ];
    for body in unreadable {
        guest.send("POST", "/mcp", body).fails("VALIDATION_ERROR");
    }
    assert_eq!(server.received().len(), 3);
    guest.send("POST", "/mcp", vec![b' '; (4 << 20) + 1]).fails_with(413, "VALIDATION_ERROR");
}

#[test]
fn open_webui_spends_a_message_for_each_model_asked_and_schedules_nothing_for_a_guest() {
    let guarded = limited(&["--app", "open-webui"], 5);

    let _open = guarded.post(
        "/api/chat/completions",
        &guarded.by_header(),
        r#"{"message_ids":[{},{},{}]}"#,
    );

    let mut app = guarded.upstream.accept();
    app.head();
    assert_eq!(guarded.spent(), 3);
    assert_eq!(guarded.refusal("POST /api/v1/automations/create", &[&guarded.by_header()]), 403);
}

#[test]
fn gradios_config_tells_a_message_from_a_thumbs_up_and_from_an_update_of_the_page() {
    let function = |id, queue, trigger| json!({"id": id, "api_name": format!("fn{id}"), "queue": queue, "targets": [[1, trigger]]});
    let functions =
        [function(0, true, "submit"), function(1, true, "like"), function(2, false, "submit")];
    let (app, server) =
        (App::start(), StandIn::answering(Canned::json(200, json!({"dependencies": functions}))));
    let genie = app.genie();
    let guard =
        Guard::spawn(app.command(), &server.url, &["--genie", &genie.url_name, "--app", "gradio"]);
    let guest = guard.visitor().bearer(&app.visitor().enter(&genie.grant(json!({})).token));
    let like = |id| json!({"fn_index": id, "data": [1], "event_data": {"liked": true}});

    for (path, body, messages) in [
        ("queue/join", like(1), 0),
        ("queue/join", like(0), 1),
        ("queue/join", json!({"fn_index": 0, "data": []}), 0),
        ("queue/join", json!({"fn_index": 0, "data": [1], "DATA": []}), 1),
        ("run/predict", json!({"fn_index": 2, "data": [1]}), 0),
        ("run/fn2", json!({"fn_index": 0, "data": [1]}), 1),
        ("api/fn0", json!({"data": [1]}), 1),
        ("mcp/", json!({"id": 1, "method": "tools/list"}), 0),
        ("mcp/", json!({"id": 1, "method": "tools/call"}), 1),
    ] {
        let before = app.db.count("holds");
        guest.post(&format!("/gradio_api/{path}"), &body).ok();
        assert_eq!(app.db.count("holds") - before, messages, "{path} {body}");
    }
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
