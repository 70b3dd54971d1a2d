//! What the pages need in order not to mislead.

use crate::support::*;

const ADA: &str = "ada@example.com";

#[test]
fn mail_that_is_only_written_to_files_or_is_paused_says_so() {
    let resend = StandIn::answering(Canned::json(200, json!({"id": new_id()})));
    let settings =
        [("GENIE_MAIL", "resend"), ("RESEND_API_KEY", "re_key"), ("RESEND_BASE_URL", &resend.url)];
    let status = |app: &App| app.visitor().call("get-mail-status", json!({})).ok()["mail"].take();

    let (files, sent) = (App::start(), App::start_with(&settings));
    for (app, state, is_file) in [(&files, "off", true), (&sent, "sending", false)] {
        let genie = app.genie();
        genie.invite(ADA, None);
        app.mail();
        assert_eq!(status(app), state);
        assert_eq!(
            genie.call("list-deliveries", json!({})).ok()["deliveries"][0]["written_to_file"],
            is_file
        );
    }

    resend.now_answer(Canned::json(401, json!({"name": "missing_api_key"})));
    sent.genie().invite(ADA, None);
    eventually("the pause", || (status(&sent) == "paused").then_some(()));
}

#[test]
fn a_test_reaches_its_own_webhook_once_and_the_listing_says_how_it_went() {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.1")]);
    let genie = app.genie();
    let [receiver, other] =
        [500, 200].map(|status| StandIn::answering(Canned::json(status, json!({}))));
    genie.call("create-webhook", json!({"url": other.url})).created();
    let made =
        genie.call("create-webhook", json!({"url": receiver.url, "types": "user.added"})).created();
    let test = || {
        genie.owner.call("test-webhook", json!({"id": made["webhook"]["id"]})).ok();
        eventually("the call", || {
            let listed = genie.call("list-webhooks", json!({})).ok()["webhooks"].take();
            let is_over = app.db.count("deliveries WHERE state = 'pending'") == 0;
            (is_over && !listed[0]["last_attempt_at"].is_null()).then_some(listed)
        })
    };

    let listed = test();
    assert!(text(&listed[0]["last_error"]).contains("500"));
    assert_eq!(listed[1]["last_attempt_at"], Value::Null);
    assert_eq!(receiver.wait_for(1)[0].json()["type"], "webhook.tested");

    receiver.now_answer(Canned::json(200, json!({})));
    test();
    eventually("the webhook to be healthy", || {
        genie.call("list-webhooks", json!({})).ok()["webhooks"][0]["last_error"]
            .is_null()
            .then_some(())
    });
}

#[test]
fn a_links_holder_learns_its_state_its_end_and_who_shared_it() {
    let app = App::start();
    let genie = Genie::create(&app, app.person("olga"), "Helper");
    let link = genie.grant(json!({"max_uses": 1, "expires_at": LATER}));
    let look_up = |params| app.visitor().call("get-genie", params).ok();
    let seen = || look_up(json!({"token": link.token}))["link"].take();

    assert_eq!(
        seen(),
        json!({"state": "open", "expires_at": LATER, "require_email": false, "shared_by": "olga"})
    );
    app.visitor().enter(&link.token);
    assert_eq!(seen()["state"], "exhausted");
    genie.update(&link, json!({"expires_at": PAST}));
    assert_eq!(seen()["state"], "expired");
    assert_eq!(look_up(json!({"id": genie.id})).get("link"), None);
}

#[test]
fn a_chat_app_gets_a_preview_in_which_the_owners_words_stay_text() {
    let app = App::start();
    let genie = app.genie();
    genie.call("save-genie", json!({"name": "Q&A {root}", "description": "\"><script>"})).ok();
    let guard = Guard::spawn(app.command(), "127.0.0.1:1", &["--genie", &genie.url_name]);

    for page in
        [app.visitor().get(&format!("/g/{}", genie.url_name)), guard.visitor().get("/.genie/")]
    {
        let page = text(&page.ok());
        assert!(page.contains(r#"og:title" content="Q&#38;A {root}">"#), "{page}");
        assert!(page.contains(r#"og:description" content="&#34;&#62;&#60;script&#62;">"#));
        assert!(page.contains(r#"og:image" content="http://127.0.0.1:"#));
    }
    assert_eq!(
        guard.visitor().get("/.genie/assets/preview.png").headers["content-type"],
        "image/png"
    );
    assert!(!text(&app.visitor().get("/g/nobody").ok()).contains("og:title"));
}

#[test]
fn an_invitation_quotes_its_note_and_only_the_owner_hears_of_the_cap_on_resending() {
    let app = App::start();
    let genie = app.genie();

    genie.call("invite", json!({"emails": [ADA], "message": "See <b>you</b>"})).ok();

    let mail = app.only_mail_to(ADA);
    assert!(mail.text.contains("> See <b>you</b>") && !mail.html.contains("<b>"));
    assert_eq!(
        [(); 4].map(|()| genie.call("resend-link", json!({"email": ADA})).status),
        [200, 200, 200, 429]
    );
    app.person("eve").call("resend-link", json!({"id": genie.id, "email": ADA})).ok();
}
