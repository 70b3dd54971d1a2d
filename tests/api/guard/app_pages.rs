//! Tests which of an app's responses get the guard's script, and what else changes with it.

use super::*;

const TAG: &str = r#"<script src="/.genie/assets/visitor/in-app.js"></script>"#;
const PAGE: &str = "<!doctype html><html><head><title>Chat</title>";
const HTML: &str = "Content-Type: text/html; charset=utf-8";
const BY_SCRIPT: [&str; 3] = ["Accept: */*", "Sec-Fetch-Mode: cors", "Sec-Fetch-Dest: empty"];

/// Has the app answer a visitor's request with `body`, and returns what the visitor receives.
fn served(guarded: &Guarded, line: &str, asked: &[&str], answer: &[&str], body: &str) -> String {
    let mut visitor = guarded.ask(line, &[asked, &[&guarded.by_cookie()]].concat());
    let mut app = guarded.upstream.accept();
    app.head();
    app.answer(200, &[answer, &[&format!("Content-Length: {}", body.len())]].concat());
    app.send(body);
    let head = visitor.head();
    visitor.body(&head)
}

#[test]
fn a_page_gets_the_script_as_it_streams_and_is_never_shown_from_a_cache_unasked() {
    let guarded = Guarded::start(&[]);
    let asked = [&guarded.by_cookie(), "Accept-Encoding: br", "If-None-Match: \"1\""];
    let mut visitor = guarded.ask("GET /chat", &[&NAVIGATION[..], &asked].concat());
    let mut app = guarded.upstream.accept();
    let request = app.head();
    assert_eq!(request.one("accept-encoding"), "identity");
    assert!(request.all("if-none-match").is_empty());

    let policy =
        "Content-Security-Policy: style-src 'nonce-a'; script-src 'nonce-b+1=' 'strict-dynamic'";
    let cached = "Cache-Control: max-age=600";
    app.answer(200, &[HTML, policy, cached, "ETag: \"1\"", "Transfer-Encoding: chunked"]);
    app.send_chunk("<!doctype html><he");
    app.send_chunk("ad><title>");

    let head = visitor.head();
    assert_eq!(head.all("cache-control"), ["max-age=600, private", "no-cache"]);
    assert!(head.all("etag").is_empty());
    let tag = TAG.replace("></", r#" nonce="b+1="></"#);
    assert_eq!(visitor.chunk(), format!("<!doctype html><head>{tag}<title>"));
}

#[test]
fn only_a_whole_page_that_a_browser_asks_for_is_changed() {
    let guarded = Guarded::start(&[]);
    let changed = PAGE.replace("<title>", &format!("{TAG}<title>"));
    assert_eq!(served(&guarded, "GET /chat", &NAVIGATION, &[HTML], PAGE), changed);
    assert_eq!(served(&guarded, "GET /index.html", &BY_SCRIPT, &[HTML], PAGE), changed);
    assert_eq!(served(&guarded, "GET /", &NAVIGATION, &[HTML], ""), TAG);
    let over_plain_http = ["Accept: text/html", "Upgrade-Insecure-Requests: 1"];
    assert_eq!(served(&guarded, "GET /", &over_plain_http, &[HTML], ""), TAG);

    for answer in [
        &["Content-Type: text/plain"][..],
        &["Content-Type: text/html; charset=UTF-16"],
        &[HTML, "Content-Disposition: attachment"],
        &[HTML, "Content-Encoding: gzip"],
        &[HTML, "Cache-Control: no-transform"],
    ] {
        assert_eq!(served(&guarded, "GET /", &NAVIGATION, answer, PAGE), PAGE, "{answer:?}");
    }
    let in_a_frame = [NAVIGATION[0], NAVIGATION[1], "Sec-Fetch-Dest: iframe"];
    for (line, asked, body) in [
        ("GET /", &["Accept: */*"][..], PAGE),
        ("GET /", &in_a_frame, PAGE),
        ("GET /files/7", &BY_SCRIPT, PAGE),
        ("GET /rows/", &BY_SCRIPT, "<li>A part of a page</li>"),
        ("GET /rows", &["Accept: text/html"], "<li>A part of a page</li>"),
    ] {
        assert_eq!(served(&guarded, line, asked, &[HTML], body), body, "{line} {asked:?}");
    }
}

#[test]
fn with_no_script_or_before_an_api_no_page_is_changed() {
    for flags in [&["--no-script"][..], &["--app", "openai", "--allow", "/docs"]] {
        let guarded = Guarded::start(flags);
        assert_eq!(served(&guarded, "GET /docs", &NAVIGATION, &[HTML], PAGE), PAGE);
    }
}

#[test]
fn only_a_browser_without_access_gets_the_worker_that_removes_itself() {
    let guarded = Guarded::start(&[]);
    let update = ["Service-Worker: script", &guarded.by_cookie()];
    guarded.passes("GET /sw.js", &update);

    guarded.genie.delete(&guarded.grant);

    let mut browser = guarded.ask("GET /sw.js", &update);
    assert_eq!(browser.head().status(), 200);
    browser.receives("unregister()");
    assert!(guarded.upstream.is_untouched());
}
