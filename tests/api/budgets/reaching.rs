//! Tests the event and the mail that say that a limit has been reached.

use super::*;

#[test]
fn each_limit_has_one_event_for_each_visitor_and_period() {
    let (app, genie) = start(json!({"visitor_daily_limit": 2, "daily_limit": 100}));
    let (ada, second) = (app.person("ada"), app.second_instance());
    let pass = ada.enter(&genie.grant(json!({})).token);
    let genies = [&genie, &genie.at(&second)];

    let visitor = race(8, |lane| spend(genies[lane % 2], &pass, 1))[0]["visitor"].clone();
    let first = json!({"limit": "visitor_daily_limit", "amount": 2, "period": "day", "unit": "messages",
                       "resets_at": "2100-01-31T00:00:00Z", "visitor": visitor, "user_id": ada.id, "email": ADA});
    assert_eq!(limits_reached(&genie), [first]);

    spend(&genie, &newcomer(&app, &genie, json!({})), 5000);
    app.db.set_today("2100-01-31");
    race(4, |_| spend(&genie, &pass, 2));
    assert_eq!(limits_reached(&genie).len(), 3);
}

#[test]
fn a_total_has_one_event_even_after_signing_up_and_another_after_a_top_up() {
    let (app, genie) = start(json!({}));
    let link = genie.grant(json!({"allowance": 2, "require_email": true}));
    let pass = app.enter_as(&link.token, ADA);
    spend(&genie, &pass, 2);
    let ada = app.person("ada");
    spend(&genie, &pass, 1);
    app.readdress(&ada, "home@example.com");
    app.db.set_today("2101-01-01");
    spend(&genie, &pass, 1);

    genie.update(&link, json!({"allowance": 5}));
    settle(&genie, &hold(&genie, &pass, 1), 9).ok();

    assert_eq!(column(&limits_reached(&genie), "amount"), json!([2, 5]));
}

#[test]
fn the_monthly_limit_mails_the_owner_and_calls_webhooks_once_a_month() {
    let app = App::start_with(&[("GENIE_WEBHOOK_ALLOW_NETS", "127.0.0.0/8")]);
    let genie = app.genie();
    genie.call("save-genie", json!({"monthly_limit": 5, "unit": "tokens"})).ok();
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    genie
        .call("create-webhook", json!({"url": receiver.url, "types": ["limit.reached"]}))
        .created();
    let pass = newcomer(&app, &genie, json!({}));

    for day in ["2100-01-30", "2100-01-31", "2100-02-01"] {
        app.db.set_today(day);
        race(3, |_| spend(&genie, &pass, 5));
    }

    eventually("both mails", || (app.mail_to(&genie.owner.email).len() == 2).then_some(()));
    eventually("both calls", || (receiver.received().len() == 2).then_some(()));
    assert_eq!(app.db.count("deliveries") + app.db.count("limits_reached WHERE owes_mail"), 4);
    for mail in app.mail_to(&genie.owner.email) {
        assert!(
            mail.subject.ends_with("has reached its monthly limit")
                && mail.text.contains("5 tokens")
        );
    }
    assert_eq!(column(&limits_reached(&genie), "visitor"), json!([null, null]));
}
