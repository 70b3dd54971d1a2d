//! Tests that a problem with the sender's account at the mail provider, such as a wrong API key,
//! pauses queued mail instead of failing it.

use crate::resend::{accepted, app_using, error, wait_until_delivered};
use crate::support::*;

fn invite_several(genie: &Genie, count: usize) {
    let emails: Vec<_> = (0..count).map(|n| format!("guest{n}@example.com")).collect();
    genie.call("invite", json!({"emails": emails})).ok();
}

fn pause_of(genie: &Genie) -> Value {
    genie.call("list-deliveries", json!({})).ok()["mail_paused"].take()
}

#[track_caller]
fn wait_for_pause(genie: &Genie) -> Value {
    eventually("mail to pause", || Some(pause_of(genie)).filter(Value::is_object))
}

fn reports_pause(app: &App) -> bool {
    text(&app.service().get("/metrics").ok()).contains("genie_mail_paused 1\n")
}

#[test]
fn a_fault_of_the_account_pauses_all_mail_says_why_and_clears_by_itself() {
    let page =
        Canned { status: 200, body: "<h1>Welcome to nginx</h1>".into(), ..Canned::default() };
    let faults = [
        (error(401, "missing_api_key"), "401"),
        (error(404, "not_found"), "404"),
        (error(422, "invalid_from_address"), "invalid_from_address"),
        (error(429, "daily_quota_exceeded"), "daily_quota_exceeded"),
        (error(429, "monthly_quota_exceeded"), "monthly_quota_exceeded"),
        (page, "not as Resend does"),
    ];

    race(faults.len(), |case| {
        let (fault, cause) = &faults[case];
        let resend = StandIn::answering(fault.clone());
        let app = app_using(&resend);
        let (genie, other) = (app.genie(), app.genie());
        invite_several(&genie, 20);

        assert!(text(&wait_for_pause(&other)["cause"]).contains(cause));
        assert!(reports_pause(&app));
        assert_eq!(app.db.count("deliveries WHERE state = 'pending'"), 20);
        assert!(resend.received().len() < 10);

        resend.now_answer(accepted());
        wait_until_delivered(&app, 20);
        assert_eq!(app.db.count("deliveries WHERE attempts = 1"), 20);
        assert_eq!((pause_of(&genie), reports_pause(&app)), (Value::Null, false));
    });
}

#[test]
fn the_cause_that_every_owner_sees_names_no_recipient() {
    let refusal =
        json!({"name": "validation_error", "message": "You can't send to guest0@example.com"});
    let resend = StandIn::answering(Canned::json(403, refusal));
    let app = app_using(&resend);
    invite_several(&app.genie(), 1);

    let cause = text(&wait_for_pause(&app.genie())["cause"]);

    assert!(cause.ends_with("send to the recipient"), "{cause}");
}

#[test]
fn mails_whose_refusal_looks_like_a_fault_of_the_account_do_not_hold_up_the_others() {
    // The two cases take different paths. A 403 from the provider delays no other mail, while a 401
    // pauses all mail, and each retry during the pause tries a different mail.
    race(2, |case| {
        let (status, refused) = [(403, 40), (401, 2)][case];
        let resend = StandIn::start(move |request| match request.json()["to"][0] == ADA {
            true => accepted(),
            false => error(status, "validation_error"),
        });
        let app = app_using(&resend);
        let genie = app.genie();
        invite_several(&genie, refused);
        wait_for_pause(&genie);

        genie.invite(ADA, None);

        wait_until_delivered(&app, 1);
        assert_eq!(app.db.count("deliveries WHERE state = 'pending'"), refused);
    });
}

#[test]
fn a_mail_that_is_still_refused_after_other_mail_has_gone_fails_in_the_end() {
    let resend = StandIn::start(|request| match request.json()["to"][0] == ADA {
        true => accepted(),
        false => error(403, "validation_error"),
    });
    let app = app_using(&resend);
    let genie = app.genie();
    invite_several(&genie, 1);
    wait_for_pause(&genie);
    genie.invite(ADA, None);
    wait_until_delivered(&app, 1);

    eventually("the last attempt", || {
        app.db.sql("UPDATE deliveries SET attempts = 13 WHERE leased_until < now()");
        (app.db.count("deliveries WHERE state = 'failed'") == 1).then_some(())
    });
}

#[test]
fn a_start_tries_at_once_and_drops_a_sign_in_mail_whose_code_has_expired() {
    let resend = StandIn::answering(error(401, "missing_api_key"));
    let mut app = app_using(&resend);
    let (genie, ada) = (app.genie(), app.person("ada"));
    app.visitor().call("request-sign-in", json!({"email": ada.email})).ok();
    invite_several(&genie, 1);
    wait_for_pause(&genie);
    app.server.kill();
    app.db.sql(
        "UPDATE mail_pause SET next_attempt_at = now() + '30 minutes';
         UPDATE deliveries SET created_at = now() - interval '16 minutes', leased_until = DEFAULT,
                               next_attempt_at = now() + '30 minutes'",
    );
    let refused = resend.received().len();

    resend.now_answer(accepted());
    app.restart();

    wait_until_delivered(&app, 1);
    eventually("the sign-in mail to be dropped", || {
        (app.db.count("deliveries") == 1).then_some(())
    });
    let sent: Vec<_> = resend.received()[refused..].iter().map(|sent| sent.json()).collect();
    assert_eq!(column(&sent, "to"), json!([["guest0@example.com"]]));
}

#[test]
fn retry_deliveries_retries_all_the_failed_ones_of_one_genie() {
    let resend = StandIn::answering(error(400, "validation_error"));
    let app = app_using(&resend);
    let (genie, other) = (app.genie(), app.genie());
    invite_several(&genie, 3);
    invite_several(&other, 1);
    eventually("all to fail", || {
        (app.db.count("deliveries WHERE state = 'failed'") == 4).then_some(())
    });
    resend.now_answer(accepted());

    assert_eq!(genie.call("retry-deliveries", json!({})).ok(), json!({"retried": 3}));

    wait_until_delivered(&app, 3);
    assert_eq!(app.db.count("deliveries WHERE state = 'failed'"), 1);
    assert_eq!(genie.call("retry-deliveries", json!({})).ok(), json!({"retried": 0}));
}

#[test]
fn mail_that_is_only_written_to_files_or_is_paused_says_so() {
    let resend = StandIn::answering(accepted());
    let status = |app: &App| app.visitor().call("get-mail-status", json!({})).ok()["mail"].take();

    let (files, sent) = (App::start(), app_using(&resend));
    for (app, state, is_file) in [(&files, "off", true), (&sent, "sending", false)] {
        let genie = app.genie();
        genie.invite(ADA, None);
        app.mail();
        assert_eq!(status(app), state);
        assert_eq!(genie.newest_delivery()["written_to_file"], is_file);
    }

    resend.now_answer(error(401, "missing_api_key"));
    sent.genie().invite(ADA, None);
    eventually("the pause", || (status(&sent) == "paused").then_some(()));
}
