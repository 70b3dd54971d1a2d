//! Tests how allowances and the monthly limit are set, and which limit binds a visitor.

use super::*;

fn allowance_of(row: &Value) -> Value {
    json!([row["allowance"], row["allowance_period"]])
}

#[test]
fn an_allowance_replaces_the_daily_limit_and_resets_with_its_period() {
    let (app, genie) = start(json!({"visitor_daily_limit": 1}));
    let periods = [json!("day"), json!("month"), Value::Null];
    let passes = periods
        .map(|period| newcomer(&app, &genie, json!({"allowance": 5, "allowance_period": period})));
    let spend_each =
        |amount| json!(passes.each_ref().map(|pass| outcome(&spend(&genie, pass, amount))));

    assert_eq!(
        spend_each(4),
        json!([[1, null, "2100-01-31"], [1, null, "2100-02-01"], [1, null, null]])
    );
    app.db.set_today("2100-01-31");
    assert_eq!(
        spend_each(2),
        json!([[3, null, "2100-02-01"], [1, "allowance", "2100-02-01"], [1, "allowance", null]])
    );
    app.db.set_today("2100-02-01");
    assert_eq!(
        spend_each(2),
        json!([[3, null, "2100-02-02"], [3, null, "2100-03-01"], [1, "allowance", null]])
    );
}

#[test]
fn buying_a_plan_lifts_a_spent_trial_and_the_trial_still_counts() {
    let (app, genie) = start(json!({}));
    let trial = genie.grant(json!({"allowance": 20, "require_email": true}));
    let pass = app.enter_as(&trial.token, ADA);
    assert_eq!(outcome(&spend(&genie, &pass, 20)), json!([0, null, null]));
    assert_eq!(remaining(&genie, &app.enter_as(&trial.token, ADA)), 0);

    let ada = app.person("ada");
    genie
        .call_about(&ada, "add-user", json!({"allowance": 100, "allowance_period": "month"}))
        .created();

    assert_eq!(outcome(&spend(&genie, &pass, 1)), json!([79, null, "2100-02-01"]));
    assert_eq!(genie.call("spend", json!({"userId": ada.id})).ok()["remaining"], 78);
    app.readdress(&ada, "home@example.com");
    assert_eq!(remaining(&genie, &pass), 78);
    genie.update_user(&ada, Some("2001-01-01"));
    assert_eq!(outcome(&spend(&genie, &pass, 1)), json!([0, "allowance", null]));
}

#[test]
fn a_way_in_without_an_allowance_offers_the_daily_limit() {
    let (app, genie) = start(json!({}));
    let ada = app.person("ada");
    let pass = ada.enter(&genie.grant(json!({"allowance": 0})).token);
    assert_eq!(outcome(&spend(&genie, &pass, 1)), json!([0, "allowance", null]));

    genie.add_user(&ada, None);
    assert_eq!(outcome(&spend(&genie, &pass, 1)), json!([null, null, null]));
    genie.call("save-genie", json!({"visitor_daily_limit": 3})).ok();
    assert_eq!(outcome(&spend(&genie, &pass, 3)), json!([2, "visitor_daily_limit", "2100-01-31"]));
}

#[test]
fn of_the_limits_that_refuse_the_one_that_resets_last_is_named() {
    let (app, genie) = start(json!({"daily_limit": 4, "monthly_limit": 6}));
    let pass = newcomer(&app, &genie, json!({"allowance": 8}));

    assert_eq!(outcome(&spend(&genie, &pass, 9)), json!([4, "allowance", null]));
    assert_eq!(outcome(&spend(&genie, &pass, 7)), json!([4, "monthly_limit", "2100-02-01"]));
    assert_eq!(outcome(&spend(&genie, &pass, 5)), json!([4, "daily_limit", "2100-01-31"]));
    assert_eq!(outcome(&spend(&genie, &pass, 4)), json!([0, null, "2100-01-31"]));
    app.db.set_today("2100-01-31");
    assert_eq!(outcome(&spend(&genie, &pass, 1)), json!([1, null, "2100-02-01"]));
    genie.call("save-genie", json!({"is_public": true})).ok();
    assert_eq!(outcome(&spend(&genie, "no-pass", 2)), json!([1, "monthly_limit", "2100-02-01"]));
}

#[test]
fn a_personal_link_and_its_user_have_one_allowance_whichever_action_sets_it() {
    let (app, genie) = start(json!({}));
    let approval = json!({"requestId": genie.ask(ADA), "solution": "approved", "allowance": 7, "allowance_period": "day"});
    genie.owner.call("resolve", approval).ok();
    let (link, ada) = (genie.personal_grant(ADA), app.person("ada"));
    let both = || {
        let (of_link, of_user) =
            (allowance_of(&genie.listed(&link)), allowance_of(&genie.users()[0]));
        assert_eq!(of_link, of_user);
        of_link
    };

    assert_eq!(both(), json!([7, "day"]));
    genie.invite(ADA, None);
    genie.add_user(&ada, None);
    assert_eq!(both(), json!([7, "day"]));
    genie.update(&link, json!({"allowance": 8}));
    assert_eq!(both(), json!([8, "day"]));
    genie.call_about(&ada, "update-user", json!({"allowance_period": "month"})).ok();
    assert_eq!(both(), json!([8, "month"]));
    genie.call("invite", json!({"emails": [ADA], "allowance": 2})).ok();
    assert_eq!(both(), json!([2, "total"]));
    genie.call_about(&ada, "add-user", json!({"allowance": null})).created();
    assert_eq!(both(), json!([null, null]));
    assert_eq!(genie.listed(&link).get("allowance"), None);
}

#[test]
fn a_bad_allowance_is_refused_by_name_and_makes_no_link() {
    let (_app, genie) = start(json!({}));
    for bad in [json!(-1), json!(LARGEST + 1), json!(1.5), json!("many")] {
        genie.call("create", json!({"allowance": bad})).rejects("allowance");
        genie.call("save-genie", json!({"monthly_limit": bad})).rejects("monthly_limit");
    }
    genie.call("create", json!({"allowance_period": "day"})).rejects("allowance_period");
    genie
        .call("create", json!({"allowance": 1, "allowance_period": "week"}))
        .rejects("allowance_period");
    genie.call("save-genie", json!({"unit": "dollars"})).rejects("unit");
    assert_eq!(genie.grants(), [Value::Null; 0]);

    let link = genie.grant(json!({"allowance": "", "allowance_period": ""}));
    genie.owner.call("update", json!({"id": link.id, "allowance": ""})).rejects("allowance");
    genie
        .owner
        .call("update", json!({"id": link.id, "allowance_period": "day"}))
        .rejects("allowance_period");
}

#[test]
fn each_unit_has_counts_of_its_own() {
    let (app, genie) = start(json!({"monthly_limit": 100}));
    let pass = newcomer(&app, &genie, json!({"allowance": 10}));
    let held = hold(&genie, &pass, 4);

    genie.call("save-genie", json!({"unit": "tokens"})).ok();
    assert_eq!(spend(&genie, &pass, 1)["remaining"], 9);
    settle(&genie, &held, 7).ok();
    assert_eq!(remaining(&genie, &pass), 9);
    let usage = genie.call("usage", json!({})).ok();
    assert_eq!((&usage["month_spent"], &usage["days"][0]["visitors"]), (&json!(1), &json!(1)));
    assert_eq!(genie.call("usage", json!({"unit": "messages"})).ok()["month_spent"], 7);

    genie.call("save-genie", json!({"unit": null})).ok();
    assert_eq!(remaining(&genie, &pass), 3);
}

#[test]
fn the_largest_amounts_are_exact_and_a_count_never_overflows() {
    let (app, genie) = start(json!({"daily_limit": LARGEST, "visitor_daily_limit": LARGEST - 1}));
    let pass = newcomer(&app, &genie, json!({}));
    let held = hold(&genie, &pass, 1);
    assert_eq!(spend(&genie, &pass, LARGEST - 3)["remaining"], 1);

    app.db.sql("UPDATE daily_visitors SET spent = 9e18; UPDATE daily_totals SET spent = 9e18");
    settle(&genie, &held, LARGEST).ok();
    assert_eq!(genie.call("usage", json!({})).ok()["month_spent"], 9000 * LARGEST);
}

#[test]
fn a_running_older_release_and_this_one_see_each_others_daily_limits() {
    let (app, genie) = start(json!({"daily_limit": LARGEST, "visitor_daily_limit": 5}));
    let narrow = app.db.sql("SELECT visitor_daily_limit || ' ' || daily_limit FROM agents");
    assert_eq!(narrow, [format!("5 {}", i32::MAX)]);

    // The older release writes every column that it knows, changed or not.
    app.db.sql("UPDATE agents SET visitor_daily_limit = 0, daily_limit = daily_limit");

    let saved = &genie.call("save-genie", json!({})).ok()["genie"];
    assert_eq!(
        (&saved["visitor_daily_limit"], &saved["daily_limit"]),
        (&json!(0), &json!(LARGEST))
    );
}
