//! Tests the warning that is mailed to a person shortly before their access expires.

use time::format_description::well_known::Rfc3339;

use super::*;

fn in_days(days: i64) -> String {
    (time::OffsetDateTime::now_utc() + time::Duration::days(days)).format(&Rfc3339).unwrap()
}

/// Returns how many expiry warnings `address` has been mailed. It first invites a new address and
/// waits for that address's warning, which shows that all earlier warnings have been sent.
fn warnings_to(app: &App, genie: &Genie, address: &str) -> usize {
    let marker = new_address();
    genie.invite(&marker, Some(&in_days(1)));
    eventually("a warning", || (mails_about(app, &marker, "ends soon") > 0).then_some(()));
    mails_about(app, address, "ends soon")
}

fn warning_genie(app: &App) -> Genie {
    let genie = app.genie();
    genie.call("save-genie", json!({"warn_days": 7})).ok();
    genie
}

#[test]
fn personal_access_is_warned_once_by_two_instances_and_again_when_its_expiry_moves() {
    let app = App::start();
    let (genie, _second) = (warning_genie(&app), app.second_instance());
    let soon = in_days(3);
    let link = genie.invite(ADA, Some(&soon));
    assert_eq!(warnings_to(&app, &genie, ADA), 1);
    let mail =
        app.mail_to(ADA).into_iter().find(|mail| mail.subject.contains("ends soon")).unwrap();
    assert_eq!(
        mail.urls(),
        [format!("{}/g/{}#request", mail.urls()[0].split("/g/").next().unwrap(), genie.url_name)]
    );

    genie.update(&link, json!({"label": "Ada"}));
    assert_eq!(warnings_to(&app, &genie, ADA), 1);
    genie.update(&link, json!({"expires_at": in_days(30)}));
    assert_eq!(warnings_to(&app, &genie, ADA), 1);
    genie.update(&link, json!({"expires_at": soon}));
    assert_eq!(warnings_to(&app, &genie, ADA), 2);

    let ada = app.person("ada");
    assert_eq!(warnings_to(&app, &genie, ADA), 2);
    genie.update_user(&ada, Some(&in_days(5)));
    assert_eq!(warnings_to(&app, &genie, ADA), 3);
}

#[test]
fn nobody_else_is_warned() {
    let app = App::start();
    let (genie, silent, public) = (warning_genie(&app), app.genie(), warning_genie(&app));
    let ada = app.person("ada");
    public.call("save-genie", json!({"is_public": true})).ok();
    silent.add_user(&ada, Some(&in_days(1)));
    public.add_user(&ada, Some(&in_days(1)));
    ada.enter(&genie.grant(json!({"require_email": true, "expires_at": in_days(1)})).token);

    for expiry in [None, Some(PAST), Some(&in_days(8))] {
        genie.add_user(&ada, expiry);
        assert_eq!(warnings_to(&app, &genie, ADA), 0);
    }
}

#[test]
fn a_large_audience_is_warned_up_to_its_owners_cap_and_holds_up_no_other() {
    let app = App::start();
    let genie = app.genie();
    let emails: Vec<_> = (0..450).map(|number| format!("{number}@example.com")).collect();
    app.break_mail();
    genie.call("invite", json!({"emails": emails, "expires_at": in_days(1)})).ok();
    app.db.sql(&format!(
        "INSERT INTO quota_uses (quota, subject, amount, expires_at)
         VALUES ('warnings', '{}', 9700, '{LATER}')",
        genie.owner.id
    ));
    let wait_for = |count| {
        eventually("the warnings", || {
            (app.db.count("deliveries WHERE kind = 'warning'") == count).then_some(())
        })
    };

    genie.call("save-genie", json!({"warn_days": 1})).ok();
    wait_for(300);
    warning_genie(&app).invite(ADA, Some(&in_days(1)));
    wait_for(301);
    app.db.sql("DELETE FROM quota_uses");
    wait_for(451);
}
