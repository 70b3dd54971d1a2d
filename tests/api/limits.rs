//! Tests rate limits, and the handling of requests that are too slow or too large.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::support::*;

fn statuses(client: &Client, count: usize, genie: &Genie) -> Vec<u16> {
    (0..count).map(|_| client.call("check", json!({"id": genie.id})).status).collect()
}

#[test]
fn a_profile_has_one_limit_for_all_its_keys_and_is_told_how_long_to_wait() {
    let app = App::start_with(&[("GENIE_KEY_RATE_LIMIT", "2")]);
    let genie = app.genie();
    let key_of = |person: &Person| app.visitor().bearer(&person.new_key());

    assert_eq!(statuses(&key_of(&genie.owner), 3, &genie), [200, 200, 429]);

    let refused = key_of(&genie.owner).call("me", json!({}));
    refused.fails("RATE_LIMIT_EXCEEDED");
    assert!(
        (1..=30)
            .contains(&refused.headers["retry-after"].to_str().unwrap().parse::<u32>().unwrap())
    );
    assert_eq!(statuses(&key_of(&app.person("other")), 1, &genie), [200]);
}

#[test]
fn the_service_key_and_check_keys_have_no_limit() {
    let app = App::start_with(&[("GENIE_KEY_RATE_LIMIT", "1"), ("GENIE_VISITOR_RATE_LIMIT", "1")]);
    let genie = app.genie();
    let key = genie.owner.new_check_key();

    for client in [&app.service(), &genie.owner, &app.visitor().bearer(&key)] {
        assert_eq!(statuses(client, 3, &genie), [200; 3]);
    }
}

#[test]
fn bad_credentials_count_against_the_address() {
    let app = App::start_with(&[("GENIE_VISITOR_RATE_LIMIT", "2")]);

    assert_eq!(statuses(&app.visitor().bearer("hg_live_guess"), 3, &app.genie()), [401, 401, 429]);
}

#[test]
fn only_a_trusted_proxy_may_say_who_the_client_is() {
    for (proxies, expected) in [("", [200, 429, 429, 429]), ("127.0.0.0/8", [200, 429, 200, 429])] {
        let app = App::start_with(&[
            ("GENIE_VISITOR_RATE_LIMIT", "1"),
            ("GENIE_TRUSTED_PROXIES", proxies),
        ]);
        let genie = app.genie();

        let hops = ["192.0.2.1", "198.51.100.7, 192.0.2.1", "2001:db8::1", "2001:db8::2"];
        let seen =
            hops.map(|hops| statuses(&app.visitor().header("x-forwarded-for", hops), 1, &genie)[0]);

        assert_eq!(seen, expected, "trusting {proxies:?}");
    }
}

#[test]
fn a_thousand_requests_in_other_peoples_names_mail_only_the_owner_and_only_twenty_times() {
    let app = App::start_with(&[("GENIE_VISITOR_RATE_LIMIT", "60")]);
    let (genie, visitor) = (app.genie(), app.visitor());
    let ask = |n| {
        visitor
            .call("request-access", json!({"id": genie.id, "email": format!("p{n}@example.com")}))
            .status
    };

    let seen: Vec<u16> = (0..1000).map(ask).collect();

    assert_eq!(seen[..60], [200; 60]);
    assert!(seen.contains(&429));
    assert_eq!(genie.requests().len(), seen.iter().filter(|&&status| status == 200).count());
    assert_eq!((app.mail().len(), app.mail_to(&genie.owner.email).len()), (20, 20));
}

/// Sends only `start`, an incomplete HTTP request, and returns all that the server sends before it
/// closes the connection.
fn stall(app: &App, start: &str) -> String {
    let mut socket = TcpStream::connect(app.server.url.trim_start_matches("http://")).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    socket.write_all(start.as_bytes()).unwrap();
    let mut answer = String::new();
    socket.read_to_string(&mut answer).unwrap();
    answer
}

#[test]
fn a_slow_or_oversized_request_is_cut_off_without_waiting_for_the_rest() {
    let app = App::start();
    let head = "POST /genie-access HTTP/1.1\r\nhost: localhost\r\n";
    let starts = [
        head.to_owned(),
        format!("GET /healthz HTTP/1.1\r\nhost: localhost\r\n\r\n{head}"),
        format!("{head}content-length: 100\r\n\r\n{{"),
        format!("{head}transfer-encoding: chunked\r\n\r\n1\r\n{{\r\n"),
        format!("{head}content-length: 9000000000\r\n\r\n{{"),
    ];

    let answers = race(starts.len(), |lane| stall(&app, &starts[lane]));

    let statuses: Vec<&str> = answers.iter().map(|answer| &answer[9..12]).collect();
    assert_eq!(statuses, ["408", "200", "408", "408", "413"]);
    assert!(answers[2..].iter().all(|answer| answer.contains("VALIDATION_ERROR")));
}

#[test]
fn a_genie_takes_five_thousand_pending_requests_and_more_once_some_are_answered() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    app.db.sql(&format!(
        "INSERT INTO agent_access_requests (agent_id, email)
         SELECT '{}', n || '@example.com' FROM generate_series(1, 4997) AS n",
        genie.id
    ));
    let ask =
        |email: &str| app.visitor().call("request-access", json!({"id": genie.id, "email": email}));

    let statuses = race(8, |_| ask(&new_address()).status);

    assert_eq!(statuses.iter().filter(|&&status| status == 200).count(), 3, "{statuses:?}");
    // An address with a pending request must get the same refusal as a new address, or the response
    // would reveal who has requested access.
    assert_eq!(
        ask("1@example.com").fails("RATE_LIMIT_EXCEEDED"),
        ask(ADA).fails("RATE_LIMIT_EXCEEDED")
    );
    other.ask(ADA);
    let newest = genie.call("requests", json!({"limit": 1})).ok();
    genie.resolve(&text(&newest["requests"][0]["id"]), "denied").ok();
    assert_eq!([ask(ADA).status, ask(&new_address()).status], [200, 429]);
}
