//! Tests sending mail through the Resend API, against a fake Resend server.

use std::collections::HashSet;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::support::*;

const API_KEY: &str = "re_the_api_key";

pub fn app_using(resend: &StandIn) -> App {
    App::start_with(&[
        ("GENIE_MAIL", "resend"),
        ("GENIE_MAIL_FROM", "Genie Access <genie@example.com>"),
        ("RESEND_API_KEY", API_KEY),
        ("RESEND_BASE_URL", &resend.url),
    ])
}

pub fn accepted() -> Canned {
    Canned::json(200, json!({"id": new_id()}))
}

#[track_caller]
pub fn wait_until_delivered(app: &App, count: usize) {
    eventually("mail to be delivered", || {
        (app.db.count("deliveries WHERE state = 'delivered'") >= count).then_some(())
    });
}

pub fn error(status: u16, name: &str) -> Canned {
    Canned::json(status, json!({"statusCode": status, "name": name, "message": "In our words."}))
}

fn with_headers(answer: Canned, headers: &[(&'static str, &str)]) -> Canned {
    let headers = headers.iter().map(|&(name, value)| (name, value.to_owned())).collect();
    Canned { headers, ..answer }
}

/// Invites a new email address, waits until an attempt to send the invitation has failed, and
/// returns that delivery.
#[track_caller]
fn failed_attempt(genie: &Genie) -> Value {
    genie.invite(&new_address(), None);
    eventually("a failed attempt", || {
        Some(genie.newest_delivery()).filter(|delivery| delivery["last_error"].is_string())
    })
}

#[test]
fn a_mail_is_one_authorised_post() {
    let resend = StandIn::answering(accepted());
    let app = app_using(&resend);

    let genie = app.genie();
    let grant = genie.invite(ADA, None);

    let request = &resend.wait_for(1)[0];
    let body = request.json();
    assert_eq!(request.path, "/emails");
    assert_eq!(request.headers["authorization"], format!("Bearer {API_KEY}"));
    assert_eq!(request.headers["content-type"], "application/json");
    assert_eq!(request.headers["user-agent"], concat!("genie-access/", env!("CARGO_PKG_VERSION")));
    assert!(["text", "html"].iter().all(|part| text(&body[part]).contains(&grant.token)));
    let expected = json!({
        "from": "Genie Access <genie@example.com>",
        "to": [ADA],
        "subject": "You are invited to Helper",
        "text": body["text"],
        "html": body["html"],
        "reply_to": genie.owner.email,
        "headers": {
            "Message-ID": format!("<{}@example.com>", request.headers["idempotency-key"]),
            "Auto-Submitted": "auto-generated",
        },
    });
    assert_eq!(body, expected);
}

#[test]
fn an_error_that_may_pass_is_retried_with_the_same_key_and_body() {
    let errors = [
        error(409, "concurrent_idempotent_requests"),
        error(429, "rate_limit_exceeded"),
        error(500, "application_error"),
        error(503, "service_unavailable"),
        Canned { status: 502, body: "<h1>Bad Gateway</h1>".into(), ..Canned::default() },
    ];
    let emails: Vec<_> =
        errors.iter().map(|error| format!("{}@example.com", error.status)).collect();
    let (mut errors, mut seen) = (errors.into_iter(), HashSet::new());
    let resend = StandIn::start(move |request| {
        if seen.insert(text(&request.json()["to"][0])) {
            errors.next().unwrap()
        } else {
            accepted()
        }
    });
    let app = app_using(&resend);

    app.genie().call("invite", json!({"emails": emails})).ok();

    wait_until_delivered(&app, emails.len());
    let requests = resend.received();
    let distinct: HashSet<_> =
        requests.iter().map(|sent| (&sent.headers["idempotency-key"], &sent.body)).collect();
    assert_eq!((requests.len(), distinct.len()), (2 * emails.len(), emails.len()));
}

#[test]
fn a_refusal_of_one_mail_is_final_and_kept_with_its_reason() {
    let resend = StandIn::answering(accepted());
    let app = app_using(&resend);
    let genie = app.genie();

    for (status, name) in
        [(400, "validation_error"), (409, "invalid_idempotent_request"), (422, "invalid_parameter")]
    {
        resend.now_answer(error(status, name));

        let delivery = failed_attempt(&genie);

        assert_eq!(delivery["state"], "failed");
        assert_eq!(
            delivery["last_error"],
            format!("Resend answered {status} {name}: In our words.")
        );
    }
    assert!(!app.server.logs().contains(API_KEY));
}

#[test]
fn a_long_retry_after_puts_the_mail_off() {
    let resend = StandIn::answering(accepted());
    let app = app_using(&resend);
    let genie = app.genie();

    resend.now_answer(with_headers(error(503, "service_unavailable"), &[("retry-after", "3600")]));

    assert_eq!(failed_attempt(&genie)["state"], "pending");

    assert_eq!(app.db.count("deliveries WHERE next_attempt_at >= created_at + '1 hour'"), 1);
}

#[test]
fn a_rate_limit_pauses_all_mail_for_as_long_as_resend_asks() {
    let answers = [
        with_headers(error(429, "rate_limit_exceeded"), &[("retry-after", "2")]),
        with_headers(accepted(), &[("ratelimit-remaining", "0"), ("ratelimit-reset", "2")]),
    ];
    race(answers.len(), |case| {
        let (mut first, (arrival, arrivals)) = (Some(answers[case].clone()), mpsc::channel());
        let resend = StandIn::start(move |_| {
            arrival.send(Instant::now()).unwrap();
            first.take().unwrap_or_else(accepted)
        });
        let app = app_using(&resend);

        app.genie().call("invite", json!({"emails": [ADA, "bob@example.com"]})).ok();

        wait_until_delivered(&app, 2);
        let arrivals: Vec<_> = arrivals.try_iter().collect();
        assert!(arrivals[1] - arrivals[0] >= Duration::from_secs(2));
        assert_eq!(app.db.count("deliveries WHERE attempts = 1"), 2);
    });
}

#[test]
fn a_thousand_invitations_drain_through_rate_limits_and_an_approval_overtakes_them() {
    let resend = StandIn::answering(error(429, "rate_limit_exceeded"));
    let app = app_using(&resend);
    let (busy, quiet) = (app.genie(), app.genie());
    let emails: Vec<_> = (0..1000).map(|n| format!("guest{n}@example.com")).collect();
    busy.call("invite", json!({"emails": emails})).ok();
    quiet.resolve(&quiet.ask(ADA), "approved").ok();

    // The fake provider accepts no mail until all of it is queued, so that the sending order
    // doesn't depend on timing.
    let (mut requests, (acceptance, acceptances)) = (0, mpsc::channel());
    resend.now_follow(move |request| {
        requests += 1;
        if requests % 400 == 0 {
            return error(429, "rate_limit_exceeded");
        }
        acceptance.send(text(&request.json()["to"][0])).unwrap();
        accepted()
    });

    let sent: Vec<_> = (0..1002).map(|_| acceptances.recv_timeout(LONGEST_WAIT).unwrap()).collect();
    wait_until_delivered(&app, sent.len());
    assert!(sent[..3].contains(&ADA.to_owned()), "{:?}", &sent[..3]);
    assert!(emails.iter().all(|email| sent.contains(email)));
    assert_eq!(acceptances.try_iter().count(), 0);
}
