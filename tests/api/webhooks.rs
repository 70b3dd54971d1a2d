//! Tests webhooks. Every webhook here points to a local receiver that the test itself has started.

use std::time::Duration;

use crate::support::*;

fn start() -> App {
    App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1"), ("RUST_LOG", "trace")])
}

fn status(status: u16) -> Canned {
    Canned::json(status, json!({}))
}

fn subscribe(genie: &Genie, url: &str) -> Value {
    genie.call("create-webhook", json!({"url": url})).created()["webhook"].take()
}

/// Waits until the Genie's newest delivery has `value` in `field`, and returns that delivery.
#[track_caller]
fn delivery_with(genie: &Genie, field: &str, value: Value) -> Value {
    eventually(&format!("a delivery with {field} {value}"), || {
        Some(genie.newest_delivery()).filter(|row| row[field] == value)
    })
}

#[test]
fn the_official_library_verifies_what_is_sent() {
    let (app, receiver) = (start(), StandIn::answering(status(204)));
    let genie = app.genie();
    let webhook = subscribe(&genie, &format!("{}/hook", receiver.url));

    genie.grant(json!({"label": "Café"}));

    let call = receiver.wait_for(1).remove(0);
    let headers = reqwest::header::HeaderMap::try_from(&call.headers).unwrap();
    let verifier = standardwebhooks::Webhook::new(&text(&webhook["secret"])).unwrap();
    verifier.verify(call.body.as_bytes(), &headers).unwrap();
    assert!(verifier.verify(call.body.replace("Café", "Cafe").as_bytes(), &headers).is_err());
    let event = &genie.call("events", json!({})).ok()["events"][0];
    let data = json!({"event_id": event["id"], "agent_id": genie.id, "actor_id": genie.owner.id, "before": null, "after": event["data"]["after"]});
    assert_eq!(
        call.json(),
        json!({"type": "grant.created", "timestamp": event["created_at"], "data": data})
    );
    assert_eq!(
        (call.path.as_str(), call.headers["content-type"].as_str()),
        ("/hook", "application/json")
    );
}

#[test]
fn a_webhook_hears_only_its_own_genie_and_types_until_it_is_deleted() {
    let (app, receiver) = (start(), StandIn::answering(status(200)));
    let (genie, other) = (app.genie(), app.genie());
    genie
        .call("create-webhook", json!({"url": receiver.url, "types": ["grant.made"]}))
        .rejects("types[0]");
    genie.call("create-webhook", json!({"url": "ftp://example.com"})).rejects("url");
    let made = genie
        .call("create-webhook", json!({"url": receiver.url, "types": ["grant.redeemed"]}))
        .created();
    let id = &made["webhook"]["id"];
    let listed = json!({"id": id, "url": receiver.url, "types": ["grant.redeemed"], "disabled": false,
               "last_attempt_at": null, "last_error": null});
    assert_eq!(genie.call("list-webhooks", json!({})).ok(), json!({"webhooks": [listed]}));
    let use_a_link = |genie: &Genie| app.visitor().enter(&genie.grant(json!({})).token);

    use_a_link(&other);
    use_a_link(&genie);
    assert_eq!(receiver.wait_for(1)[0].json()["type"], "grant.redeemed");
    assert_eq!(app.db.count("deliveries"), 1);

    genie.owner.call("delete-webhook", json!({"id": id})).ok();
    use_a_link(&genie);
    assert_eq!(app.db.count("deliveries"), 0);
}

#[test]
fn a_failed_call_is_retried_with_the_same_id_and_a_redirect_is_not_followed() {
    let elsewhere = StandIn::answering(status(200));
    let redirect = Canned { headers: vec![("location", elsewhere.url.clone())], ..status(307) };
    let (app, receiver) = (start(), StandIn::answering(redirect));
    let genie = app.genie();
    subscribe(&genie, &receiver.url);

    genie.grant(json!({}));
    delivery_with(&genie, "last_error", json!("the receiver answered 307 Temporary Redirect"));
    receiver.now_answer(Canned { body: "x".repeat(20 << 20), ..status(200) });

    let done = delivery_with(&genie, "state", json!("delivered"));
    let calls = receiver.wait_for(2);
    assert_eq!(
        (&calls[0].headers["webhook-id"], &calls[0].body),
        (&calls[1].headers["webhook-id"], &calls[1].body)
    );
    assert!(elsewhere.received().is_empty());
    genie.owner.call("retry-delivery", json!({"id": done["id"]})).fails("VALIDATION_ERROR");
}

#[test]
fn retry_after_is_honoured_and_the_last_failure_is_kept_for_the_owner_to_retry() {
    let busy = Canned { headers: vec![("retry-after", "3600".into())], ..status(503) };
    let (app, receiver) = (start(), StandIn::answering(busy));
    let genie = app.genie();
    subscribe(&genie, &receiver.url);
    genie.grant(json!({}));

    let waiting =
        delivery_with(&genie, "last_error", json!("the receiver answered 503 Service Unavailable"));
    assert!(
        time_of(&waiting["next_attempt_at"]) - time_of(&waiting["created_at"])
            >= Duration::from_secs(3600)
    );
    app.db.sql("UPDATE deliveries SET attempts = 13, next_attempt_at = now(); UPDATE webhooks SET paused_until = now()");
    let failed = delivery_with(&genie, "state", json!("failed"));
    assert_eq!(
        genie.call("list-deliveries", json!({"state": "failed"})).ok()["deliveries"],
        json!([failed])
    );

    receiver.now_answer(status(200));
    let retried = genie.owner.call("retry-delivery", json!({"id": failed["id"]})).ok();
    assert_eq!(
        (&retried["delivery"]["state"], &retried["delivery"]["recipient"]),
        (&json!("pending"), &json!(receiver.url))
    );
    delivery_with(&genie, "state", json!("delivered"));
}

#[test]
fn a_receiver_that_asks_for_a_rest_gets_no_other_call_until_then() {
    let busy = Canned { headers: vec![("retry-after", "120".into())], ..status(429) };
    let (app, receiver, witness) =
        (start(), StandIn::answering(busy), StandIn::answering(status(200)));
    let genie = app.genie();
    subscribe(&genie, &receiver.url);
    subscribe(&genie, &witness.url);
    let emails: Vec<_> = (0..20).map(|n| format!("guest{n}@example.com")).collect();

    genie.call("invite", json!({"emails": emails})).ok();
    witness.wait_for(20);
    genie.grant(json!({}));
    witness.wait_for(21);

    assert_eq!(receiver.wait_for(1).len(), 1);
    receiver.now_answer(status(200));
    app.db.sql(
        "UPDATE webhooks SET paused_until = now(); UPDATE deliveries SET next_attempt_at = now()",
    );
    receiver.wait_for(22);
}

#[test]
fn gone_disables_a_webhook_until_a_delivery_is_retried() {
    let (app, receiver) = (start(), StandIn::answering(status(410)));
    let genie = app.genie();
    subscribe(&genie, &receiver.url);
    let disabled = || genie.call("list-webhooks", json!({})).ok()["webhooks"][0]["disabled"].take();

    genie.grant(json!({}));
    let failed = delivery_with(&genie, "state", json!("failed"));
    genie.grant(json!({}));
    assert_eq!((disabled(), app.db.count("deliveries")), (json!(true), 1));

    receiver.now_answer(status(200));
    genie.owner.call("retry-delivery", json!({"id": failed["id"]})).ok();
    delivery_with(&genie, "state", json!("delivered"));
    assert_eq!(disabled(), false);
}

#[test]
fn loopback_is_refused_by_address_and_by_name_unless_it_is_listed() {
    let (app, receiver) = (App::start(), StandIn::answering(status(200)));

    for url in [receiver.url.clone(), receiver.url.replace("127.0.0.1", "localhost")] {
        let genie = app.genie();
        subscribe(&genie, &url);
        genie.grant(json!({}));
        let failed = delivery_with(&genie, "state", json!("failed"));
        assert!(text(&failed["last_error"]).contains("GENIE_WEBHOOK_ALLOW_NETS"), "{failed}");
    }
    assert!(receiver.received().is_empty());
}

#[test]
fn slow_receivers_delay_nothing_else_hold_no_connection_and_time_out() {
    let slow = StandIn::answering(Canned { delay: Duration::from_secs(600), ..status(200) });
    let settings =
        [("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1"), ("GENIE_TEST_DELIVERY_TIMEOUT_MS", "6000")];
    let (app, quick) = (App::start_with(&settings), StandIn::answering(status(200)));
    let (stuck, genie) = (app.genie(), app.genie());
    for _ in 0..20 {
        subscribe(&stuck, &slow.url);
    }
    stuck.call("create-webhook", json!({"url": slow.url})).fails("VALIDATION_ERROR");
    subscribe(&genie, &quick.url);
    stuck.grant(json!({}));
    slow.wait_for(20);

    genie.invite("ada@example.com", None);

    eventually("the mail and the other webhook", || {
        (app.db.count("deliveries WHERE state = 'delivered'") == 2).then_some(())
    });
    assert_eq!(app.db.count("deliveries WHERE last_error IS NOT NULL"), 0);
    assert_eq!(
        app.db.count(
            "pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'"
        ),
        0
    );
    delivery_with(&stuck, "last_error", json!("no answer within 6 seconds"));
}

#[test]
fn no_event_webhook_log_or_dump_holds_a_secret() {
    let (app, receiver) = (start(), StandIn::answering(status(200)));
    let genie = app.genie();
    let secret = text(&subscribe(&genie, &receiver.url)["secret"]);
    let grant = genie.invite("ada@example.com", None);
    let pass = app.visitor().enter(&grant.token);
    genie.update(&grant, json!({"max_uses": 3}));
    genie.delete(&grant);

    let sent: String = receiver.wait_for(4).into_iter().map(|call| call.body).collect();

    let everything =
        [sent, genie.call("events", json!({})).ok().to_string(), app.server.logs(), app.db.dump()]
            .concat();
    for secret in [secret, grant.token, pass] {
        assert!(!everything.contains(&secret) && !everything.contains(&hex::encode(&secret)));
    }
}

#[test]
fn a_transfer_ends_the_earlier_owners_webhooks() {
    let (app, receiver) = (start(), StandIn::answering(status(200)));
    let genie = app.genie();
    subscribe(&genie, &receiver.url);

    app.service()
        .call("save-genie", json!({"id": genie.id, "ownerId": app.person("heir").id}))
        .ok();

    assert_eq!((app.db.count("webhooks"), app.db.count("deliveries")), (0, 0));
}

#[test]
fn a_test_reaches_its_own_webhook_once_and_the_listing_says_how_it_went() {
    let app = start();
    let genie = app.genie();
    let [receiver, other] = [500, 200].map(|code| StandIn::answering(status(code)));
    subscribe(&genie, &other.url);
    let made =
        genie.call("create-webhook", json!({"url": receiver.url, "types": "user.added"})).created();
    let test = || {
        genie.owner.call("test-webhook", json!({"id": made["webhook"]["id"]})).ok();
        eventually("the call", || {
            let listed = genie.call("list-webhooks", json!({})).ok()["webhooks"].take();
            let is_over = app.db.count("deliveries WHERE state = 'pending'") == 0;
            (is_over && !listed[0]["last_attempt_at"].is_null()).then_some(listed)
        })
    };

    let listed = test();
    assert!(text(&listed[0]["last_error"]).contains("500"));
    assert_eq!(listed[1]["last_attempt_at"], Value::Null);
    assert_eq!(receiver.wait_for(1)[0].json()["type"], "webhook.tested");

    receiver.now_answer(status(200));
    test();
    eventually("the webhook to be healthy", || {
        genie.call("list-webhooks", json!({})).ok()["webhooks"][0]["last_error"]
            .is_null()
            .then_some(())
    });
}
