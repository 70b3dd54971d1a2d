//! Tests that ending someone's access withdraws the undelivered mail that would mislead them.

use crate::resend::{accepted, app_using};
use crate::support::*;
use crate::undelivered::{attempted, bounce, come_back_later};

/// Returns the kinds of the Genie's stored mails to `email`, newest first.
fn kinds(genie: &Genie, email: &str) -> Value {
    let mut mails = rows(&genie.call("list-deliveries", json!({})).ok()["deliveries"]);
    mails.retain(|mail| mail["recipient"] == email);
    column(&mails, "kind")
}

fn tomorrow() -> String {
    (time::OffsetDateTime::now_utc() + time::Duration::DAY).date().to_string()
}

/// Invites `email` until soon, and waits for its invitation, resent link and expiry warning.
fn invite_and_warn(genie: &Genie, email: &str) -> Grant {
    let grant = genie.invite(email, Some(&tomorrow()));
    genie.call("resend-link", json!({"email": email})).ok();
    eventually("three mails", || (rows(&kinds(genie, email)).len() == 3).then_some(()));
    grant
}

#[test]
fn every_revocation_withdraws_that_persons_queued_and_failed_mail_and_nobody_elses() {
    let resend = StandIn::answering(come_back_later());
    let app = app_using(&resend);
    let (genie, other) = (app.genie(), app.genie());
    genie.call("save-genie", json!({"warn_days": 7})).ok();
    invite_and_warn(&genie, ADA);
    type Revocation = fn(&Genie, &str, &Grant, Option<&Person>);
    let of_anyone: [Revocation; 4] = [
        |genie, email, _, _| drop(genie.call("revoke-address", json!({"email": email})).ok()),
        |genie, email, _, _| genie.block(&email.replace('@', "+tag@")),
        |genie, _, grant, _| genie.delete(grant),
        |genie, _, grant, _| drop(genie.update(grant, json!({"expires_at": PAST}))),
    ];
    let of_profiles: [Revocation; 3] = [
        |genie, _, _, person| genie.delete_user(person.unwrap()),
        |genie, _, _, person| drop(genie.update_user(person.unwrap(), Some(PAST))),
        |genie, _, _, person| drop(genie.add_user(person.unwrap(), Some(PAST))),
    ];
    let with_profile = of_anyone.iter().chain(&of_profiles).map(|revoke| (revoke, true));

    for (number, (revoke, has_profile)) in
        with_profile.chain(of_anyone.iter().map(|revoke| (revoke, false))).enumerate()
    {
        let person = has_profile.then(|| app.person(&unique_name()));
        let email = person.as_ref().map_or_else(new_address, |person| person.email.clone());
        resend.now_answer(if number % 2 == 0 { bounce() } else { come_back_later() });
        other.invite(&email, None);
        let grant = invite_and_warn(&genie, &email);

        revoke(&genie, &email, &grant, person.as_ref());

        assert_eq!(kinds(&genie, &email), json!([]), "revocation {number}");
        assert_eq!(kinds(&other, &email), json!(["invitation"]));
    }
    assert_eq!(rows(&kinds(&genie, ADA)).len(), 3);
}

#[test]
fn mail_stays_if_it_was_delivered_or_its_link_still_works() {
    let resend = StandIn::answering(accepted());
    let app = app_using(&resend);
    let genie = app.genie();
    let grant = genie.invite(ADA, None);
    attempted(&genie, "delivered");
    resend.now_answer(come_back_later());
    genie.call("resend-link", json!({"email": ADA})).ok();
    app.visitor().enter(&grant.token);

    genie.owner.call("delete-admission", json!({"id": genie.admissions(&grant)[0]["id"]})).ok();
    genie.update(&grant, json!({"expires_at": LATER, "label": "Ada"}));
    app.person("ada");
    assert_eq!(kinds(&genie, ADA), json!(["link", "invitation"]));

    genie.delete(&grant);
    assert_eq!(kinds(&genie, ADA), json!(["invitation"]));
}

#[test]
fn inviting_again_after_a_lapse_leaves_only_the_mail_with_the_new_link() {
    let resend = StandIn::answering(bounce());
    let app = app_using(&resend);
    let genie = app.genie();
    genie.invite(ADA, Some(LATER));
    attempted(&genie, "failed");
    app.db.sql(&format!("UPDATE agent_access_grants SET expires_at = '{PAST}'"));
    resend.now_answer(accepted());

    let renewed = genie.invite(ADA, None);

    assert_eq!(genie.call("retry-deliveries", json!({})).ok()["retried"], 0);
    assert!(resend.wait_for(2)[1].body.contains(&renewed.token));
}

#[test]
fn deleting_a_lapsed_invitation_leaves_the_mail_about_its_addressees_other_access() {
    let resend = StandIn::answering(come_back_later());
    let app = app_using(&resend);
    let genie = app.genie();
    genie.call("save-genie", json!({"warn_days": 7})).ok();
    let lapsed = genie.invite(ADA, None);
    app.db.sql(&format!("UPDATE agent_access_grants SET expires_at = '{PAST}'"));
    let (ada, asks) = (app.person("ada"), genie.grant(json!({"require_email": true})));
    app.visitor().call("request-code", json!({"token": asks.token, "email": ADA})).ok();
    genie.add_user(&ada, Some(&tomorrow()));
    let all = json!(["warning", "code", "invitation"]);
    eventually("the warning", || (kinds(&genie, ADA) == all).then_some(()));

    genie.delete(&lapsed);
    assert_eq!(kinds(&genie, ADA), json!(["warning", "code"]));

    genie.delete_user(&ada);
    assert_eq!(kinds(&genie, ADA), json!(["code"]));
}
