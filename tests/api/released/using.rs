//! Recorded links, requests and sign-ins carry on where they left off.

use super::upgraded::Upgraded;
use crate::support::*;

#[test]
fn links_admit_newcomers_within_their_limits() {
    let old = Upgraded::start();
    for link in ["live", "unused", "one left", "approved", "unbound", "bound", "moved", "renewed"] {
        assert_eq!(old.via(&old.redeem(link).ok()["pass"]), "grant", "{link}");
    }
    assert_eq!(old.redeem("public").ok()["pass"], Value::Null);
    assert_eq!(old.redeem("transferred").ok()["genie"]["id"], *old.named("genies", "transferred"));
    for (reason, links) in [
        ("exhausted", &["one left", "used up"][..]),
        ("expired", &["expired", "lapsed", "unbound-lapsed"]),
        ("invalid", &["revoked", "replaced", "erased", "deleted"]),
    ] {
        for link in links {
            old.redeem(link).turned_away(reason);
        }
    }
}

#[test]
fn coming_back_is_still_free() {
    let old = Upgraded::start();
    let grants = || {
        let mut grants = rows(&old.manage("list", json!({}))["grants"]);
        grants.iter_mut().for_each(|grant| grant["last_seen_at"] = Value::Null);
        grants
    };
    let before = grants();

    let pass = old.named("passes", "used up");
    let visit = json!({"token": old.token("used up"), "pass": pass});
    assert_eq!(old.visitor().call("redeem", visit).ok()["pass"], *pass);
    for (person, link, via) in [
        ("jwt", "one left", "grant"),
        ("bound", "used up", "user"),
        ("session", "expired", "owner"),
    ] {
        assert_eq!(old.via(&old.caller(person).redeem(&old.token(link)).ok()["pass"]), via);
    }
    assert_eq!(grants(), before);
}

#[test]
fn new_rows_are_listed_before_the_recorded_ones() {
    let old = Upgraded::start();
    let newest = |action, list: &str| old.manage(action, json!({}))[list][0].take();

    let grant = old.owner().call("create", json!({"id": old.genie()})).created()["grant"].take();
    assert_eq!(newest("list", "grants")["id"], grant["id"]);
    assert_eq!(newest("events", "events")["data"]["after"]["id"], grant["id"]);
    old.on_user("heir", "add-user", json!({})).created();
    assert_eq!(newest("all", "users")["user_id"], *old.named("people", "heir"));
    old.visitor().call("request-access", json!({"id": old.genie(), "email": "a@example.com"})).ok();
    assert_eq!(newest("requests", "requests")["email"], "a@example.com");
}

#[test]
fn an_unbound_grant_and_a_pending_request_reach_the_profile_that_gets_their_address() {
    let old = Upgraded::start();
    let request = old.manage("requests", json!({"status": "pending"}))["requests"][0]["id"].take();
    old.owner().call("resolve", json!({"requestId": request, "solution": "approved"})).ok();

    for (name, allowed) in
        [("unbound", true), ("pending", true), ("unbound-lapsed", false), ("denied", false)]
    {
        let (id, email) = (new_id(), format!("{name}@example.com"));
        old.caller("service").call("save-profile", json!({"userId": id, "email": email})).created();
        assert_eq!(old.manage("check", json!({"userId": id}))["allowed"], allowed, "{name}");
    }
}

#[test]
fn a_sign_in_code_works_once_unless_it_expired_or_its_address_changed() {
    let old = Upgraded::start();
    let sign_in = |code| old.visitor().call("sign-in", json!({"code": old.named("codes", code)}));

    let session = old.visitor().bearer(&text(&sign_in("live").ok()["token"]));
    assert_eq!(session.call("me", json!({})).ok()["profile"]["id"], *old.named("people", "olive"));
    for code in ["live", "expired", "readdressed"] {
        sign_in(code).fails("INVALID_TOKEN");
    }
}
