//! Tests how the service identifies the caller from a request's headers.

use crate::support::*;

#[test]
fn a_key_is_its_maker_in_either_header() {
    let app = App::start();
    let ada = app.person("ada");
    let key = ada.new_key();

    for caller in [app.visitor().bearer(&key), app.visitor().header("x-api-key", &key)] {
        assert_eq!(caller.call("me", json!({})).ok()["profile"]["id"], ada.id);
    }
}

#[test]
fn a_credential_of_any_kind_may_be_sent_in_both_headers_at_once() {
    let app = App::start();
    let ada = app.person("ada");
    let in_both = |secret: &str| app.visitor().bearer(secret).header("x-api-key", secret);
    let signed_in = app.visitor().call("sign-in", json!({"code": app.sign_in_code(&ada.email)}));

    for caller in [
        in_both(SERVICE_KEY).header("x-user-id", &ada.id),
        in_both(&ada.new_key()),
        in_both(&text(&signed_in.ok()["token"])),
    ] {
        assert_eq!(caller.call("me", json!({})).ok()["profile"]["id"], ada.id);
    }
    in_both(SERVICE_KEY)
        .call("save-profile", json!({"userId": new_id(), "email": new_address()}))
        .created();
    in_both("nonsense").call("me", json!({})).fails("INVALID_TOKEN");
    app.service().header("x-api-key", "nonsense").call("me", json!({})).fails("INVALID_KEY_PREFIX");
}

#[test]
fn each_kind_of_bad_credential_has_its_own_code_even_where_none_is_needed() {
    let app = App::start();
    let (genie, visitor) = (app.genie(), app.visitor());
    let unknown_key = format!("hg_live_{}", "0".repeat(64));
    let callers = [
        (visitor.header("x-api-key", "sk_live_123"), "INVALID_KEY_PREFIX"),
        (visitor.header("x-api-key", &unknown_key), "KEY_NOT_FOUND"),
        (visitor.bearer(&unknown_key), "KEY_NOT_FOUND"),
        (visitor.bearer("nonsense"), "INVALID_TOKEN"),
        (visitor.bearer(&SERVICE_KEY[..32]), "INVALID_TOKEN"),
        (visitor.bearer(&format!("{SERVICE_KEY}x")), "INVALID_TOKEN"),
        (app.service().header("x-user-id", NO_SUCH_ID), "NOT_FOUND"),
        (app.service().header("x-user-id", "ada"), "VALIDATION_ERROR"),
        (app.service().header("x-user-id", ""), "VALIDATION_ERROR"),
    ];

    for (caller, code) in callers {
        for action in ["list", "get-genie"] {
            caller.call(action, json!({"id": genie.id})).fails(code);
        }
    }
}

#[test]
fn x_user_id_means_nothing_without_the_service_key() {
    let app = App::start();
    let (ada, bob) = (app.person("ada"), app.person("bob"));
    let pretender = app.visitor().header("x-user-id", &ada.id);

    pretender.call("me", json!({})).fails("UNAUTHORIZED");
    assert_eq!(
        pretender.bearer(&bob.new_key()).call("me", json!({})).ok()["profile"]["id"],
        bob.id
    );
}

#[test]
fn the_service_key_alone_is_told_which_header_it_lacks() {
    let app = App::start();

    app.service().call("list", json!({"id": app.genie().id})).rejects("x-user-id");
}

#[test]
fn an_api_key_never_signs_the_visitor_in() {
    let app = App::start();
    let genie = app.genie();
    let backend = app.visitor().bearer(&genie.owner.new_key());
    let grant = genie.grant(json!({"max_uses": 1}));

    assert_eq!(genie.check_pass(&backend.enter(&grant.token)), allowed("grant", None));

    assert_eq!(column(&genie.admissions(&grant), "user_id"), json!([null]));
    backend.redeem(&grant.token).turned_away("exhausted");
    backend.call("redeem", json!({"id": genie.id})).turned_away("invalid");
    backend.call("request-access", json!({"id": genie.id})).rejects("email");
}

#[test]
fn what_staff_grant_in_admin_mode_bears_their_own_id() {
    let app = App::start();
    let (genie, staff) = (app.genie(), app.person_with_role("staff", "internal_support"));

    let answer = staff.call("create", json!({"id": genie.id, "adminMode": "true"})).created();

    assert_eq!(answer["grant"]["granted_by"], staff.id);
    assert_eq!(genie.check_user(&staff), refused());
}

#[test]
fn a_blank_user_id_does_not_get_the_powers_of_the_service_key() {
    let app = App::start();
    let publish = json!({"id": app.genie().id, "is_public": true});

    app.service().header("x-user-id", " ").call("save-genie", publish).rejects("x-user-id");
}

#[test]
fn an_authorization_header_of_another_scheme_is_ignored() {
    let app = App::start();
    let genie = app.genie();
    let (key, token) = (genie.owner.new_key(), genie.grant(json!({})).token);

    for header in
        ["Basic cHJveHk6c2VzYW1l", "Negotiate YIIB", "Digest username=\"proxy\", realm=\"x\""]
    {
        let behind_proxy = app.visitor().header("authorization", header);
        behind_proxy.enter(&token);
        behind_proxy.call("me", json!({})).fails("UNAUTHORIZED");
        assert_eq!(
            behind_proxy.header("x-api-key", &key).call("me", json!({})).ok()["profile"]["id"],
            genie.owner.id
        );
    }
    for mistaken in [key.clone(), format!("Token {key}")] {
        let message = app
            .visitor()
            .header("authorization", &mistaken)
            .call("me", json!({}))
            .fails("INVALID_TOKEN");
        assert!(message.contains("Bearer"), "{message}");
    }
}
