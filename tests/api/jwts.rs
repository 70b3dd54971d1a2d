//! Tests JWTs that are signed with a shared secret, and the accounts that are created from them.

use base64::prelude::*;
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp};

use crate::support::*;

pub const SECRET: &str = "the-secret-that-signs-session-tokens";

fn start(trust_email: &str) -> App {
    App::start_with(&[
        ("GENIE_JWT_SECRET", SECRET),
        ("GENIE_JWT_ISSUER", "https://id.example.com"),
        ("GENIE_JWT_TRUST_EMAIL", trust_email),
    ])
}

/// Returns valid JWT claims for the user `sub`, overridden by `changes`. A null in `changes`
/// removes that claim.
pub fn claims(sub: &str, changes: Value) -> Value {
    let exp = get_current_timestamp() + 3600;
    let mut claims =
        json!({"sub": sub, "aud": "authenticated", "iss": "https://id.example.com", "exp": exp});
    let members = claims.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    claims
}

pub fn sign(algorithm: Algorithm, secret: &str, claims: &Value) -> String {
    jsonwebtoken::encode(
        &Header::new(algorithm),
        claims,
        &EncodingKey::from_secret(secret.as_bytes()).unwrap(),
    )
    .unwrap()
}

pub fn session(app: &App, sub: &str, changes: Value) -> Client {
    app.visitor().bearer(&sign(Algorithm::HS256, SECRET, &claims(sub, changes)))
}

pub fn profile(client: &Client) -> Value {
    client.call("me", json!({})).ok()["profile"].take()
}

#[test]
fn a_first_use_makes_a_consumer_whatever_the_token_claims() {
    let (app, id) = (start("true"), new_id());
    let metadata = json!({"full_name": "Ada", "avatar_url": "https://example.com/a.png", "role": "internal_admin"});
    let ada = session(
        &app,
        &id,
        json!({"email": "Ada@Example.com", "role": "internal_admin", "user_metadata": metadata}),
    );

    for made in race(5, |_| profile(&ada)) {
        let expected = json!({
            "id": id, "email": "ada@example.com", "full_name": "Ada", "avatar_url": "https://example.com/a.png",
            "role": "consumer", "created_at": a_time(&made["created_at"]),
        });
        assert_eq!(made, expected);
    }
}

#[test]
fn a_token_that_is_wrong_in_any_way_is_invalid_and_makes_no_profile() {
    let (app, id) = (start("true"), new_id());
    let good = claims(&id, json!({}));
    let part = |value: &Value| BASE64_URL_SAFE_NO_PAD.encode(value.to_string());
    let changed = [
        json!({"exp": get_current_timestamp() - 2}),
        json!({"exp": null}),
        json!({"nbf": get_current_timestamp() + 600}),
        json!({"aud": "other"}),
        json!({"aud": null}),
        json!({"iss": "https://other.example.com"}),
        json!({"iss": null}),
        json!({"sub": "not-a-uuid"}),
        json!({"sub": null, "role": "service_role"}),
    ];
    let forged = [
        format!("{}.{}.", part(&json!({"alg": "none"})), part(&good)),
        format!("{}.{}.", part(&json!({"alg": "HS256"})), part(&good)),
        sign(Algorithm::HS256, "another-secret-of-enough-characters", &good),
        sign(Algorithm::HS512, SECRET, &good),
    ];

    for changes in changed {
        session(&app, &id, changes).call("me", json!({})).fails("INVALID_TOKEN");
    }
    for token in forged {
        app.visitor().bearer(&token).call("me", json!({})).fails("INVALID_TOKEN");
    }
    assert_eq!(app.db.count("profiles"), 0);
}

#[test]
fn a_signed_out_client_is_a_visitor_even_where_jwts_are_off() {
    let app = App::start();
    let genie = app.genie();
    let anon = sign(Algorithm::HS256, SECRET, &json!({"role": "anon", "sub": genie.owner.id}));

    for bearer in [anon.as_str(), "sb_publishable_abc123"] {
        let client = app.visitor().bearer(bearer);
        client.call("get-genie", json!({"id": genie.id})).ok();
        client.call("list", json!({"id": genie.id})).fails("UNAUTHORIZED");
    }
}

#[test]
fn an_address_is_taken_only_when_it_is_confirmed() {
    for (trust, claim, taken) in [
        ("false", json!(null), false),
        ("false", json!(true), true),
        ("true", json!(null), true),
        ("true", json!(false), false),
    ] {
        let app = start(trust);
        let genie = app.genie();
        genie.invite("ada@example.com", None);
        let changes = json!({"email": "ada@example.com", "email_verified": claim, "user_metadata": {"email_verified": true}});

        let made = profile(&session(&app, &new_id(), changes));

        assert_eq!(made["email"].is_string(), taken, "trust {trust}, claim {claim}");
        assert_eq!(genie.users().len(), usize::from(taken));
        assert_eq!(app.server.logs().contains("GENIE_JWT_TRUST_EMAIL is false"), trust == "false");
    }
}

#[test]
fn a_known_profile_costs_no_write_even_if_its_token_names_a_taken_address() {
    let app = start("true");
    app.person("ada");
    let bob = session(&app, &new_id(), json!({"email": "ada@example.com", "name": "Bob"}));
    assert_eq!(profile(&bob)["email"], Value::Null);

    let _no_writes = app.db.hold("LOCK profiles IN EXCLUSIVE MODE");

    assert_eq!(profile(&bob)["full_name"], "Bob");
}

#[test]
fn a_newer_token_updates_the_profile_and_an_older_one_does_not_undo_that() {
    let (app, ada) = (start("true"), new_id());
    let old = session(&app, &ada, json!({"iat": 100, "email": "old@example.com", "name": "Old"}));
    let new = session(&app, &ada, json!({"iat": 200, "email": "new@example.com", "name": "New"}));

    let seen = [profile(&old), profile(&new), profile(&old)];

    assert_eq!(
        column(&seen, "email"),
        json!(["old@example.com", "new@example.com", "new@example.com"])
    );
    assert_eq!(column(&seen, "full_name"), json!(["Old", "New", "New"]));
}

#[test]
fn an_old_token_does_not_bring_a_deleted_profile_back() {
    let (app, id) = (start("true"), new_id());
    let ada = session(&app, &id, json!({"email": "ada@example.com"}));
    profile(&ada);

    app.service().call("delete-profile", json!({"userId": id})).ok();

    ada.call("me", json!({})).fails("INVALID_TOKEN");
    assert!(!app.db.dump().contains("ada@example.com"));
}

#[test]
fn owner_add_needs_the_id_that_the_owner_signs_in_with() {
    let (app, id) = (start("true"), new_id());
    let add = |more: &[&str]| {
        app.command()
            .args(["owner", "add", "--email", "o@example.com"])
            .args(more)
            .output()
            .unwrap()
    };

    assert!(String::from_utf8(add(&[]).stderr).unwrap().contains("--id is required"));
    assert!(add(&["--id", &id]).status.success());

    session(&app, &id, json!({})).call("save-genie", json!({"name": "Mine"})).created();
}

#[test]
fn an_old_token_does_not_take_back_an_address_that_the_host_has_changed() {
    let (app, id) = (start("true"), new_id());
    let ada = session(
        &app,
        &id,
        json!({"iat": get_current_timestamp() - 60, "email": "old@example.com"}),
    );
    profile(&ada);

    app.service().call("save-profile", json!({"userId": id, "email": "new@example.com"})).ok();

    assert_eq!(profile(&ada)["email"], "new@example.com");
}
