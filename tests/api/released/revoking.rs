//! Tests that access from an earlier release can be revoked, along with everything that depends on
//! it.

use super::recording::Recording;
use super::upgraded::Upgraded;
use crate::support::*;

#[test]
fn deleting_an_admission_puts_out_one_visitor_and_deleting_the_link_the_rest() {
    for old in Upgraded::each() {
        let admissions =
            rows(&old.on_link("live", "list-admissions", json!({})).ok()["admissions"]);
        let guest = admissions.iter().find(|row| row["user_id"] == *old.named("people", "guest"));

        old.owner().call("delete-admission", json!({"id": guest.unwrap()["id"]})).ok();
        for via in
            [old.user_via("guest"), old.pass_via("signed in"), old.pass_via("signed in again")]
        {
            assert_eq!(via, Value::Null);
        }
        assert_eq!(old.pass_via("anonymous"), "grant");

        old.on_link("live", "delete", json!({})).ok();
        assert_eq!(old.pass_via("anonymous"), Value::Null);
        old.redeem("live").turned_away("invalid");
    }
}

#[test]
fn an_agent_users_many_passes_end_with_it_and_stay_dead() {
    for old in Upgraded::each() {
        // Of the 105 recorded passes, the release with data format 2 had already deleted the oldest
        // 5.
        assert_eq!(old.many_passes(), if old.recording.version == 1 { (105, 0) } else { (100, 5) });

        old.on_user("member", "delete-user", json!({})).ok();
        assert_eq!((old.user_via("member"), old.many_passes()), (Value::Null, (0, 105)));

        old.on_user("member", "add-user", json!({})).created();
        assert_eq!((old.user_via("member"), old.many_passes()), (json!("user"), (0, 105)));
    }
}

#[test]
fn a_personal_grant_and_its_agent_user_end_together() {
    for old in Upgraded::each() {
        old.on_link("bound", "delete", json!({})).ok();
        old.on_user("moved", "delete-user", json!({})).ok();

        for name in ["bound", "moved"] {
            assert_eq!(old.user_via(name), Value::Null, "{name}");
            assert_eq!(old.pass_via(&format!("{name} by link")), Value::Null, "{name}");
            assert_eq!(old.pass_via(&format!("{name} as user")), Value::Null, "{name}");
            old.redeem(name).turned_away("invalid");
        }
    }
}

#[test]
fn a_profile_can_be_erased_and_an_erased_id_stays_unusable() {
    for old in Upgraded::each() {
        let (service, bound) = (old.caller("service"), old.named("people", "bound"));
        let names_them = |action| old.manage(action, json!({})).to_string().contains("\"bound@");
        let listings = ["all", "list", "events", "list-deliveries"];
        assert_eq!(listings.map(names_them), [true; 4]);

        service.call("delete-profile", json!({"userId": bound})).ok();
        assert_eq!(listings.map(names_them), [false; 4]);
        for via in
            [old.user_via("bound"), old.pass_via("bound by link"), old.pass_via("bound as user")]
        {
            assert_eq!(via, Value::Null);
        }
        let again = json!({"userId": old.named("people", "erased"), "email": "back@example.com"});
        service.call("save-profile", again).rejects("userId");
    }
}

#[test]
fn a_transfer_ends_the_owners_pass_and_deleting_the_genie_ends_the_rest() {
    for old in Upgraded::each() {
        let (service, genie) = (old.caller("service"), old.genie());

        service
            .call("save-genie", json!({"id": genie, "ownerId": old.named("people", "heir")}))
            .ok();
        assert_eq!(old.pass_via("owner of private"), Value::Null);
        assert_eq!(old.pass_via("anonymous"), "grant");

        old.caller("heir").call("delete-genie", json!({"id": genie})).ok();
        old.redeem("live").turned_away("invalid");
        // The Genie is recreated with the same id, so that any leftover row would wrongly give
        // access.
        let again = json!({"id": genie, "name": "Again", "ownerId": old.named("people", "olive")});
        service.call("save-genie", again).created();
        for (name, _) in old.recording.pairs("passes") {
            assert_eq!(old.pass_via(name), Value::Null, "{name}");
        }
        for (name, _) in old.recording.pairs("people").filter(|&(name, _)| name != "olive") {
            assert_eq!(old.user_via(name), Value::Null, "{name}");
        }
    }
}

#[test]
fn a_key_can_be_deleted_and_a_session_ended() {
    for old in Upgraded::each() {
        let session = old.caller("session");
        for key in rows(&session.call("list-keys", json!({})).ok()["keys"]) {
            session.call("delete-key", json!({"id": key["id"]})).ok();
        }
        for key in ["full key", "check key"] {
            old.caller(key).call("check", json!({"id": old.genie()})).fails("KEY_NOT_FOUND");
        }

        session.call("sign-out", json!({})).ok();
        session.call("me", json!({})).fails("INVALID_TOKEN");
    }
}

#[test]
fn unfinished_sweeps_write_the_events_that_they_owe_and_let_nobody_back_in() {
    let old = Upgraded::start(Recording::v2(), "UPDATE sweeps SET due_at = now()");
    let (service, [sweeping, deleted]) =
        (old.caller("service"), ["sweeping", "unswept"].map(|name| old.named("genies", name)));

    let again = json!({"id": deleted, "name": "Again", "ownerId": old.named("people", "olive")});
    service.call("save-genie", again).created();
    assert_eq!(old.owner().call("events", json!({"id": deleted})).ok()["events"], json!([]));
    eventually("an event for each of the renewed link's 25 admissions", || {
        let ended = json!({"id": sweeping, "search": "admission.deleted"});
        (rows(&old.owner().call("events", ended).ok()["events"]).len() == 25).then_some(())
    });
    for (genie, name) in
        [(sweeping, "regranted"), (sweeping, "unswept link"), (deleted, "unswept Genie")]
    {
        let check = json!({"id": genie, "pass": old.named("passes", name)});
        assert_eq!(service.call("check", check).ok()["allowed"], false, "{name}");
    }
}
