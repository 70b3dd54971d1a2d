//! Tests `spend` with `hold`, and `settle`.

use super::*;

#[test]
fn settling_replaces_the_reservation_once() {
    let (app, genie) = start(json!({"unit": "tokens"}));
    let pass = newcomer(&app, &genie, json!({"allowance": 1000}));
    let [less, none, more] = [300; 3].map(|amount| hold(&genie, &pass, amount));
    let refused = genie.call("spend", json!({"pass": pass, "amount": 101, "hold": true})).ok();
    assert_eq!(
        (&refused["reason"], refused.get("hold_id")),
        (&json!("allowance"), Some(&Value::Null))
    );

    for _ in 0..2 {
        assert_eq!(settle(&genie, &less, 50).ok(), json!({"settled": true, "amount": 50}));
        settle(&genie, &none, 0).ok();
        assert_eq!(remaining(&genie, &pass), 650);
    }
    settle(&genie, &less, 51).rejects("amount");
    settle(&genie, &more, 2000).ok();

    assert_eq!(remaining(&genie, &pass), 0);
    assert_eq!(genie.call("usage", json!({})).ok()["visitors"][0]["spent"], 2050);
}

#[test]
fn a_hold_is_settled_in_its_own_period() {
    let (app, genie) = start(json!({"monthly_limit": 100}));
    app.db.set_today("2100-01-31");
    let pass = newcomer(&app, &genie, json!({"allowance": 10, "allowance_period": "day"}));
    let [refunded, exceeded] = [5; 2].map(|amount| hold(&genie, &pass, amount));

    app.db.set_today("2100-02-01");
    spend(&genie, &pass, 4);
    settle(&genie, &refunded, 0).ok();
    settle(&genie, &exceeded, 500).ok();

    assert_eq!(remaining(&genie, &pass), 6);
    let spent_in = |month| genie.call("usage", json!({"month": month})).ok()["month_spent"].take();
    assert_eq!(["2100-01", "2100-02"].map(spent_in), [500, 4]);
}

#[test]
fn a_hold_outlasts_a_revocation_and_a_change_of_address_but_not_a_day() {
    let (app, genie) = start(json!({}));
    let pass = app.enter_as(&genie.grant(json!({"require_email": true})).token, ADA);
    let [settled, forgotten] = [10; 2].map(|amount| hold(&genie, &pass, amount));
    let ada = app.person("ada");
    app.readdress(&ada, "home@example.com");
    genie.delete_user(&ada);

    settle(&genie, &settled, 3).ok();
    app.db.sql("UPDATE holds SET expires_at = expires_at - interval '24 hours'");
    settle(&genie, &forgotten, 0).fails("NOT_FOUND");

    let visitors = rows(&genie.call("usage", json!({})).ok()["visitors"]);
    assert_eq!(
        (column(&visitors, "user_id"), column(&visitors, "spent")),
        (json!([ada.id]), json!([13]))
    );
}

#[test]
fn erasing_a_person_erases_their_holds_ids_and_events() {
    let (app, genie) = start(json!({}));
    let link = genie.grant(json!({"require_email": true, "allowance": 5}));
    let bob = app.person("bob");
    let passes = [app.enter_as(&link.token, ADA), bob.enter(&link.token)];
    let ids = passes.each_ref().map(|pass| text(&spend(&genie, pass, 1)["visitor"]));
    let held = passes.each_ref().map(|pass| hold(&genie, pass, 4));

    app.service().call("delete-profile", json!({"email": ADA})).ok();
    app.service().call("delete-profile", json!({"userId": bob.id})).ok();

    let dump = app.db.dump();
    for trace in ids.iter().chain(&held).map(String::as_str).chain([ADA, &bob.email]) {
        assert!(!dump.contains(trace), "{trace}");
    }
    settle(&genie, &held[0], 1).fails("NOT_FOUND");
    assert_eq!(genie.call("usage", json!({})).ok()["month_spent"], 10);
}

#[test]
fn only_whoever_may_spend_can_settle_and_only_on_the_holds_genie() {
    let (app, genie) = start(json!({}));
    let (other, held) = (app.genie(), hold(&genie, &newcomer(&app, &genie, json!({})), 5));
    let params = json!({"id": genie.id, "hold_id": held, "amount": 0});

    settle(&other, &held, 0).fails("NOT_FOUND");
    app.person("eve").call("settle", params.clone()).fails("FORBIDDEN");
    app.visitor().bearer(&genie.owner.new_check_key()).call("settle", params).ok();
}

#[test]
fn the_owner_and_a_stranger_to_a_public_genie_get_holds_too() {
    let (_app, genie) = start(json!({"is_public": true, "daily_limit": 10}));
    let params = json!({"userId": genie.owner.id, "amount": 50, "hold": true});
    let owners = text(&genie.call("spend", params).ok()["hold_id"]);
    let strangers = hold(&genie, "no-pass", 10);

    settle(&genie, &owners, 70).ok();
    settle(&genie, &strangers, 4).ok();

    settle(&genie, &owners, 1).rejects("amount");
    assert_eq!(remaining(&genie, "no-pass"), 6);
}

#[test]
fn two_instances_overspend_nothing_and_refund_nothing_twice() {
    let (app, genie) = start(json!({"unit": "tokens"}));
    let second = app.second_instance();
    let genies = [&genie, &genie.at(&second)];
    let pass = newcomer(&app, &genie, json!({"allowance": 1000}));

    let params = json!({"pass": pass, "amount": 100, "hold": true});
    let answers = race(24, |lane| genies[lane % 2].call("spend", params.clone()).ok());
    let held: Vec<_> = answers.iter().filter_map(|answer| answer["hold_id"].as_str()).collect();
    assert_eq!(held.len(), 10);
    race(30, |lane| {
        let caller = &genies[lane / 10 % 2].owner;
        let keyed = caller.header("idempotency-key", &new_id());
        let params = json!({"id": genie.id, "hold_id": held[lane % 10], "amount": 60});
        if lane < 20 { caller.call("settle", params) } else { keyed.call("settle", params) }.ok()
    });

    assert_eq!(remaining(&genie, &pass), 400);
}
