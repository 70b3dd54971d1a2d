//! Tests the API calls that manage Genies: `save-genie`, `get-genie`, `list-genies` and
//! `delete-genie`.

use crate::support::*;

#[test]
fn a_new_genie_is_private_and_takes_its_url_name_from_its_name() {
    let app = App::start();
    let ada = app.person("ada");

    let answer = ada.call("save-genie", json!({"name": "Café Helper!"})).created();

    let expected = json!({
        "id": a_uuid(&answer["genie"]["id"]),
        "owner_id": ada.id,
        "name": "Café Helper!",
        "url_name": "cafe-helper",
        "is_public": false,
        "url": null,
        "created_at": a_time(&answer["genie"]["created_at"]),
        "visitor_daily_limit": 0,
        "daily_limit": 0,
        "monthly_limit": 0,
        "unit": "messages",
        "warn_days": 0,
        "description": null,
    });
    assert_eq!(answer, json!({"genie": expected}));
}

#[test]
fn genies_made_at_once_with_one_name_get_different_url_names() {
    let app = App::start();

    let mut url_names = race(6, |_| app.genie().url_name);

    url_names.sort();
    url_names.dedup();
    assert_eq!(url_names.len(), 6);
}

#[test]
fn saving_a_genie_changes_only_the_field_it_is_given() {
    let app = App::start();
    let genie = app.genie();
    let mut expected = genie.call("save-genie", json!({})).ok();
    let changes = [
        ("url", json!("https://example.com/chat")),
        ("is_public", json!(true)),
        ("name", json!("Renamed")),
        ("url_name", json!("moved")),
        ("url", json!(null)),
    ];

    for (field, value) in changes {
        expected["genie"][field] = value.clone();
        assert_eq!(genie.call("save-genie", json!({field: value})).ok(), expected);
    }
}

#[test]
fn a_bad_genie_is_refused_by_the_name_of_the_field() {
    let app = App::start();
    let (genie, other) = (app.genie(), app.genie());
    let bad_values = [
        ("name", "x".repeat(201)),
        ("url", "javascript:alert(1)".into()),
        ("url_name", other.url_name),
        ("is_public", "perhaps".into()),
    ];

    genie.owner.call("save-genie", json!({})).rejects("name");
    for (field, value) in bad_values {
        let mut params = json!({"name": "New"});
        params[field] = value.into();
        genie.owner.call("save-genie", params.clone()).rejects(field);
        genie.call("save-genie", params).rejects(field);
    }
}

#[test]
fn a_consumer_cannot_make_a_genie() {
    let app = App::start();

    app.person_with_role("ada", "consumer")
        .call("save-genie", json!({"name": "Mine"}))
        .fails("FORBIDDEN");
}

#[test]
fn only_the_service_may_choose_a_new_genies_id_and_it_must_name_the_owner() {
    let app = App::start();
    let (ada, id) = (app.person_with_role("ada", "consumer"), new_id());
    let save = |owner| {
        app.service().call("save-genie", json!({"id": id, "name": "New", "ownerId": owner}))
    };

    app.person("bob").call("save-genie", json!({"id": id, "name": "New"})).fails("AGENT_NOT_FOUND");
    save(None).rejects("ownerId");
    save(Some(NO_SUCH_ID)).fails("NOT_FOUND");
    let genie = &save(Some(&ada.id)).created()["genie"];

    assert_eq!((text(&genie["id"]), text(&genie["owner_id"])), (id, ada.id));
}

#[test]
fn only_the_service_may_transfer_a_genie_and_the_old_owner_is_then_out() {
    let app = App::start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    let pass = genie.pass_for(&genie.owner);
    let transfer = json!({"id": genie.id, "ownerId": heir.id});

    genie.owner.call("save-genie", transfer.clone()).fails("FORBIDDEN");
    app.service().call("save-genie", transfer).ok();

    heir.call("list", json!({"id": genie.id})).ok();
    genie.call("list", json!({})).fails("FORBIDDEN");
    assert_eq!(genie.check_pass(&pass), refused());
}

#[test]
fn a_link_still_works_after_its_genie_is_renamed() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));

    genie.call("save-genie", json!({"name": "Renamed", "url_name": "renamed"})).ok();

    assert_eq!(app.visitor().redeem(&grant.token).ok()["genie"]["url_name"], "renamed");
}

#[test]
fn anyone_may_look_a_genie_up_by_id_url_name_or_token_and_nothing_is_spent() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    let get = |params| app.visitor().call("get-genie", params);
    let expected = json!({"id": genie.id, "name": "Helper", "url_name": "helper", "is_public": false, "description": null});

    for (field, value) in
        [("id", &genie.id), ("url_name", &genie.url_name), ("token", &grant.token)]
    {
        assert_eq!(get(json!({field: value})).ok()["genie"], expected);
        get(json!({field: NO_SUCH_ID})).fails("AGENT_NOT_FOUND");
    }
    get(json!({})).fails("VALIDATION_ERROR");
    assert_eq!(genie.listed(&grant)["use_count"], 0);
}

#[test]
fn list_genies_gives_the_callers_own_newest_first_with_their_pending_requests() {
    let app = App::start();
    let (first, _someone_elses) = (app.genie(), app.genie());
    let second = Genie::create(&app, first.owner.clone(), "Second");
    first.ask("ada@example.com");
    first.resolve(&first.ask("bob@example.com"), "denied").ok();

    let answer = first.owner.call("list-genies", json!({})).ok();

    let expected = [(second, 0), (first, 1)].map(|(genie, pending)| {
        let mut row = genie.call("save-genie", json!({})).ok()["genie"].take();
        row["pending_requests"] = json!(pending);
        row
    });
    assert_eq!(answer, json!({"genies": expected}));
}

#[test]
fn delete_genie_takes_its_grants_users_and_requests_with_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.invite(&ada.email, None);
    app.visitor().enter(&grant.token);
    genie.ask("bob@example.com");

    assert_eq!(genie.call("delete-genie", json!({})).ok(), json!({"deleted": true}));

    app.visitor().redeem(&grant.token).turned_away("invalid");
    for table in ["agents", "agent_access_grants", "agent_users", "agent_access_requests"] {
        assert_eq!(app.db.count(table), 0, "{table}");
    }
}

#[test]
fn an_action_on_a_genie_needs_the_id_of_one_that_exists() {
    let app = App::start();
    let ada = app.person("ada");

    for action in ["all", "list", "list-team-access", "create", "requests", "check", "delete-genie"]
    {
        ada.call(action, json!({})).rejects("id");
        ada.call(action, json!({"id": "helper"})).rejects("id");
        ada.call(action, json!({"id": NO_SUCH_ID})).fails("AGENT_NOT_FOUND");
    }
    ada.call("invite", json!({"id": NO_SUCH_ID, "emails": [ada.email]})).fails("AGENT_NOT_FOUND");
}

#[test]
fn a_links_holder_learns_its_state_its_end_and_who_shared_it() {
    let app = App::start();
    let genie = Genie::create(&app, app.person("olga"), "Helper");
    let link = genie.grant(json!({"max_uses": 1, "expires_at": LATER}));
    let look_up = |params| app.visitor().call("get-genie", params).ok();
    let seen = || look_up(json!({"token": link.token}))["link"].take();

    assert_eq!(
        seen(),
        json!({"state": "open", "expires_at": LATER, "require_email": false, "shared_by": "olga"})
    );
    app.visitor().enter(&link.token);
    assert_eq!(seen()["state"], "exhausted");
    genie.update(&link, json!({"expires_at": PAST}));
    assert_eq!(seen()["state"], "expired");
    assert_eq!(look_up(json!({"id": genie.id})).get("link"), None);
}
