//! Tests `external_id`, by which a caller's own system knows a share link.

use crate::support::*;

fn found(genie: &Genie, external_id: &str) -> Value {
    let listed = genie.call("list", json!({"external_id": external_id})).ok();
    column(&rows(&listed["grants"]), "token")
}

#[test]
fn a_link_is_found_by_exactly_its_external_id() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let [link, longer] =
        [json!("Order-1"), json!(10)].map(|id| genie.grant(json!({"external_id": id})));
    let plain = genie.grant(json!({}));
    other.grant(json!({"external_id": "Order-1"}));

    assert_eq!(
        [found(&genie, "Order-1"), found(&genie, "10")],
        [json!([link.token]), json!([longer.token])]
    );
    for near in ["order-1", "Order", "Order-%", "1"] {
        assert_eq!(found(&genie, near), json!([]));
    }
    assert_eq!(genie.listed(&link)["external_id"], "Order-1");
    assert_eq!(genie.listed(&plain).get("external_id"), None);
    // An automation step whose variable is empty must not be given someone else's link.
    for missing in [json!(""), json!(null)] {
        genie.call("list", json!({"external_id": missing})).rejects("external_id");
    }
}

#[test]
fn a_duplicate_is_refused_until_the_first_link_gives_the_id_up() {
    let app = App::start();
    let genie = app.genie();
    let order = json!({"id": genie.id, "external_id": "order-1"});
    let mut statuses = race(8, |_| genie.owner.call("create", order.clone()).status);
    statuses.sort();
    assert_eq!(statuses, [201, 400, 400, 400, 400, 400, 400, 400]);
    let (first, second) = (genie.grants()[0]["id"].clone(), genie.grant(json!({})));

    genie.owner.header("idempotency-key", "again").call("create", order).rejects("external_id");
    let take = json!({"id": second.id, "external_id": "order-1", "max_uses": 5});
    genie.owner.call("update", take.clone()).rejects("external_id");

    assert_eq!((genie.grants().len(), &genie.listed(&second)["max_uses"]), (2, &json!(0)));
    genie.owner.call("update", json!({"id": first, "external_id": null})).ok();
    genie.owner.call("update", take).ok();
    genie.update(&second, json!({"label": "Renamed"}));
    assert_eq!(found(&genie, "order-1"), json!([second.token]));
    genie.delete(&second);
    genie.grant(json!({"external_id": "order-1"}));
}

#[test]
fn every_event_about_the_link_carries_it() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({"external_id": "order-1"}));
    app.visitor().enter(&link.token);
    genie.owner.call("delete-admission", json!({"id": genie.admissions(&link)[0]["id"]})).ok();
    genie.update(&link, json!({"max_uses": 2}));
    genie.delete(&link);

    let events = rows(&genie.call("events", json!({})).ok()["events"]);

    assert_eq!(events.len(), 5);
    let sides = events.iter().flat_map(|event| [&event["data"]["before"], &event["data"]["after"]]);
    for side in sides.filter(|side| !side.is_null()) {
        assert_eq!(side["external_id"], "order-1", "{side}");
    }
}

#[test]
fn it_moves_with_an_imported_link_and_a_clash_names_its_row() {
    let app = App::start();
    let genie = app.genie();
    genie.grant(json!({"external_id": "taken"}));
    let row = |digit: &str, id: &str| json!({"token": digit.repeat(64), "external_id": id});
    let import =
        |grants: Value| app.service().call("import", json!({"id": genie.id, "grants": grants}));

    import(json!([row("1", "new"), row("2", "taken")])).rejects("grants[1].external_id");
    import(json!([row("1", "new"), row("2", "new")])).rejects("grants[0].external_id");

    (0..2).for_each(|_| drop(import(json!([row("1", "new")])).ok()));
    assert_eq!(found(&genie, "new"), json!(["1".repeat(64)]));
}
