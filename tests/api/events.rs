//! Tests the event log, which records the changes to a Genie and its access.

use crate::support::*;

fn events(genie: &Genie) -> Vec<Value> {
    rows(&genie.call("events", json!({"limit": 1000})).ok()["events"])
}

/// Runs `step`, and returns the types of the events that it wrote, sorted and joined by spaces.
fn written_by<T>(genie: &Genie, step: impl FnOnce() -> T) -> String {
    let before = events(genie).len();
    step();
    let after = events(genie);
    let mut types: Vec<String> =
        after[..after.len() - before].iter().map(|event| text(&event["type"])).collect();
    types.sort();
    types.join(" ")
}

#[test]
fn an_event_says_who_changed_what_from_which_values_to_which() {
    let app = App::start();
    let (genie, staff) = (app.genie(), app.person_with_role("staff", "internal_support"));
    let grant = genie.grant(json!({"max_uses": 1}));
    let before = genie.update(&grant, json!({}));

    let after =
        staff.call("update", json!({"id": grant.id, "max_uses": 5, "adminMode": true})).ok();

    let [updated, created] = &events(&genie)[..] else { panic!("expected two events") };
    let expected = json!({
        "id": updated["id"].as_i64().unwrap(), "type": "grant.updated", "agent_id": genie.id, "actor_id": staff.id,
        "created_at": a_time(&updated["created_at"]), "data": {"before": before, "after": after["grant"]},
    });
    assert_eq!(*updated, expected);
    assert_eq!(created["data"], json!({"before": null, "after": before}));
    assert_eq!(created["actor_id"], genie.owner.id);
}

#[test]
fn every_change_to_links_and_the_genie_is_recorded() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.grant(json!({}));

    assert_eq!(written_by(&genie, || ada.enter(&grant.token)), "grant.redeemed");
    let (redeemed, admission) = (&events(&genie)[0]["data"], &genie.admissions(&grant)[0]["id"]);
    assert_eq!(
        (&redeemed["before"]["use_count"], &redeemed["after"]["use_count"]),
        (&json!(0), &json!(1))
    );
    assert_eq!(redeemed["admission"], json!({"id": admission, "user_id": ada.id, "email": null}));
    assert_eq!(
        written_by(&genie, || genie.owner.call("delete-admission", json!({"id": admission})).ok()),
        "admission.deleted"
    );
    assert_eq!(written_by(&genie, || genie.delete(&grant)), "grant.deleted");
    assert_eq!(
        written_by(&genie, || genie.call("save-genie", json!({"is_public": true})).ok()),
        "genie.updated"
    );
}

#[test]
fn every_row_that_a_change_to_a_person_reaches_is_recorded_once() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    ada.enter(&genie.grant(json!({})).token);
    let newest_request = || text(&genie.requests()[0]["id"]);

    assert_eq!(written_by(&genie, || genie.ask(&ada.email)), "request.created");
    assert_eq!(
        written_by(&genie, || genie.resolve(&newest_request(), "denied").ok()),
        "request.denied"
    );
    genie.ask(&ada.email);
    assert_eq!(
        written_by(&genie, || genie.resolve(&newest_request(), "approved").ok()),
        "grant.created request.approved user.added"
    );
    assert_eq!(
        written_by(&genie, || genie.update_user(&ada, Some(PAST))),
        "grant.updated user.updated"
    );
    assert_eq!(
        written_by(&genie, || genie.invite(&ada.email, Some(LATER))),
        "grant.updated user.updated"
    );
    assert_eq!(
        written_by(&genie, || genie.delete_user(&ada)),
        "admission.deleted grant.deleted user.removed"
    );
    assert_eq!(written_by(&genie, || genie.add_user(&ada, None)), "user.added");
    let invited = genie.invite("bob@example.com", None);
    assert_eq!(written_by(&genie, || app.person("bob")), "user.added");
    assert_eq!(written_by(&genie, || genie.delete(&invited)), "grant.deleted user.removed");
}

#[test]
fn what_changes_nothing_records_nothing() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"max_uses": 1}));
    let pass = app.visitor().enter(&grant.token);
    genie.ask("ada@example.com");

    let nothing = written_by(&genie, || {
        genie.update(&grant, json!({"max_uses": 1}));
        genie.call("save-genie", json!({"name": "Helper"})).ok();
        genie.ask("ada@example.com");
        app.visitor().call("redeem", json!({"token": grant.token, "pass": pass})).ok();
        app.visitor().redeem(&grant.token).turned_away("exhausted");
    });

    assert_eq!(nothing, "");
}

#[test]
fn a_change_whose_event_cannot_be_written_does_not_happen() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    app.db.sql("ALTER TABLE events ADD CHECK (false) NOT VALID");

    genie.call("invite", json!({"emails": ["ada@example.com"]})).fails("INTERNAL_ERROR");
    app.visitor().redeem(&grant.token).fails("INTERNAL_ERROR");

    assert_eq!(column(&genie.grants(), "use_count"), json!([0]));
    assert_eq!(app.db.count("deliveries"), 0);
}

#[test]
fn events_and_deliveries_come_a_hundred_at_a_time() {
    let app = App::start();
    let genie = app.genie();
    let emails: Vec<String> = (0..101).map(|n| format!("p{n}@example.com")).collect();
    genie.call("invite", json!({"emails": emails})).ok();

    for (action, key) in [("events", "events"), ("list-deliveries", "deliveries")] {
        let first = genie.call(action, json!({})).ok();
        let second = genie.call(action, json!({"cursor": first["nextCursor"]})).ok();
        assert_eq!((rows(&first[key]).len(), rows(&second[key]).len()), (100, 1));
    }
}

#[test]
fn deleting_a_profile_erases_every_address_it_had_and_keeps_the_events() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("lovelace"));
    let message = json!({"id": genie.id, "message": "It is lovelace here"});
    ada.call("request-access", message).ok();
    genie.resolve(&text(&genie.requests()[0]["id"]), "approved").ok();
    app.readdress(&ada, "countess@example.com");
    genie.invite("countess@example.com", None);
    genie.ask("someone-else@example.com");

    let erasure =
        written_by(&genie, || app.service().call("delete-profile", json!({"userId": ada.id})).ok());

    assert_eq!(erasure, "grant.deleted grant.deleted user.removed");
    let dump = app.db.dump();
    assert!(!dump.contains("lovelace") && !dump.contains("countess"));
    assert!(json!(events(&genie)).to_string().contains("someone-else@example.com"));
}

#[test]
fn deleting_a_profile_erases_a_request_from_its_former_address_but_not_the_mail_it_gave_others() {
    let app = App::start();
    let (genie, staff) = (app.genie(), app.person_with_role("lovelace", "internal_admin"));
    app.break_mail();
    staff.call("request-access", json!({"id": genie.id})).ok();
    app.readdress(&staff, "countess@example.com");
    staff
        .call("invite", json!({"id": genie.id, "emails": ["bob@example.com"], "adminMode": true}))
        .ok();

    app.service().call("delete-profile", json!({"userId": staff.id})).ok();

    assert!(!app.db.dump().contains("lovelace"));
    assert_eq!(app.db.sql("SELECT recipient FROM deliveries"), ["bob@example.com"]);
}

#[test]
fn granting_again_records_the_admissions_that_it_ends() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.invite("ada@example.com", None);
    app.visitor().enter(&grant.token);
    genie.update(&grant, json!({"expires_at": PAST}));

    assert_eq!(
        written_by(&genie, || genie.invite("ada@example.com", None)),
        "admission.deleted grant.updated"
    );
}

#[test]
fn erasure_reaches_a_label_that_repeats_the_address() {
    let app = App::start();
    let (genie, ada, email) = (app.genie(), app.person("lovelace"), "lovelace@example.com");
    let grant = genie.invite(email, None);
    genie.update(&grant, json!({"label": "For Lovelace@example.com"}));
    app.visitor().enter(&grant.token);
    app.readdress(&ada, "ada@example.com");
    genie.invite(email, None);

    app.service().call("delete-profile", json!({"email": email})).ok();

    assert!(!app.db.dump().to_lowercase().contains(email));
}
