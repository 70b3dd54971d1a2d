//! Tests `--model`, `--max-output-tokens` and `--at-once`, and what else a guest may not ask for.

use super::*;

#[test]
fn guests_reach_and_list_only_the_named_models_and_the_owner_any() {
    let guarded = Guarded::start(&["--app", "ollama", "--model", "small", "--model", "b:cloud"]);
    let listed = |path, listing: Value| {
        let mut guest = guarded.ask(&format!("GET {path}"), &[&guarded.by_header()]);
        let mut model = guarded.upstream.accept();
        model.head();
        model.answer_with(200, &[], &listing.to_string());
        let head = guest.head();
        guest.body(&head)
    };

    for body in [r#"{"model":"big"}"#, r#"{"model":"small","MODEL":"big"}"#] {
        assert!(guarded.refused(CHAT, body).fails("FORBIDDEN").contains("small, b:cloud"));
    }
    guarded.refused("/api/show", json!({"name": "big"})).fails("FORBIDDEN");
    assert_eq!(guarded.refusal("GET /v1/models/big", &[&guarded.by_header()]), 403);
    for (body, sent) in [
        (r#"{"model":"big","Model":"small:latest"}"#, r#"{"model":"small:latest"}"#),
        (r#"{"models":["big"]}"#, r#"{"model":"small"}"#),
        (r#"{"model":"b:cloud"}"#, r#"{"model":"b:cloud"}"#),
    ] {
        assert_eq!(guarded.call(CHAT, body).text, sent);
    }
    let both = |key: &str| json!([{key: "big"}, {key: "small:latest"}]);
    assert_eq!(
        listed("/v1/models", json!({"data": both("id")})),
        r#"{"data":[{"id":"small:latest"}]}"#
    );
    assert_eq!(
        listed("/api/tags", json!({"models": both("name")})),
        r#"{"models":[{"name":"small:latest"}]}"#
    );
    let owners = format!("X-Genie-Pass: {}", guarded.genie.pass_for(&guarded.genie.owner));
    assert_eq!(guarded.call_as(&owners, CHAT, json!({"model": "big"})).body["model"], "big");
}

#[test]
fn the_output_is_bounded_in_whichever_field_it_is_asked_for() {
    let flags = ["--app", "ollama", "--max-output-tokens", "50", "--allow", "/completion"];
    let guarded = Guarded::start(&flags);

    for (path, asked, sent) in [
        (CHAT, "{}", json!({"max_tokens": 50})),
        (CHAT, r#"{"max_tokens":7}"#, json!({"max_tokens": 7})),
        (CHAT, r#"{"max_tokens":7,"max_tokens":900}"#, json!({"max_tokens": 50})),
        (CHAT, r#"{"max_tokens":7,"MAX_TOKENS":900}"#, json!({"max_tokens": 50})),
        (CHAT, r#"{"max_tokens":7,"n_predict":-1}"#, json!({"max_tokens": 7, "n_predict": 7})),
        (
            CHAT,
            r#"{"max_completion_tokens":900}"#,
            json!({"max_tokens": 50, "max_completion_tokens": 50}),
        ),
        ("/v1/responses", r#"{"max_output_tokens":null}"#, json!({"max_output_tokens": 50})),
        (
            "/v1/messages",
            r#"{"max_tokens":900,"thinking":{"budget_tokens":800}}"#,
            json!({"max_tokens": 50, "thinking": {"budget_tokens": 49}}),
        ),
        (
            "/api/chat",
            r#"{"options":{"num_predict":-1,"seed":1}}"#,
            json!({"options": {"num_predict": 50, "seed": 1}}),
        ),
        (
            "/api/generate",
            r#"{"options":{"num_predict":7},"Options":{}}"#,
            json!({"options": {"num_predict": 50}}),
        ),
        ("/completion", "{}", json!({"n_predict": 50})),
        ("/v1/embeddings", "{}", json!({})),
    ] {
        let call = guarded.call(path, asked);
        assert_eq!((call.text.len(), &call.body), (sent.to_string().len(), &sent), "{asked}");
    }
}

#[test]
fn a_model_that_refuses_max_tokens_gets_the_newer_field_and_is_charged_once() {
    let guarded = metered("openai", 10_000, &["--max-output-tokens", "50"]);
    let mut first = guarded.call(CHAT, hello());
    let refusal = json!({"error": {"message": "Use 'max_completion_tokens' instead."}});

    first.model.answer_with(400, &["Connection: close"], &refusal.to_string());

    let mut model = guarded.upstream.accept();
    let head = model.head();
    let newer = with(hello(), json!({"max_completion_tokens": 50}));
    assert_eq!(model.body(&head), newer.to_string());
    assert_eq!(Call { model, ..first }.answer(200, usage(3, 4)).0.status(), 200);
    assert_eq!(guarded.spent(), 7);
    assert_eq!(guarded.call(CHAT, hello()).body, newer);
}

#[test]
fn a_body_that_cannot_be_read_is_refused() {
    let guarded = Guarded::start(&["--app", "openai"]);
    let deep = format!(r#"{{"messages":{}{}}}"#, "[".repeat(200), "]".repeat(200));

    for body in ["[]", "{", "\u{feff}{}", "{} {}", r#"{"messages":["\ud800"]}"#, &deep] {
        assert!(guarded.refused(CHAT, body).fails("VALIDATION_ERROR").contains("JSON"));
    }
    for field in ["n", "max_tokens", "stream"] {
        guarded.refused(CHAT, json!({field: "128"})).rejects(field);
    }
    guarded.refused(CHAT, json!({"n": -4_294_967_292_i64})).rejects("n");
    guarded.refused("/v1/responses", json!({"n": 4})).rejects("n");
    let length = format!("Content-Length: {}", 17 << 20);
    assert_eq!(guarded.refusal("POST /v1/responses", &[&guarded.by_header(), &length]), 413);
}

#[test]
fn an_ollama_guest_can_use_no_cloud_pin_no_model_and_see_no_system_prompt() {
    let guarded = Guarded::start(&["--app", "ollama"]);

    for model in ["big:cloud", "big:120b-CLOUD ", "big-cloud"] {
        for path in [CHAT, "/api/chat", "/api/show", "/api/embed"] {
            guarded.refused(path, json!({"model": model})).fails("FORBIDDEN");
        }
    }
    let options = json!({"num_ctx": 999_999, "temperature": 0});
    let asked = json!({"Keep_Alive": -1, "_debug_render_only": true, "options": options});
    assert_eq!(guarded.call("/api/chat", asked).body, json!({"options": {"temperature": 0}}));
    let shown = json!({"system": "Secret", "modelfile": "Secret", "capabilities": ["tools"]});
    let (_, body) = guarded.call("/api/show", json!({"name": "small"})).answer(200, shown);
    assert_eq!(body, r#"{"capabilities":["tools"]}"#);
}

#[test]
fn what_the_provider_would_run_or_load_at_the_owners_cost_is_refused() {
    let guarded = metered("openai", 100_000, &[]);
    let said = |part: Value| json!({"input": [{"role": "user", "content": [part]}]});

    for body in [
        json!({"tools": [{"type": "web_search"}]}),
        json!({"background": true}),
        json!({"conversation": "conv_1"}),
        json!({"prompt": {"id": "pmpt_1"}}),
        said(json!({"type": "input_file", "file_id": "file_1"})),
        said(json!({"type": "input_file", "file_url": "https://example.com/long.pdf"})),
    ] {
        guarded.refused("/v1/responses", body).fails("FORBIDDEN");
    }
    eventually("the refund", || (guarded.spent() == 0).then_some(()));
    let image = said(
        json!({"type": "input_image", "image_url": "https://example.com/a.png", "file_id": null}),
    );
    guarded.call("/v1/responses", with(image, json!({"tools": [{"type": "function"}]})));
}

#[test]
fn one_guest_may_have_only_so_many_calls_open() {
    for (flags, most) in
        [(&["--app", "openai"][..], 2), (&["--app", "openai", "--at-once", "1"], 1)]
    {
        let guarded = Guarded::start(flags);
        let mut open: Vec<_> = (0..most).map(|_| guarded.call(CHAT, hello())).collect();
        open[0].model.answer(200, &EVENTS);
        open[0].guest.head();

        let refusal = guarded.refused(CHAT, hello());
        assert!(over_limit(&refusal).contains("open at once"));
        assert_eq!((&refusal.headers["retry-after"], guarded.spent()), (&1.into(), most));
        let another = guarded.app.visitor().enter(&guarded.grant.token);
        guarded.call_as(&format!("x-api-key: {another}"), CHAT, hello());

        let Call { guest, mut model, .. } = open.remove(0);
        drop(guest);
        model.closes();
        guarded.call(CHAT, hello());
    }
}
