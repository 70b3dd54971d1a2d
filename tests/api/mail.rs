//! Tests which emails the service sends, and that a queued email is never lost.

use crate::support::*;

fn wait_for_a_failed_attempt(app: &App) {
    eventually("a failed attempt", || {
        (app.db.count("deliveries WHERE last_error IS NOT NULL") > 0).then_some(())
    });
}

#[test]
fn an_approval_and_an_invitation_name_the_genie_and_carry_the_link_in_both_parts() {
    let app = App::start();
    let genie = app.genie();

    genie.resolve(&genie.ask(ADA), "approved").ok();
    genie.invite("bob@example.com", None);

    for address in [ADA, "bob@example.com"] {
        let mail = app.only_mail_to(address);
        let link = text(&genie.listed(&genie.personal_grant(address))["url"]);
        assert!(mail.subject.contains("Helper"), "{}", mail.subject);
        assert!(mail.text.contains(&link) && mail.html.contains(&link));
        for header in ["from", "date", "message-id"] {
            assert!(mail.headers.contains(&header.to_owned()), "no {header} header");
        }
    }
}

#[test]
fn markup_and_line_breaks_in_a_name_or_message_stay_text() {
    let app = App::start();
    let hostile = "<a href=\"https://evil.example\">Click</a>\r\nBcc: eve@example.com";
    let owner = app.person("owner");
    let profile = json!({"userId": owner.id, "email": owner.email, "full_name": hostile});
    app.service().call("save-profile", profile).ok();
    let genie = Genie::create(&app, owner, hostile);

    app.visitor()
        .call("request-access", json!({"id": genie.id, "email": ADA, "message": hostile}))
        .ok();
    genie.resolve(&text(&genie.requests()[0]["id"]), "approved").ok();
    genie.invite("bob@example.com", None);

    for address in [&genie.owner.email, ADA, "bob@example.com"] {
        let mail = app.only_mail_to(address);
        assert!(mail.text.contains("<a href=\"https://evil.example\">"), "{}", mail.text);
        assert!(!mail.html.contains("<a href=\"https://evil"), "{}", mail.html);
        assert!(!mail.headers.contains(&"bcc".to_owned()));
    }
}

#[test]
fn a_scanner_that_fetches_every_mailed_url_spends_and_resolves_nothing() {
    let app = App::start();
    let genie = app.genie();
    genie.ask(ADA);
    genie.invite("bob@example.com", None);
    let before = (genie.grants(), genie.requests());
    let mail = app.mail();
    let paths: Vec<_> = mail
        .iter()
        .flat_map(|mail| mail.urls())
        .filter_map(|url| url.strip_prefix(&app.server.url))
        .collect();
    assert!(!paths.is_empty());

    for path in paths {
        for method in ["GET", "HEAD"] {
            assert_eq!(app.visitor().send(method, path, "").status, 200, "{method} {path}");
        }
    }

    assert_eq!((genie.grants(), genie.requests()), before);
}

#[test]
fn with_mail_down_an_approval_is_live_at_once_and_its_mail_follows_the_recovery() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let request = genie.ask(ADA);
    app.only_mail_to(&genie.owner.email);
    app.break_mail();

    genie.resolve(&request, "approved").ok();
    assert_eq!(genie.check_user(&ada), allowed("user", None));
    wait_for_a_failed_attempt(&app);
    app.mend_mail();

    assert_eq!(app.only_mail_to(ADA).token(), genie.personal_grant(ADA).token);
}

#[test]
fn queued_mail_outlives_a_killed_server() {
    let mut app = App::start();
    app.break_mail();
    let grant = app.genie().invite(ADA, None);
    wait_for_a_failed_attempt(&app);

    app.restart();
    app.mend_mail();

    assert_eq!(app.only_mail_to(ADA).token(), grant.token);
}

#[test]
fn two_instances_send_each_mail_once() {
    let app = App::start();
    let (genie, second) = (app.genie(), app.second_instance());
    let doors = [genie.owner.at(&app.server), genie.owner.at(&second)];

    race(20, |n| {
        let invitation = json!({"id": genie.id, "emails": [format!("guest{n}@example.com")]});
        doors[n % 2].call("invite", invitation).ok()
    });

    assert_eq!(app.mail().len(), 20);
    assert_eq!(app.db.count("deliveries WHERE state = 'delivered' AND attempts = 1"), 20);
}

#[test]
fn an_approval_whose_mail_cannot_be_queued_changes_nothing() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let request = genie.ask(ADA);
    app.db.sql("ALTER TABLE deliveries ADD CHECK (false) NOT VALID");

    genie.resolve(&request, "approved").fails("INTERNAL_ERROR");

    assert_eq!(column(&genie.requests(), "solution"), json!([null]));
    assert_eq!(genie.check_user(&ada), refused());
    assert!(genie.grants().is_empty());
}

#[test]
fn an_inviter_whose_stored_address_would_be_refused_today_can_still_invite() {
    let app = App::start();
    let genie = app.genie();
    app.db.sql("UPDATE profiles SET email = 'mary–jane@example.com'");

    let link = genie.invite(ADA, None);

    assert_eq!(app.only_mail_to(ADA).token(), link.token);
}
