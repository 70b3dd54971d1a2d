//! Tests which emails the service sends, and that a queued email is never lost.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc;

use mail_parser::MessageParser;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::resend;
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

/// Starts an SMTP server that accepts all mail, and returns its URL and the mail that it receives.
fn smtp_server() -> (String, mpsc::Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, (sender, received)) =
        (format!("smtp://{}", listener.local_addr().unwrap()), mpsc::channel());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map_while(Result::ok) {
            let mut lines =
                BufReader::new(stream.try_clone().unwrap()).lines().map_while(Result::ok);
            let mut reply = |text: &str| drop(stream.write_all(text.as_bytes()));
            reply("220 ready\r\n");
            while let Some(command) = lines.next() {
                if command == "DATA" {
                    reply("354 go on\r\n");
                    let mail: Vec<_> = lines.by_ref().take_while(|line| line != ".").collect();
                    let _ = sender.send(mail.join("\r\n"));
                }
                reply("250 ok\r\n");
            }
        }
    });
    (url, received)
}

/// Decodes a mail's subject, and its sender as `Name <address>`.
fn subject_and_sender(eml: &str) -> [String; 2] {
    let message = MessageParser::default().parse(eml).unwrap();
    let from = message.from().unwrap().first().unwrap();
    let sender = format!("{} <{}>", from.name().unwrap(), from.address().unwrap());
    [message.subject().unwrap().to_owned(), sender]
}

#[test]
fn the_words_of_a_name_stay_apart_in_the_headers_of_every_mailer() {
    const WORDS: [&str; 9] = ["Büro", "Ärger", "a", "日本語の", "🎉", "\"Q\"", "(x),", "é_=", "\\"];
    const GAPS: [&str; 7] = [" ", "  ", "     ", "\t", " \r\n", "\u{a0} ", " \u{3000} "];
    let mut random = StdRng::seed_from_u64(0);
    let mut names = vec!["Büro  Ärger".to_owned()];
    for _ in 0..40 {
        let mut name = WORDS.choose(&mut random).unwrap().to_string();
        // The name stays short enough for a subject to show it whole.
        for _ in 0..random.random_range(1..5) {
            name.extend([*GAPS.choose(&mut random).unwrap(), *WORDS.choose(&mut random).unwrap()]);
        }
        names.push(name);
    }
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let sender = "Büro  Ärger   für Zugänge  und Ähnliches mehr <genie@example.com>";
    let mut expected: Vec<_> = names
        .iter()
        .map(|name| [words(&format!("You are invited to {name}")), words(sender)])
        .collect();
    expected.sort();
    let (provider, (smtp_url, by_smtp)) = (StandIn::answering(resend::accepted()), smtp_server());

    for mailer in ["file", &smtp_url, "resend"] {
        let app = App::start_with(&[
            ("GENIE_MAIL", mailer),
            ("GENIE_MAIL_FROM", sender),
            ("RESEND_API_KEY", "re_key"),
            ("RESEND_BASE_URL", &provider.url),
        ]);
        for name in &names {
            Genie::create(&app, app.person(&unique_name()), name).invite(ADA, None);
        }
        resend::wait_until_delivered(&app, names.len());

        let sent: Vec<_> = match mailer {
            "file" => fs::read_dir(app.mail_folder())
                .unwrap()
                .map(|file| subject_and_sender(&fs::read_to_string(file.unwrap().path()).unwrap()))
                .collect(),
            "resend" => provider
                .received()
                .iter()
                .map(|request| ["subject", "from"].map(|field| text(&request.json()[field])))
                .collect(),
            _ => by_smtp.try_iter().map(|eml| subject_and_sender(&eml)).collect(),
        };
        let mut sent: Vec<_> = sent.into_iter().map(|texts| texts.map(|it| words(&it))).collect();
        sent.sort();
        assert_eq!(sent, expected, "{mailer}");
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
