//! Tests that expired access from an earlier release can be renewed, both by extending its expiry
//! and by granting it again.

use super::upgraded::Upgraded;
use crate::support::*;

#[test]
fn moving_the_expiry_revives_the_link_and_its_passes() {
    for old in Upgraded::each() {
        old.on_link("expired", "update", json!({"expires_at": LATER})).ok();
        old.on_user("lapsed", "update-user", json!({"expires_at": LATER})).ok();

        assert_eq!(old.pass_via("expired"), "grant");
        assert_eq!(old.pass_via("lapsed by link"), "grant");
        assert_eq!(old.pass_via("lapsed as user"), "user");
        assert_eq!(old.user_via("lapsed"), "user");
        for link in ["expired", "lapsed"] {
            assert_eq!(old.redeem(link).ok()["expires_at"], LATER, "{link}");
        }
    }
}

#[test]
fn granting_again_leaves_the_link_and_its_passes_dead() {
    for old in Upgraded::each() {
        old.manage(
            "invite",
            json!({"emails": ["lapsed@example.com", "unbound-lapsed@example.com"]}),
        );

        assert_eq!(old.user_via("lapsed"), "user");
        assert_eq!(old.pass_via("lapsed by link"), Value::Null);
        assert_eq!(old.pass_via("lapsed as user"), Value::Null);
        let grants = rows(&old.manage("list", json!({}))["grants"]);
        for name in ["lapsed", "unbound-lapsed"] {
            old.redeem(name).turned_away("invalid");
            let new = grants.iter().find(|grant| grant["email"] == format!("{name}@example.com"));
            old.visitor().enter(&text(&new.unwrap()["token"]));
        }
    }
}
