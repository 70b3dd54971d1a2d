//! Tests `balance`, and asking about a visitor by the id that the guard gives their app.

use super::*;
use crate::guard::Guarded;

#[test]
fn balance_answers_as_spend_would_and_spends_nothing() {
    let (app, genie) = start(json!({"unit": "tokens"}));
    let pass = newcomer(&app, &genie, json!({"allowance": 5, "allowance_period": "month"}));
    let balance = |pass| app.visitor().call("balance", json!({"id": genie.id, "pass": pass})).ok();

    let mut expected = spend(&genie, &pass, 2);
    expected["unit"] = json!("tokens");
    assert_eq!([balance(&*pass), balance(&pass)], [expected.clone(), expected]);
    spend(&genie, &pass, 3);
    assert_eq!(outcome(&balance(&pass)), json!([0, "allowance", "2100-02-01"]));
    assert_eq!(outcome(&balance("no-pass")), json!([null, "no_access", null]));
    let owners = genie.call("balance", json!({"userId": genie.owner.id})).ok();
    assert_eq!((&owners["via"], outcome(&owners)), (&json!("owner"), json!([null, null, null])));
    let about_owner = json!({"id": genie.id, "userId": genie.owner.id});
    app.person("eve").call("balance", about_owner).fails("FORBIDDEN");
}

#[test]
fn every_kind_of_visitor_can_be_metered_by_the_id_in_the_header_until_they_are_revoked() {
    let guarded = Guarded::start(&[]);
    let (app, genie) = (&guarded.app, &guarded.genie);
    genie.call("save-genie", json!({"visitor_daily_limit": 5})).ok();
    let (bob, link) = (app.person("bob"), genie.grant(json!({"require_email": true})));
    let invitation = genie.invite("invited@example.com", None);
    genie.add_user(&bob, None);
    let passes = [
        guarded.pass.clone(),
        app.enter_as(&link.token, ADA),
        app.visitor().enter(&invitation.token),
        genie.pass_for(&bob),
    ];
    let id_of = |pass: &String| {
        let request = guarded.passes("GET /socket", &[&format!("X-Genie-Pass: {pass}")]);
        request.one("x-genie-visitor").to_owned()
    };
    let ids = passes.each_ref().map(id_of);

    for (id, pass) in ids.iter().zip(&passes) {
        assert_eq!(genie.call("check", json!({"visitor": id})).ok(), genie.check_pass(pass));
        let spent = genie.call("spend", json!({"visitor": id.to_uppercase(), "amount": 2})).ok();
        assert_eq!((&spent["visitor"], remaining(genie, pass)), (&json!(id), json!(3)));
    }
    let owners = id_of(&genie.pass_for(&genie.owner));
    assert_eq!(genie.call("spend", json!({"visitor": owners, "amount": 9})).ok()["via"], "owner");

    genie.delete(&guarded.grant);
    genie.call("revoke-address", json!({"email": ADA})).ok();
    genie
        .owner
        .call("delete-admission", json!({"id": genie.admissions(&invitation)[0]["id"]}))
        .ok();
    genie.delete_user(&bob);
    for id in ids {
        assert_eq!(genie.call("spend", json!({"visitor": id})).ok()["reason"], "no_access");
    }
}

#[test]
fn an_id_is_only_for_its_genie_and_only_the_owner_and_the_service_may_ask_by_it() {
    let (app, genie) = start(json!({}));
    let pass = newcomer(&app, &genie, json!({}));
    let id = genie.call("balance", json!({"pass": pass})).ok()["visitor"].take();
    let params = json!({"id": genie.id, "visitor": id});

    for action in ["check", "spend", "balance"] {
        assert_eq!(app.service().call(action, params.clone()).ok()["allowed"], true);
        assert_eq!(app.genie().call(action, params.clone()).ok()["allowed"], false);
        app.visitor().call(action, params.clone()).fails("UNAUTHORIZED");
        app.person(&unique_name()).call(action, params.clone()).fails("FORBIDDEN");
        genie.call(action, json!({"visitor": id, "pass": pass})).rejects("visitor");
        genie.call(action, json!({"visitor": "ada"})).rejects("visitor");
    }
}

#[test]
fn an_id_follows_its_person_and_never_an_addresss_next_holder() {
    let (app, genie) = start(json!({}));
    let link = genie.grant(json!({"require_email": true}));
    let id = spend(&genie, &app.enter_as(&link.token, ADA), 1)["visitor"].take();
    let is_allowed = || genie.call("check", json!({"visitor": id})).ok()["allowed"] == true;

    let ada = app.person("ada");
    assert!(is_allowed());
    app.readdress(&ada, "home@example.com");
    spend(&genie, &app.enter_as(&link.token, ADA), 1);
    assert!(!is_allowed());
}

#[test]
fn a_link_in_the_owners_name_is_not_exempt_by_its_id_either_and_ends_with_its_revocation() {
    let (app, genie) = start(json!({"visitor_daily_limit": 2}));
    let as_owner = || genie.call("balance", json!({"userId": genie.owner.id})).ok();
    let id = as_owner()["visitor"].take();
    let by_id = || genie.call("spend", json!({"visitor": id})).ok();
    let link = genie.invite(&genie.owner.email, None);
    assert_eq!(spend(&genie, &app.visitor().enter(&link.token), 1)["visitor"], id);
    assert_eq!(by_id()["remaining"], 0);

    genie.delete(&link);

    assert_eq!(by_id()["reason"], "no_access");
    as_owner();
    assert_eq!(by_id()["via"], "owner");
}

#[test]
fn an_id_outlasts_the_record_of_a_visit_a_year_ago_and_balance_is_no_visit() {
    let (mut app, genie) = start(json!({}));
    let (ada, bob) = (app.person("ada"), app.person("bob"));
    let ids = [("spend", &ada), ("balance", &bob)].map(|(action, person)| {
        genie.add_user(person, None);
        genie.call(action, json!({"userId": person.id})).ok()["visitor"].take()
    });
    let visits = |app: &App| app.db.count("last_visits WHERE seen_at IS NOT NULL");
    assert_eq!(visits(&app), 1);

    app.db.sql("UPDATE last_visits SET day = day - 365");
    app.restart();

    eventually("pruning", || (visits(&app) == 0).then_some(()));
    for id in ids {
        assert_eq!(genie.at(&app.server).call("check", json!({"visitor": id})).ok()["via"], "user");
    }
}

#[test]
fn the_guard_holds_a_visitor_to_their_allowance_and_never_counts_a_message_as_a_token() {
    let guarded = Guarded::start(&["--count", "/ask"]);
    let (genie, pass, chat) = (&guarded.genie, guarded.by_header(), "POST /ask");
    genie.update(&guarded.grant, json!({"allowance": 1}));
    guarded.passes(chat, &[&pass]);
    let refusal = guarded.ask(chat, &[&pass]).head();
    assert_eq!((refusal.status(), refusal.all("retry-after").len()), (429, 0));

    genie.call("save-genie", json!({"unit": "tokens"})).ok();
    guarded.passes(chat, &[&pass]);
    assert_eq!(outcome(&spend(genie, &guarded.pass, 1)), json!([0, null, null]));
    assert_eq!(guarded.refusal(chat, &[&pass]), 429);
}

#[test]
fn at_a_guard_only_a_used_up_allowance_lets_another_link_replace_a_browsers_pass() {
    let guarded = Guarded::start(&[]);
    let (genie, plan) = (&guarded.genie, guarded.genie.grant(json!({"allowance": 100})));
    genie.update(&guarded.grant, json!({"allowance": 1}));
    let browser = guarded.guard.visitor().header("cookie", &guarded.cookie());
    let browser = browser.header("origin", &guarded.guard.url);
    let uses_after_opening = |link: &Grant| {
        browser.post("/.genie/session", &json!({"token": link.token})).ok();
        genie.listed(link)["use_count"].take()
    };

    assert_eq!(uses_after_opening(&plan), 0);
    spend(genie, &guarded.pass, 1);
    assert_eq!(browser.get("/.genie/session").ok()["balance"]["reason"], "allowance");
    assert_eq!([&guarded.grant, &plan].map(uses_after_opening), [1, 1]);
}

#[test]
fn the_id_of_a_profile_with_no_way_in_names_it_while_the_genie_is_public() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.call("save-genie", json!({"is_public": true})).ok();
    let id = text(&genie.call("spend", json!({"userId": ada.id})).ok()["visitor"]);

    assert_eq!(genie.call("spend", json!({"visitor": id})).ok()["visitor"], id);

    genie.call("save-genie", json!({"is_public": false})).ok();
    assert_eq!(genie.call("check", json!({"visitor": id})).ok(), refused());
}
