//! Tests that mail and webhook calls that an earlier release queued are sent unchanged after an
//! upgrade, and that its failed deliveries can be retried.

use super::recording::{Recording, departures};
use super::upgraded::Upgraded;
use crate::support::*;

const DUE: &str = "UPDATE deliveries SET next_attempt_at = now() WHERE state = 'pending'";
/// This SQL ends the recorded webhook's pause, and adds a pause on all mail, which starting a
/// service instance must lift.
const PAUSES: &str = "
    UPDATE webhooks SET paused_until = now() WHERE paused_until IS NOT NULL;
    INSERT INTO mail_pause VALUES (true, 'A wrong key', now(), '2090-01-01')";

/// Waits for a mail, and asserts that it matches the attempt that was recorded as `name`, and that
/// the link in the mail works.
#[track_caller]
fn assert_mailed(old: &Upgraded, name: &str) {
    let mail = eventually("the mail", || {
        old.outside.received().into_iter().find(|call| call.path == "/emails")
    });
    let sent = json!({"id": mail.headers["idempotency-key"], "body": mail.json()});
    assert_eq!(departures("mail", old.named("attempts", name), &sent), [""; 0]);
    let letter = text(&sent["body"]["text"]);
    let token = letter.split_once("#token=").unwrap().1.lines().next().unwrap();
    assert_eq!(old.via(&old.visitor().redeem(token).ok()["pass"]), "grant");
}

/// Waits for a call of the webhook `name`, and asserts that it matches the recorded attempt and is
/// signed with the recorded secret.
#[track_caller]
fn assert_called(old: &Upgraded, name: &str) {
    let call = eventually("the webhook's call", || {
        old.outside.received().into_iter().find(|call| call.path == format!("/{name}"))
    });
    let sent = json!({"id": call.headers["webhook-id"], "body": call.json()});
    assert_eq!(departures("call", old.named("attempts", name), &sent), [""; 0]);
    let headers = reqwest::header::HeaderMap::try_from(&call.headers).unwrap();
    let secret = text(&old.named("webhooks", name)["secret"]);
    standardwebhooks::Webhook::new(&secret)
        .unwrap()
        .verify(call.body.as_bytes(), &headers)
        .unwrap();
}

fn deliveries(old: &Upgraded, state: &str) -> Vec<Value> {
    rows(&old.manage("list-deliveries", json!({"state": state}))["deliveries"])
}

#[test]
fn pending_deliveries_go_out() {
    for (recording, pauses) in Recording::each().zip(["", PAUSES]) {
        let old = Upgraded::start(recording, &format!("{DUE}; {pauses}"));
        assert_called(&old, "busy");
        assert_mailed(&old, "queued");
        eventually("the queue to empty", || deliveries(&old, "pending").is_empty().then_some(()));
        assert!(old.outside.received().iter().all(|call| call.path != "/deleted"));
    }
}

#[test]
fn failed_deliveries_can_be_retried() {
    for old in Upgraded::each() {
        for delivery in deliveries(&old, "failed") {
            old.owner().call("retry-delivery", json!({"id": delivery["id"]})).ok();
        }
        assert_called(&old, "gone");
        assert_mailed(&old, "bounced");
    }
}

#[test]
fn a_cap_on_mail_stays_spent() {
    for old in Upgraded::each() {
        for email in ["guest@example.com", "member@example.com"] {
            old.visitor().call("request-sign-in", json!({"email": email})).ok();
        }
        // Mail is sent in order, so if the guest's mail had not been blocked by the recorded quota,
        // it would have arrived before the member's mail.
        assert_eq!(old.outside.wait_for(1)[0].json()["to"], json!(["member@example.com"]));
    }
}
