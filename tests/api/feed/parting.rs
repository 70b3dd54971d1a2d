//! Tests what a poller sees of a Genie that is deleted or transferred.

use super::{Poller, sibling};
use crate::bulk::{copy_newest, times, wait_until_swept};
use crate::support::*;

fn transfer(app: &App, genie: &Genie, to: &Person) {
    app.service().call("save-genie", json!({"id": genie.id, "ownerId": to.id})).ok();
}

#[test]
fn a_poller_that_is_behind_still_sees_a_deleted_genies_last_events() {
    let app = App::start();
    let (genie, stranger) = (app.genie(), app.person("stranger"));
    let link = genie.grant(json!({"external_id": "order-1"}));
    let mut pollers = [
        (&*genie.owner, json!({})),
        (&app.service(), json!({})),
        (&genie.owner, json!({"id": genie.id})),
    ]
    .map(|(client, params)| Poller::from_now(client, params));
    app.visitor().enter(&link.token);

    genie.call("delete-genie", json!({})).ok();
    wait_until_swept(&app);

    for poller in &mut pollers {
        let events = poller.drain();
        assert_eq!(column(&events, "type"), json!(["grant.redeemed", "genie.deleted"]));
        assert_eq!(events[0]["data"]["after"]["external_id"], "order-1");
        let Value::Object(data) = &events[1]["data"] else { panic!() };
        assert_eq!((&data["before"]["id"], &data["after"]), (&json!(genie.id), &json!(null)));
        assert_eq!(events[1]["actor_id"], genie.owner.id);
    }
    let Poller { client, params } = &pollers[2];
    client.call("events", params.clone()).fails("AGENT_NOT_FOUND");
    assert_eq!(Poller::new(&stranger, "start", json!({})).types(), json!([]));
    stranger.call("events", json!({"id": genie.id, "after": "start"})).fails("AGENT_NOT_FOUND");
}

#[test]
fn a_deleted_genies_events_lose_their_personal_data_and_go_when_their_time_is_up() {
    let mut app = App::start();
    let genie = app.genie();
    sibling(&app, &genie).grant(json!({}));
    genie.call("request-access", json!({"email": "ada@example.com", "message": "Lovelace"})).ok();
    copy_newest(&app, "events", &times(1500), &[]);

    genie.call("delete-genie", json!({})).ok();
    wait_until_swept(&app);

    let dump = app.db.dump();
    assert!(!dump.contains("ada@example.com") && !dump.contains("Lovelace"));
    assert_eq!(app.db.count("events"), 1503);
    app.db.sql("UPDATE former_genies SET expires_at = now()");
    app.restart();
    eventually("the pruning", || (app.db.count("former_genies") == 0).then_some(()));
    assert_eq!(app.db.sql("SELECT type FROM events"), ["grant.created"]);
}

#[test]
fn a_new_genie_with_a_deleted_ones_id_shares_no_events_with_it() {
    let mut app = App::start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    genie.grant(json!({}));
    genie.call("delete-genie", json!({})).ok();

    let again = json!({"id": genie.id, "ownerId": heir.id, "name": "Again"});
    app.service().call("save-genie", again).created();
    heir.call("request-access", json!({"id": genie.id, "email": "ada@example.com"})).ok();

    let old = json!(["grant.created", "genie.deleted"]);
    for params in [json!({}), json!({"id": genie.id})] {
        assert_eq!(Poller::new(&genie.owner, "start", params.clone()).types(), old);
        assert_eq!(Poller::new(&heir, "start", params.clone()).types(), json!(["request.created"]));
        assert_eq!(
            column(&rows(&heir.call("events", params).ok()["events"]), "type"),
            json!(["request.created"])
        );
    }
    app.db.sql("UPDATE former_genies SET expires_at = now()");
    app.restart();
    eventually("the pruning", || (app.db.count("former_genies") == 0).then_some(()));
    assert_eq!(app.db.sql("SELECT email FROM events"), ["ada@example.com"]);
}

#[test]
fn a_former_owner_reads_up_to_the_transfer_and_no_further() {
    let app = App::start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    let mut poller = Poller::from_now(&genie.owner, json!({}));
    genie.grant(json!({}));

    transfer(&app, &genie, &heir);
    heir.call("create", json!({"id": genie.id})).created();

    assert_eq!(poller.types(), json!(["grant.created", "genie.updated"]));
    genie.call("events", json!({"after": poller.params["after"]})).fails("FORBIDDEN");
    transfer(&app, &genie, &genie.owner);
    let whole = Poller::new(&genie.owner, "start", json!({"limit": 1})).types();
    assert_eq!(whole, json!(["grant.created", "genie.updated", "grant.created", "genie.updated"]));
}

#[test]
fn a_deletion_that_commits_during_a_poll_is_still_given() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let mut poller = Poller::from_now(&genie.owner, json!({"id": genie.id}));
    let slow_write = app.db.hold("SELECT nextval('events_id_seq')");
    other.grant(json!({}));

    let types = std::thread::scope(|scope| {
        let polling = scope.spawn(|| poller.types());
        // The pause only makes it likely that the poll is waiting. The result must hold either way.
        std::thread::sleep(std::time::Duration::from_millis(300));
        genie.call("delete-genie", json!({})).ok();
        drop(slow_write);
        polling.join().unwrap()
    });

    assert_eq!(types, json!(["genie.deleted"]));
}
