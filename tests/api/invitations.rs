//! Tests the `invite` API call, which gives access to email addresses and mails each a link.

use crate::support::*;

#[test]
fn invite_treats_each_address_as_if_it_were_approved() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let emails = ["ada@example.com", "bob@example.com"];

    let answer = genie.call("invite", json!({"emails": emails, "expires_at": LATER})).ok();

    let invited = emails.map(|email| json!({"email": email}));
    assert_eq!(answer, json!({"invited": invited, "rejected": []}));
    assert_eq!(column(&genie.users(), "user_id"), json!([ada.id]));
    for email in emails {
        let token = app.only_mail_to(email).token();
        assert_eq!(token, genie.personal_grant(email).token);
        assert_eq!(genie.check_pass(&app.visitor().enter(&token)), allowed("grant", Some(LATER)));
    }
}

#[test]
fn a_repeated_address_is_invited_once_and_a_bad_one_is_named() {
    let app = App::start();
    let genie = app.genie();
    let emails = ["ada@example.com", "not an address", " ADA@EXAMPLE.COM\r"];

    let answer = genie.call("invite", json!({"emails": emails})).ok();

    let rejected =
        json!({"email": "not an address", "reason": text(&answer["rejected"][0]["reason"])});
    assert_eq!(answer, json!({"invited": [{"email": "ada@example.com"}], "rejected": [rejected]}));
    assert_eq!((genie.grants().len(), app.mail().len()), (1, 1));
}

#[test]
fn a_bad_invitation_invites_nobody() {
    let app = App::start();
    let genie = app.genie();
    let too_many: Vec<_> = (0..1001).map(|n| format!("guest{n}@example.com")).collect();

    genie.call("invite", json!({})).rejects("emails");
    genie.call("invite", json!({"emails": too_many})).rejects("emails");
    genie
        .call("invite", json!({"emails": too_many[..1], "expires_at": PAST}))
        .rejects("expires_at");

    assert!(genie.grants().is_empty() && app.mail().is_empty());
}

#[test]
fn a_thousand_addresses_can_be_invited_in_one_call() {
    let app = App::start();
    let genie = app.genie();
    let emails: Vec<_> = (0..1000).map(|n| format!("guest{n}@example.com")).collect();

    let answer = genie.call("invite", json!({"emails": emails})).ok();

    assert_eq!((rows(&answer["invited"]).len(), genie.grants().len()), (1000, 1000));
}

#[test]
fn overlapping_invitations_at_once_make_one_grant_for_each_address() {
    let app = App::start();
    let genie = app.genie();
    let emails = ["ada", "bob", "cy", "di"].map(|name| app.person(name).email);

    race(8, |lane| {
        let mut emails = emails.clone();
        emails.rotate_left(lane % 4);
        genie.call("invite", json!({"emails": emails})).ok()
    });

    assert_eq!((genie.grants().len(), genie.users().len()), (4, 4));
}

#[test]
fn neither_an_invitation_nor_an_approval_shortens_access() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, Some(LATER));
    genie.invite("bob@example.com", Some(LATER));

    for email in ["ada@example.com", "bob@example.com"] {
        let grant = genie.invite(email, Some(SOONER));
        let approval =
            json!({"requestId": genie.ask(email), "solution": "approved", "expires_at": SOONER});
        genie.owner.call("resolve", approval).ok();
        assert_eq!(genie.listed(&grant)["expires_at"], LATER);
    }
    assert_eq!(genie.check_user(&ada), allowed("user", Some(LATER)));
}

#[test]
fn an_owner_may_invite_ten_thousand_addresses_a_day_across_their_genies() {
    let app = App::start();
    let genie = app.genie();
    let other = Genie::create(&app, genie.owner.clone(), "Other");
    genie.invite("first@example.com", None);
    app.db.sql("UPDATE quota_uses SET amount = 9999");

    let two = other.call("invite", json!({"emails": ["a@example.com", "b@example.com"]}));

    two.fails("RATE_LIMIT_EXCEEDED");
    assert!(two.headers.contains_key("retry-after"));
    assert!(other.grants().is_empty());
    other.invite("a@example.com", None);
    other.call("invite", json!({"emails": ["b@example.com"]})).fails("RATE_LIMIT_EXCEEDED");
    app.db.sql("UPDATE quota_uses SET expires_at = expires_at - interval '1 day'");
    other.invite("b@example.com", None);
}

#[test]
fn an_approval_counts_against_the_same_cap_and_a_denial_does_not() {
    let app = App::start();
    let genie = app.genie();
    genie.resolve(&genie.ask("first@example.com"), "approved").ok();
    app.db.sql("UPDATE quota_uses SET amount = 10000 WHERE quota = 'invitations'");
    let request = genie.ask("second@example.com");

    genie.resolve(&request, "approved").fails("RATE_LIMIT_EXCEEDED");

    genie.resolve(&request, "denied").ok();
}

#[test]
fn an_invitation_quotes_its_note() {
    let app = App::start();
    let genie = app.genie();

    genie.call("invite", json!({"emails": [ADA], "message": "See <b>you</b>"})).ok();

    let mail = app.only_mail_to(ADA);
    assert!(mail.text.contains("> See <b>you</b>") && !mail.html.contains("<b>"));
}
