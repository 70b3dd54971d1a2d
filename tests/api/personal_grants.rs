//! Tests that an invitation's grant and the invited account's direct access act as one: deleting
//! either or changing its expiry also affects the other.

use crate::support::*;

#[test]
fn after_delete_user_the_link_in_their_mail_is_refused() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.resolve(&genie.ask(ADA), "approved").ok();
    let token = app.only_mail_to(ADA).token();
    let pass = app.visitor().enter(&token);

    genie.delete_user(&ada);

    app.visitor().redeem(&token).turned_away("invalid");
    assert_eq!(genie.check_pass(&pass), refused());
    assert!(genie.grants().is_empty());
}

#[test]
fn deleting_the_grant_deletes_the_agent_user_even_after_a_change_of_address() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.invite(ADA, None);
    app.readdress(&ada, "new@example.com");

    genie.delete(&grant);

    assert!(genie.users().is_empty());
    assert_eq!(genie.check_user(&ada), refused());
}

#[test]
fn the_grants_for_every_address_a_profile_had_move_and_end_together() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let old = genie.invite(ADA, None);
    app.readdress(&ada, "new@example.com");
    let new = genie.invite("new@example.com", None);

    genie.update(&old, json!({"expires_at": SOONER}));
    assert_eq!(genie.check_user(&ada), allowed("user", Some(SOONER)));
    assert_eq!(column(&genie.grants(), "expires_at"), json!([SOONER, SOONER]));

    genie.update_user(&ada, Some(LATER));
    assert_eq!(column(&genie.grants(), "expires_at"), json!([LATER, LATER]));

    genie.add_user(&ada, None);
    assert_eq!(column(&genie.grants(), "expires_at"), json!([null, null]));

    genie.delete(&new);
    assert!(genie.grants().is_empty() && genie.users().is_empty());
}

#[test]
fn granting_live_access_again_mails_the_same_link_again() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.invite(ADA, Some(SOONER));
    let pass = app.visitor().enter(&grant.token);

    genie.invite(ADA, Some(LATER));

    let mailed: Vec<_> = app.mail_to(ADA).iter().map(|mail| mail.token()).collect();
    assert_eq!(mailed, [grant.token.as_str(); 2]);
    assert_eq!(genie.grants().len(), 1);
    assert_eq!(genie.check_pass(&pass), allowed("grant", Some(LATER)));
}

#[test]
fn granting_lapsed_access_again_mails_a_new_link_and_leaves_the_old_one_dead() {
    let app = App::start();
    let genie = app.genie();
    app.person("ada");

    for email in [ADA, "no-profile@example.com"] {
        let old = genie.invite(email, None);
        let pass = app.visitor().enter(&old.token);
        genie.update(&old, json!({"expires_at": PAST}));

        let new = genie.invite(email, None);

        assert!(app.mail_to(email).iter().any(|mail| mail.token() == new.token));
        app.visitor().enter(&new.token);
        app.visitor().redeem(&old.token).turned_away("invalid");
        assert_eq!(genie.check_pass(&pass), refused());
    }
}

#[test]
fn a_live_grant_binds_to_the_first_profile_that_gets_its_address() {
    let app = App::start();
    let genie = app.genie();
    genie.invite(ADA, Some(LATER));

    let ada = app.person("ada");
    app.readdress(&ada, "new@example.com");
    let successor = app.person("ada");

    assert_eq!(genie.check_user(&ada), allowed("user", Some(LATER)));
    assert_eq!(genie.check_user(&successor), refused());
    assert_eq!(column(&genie.users(), "granted_by"), json!([genie.owner.id]));
}

#[test]
fn a_lapsed_grant_binds_to_nobody_and_delete_user_still_clears_it() {
    let app = App::start();
    let genie = app.genie();
    genie.update(&genie.invite(ADA, None), json!({"expires_at": PAST}));

    let ada = app.person("ada");
    assert!(genie.users().is_empty());

    genie.delete_user(&ada);
    assert!(genie.grants().is_empty());
}

#[test]
fn binding_to_an_agent_user_takes_the_later_expiry() {
    let app = App::start();

    for (name, direct, invited) in [("ada", SOONER, LATER), ("bob", LATER, SOONER)] {
        let (genie, person) = (app.genie(), app.person(name));
        let address = format!("{name}@work.example.com");
        genie.add_user(&person, Some(direct));
        let grant = genie.invite(&address, Some(invited));

        app.readdress(&person, &address);

        assert_eq!(genie.check_user(&person), allowed("user", Some(LATER)));
        assert_eq!(genie.listed(&grant)["expires_at"], LATER);
    }
}

#[test]
fn inviting_an_address_that_changed_hands_leaves_its_earlier_holder_in() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let old = genie.invite(ADA, Some(LATER));
    app.readdress(&ada, "new@example.com");
    let successor = app.person("ada");

    let new = genie.invite(ADA, Some(SOONER));

    app.visitor().redeem(&old.token).turned_away("invalid");
    assert_eq!(genie.check_user(&successor), allowed("user", Some(SOONER)));
    genie.delete(&new);
    assert_eq!(genie.check_user(&successor), refused());
    assert_eq!(genie.check_user(&ada), allowed("user", Some(LATER)));
}

#[test]
fn an_invitation_that_races_with_a_sign_up_still_binds() {
    let app = App::start();
    let genie = app.genie();

    for round in 0..15 {
        let name = format!("guest{round}");
        race(2, |lane| match lane {
            0 => drop(app.person(&name)),
            _ => drop(genie.invite(&format!("{name}@example.com"), None)),
        });
    }

    assert_eq!(genie.users().len(), 15);
}

#[test]
fn expiries_set_on_both_halves_at_once_leave_them_equal() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let grant = genie.invite(ADA, None);

    for _ in 0..10 {
        race(2, |lane| match lane {
            0 => genie.update(&grant, json!({"expires_at": SOONER})),
            _ => genie.update_user(&ada, Some(LATER)),
        });
        assert_eq!(genie.listed(&grant)["expires_at"], genie.users()[0]["expires_at"]);
    }
}

#[test]
fn approving_an_address_does_not_revive_the_profile_that_left_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("desk"));
    genie.invite(&ada.email, None);
    genie.update_user(&ada, Some(PAST));
    app.readdress(&ada, "ada@example.com");

    genie.resolve(&genie.ask("desk@example.com"), "approved").ok();

    assert_eq!(genie.check_user(&ada), refused());
    assert_eq!(genie.check_user(&app.person("desk")), allowed("user", None));
}
