//! Tests how the web pages are served over HTTP. The browser tests in `tests/clients` cover what
//! the pages do.

use crate::support::*;

#[test]
fn every_page_forbids_framing_referrers_and_other_origins() {
    let app = App::start();

    for path in ["/", "/console", "/g/any-name"] {
        let page = app.visitor().get(path);
        assert!(text(&page.ok()).starts_with("<!doctype html>"));
        let policy = page.headers["content-security-policy"].to_str().unwrap();
        assert!(policy.contains("default-src 'none'") && policy.contains("frame-ancestors 'none'"));
        assert!(!policy.contains("unsafe") && !policy.contains('*') && !policy.contains("http"));
        assert_eq!(page.headers["referrer-policy"], "no-referrer");
    }
}

#[test]
fn an_unchanged_file_is_not_sent_again() {
    let app = App::start();
    let first = app.visitor().get("/assets/console/main.js");
    assert_eq!(first.headers["content-type"], "text/javascript; charset=utf-8");

    let again = app.visitor().header("if-none-match", first.headers["etag"].to_str().unwrap());

    assert_eq!(again.get("/assets/console/main.js").with_status(304), "");
}

#[test]
fn only_embedded_assets_are_served() {
    let app = App::start();

    for path in ["/assets/none.js", "/assets/..%2fmod.rs", "/assets/%2e%2e%2fconsole.html"] {
        app.visitor().get(path).fails("NOT_FOUND");
    }
}

#[test]
fn the_owners_notice_leads_to_the_genies_requests() {
    let app = App::start();
    let genie = app.genie();

    genie.ask("ada@example.com");

    let link = format!("{}/console#/genies/{}/requests", app.server.url, genie.id);
    assert_eq!(app.only_mail_to(&genie.owner.email).urls(), [link]);
}

#[test]
fn an_expired_link_has_no_qr_code() {
    let app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({"expires_at": PAST}));

    genie.owner.call("get-qr-code", json!({"id": grant.id})).rejects("expires_at");
}

#[test]
fn a_browser_gets_a_page_where_a_program_gets_the_envelope() {
    let app = App::start();
    let browser = app.visitor().header("accept", "text/html,application/xhtml+xml,*/*;q=0.8");

    for path in ["/g", "/g/", "/nothing/at/all"] {
        assert!(text(&browser.get(path).with_status(404)).contains("no page here"));
        app.visitor().get(path).fails("NOT_FOUND");
    }
}

#[test]
fn an_unknown_path_is_named_as_text_to_its_sender_and_reaches_no_log() {
    let app = App::start_with(&[("RUST_LOG", "trace")]);
    let target = "/hunter2/&lt;b'%3Ci%3E?key=in-the-query";

    let message = app.visitor().get(target).fails("NOT_FOUND");
    let page = text(&app.visitor().header("accept", "text/html").get(target).with_status(404));

    assert!(message.contains("`/hunter2/&lt;b'%3Ci%3E`"), "{message}");
    assert!(page.contains("at /hunter2/&#38;lt;b&#39;%3Ci%3E. "), "{page}");
    let is_refusal = |line: &&Value| line["status"] == 404;
    eventually("both requests in the log", || {
        (app.server.log_lines().iter().filter(is_refusal).count() == 2).then_some(())
    });
    assert!(!app.server.logs().contains("hunter2"));
}

#[test]
fn a_token_that_strayed_into_the_path_reaches_no_log() {
    let app = App::start_with(&[("RUST_LOG", "trace")]);
    let token = app.genie().grant(json!({})).token;

    for start in ["/g/helper%23token=", "/g/helper/%23token%3D", "/console%23code=", "/g/a?token="]
    {
        assert!(text(&app.visitor().get(&format!("{start}{token}")).ok()).starts_with("<!doctype"));
    }

    assert!(!app.server.logs().contains(&token));
}

#[test]
fn a_chat_app_gets_a_preview_in_which_the_owners_words_stay_text() {
    let app = App::start();
    let genie = app.genie();
    genie.call("save-genie", json!({"name": "Q&A {root}", "description": "\"><script>"})).ok();
    let guard = Guard::spawn(app.command(), &closed_address(), &["--genie", &genie.url_name]);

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
