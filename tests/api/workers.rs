//! Tests the delivery workers when several instances share one queue, and when a worker is killed
//! while it is sending.

use std::collections::HashSet;
use std::time::Duration;

use crate::resend::{accepted, app_using, wait_until_delivered};
use crate::support::*;

fn no_answer() -> Canned {
    Canned { delay: LONGEST_WAIT, ..accepted() }
}

#[test]
fn two_instances_share_a_backlog_and_send_each_mail_once() {
    let resend = StandIn::answering(Canned { delay: Duration::from_millis(10), ..accepted() });
    let app = app_using(&resend);
    let second = app.second_instance();
    let emails: Vec<_> = (0..200).map(|n| format!("guest{n}@example.com")).collect();

    app.genie().call("invite", json!({"emails": emails})).ok();

    wait_until_delivered(&app, emails.len());
    let requests = resend.received();
    let recipients: HashSet<_> = requests.iter().map(|sent| text(&sent.json()["to"][0])).collect();
    assert_eq!((requests.len(), recipients), (emails.len(), HashSet::from_iter(emails)));
    for server in [&app.server, &second] {
        assert!(server.log_lines().iter().any(|line| line["message"] == "delivered"));
    }
}

#[test]
fn a_mail_in_flight_is_left_alone_by_another_instance_even_if_the_owner_retries_it() {
    let resend = StandIn::answering(no_answer());
    let app = app_using(&resend);
    let (genie, _second) = (app.genie(), app.second_instance());
    genie.invite(ADA, None);
    resend.wait_for(1);
    resend.now_answer(accepted());

    let in_flight = genie.newest_delivery();
    genie.owner.call("retry-delivery", json!({"id": in_flight["id"]})).ok();
    // Bob's mail is queued behind Ada's, so the idle worker has to skip Ada's mail to reach it.
    genie.invite("bob@example.com", None);

    let bodies: Vec<_> = resend.wait_for(2).iter().map(|sent| sent.json()).collect();
    assert_eq!(column(&bodies, "to"), json!([[ADA], ["bob@example.com"]]));
}

#[test]
fn a_mail_whose_worker_is_killed_in_mid_send_goes_again_when_its_lease_ends() {
    let resend = StandIn::answering(no_answer());
    let mut app = app_using(&resend);
    app.genie().invite(ADA, None);
    resend.wait_for(1);

    app.restart();
    resend.now_answer(accepted());
    app.db.sql("UPDATE deliveries SET leased_until = leased_until - interval '30 seconds'");

    wait_until_delivered(&app, 1);
    let requests = resend.received();
    assert_eq!(requests.len(), 2);
    assert_eq!(requests[0].headers["idempotency-key"], requests[1].headers["idempotency-key"]);
    assert_eq!(requests[0].body, requests[1].body);
}

#[test]
fn only_the_file_transport_warns_at_start_that_nothing_is_sent() {
    let warns = |app: App| {
        app.server.log_lines().iter().any(|line| {
            line["level"] == "WARN" && text(&line["message"]).contains("not really sent")
        })
    };

    assert!(warns(App::start()));
    assert!(!warns(app_using(&StandIn::answering(accepted()))));
}
