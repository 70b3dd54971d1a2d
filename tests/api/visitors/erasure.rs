//! Erasure reaches addresses that were proved, their codes and their usage.

use super::*;

fn leave_traces(app: &App, genie: &Genie, link: &Grant) -> String {
    let deleted = asking(genie);
    app.enter_as(&deleted.token, ADA);
    genie.delete(&deleted);
    let pass = app.enter_as(&link.token, ADA);
    spend(genie, &pass, 3);
    app.code_for(&link.token, ADA);
    pass
}

#[test]
fn an_address_leaves_nothing_but_the_totals() {
    let app = App::start();
    let genie = app.genie();
    let pass = leave_traces(&app, &genie, &asking(&genie));

    app.service().call("delete-profile", json!({"email": ADA})).ok();

    assert_eq!(genie.check_pass(&pass), refused());
    assert!(!app.db.dump().contains(ADA));
    let usage = genie.call("usage", json!({"days": 1})).ok();
    assert_eq!((&usage["days"][0]["spent"], &usage["visitors"]), (&json!(3), &json!([])));
}

#[test]
fn a_profile_takes_its_earlier_address_with_it() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    let pass = leave_traces(&app, &genie, &asking(&genie));
    app.readdress(&ada, "home@example.com");
    ada.enter(&asking(&genie).token);

    app.service().call("delete-profile", json!({"userId": ada.id})).ok();

    assert_eq!(genie.check_pass(&pass), refused());
    let dump = app.db.dump();
    assert!(!dump.contains(ADA) && !dump.contains("home@example.com"));
    assert_eq!(
        app.db.count("daily_visitors")
            + app.db.count(&format!("last_visits WHERE visitor_key = '{}'", ada.id)),
        0
    );
}

#[test]
fn whoever_has_proved_an_earlier_address_since_stays_in() {
    let app = App::start();
    let (genie, ada) = (app.genie(), app.person("ada"));
    app.readdress(&ada, "home@example.com");
    let pass = app.enter_as(&asking(&genie).token, ADA);

    app.service().call("delete-profile", json!({"userId": ada.id})).ok();

    assert_eq!(genie.check_pass(&pass), allowed("grant", None));
}
