//! Tests that erasing a person also deletes their verified email addresses, verification codes and
//! usage.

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

#[test]
fn nothing_is_left_of_someone_who_is_erased_while_they_are_spending() {
    let app = App::start();
    let genie = app.genie();
    let link = asking(&genie);

    for _ in 0..10 {
        let person = app.person(&unique_name());
        let pass = person.enter(&link.token);
        let ways = [json!({"pass": pass}), json!({"userId": person.id})];
        race(5, |lane| match lane {
            0 => {
                spend(&genie, &pass, 1);
                app.service().call("delete-profile", json!({"userId": person.id})).ok();
            }
            _ => while genie.call("spend", ways[lane % 2].clone()).ok()["allowed"] == true {},
        });

        // Numeric visitor keys may remain, because they are ids of deleted admissions and identify
        // nobody.
        let visits =
            app.db.sql("SELECT visitor_key FROM last_visits WHERE visitor_key !~ '^[0-9]+$'");
        assert_eq!((visits, app.db.count("daily_visitors")), (vec![], 0));
    }
}
