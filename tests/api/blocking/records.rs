//! Tests how blocks are listed, logged, erased and deleted.

use super::*;

#[test]
fn blocks_are_listed_newest_first_and_can_be_paged_and_searched() {
    let app = App::start();
    let genie = app.genie();
    for email in [TAGGED, "bob@example.com", ADA, "cyd@example.com"] {
        genie.block(email);
    }
    let list = |params| genie.call("list-blocks", params).ok();
    let emails = |page: &Value| column(&rows(&page["blocks"]), "email");

    let first = list(json!({"limit": 2}));
    let last = list(json!({"limit": 2, "cursor": first["nextCursor"]}));

    assert_eq!(emails(&first), json!(["cyd@example.com", "bob@example.com"]));
    let block = json!({"email": TAGGED, "created_at": a_time(&last["blocks"][0]["created_at"])});
    assert_eq!(last, json!({"blocks": [block], "nextCursor": null}));
    for search in ["AGAIN", "ada+other@example.com"] {
        assert_eq!(emails(&list(json!({"search": search}))), json!([TAGGED]));
    }
}

#[test]
fn blocking_and_unblocking_each_write_one_event_however_often_they_are_called() {
    let app = App::start();
    let genie = app.genie();

    [TAGGED, ADA].into_iter().for_each(|email| genie.block(email));
    [ADA, ADA].into_iter().for_each(|email| unblock(&genie, email));

    let events = rows(&genie.call("events", json!({})).ok()["events"]);
    assert_eq!(column(&events, "type"), json!(["address.unblocked", "address.blocked"]));
    assert_eq!(column(&events, "actor_id"), json!([genie.owner.id, genie.owner.id]));
    let block = json!({"email": TAGGED});
    let data = json!([{"before": block, "after": null}, {"before": null, "after": block}]);
    assert_eq!(column(&events, "data"), data);
}

#[test]
fn an_erased_address_is_unreadable_but_stays_blocked_until_the_owner_names_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = asking(&genie);
    genie.block(ADA);
    genie.block("bob@example.com");

    app.service().call("delete-profile", json!({"userId": ada.id})).ok();
    app.service().call("delete-profile", json!({"email": "bob@example.com"})).ok();

    let dump = app.db.dump();
    assert!(!dump.contains(ADA) && !dump.contains("bob@"));
    assert_eq!(blocked(&genie), json!([]));
    let returning = app.person("ada");
    returning.redeem(&link.token).turned_away("blocked");
    unblock(&genie, ADA);
    returning.enter(&link.token);
    genie.block("bob@example.com");
    assert_eq!(blocked(&genie), json!(["bob@example.com"]));
}

#[test]
fn only_erasing_the_very_address_that_was_blocked_unlists_its_block() {
    let app = App::start();
    let genie = app.genie();
    let erase = |email| app.service().call("delete-profile", json!({"email": email})).ok();
    genie.block(ADA);

    erase(TAGGED);
    assert_eq!(blocked(&genie), json!([ADA]));
    erase(ADA);
    assert_eq!(blocked(&genie), json!([]));

    unblock(&genie, TAGGED);
    let event = &genie.call("events", json!({})).ok()["events"][0];
    assert_eq!(event["data"], json!({"before": {"email": TAGGED}, "after": null}));
}

#[test]
fn erasing_a_blocked_profile_frees_its_other_address() {
    let app = App::start();
    let (genie, person) = (app.genie(), app.person("home"));
    let link = asking(&genie);
    prove(&app, &person, &link, ADA).ok();
    genie.block(ADA);
    prove(&app, &app.visitor(), &link, &person.email).turned_away("blocked");

    app.service().call("delete-profile", json!({"userId": person.id})).ok();

    app.enter_as(&link.token, &person.email);
    prove(&app, &app.visitor(), &link, ADA).turned_away("blocked");
}

#[test]
fn a_new_genie_with_a_deleted_genies_id_has_none_of_its_blocks() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    (0..25).for_each(|_| genie.block(&new_address()));
    genie.block(ADA);

    genie.call("delete-genie", json!({})).ok();
    let again = json!({"id": genie.id, "name": "Again", "ownerId": genie.owner.id});
    app.service().call("save-genie", again).created();

    assert_eq!((app.db.count("blocks"), app.db.count("blocked_profiles")), (0, 0));
    ada.enter(&asking(&genie).token);
}
