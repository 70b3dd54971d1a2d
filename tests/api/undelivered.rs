//! Tests how a Genie's owner sees and retries the mail and webhook calls that haven't arrived.

use crate::bulk::{copy_newest, times};
use crate::resend::{accepted, app_using, error};
use crate::support::*;

fn undelivered_mail(genie: &Genie, email: &str) -> Value {
    genie.call("get-person", json!({"email": email})).ok()["person"]["undelivered_mail"].take()
}

fn deliveries(genie: &Genie, filter: Value) -> Vec<Value> {
    rows(&genie.call("list-deliveries", filter).ok()["deliveries"])
}

/// Waits until the Genie's newest delivery is in `state` after an attempt, and returns it.
#[track_caller]
pub fn attempted(genie: &Genie, state: &str) -> Value {
    eventually("an attempt", || {
        let delivery = genie.newest_delivery();
        let is_over = state == "delivered" || delivery["last_error"].is_string();
        (is_over && delivery["state"] == state).then_some(delivery)
    })
}

fn age_deliveries(app: &App, days: u32) {
    app.db.sql(&format!(
        "UPDATE deliveries SET finished_at = finished_at - interval '{days} days',
                               spared_at = spared_at - interval '{days} days'"
    ));
}

pub fn bounce() -> Canned {
    error(422, "validation_error")
}

/// An answer that puts off the next attempt for an hour.
pub fn come_back_later() -> Canned {
    Canned { headers: vec![("retry-after", "3600".into())], ..error(503, "unavailable") }
}

#[test]
fn a_person_shows_the_latest_mail_with_their_link_until_it_is_delivered() {
    let resend = StandIn::answering(bounce());
    let app = app_using(&resend);
    let (genie, other) = (app.genie(), app.genie());
    let shown = |delivery: Value| {
        let (id, error) = (&delivery["id"], &delivery["last_error"]);
        json!({"delivery_id": id, "state": delivery["state"], "error": error})
    };

    genie.invite(ADA, None);
    let bounced = shown(attempted(&genie, "failed"));
    resend.now_answer(accepted());
    other.invite(ADA, None);
    attempted(&other, "delivered");
    let asks = genie.grant(json!({"require_email": true}));
    app.visitor().call("request-code", json!({"token": asks.token, "email": ADA})).ok();
    attempted(&genie, "delivered");
    assert_eq!(genie.call("list-people", json!({})).ok()["people"][0]["undelivered_mail"], bounced);
    assert_eq!(undelivered_mail(&other, ADA), Value::Null);

    resend.now_answer(come_back_later());
    genie.call("resend-link", json!({"email": ADA})).ok();
    let waiting = shown(attempted(&genie, "pending"));
    assert_eq!(undelivered_mail(&genie, ADA), waiting);

    resend.now_answer(accepted());
    genie.owner.call("retry-delivery", json!({"id": waiting["delivery_id"]})).ok();
    attempted(&genie, "delivered");
    assert_eq!(undelivered_mail(&genie, ADA), Value::Null);
}

#[test]
fn pruning_neither_hides_a_bounce_nor_brings_back_one_that_a_later_mail_made_good() {
    let resend = StandIn::answering(bounce());
    let mut app = app_using(&resend);
    let mut genie = app.genie();
    for email in [ADA, "mended@example.com"] {
        genie.invite(email, None);
        attempted(&genie, "failed");
    }
    resend.now_answer(accepted());
    for email in ["mended@example.com", "fine@example.com"] {
        genie.invite(email, None);
        attempted(&genie, "delivered");
    }
    let bounced = undelivered_mail(&genie, ADA);

    for (days, left) in [(8, 3), (30, 1)] {
        age_deliveries(&app, days);
        app.restart();
        genie = genie.at(&app.server);
        eventually("pruning", || (app.db.count("deliveries") == left).then_some(()));
        assert_eq!(undelivered_mail(&genie, ADA), bounced);
        assert_eq!(undelivered_mail(&genie, "mended@example.com"), Value::Null);
    }
    genie.owner.call("retry-delivery", json!({"id": bounced["delivery_id"]})).ok();
    attempted(&genie, "delivered");
}

#[test]
fn pruning_looks_at_a_spared_bounce_only_once_in_each_retention_period() {
    let mut app = App::start();
    let genie = app.genie();
    genie.invite(ADA, None);
    attempted(&genie, "delivered");
    // There are more bounces than one batch holds, and all are older than the mail that must go.
    let address = "gen_random_uuid() || '@example.com'";
    let link = [("email", address), ("token_digest", "uuid_send(gen_random_uuid())")];
    copy_newest(&app, "agent_access_grants", &times(1200), &link);
    app.db.sql(
        "DELETE FROM deliveries;
         INSERT INTO deliveries (agent_id, kind, recipient, state, finished_at)
         SELECT agent_id, 'invitation', email, 'failed', now() - interval '40 days' FROM invitations",
    );
    let prune = |app: &mut App| {
        app.db.sql(
            "INSERT INTO deliveries (kind, recipient, state, finished_at)
             VALUES ('goes', 'a@example.com', 'failed', now() - interval '30 days 1 hour')",
        );
        app.restart();
        let is_done = || app.db.count("deliveries WHERE kind = 'goes'") == 0;
        eventually("pruning", || is_done().then_some(()));
        app.db.count("deliveries")
    };

    assert_eq!(prune(&mut app), 1201);

    // From here on, pruning deletes each of these mails as soon as it looks at it.
    app.db.sql(&format!("UPDATE agent_access_grants SET expires_at = '{PAST}'"));
    age_deliveries(&app, 29);
    assert_eq!(prune(&mut app), 1201);
    age_deliveries(&app, 2);
    assert_eq!(prune(&mut app), 0);
}

#[test]
fn a_mail_whose_link_has_expired_is_not_retried() {
    let resend = StandIn::answering(bounce());
    let app = app_using(&resend);
    let genie = app.genie();
    let [lapsed, _] = [ADA, "bob@example.com"].map(|email| {
        genie.invite(email, Some(LATER));
        attempted(&genie, "failed")
    });
    app.db.sql(&format!(
        "UPDATE agent_access_grants SET expires_at = '{PAST}' WHERE email = '{ADA}'"
    ));
    resend.now_answer(accepted());

    let refusal = genie.owner.call("retry-delivery", json!({"id": lapsed["id"]}));
    assert!(refusal.body.to_string().contains("link in this mail has expired"), "{}", refusal.body);
    refusal.fails("VALIDATION_ERROR");
    assert_eq!(genie.call("retry-deliveries", json!({})).ok()["retried"], 1);

    assert_eq!(attempted(&genie, "delivered")["recipient"], "bob@example.com");
    assert_eq!(deliveries(&genie, json!({"state": "failed"})), [lapsed]);
}

#[test]
fn a_webhook_call_that_waits_after_a_failure_is_failing_and_a_retry_sends_it_at_once() {
    let receiver = StandIn::answering(accepted());
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    let genie = app.genie();
    genie.call("create-webhook", json!({"url": receiver.url})).created();

    for retries_all in [false, true] {
        receiver.now_answer(come_back_later());
        genie.grant(json!({}));
        let failing = attempted(&genie, "pending");
        genie.grant(json!({}));
        assert_eq!(deliveries(&genie, json!({"state": "pending"})).len(), 2);
        let listed = deliveries(&genie, json!({"failing": true}));
        assert_eq!(column(&listed, "id"), json!([failing["id"]]));
        assert_eq!(genie.call("retry-deliveries", json!({})).ok()["retried"], 0);

        receiver.now_answer(accepted());
        if retries_all {
            assert_eq!(genie.call("retry-deliveries", json!({"failing": true})).ok()["retried"], 1);
        } else {
            genie.owner.call("retry-delivery", json!({"id": failing["id"]})).ok();
        }

        let is_empty = || deliveries(&genie, json!({"state": "pending"})).is_empty();
        eventually("both calls", || is_empty().then_some(()));
        assert!(deliveries(&genie, json!({"failing": true})).is_empty());
    }
}

#[test]
fn failing_mail_is_what_bounced_and_what_waits_for_another_attempt() {
    let resend = StandIn::answering(accepted());
    let app = app_using(&resend);
    let genie = app.genie();
    for (answer, state) in
        [(accepted(), "delivered"), (bounce(), "failed"), (come_back_later(), "pending")]
    {
        resend.now_answer(answer);
        genie.invite(&new_address(), None);
        attempted(&genie, state);
    }
    let states = |filter| column(&deliveries(&genie, filter), "state");

    assert_eq!(states(json!({"failing": true})), json!(["pending", "failed"]));
    assert_eq!(states(json!({"failing": true, "state": "failed"})), json!(["failed"]));
    resend.now_answer(accepted());
    assert_eq!(genie.call("retry-deliveries", json!({"failing": true})).ok()["retried"], 2);
    eventually("all mail", || (states(json!({})) == json!(vec!["delivered"; 3])).then_some(()));
}
