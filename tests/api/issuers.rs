//! Tests JWTs with the user ids and claims that real sign-in providers issue.

use jsonwebtoken::{EncodingKey, Header, get_current_timestamp};

use crate::jwts::{SECRET, claims, profile, session};
use crate::support::*;

/// The UUID that Python's `uuid5` derives from the Auth0 user id `auth0|507f1f77bcf86cd799439011`
/// in the service's documented namespace. The service must derive the same UUID.
const AUTH0_UUID: &str = "86a67ed1-ed92-5742-a41c-525ab7da4969";
const AUTH0_ID: &str = "auth0|507f1f77bcf86cd799439011";

fn start(settings: &[(&str, &str)]) -> App {
    App::start_with(&[&[("GENIE_JWT_SECRET", SECRET)], settings].concat())
}

fn with_text_ids() -> App {
    start(&[("GENIE_USER_IDS", "text")])
}

#[test]
fn an_issuers_id_names_one_profile_wherever_a_profile_is_named() {
    let app = with_text_ids();
    let genie = app.genie();
    let ada = session(&app, AUTH0_ID, json!({}));
    let about = |id: &str| json!({"id": genie.id, "userId": id});
    let access = json!({"agentId": genie.id, "userId": AUTH0_ID});

    let made = profile(&ada);
    assert_eq!((&made["id"], &made["external_id"]), (&json!(AUTH0_UUID), &json!(AUTH0_ID)));
    assert_eq!(profile(&app.service().header("x-user-id", AUTH0_ID)), made);

    genie.owner.call("add-user", access.clone()).created();
    assert_eq!(genie.users()[0]["profile"]["external_id"], AUTH0_ID);
    genie.owner.call("update-user", access.clone()).ok();
    let checks = [about(AUTH0_ID), about(AUTH0_UUID), about(&AUTH0_ID.to_uppercase())];
    assert_eq!(
        app.service().call("check-many", json!({"checks": checks})).ok()["results"],
        json!([allowed("user", None), allowed("user", None), refused()])
    );
    genie.owner.call("delete-user", access).ok();
    assert_eq!(ada.call("check", about(AUTH0_ID)).ok(), refused());

    let given = app.service().call("save-genie", json!({"name": "Hers", "ownerId": AUTH0_ID}));
    assert_eq!(given.created()["genie"]["owner_id"], AUTH0_UUID);
}

#[test]
fn each_issuers_kind_of_id_works_from_the_host_and_from_a_token() {
    let app = with_text_ids();
    let ids = [
        "user_2NNEqL2nrIRdJ194ndJqAHwEfxC",
        "110169484474386276334",
        "AAAAAAAAAAAAAAAAAAAAAIkzqFVrSaSaFHy782bbtaQ",
        "samlp|acme|Ada@example.com",
        "42",
    ];

    for (number, id) in ids.into_iter().enumerate() {
        let person = json!({"userId": id, "email": format!("p{number}@example.com")});
        let saved = app.service().call("save-profile", person).created()["profile"].take();
        assert_eq!(saved["external_id"], id);
        assert_eq!(profile(&session(&app, id, json!({}))), saved);
    }
    assert_eq!(profile(&session(&app, "", json!({"sub": 42})))["external_id"], "42");
    assert!(profile(&session(&app, &new_id(), json!({}))).get("external_id").is_none());
}

#[test]
fn an_id_that_could_be_mistaken_for_another_is_refused() {
    let app = with_text_ids();
    let genie = app.genie();

    for sub in ["", " ada", "a\nb", &"a".repeat(256)] {
        session(&app, sub, json!({})).call("me", json!({})).fails("INVALID_TOKEN");
    }
    let body =
        format!(r#"{{"action":"check","id":"{}","userId":110169484474386276334}}"#, genie.id);
    app.service().send("POST", "/genie-access", body).rejects("userId");
    app.service().header("x-user-id", "").call("me", json!({})).rejects("x-user-id");
}

#[test]
fn erasure_forgets_the_issuers_id() {
    let app = with_text_ids();
    let ada = session(&app, AUTH0_ID, json!({}));
    profile(&ada);

    app.service().call("delete-profile", json!({"userId": AUTH0_ID})).ok();

    ada.call("me", json!({})).fails("INVALID_TOKEN");
    assert!(!app.db.dump().contains(AUTH0_ID));
}

#[test]
fn the_first_owner_is_added_by_the_issuers_id() {
    let app = with_text_ids();

    let add = ["owner", "add", "--email", "ada@example.com", "--id", AUTH0_ID];
    assert!(app.command().args(add).output().unwrap().status.success());

    let ada = profile(&session(&app, AUTH0_ID, json!({})));
    assert_eq!((&ada["role"], &ada["external_id"]), (&json!("standard_user"), &json!(AUTH0_ID)));
}

#[test]
fn without_the_setting_each_refusal_names_it() {
    let app = start(&[]);
    let check = json!({"id": app.genie().id, "userId": AUTH0_ID});

    for message in [
        session(&app, AUTH0_ID, json!({})).call("me", json!({})).fails("INVALID_TOKEN"),
        app.service().header("x-user-id", AUTH0_ID).call("me", json!({})).fails("VALIDATION_ERROR"),
        app.service().call("check", check).fails("VALIDATION_ERROR"),
    ] {
        assert!(message.contains("GENIE_USER_IDS=text"), "{message}");
    }
}

#[test]
fn times_are_read_in_any_type_and_only_the_start_has_leeway() {
    let (app, now) = (start(&[]), get_current_timestamp());
    let me = |changes| session(&app, &new_id(), changes).call("me", json!({}));

    me(json!({"nbf": now + 3, "iat": now + 3})).ok();
    me(json!({"nbf": now + 55})).ok();
    me(json!({"nbf": now.to_string(), "exp": now as f64 + 600.5, "iat": now as f64 + 0.5})).ok();
    me(json!({"exp": (now + 600).to_string(), "aud": ["other", "authenticated"]})).ok();
    for changes in [
        json!({"nbf": now + 120}),
        json!({"nbf": "soon"}),
        json!({"exp": (now - 2).to_string()}),
        json!({"exp": "inf"}),
    ] {
        me(changes).fails("INVALID_TOKEN");
    }
}

#[test]
fn a_confirmation_is_read_in_each_issuers_words() {
    let yes = [json!(true), json!("true"), json!("True"), json!(1), json!("1")];
    let no = [json!(false), json!("false"), json!(0), json!("no")];

    for (trust, values, is_taken) in [("false", &yes[..], true), ("true", &no[..], false)] {
        let app = start(&[("GENIE_JWT_TRUST_EMAIL", trust)]);
        for name in ["email_verified", "emailVerified", "xms_edov"] {
            for value in values {
                let claims = json!({"email": new_address(), name: value});
                let made = profile(&session(&app, &new_id(), claims));
                assert_eq!(made["email"].is_string(), is_taken, "{name}: {value}");
            }
        }
    }
}

#[test]
fn no_audience_needs_an_issuer_and_admits_no_token_for_another_audience() {
    let issuers = "id.example.com, https://id.example.com";
    let app = start(&[("GENIE_JWT_AUDIENCE", "none"), ("GENIE_JWT_ISSUER", issuers)]);
    let me = |changes| session(&app, &new_id(), changes).call("me", json!({}));

    me(json!({"aud": null})).ok();
    me(json!({"aud": null, "iss": "id.example.com"})).ok();
    me(json!({"aud": null, "iss": "https://other.example.com"})).fails("INVALID_TOKEN");
    me(json!({"aud": "another-app"})).fails("INVALID_TOKEN");

    let refused = app.command().env_remove("GENIE_JWT_ISSUER").output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("needs GENIE_JWT_ISSUER"));
}

#[test]
fn a_guest_visits_but_makes_no_key() {
    let app = start(&[]);
    let token = app.genie().grant(json!({})).token;

    for claims in [
        json!({"is_anonymous": true}),
        json!({"isAnonymous": true}),
        json!({"firebase": {"sign_in_provider": "anonymous"}}),
    ] {
        let guest = session(&app, &new_id(), claims);
        guest.enter(&token);
        assert!(guest.call("create-key", json!({})).fails("FORBIDDEN").contains("is_anonymous"));
    }
    session(&app, &new_id(), json!({"is_anonymous": false}))
        .call("create-key", json!({}))
        .created();
}

#[test]
fn a_third_party_client_of_supabase_visits_but_manages_only_if_it_is_listed() {
    let app = start(&[("GENIE_JWT_CLIENTS", "our-desktop-app")]);
    let (genie, ada) = (app.genie(), app.person("ada"));
    let by = |client| session(&app, &genie.owner.id, json!({"client_id": client}));
    let about = |id: &str| json!({"id": genie.id, "userId": id});

    let third_party = by("someone-elses-app");
    assert_eq!(third_party.call("check", about(&genie.owner.id)).ok(), allowed("owner", None));
    third_party.enter(&genie.grant(json!({})).token);
    third_party.call("check", about(&ada.id)).fails("FORBIDDEN");
    for action in ["list", "create", "delete-genie", "save-genie", "create-key"] {
        let refusal = third_party.call(action, json!({"id": genie.id})).fails("FORBIDDEN");
        assert!(refusal.contains("GENIE_JWT_CLIENTS"), "{refusal}");
    }
    by("our-desktop-app").call("list", json!({"id": genie.id})).ok();
}

#[test]
fn an_oauth_clients_token_with_no_audience_visits_but_manages_only_if_it_is_listed() {
    // Each case holds the JWT header's `typ`, the `client_id` claim, and whether such a token may
    // manage a Genie.
    let without_a_list = [
        ("at+jwt", Some("other"), false),
        ("Application/AT+JWT", Some("other"), false),
        ("at+jwt", None, false),
        ("JWT", Some("ours"), true),
    ];
    let with_a_list =
        [("at+jwt", Some("ours"), true), ("JWT", Some("other"), false), ("JWT", None, true)];
    let meant_for_us = [("at+jwt", Some("other"), true)];

    for (audience, clients, cases) in [
        (None, "", without_a_list.as_slice()),
        (None, "ours", &with_a_list),
        (Some("our-api"), "ours", &meant_for_us),
    ] {
        let app = start(&[
            ("GENIE_JWT_AUDIENCE", audience.unwrap_or("none")),
            ("GENIE_JWT_ISSUER", "https://id.example.com"),
            ("GENIE_JWT_CLIENTS", clients),
        ]);
        let (genie, key) = (app.genie(), EncodingKey::from_secret(SECRET.as_bytes()).unwrap());
        for &(typ, client, may_manage) in cases {
            let header = Header { typ: Some(typ.into()), ..Header::default() };
            let claims = claims(&genie.owner.id, json!({"aud": audience, "client_id": client}));
            let caller =
                app.visitor().bearer(&jsonwebtoken::encode(&header, &claims, &key).unwrap());

            caller.enter(&genie.grant(json!({})).token);
            let statuses = [("create-key", json!({})), ("create", json!({"id": genie.id}))]
                .map(|(action, params)| caller.call(action, params).status);
            assert_eq!(statuses, [if may_manage { 201 } else { 403 }; 2], "{typ} {client:?}");
        }
    }
}
