//! Tests that the guard's proxy keeps a gateway's duties, and that nobody can take all it has.

use std::process::Command;

use super::*;

const MIB: usize = 1 << 20;

#[test]
fn unfinished_bodies_share_a_budget_and_have_a_time_limit() {
    let settings = [("GENIE_TEST_GUARDED_BODY_MS", "8000")];
    let guarded = Guarded::with(App::start(), "", &settings, &["--app", "mcp"]);
    let length = format!("Content-Length: {}", 4 * MIB);

    let unfinished = [(); 8].map(|()| {
        let mut guest = guarded.ask("POST /mcp", &[&guarded.by_header(), &length]);
        guest.send(vec![b' '; 4 * MIB - 1]);
        guest
    });

    let another = format!("X-Genie-Pass: {}", guarded.app.visitor().enter(&guarded.grant.token));
    let _call = guarded.post("/mcp", &another, "{}");
    guarded.upstream.accept().head();
    let statuses = unfinished.map(|mut guest| guest.head().status());
    let count = |status| statuses.iter().filter(|it| **it == status).count();
    assert!(count(429) > 0 && count(408) > 0 && count(429) + count(408) == 8, "{statuses:?}");
}

#[test]
fn strangers_who_keep_every_connection_open_keep_no_guest_out() {
    let mut guarded = Guarded::start(&[]);
    // With 300 open files, the guard has room for 100 connections.
    let (binary, mut limited) = (guarded.app.command(), Command::new("sh"));
    limited.args(["-c", r#"ulimit -n 300 && exec "$0" "$@""#]).arg(binary.get_program());
    limited.env_clear().current_dir(binary.get_current_dir().unwrap());
    limited.envs(binary.get_envs().filter_map(|(name, value)| Some((name, value?))));
    guarded.guard =
        Guard::spawn(limited, &guarded.upstream.url, &["--genie", &guarded.genie.url_name]);
    accept_probe(&guarded.upstream);
    let mut streaming = guarded.ask("GET /", &[&guarded.by_header()]);
    let mut app = guarded.upstream.accept();
    app.head();

    let stranger = |_| {
        let mut stranger = guarded.ask("HEAD /", &[]);
        assert_eq!(stranger.head().status(), 401);
        stranger
    };
    let _refused: Vec<_> = (0..150).map(stranger).collect();
    let _silent: Vec<_> = (0..150).map(|_| Wire::to(&guarded.guard.url)).collect();

    guarded.passes("GET /", &[&guarded.by_header()]);
    app.answer(204, &[]);
    assert_eq!(streaming.head().status(), 204);
}

#[test]
fn an_answer_before_the_end_of_an_upload_arrives_whoever_gives_it() {
    let guarded = Guarded::start(&["--count", "/ask"]);
    guarded.genie.update(&guarded.grant, json!({"allowance": 0}));
    let upload = " ".repeat(8 * MIB);

    assert_eq!(guarded.post("/ask", &guarded.by_header(), &upload).head().status(), 429);
    for _ in 0..10 {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut app = guarded.upstream.accept();
                app.head();
                app.answer_with(413, &["Connection: close"], "Too large");
            });
            assert_eq!(guarded.post("/upload", &guarded.by_header(), &upload).head().status(), 413);
        });
    }
}

/// An app that closes with an upload unread resets its connection, which can discard the end of its
/// own answer.
#[test]
fn a_visitor_who_is_still_uploading_gets_all_that_arrived_of_an_answer_that_broke_off() {
    let (guarded, upload) = (Guarded::start(&[]), " ".repeat(8 * MIB));

    for start in ["", "Too"].repeat(5) {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut app = guarded.upstream.accept();
                app.head();
                app.send(format!("HTTP/1.1 413 No\r\nContent-Length: 9\r\n\r\n{start}"));
            });
            let mut guest = guarded.post("/upload", &guarded.by_header(), &upload);
            assert_eq!(guest.head().status(), 413);
            assert_eq!(guest.rest(), start.as_bytes());
        });
    }
}

#[test]
fn a_get_is_sent_again_if_the_app_closes_the_connection_that_it_was_sent_on() {
    let guarded = Guarded::start(&[]);
    let mut guest = Wire::to(&guarded.guard.url);

    // A connection is reused only for a second, so on a busy machine this may take a few tries.
    eventually("a reused connection", || {
        guest.ask("GET /first", &[&guarded.by_header()]);
        let mut kept = guarded.upstream.accept();
        kept.head();
        kept.answer(204, &[]);
        guest.head();
        guest.ask("GET /second", &[&guarded.by_header()]);
        let was_reused = kept.gets_more();
        drop(kept);

        let mut app = guarded.upstream.accept();
        assert_eq!(app.head().line, "GET /second HTTP/1.1");
        app.answer(204, &["Connection: close"]);
        assert_eq!(guest.head().status(), 204);
        was_reused.then_some(())
    });
}

#[test]
fn a_page_on_another_origin_may_call_an_api_with_a_key_and_never_without() {
    let guarded = Guarded::start(&["--app", "openai"]);
    let (foreign, models) = ("Origin: https://chat.example.com", "GET /v1/models");
    let asking =
        ["Access-Control-Request-Method: POST", "Access-Control-Request-Headers: authorization"];

    let preflight =
        guarded.ask("OPTIONS /v1/responses", &[&[foreign], &asking[..]].concat()).head();
    let allowed =
        ["origin", "headers"].map(|it| preflight.one(&format!("access-control-allow-{it}")));
    assert_eq!((preflight.status(), allowed), (204, ["*", "authorization"]));
    let generous = ["Access-Control-Allow-Origin: null", "Access-Control-Allow-Credentials: true"];
    let (_, answer) = guarded.exchange(models, &[foreign, &guarded.by_header()], &generous);
    assert_eq!(answer.one("access-control-allow-origin"), "*");
    assert!(!answer.mentions("credentials"));
    assert_eq!(guarded.refusal(models, &[foreign, &guarded.by_cookie()]), 403);

    guarded.genie.call("save-genie", json!({"is_public": true})).ok();
    let rebound = ["Origin: http://rebound.example", "Host: rebound.example"];
    for headers in [&[foreign][..], &["Origin: null"], &rebound] {
        assert_eq!(guarded.refusal(models, headers), 403);
    }
    guarded.passes(models, &[]);
    guarded.passes(models, &[&format!("Origin: {}", guarded.guard.url)]);
}

#[test]
fn no_cdn_may_share_an_answer_and_an_apps_own_forms_name_their_origin() {
    let guarded = Guarded::start(&[]);
    let sent = [
        "CDN-Cache-Control: public",
        "Cloudflare-CDN-Cache-Control: public",
        "Surrogate-Control: public",
        "Referrer-Policy: no-referrer",
    ];

    let (_, answer) = guarded.exchange("GET /", &[&guarded.by_header()], &sent);

    assert!(!answer.mentions("public"));
    assert_eq!(answer.one("referrer-policy"), "same-origin");
}

#[test]
fn a_request_has_one_host_and_counts_this_hop() {
    let guarded = Guarded::start(&[]);
    let pass = guarded.by_header();

    assert_eq!(guarded.refusal("GET /", &[&pass, "Host: one.example", "Host: two.example"]), 400);
    assert_eq!(guarded.refusal("POST /", &[&pass, "Transfer-Encoding: gzip, chunked"]), 501);
    assert_eq!(guarded.refusal("OPTIONS /", &[&pass, "Max-Forwards: 0"]), 204);
    let request =
        guarded.passes("OPTIONS http://one.example/", &[&pass, "Max-Forwards: 2", "Via: 1.1 cdn"]);
    assert_eq!((request.one("host"), request.one("max-forwards")), ("one.example", "1"));
    assert_eq!(request.all("via"), ["1.1 cdn", "1.1 genie-access"]);
}
