//! Tests that no link token, pass or API key is stored or logged in a usable form.

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;

use crate::support::*;

/// Asserts that `haystack` doesn't contain `secret`, whether as plain text, as hex or as base64.
#[track_caller]
fn assert_hidden(secret: &str, haystack: &str) {
    // Only the secret's random end is searched for, because showing a key's prefix is allowed.
    let end = &secret[secret.len() - 24..];
    for form in [end.to_owned(), hex::encode(end), BASE64_STANDARD_NO_PAD.encode(secret)] {
        let leak = haystack.lines().find(|line| line.contains(&form));
        assert_eq!(leak, None, "{secret} leaked");
    }
}

#[test]
fn a_whole_flow_at_the_most_verbose_level_leaves_no_secret_in_the_log_or_a_dump() {
    let app = App::start_with(&[("RUST_LOG", "trace")]);
    app.break_mail();
    let genie = app.genie();
    let (key, link) = (genie.owner.new_key(), genie.grant(json!({})));
    let backend = app.visitor().header("x-api-key", &key);
    let pass = backend.enter(&link.token);
    backend.header("x-agent-access-token", &link.token).call("redeem", json!({"pass": pass})).ok();
    backend
        .call("redeem", json!({"token": link.token, "pass": pass, "colour": "red"}))
        .rejects("colour");
    backend.get(&format!("/nowhere?token={}", link.token)).fails("NOT_FOUND");
    genie.check_pass(&pass);
    let owners_pass = genie.pass_for(&genie.owner);
    genie.resolve(&genie.ask("ada@example.com"), "approved").ok();

    let while_queued = app.db.dump();
    app.mend_mail();
    let mailed = app.only_mail_to("ada@example.com").token();

    let places = [while_queued, app.db.dump(), app.server.logs()];
    assert!(places[0].contains(&genie.id) && places[2].contains("request_id"));
    let password = url::Url::parse(&app.db.url).unwrap().password().unwrap().to_owned();
    for secret in
        [SECRET_KEY, SERVICE_KEY, &password, &key, &link.token, &pass, &owners_pass, &mailed]
    {
        places.iter().for_each(|place| assert_hidden(secret, place));
    }
}

#[test]
fn an_error_never_repeats_a_secret_that_was_sent_in_the_wrong_place() {
    let app = App::start();
    let genie = app.genie();
    let (key, token) = (genie.owner.new_key(), genie.grant(json!({})).token);

    let replies = [
        app.visitor().bearer(&token).call("me", json!({})),
        app.visitor().header("x-api-key", &token).call("me", json!({})),
        app.visitor().redeem(&key),
        genie.owner.call("delete", json!({"id": token})),
        genie.owner.call("delete-key", json!({"id": key})),
    ];

    for reply in replies {
        let message = text(&reply.body["error"]["message"]);
        assert_hidden(&key, &message);
        assert_hidden(&token, &message);
    }
}

#[test]
fn tokens_and_passes_still_work_after_a_restart() {
    let mut app = App::start();
    let genie = app.genie();
    let grant = genie.grant(json!({}));
    let pass = app.visitor().enter(&grant.token);

    app.restart();

    let owner = genie.owner.at(&app.server);
    assert_eq!(owner.call("list", json!({"id": genie.id})).ok()["grants"][0]["token"], grant.token);
    assert_eq!(
        owner.call("check", json!({"id": genie.id, "pass": pass})).ok(),
        allowed("grant", None)
    );
}
