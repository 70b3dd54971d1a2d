//! Tests that one visitor is never mistaken for another, and that revoking a person ends all of
//! that person's access.

use super::*;
use crate::jwts::{SECRET, session};

const DESK: &str = "desk@example.com";

/// Has `caller` enter by `link`, verifying the email address `DESK` with a mailed code. Returns the
/// pass.
fn prove_desk(app: &App, caller: &Client, link: &Grant) -> String {
    let proof =
        json!({"token": link.token, "email": DESK, "code": app.code_for(&link.token, DESK)});
    text(&caller.call("redeem", proof).ok()["pass"])
}

fn visitor_id(genie: &Genie, pass: &str) -> String {
    text(&spend(genie, pass, 1)["visitor"])
}

fn works<const N: usize>(genie: &Genie, passes: [&String; N]) -> [bool; N] {
    passes.map(|pass| genie.check_pass(pass) != refused())
}

fn revoke_desk(genie: &Genie) {
    assert_eq!(genie.call("revoke-address", json!({"email": DESK})).ok(), json!({"deleted": true}));
}

#[test]
fn revoking_an_address_puts_out_the_signed_in_visitor_who_proved_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = genie.grant(json!({"require_email": true, "max_uses": 1}));
    let by_proof = prove_desk(&app, &ada, &link);
    genie.add_user(&ada, None);
    let as_user = genie.pass_for(&ada);

    revoke_desk(&genie);

    assert_eq!(works(&genie, [&by_proof, &as_user]), [false, false]);
    assert_eq!(genie.check_user(&ada), refused());
    ada.redeem(&link.token).turned_away("exhausted");
}

#[test]
fn revoking_an_address_puts_out_everyone_who_proved_it_even_by_a_lapsed_link() {
    let app = App::start();
    let (genie, ada, bea) = (app.genie(), app.person("ada"), app.person("bea"));
    let (link, lapsing) = (asking(&genie), asking(&genie));
    let (adas, beas) = (prove_desk(&app, &ada, &link), prove_desk(&app, &bea, &lapsing));
    let signed_out = app.enter_as(&link.token, DESK);
    let invited = app.visitor().enter(&genie.invite(DESK, None).token);
    let bystanders = app.enter_as(&link.token, "other@example.com");
    genie.update(&lapsing, json!({"expires_at": PAST}));

    revoke_desk(&genie);
    genie.update(&lapsing, json!({"expires_at": LATER}));

    assert_eq!(works(&genie, [&adas, &beas, &signed_out, &invited]), [false; 4]);
    assert_eq!(works(&genie, [&bystanders]), [true]);
    for prover in [&ada, &bea] {
        prover.call("redeem", json!({"id": genie.id})).turned_away("invalid");
    }
}

#[test]
fn revoking_an_address_puts_out_a_visitor_who_proved_it_after_their_profile_left_it() {
    let app = App::start();
    let (genie, moved) = (app.genie(), app.person("desk"));
    app.readdress(&moved, "home@example.com");
    let pass = prove_desk(&app, &moved, &asking(&genie));

    revoke_desk(&genie);

    assert_eq!(genie.check_pass(&pass), refused());
    assert_eq!(genie.check_user(&moved), refused());
}

#[test]
fn revoking_a_profiles_address_takes_only_that_proof_from_another_profile() {
    let app = App::start();
    let (genie, ada, desk) = (app.genie(), app.person("ada"), app.person("desk"));
    let by_proof = prove_desk(&app, &ada, &asking(&genie));
    let plain = genie.grant(json!({}));
    let (adas, desks) = (ada.enter(&plain.token), desk.enter(&plain.token));

    revoke_desk(&genie);

    assert_eq!(works(&genie, [&by_proof, &desks, &adas]), [false, false, true]);
}

#[test]
fn a_personal_link_admits_no_newcomer_while_its_profile_has_another_address() {
    let app = App::start();
    let (genie, first, next) = (app.genie(), app.person("desk"), app.person("next"));
    genie.call("invite", json!({"emails": [DESK], "require_email": true})).ok();
    let link = genie.personal_grant(DESK);
    let claim = json!({"token": link.token, "email": DESK});
    let proof =
        json!({"token": link.token, "email": DESK, "code": app.code_for(&link.token, DESK)});

    app.readdress(&first, "home@example.com");
    app.visitor().call("redeem", proof.clone()).turned_away("email_not_allowed");
    app.readdress(&next, DESK);
    app.visitor().call("redeem", proof.clone()).turned_away("email_not_allowed");
    app.visitor().call("request-code", claim).turned_away("email_not_allowed");
    next.redeem(&link.token).turned_away("email_not_allowed");
    app.visitor().redeem(&link.token).turned_away("email_required");
    let signed_in = first.enter(&link.token);

    app.readdress(&next, "next@example.com");
    app.readdress(&first, DESK);
    let by_code = text(&app.visitor().call("redeem", proof).ok()["pass"]);
    assert_eq!(visitor_id(&genie, &by_code), visitor_id(&genie, &signed_in));
}

#[test]
fn the_next_holder_of_an_invited_address_is_another_visitor_and_is_revoked_alone() {
    let app = App::start();
    let (genie, first) = (app.genie(), app.person("desk"));
    let invite_and_enter = || {
        genie.call("invite", json!({"emails": [DESK], "require_email": true})).ok();
        app.enter_as(&genie.personal_grant(DESK).token, DESK)
    };
    let firsts = invite_and_enter();
    app.readdress(&first, "home@example.com");

    let nexts = invite_and_enter();

    assert_ne!(visitor_id(&genie, &firsts), visitor_id(&genie, &nexts));
    for (pass, address) in [(&firsts, "home@example.com"), (&nexts, DESK)] {
        let forwarded = app.visitor().bearer(pass).get(&format!("/guard/{}/auth", genie.id));
        assert_eq!(forwarded.headers["x-genie-email"], address);
    }
    revoke_desk(&genie);
    assert_eq!(works(&genie, [&firsts, &nexts]), [true, false]);
}

#[test]
fn proving_another_profiles_address_neither_lends_nor_takes_over_an_admission() {
    let app = App::start();
    let (ada, desk) = (app.person("ada"), app.person("desk"));

    for (ada_is_first, by_code) in [(true, false), (true, true), (false, false), (false, true)] {
        // The quotas are reset, because an address may be mailed only a few codes in an hour.
        app.db.sql("DELETE FROM quota_uses");
        let genie = app.genie();
        let link = asking(&genie);
        let early = ada_is_first.then(|| prove_desk(&app, &ada, &link));
        let desks = if by_code { app.enter_as(&link.token, DESK) } else { desk.enter(&link.token) };
        let adas = early.unwrap_or_else(|| prove_desk(&app, &ada, &link));

        assert_ne!(visitor_id(&genie, &adas), visitor_id(&genie, &desks));
        assert_eq!(genie.listed(&link)["use_count"], 2);
        assert_eq!(genie.check_user(&desk)["allowed"], !by_code);
        genie.delete_user(&desk);
        assert_eq!(works(&genie, [&adas, &desks]), [true, false]);
    }
}

#[test]
fn another_persons_proof_of_the_same_address_does_not_open_a_used_up_link() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));

    for (first, second) in [(&*ada, &app.visitor()), (&app.visitor(), &*ada)] {
        let link = genie.grant(json!({"require_email": true, "max_uses": 1}));
        prove_desk(&app, first, &link);
        let code = app.code_for(&link.token, DESK);
        let proof = json!({"token": link.token, "email": DESK, "code": code});
        second.call("redeem", proof).turned_away("exhausted");
    }
}

#[test]
fn a_profile_that_leaves_an_address_takes_along_even_a_second_admission_by_one_link() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let link = asking(&genie);
    let (older, newer) = (app.enter_as(&link.token, DESK), ada.enter(&link.token));
    app.readdress(&ada, DESK);
    app.readdress(&ada, ADA);

    let next = app.person("desk").enter(&link.token);

    assert_eq!(visitor_id(&genie, &older), visitor_id(&genie, &newer));
    assert_ne!(visitor_id(&genie, &older), visitor_id(&genie, &next));
    revoke_desk(&genie);
    assert_eq!(works(&genie, [&older, &newer, &next]), [true, true, false]);
    genie.delete_user(&ada);
    assert_eq!(works(&genie, [&older, &newer]), [false, false]);
}

#[test]
fn erasing_an_earlier_holder_of_an_address_does_not_tie_a_later_holder_to_it_again() {
    let app = App::start();
    let (genie, earlier, later) = (app.genie(), app.person("desk"), app.person("ada"));
    app.readdress(&earlier, "home@example.com");
    app.readdress(&later, DESK);
    let pass = later.enter(&asking(&genie).token);
    app.readdress(&later, ADA);
    app.service().call("delete-profile", json!({"userId": earlier.id})).ok();

    revoke_desk(&genie);

    assert_eq!(works(&genie, [&pass]), [true]);
}

#[test]
fn reviving_an_invitation_does_not_make_its_first_guest_the_next_holder_of_the_address() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.invite(DESK, None);
    let firsts = app.visitor().enter(&link.token);
    genie.update(&link, json!({"expires_at": PAST}));
    app.readdress(&app.person("desk"), "home@example.com");
    let next = app.person("desk");

    genie.update(&link, json!({"expires_at": LATER}));

    let nexts = genie.pass_for(&next);
    assert_ne!(spend(&genie, &firsts, 1)["visitor"], visitor_id(&genie, &nexts));
}

#[test]
fn a_third_party_with_the_owners_token_is_only_a_guest() {
    let app = App::start_with(&[("GENIE_JWT_SECRET", SECRET)]);
    let genie = app.genie();
    let link = genie.grant(json!({}));
    let in_person = session(&app, &genie.owner.id, json!({}));
    let third_party = session(&app, &genie.owner.id, json!({"client_id": "someone-elses-app"}));
    let owners = in_person.header("idempotency-key", "one").enter(&link.token);
    assert_eq!(genie.check_pass(&owners)["via"], "owner");

    third_party.call("redeem", json!({"id": genie.id})).turned_away("invalid");
    let guests = third_party.header("idempotency-key", "one").enter(&link.token);

    assert_eq!(genie.check_pass(&guests), allowed("grant", None));
    assert_eq!(genie.listed(&link)["use_count"], 1);
    assert_ne!(visitor_id(&genie, &guests), visitor_id(&genie, &owners));
    let forwarded = app.visitor().bearer(&guests).get(&format!("/guard/{}/auth", genie.id));
    assert_ne!(forwarded.headers["x-genie-email"], genie.owner.email);
    third_party.redeem(&asking(&genie).token).turned_away("email_required");
}

#[test]
fn a_third_party_with_the_owners_token_is_held_to_a_guests_limits() {
    let app = App::start_with(&[("GENIE_JWT_SECRET", SECRET)]);
    let genie = app.genie();
    let third_party = session(&app, &genie.owner.id, json!({"client_id": "someone-elses-app"}));
    let (lapsed, link) = (genie.grant(json!({})), genie.grant(json!({})));
    genie.update(&lapsed, json!({"expires_at": PAST}));
    limit(&genie, 1, 0);

    third_party.redeem(&lapsed.token).turned_away("expired");
    let pass = third_party.enter(&link.token);

    assert_eq!(spend(&genie, &pass, 1)["remaining"], 0);
    assert_eq!(spend(&genie, &pass, 1)["reason"], "visitor_daily_limit");
    genie.delete(&link);
    assert_eq!(works(&genie, [&pass]), [false]);
}

#[test]
fn whoever_finds_a_plain_invitation_in_a_mailbox_that_was_left_is_anonymous_and_can_be_revoked() {
    let app = App::start();
    let (genie, first) = (app.genie(), app.person("desk"));
    let link = genie.invite(DESK, None);
    let firsts = app.visitor().enter(&link.token);
    app.readdress(&first, "home@example.com");
    let next = app.person("desk");

    let finders = app.visitor().enter(&link.token);

    genie.add_user(&next, None);
    for other in [&firsts, &genie.pass_for(&next)] {
        assert_ne!(visitor_id(&genie, &finders), visitor_id(&genie, other));
    }
    revoke_desk(&genie);
    assert_eq!(works(&genie, [&firsts, &finders]), [true, false]);
    app.visitor().redeem(&link.token).turned_away("invalid");
    assert_eq!(genie.check_user(&first), allowed("user", None));
}

#[test]
fn what_an_address_has_spent_goes_with_the_profile_that_leaves_it() {
    let app = App::start();
    let genie = app.genie();
    limit(&genie, 10, 0);
    let link = asking(&genie);
    let firsts = app.enter_as(&link.token, DESK);
    spend(&genie, &firsts, 7);
    app.readdress(&app.person("desk"), "home@example.com");

    let nexts = app.enter_as(&link.token, DESK);

    assert_eq!(spend(&genie, &nexts, 1)["remaining"], 9);
    assert_eq!(spend(&genie, &firsts, 1)["remaining"], 2);
    let people = rows(&genie.call("list-people", json!({})).ok()["people"]);
    assert_eq!(column(&people, "email"), json!([DESK, "home@example.com"]));
    assert_eq!(column(&people, "spent"), json!([1, 8]));
    let heaviest = genie.call("usage", json!({})).ok()["visitors"][0].take();
    assert_eq!(heaviest["visitor"], visitor_id(&genie, &firsts));
}

#[test]
fn a_mailboxs_next_reader_does_not_get_the_id_that_a_profile_had_before_it_signed_up() {
    for is_erased in [false, true] {
        let app = App::start();
        let genie = app.genie();
        let link = asking(&genie);
        let firsts = visitor_id(&genie, &app.enter_as(&link.token, DESK));
        let first = app.person("desk");
        match is_erased {
            true => drop(app.service().call("delete-profile", json!({"userId": first.id})).ok()),
            false => app.readdress(&first, "home@example.com"),
        }

        let nexts = visitor_id(&genie, &app.enter_as(&link.token, DESK));

        assert_ne!(nexts, firsts);
        assert_eq!(visitor_id(&genie, &app.enter_as(&asking(&genie).token, DESK)), nexts);
    }
}

#[test]
fn a_profile_without_an_address_does_not_share_the_allowance_of_a_link_that_it_was_forwarded() {
    let app = App::start_with(&[("GENIE_JWT_SECRET", SECRET)]);
    let genie = app.genie();
    limit(&genie, 10, 0);
    let link = genie.invite(DESK, None);
    spend(&genie, &app.visitor().enter(&link.token), 10);

    let pass = session(&app, &new_id(), json!({"email": null})).enter(&link.token);

    assert_eq!(spend(&genie, &pass, 1)["remaining"], 9);
}
