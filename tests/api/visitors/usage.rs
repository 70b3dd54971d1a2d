//! Tests the `usage` API call's statistics, and the record of each visitor's last visit.

use super::*;

#[test]
fn usage_gives_each_day_and_the_heaviest_visitors() {
    let app = App::start();
    let (genie, bob) = (app.genie(), app.person("bob"));
    let link = genie.grant(json!({}));
    let passes = [
        app.visitor().enter(&link.token),
        app.enter_as(&asking(&genie).token, ADA),
        bob.enter(&link.token),
    ];
    let ids: Vec<_> =
        (1..).zip(&passes).map(|(amount, pass)| spend(&genie, pass, amount)).collect();
    for table in ["daily_admissions", "daily_totals", "daily_visitors"] {
        app.db.sql(&format!("UPDATE {table} SET day = day - 2"));
    }
    (0..2).for_each(|_| drop(spend(&genie, &passes[0], 5)));

    let usage = genie.call("usage", json!({"days": 3})).ok();

    let (days, visitors) = (rows(&usage["days"]), rows(&usage["visitors"]));
    assert_eq!(
        json!(app.db.sql("SELECT utc_today() - ago FROM generate_series(0, 2) ago")),
        column(&days, "day")
    );
    assert_eq!(column(&days, "admissions"), json!([0, 0, 3]));
    assert_eq!(column(&days, "spent"), json!([10, 0, 6]));
    assert_eq!(column(&days, "visitors"), json!([1, 0, 3]));
    assert_eq!(column(&visitors, "spent"), json!([11, 3, 2]));
    assert_eq!(column(&visitors, "visitor"), json!([0, 2, 1].map(|index| &ids[index]["visitor"])));
    assert_eq!(column(&visitors, "email"), json!([null, bob.email, ADA]));
    assert_eq!(column(&visitors, "user_id"), json!([null, bob.id, null]));
    assert_eq!(visitors[0]["admission_id"], genie.admissions(&link)[1]["id"]);
    assert_eq!(
        column(&rows(&genie.call("usage", json!({"days": 2})).ok()["visitors"]), "spent"),
        json!([10])
    );
}

#[test]
fn a_person_is_seen_when_they_come_in_come_back_or_spend_but_not_when_they_are_checked() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let (hers, bobs) = (genie.invite(ADA, None), genie.invite("bob@example.com", None));
    assert_eq!(genie.users()[0]["last_seen_at"], Value::Null);
    assert_eq!(genie.listed(&bobs).get("last_seen_at"), None);
    let pass = app.visitor().enter(&hers.token);
    let seen = || {
        let rows =
            [genie.users().remove(0), genie.admissions(&hers).remove(0), genie.listed(&hers)];
        rows.map(|row| time_of(&row["last_seen_at"]))
    };

    let first = seen();
    genie.check_pass(&pass);
    genie.check_user(&ada);
    assert_eq!(seen(), first);
    app.visitor().call("redeem", json!({"token": hers.token, "pass": pass})).ok();
    let second = seen();
    spend(&genie, &pass, 1);
    assert!((0..3).all(|row| first[row] < second[row] && second[row] < seen()[row]));
}

#[test]
fn admissions_are_counted_for_90_days_and_all_usage_goes_with_its_genie() {
    let mut app = App::start();
    let genies = [(); 2].map(|()| app.genie());
    for (genie, age) in genies.iter().zip([89, 90]) {
        spend(genie, &app.visitor().enter(&genie.grant(json!({})).token), 1);
        for table in ["daily_admissions", "daily_totals", "daily_visitors"] {
            app.db.sql(&format!(
                "UPDATE {table} SET day = day - {age} WHERE agent_id = '{}'",
                genie.id
            ));
        }
    }
    let kept = |app: &App| {
        ["daily_admissions", "daily_totals", "daily_visitors", "last_visits"]
            .map(|table| app.db.count(table))
    };

    app.restart();
    eventually("pruning", || (kept(&app) == [1, 2, 2, 2]).then_some(()));
    genies[0].at(&app.server).call("delete-genie", json!({})).ok();
    assert_eq!(kept(&app), [0, 1, 1, 1]);
}
