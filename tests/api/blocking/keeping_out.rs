//! Tests each way by which a blocked person might keep their access, or get it back.

use std::thread;

use super::*;
use crate::stalls::{CONNECTIONS, before_insert, wait_until_blocked};

#[test]
fn a_blocked_address_is_told_so_only_once_it_is_proved_and_spends_no_use() {
    let app = App::start();
    let (genie, other, visitor) = (app.genie(), app.genie(), app.visitor());
    let link = genie.grant(json!({"domains": ["example.com"]}));
    let pass = app.enter_as(&link.token, ADA);

    genie.block("Ada+First@Example.com.");

    assert_eq!(genie.check_pass(&pass), refused());
    for email in [ADA, TAGGED, "ada+@example.com", "ada+a+b@example.com"] {
        for code in [None, Some("000000")] {
            let guess = json!({"token": link.token, "email": email, "code": code});
            visitor.call("redeem", guess).turned_away("email_required");
        }
        prove(&app, &visitor, &link, email).turned_away("blocked");
    }
    assert_eq!(genie.listed(&link)["use_count"], 1);
    app.enter_as(&asking(&other).token, ADA);
    visitor.enter(&genie.grant(json!({})).token);
}

#[test]
fn a_block_covers_every_spelling_and_tag_of_its_address_and_no_other_address() {
    let app = App::start();
    let genie = app.genie();
    let others = [
        "jörg2@grünwald.example",
        "jörg.x@grünwald.example",
        "jörg+x@example.com",
        "x+jörg@grünwald.example",
        "+2@sms.example",
    ];
    genie.call("invite", json!({"emails": others})).ok();

    genie.block("JO\u{308}RG@xn--grnwald-o2a.example");
    genie.block("+1@sms.example");

    let emails = [&others[..], &["Jörg+ü@XN--GRNWALD-O2A.example", "+1+x@sms.example"]].concat();
    let preview = genie.call("preview-invite", json!({"emails": emails})).ok();
    assert_eq!(preview["blocked"], json!(["jörg+ü@grünwald.example", "+1+x@sms.example"]));
    assert_eq!(column(&rows(&preview["existing"]), "email"), json!(others));
}

#[test]
fn blocking_ends_every_kind_of_access_that_a_variant_has_even_if_it_has_lapsed() {
    let app = App::start();
    let (genie, visitor) = (app.genie(), app.visitor());
    let (open, asks, lapsing) = (genie.grant(json!({})), asking(&genie), asking(&genie));
    let [member, guest, bob] = ["ada+member", "ada+guest", "bob"].map(|name| app.person(name));
    let personal = genie.invite("ada+invited@example.com", None);
    genie.add_user(&member, None);
    let passes = [
        genie.pass_for(&member),
        guest.enter(&open.token),
        visitor.enter(&personal.token),
        app.enter_as(&asks.token, TAGGED),
        app.enter_as(&lapsing.token, TAGGED),
    ];
    bob.enter(&asks.token);
    genie.update(&lapsing, json!({"expires_at": PAST}));

    genie.block(ADA);

    genie.update(&lapsing, json!({"expires_at": null}));
    genie.call_about(&member, "update-user", json!({"expires_at": LATER})).fails("NOT_FOUND");
    assert!(passes.iter().all(|pass| genie.check_pass(pass) == refused()));
    assert_eq!(listed_people(&genie), json!([bob.email]));
    visitor.redeem(&personal.token).turned_away("invalid");
    let mails = app.mail().len();
    visitor.call("resend-link", json!({"id": genie.id, "email": "ada+invited@example.com"})).ok();
    assert_eq!(app.mail().len(), mails);
}

#[test]
fn a_blocked_profile_can_use_no_link_under_any_address() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let (open, asks) = (genie.grant(json!({})), asking(&genie));
    let forwarded = genie.invite("friend@example.com", None);
    let waiting = genie.invite("next@example.com", None);
    let anonymous = app.visitor().enter(&open.token);
    genie.block(TAGGED);

    for address in [ADA, "next@example.com"] {
        app.readdress(&ada, address);
        for link in [&open, &asks, &forwarded] {
            ada.redeem(&link.token).turned_away("blocked");
        }
        ada.call("redeem", json!({"id": genie.id, "pass": anonymous})).turned_away("blocked");
        prove(&app, &ada, &asks, &new_address()).turned_away("blocked");
        prove(&app, &app.visitor(), &asks, address).turned_away("blocked");
        assert_eq!(genie.check_user(&ada), refused());
    }
    app.visitor().redeem(&waiting.token).turned_away("invalid");
}

#[test]
fn a_profile_that_proved_the_address_is_blocked_but_not_one_that_left_it_earlier() {
    let app = App::start();
    let (genie, prover, earlier) = (app.genie(), app.person("home"), app.person("ada"));
    let (open, asks) = (genie.grant(json!({})), asking(&genie));
    let left = genie.invite(ADA, None);
    let kept = earlier.enter(&asks.token);
    app.readdress(&earlier, "moved@example.com");
    let found_in_the_mailbox = app.visitor().enter(&left.token);
    prove(&app, &prover, &asks, TAGGED).ok();
    genie.add_user(&prover, None);

    genie.block(ADA);

    assert_eq!(genie.check_user(&prover), refused());
    prover.redeem(&open.token).turned_away("blocked");
    assert_eq!(genie.check_pass(&found_in_the_mailbox), refused());
    assert_eq!(genie.check_pass(&kept), allowed("user", None));
    earlier.enter(&open.token);
}

#[test]
fn a_profile_that_takes_a_blocked_address_is_put_out_and_stays_out() {
    let app = App::start();
    let (genie, other, bob) = (app.genie(), app.genie(), app.person("bob"));
    let open = genie.grant(json!({}));
    let passes = [bob.enter(&open.token), app.enter_as(&asking(&genie).token, &bob.email)];
    other.add_user(&bob, None);
    genie.block(ADA);

    app.readdress(&bob, TAGGED);
    app.readdress(&bob, &bob.email);

    assert!(passes.iter().all(|pass| genie.check_pass(pass) == refused()));
    bob.redeem(&open.token).turned_away("blocked");
    assert_eq!(other.check_user(&bob), allowed("user", None));
}

#[test]
fn a_blocked_persons_requests_are_dropped_and_a_pending_one_is_denied() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.ask(TAGGED);
    genie.ask("bob@example.com");
    genie.block(ADA);
    let (mails, events) = (app.mail().len(), app.db.count("events"));

    for (asker, email) in
        [(&app.visitor(), Some(TAGGED)), (&ada, None), (&ada, Some("other@example.com"))]
    {
        let answer = asker.call("request-access", json!({"id": genie.id, "email": email})).ok();
        assert_eq!(answer, json!({"requested": true}));
    }

    assert_eq!(column(&genie.requests(), "solution"), json!([null, "denied"]));
    assert_eq!((app.mail().len(), app.db.count("events")), (mails, events));
}

#[test]
fn repeating_an_earlier_call_by_its_key_neither_lets_in_nor_unblocks() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let (link, keyed) = (asking(&genie), ada.header("idempotency-key", "visit"));
    let invite = || {
        let invitation = json!({"id": genie.id, "emails": [ADA]});
        genie.owner.header("idempotency-key", "invitation").call("invite", invitation).ok()
    };
    keyed.enter(&link.token);
    invite();
    genie.block(ADA);

    keyed.redeem(&link.token).turned_away("invalid");
    invite();

    assert_eq!((blocked(&genie), genie.check_user(&ada)), (json!([ADA]), refused()));
}

#[test]
fn a_visit_or_a_change_of_address_that_races_the_block_on_another_instance_leaves_no_access() {
    let app = App::start_with(&[("GENIE_KEY_RATE_LIMIT", "0"), ("GENIE_VISITOR_RATE_LIMIT", "0")]);
    let (genie, second) = (app.genie(), app.second_instance());
    let (open, asks) = (genie.grant(json!({})), asking(&genie));

    for round in 0..15 {
        let variant = |tag: &str| format!("n{round}+{tag}@example.com");
        let tagged = app.person(&format!("n{round}+own"));
        let (prover, mover) = (app.person(&unique_name()), app.person(&unique_name()));
        prove(&app, &prover, &asks, &variant("proved")).ok();
        mover.enter(&open.token);
        let personal = genie.invite(&variant("invited"), None);
        let code = app.code_for(&asks.token, &variant("new"));
        let proof = json!({"token": asks.token, "email": variant("new"), "code": code});
        let calls = [
            (Client::clone(&tagged), "redeem", json!({"token": open.token})),
            (Client::clone(&prover), "redeem", json!({"token": open.token})),
            (app.visitor(), "redeem", proof),
            (app.visitor(), "redeem", json!({"token": personal.token})),
            (app.service(), "save-profile", json!({"userId": mover.id, "email": variant("mine")})),
        ];

        race(calls.len() + 1, |lane| match calls.get(lane) {
            Some((caller, action, params)) => {
                let reply = caller.at(&second).call(action, params.clone());
                assert!(matches!(reply.status, 200 | 403), "{}", reply.body);
            }
            None => genie.block(&variant("blocked")),
        });

        assert_eq!(listed_people(&genie), json!([]), "round {round}");
    }
}

#[test]
fn a_profile_that_changes_address_while_one_that_it_proved_is_being_blocked_gains_no_access() {
    let app = App::start();
    let (genie, person) = (app.genie(), app.person("home"));
    let link = asking(&genie);
    prove(&app, &person, &link, "work@example.com").ok();
    let pass = app.enter_as(&link.token, "new@example.com");
    // With its usual lock timeout, the stalled block would start again and see the new address.
    let wait = "set_config('lock_timeout', '0', true), pg_advisory_xact_lock(1)";
    before_insert(&app, "blocks", wait);
    let stall = app.db.hold("SELECT pg_advisory_xact_lock(1)");

    thread::scope(|scope| {
        scope.spawn(|| genie.block("work@example.com"));
        wait_until_blocked(&app);
        let change = scope.spawn(|| app.readdress(&person, "new@example.com"));
        eventually("the change of address to end or wait", || {
            let waiting = app.db.count(&format!("{CONNECTIONS} AND wait_event_type = 'Lock'"));
            (change.is_finished() || waiting > 1).then_some(())
        });
        drop(stall);
    });

    assert_eq!(genie.check_pass(&pass), refused());
    assert_eq!(listed_people(&genie), json!([]));
}

#[test]
fn the_guard_lets_no_blocked_person_in() {
    let app = App::start();
    let genie = app.genie();
    let link = asking(&genie);
    let holder = app.visitor().bearer(&app.enter_as(&link.token, TAGGED));
    let auth = format!("/guard/{}/auth", genie.id);
    holder.get(&auth).ok();

    genie.block(ADA);

    assert_eq!(holder.get(&auth).status, 401);
    let proof = json!({"token": link.token, "email": ADA, "code": app.code_for(&link.token, ADA)});
    let page = app.visitor().header("sec-fetch-site", "same-origin");
    page.post(&format!("/guard/{}/pages/session", genie.id), &proof).turned_away("blocked");
}
