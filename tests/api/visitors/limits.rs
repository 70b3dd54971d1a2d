//! Tests the `spend` API call, which counts a visitor's usage against the daily limits.

use super::*;
use crate::stalls::let_calls_arrive;

fn outcome(answer: Value) -> Value {
    json!([answer["allowed"], answer["remaining"], answer["reason"]])
}

fn newcomer(app: &App, genie: &Genie) -> String {
    app.visitor().enter(&genie.grant(json!({})).token)
}

#[test]
fn it_answers_as_check_does_and_counts_a_whole_amount_or_nothing() {
    let app = App::start();
    let genie = app.genie();
    let (pass, other) = (newcomer(&app, &genie), newcomer(&app, &genie));

    let first = genie.call("spend", json!({"pass": pass})).ok();
    let unlimited = json!({"allowed": true, "via": "grant", "expires_at": null, "remaining": null,
                           "resets_at": null, "reason": null, "visitor": text(&first["visitor"])});
    assert_eq!(first, unlimited);

    limit(&genie, 5, 7);
    assert_eq!(outcome(spend(&genie, &pass, 5)), json!([false, 4, "visitor_daily_limit"]));
    assert_eq!(outcome(spend(&genie, &pass, 4)), json!([true, 0, null]));
    assert_eq!(outcome(spend(&genie, &other, 3)), json!([false, 2, "daily_limit"]));
    assert_eq!(outcome(spend(&genie, &other, 2)), json!([true, 0, null]));
    assert_eq!(outcome(spend(&genie, "no-pass", 1)), json!([false, null, "no_access"]));
    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
    for amount in [0, -1] {
        genie.call("spend", json!({"pass": pass, "amount": amount})).rejects("amount");
    }
}

#[test]
fn a_day_is_a_utc_day_whatever_the_databases_time_zone() {
    let db = Database::create();
    let tomorrow = || time::OffsetDateTime::now_utc().date().next_day().unwrap();
    let zone =
        if time::OffsetDateTime::now_utc().hour() < 11 { "Etc/GMT+12" } else { "Etc/GMT-14" };
    db.sql(&format!("ALTER DATABASE {} SET timezone = '{zone}'", db.name));
    let app = App::start_on(db, &[]);
    let genie = app.genie();
    let pass = newcomer(&app, &genie);
    limit(&genie, 1, 1);

    let (earliest, answer) = (tomorrow(), spend(&genie, &pass, 1));

    let resets_at = time_of(&answer["resets_at"]);
    assert!([earliest, tomorrow()].map(|day| day.midnight().assume_utc()).contains(&resets_at));
    let counted_on = app.db.sql("SELECT day + 1 FROM daily_totals");
    assert_eq!(counted_on, [resets_at.date().to_string()]);
    app.db.sql("UPDATE daily_totals SET day = day - 1; UPDATE daily_visitors SET day = day - 1");
    assert_eq!(outcome(spend(&genie, &pass, 1)), json!([true, 0, null]));
}

#[test]
fn a_new_pass_a_new_link_or_a_new_profile_brings_no_new_allowance() {
    let app = App::start();
    let genie = app.genie();
    limit(&genie, 10, 0);
    let personal = genie.invite(ADA, None);

    let by_address = [
        app.visitor().enter(&personal.token),
        app.visitor().enter(&personal.token),
        app.enter_as(&asking(&genie).token, ADA),
    ];
    let answers = by_address.each_ref().map(|pass| spend(&genie, pass, 1));
    assert_eq!(column(&answers, "remaining"), json!([9, 8, 7]));
    assert!(answers.iter().all(|answer| answer["visitor"] == answers[0]["visitor"]));

    let ada = app.person("ada");
    let answers = [
        genie.call("spend", json!({"userId": ada.id})).ok(),
        spend(&genie, &genie.pass_for(&ada), 1),
        spend(&genie, &by_address[0], 1),
        spend(&genie, &by_address[2], 1),
    ];
    assert_eq!(column(&answers, "remaining"), json!([6, 5, 4, 3]));
    assert!(answers.iter().all(|answer| answer["visitor"] == answers[0]["visitor"]));
}

#[test]
fn the_owner_is_exempt_but_a_link_in_their_name_is_not() {
    let app = App::start();
    let genie = app.genie();
    limit(&genie, 1, 1);
    let forwarded = app.visitor().enter(&genie.invite(&genie.owner.email, None).token);

    let by_id = genie.call("spend", json!({"userId": genie.owner.id, "amount": 9})).ok();
    assert_eq!(outcome(by_id), json!([true, null, null]));
    assert_eq!(outcome(spend(&genie, &genie.pass_for(&genie.owner), 9)), json!([true, null, null]));
    assert_eq!(outcome(spend(&genie, &forwarded, 1)), json!([true, 0, null]));
}

#[test]
fn on_a_public_genie_only_the_total_applies() {
    let app = App::start();
    let genie = app.genie();
    let pass = newcomer(&app, &genie);
    genie
        .call("save-genie", json!({"is_public": true, "visitor_daily_limit": 1, "daily_limit": 4}))
        .ok();

    assert_eq!(outcome(spend(&genie, &pass, 3)), json!([true, 1, null]));
    let stranger = genie.call("spend", json!({})).ok();
    assert_eq!((&stranger["via"], &stranger["visitor"]), (&json!("public"), &Value::Null));
    assert_eq!(outcome(spend(&genie, "no-pass", 1)), json!([false, 0, "daily_limit"]));
}

#[test]
fn a_visitor_cannot_spend_even_their_own_and_neither_can_another_owners_check_key() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    genie.add_user(&ada, None);
    let key = ada.new_check_key();
    let params = json!({"id": genie.id, "userId": ada.id});

    ada.call("spend", params.clone()).fails("FORBIDDEN");
    app.visitor().bearer(&key).call("spend", params).fails("FORBIDDEN");
}

#[test]
fn no_limit_is_overspent_or_underspent_by_two_instances_at_once() {
    let app = App::start();
    let (genie, second) = (app.genie(), app.second_instance());
    let (genies, passes) = ([&genie, &genie.at(&second)], [(); 3].map(|()| newcomer(&app, &genie)));
    limit(&genie, 40, 100);

    let counted = race(24, |lane| {
        let keyed = genies[lane % 2].owner.header("idempotency-key", &new_id());
        let params = json!({"id": genie.id, "pass": passes[lane % 3]});
        let answers = (0..9).map(|_| spend(genies[lane % 2], &passes[lane % 3], 1));
        let once = std::iter::once_with(|| keyed.call("spend", params).ok());
        once.chain(answers).filter(|answer| answer["allowed"] == true).count()
    });

    assert_eq!(counted.iter().sum::<usize>(), 100);
    assert!((0..3).all(|visitor| counted.iter().skip(visitor).step_by(3).sum::<usize>() <= 40));
    let owner = &genie.owner.email;
    eventually("the owner's mail", || (mails_about(&app, owner, "daily limit") > 0).then_some(()));
    assert_eq!(spend(&genie, &passes[0], 1)["allowed"], false);
    assert_eq!(app.db.count("daily_totals WHERE NOT owner_told"), 0);
    assert_eq!(app.mail_to(owner).len(), 1);
}

#[test]
fn a_repeat_counts_once_and_is_refused_when_the_access_has_ended() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.grant(json!({}));
    let pass = app.visitor().enter(&link.token);
    limit(&genie, 5, 0);
    let keyed = genie.owner.header("idempotency-key", "message-1");
    let repeat = || outcome(keyed.call("spend", json!({"id": genie.id, "pass": pass})).ok());

    assert_eq!(race(4, |_| repeat()), vec![json!([true, 4, null]); 4]);
    assert_eq!(spend(&genie, &pass, 1)["remaining"], 3);
    genie.delete(&link);
    assert_eq!(repeat(), json!([false, null, "no_access"]));
}

#[test]
fn a_genie_whose_counts_are_locked_holds_up_no_other_genies_spending() {
    let app = App::start();
    let [stuck, free] = [(); 2].map(|()| app.genie());
    let [waiting, pass] = [&stuck, &free].map(|genie| newcomer(&app, genie));
    let lock = app.db.hold(&format!("SELECT pg_advisory_xact_lock(tally_lock('{}'))", stuck.id));

    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| spend(&stuck, &waiting, 1));
        let_calls_arrive();
        (0..10).for_each(|_| assert_eq!(spend(&free, &pass, 1)["allowed"], true));
        assert!(!waiter.is_finished());
        drop(lock);
        assert_eq!(waiter.join().unwrap()["allowed"], true);
    });
}

#[test]
fn a_spend_that_was_checked_before_its_visitor_signed_up_meets_what_their_profile_has_spent() {
    let app = App::start();
    let genie = app.genie();
    limit(&genie, 1, 0);
    let pass = app.visitor().enter(&genie.invite(ADA, None).token);
    let lock = app.db.hold(&format!("SELECT pg_advisory_xact_lock(tally_lock('{}'))", genie.id));

    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| spend(&genie, &pass, 1));
        let_calls_arrive();
        let (genie, ada) = (&genie.id, app.person("ada").id);
        app.db.sql(&format!(
            "INSERT INTO daily_visitors VALUES ('{genie}', utc_today(), '{ada}', '', 1)"
        ));
        drop(lock);

        assert_eq!(waiter.join().unwrap()["reason"], "visitor_daily_limit");
    });
}

#[test]
fn a_visitors_locked_last_visit_holds_up_nobody() {
    let app = App::start();
    let genie = app.genie();
    let link = genie.invite(ADA, None);
    let pass = app.visitor().enter(&link.token);
    spend(&genie, &pass, 1);

    let _lock = app.db.hold("SELECT FROM last_visits FOR UPDATE");

    assert_eq!(spend(&genie, &pass, 1)["allowed"], true);
    app.visitor().enter(&link.token);
}

#[test]
fn neither_signing_in_as_someone_else_nor_moving_renews_a_proved_addresss_allowance() {
    let app = App::start();
    let (genie, bob) = (app.genie(), app.person("bob"));
    let link = asking(&genie);
    limit(&genie, 1, 0);
    let passes = [ADA, &bob.email].map(|email| app.enter_as(&link.token, email));
    let visitor = passes.each_ref().map(|pass| spend(&genie, pass, 1)["visitor"].take());

    let proof = json!({"token": link.token, "email": ADA, "code": app.code_for(&link.token, ADA)});
    app.person("eve").call("redeem", proof).ok();
    app.readdress(&bob, "home@example.com");
    app.person("bob");

    assert!(passes.iter().all(|pass| spend(&genie, pass, 1)["allowed"] == false));
    assert_eq!(spend(&genie, &passes[1], 1)["visitor"], visitor[1]);
}
