//! Tests that an upgrade doesn't change visitor ids, because guarded apps store each person's data
//! under that id.

use super::recording::{Recording, departures};
use super::upgraded::Upgraded;
use crate::support::*;

/// Returns how the service identifies the holder of the pass in `shown`, both in the forward-auth
/// headers and in the response to `spend`.
fn identity(old: &Upgraded, shown: &Value) -> Value {
    let holder = old.visitor().header("x-genie-pass", &text(&shown["pass"]));
    let reply = holder.get(&format!("/guard/{}/auth", text(&shown["id"])));
    reply.ok();
    let headers: Value = (["x-genie-visitor", "x-genie-email"].into_iter())
        .map(|name| (name, reply.headers[name].to_str().unwrap()))
        .collect();
    let spend = old.caller("service").call("spend", shown.clone()).ok();
    json!({"shown": shown, "headers": headers, "spend": spend})
}

#[test]
fn each_kind_of_visitor_keeps_their_id_their_address_and_what_is_left_of_their_allowance() {
    let old = Upgraded::start(Recording::v2(), "");
    let visitors = old.recording.visitors("kept");
    assert_eq!(visitors.len(), 28);

    let mut found = Vec::new();
    for (kind, recorded) in &visitors {
        found.extend(departures(kind, recorded, &identity(&old, &recorded["shown"])));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_pass_that_format_2_gave_to_the_wrong_person_names_its_own_holder() {
    let old = Upgraded::start(Recording::v2(), "");
    let visitors = old.recording.visitors("misnamed");
    assert_eq!(visitors.len(), 3);

    let mut found = Vec::new();
    for (kind, recorded) in &visitors {
        let right = &recorded["right"];
        let expected = json!({"headers": right, "spend": {"visitor": right["x-genie-visitor"]}});
        found.extend(departures(kind, &expected, &identity(&old, &recorded["shown"])));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_pass_that_an_addresss_next_reader_got_from_the_last_readers_admission_stays_their_own() {
    let pass = "ab".repeat(32);
    // This SQL inserts the pass that the old release (data format 2) stored when an address's new
    // owner verified the address while signed out.
    let old = Upgraded::start(
        Recording::v2(),
        &format!(
            "INSERT INTO passes (digest, admission_id) SELECT sha256('{pass}'), id FROM admissions
             WHERE email = 'twice@example.com' AND user_id IS NULL"
        ),
    );
    let (genie, next) = (old.named("genies", "misnamed"), old.named("people", "next at twice"));
    let shown = json!({"id": genie, "pass": pass});

    assert_eq!(identity(&old, &shown)["headers"]["x-genie-email"], "twice@example.com");
    old.caller("olive").call("delete-user", json!({"agentId": genie, "userId": next})).ok();
    assert_eq!(old.visitor().call("check", shown).ok(), refused());
}

#[test]
fn the_next_reader_of_an_address_that_was_left_before_the_upgrade_gets_an_id_of_their_own() {
    let old = Upgraded::start(Recording::v2(), "");
    let genie = old.named("genies", "visited");
    let address = "mover@example.com";
    old.caller("olive").call("invite", json!({"id": genie, "emails": [address]})).ok();
    let grants = old.caller("olive").call("list", json!({"id": genie, "search": address})).ok();
    let pass = old.visitor().enter(&text(&grants["grants"][0]["token"]));

    let id = identity(&old, &json!({"id": genie, "pass": pass}))["spend"]["visitor"].take();

    let earlier = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA256,
        format!("{} address {address}", text(genie)).as_bytes(),
    );
    assert_ne!(text(&id), hex::encode(earlier)[..32]);
}

#[test]
fn whoever_opened_a_left_link_after_another_profile_took_its_address_is_no_longer_its_profile() {
    let pass = "cd".repeat(32);
    // This SQL inserts the rows that the old release (data format 2) stored when a signed-out
    // visitor opened an invitation link whose address had passed to another account.
    let old = Upgraded::start(
        Recording::v2(),
        &format!(
            "WITH entered AS (
                 INSERT INTO admissions (grant_id, agent_id, is_addressee)
                 SELECT link.id, agent_id, true FROM agent_access_grants AS link
                 JOIN profiles ON profiles.email = link.email AND profiles.id <> link.user_id
                 JOIN agents ON agents.id = agent_id AND agents.name ILIKE '%misnamed%' LIMIT 1
                 RETURNING id)
             INSERT INTO passes (digest, admission_id) SELECT sha256('{pass}'), id FROM entered"
        ),
    );

    let found = identity(&old, &json!({"id": old.named("genies", "misnamed"), "pass": pass}));

    assert!(text(&found["headers"]["x-genie-email"]).ends_with("@visitor.invalid"), "{found}");
}
