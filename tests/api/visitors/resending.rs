//! Tests mailing an invitation link again (`resend-link`), and requesting access for an address
//! that already has it.

use super::*;

fn resend(app: &App, genie: &Genie, email: &str) {
    let answer = app.visitor().call("resend-link", json!({"id": genie.id, "email": email})).ok();
    assert_eq!(answer, json!({"requested": true}));
}

#[test]
fn it_mails_the_same_link_three_times_an_hour_and_changes_nothing() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.invite(ADA, Some(SOONER));
    let state = || (genie.grants(), genie.call("events", json!({})).ok());
    let before = state();

    (0..5).for_each(|_| resend(&app, &genie, "Ada@example.com"));

    assert_eq!(mails_about(&app, ADA, "Your link"), 3);
    assert!(app.mail_to(ADA).iter().all(|mail| mail.token() == link.token));
    assert_eq!(state(), before);
}

#[test]
fn a_stranger_a_lapsed_link_and_an_address_that_was_left_get_the_same_answer_and_no_mail() {
    let app = App::start();
    let (genie, pat) = (app.genie(), app.person("desk"));
    genie.update(&genie.invite(ADA, None), json!({"expires_at": PAST}));
    genie.invite(&pat.email, None);
    app.readdress(&pat, "home@example.com");

    for email in [ADA, "desk@example.com", "stranger@example.com"] {
        resend(&app, &genie, email);
        assert_eq!(mails_about(&app, email, "Your link"), 0);
    }
}

#[test]
fn a_request_says_whether_its_address_has_access_now() {
    let app = App::start();
    let genie = app.genie();
    let [member, lapsed, admitted] = ["member", "lapsed", "admitted"].map(|name| app.person(name));
    genie.add_user(&member, Some(SOONER));
    genie.add_user(&lapsed, Some(PAST));
    admitted.enter(&genie.grant(json!({})).token);
    let link = asking(&genie);
    app.enter_as(&link.token, "proved@example.com");
    genie.invite(ADA, Some(SOONER));
    app.genie().invite("stranger@example.com", None);
    let has_access = |name| {
        genie.ask(&format!("{name}@example.com"));
        genie.requests()[0]["has_access"] == true
    };

    assert_eq!(["member", "admitted", "ada", "proved"].map(has_access), [true; 4]);
    genie.delete(&link);
    assert_eq!(["proved", "lapsed", "stranger"].map(has_access), [false; 3]);
}

#[test]
fn only_the_owner_hears_of_the_cap() {
    let app = App::start();
    let genie = app.genie();
    genie.invite(ADA, None);

    assert_eq!(
        [(); 4].map(|()| genie.call("resend-link", json!({"email": ADA})).status),
        [200, 200, 200, 429]
    );
    app.person("eve").call("resend-link", json!({"id": genie.id, "email": ADA})).ok();
}
