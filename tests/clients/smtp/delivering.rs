//! Tests sending queued mail by SMTP: what the server receives, and what happens when it refuses a
//! mail.

use super::server::MailServer;
use crate::support::*;

fn app_using(server: &MailServer) -> App {
    App::start_with(&[("GENIE_MAIL", &server.url()), ("GENIE_MAIL_FROM", "genie@example.com")])
}

#[track_caller]
fn newest_delivery_once(genie: &Genie, condition: impl Fn(&Value) -> bool) -> Value {
    eventually("the delivery to change", || {
        Some(genie.call("list-deliveries", json!({})).ok()["deliveries"][0].take())
            .filter(&condition)
    })
}

#[test]
fn a_4xx_reply_is_retried_with_the_same_message_id() {
    let server = MailServer::start(&["--refuse", "451 4.7.1 Greylisted"]);
    let app = app_using(&server);
    let genie = app.genie();

    genie.invite(ADA, None);

    newest_delivery_once(&genie, |delivery| delivery["state"] == "delivered");
    let [first, second] = server.offered().try_into().unwrap();
    assert!(text(&first["message_id"]).ends_with("@example.com>"));
    assert_eq!(first, second);
}

#[test]
fn a_5xx_reply_is_kept_with_its_reason_until_the_owner_retries() {
    let server = MailServer::start(&["--refuse", "552 5.2.2 Mailbox full"]);
    let app = app_using(&server);
    let genie = app.genie();
    genie.invite(ADA, None);

    let failed = newest_delivery_once(&genie, |delivery| delivery["state"] == "failed");
    let reason = text(&failed["last_error"]);
    assert!(reason.contains("552") && reason.contains("Mailbox full"), "{reason}");
    assert_eq!(server.offered().len(), 1);
    genie.owner.call("retry-delivery", json!({"id": failed["id"]})).ok();

    newest_delivery_once(&genie, |delivery| delivery["state"] == "delivered");
    let [first, second] = server.offered().try_into().unwrap();
    assert_eq!(first, second);
}

#[test]
fn with_the_server_down_an_approval_is_live_at_once_and_its_mail_follows_the_recovery() {
    let mut server = MailServer::down(&[]);
    let app = app_using(&server);
    let (genie, ada) = (app.genie(), app.person("ada"));

    genie.resolve(&genie.ask(ADA), "approved").ok();
    assert_eq!(genie.check_user(&ada), allowed("user", None));
    newest_delivery_once(&genie, |delivery| delivery["last_error"].is_string());
    server.come_up();

    let approval = server.wait_for(2).into_iter().find(|mail| mail["to"] == ADA).unwrap();
    assert!(text(&approval["text"]).contains(&genie.personal_grant(ADA).token));
}

#[test]
fn a_name_in_any_script_arrives_whole_in_the_text_and_shortened_in_the_subject() {
    let server = MailServer::start(&[]);
    let app = app_using(&server);
    let names = [
        ("Zoë's Café 助手".to_owned(), "Zoë's Café 助手".to_owned()),
        ("🧞".repeat(200), "🧞".repeat(40) + "…"),
        ("x".repeat(200), "x".repeat(40) + "…"),
    ];

    for (sent, (name, short_name)) in names.iter().enumerate() {
        Genie::create(&app, app.person(&unique_name()), name).invite(ADA, None);

        let mail = &server.wait_for(sent + 1)[sent];
        assert_eq!(mail["subject"], format!("You are invited to {short_name}"));
        assert!(text(&mail["text"]).contains(name), "{mail}");
    }
}

#[test]
fn a_non_ascii_address_goes_out_by_smtputf8() {
    let server = MailServer::start(&["--smtputf8"]);
    let app = app_using(&server);

    app.genie().invite("zoë@example.com", None);

    let mail = &server.wait_for(1)[0];
    assert_eq!(mail["recipients"], json!(["zoë@example.com"]));
    assert_eq!(mail["to"], "zoë@example.com");
}

#[test]
fn without_smtputf8_a_non_ascii_domain_is_reached_and_a_non_ascii_mailbox_fails_for_good() {
    let server = MailServer::start(&[]);
    let app = app_using(&server);
    let genie = app.genie();

    genie.invite("ada@bücher.example", None);
    genie.invite("zoë@example.com", None);

    let failed = newest_delivery_once(&genie, |delivery| delivery["state"] == "failed");
    assert!(text(&failed["last_error"]).contains("does not support SMTPUTF8"), "{failed}");
    assert_eq!(column(&server.offered(), "recipients"), json!([["ada@xn--bcher-kva.example"]]));
}
