//! Tests that the guard's proxy forwards streams without buffering, and closes a stream when the
//! visitor's access ends.

use std::thread;

use super::*;

const CHUNKED: &str = "Transfer-Encoding: chunked";

/// Opens a server-sent event stream through the guard, and returns the visitor's connection and the
/// app's connection.
fn event_stream(guarded: &Guarded, pass: &str) -> [Wire; 2] {
    let mut visitor = guarded.ask("GET /events", &[pass]);
    let mut app = guarded.upstream.accept();
    app.head();
    app.answer(200, &["Content-Type: text/event-stream", CHUNKED]);
    assert_eq!(visitor.head().status(), 200);
    [visitor, app]
}

fn websocket(guarded: &Guarded, pass: &str) -> [Wire; 2] {
    let mut visitor = guarded.ask("GET /ws", &[&WEBSOCKET[..], &[pass]].concat());
    let mut app = guarded.upstream.accept();
    assert_eq!(app.head().one("upgrade"), "websocket");
    app.answer(101, &["Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Accept: yes"]);
    assert_eq!(visitor.head().one("sec-websocket-accept"), "yes");
    [visitor, app]
}

/// Starts a chunked upload through the guard, which the visitor doesn't finish and the app doesn't
/// answer. Returns the visitor's connection and the app's connection.
fn upload(guarded: &Guarded, pass: &str) -> [Wire; 2] {
    let visitor = guarded.ask("POST /upload", &[pass, CHUNKED]);
    let mut app = guarded.upstream.accept();
    app.head();
    [visitor, app]
}

fn each_kind(guarded: &Guarded, pass: &str) -> [[Wire; 2]; 3] {
    [event_stream, websocket, upload].map(|open| open(guarded, pass))
}

#[track_caller]
fn all_close(streams: [[Wire; 2]; 3]) {
    streams.into_iter().flatten().for_each(|mut end| end.closes());
}

#[test]
fn each_piece_arrives_before_the_next_is_written() {
    let guarded = Guarded::start(&[]);
    let [mut events, mut socket, mut upload] = each_kind(&guarded, &guarded.by_header());

    for piece in ["one", "two", "three"] {
        events[1].send_chunk(piece);
        events[0].receives(piece);
        upload[0].send_chunk(piece);
        upload[1].receives(piece);
        for (from, to) in [(0, 1), (1, 0)] {
            socket[from].send(piece);
            socket[to].receives(piece);
        }
    }
}

#[test]
fn a_revocation_closes_both_ends_of_that_visitors_streams_and_no_others() {
    let guarded = Guarded::start(&[]);
    let another = guarded.app.visitor().enter(&guarded.genie.grant(json!({})).token);
    let [mut stays, mut their_app] = websocket(&guarded, &format!("X-Genie-Pass: {another}"));
    let streams = each_kind(&guarded, &guarded.by_header());

    guarded.genie.delete(&guarded.grant);

    all_close(streams);
    their_app.send("still here");
    stays.receives("still here");
}

#[test]
fn so_does_an_expiry_a_deletion_or_the_end_of_being_public() {
    let guarded = Guarded::start(&[]);
    let genie = &guarded.genie;

    let streams = each_kind(&guarded, &guarded.by_header());
    guarded.app.db.sql("UPDATE agent_access_grants SET expires_at = now() + interval '1 second'");
    all_close(streams);

    genie.call("save-genie", json!({"is_public": true})).ok();
    let streams = each_kind(&guarded, "Accept: */*");
    genie.call("save-genie", json!({"is_public": false})).ok();
    all_close(streams);

    let streams = each_kind(&guarded, &format!("X-Genie-Pass: {}", genie.pass_for(&genie.owner)));
    genie.call("delete-genie", json!({})).ok();
    all_close(streams);
}

#[test]
fn a_stream_whose_reader_has_stopped_is_closed_too() {
    let guarded = Guarded::start(&[]);
    let endless = "Content-Length: 999999999999";
    let mut uploader = guarded.ask("POST /", &[&guarded.by_header(), endless]);
    let _deaf_app = guarded.upstream.accept();
    let _deaf_visitor = guarded.ask("GET /", &[&guarded.by_header()]);
    let mut app = guarded.upstream.accept();
    app.head();
    app.answer(200, &[endless]);

    thread::scope(|scope| {
        scope.spawn(|| uploader.flood());
        scope.spawn(|| app.flood());
        guarded.genie.delete(&guarded.grant);
    });
}

#[test]
fn without_a_verdict_nobody_gets_in_and_streams_close() {
    let guarded = Guarded::on(App::start_with(&[("GENIE_TEST_STREAM_VERDICT_MS", "5000")]), &[]);
    let streams = each_kind(&guarded, &guarded.by_header());

    let _lock = guarded.app.db.hold("LOCK TABLE passes");

    assert_eq!(guarded.refusal("GET /", &[&guarded.by_header()]), 500);
    all_close(streams);
}

#[test]
fn when_either_end_leaves_the_other_is_closed() {
    let guarded = Guarded::start(&[]);

    for [visitor, mut app] in each_kind(&guarded, &guarded.by_header()) {
        drop(visitor);
        app.closes();
    }
    for open in [event_stream, websocket] {
        let [mut visitor, app] = open(&guarded, &guarded.by_header());
        drop(app);
        visitor.closes();
    }
}

#[test]
fn each_request_on_a_connection_is_judged_and_no_upgrade_gets_around_that() {
    let guarded = Guarded::start(&[]);
    let to_http2 = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AA"];

    for upgrade in [&to_http2, &WEBSOCKET] {
        let mut visitor = guarded.ask("GET /", &[&upgrade[..], &[&guarded.by_header()]].concat());
        let mut app = guarded.upstream.accept();
        assert!(!app.head().mentions("h2c"));
        app.answer(204, &[]);
        assert_eq!(visitor.head().status(), 204);

        visitor.ask("GET /second", &[]);

        assert_eq!(visitor.head().status(), 401);
    }
    assert_eq!(guarded.refusal("CONNECT localhost:1", &[&guarded.by_header()]), 400);
}

#[test]
fn a_connection_that_never_asks_is_closed() {
    let guarded = Guarded::on(App::start_with(&[("GENIE_TEST_FIRST_REQUEST_MS", "500")]), &[]);
    let mut slow = Wire::to(&guarded.guard.url);

    slow.send("GET / HTTP/1.1\r\nHost:");

    slow.closes();
}
