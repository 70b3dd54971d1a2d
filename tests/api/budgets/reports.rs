//! Tests what the owner is told of each person's budget, and the monthly totals for billing.

use super::*;

fn month_of(genie: &Genie, month: &str, limit: usize) -> Vec<Value> {
    let (mut visitors, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let page =
            genie.call("usage", json!({"month": month, "limit": limit, "cursor": cursor})).ok();
        visitors.extend(rows(&page["visitors"]));
        cursor = page["nextCursor"].clone();
        if cursor.is_null() {
            return visitors;
        }
    }
}

#[test]
fn people_are_listed_with_the_budget_that_binds_them() {
    let (app, genie) = start(json!({"visitor_daily_limit": 3}));
    let ada = app.person("ada");
    let pass = ada.enter(&genie.grant(json!({"allowance": 10, "allowance_period": "month"})).token);
    genie.add_user(&ada, None);
    spend(&genie, &pass, 4);
    genie.invite("bob@example.com", None);

    let people = rows(&genie.call("list-people", json!({})).ok()["people"]);

    let hers = json!({"limit": "allowance", "amount": 10, "period": "month", "spent": 4, "remaining": 6,
                      "resets_at": "2100-02-01T00:00:00Z"});
    assert_eq!(
        (&people[0]["budget"]["limit"], &people[1]["budget"]),
        (&json!("visitor_daily_limit"), &hers)
    );
    assert_eq!(column(&rows(&people[1]["ways"]), "allowance"), json!([null, 10]));
}

#[test]
fn a_month_lists_every_visitor_once_on_pages_of_any_size() {
    let (app, genie) = start(json!({}));
    let link = genie.grant(json!({"require_email": true}));
    let mut passes: Vec<_> = (0..5).map(|_| newcomer(&app, &genie, json!({}))).collect();
    passes.extend([ADA, "bob@example.com"].map(|email| app.enter_as(&link.token, email)));
    passes.iter().for_each(|pass| drop(spend(&genie, pass, 1)));
    let (ada, bob) = (app.person("ada"), app.person("bob"));
    for day in ["2100-01-31", "2100-02-01"] {
        app.db.set_today(day);
        passes[3..6].iter().for_each(|pass| drop(spend(&genie, pass, 10)));
    }

    for limit in [1, 2, 100] {
        let visitors = month_of(&genie, "2100-01", limit);
        let mut spent: Vec<_> = visitors.iter().map(|row| row["spent"].as_i64().unwrap()).collect();
        spent.sort();
        assert_eq!(spent, [1, 1, 1, 1, 11, 11, 11]);
        for (person, pass, spent) in [(&ada, &passes[5], 11), (&bob, &passes[6], 1)] {
            let row = visitors.iter().find(|row| row["user_id"] == person.id).unwrap();
            let id = genie.call("balance", json!({"pass": pass})).ok()["visitor"].take();
            assert_eq!((&row["visitor"], &row["spent"]), (&id, &json!(spent)));
        }
    }
    genie.call("usage", json!({"month": "2100-13"})).rejects("month");
    genie.call("usage", json!({"cursor": "abc"})).rejects("cursor");
}

#[test]
fn totals_and_months_outlive_the_pruning_of_days() {
    let (mut app, genie) = start(json!({}));
    let pass = newcomer(&app, &genie, json!({"allowance": 100}));
    for (day, amount) in
        [("2100-01-30", 1), ("2100-01-31", 2), ("2100-02-01", 4), ("2100-02-09", 8)]
    {
        app.db.set_today(day);
        spend(&genie, &pass, amount);
    }

    app.db.set_today("2101-01-01");
    app.restart();

    let days = |table| app.db.sql(&format!("SELECT day FROM {table} ORDER BY day"));
    let are_merged = |table| days(table) == ["2100-01-01", "2100-02-01"];
    eventually("pruning", || {
        (are_merged("daily_visitors") && are_merged("daily_totals")).then_some(())
    });
    let genie = genie.at(&app.server);
    assert_eq!(remaining(&genie, &pass), 85);
    assert_eq!(
        ["2100-01", "2100-02"].map(|month| month_of(&genie, month, 9)[0]["spent"].clone()),
        [3, 12]
    );
    assert_eq!(genie.call("usage", json!({"month": "2100-02"})).ok()["month_spent"], 12);
}

#[test]
fn a_genie_made_again_with_the_same_id_has_none_of_the_old_counts_or_holds() {
    let (app, genie) = start(json!({"daily_limit": 1}));
    let held = hold(&genie, &newcomer(&app, &genie, json!({})), 1);

    genie.call("delete-genie", json!({})).ok();
    let again = json!({"id": genie.id, "name": "Again", "ownerId": genie.owner.id});
    app.service().call("save-genie", again).created();

    settle(&genie, &held, 0).fails("NOT_FOUND");
    let tables = ["holds", "last_visits", "limits_reached", "daily_visitors"];
    assert_eq!(tables.map(|table| app.db.count(table)), [0; 4]);
}
