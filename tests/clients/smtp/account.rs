//! Tests the sender's side of SMTP: its name and mail headers, errors that are caused by the
//! sending account, and timeouts.

use super::server::MailServer;
use crate::support::certificates::Authority;
use crate::support::*;

const FROM: (&str, &str) = ("GENIE_MAIL_FROM", "genie@example.com");

fn delivered(app: &App, count: usize) {
    eventually("delivery", || {
        (app.db.count("deliveries WHERE state = 'delivered'") == count).then_some(())
    });
}

fn cause_of_pause(genie: &Genie) -> String {
    eventually("mail to pause", || {
        genie.call("list-deliveries", json!({})).ok()["mail_paused"]["cause"]
            .as_str()
            .map(str::to_owned)
    })
}

#[test]
fn it_greets_a_relay_with_a_real_host_name() {
    let server = MailServer::start(&[]);
    let public = ("GENIE_PUBLIC_URL", "https://zugang.bücher.example");
    let cases: [(&[(&str, &str)], &str); 3] = [
        (&[], "example.com"),
        (&[public], "zugang.xn--bcher-kva.example"),
        (&[public, ("GENIE_MAIL_HOSTNAME", "mail.example.org")], "mail.example.org"),
    ];

    for (sent, (settings, name)) in cases.into_iter().enumerate() {
        let app =
            App::start_with(&[&[("GENIE_MAIL", server.url().as_str()), FROM], settings].concat());
        app.genie().invite(ADA, None);

        assert_eq!(server.wait_for(sent + 1)[sent]["greeted_as"], name);
    }
}

#[test]
fn the_headers_are_right_for_any_name_and_domain() {
    let server = MailServer::start(&[]);

    for (sent, name) in
        ["Acme, Inc.", "Zoë’s Café 助手", r#"The "A" Team: 9 <to> 5"#].into_iter().enumerate()
    {
        let from = format!("{name} <genie@bücher.example>");
        let app = App::start_with(&[("GENIE_MAIL", &server.url()), ("GENIE_MAIL_FROM", &from)]);
        let owner = app.person("owner");
        app.readdress(&owner, "lena@grünwald.example");
        Genie::create(&app, owner, "=?utf-8?q?x?=").invite(ADA, None);

        let mail = &server.wait_for(sent + 1)[sent];
        assert_eq!(mail["from"], json!([[name, "genie@xn--bcher-kva.example"]]));
        assert_eq!(mail["reply_to"], "lena@xn--grnwald-o2a.example");
        assert_eq!(mail["auto_submitted"], "auto-generated");
        assert!(text(&mail["message_id"]).ends_with("@xn--bcher-kva.example>"));
        assert!(text(&mail["subject"]).contains("utf-8?q?x?="), "{mail}");
    }
}

#[test]
fn an_inviter_whose_mailbox_is_not_ascii_keeps_no_mail_from_an_older_server() {
    let server = MailServer::start(&[]);
    let app = App::start_with(&[("GENIE_MAIL", &server.url()), FROM]);

    Genie::create(&app, app.person("jörg"), "Helper").invite(ADA, None);

    assert_eq!(server.wait_for(1)[0]["reply_to"], Value::Null);
}

#[test]
fn a_daily_cap_pauses_mail_until_it_passes() {
    let capped = "550 5.4.5 Daily user sending limit exceeded";
    let server = MailServer::start(&["--refuse", capped, capped, capped]);
    let app = App::start_with(&[("GENIE_MAIL", &server.url()), FROM]);
    let genie = app.genie();

    genie.call("invite", json!({"emails": [ADA, "bob@example.com", "cy@example.com"]})).ok();

    assert!(cause_of_pause(&genie).contains("5.4.5"));
    delivered(&app, 3);
    assert_eq!(app.db.count("deliveries WHERE attempts = 1"), 3);
}

#[test]
fn an_unverified_recipient_fails_alone_while_an_unverified_sender_pauses_all_mail() {
    let unverified = |identities: &str| {
        format!(
            "554 Message rejected: Email address is not verified. The following identities \
             failed the check in region US-EAST-1: {identities}"
        )
    };
    // `eugenie@example.com` ends with the sender's address, `genie@example.com`. A refusal that
    // names that recipient must not be mistaken for a refusal of the sender.
    let emails = [ADA, "eugenie@example.com", "fay@example.com", "gus@example.com"];
    let refusals = [ADA, emails[1], "Genie <genie@example.com>, fay@example.com"].map(unverified);
    let server = MailServer::start(&["--refuse", &refusals[0], &refusals[1], &refusals[2]]);
    let app = App::start_with(&[("GENIE_MAIL", &server.url()), FROM]);
    let genie = app.genie();

    genie.call("invite", json!({"emails": emails})).ok();

    assert!(cause_of_pause(&genie).ends_with("<genie@example.com>, the recipient"));
    delivered(&app, 2);
    assert_eq!(app.db.count("deliveries WHERE state = 'failed' AND recipient < 'f'"), 2);
    assert_eq!(app.server.logs().matches("mail is paused").count(), 1);
}

#[test]
fn a_wrong_password_pauses_mail_and_a_start_with_the_right_one_sends_it() {
    let authority = Authority::create();
    let server = MailServer::with_tls(
        "--starttls",
        &authority.certify("127.0.0.1"),
        &["--login", "me", "sesame"],
    );
    let url = |password: &str| format!("smtp://me:{password}@{}", server.address);
    let mut app =
        App::start_with(&[("GENIE_MAIL", &url("wrong")), FROM, ("SSL_CERT_FILE", &authority.root)]);
    let (genie, emails): (_, Vec<_>) =
        (app.genie(), (0..20).map(|n| format!("guest{n}@example.com")).collect());

    genie.call("invite", json!({"emails": emails})).ok();

    assert!(cause_of_pause(&genie).contains("535"));
    assert!(app.server.logs().matches("mail is paused").count() < 10);
    app.server.kill();
    app.db.sql("UPDATE deliveries SET leased_until = DEFAULT");
    let mut mended = app.command();
    mended.env("GENIE_MAIL", url("sesame"));
    let _server = Server::spawn(mended);
    delivered(&app, 20);
}

#[test]
fn a_server_that_is_slow_after_the_final_dot_gets_one_copy() {
    let server = MailServer::start(&["--delay", "17"]);
    let app = App::start_with(&[("GENIE_MAIL", &server.url()), FROM]);
    let _second = app.second_instance();

    app.genie().invite(ADA, None);

    server.wait_for(1);
    eventually("the lease to be renewed", || {
        (app.db.count("deliveries WHERE leased_until > created_at + '39 seconds'") == 1)
            .then_some(())
    });
    delivered(&app, 1);
    assert_eq!(server.offered().len(), 1);
}
