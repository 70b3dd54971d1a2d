//! Tests that links, access requests and sign-ins from an earlier release keep working after an
//! upgrade.

use super::recording::Recording;
use super::upgraded::Upgraded;
use crate::support::*;

#[test]
fn links_admit_newcomers_within_their_limits() {
    for old in Upgraded::each() {
        for link in
            ["live", "unused", "one left", "approved", "unbound", "bound", "moved", "renewed"]
        {
            assert_eq!(old.via(&old.redeem(link).ok()["pass"]), "grant", "{link}");
        }
        assert_eq!(old.redeem("public").ok()["pass"], Value::Null);
        assert_eq!(
            old.redeem("transferred").ok()["genie"]["id"],
            *old.named("genies", "transferred")
        );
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
}

#[test]
fn coming_back_is_still_free() {
    for old in Upgraded::each() {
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
}

#[test]
fn new_rows_are_listed_before_the_recorded_ones() {
    for old in Upgraded::each() {
        let newest = |action, list: &str| old.manage(action, json!({}))[list][0].take();

        let grant =
            old.owner().call("create", json!({"id": old.genie()})).created()["grant"].take();
        assert_eq!(newest("list", "grants")["id"], grant["id"]);
        assert_eq!(newest("events", "events")["data"]["after"]["id"], grant["id"]);
        old.on_user("heir", "add-user", json!({})).created();
        assert_eq!(newest("all", "users")["user_id"], *old.named("people", "heir"));
        old.visitor()
            .call("request-access", json!({"id": old.genie(), "email": "a@example.com"}))
            .ok();
        assert_eq!(newest("requests", "requests")["email"], "a@example.com");
    }
}

#[test]
fn an_unbound_grant_and_a_pending_request_reach_the_profile_that_gets_their_address() {
    for old in Upgraded::each() {
        let request =
            old.manage("requests", json!({"status": "pending"}))["requests"][0]["id"].take();
        old.owner().call("resolve", json!({"requestId": request, "solution": "approved"})).ok();

        for (name, allowed) in
            [("unbound", true), ("pending", true), ("unbound-lapsed", false), ("denied", false)]
        {
            let (id, email) = (new_id(), format!("{name}@example.com"));
            old.caller("service")
                .call("save-profile", json!({"userId": id, "email": email}))
                .created();
            assert_eq!(old.manage("check", json!({"userId": id}))["allowed"], allowed, "{name}");
        }
    }
}

#[test]
fn a_sign_in_code_works_once_unless_it_expired_or_its_address_changed() {
    for old in Upgraded::each() {
        let sign_in =
            |code| old.visitor().call("sign-in", json!({"code": old.named("codes", code)}));

        let session = old.visitor().bearer(&text(&sign_in("live").ok()["token"]));
        assert_eq!(
            session.call("me", json!({})).ok()["profile"]["id"],
            *old.named("people", "olive")
        );
        for code in ["live", "expired", "readdressed"] {
            sign_in(code).fails("INVALID_TOKEN");
        }
    }
}

#[test]
fn links_ask_for_the_same_proof_and_a_mailed_code_works_once() {
    let old = Upgraded::start(Recording::v2(), "");
    let prove = |name: &str| {
        let (email, code) = (format!("{name}@example.com"), old.named("codes", name));
        let proof = json!({"token": old.token("domains"), "email": email, "code": code});
        old.visitor().call("redeem", proof)
    };

    prove("waiting").ok();
    for refused in [prove("waiting"), prove("late"), old.redeem("bound-prover")] {
        refused.turned_away("email_required");
    }
    let outsider = json!({"token": old.token("domains"), "email": "a@elsewhere.example"});
    old.visitor().call("request-code", outsider).turned_away("email_not_allowed");
    // These two links were made for different spellings of one email address. Their grants have
    // been merged, and both links must still work.
    for link in ["reader", "twin"] {
        assert_eq!(old.redeem(link).ok()["genie"]["id"], *old.named("genies", "visited"));
    }
}

#[test]
fn a_guard_prints_the_link_that_it_made_for_its_app() {
    let app = StandIn::answering(Canned::json(200, json!("the app")));
    let upstream = app.url.replace("http://127.0.0.1", "localhost");
    let moved = format!("UPDATE guarded_apps SET upstream = '{upstream}'");
    let old = Upgraded::start(Recording::v2(), &moved);
    let entry = old.redeem("guarded").ok();

    let guard =
        Guard::spawn(old.command(), &app.url, &["--genie", &text(&entry["genie"]["url_name"])]);

    let link = format!("{}/.genie/#token={}", guard.url, old.token("guarded"));
    assert_eq!(guard.link(), Some(link));
    assert_eq!(guard.visitor().bearer(&text(&entry["pass"])).get("/").ok(), "the app");
}
