//! Tests what lifts a block, and that a Genie's owner is never blocked.

use super::*;

#[test]
fn inviting_adding_or_unblocking_any_variant_lifts_the_block_on_that_genie() {
    let app = App::start();
    let (genie, other, ada) = (app.genie(), app.genie(), app.person("ada"));
    let link = asking(&genie);
    other.block(ADA);
    genie.block("bob@example.com");
    let lifts: [&dyn Fn(); 4] = [
        &|| unblock(&genie, TAGGED),
        &|| drop(genie.invite(TAGGED, None)),
        &|| drop(genie.call("invite", json!({"emails": [ADA, TAGGED, new_address()]})).ok()),
        &|| drop(genie.add_user(&ada, None)),
    ];

    for lift in lifts {
        genie.block(ADA);
        ada.redeem(&link.token).turned_away("blocked");
        lift();
        assert_eq!(blocked(&genie), json!(["bob@example.com"]));
        ada.enter(&link.token);
    }

    assert_eq!(blocked(&other), json!([ADA]));
    assert_eq!(app.db.count("events WHERE type = 'address.unblocked'"), lifts.len());
}

#[test]
fn a_refused_invitation_lifts_nothing_and_unblocking_gives_no_access_back() {
    let app = App::start();
    let genie = app.genie();
    let pass = app.enter_as(&asking(&genie).token, ADA);
    genie.block(ADA);

    genie.call("invite", json!({"emails": [ADA], "expires_at": PAST})).rejects("expires_at");
    genie.call("revoke-address", json!({"email": ADA, "block": false})).ok();
    assert_eq!(blocked(&genie), json!([ADA]));

    unblock(&genie, ADA);
    assert_eq!(genie.check_pass(&pass), refused());
}

#[test]
fn inviting_a_blocked_profile_at_its_new_address_is_previewed_as_unblocking_and_does_so() {
    let app = App::start();
    let (genie, ada, moved) = (app.genie(), app.person("ada"), "moved@example.com");
    genie.block(ADA);
    app.readdress(&ada, moved);

    let preview = genie.call("preview-invite", json!({"emails": [moved, "bob@example.com"]})).ok();
    assert_eq!(preview, json!({"existing": [], "blocked": [moved]}));

    ada.enter(&genie.invite(moved, None).token);
    assert_eq!(blocked(&genie), json!([]));
}

#[test]
fn the_owner_cannot_be_blocked_and_a_block_that_would_reach_the_owner_is_lifted() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    for email in [genie.owner.email.clone(), genie.owner.email.replace('@', "+test@")] {
        let refusal = genie.call("revoke-address", json!({"email": email, "block": true}));
        assert!(refusal.fails("VALIDATION_ERROR").contains("the owner can't be blocked"));
    }
    for email in ["bob@example.com", "desk@example.com", ADA] {
        genie.block(email);
    }

    app.readdress(&genie.owner, "desk+owner@example.com");
    assert_eq!(blocked(&genie), json!([ADA, "bob@example.com"]));

    app.service().call("save-genie", json!({"id": genie.id, "ownerId": ada.id})).ok();
    genie.pass_for(&ada);
    let blocks = ada.call("list-blocks", json!({"id": genie.id})).ok();
    assert_eq!(column(&rows(&blocks["blocks"]), "email"), json!(["bob@example.com"]));
}
