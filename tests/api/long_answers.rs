//! Tests that a listing without a `limit` is streamed, and that responses that clients don't read
//! can't pile up in the server's memory.

use std::collections::HashSet;
use std::fs;

use crate::support::*;

fn add_agent_users(app: &App, genie: &Genie, count: usize) {
    let (id, owner) = (&genie.id, &genie.owner.id);
    app.db.sql(&format!(
        "SET session_replication_role = replica;
         WITH added AS (
             INSERT INTO profiles (id, email, full_name)
             SELECT gen_random_uuid(), gen_random_uuid() || '@example.com', 'A [name], \"]}}'
             FROM generate_series(1, {count}) RETURNING id)
         INSERT INTO agent_users (agent_id, user_id, granted_by) SELECT '{id}', id, '{owner}' FROM added"
    ));
}

/// Inserts `count` access requests, each with an 8 KB message, to make the Genie's listing large.
fn add_requests(app: &App, genie: &Genie, count: usize) {
    app.db.sql(&format!(
        "INSERT INTO agent_access_requests (agent_id, email, message)
         SELECT '{}', n || '@example.com', repeat('🙂', 2000) FROM generate_series(1, {count}) AS n",
        genie.id
    ));
}

/// Calls `action` as the Genie's owner, and reads only the response's head. Returns the status, and
/// the connection with the body still unread.
fn left_unread(app: &App, genie: &Genie, action: &str) -> (u16, Wire) {
    let body = json!({"action": action, "id": genie.id}).to_string();
    let headers = [
        format!("Authorization: Bearer {SERVICE_KEY}"),
        format!("X-User-Id: {}", genie.owner.id),
        format!("Content-Length: {}", body.len()),
    ];
    let mut wire = Wire::asking(
        &app.server.url,
        "POST /genie-access",
        &headers.each_ref().map(String::as_str),
    );
    wire.send(body);
    (wire.head().status(), wire)
}

#[cfg(target_os = "linux")]
fn peak_megabytes(app: &App) -> usize {
    let status = fs::read_to_string(format!("/proc/{}/status", app.server.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_end_matches("kB").trim().parse::<usize>().unwrap() / 1024
}

#[test]
fn a_listing_of_several_chunks_has_each_row_once_in_either_framing_and_after_a_cursor() {
    let app = App::start();
    let genie = app.genie();
    add_agent_users(&app, &genie, 2001);
    let ids = |answer: &Value| rows(&column(&rows(&answer["users"]), "user_id"));

    let whole = genie.call("all", json!({})).ok();

    assert_eq!(ids(&whole).iter().collect::<HashSet<_>>().len(), 2001);
    assert_eq!(whole.as_object().unwrap().len(), 1);
    let enveloped = genie.owner.post("/v1", &json!({"action": "all", "id": genie.id})).ok();
    assert_eq!(enveloped, json!({"success": true, "data": whole}));
    let cursor = genie.call("all", json!({"limit": 1})).ok()["nextCursor"].take();
    let rest = genie.call("all", json!({"cursor": cursor})).ok();
    assert_eq!((&ids(&rest)[..], rest.get("nextCursor")), (&ids(&whole)[1..], Some(&Value::Null)));
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_that_a_listing_takes_does_not_grow_with_its_length() {
    let app = App::start();
    let (small, large) = (app.genie(), app.genie());
    add_agent_users(&app, &small, 3000);
    add_agent_users(&app, &large, 60_000);
    small.users();
    let before = peak_megabytes(&app);

    assert_eq!(large.users().len(), 60_000);

    let after = peak_megabytes(&app);
    assert!(after < before + 15, "an answer of 22 MB took memory from {before} MB to {after}");
}

#[test]
fn unread_answers_get_their_owner_refused_and_nobody_else_until_they_are_closed() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    add_requests(&app, &genie, 2500);
    add_agent_users(&app, &other, 1500);

    let mut unread = Vec::new();
    let is_refused = (0..40).any(|_| {
        unread.push(left_unread(&app, &genie, "requests"));
        unread.last().unwrap().0 == 429
    });

    assert!(is_refused && unread.len() < 10, "{} answers of 20 MB are waiting", unread.len());
    assert_eq!(other.users().len(), 1500);
    assert_eq!(genie.check_user(&genie.owner), allowed("owner", None));
    drop(unread);
    eventually("room for a long answer", || {
        (left_unread(&app, &genie, "requests").0 == 200).then_some(())
    });
}

#[test]
fn an_answer_whose_reader_stalls_is_broken_off_so_that_it_cannot_be_taken_for_whole() {
    let app = App::start_with(&[("GENIE_TEST_STALLED_READER_MS", "200")]);
    let genie = app.genie();
    add_requests(&app, &genie, 2500);

    let (status, mut wire) = left_unread(&app, &genie, "requests");

    assert_eq!(status, 200);
    eventually("the service to give up", || {
        app.server.logs().contains("broke off a long answer").then_some(())
    });
    assert!(!wire.rest().ends_with(b"\r\n0\r\n\r\n"));
}

#[test]
fn deleting_a_key_breaks_off_the_long_answer_that_it_is_reading() {
    let app = App::start();
    let genie = app.genie();
    add_requests(&app, &genie, 2500);
    let key = genie.owner.call("create-key", json!({})).created();
    let body = json!({"action": "requests", "id": genie.id}).to_string();
    let bearer = format!("Authorization: Bearer {}", text(&key["key"]["secret"]));
    let length = format!("Content-Length: {}", body.len());
    let mut wire = Wire::asking(&app.server.url, "POST /genie-access", &[&bearer, &length]);
    wire.send(body);
    assert_eq!(wire.head().status(), 200);

    genie.owner.call("delete-key", json!({"id": key["key"]["id"]})).ok();

    assert!(!wire.rest().ends_with(b"\r\n0\r\n\r\n"));
}

#[test]
fn a_client_of_http_1_0_gets_a_long_answer_without_chunks() {
    let app = App::start();
    let genie = app.genie();
    add_agent_users(&app, &genie, 1001);

    for (limit, count) in [(json!(null), 1001), (json!(1000), 1000)] {
        let body = json!({"action": "all", "id": genie.id, "limit": limit}).to_string();
        let mut wire = Wire::to(&app.server.url);
        wire.send(format!(
            "POST /v1 HTTP/1.0\r\nAuthorization: Bearer {SERVICE_KEY}\r\nX-User-Id: {}\r\n\
             Content-Length: {}\r\n\r\n{body}",
            genie.owner.id,
            body.len()
        ));

        let (head, answer) = (wire.head(), wire.rest());

        assert!(
            head.all("content-length").iter().all(|length| *length == answer.len().to_string())
        );
        let answer: Value = serde_json::from_slice(&answer).unwrap();
        assert_eq!(rows(&answer["data"]["users"]).len(), count);
    }
}
