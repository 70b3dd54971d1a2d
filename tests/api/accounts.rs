//! Tests the API calls that manage user accounts (profiles) and their API keys.

use crate::support::*;

#[test]
fn a_new_profile_is_a_standard_user_and_me_gives_it_back() {
    let app = App::start();
    let id = new_id();

    let answer = app
        .service()
        .call("save-profile", json!({"userId": id, "email": " Ada@Example.COM "}))
        .created();

    let expected = json!({
        "id": id,
        "email": "ada@example.com",
        "full_name": null,
        "avatar_url": null,
        "role": "standard_user",
        "created_at": a_time(&answer["profile"]["created_at"]),
    });
    assert_eq!(answer, json!({"profile": expected}));
    assert_eq!(app.service().header("x-user-id", &id).call("me", json!({})).ok(), answer);
}

#[test]
fn saving_a_profile_keeps_what_is_absent_and_clears_what_is_null() {
    let app = App::start();
    let ada = app.person("ada");
    let mut expected = ada.call("me", json!({})).ok();
    let changes = [
        ("role", json!("consumer")),
        ("avatar_url", json!("https://example.com/ada.png")),
        ("full_name", json!(null)),
    ];

    for (field, value) in changes {
        expected["profile"][field] = value.clone();
        let params = json!({"userId": ada.id, "email": ada.email, field: value});
        assert_eq!(app.service().call("save-profile", params).ok(), expected);
    }
}

#[test]
fn a_profile_needs_an_id_and_an_address_that_is_free() {
    let app = App::start();
    let (_ada, bob) = (app.person("ada"), app.person("bob"));
    let save = |params| app.service().call("save-profile", params);

    save(json!({"email": "cy@example.com"})).rejects("userId");
    save(json!({"userId": new_id()})).rejects("email");
    for id in [new_id(), bob.id] {
        save(json!({"userId": id, "email": "ADA@example.com"})).rejects("email");
    }
}

#[test]
fn delete_profile_ends_their_access_and_erases_their_name_and_address() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("lovelace"));
    let key = ada.new_key();
    let by_link = ada.enter(&genie.grant(json!({})).token);
    genie.resolve(&genie.ask(&ada.email), "approved").ok();
    let (token, direct) = (app.only_mail_to(&ada.email).token(), genie.pass_for(&ada));

    let answer = app.service().call("delete-profile", json!({"userId": ada.id})).ok();

    assert_eq!(answer, json!({"deleted": true}));
    assert_eq!((genie.check_pass(&by_link), genie.check_pass(&direct)), (refused(), refused()));
    app.visitor().redeem(&token).turned_away("invalid");
    app.visitor().bearer(&key).call("me", json!({})).fails("KEY_NOT_FOUND");
    ada.call("me", json!({})).fails("NOT_FOUND");
    assert!(!app.db.dump().contains("lovelace"));
}

#[test]
fn delete_profile_erases_an_address_that_never_had_a_profile() {
    let app = App::start();
    let (genie, email) = (app.genie(), "lovelace@example.com");
    genie.ask(email);
    let grant = genie.invite(email, None);

    let answer = app.service().call("delete-profile", json!({"email": email})).ok();

    assert_eq!(answer, json!({"deleted": true}));
    app.visitor().redeem(&grant.token).turned_away("invalid");
    assert!(!app.db.dump().contains("lovelace"));
}

#[test]
fn an_owner_can_be_deleted_only_once_their_genie_is_gone_and_their_id_stays_on_its_grants() {
    let app = App::start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    genie.grant(json!({}));
    let delete = || app.service().call("delete-profile", json!({"userId": genie.owner.id}));

    delete().fails("VALIDATION_ERROR");
    app.service().call("save-genie", json!({"id": genie.id, "ownerId": heir.id})).ok();
    delete().ok();

    let listed = heir.call("list", json!({"id": genie.id})).ok();
    assert_eq!(listed["grants"][0]["granted_by"], genie.owner.id);
}

#[test]
fn delete_profile_needs_someone_to_delete() {
    let app = App::start();

    app.service().call("delete-profile", json!({})).rejects("userId");
    app.service().call("delete-profile", json!({"userId": NO_SUCH_ID})).fails("NOT_FOUND");
}

#[test]
fn a_key_is_shown_once_and_then_listed_without_its_secret() {
    let app = App::start();
    let ada = app.person("ada");
    app.person("bob").new_key();

    let answer = ada.call("create-key", json!({"name": "Backend", "scope": "check"})).created();

    let key = &answer["key"];
    let (prefix, secret) = (text(&key["prefix"]), text(&key["secret"]));
    assert!(secret.starts_with("hg_live_") && secret.starts_with(&prefix) && secret != prefix);
    let mut expected = json!({
        "id": a_uuid(&key["id"]),
        "name": "Backend",
        "scope": "check",
        "prefix": prefix,
        "created_at": a_time(&key["created_at"]),
    });
    assert_eq!(ada.call("list-keys", json!({})).ok(), json!({"keys": [expected]}));
    expected["secret"] = json!(secret);
    assert_eq!(answer, json!({"key": expected}));
    ada.call("create-key", json!({"scope": "everything"})).rejects("scope");
}

#[test]
fn a_deleted_key_stops_working_at_once_on_every_instance() {
    let app = App::start();
    let (ada, second) = (app.person("ada"), app.second_instance());
    let key = &ada.call("create-key", json!({})).created()["key"];
    let holder = app.visitor().bearer(&text(&key["secret"])).at(&second);
    holder.call("me", json!({})).ok();

    let answer = ada.call("delete-key", json!({"id": key["id"]})).ok();

    assert_eq!(answer, json!({"deleted": true}));
    holder.call("me", json!({})).fails("KEY_NOT_FOUND");
    ada.call("delete-key", json!({"id": key["id"]})).fails("NOT_FOUND");
}

#[test]
fn of_ten_keys_asked_for_at_once_a_profile_gets_five() {
    let app = App::start();
    let ada = app.person("ada");

    let mut replies = race(10, |_| ada.call("create-key", json!({})));

    replies.retain(|reply| reply.status != 201);
    assert_eq!(replies.len(), 5);
    for reply in replies {
        reply.fails("VALIDATION_ERROR");
    }
    assert_eq!(rows(&ada.call("list-keys", json!({})).ok()["keys"]).len(), 5);
}
