//! Tests what a guest's call to a model costs, in tokens and in messages.

use super::*;

fn streamed() -> Value {
    with(hello(), json!({"stream": true}))
}

#[test]
fn a_call_holds_the_most_it_can_cost_and_settles_at_the_upstreams_figure() {
    let guarded = metered("openai", 10_000, &[]);

    let call = guarded.call(CHAT, hello());

    assert_eq!(call.body["max_tokens"], 4096);
    assert!((4100..4300).contains(&guarded.spent()));
    let (head, _) = call.answer(200, usage(12, 30));
    assert_eq!(guarded.spent(), 42);
    let stated = ["limit", "remaining"].map(|name| head.one(&format!("x-ratelimit-{name}-tokens")));
    assert_eq!(stated, ["10000", "9958"]);
    assert!(head.one("x-ratelimit-reset-tokens").ends_with('s'));
}

#[test]
fn the_bound_is_lowered_to_what_is_left_and_a_call_that_cannot_fit_is_refused() {
    let guarded = metered("openai", 1000, &[]);
    let reached = || guarded.app.db.count("events WHERE type = 'limit.reached'");

    let call = guarded.call(CHAT, with(hello(), json!({"n": 2})));

    assert!((350..450).contains(&call.body["max_tokens"].as_u64().unwrap()));
    assert_eq!((guarded.spent(), reached()), (1000, 0));
    assert!(over_limit(&guarded.refused(CHAT, hello())).contains("open calls"));
    assert_eq!(reached(), 0);
    call.answer(200, usage(100, 850));
    let refusal = guarded.refused(CHAT, hello());
    assert!(over_limit(&refusal).starts_with("You have only 50 tokens left"));
    assert_eq!(refusal.headers["x-should-retry"], "false");
    assert_eq!(
        (guarded.spent(), &refusal.headers["x-ratelimit-remaining-tokens"]),
        (950, &50.into())
    );
}

#[test]
fn every_apis_own_figure_is_read_from_a_whole_answer() {
    let guarded = metered("ollama", 1_000_000, &["--allow", "/completion"]);
    let cached = json!({"input_tokens": 1, "cache_read_input_tokens": 2, "cache_creation_input_tokens": 3, "output_tokens": 4});
    let vectors = vec![0.123_456_789; 200_000];

    for (place, (path, answer)) in (1..).zip([
        ("/v1/completions", usage(6, 4)),
        (CHAT, json!({"usage": {"prompt_tokens": 1, "completion_tokens": 2, "total_tokens": 10}})),
        ("/v1/responses", json!({"usage": {"input_tokens": 6, "output_tokens": 4}})),
        ("/v1/messages", json!({"usage": cached})),
        ("/v1/embeddings", json!({"data": vectors, "usage": {"prompt_tokens": 10}})),
        ("/api/embed", json!({"embeddings": vectors, "prompt_eval_count": 10})),
        ("/api/embed", json!({"embeddings": [], "prompt_eval_count": 10})),
        ("/api/chat", json!({"done": true, "prompt_eval_count": 6, "eval_count": 4})),
        ("/completion", json!({"stop": true, "tokens_evaluated": 6, "tokens_predicted": 4})),
    ]) {
        let call = guarded.call(path, with(hello(), json!({"stream": false})));
        let length = answer.to_string().len();
        assert_eq!(call.answer(200, answer).1.len(), length);
        assert_eq!(guarded.spent(), 10 * place, "{path}");
    }
}

#[test]
fn every_apis_own_figure_is_read_from_a_stream_which_passes_unchanged() {
    let guarded = metered("ollama", 1_000_000, &[]);
    let of_choice = event(with(usage(3, 2), json!({"choices": [], "timings": {}})));
    let asks = json!({"stream_options": {"include_usage": true}});
    let done = || "data: [DONE]\n\n".to_owned();

    for (place, (path, more, chunks)) in (1..).zip([
        (CHAT, asks.clone(), vec![word("a"), event(with(usage(6, 4), json!({"choices": []}))), done()]),
        (CHAT, with(asks, json!({"n": 2})), vec![of_choice.clone(), word("a"), of_choice, done()]),
        ("/v1/responses", json!({}), vec![event(
            json!({"type": "response.completed", "response": {"usage": {"input_tokens": 6, "output_tokens": 4}}}),
        )]),
        ("/v1/messages", json!({}), vec![
            event(json!({"type": "message_start", "message": {"usage": {"input_tokens": 6, "output_tokens": 1}}})),
            event(json!({"type": "message_delta", "usage": {"output_tokens": 4}})),
            event(json!({"type": "message_stop"})),
        ]),
        ("/api/chat", json!({}), vec![
            "{\"done\":false}\n{\"done\":true,\"prompt_eval".into(),
            "_count\":6,\"eval_count\":4}\n".into(),
        ]),
    ]) {
        assert_eq!(guarded.call(path, with(streamed(), more)).stream(&chunks), chunks.concat());
        assert_eq!(guarded.spent(), 10 * place, "{path}");
    }
}

#[test]
fn a_stream_is_unbuffered_and_settled_by_its_last_line_without_a_chunk_that_was_not_asked_for() {
    let guarded = metered("openai", 10_000, &[]);
    let Call { mut guest, mut model, body, .. } = guarded.call(CHAT, streamed());
    assert_eq!(body["stream_options"], json!({"include_usage": true}));
    model.answer(200, &EVENTS);
    assert_eq!(guest.head().one("x-accel-buffering"), "no");

    model.send_chunk(&word("One"));
    assert_eq!(guest.chunk(), word("One"));
    model.send_chunk(&event(with(usage(6, 4), json!({"choices": []}))));
    model.send_chunk("data: [DONE]\n\n");

    assert_eq!(guest.chunk(), "data: [DONE]\n\n");
    assert_eq!(guarded.spent(), 10);
}

#[test]
fn a_stream_that_is_cut_short_or_reports_nothing_is_settled_at_an_estimate() {
    let ends: [fn(&mut Guarded, Call); 5] = [
        |_, call| drop(call.guest),
        |_, mut call| {
            drop(call.model);
            call.guest.closes();
        },
        |_, mut call| {
            call.model.send_chunk("");
            call.guest.chunk();
        },
        |guarded, mut call| {
            guarded.genie.delete(&guarded.grant);
            call.guest.closes();
        },
        |guarded, _open| {
            guarded.guard.process.terminate();
            assert!(guarded.guard.process.wait().success());
        },
    ];
    for end in ends {
        let mut guarded = metered("openai", 1_000_000, &[]);
        let mut call = guarded.call(CHAT, with(streamed(), json!({"max_tokens": 100_000})));
        call.model.answer(200, &EVENTS);
        call.model.send_chunk(&word(&"x".repeat(500)));
        call.guest.head();
        call.guest.chunk();

        end(&mut guarded, call);

        let spent =
            eventually("the settlement", || Some(guarded.spent()).filter(|it| *it < 100_000));
        assert!(spent > 505, "{spent}");
    }
}

#[test]
fn a_hold_that_will_be_refunded_reaches_no_shared_limit() {
    let guarded = metered("openai", 0, &[]);
    guarded.genie.call("save-genie", json!({"daily_limit": 5000})).ok();
    let another = format!("X-Genie-Pass: {}", guarded.app.visitor().enter(&guarded.grant.token));
    let greedy = guarded.call_as(&another, CHAT, with(hello(), json!({"max_tokens": 1_000_000})));

    let refusal = guarded.refused(CHAT, hello());

    assert!(over_limit(&refusal).contains("open calls") && refusal.headers["retry-after"] == "1");
    greedy.answer(200, usage(6, 4));
    guarded.call(CHAT, hello());
    assert_eq!(guarded.app.db.count("events WHERE type = 'limit.reached'"), 0);
}

#[test]
fn the_record_is_exact_as_soon_as_the_last_of_many_calls_has_ended() {
    let guarded = metered("openai", 1_000_000, &["--at-once", "20"]);
    let open: Vec<_> = (0..20).map(|_| guarded.call(CHAT, hello())).collect();

    open.into_iter().for_each(|call| drop(call.answer(200, usage(6, 4))));

    assert_eq!(guarded.spent(), 200);
}

#[test]
fn work_that_a_model_may_have_done_unseen_is_paid_for() {
    let guarded = metered("openai", 100_000, &["--max-output-tokens", "100"]);
    let Call { guest, mut model, .. } = guarded.call(CHAT, hello());
    let held = guarded.spent();

    drop(guest);
    model.closes();
    let failing_late = guarded.call(CHAT, hello());
    std::thread::sleep(std::time::Duration::from_millis(1100));
    failing_late.answer(500, json!({}));

    assert_eq!(guarded.spent(), 2 * held);
}

#[test]
fn a_cut_stream_pays_for_its_prompt_what_the_upstream_counted() {
    let guarded = metered("openai", 100_000, &["--max-output-tokens", "20"]);
    let mut call =
        guarded.call("/v1/messages", with(streamed(), json!({"system": "x".repeat(40_000)})));
    let usage = json!({"input_tokens": 9000, "cache_read_input_tokens": 0});
    call.model.answer(200, &EVENTS);
    call.model.send_chunk(&event(json!({"type": "message_start", "message": {"usage": usage}})));
    call.guest.head();
    call.guest.chunk();

    drop(call);

    eventually("the settlement", || (guarded.spent() == 9020).then_some(()));
}

#[test]
fn what_the_server_adds_to_a_prompt_is_held_for_later_calls() {
    let guarded = metered("openai", 10_000, &["--max-output-tokens", "20"]);
    guarded.call(CHAT, hello()).answer(200, usage(2000, 0));

    let _open = guarded.call(CHAT, hello());

    assert_eq!(guarded.spent(), 2000 + 2020);
    let _of_another_model = guarded.call(CHAT, with(hello(), json!({"model": "other"})));
    assert!(guarded.spent() < 4200);
}

#[test]
fn a_call_that_is_refused_or_never_arrives_costs_nothing_in_either_unit() {
    for unit in ["tokens", "messages"] {
        let mut guarded = metered("openai", 10_000, &[]);
        guarded.genie.call("save-genie", json!({"unit": unit})).ok();

        for status in [307, 400, 429, 503] {
            assert_eq!(guarded.call(CHAT, hello()).answer(status, json!({})).0.status(), status);
        }
        let flags = ["--genie", &guarded.genie.url_name, "--app", "openai"];
        guarded.guard = Guard::spawn(guarded.app.command(), &closed_address(), &flags);
        guarded.refused(CHAT, hello()).fails_with(502, "INTERNAL_ERROR");

        assert_eq!(guarded.spent(), 0);
    }
}

#[test]
fn a_hold_is_refunded_if_its_guest_leaves_before_it_is_answered_and_settled_after_an_outage() {
    let guarded = metered("openai", 100_000, &[]);
    let waits =
        || guarded.app.db.count("pg_locks WHERE NOT granted AND relation = 'holds'::regclass");
    let call = guarded.call(CHAT, hello());
    let lock = guarded.app.db.hold("LOCK TABLE holds IN EXCLUSIVE MODE");

    let leaver = guarded.post(CHAT, &guarded.by_header(), &hello().to_string());
    eventually("the hold to wait", || (waits() > 0).then_some(()));
    drop(leaver);
    assert_eq!(call.answer(200, usage(6, 4)).0.status(), 200);
    drop(lock);

    eventually("both settlements", || (guarded.spent() == 10).then_some(()));
    assert!(guarded.upstream.is_untouched());
}

#[test]
fn each_answer_that_a_call_asks_for_is_a_message() {
    let guarded = Guarded::start(&["--app", "openai", "--allow", "/completion"]);
    guarded.genie.call("save-genie", json!({"visitor_daily_limit": 400})).ok();
    let mut expected = 0;

    for (path, body, messages) in [
        ("/v1/completions", json!({"prompt": vec!["a"; 200]}), 200),
        ("/v1/completions", json!({"prompt": [1, 2, 3]}), 1),
        (CHAT, json!({"n": 128}), 128),
        ("/completion", json!({"prompt": ["a", [1]], "n_cmpl": 3, "n": 1}), 6),
        ("/v1/messages", hello(), 1),
        ("/v1/embeddings", json!({"input": ["a", "b"]}), 2),
    ] {
        let call = guarded.call(path, &body);
        assert_eq!(call.body, body);
        expected += messages;
        let (head, _) = call.answer(200, json!({}));
        assert_eq!(head.one("x-ratelimit-remaining-requests"), (400 - expected).to_string());
    }
    over_limit(&guarded.refused(CHAT, json!({"n": 1e30})));
    assert_eq!(guarded.spent(), expected);
}
