//! Tests the webhooks that are for all of a caller's Genies.

use super::{Poller, sibling};
use crate::bulk::{release_sweeper, wait_until_swept};
use crate::support::*;

fn start() -> App {
    App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")])
}

fn subscribe(client: &Client, status: u16) -> (StandIn, Value) {
    let receiver = StandIn::answering(Canned::json(status, json!({})));
    let made = client.call("create-webhook", json!({"url": receiver.url})).created();
    (receiver, json!({"id": made["webhook"]["id"]}))
}

fn deliveries(client: &Client, params: Value) -> Vec<Value> {
    rows(&client.call("list-deliveries", params).ok()["deliveries"])
}

#[test]
fn one_webhook_hears_all_that_the_feed_gives_of_present_and_future_genies() {
    let app = start();
    let (present, strangers) = (app.genie(), app.genie());
    let subscribers = [Client::clone(&present.owner), app.service()];
    let receivers = subscribers.each_ref().map(|client| subscribe(client, 200).0);

    // These calls reach every statement that writes events.
    let future = sibling(&app, &present);
    strangers.grant(json!({}));
    let link = future.grant(json!({"allowance": 1}));
    let pass = app.visitor().enter(&link.token);
    (0..2).for_each(|_| drop(future.call("spend", json!({"pass": pass})).ok()));
    future.owner.call("delete-admission", json!({"id": future.admissions(&link)[0]["id"]})).ok();
    present.grant(json!({}));
    future.call("delete-genie", json!({})).ok();

    for ((client, receiver), count) in subscribers.iter().zip(receivers).zip([6, 7]) {
        let events = Poller::new(client, "start", json!({})).drain();
        let calls: Vec<_> = receiver.wait_for(count).iter().map(|call| call.json()).collect();
        let data: Vec<_> = calls.iter().map(|call| call["data"].clone()).collect();
        assert_eq!(column(&data, "event_id"), column(&events, "id"));
        assert_eq!(calls[count - 1]["type"], "genie.deleted");
        assert_eq!(deliveries(client, json!({})).len(), count);
    }
}

#[test]
fn it_is_managed_without_an_id_and_only_by_its_maker() {
    let app = start();
    let (genie, service) = (app.genie(), app.service());
    for (maker, other) in [(&*genie.owner, &service), (&service, &genie.owner)] {
        let (receiver, webhook) = subscribe(maker, 410);
        genie.grant(json!({}));
        let failed =
            eventually("a failure", || deliveries(maker, json!({"state": "failed"})).pop());
        let delivery = json!({"id": failed["id"]});

        let listed = maker.call("list-webhooks", json!({})).ok();
        assert_eq!(column(&rows(&listed["webhooks"]), "disabled"), json!([true]));
        assert_eq!(other.call("list-webhooks", json!({})).ok()["webhooks"], json!([]));
        assert_eq!(genie.call("list-webhooks", json!({})).ok()["webhooks"], json!([]));
        assert!(deliveries(other, json!({})).is_empty());
        assert!(deliveries(&genie.owner, json!({"id": genie.id})).is_empty());
        for (action, params) in [
            ("test-webhook", &webhook),
            ("delete-webhook", &webhook),
            ("retry-delivery", &delivery),
        ] {
            other.call(action, params.clone()).fails("NOT_FOUND");
        }
        assert_eq!(other.call("retry-deliveries", json!({})).ok()["retried"], 0);

        maker.call("retry-delivery", delivery).ok();
        receiver.wait_for(2);
        eventually("another failure", || deliveries(maker, json!({"state": "failed"})).pop());
        receiver.now_answer(Canned::json(200, json!({})));
        assert_eq!(maker.call("retry-deliveries", json!({})).ok()["retried"], 1);
        maker.call("test-webhook", webhook.clone()).ok();
        assert_eq!(receiver.wait_for(4)[3].json()["type"], "webhook.tested");
        maker.call("delete-webhook", webhook.clone()).ok();
        maker.call("delete-webhook", webhook).fails("NOT_FOUND");
    }
    assert_eq!(
        Poller::new(&service, "start", json!({})).types(),
        json!(["grant.created", "grant.created"])
    );
}

#[test]
fn a_call_that_is_queued_while_its_webhook_is_deleted_is_swept_too() {
    let app = start();
    let genie = app.genie();
    genie.grant(json!({}));
    let (receiver, webhook) = subscribe(&genie.owner, 200);
    let slow_write = app.db.hold(
        "INSERT INTO deliveries (kind, webhook_id, event_id, subscriber)
         SELECT type, webhook.id, events.id, subscriber FROM events, subscribers_to(agent_id, type) AS webhook",
    );

    genie.owner.call("delete-webhook", webhook).ok();
    block_on(slow_write.batch_execute("COMMIT")).unwrap();

    assert_eq!(app.db.count("deliveries"), 1);
    release_sweeper(&app);
    wait_until_swept(&app);
    assert_eq!((app.db.count("deliveries"), receiver.received().len()), (0, 0));
}

#[test]
fn it_follows_ownership_and_goes_with_its_profile() {
    let app = start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    let [_, (heirs, _)] = [&genie.owner, &heir].map(|person| subscribe(person, 200));

    app.service().call("save-genie", json!({"id": genie.id, "ownerId": heir.id})).ok();
    heir.call("create", json!({"id": genie.id})).created();

    assert_eq!(heirs.wait_for(2)[1].json()["type"], "grant.created");
    assert!(deliveries(&genie.owner, json!({})).is_empty());
    app.service().call("delete-profile", json!({"userId": genie.owner.id})).ok();
    assert_eq!(app.db.sql("SELECT subscriber FROM webhooks"), [heir.id]);
}

#[test]
fn a_webhook_that_is_likely_a_mistake_or_an_abuse_is_refused() {
    let app = start();
    let (genie, staff) = (app.genie(), app.person_with_role("staff", "internal_admin"));
    let url = "http://127.0.0.1:1";

    genie.call("create-webhook", json!({"url": url, "types": ["genie.deleted"]})).rejects("types");
    staff.call("create-webhook", json!({"url": url, "adminMode": true})).rejects("adminMode");
    genie.owner.call("create-webhook", json!({"id": "", "url": url})).rejects("id");
    app.person_with_role("guest", "consumer")
        .call("create-webhook", json!({"url": url}))
        .fails("FORBIDDEN");
    let statuses = race(24, |_| app.service().call("create-webhook", json!({"url": url})).status);
    assert_eq!(statuses.iter().filter(|status| **status == 201).count(), 20);
}
