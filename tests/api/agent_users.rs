//! Tests the API calls that manage agent users, the accounts with direct access to a Genie: `all`,
//! `list-team-access`, `add-user`, `update-user` and `delete-user`.

use crate::support::*;

#[test]
fn add_user_lets_a_profile_in_and_mails_nobody() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    let answer = genie.call_about(&ada, "add-user", json!({})).created();

    let expected = json!({
        "agent_id": genie.id,
        "user_id": ada.id,
        "granted_by": genie.owner.id,
        "expires_at": null,
        "created_at": a_time(&answer["agentUser"]["created_at"]),
    });
    assert_eq!(answer, json!({"agentUser": expected}));
    assert_eq!(genie.check_user(&ada), allowed("user", None));
    assert!(app.mail().is_empty());
}

#[test]
fn both_listings_give_everyone_with_their_profile_newest_first_lapsed_or_not() {
    let app = App::start();
    let genie = app.genie();
    let mut expected = Vec::new();
    for (name, expiry) in [("ada", Some(PAST)), ("bob", None)] {
        let person = app.person(name);
        let mut row = genie.add_user(&person, expiry);
        row["profile"] =
            json!({"id": person.id, "full_name": name, "email": person.email, "avatar_url": null});
        row["last_seen_at"] = Value::Null;
        expected.insert(0, row);
    }
    app.genie().add_user(&app.person("elsewhere"), None);

    assert_eq!(genie.call("all", json!({})).ok(), json!({"users": expected}));
    assert_eq!(genie.call("list-team-access", json!({})).ok(), json!({"access": expected}));
}

#[test]
fn adding_someone_again_sets_the_expiry_given() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    for expiry in [Some(LATER), Some(SOONER), None] {
        genie.add_user(&ada, expiry);
        assert_eq!(genie.check_user(&ada), allowed("user", expiry));
    }
    assert_eq!(genie.users().len(), 1);
}

#[test]
fn adding_someone_many_times_at_once_adds_them_once() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    race(10, |_| genie.add_user(&ada, None));

    assert_eq!(genie.users().len(), 1);
}

#[test]
fn update_user_moves_keeps_or_clears_the_expiry() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let mut row = genie.add_user(&ada, Some(SOONER));
    let changes = [
        (json!({"expires_at": LATER}), Some(LATER)),
        (json!({}), Some(LATER)),
        (json!({"expires_at": null}), None),
    ];

    for (change, expiry) in changes {
        row["expires_at"] = json!(expiry);
        assert_eq!(genie.call_about(&ada, "update-user", change).ok(), json!({"agentUser": row}));
        assert_eq!(genie.check_user(&ada), allowed("user", expiry));
    }
    genie.call_about(&ada, "update-user", json!({"expires_at": ""})).rejects("expires_at");
}

#[test]
fn moving_an_expiry_ends_a_pass_and_moving_it_back_revives_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, None);
    let pass = genie.pass_for(&ada);

    genie.update_user(&ada, Some(PAST));
    assert_eq!((genie.check_user(&ada), genie.check_pass(&pass)), (refused(), refused()));

    genie.update_user(&ada, Some(LATER));
    assert_eq!(genie.check_pass(&pass), allowed("user", Some(LATER)));
}

#[test]
fn adding_a_deleted_or_lapsed_user_again_does_not_revive_their_passes() {
    let app = App::start();
    let (genie, deleted, lapsed) = (app.genie(), app.person("ada"), app.person("bob"));
    let passes = [&deleted, &lapsed].map(|person| {
        genie.add_user(person, None);
        (person, genie.pass_for(person))
    });
    genie.delete_user(&deleted);
    genie.update_user(&lapsed, Some(PAST));

    for (person, pass) in passes {
        genie.add_user(person, None);
        assert_eq!(genie.check_user(person), allowed("user", None));
        assert_eq!(genie.check_pass(&pass), refused());
    }
}

#[test]
fn delete_user_ends_their_admissions_to_that_genie_and_no_other() {
    let app = App::start();
    let (genie, other, ada) = (app.genie(), app.genie(), app.person("ada"));
    let pass = ada.enter(&genie.grant(json!({})).token);
    ada.enter(&other.grant(json!({})).token);
    genie.add_user(&ada, None);

    genie.delete_user(&ada);

    assert!(genie.users().is_empty());
    assert_eq!((genie.check_user(&ada), genie.check_pass(&pass)), (refused(), refused()));
    assert_eq!(other.check_user(&ada), allowed("grant", None));
}

#[test]
fn delete_user_puts_out_someone_who_only_came_by_a_link() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    ada.enter(&genie.grant(json!({})).token);

    genie.delete_user(&ada);

    assert_eq!(genie.check_user(&ada), refused());
}

#[test]
fn someone_with_no_access_cannot_be_updated_or_deleted() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    genie.call_about(&ada, "update-user", json!({"expires_at": LATER})).fails("NOT_FOUND");
    genie.call_about(&ada, "delete-user", json!({})).fails("NOT_FOUND");
}

#[test]
fn both_ids_must_be_given_and_must_exist() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    for action in ["add-user", "update-user", "delete-user"] {
        let call = |params| genie.owner.call(action, params);
        call(json!({"agentId": genie.id})).rejects("userId");
        call(json!({"userId": ada.id})).rejects("agentId");
        call(json!({"agentId": genie.id, "userId": "ada"})).rejects("userId");
        call(json!({"agentId": genie.id, "userId": NO_SUCH_ID})).fails("NOT_FOUND");
        call(json!({"agentId": NO_SUCH_ID, "userId": ada.id})).fails("AGENT_NOT_FOUND");
    }
}
