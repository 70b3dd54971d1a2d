//! Tests that real events of every type fit their schemas, as listed and as posted to a webhook.

use std::collections::BTreeSet;

use crate::support::*;

/// Causes an event of every type, most of them about `ada`.
fn cause_every_event(app: &App, genie: &Genie, ada: &Person) {
    genie.call("save-genie", json!({"visitor_daily_limit": 1, "daily_limit": 2})).ok();
    let grant =
        genie.grant(json!({"external_id": "order-1", "allowance": 5, "allowance_period": "day"}));
    genie.update(&grant, json!({"label": "Launch", "expires_at": LATER}));
    let passes = [ada.enter(&grant.token), app.visitor().enter(&grant.token)];
    for pass in passes.iter().chain(&passes) {
        genie.call("spend", json!({"pass": pass})).ok();
    }
    genie.owner.call("delete-admission", json!({"id": genie.admissions(&grant)[0]["id"]})).ok();
    genie.delete(&grant);

    genie.call("request-access", json!({"email": ada.email, "message": "Please"})).ok();
    genie.resolve(&text(&genie.requests()[0]["id"]), "denied").ok();
    genie.resolve(&genie.ask(&ada.email), "approved").ok();
    app.visitor().enter(&genie.personal_grant(&ada.email).token);
    genie.update_user(ada, Some(LATER));
    genie.block(&ada.email);
    genie.add_user(ada, None);
    let link = json!({"token": "1".repeat(64)});
    app.service().call("import", json!({"id": genie.id, "grants": [link]})).ok();
    Genie::create(app, genie.owner.clone(), "Spare").call("delete-genie", json!({})).ok();
}

fn types(events: &[Value]) -> BTreeSet<String> {
    events.iter().map(|event| text(&event["type"])).collect()
}

#[test]
fn events_of_every_type_fit_their_schemas_before_and_after_an_erasure() {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    let (api, receiver) =
        (PerActionApi::printed(), StandIn::answering(Canned::json(200, json!({}))));
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.owner.call("create-webhook", json!({"url": receiver.url})).created();
    let webhook = genie
        .call("create-webhook", json!({"url": receiver.url, "types": ["webhook.tested"]}))
        .created();
    let listed = || rows(&genie.owner.call("events", json!({"limit": 1000})).ok()["events"]);

    genie.owner.call("test-webhook", json!({"id": webhook["webhook"]["id"]})).ok();
    cause_every_event(&app, &genie, &ada);
    let mut events = listed();
    let posted: Vec<Value> =
        receiver.wait_for(events.len()).iter().map(|call| call.json()).collect();
    app.service().call("delete-profile", json!({"userId": ada.id})).ok();
    let erased = listed();
    assert!(!json!(erased).to_string().contains(&ada.email));
    events.extend(erased);

    let every_type = rows(&api.document["components"]["schemas"]["EventType"]["enum"]);
    let every_type: BTreeSet<_> = every_type.iter().map(text).collect();
    for (union, events) in [("ListedEvent", events), ("WebhookEvent", posted)] {
        assert_eq!(types(&events), every_type, "this test must cause a {union} of every type");
        api.assert_typed(union, &events);
    }
}
